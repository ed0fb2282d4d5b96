"""The records as Markdown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, geometric_mean

from bench.markdown import table
from bench.structured.measuring import PEERS, Record, oversubscription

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


def _with(files: Sequence[Runs], *solvers: str) -> list[Runs]:
    return [runs for runs in files if runs.keys() >= set(solvers)]


def solutions(files: Sequence[Runs]) -> str:
    rows = []
    for peer in ("nuwls-c", "scip", "toulbar2"):
        both = _with(files, peer, "ours-1")
        unproved = [runs for runs in both if not runs["ours-1"].is_proved]
        scores = [
            _mean(fmean, (score(runs, solver) for runs in _with(unproved, solver)), 3)
            for solver in (peer, "ours-1", "ours-2")
        ]
        rows.append([PEERS[peer].upper(), len(unproved), peer, *scores])
    return table(["Unproved", "Files", "Peer", "Its score", "One worker", "Two workers"], rows)


def proofs(files: Sequence[Runs]) -> str:
    rows = []
    for peer in ("uwrmaxsat", "scip", "toulbar2"):
        pairs = [(runs["ours-1"], runs[peer]) for runs in _with(files, peer, "ours-1")]
        ratios = (a.seconds / b.seconds for a, b in pairs if a.is_proved and b.is_proved)
        counts = (sum(pair[side].is_proved for pair in pairs) for side in (0, 1))
        rows.append([PEERS[peer].upper(), len(pairs), peer, *counts, _mean(geometric_mean, ratios)])
    return table(["Format", "Files", "Peer", "We prove", "It proves", "Our time / its"], rows)


def scaling(files: Sequence[Runs]) -> str:
    """Where workers share cores, their time is divided by how many share each."""
    rows = []
    for solver in sorted({name for runs in files for name in runs if "ours-" in name} - {"ours-1"}):
        speed_ups = [
            runs["ours-1"].seconds / runs[solver].seconds * oversubscription(solver)
            for runs in _with(files, "ours-1", solver)
            if runs["ours-1"].is_proved and runs["ours-1"].seconds >= LEAST_SECONDS_TO_SCALE
        ]
        means = (_mean(mean, speed_ups) for mean in (geometric_mean, min, max))
        rows.append([solver.removeprefix("ours-"), len(speed_ups), *means])
    return table(["Workers", "Files", "Speed-up", "Least", "Most"], rows)


def report(files: Sequence[Runs]) -> str:
    return "\n".join(section(files) for section in (solutions, proofs, scaling))
