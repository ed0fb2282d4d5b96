"""Every number that tunes the scheduler. A unit of work is about a microsecond.

The last column names the benchmark that bears on it: `race` for `python -m bench.race --vary
NAME=NUMBER`, and likewise `structured`, `simulate`, `startup`, `large` and `time_left`.
"""

# fmt: off
# Shares
LONG_RUN = 1_500_000         # A race of this much work is half-way to being old.         race
HORIZON = 2                  # An end is near if it takes this many times the race.       race
BONUS = 8                    # The claim of a racer that is getting somewhere.            race
STALL_SHARE = 0.4            # The claim of an engine that suits a stalled race.          race
FRESHNESS = 2.5              # A finder's success lasts this many times the work it took. structured
LEAST_SHARE = 0.003          # Every racer has a claim, as estimates are often wrong.     race

# Turns
FIRST_TURN = 20_000          # The shortest turn.                                         race
TURN_GROWTH = 1 / 3          # A turn is this part of the work that its racer has had,    race
LONGEST_TURN = 500_000       # up to this,                                                race
TURN_PER_WORKER = 600        # but at least this for each worker, for the coordinator.    simulate
CUBE_WORK = 40_000           # A cube with less work in it is cheap to start again.       race
COMPILE_SECONDS = 1.5        # A racer's share of the time, before it may compile.        startup

# Who enters
LONG_SHOT = 0.1              # A prover with a lower prior is not run on cut cubes,       race
LIGHT_BYTES = 256 << 20      # nor at all past this memory. A worker takes this freely.   large
COPY_SHARE = 0.3             # A variant's or a cut copy's part of the original's prior.  race
SPARE_WORKERS = 4            # Variants enter from this many workers on,                  structured
OPEN_RACE_WORKERS = 16       # and the methods of the papers from this many.              simulate

# The bound racer
BOUND_SHARE = 0.05           # Its share, in a job without groups.                        time_left
STEP_GROWTH = 2.5            # Each step is planned at this many times the last one.      time_left
FIRST_STEPS = 12             # Until it can plan, a step is the gap divided by this.      time_left
