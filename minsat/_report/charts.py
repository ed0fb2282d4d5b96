"""The charts, as SVG. They hold numbers and our own words only: names stay in the HTML."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import NDArray

from minsat._basics.weights import Number, format_number
from minsat._problems.instance import EXACT
from minsat._report.record import Moment, Record

PALETTE = ["#2f6fb3", "#e8892b", "#3a9c6b", "#c8453f", "#8a63b8", "#55b7cc", "#d9b92e", "#d67fb1"]
OTHERS, IDLE, INK, RULE = "#8d949c", "#eef0f3", "#1d2530", "#d9dde3"
STYLE = {
    "axes.edgecolor": RULE,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 10,
    "grid.color": IDLE,
    "svg.fonttype": "none",
    "text.parse_math": False,
}
# In inches. All charts have the same margins, so that their time axes line up.
WIDTH, LEFT, RIGHT, BOTTOM, TOP = 9.6, 1.2, 0.2, 0.5, 0.12
MOST_POINTS = 600
MOST_MARKERS = 60
BRIEF_SHARE = 0.1
MOST_LABELS = 16
ROUND_STEPS = [1, 2, 5, 10]
# A lane is drawn in this many layers, which its configurations share.
LAYERS = 50
# Longer numbers do not fit beside an axis, so what they have in common is taken out.
AXIS_DIGITS = 7


def colours(record: Record) -> dict[str, str]:
    """The busiest configurations have one each. The rest share OTHERS."""
    in_lanes = (name for lane in record.lanes for name in lane.busy)
    return dict(zip(dict.fromkeys([*record.configurations, *in_lanes]), PALETTE, strict=False))


@contextmanager
def _chart(name: str, height: float, out: io.StringIO) -> Iterator[Axes]:
    with style.context(["default", {**STYLE, "svg.hashsalt": name}]):
        figure = Figure((WIDTH, height + BOTTOM + TOP))
        whole = figure.get_figheight()
        yield figure.add_axes(
            (LEFT / WIDTH, BOTTOM / whole, 1 - (LEFT + RIGHT) / WIDTH, height / whole)
        )
        out.write(inline(figure))


def inline(figure: Figure) -> str:
    file = io.StringIO()
    figure.savefig(file, format="svg", metadata=dict.fromkeys(["Creator", "Date"]))
    svg = file.getvalue()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.S)
    # Each chart numbers its groups from 1, and ids must be unique in a page.
    return re.sub(r'<g id="[^"]*"', "<g", svg)


def _end(record: Record) -> float:
    last = record.history[-1].seconds if record.history else 0
    return max(record.earlier_seconds + record.seconds, last, 0.001)


def _time_axis(axes: Axes, record: Record, start: float) -> None:
    end = max(_end(record), start * 1.000001)
    units = [("hours", 3600), ("minutes", 60)]
    name, size = next((unit for unit in units if end >= 5 * unit[1]), ("seconds", 1))
    ticks = MaxNLocator(8, steps=ROUND_STEPS).tick_values(start / size, end / size)
    axes.set_xticks([tick * size for tick in ticks], [f"{tick:g}" for tick in ticks])
    axes.set_xlim(start, end)
    axes.set_xlabel(name)


def _thinned(history: list[Moment], end: float) -> list[Moment]:
    if len(history) <= MOST_POINTS:
        return history
    last_in_slot = {int(MOST_POINTS * moment.seconds / end): moment for moment in history}
    first_solved = next((moment for moment in history if moment.objective is not None), history[0])
    return sorted([history[0], first_solved, *last_in_slot.values()], key=lambda m: m.seconds)


def _without_first_bound(history: list[Moment], end: float) -> list[Moment]:
    """The bound before any search is far off, and would flatten all the rest."""
    changed = next((i for i, m in enumerate(history) if m.bound != history[0].bound), None)
    if changed is None or history[changed].seconds - history[0].seconds > BRIEF_SHARE * end:
        return history
    return [moment._replace(bound=None) for moment in history[:changed]] + history[changed:]


def _common_part(values: list[Number]) -> Decimal:
    """What to take off, exactly, where the values differ only in their late digits."""
    low, high = Decimal(min(values)), Decimal(max(values))
    spread = EXACT.subtract(high, low) or Decimal(1).scaleb(int(low.as_tuple().exponent))
    return low if low.adjusted() - spread.adjusted() >= AXIS_DIGITS - 2 else Decimal(0)


def progress(record: Record) -> tuple[str, str | None] | None:
    """The chart, and the number that its values are counted from, if that is not 0."""
    end = _end(record)
    history = _thinned(_without_first_bound(record.history, end), end)
    values = [value for moment in history for value in moment[1:] if value is not None]
    if not values:
        return None
    base, out = _common_part(values), io.StringIO()
    seconds = np.array([*(moment.seconds for moment in history), end])
    objectives, bounds = np.array(
        [
            [math.nan if v is None else float(EXACT.subtract(v, base)) for v in moment[1:]]
            for moment in [*history, history[-1]]
        ]
    ).T
    with _chart("progress", 2.1, out) as axes:
        axes.fill_between(seconds, objectives, bounds, step="post", color=INK, alpha=0.07, lw=0)
        better = np.flatnonzero(np.diff(objectives, prepend=math.nan) != 0)
        axes.step(
            seconds,
            objectives,
            where="post",
            color=INK,
            lw=1.8,
            marker="o",
            markersize=3.5,
            markevery=better[-MOST_MARKERS:].tolist(),
            label="best solution",
        )
        axes.step(seconds, bounds, where="post", color=INK, lw=1.2, ls="--", label="proved bound")
        for line in axes.lines:
            line.set_clip_on(False)
        if record.earlier_runs:
            axes.axvline(record.earlier_seconds, color=OTHERS, ls=":", label="resumed")
        if all(isinstance(value, int) for value in values):
            axes.yaxis.set_major_locator(
                MaxNLocator(6, steps=ROUND_STEPS, integer=True, min_n_ticks=1)
            )
        axes.yaxis.set_major_formatter(lambda value, _: f"{value + 0.0:,.{AXIS_DIGITS}g}")
        axes.set_ylabel(record.words.objective)
        axes.grid(axis="y")
        axes.set_axisbelow(True)
        axes.legend(frameon=False, loc="best")
        _time_axis(axes, record, 0)
    return out.getvalue(), format_number(base) if base else None


def _shares(record: Record) -> NDArray[np.float64]:
    """By lane, colour and column. The last colour is OTHERS."""
    places = {name: place for place, name in enumerate(colours(record))}
    columns = max((len(row) for lane in record.lanes for row in lane.busy.values()), default=0)
    shares = np.zeros((len(record.lanes), len(PALETTE) + 1, max(columns, 1)))
    for index, lane in enumerate(record.lanes):
        for name, row in lane.busy.items():
            shares[index, places.get(name, -1), : len(row)] += row
    return shares


def timeline(record: Record) -> str:
    """As a bitmap, whose size does not grow with the number of turns."""
    tops = _shares(record).cumsum(axis=1)
    lanes, _, columns = tops.shape
    layers = (np.arange(LAYERS, 0, -1) - 0.5) / LAYERS
    chosen = np.concatenate([(top[:, None] < layers[:, None]).sum(axis=0) for top in tops])
    inks = np.array([to_rgb(colour) for colour in (*PALETTE, OTHERS, IDLE)], np.float32)
    pixels = inks[chosen]
    if lanes > MOST_LABELS:
        # Layers would be thinner than a pixel, so a lane shows their mixture.
        pixels = pixels.reshape(lanes, LAYERS, columns, 3).mean(axis=1).clip(0, 1)
    start, out = record.earlier_seconds, io.StringIO()
    with _chart("timeline", min(0.5 * lanes, 3.4), out) as axes:
        stop = max(start + columns * record.step, start * 1.000001)
        axes.imshow(pixels, extent=(start, stop, lanes, 0), aspect="auto", interpolation="none")
        axes.set_facecolor(IDLE)
        if lanes <= MOST_LABELS:
            axes.hlines(range(1, lanes), 0, _end(record), color="white", lw=3 if lanes < 9 else 1.5)
        labelled = range(0, lanes, math.ceil(lanes / MOST_LABELS))
        labels = [str(record.lanes[index].first_rank) for index in labelled]
        axes.set_yticks([index + 0.5 for index in labelled], labels)
        axes.set_ylabel("rank")
        _time_axis(axes, record, start)
    return out.getvalue()


def occupancy(record: Record) -> str:
    """All lanes added up."""
    ranks, _, counts = np.array(record.rank_seconds, float).reshape(-1, 3).T
    spans = [(lane.first_rank, lane.last_rank) for lane in record.lanes]
    sizes = [last - first + 1 for first, last in spans]
    if counts.sum() > len(ranks):
        sizes = [max(1, counts[(first <= ranks) & (ranks <= last)].sum()) for first, last in spans]
    tops = np.average(_shares(record), axis=0, weights=sizes).cumsum(axis=0)
    edges = record.earlier_seconds + record.step * np.arange(tops.shape[1] + 1)
    out = io.StringIO()
    with _chart("occupancy", 1.2, out) as axes:
        for top, colour in reversed(list(zip(tops, [*PALETTE, OTHERS], strict=True))):
            axes.stairs(top, edges, fill=True, color=colour, lw=0, antialiased=False)
        axes.set_facecolor(IDLE)
        axes.set_ylim(0, 1)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set_ylabel("all ranks")
        _time_axis(axes, record, record.earlier_seconds)
    return out.getvalue()
