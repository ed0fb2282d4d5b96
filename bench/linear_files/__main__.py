"""Count the files that are read rightly, refused and misread. Any misread gives exit status 1.

PuLP, Pyomo, PySCIPOpt, highspy and dimod write each random model as LP, MPS and OPB.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from bench.linear_files.trials import VERDICTS, trials

QUOTED = "'[^']*'"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.linear_files", description=__doc__)
    parser.add_argument("--count", type=int, default=2000, help="models")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    verdicts, causes = Counter[str](), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
            for writer, verdict, detail in trials(seed, Path(folder)):
                verdicts[verdict] += 1
                if verdict == "wrong":
                    print(f"seed {seed}, {writer}: {detail}", flush=True)
                elif verdict != "right":
                    causes[f"{writer}: {re.sub(QUOTED, '...', detail)}"] += 1
    for cause, count in causes.most_common():
        print(f"{count:6} {cause}")
    print(", ".join(f"{verdicts[each]} {each}" for each in VERDICTS))
    return int(verdicts["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
