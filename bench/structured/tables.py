"""The records as Markdown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from statistics import fmean, geometric_mean

from bench.markdown import table
from bench.structured.measuring import FINDERS, PROVERS, Record, oversubscription

Runs = dict[str, Record]
"""One file's, by solver."""
LEAST_SECONDS_TO_SCALE = 3


def by_file(records: Iterable[Record]) -> list[Runs]:
    files: defaultdict[tuple[str, str], Runs] = defaultdict(dict)
    for record in records:
        files[record.family, record.file][record.solver] = record
    return [files[key] for key in sorted(files)]


def disagreements(files: Sequence[Runs]) -> list[str]:
    """The files on which a solution beats a proved optimum."""
    return [
        run.file
        for runs in files
        for run in runs.values()
        if run.is_proved and _costs(runs) and _cost(run) != min(_costs(runs))
    ]


def _cost(run: Record) -> int | None:
    return run.objective and (-run.objective if run.family == "maxcut" else run.objective)


def _costs(runs: Runs) -> list[int]:
    return [cost for run in runs.values() if (cost := _cost(run)) is not None]


def score(runs: Runs, solver: str) -> float:
    """(best known + 1) / (its own + 1), as in the MaxSAT Evaluation; 0 without a solution."""
    cost = _cost(runs[solver])
    if cost is None:
        return 0
    best = min(_costs(runs))
    return (abs(best) + 1) / (abs(best) + 1 + cost - best)


def _mean(mean: Callable[[list[float]], float], numbers: Iterable[float], digits: int = 2) -> str:
    listed = list(numbers)
    return f"{mean(listed):.{digits}f}" if listed else "-"


def _with(files: Sequence[Runs], *solvers: str, family: str | None = None) -> list[Runs]:
    present = (runs for runs in files if runs.keys() >= set(solvers))
    return [runs for runs in present if family in (None, runs[solvers[0]].family)]


def _by_family(peers: dict[str, list[str]]) -> list[tuple[str, str]]:
    return [(family, peer) for family in peers for peer in peers[family]]


def solutions(files: Sequence[Runs]) -> str:
    rows = []
    for family, peer in _by_family(FINDERS):
        both = _with(files, peer, "ours-1", family=family)
        unproved = [runs for runs in both if not runs["ours-1"].is_proved]
        scores = [
            _mean(fmean, (score(runs, solver) for runs in _with(unproved, solver)), 3)
            for solver in (peer, "ours-1", "ours-2")
        ]
        rows.append([family.upper(), len(unproved), peer, *scores])
    return table(["Unproved", "Files", "Peer", "Its score", "One worker", "Two workers"], rows)


def proofs(files: Sequence[Runs]) -> str:
    """The last column is on the files that take either of the two over a second."""
    rows = []
    for family, peer in _by_family(PROVERS):
        pairs = [(r["ours-1"], r[peer]) for r in _with(files, peer, "ours-1", family=family)]
        times = [(a.seconds, b.seconds) for a, b in pairs if a.is_proved and b.is_proved]
        counts = (sum(pair[side].is_proved for pair in pairs) for side in (0, 1))
        ratios = (
            _mean(geometric_mean, (a / b for a, b in times if max(a, b) > least))
            for least in (0, 1)
        )
        rows.append([family.upper(), len(pairs), peer, *counts, *ratios])
    heads = ["Format", "Files", "Peer", "We prove", "It proves", "Our time / its", "Over 1 s"]
    return table(heads, rows)


def applied(files: Sequence[Runs]) -> str:
    """Each file that anyone proves, against the quickest peer."""
    rows = []
    for runs in _with(files, "ours-1", family="applied"):
        proved = (
            runs[peer] for peer in PROVERS["applied"] if peer in runs and runs[peer].is_proved
        )
        ours, best = runs["ours-1"], min(proved, key=lambda run: run.seconds, default=None)
        if ours.is_proved or best:
            times = (f"{run.seconds:.1f}" if run and run.is_proved else "-" for run in (best, ours))
            rows.append([ours.file, best.solver if best else "none", *times])
    return table(["File", "Quickest peer", "Its seconds", "Ours"], rows)


def scaling(files: Sequence[Runs]) -> str:
    """Where workers share cores, their time is divided by how many share each."""
    rows = []
    for family, solver in product(PROVERS, ("ours-2", "ours-8", "unshared-8")):
        speed_ups = [
            runs["ours-1"].seconds / runs[solver].seconds * oversubscription(solver)
            for runs in _with(files, "ours-1", solver, family=family)
            if runs["ours-1"].is_proved and runs["ours-1"].seconds >= LEAST_SECONDS_TO_SCALE
        ]
        means = (_mean(mean, speed_ups) for mean in (geometric_mean, min, max))
        rows += [[family.upper(), solver, len(speed_ups), *means]] * bool(speed_ups)
    return table(["Format", "Workers", "Files", "Speed-up", "Least", "Most"], rows)


def report(files: Sequence[Runs]) -> str:
    return "\n".join(section(files) for section in (solutions, proofs, applied, scaling))
