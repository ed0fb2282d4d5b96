"""The cactus plot: how many instances each solver proves within a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.ticker import MaxNLocator

from bench.plots import figure
from bench.solvers import OURS
from bench.suite.records import Record

PEERS_TOGETHER = "each instance's fastest peer"


def draw(timings: Sequence[Record], path: Path, *, merges_peers: bool) -> None:
    """Peers that ran on different instances cannot be compared, so they may share one line."""
    seconds: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for _, case, solver, outcome in timings:
        line = seconds[PEERS_TOGETHER if merges_peers and solver not in OURS else solver]
        if outcome.status == "proved":
            line[case] = min(outcome.seconds, line.get(case, outcome.seconds))
    with figure(path) as (axes,):
        for label, line in sorted(seconds.items(), key=lambda item: -len(item[1])):
            times, style = sorted(line.values()), "o-" if label in OURS else ".--"
            axes.plot(range(1, len(times) + 1), times, style, markersize=4, label=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        cases = len({record.case for record in timings})
        axes.set(xlabel="instances proved", xlim=(0, cases + 0.5))
        # A logarithmic axis cannot be drawn without data.
        axes.set(ylabel="seconds for each", yscale="log" if any(seconds.values()) else "linear")
