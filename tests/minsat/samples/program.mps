NAME program
ROWS
 N cost
 L room
 N spare
 E pair
COLUMNS
    M 'MARKER' 'INTORG'
    b cost -0.10000000000000001 room 0.25
    a cost -3 room 0.5
    a pair 1 spare 4
    c pair 1 cost 0.33333333333333331
    M 'MARKER' 'INTEND'
RHS
    RHS room 1 pair 1
    RHS cost -2
RANGES
    RNG room 0.75
BOUNDS
 UP BND a 1
ENDATA
