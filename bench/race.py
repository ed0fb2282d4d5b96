"""The default race against its best member alone, or against itself with one thing changed."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

from bench.formulas import FAMILIES, as_file
from bench.markdown import table
from bench.runs import SOLVER, Solved, require_agreement, solved, warm
from bench.structured.measuring import OPTIONS
from minsat._engines.configurations import CONFIGURATIONS
from minsat._launch.main import BAD_INPUT

ALWAYS_TRIED = ["core", "ilp", "cpsat"]
ALLOWED_FACTOR, ALLOWED_SECONDS = 2.5, 1


def _inputs(data: Path | None, seeds: Sequence[int]) -> Iterator[tuple[str, Path, list[str]]]:
    for family, options in OPTIONS.items() if data else ():
        for path in sorted(Path(data or "", family).glob("*")):
            yield f"{family}/{path.name}", path, options
    for family, make in FAMILIES.items():
        for seed in seeds:
            with as_file(make(seed)) as path:
                yield f"{family}-{seed}", path, []


def _is_proved(run: Solved) -> bool:
    return run.result["status"] in ("optimal", "infeasible")


def _best_member(race: Solved, path: Path, options: list[object]) -> tuple[float, str]:
    """Of those that had a turn. One that is slower than the quickest so far need not finish."""
    stats, best = race.result["stats"], (2 * race.seconds, "none")
    for name in dict.fromkeys([stats["winner"], *stats["configurations"], *ALWAYS_TRIED]):
        if name not in CONFIGURATIONS or not CONFIGURATIONS[name].traits.proves:
            continue
        try:
            alone = solved(path, *options, "--time-limit", best[0], "--config", name)
        except subprocess.CalledProcessError as refusal:
            if refusal.returncode != BAD_INPUT:
                raise
            continue
        if _is_proved(alone):
            require_agreement({race.result["objective"], alone.result["objective"]})
            best = min(best, (alone.seconds, name))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, help=f"with some of the folders {', '.join(OPTIONS)}")
    add("--seeds", type=int, nargs="*", default=[0, 1], help="for the generated families")
    add("--workers", type=int, default=1)
    add("--limit", type=float, default=10, help="seconds; a file that takes longer is left out")
    add("--vary", nargs="+", default=[], metavar="CHANGE", help="as `bench.varied` takes them")
    arguments = parser.parse_args()
    warm()
    # So that both sides of a comparison start up alike.
    varied = [sys.executable, "-m", "bench.varied"]
    command = [*varied, "nothing"] if arguments.vary else SOLVER
    ratios, slow = dict[str, list[float]](), []
    for name, path, given in _inputs(arguments.data, arguments.seeds):
        options: list[object] = [
            *given,
            "--workers",
            arguments.workers,
            "--time-limit",
            arguments.limit,
        ]
        if not _is_proved(race := solved(path, *options, command=command)):
            continue
        for change in arguments.vary:
            other = solved(path, *options, command=[*varied, change])
            ratios.setdefault(f"{change} / the race", []).append(other.seconds / race.seconds)
        if not arguments.vary:
            seconds, member = _best_member(race, path, options)
            print(f"{name}: {race.seconds:.2f} s; {member} alone, {seconds:.2f} s", flush=True)
            ratios.setdefault("the race / its best member", []).append(race.seconds / seconds)
            slow += [name] * (race.seconds > ALLOWED_FACTOR * seconds + ALLOWED_SECONDS)
    rows = [[key, len(r), f"{geometric_mean(r):.2f}", f"{max(r):.2f}"] for key, r in ratios.items()]
    print(table(["Time", "Files", "Geometric mean", "Most"], rows))
    if slow:
        print(f"over {ALLOWED_FACTOR} times plus {ALLOWED_SECONDS} s: {', '.join(slow)}")


if __name__ == "__main__":
    main()
