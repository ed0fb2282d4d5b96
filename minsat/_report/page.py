"""The page. Whatever text comes from the result goes through `escaped`."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median

from minsat._basics.durations import proof_cost
from minsat._basics.errors import counted
from minsat._basics.weights import format_number
from minsat._problems.wording import PROBLEMS, meaning
from minsat._report import charts
from minsat._report.markup import aside, document, escaped, figure
from minsat._report.record import Record

VERDICTS = {
    "optimal": "Optimum found",
    "feasible": "Solution found, not proved optimal",
    "infeasible": "Infeasible",
    "unknown": "No solution found",
}
ENTRIES = {
    "wcnf": "A literal for each variable, negative if it is false",
    "graph": "Its vertices",
    "auction": "The accepted bids",
    "opb": "A literal for each variable, negative if it is false",
    "wcsp": "A value for each variable",
}
SHOWN_ENTRIES = 120
SHOWN_CONFIGURATIONS = 50
FEW_LANES = 4


def page(record: Record) -> str:
    sections = [_answer, _priorities, _costs, _progress, _timeline, _configurations, _solution]
    body = "\n".join(piece for section in sections for piece in section(record))
    return document(f"{escaped(record.name)}: {VERDICTS[record.answer.status].lower()}", body)


def _duration(seconds: float) -> str:
    if seconds >= 3600:
        return f"{seconds / 3600:,.1f} h"
    return f"{seconds:,.0f} s" if seconds >= 100 else f"{seconds:.2f} s"


def _answer(record: Record) -> Iterator[str]:
    status, objective, bound = record.answer[:3]
    yield f"<h1>{escaped(record.name)}</h1>"
    yield aside(escaped(": ".join(filter(None, [record.words.title, record.size]))))
    sentence = meaning(record.words, status, objective, bound, bool(record.assumptions))
    yield f'<p id="answer" class="{status}"><strong>{VERDICTS[status]}.</strong>'
    yield f"{sentence[0].upper()}{sentence[1:]}.</p>"
    facts = {
        record.words.objective: None if objective is None else format_number(objective),
        "proved bound": None if bound is None else format_number(bound),
        "time": _duration(record.seconds),
        "workers": f"{record.workers:,}",
        "nodes": f"{record.nodes:,}",
        "proved by": record.winner,
    }
    yield "<dl>"
    yield from (f"<div><dt>{k}</dt><dd>{escaped(v)}</dd></div>" for k, v in facts.items() if v)
    yield "</dl>"
    if record.seconds_left is not None:
        cost = proof_cost(float(record.seconds_left), record.workers)
        yield aside(escaped(f"{cost.capitalize()}. That is a rough estimate."))
    if record.assumptions:
        yield aside(escaped(f"Assumed: {' '.join(map(str, record.assumptions))}"))
    if record.rounding_error:
        error = format_number(record.rounding_error)
        yield aside(f"The weights were rounded for the search, by {error} in all.")
    if record.floating_point:
        yield aside("The proof or the bound rests on floating-point arithmetic.")
    if record.earlier_runs:
        runs, time = counted(record.earlier_runs, "earlier run"), _duration(record.earlier_seconds)
        yield aside(f"Resumed after {runs} of {time} in all, which only the first chart includes.")


def _table(title: str, heads: list[str], rows: list[tuple[object, ...]]) -> Iterator[str]:
    """Each row is a name and numbers, any of which may be None."""
    if rows:
        yield f"<h2>{title}</h2><table><thead><tr>{''.join(f'<th>{at}</th>' for at in heads)}</tr>"
        yield "</thead><tbody>"
        for name, *numbers in rows[:SHOWN_ENTRIES]:
            cells = ("unknown" if at is None else escaped(format_number(at)) for at in numbers)  # type: ignore[arg-type]
            yield f"<tr><th>{escaped(name)}</th>{''.join(f'<td>{at}</td>' for at in cells)}</tr>"
        yield "</tbody></table>"


def _priorities(record: Record) -> Iterator[str]:
    rows = [(place, *ends) for place, ends in enumerate(record.priorities, 1)]
    return _table("Priorities", ["priority", "objective", "proved bound"], [*rows])


def _costs(record: Record) -> Iterator[str]:
    return _table("What makes up the cost", ["soft constraint", "cost"], [*record.costs])


def _progress(record: Record) -> Iterator[str]:
    if chart := charts.progress(record):
        svg, base = chart
        yield "<h2>Objective and bound</h2>"
        if base:
            yield aside(f"Add {base} to the values on the axis.")
        yield figure(svg, "The objective and the bound over time")


def _swatch(colour: str) -> str:
    return f'<i style="background: {colour}"></i>'


def _timeline(record: Record) -> Iterator[str]:
    yield "<h2>What each rank ran</h2>"
    names = {name for lane in record.lanes for name in lane.busy}
    if not names:
        if record.configurations:
            yield aside("This result holds no timeline.")
        elif record.winner == "presolve":
            yield aside("Nothing: presolve settled the problem.")
        else:
            yield aside("Nothing: no search took place.")
        return
    colours = charts.colours(record)
    keys = [(escaped(name, 40), colour) for name, colour in colours.items() if name in names]
    keys += [("others", charts.OTHERS)] * (not names <= colours.keys())
    keys += [("not searching", charts.IDLE)]
    yield '<p class="legend">'
    yield from (f"<span>{_swatch(colour)}{name}</span>" for name, colour in keys)
    yield "</p>"
    if len(record.lanes) > FEW_LANES:
        yield figure(charts.occupancy(record), "The share of all ranks in each configuration")
    yield figure(charts.timeline(record), "The configurations that each rank ran over time")
    notes = []
    seconds = {rank: mean for rank, mean, _ in record.rank_seconds}
    searching = sum(count for *_, count in record.rank_seconds)
    if searching > len(seconds):
        notes.append("A local coordinator's rank stands for its whole group.")
    elif (size := record.lanes[0].last_rank - record.lanes[0].first_rank + 1) > 1:
        notes.append(f"A row is {size:,} neighbouring ranks, and its colour their mixture.")
    if record.workers > searching:
        notes.append(f"{counted(record.workers - searching, 'rank')} got no work.")
    elif len(seconds) > FEW_LANES:
        laziest = min(seconds, key=seconds.__getitem__)
        notes.append(
            f"The median rank searched for {_duration(median(seconds.values()))}; "
            f"rank {laziest} searched least, for {_duration(seconds[laziest])}."
        )
    if notes:
        yield aside(" ".join(notes))


def _bar(part: float, whole: float, amount: str, colour: str) -> str:
    share = f"{part / whole if whole else 0:.1%}"
    fill = f'<div style="width: {share}; background: {colour}"></div>'
    return f'<td>{amount}</td><td>{share}</td><td><div class="bar">{fill}</div></td>'


def _configurations(record: Record) -> Iterator[str]:
    if not (shares := record.configurations):
        return
    colours = charts.colours(record)
    seconds = sum(share.seconds for share in shares.values())
    improvements = sum(share.improvements for share in shares.values())
    yield "<h2>Each configuration's share</h2>"
    yield '<div class="wide"><table><thead><tr><th>configuration</th><th>nodes</th>'
    yield '<th colspan="2">work</th><th></th><th colspan="2">improvements</th><th></th>'
    yield "</tr></thead><tbody>"
    for name, share in list(shares.items())[:SHOWN_CONFIGURATIONS]:
        colour = colours.get(name, charts.OTHERS)
        yield f"<tr><th>{_swatch(colour)}{escaped(name, 40)}</th><td>{share.nodes:,}</td>"
        yield _bar(share.seconds, seconds, _duration(share.seconds), colour)
        yield _bar(share.improvements, improvements, f"{share.improvements:,}", colour) + "</tr>"
    yield "</tbody></table></div>"


def _solution(record: Record) -> Iterator[str]:
    if (solution := record.answer.solution) is None:
        return
    what = ENTRIES.get(record.words.format, "Its entries")
    if record.words is PROBLEMS["max-cut"]:
        what = "The vertices on one side"
    if record.words.format in ("wcnf", "opb") and len(solution) > SHOWN_ENTRIES:
        what = f"The variables that are true, of {len(solution):,}"
        solution = [entry for entry in solution if not str(entry).startswith("-")]
    is_long = len(solution) > SHOWN_ENTRIES
    shortened = f" These are the first {SHOWN_ENTRIES}; the JSON result has them all." * is_long
    entries = " ".join(f"<span>{escaped(entry, 60)}</span>" for entry in solution[:SHOWN_ENTRIES])
    yield f"<h2>The {record.words.subject}</h2>"
    yield aside(f"{what}: {len(solution):,} in all.{shortened}")
    yield f'<p id="solution">{entries}{" …" * is_long}</p>'
