"""A batch's page, and its plots as PDF. Whatever text comes from a row goes through `escaped`."""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from statistics import fmean

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from minsat._basics.errors import counted
from minsat._report.charts import OTHERS, PALETTE, STYLE, WIDTH, inline
from minsat._report.markup import aside, document, escaped, figure
from minsat._results.batch import COLUMNS, Row, by_file, disagreements

LEAST_SECONDS = 0.001
SORTING = """
const order = (a, b) => a && b && !isNaN(a - b) ? a - b : a.localeCompare(b);
for (const button of document.querySelectorAll("th button")) button.onclick = () => {
  const head = button.parentNode, body = head.closest("table").tBodies[0];
  const sign = head.ariaSort == "ascending" ? -1 : 1;
  const text = row => row.cells[head.cellIndex].textContent;
  for (const other of head.parentNode.cells) other.ariaSort = null;
  head.ariaSort = sign > 0 ? "ascending" : "descending";
  for (const row of [...body.rows].sort((a, b) => sign * order(text(a), text(b)))) body.append(row);
};
"""


class Comparison:
    def __init__(self, name: str, rows: Sequence[Row], time_limit: float | None) -> None:
        self._name, self._rows, self._is_limited = name, rows, time_limit is not None
        self._limit = max(LEAST_SECONDS, time_limit or max(row.seconds for row in rows))
        self._configs: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            self._configs[row.config].append(row)
        self._best = {
            file: min((r.cost(r.objective) for r in runs if r.objective is not None), default=0)
            for file, runs in by_file(rows).items()
        }
        self.plots: dict[str, bytes] = {}
        """By file name, once the page is made."""

    def _penalised(self, row: Row) -> float:
        return max(LEAST_SECONDS, row.seconds) if row.is_solved else 2 * self._limit

    def _score(self, row: Row) -> float:
        """For costs from 0 up, this is the MaxSAT Evaluation's (best + 1) / (cost + 1)."""
        if row.objective is None:
            return float(row.is_solved)
        best = Decimal(self._best[row.file])
        return float((abs(best) + 1) / (abs(best) + 1 + row.cost(row.objective) - best))

    def page(self) -> str:
        return document(escaped(self._name), "\n".join(self._sections()), SORTING)

    def _sections(self) -> Iterator[str]:
        yield f"<h1>{escaped(self._name)}</h1>"
        yield aside(f"{counted(len(self._rows), 'run')} on {counted(len(self._best), 'file')}.")
        for file in disagreements(self._rows):
            yield f'<p id="answer"><strong>The runs disagree</strong> on {escaped(file)}.</p>'
        heads = "config", "runs", "solved", "errors", "PAR-2, s", "anytime score"
        yield from _table("summary", heads, map(self._summary, self._configs))
        limit = "the time limit" if self._is_limited else "the longest run"
        yield aside(f"A run is solved if it ends with a proof. Any other counts as twice {limit}.")
        yield self._plot("cactus", "Runs solved within a time")
        if len(self._configs) > 1:
            yield self._plot("scatter", "The two best configurations, run by run")
        yield "<h2>All runs</h2>"
        yield from _table("runs", COLUMNS, (row[: len(COLUMNS)] for row in self._rows))

    def _summary(self, config: str) -> Sequence[object]:
        rows = self._configs[config]
        counts = sum(row.is_solved for row in rows), sum(row.status == "error" for row in rows)
        means = fmean(map(self._penalised, rows)), fmean(map(self._score, rows))
        return config, len(rows), *counts, *(f"{mean:.3f}" for mean in means)

    def _plot(self, name: str, title: str) -> str:
        own = {"svg.hashsalt": name, "pdf.fonttype": 42}
        with style.context(["default", STYLE | own]):
            drawing, pdf = Figure((WIDTH, 4.2), layout="constrained"), io.BytesIO()
            (self._cactus if name == "cactus" else self._scatter)(drawing.add_subplot())
            drawing.savefig(pdf, format="pdf", bbox_inches="tight")
            self.plots[f"{name}.pdf"] = pdf.getvalue()
            return f"<h2>{title}</h2>{figure(inline(drawing), title)}"

    def _cactus(self, axes: Axes) -> None:
        axes.set_prop_cycle(color=PALETTE)
        for config, rows in self._configs.items():
            times = sorted(row.seconds for row in rows if row.is_solved)
            axes.step([0, *times], range(len(times) + 1), where="post", label=config)
        axes.locator_params("y", integer=True)
        axes.set(xlabel="seconds", ylabel="runs solved", xlim=(0, None), ylim=(0, None))
        axes.legend(loc="lower right")

    def _scatter(self, axes: Axes) -> None:
        times = {
            config: {(row.file, row.seed): self._penalised(row) for row in rows}
            for config, rows in self._configs.items()
        }
        one, other = sorted(times, key=lambda config: fmean(times[config].values()))[:2]
        both = sorted(times[one].keys() & times[other].keys())
        points = [[times[config][run] for run in both] for config in (one, other)]
        seen = [at for config in (one, other) for at in times[config].values()]
        ends = min(seen) / 2, 2 * max(seen)
        axes.plot(ends, ends, color=OTHERS, linewidth=1)
        axes.scatter(points[0], points[1], s=14)
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
        axes.set(xlabel=f"{one}, seconds", ylabel=f"{other}, seconds")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")


def _table(name: str, heads: Iterable[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield f'<div class="wide"><table id="{name}"><thead><tr>'
    yield from (f"<th><button>{head}</button></th>" for head in heads)
    yield "</tr></thead><tbody>"
    for first, *others in rows:
        cells = "".join(f"<td>{'' if at is None else escaped(at)}</td>" for at in others)
        yield f"<tr><th>{escaped(first)}</th>{cells}</tr>"
    yield "</tbody></table></div>"
