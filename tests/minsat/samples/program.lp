Maximize
 gain: 2.5 b + 3 a - 0.25 d + 7.5
Subject To
 room: 0.5 a + 0.25 b + c + 0 d <= 1.6
 pair: c + d = 1
 some: b + a + e >= 1
Bounds
 e = 1
 f <= 1
Binary
 g a b c d
General
 f e
End
