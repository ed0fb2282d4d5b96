"""Evidence in bare rows of words, which may be clauses, edges, bids or a QUBO's terms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from minsat._basics.errors import InputError
from minsat._formats.sample import Sample
from minsat._formats.text import NUMBER, is_number, is_within

Rows = Sequence[Sequence[bytes]]

TITLES = {"wcnf": "WCNF", "graph": "a graph", "auction": "an auction"}
SMALLEST_STAR = 3
"""Fewer lines like `1 0` or `c d` are a corner case of WCNF, rather than a graph."""
SEPARATED = re.compile(rb"[,;\t|]|--|->| - |^\d+-\d+\s*$")
QUOTED = re.compile(rb'"[^"]*"')
# A comment has a blank after its mark.
PAIR_OF_NAMES = re.compile(
    rb"(?m)^[ \t]*(?:[#%%][^\s#%%]|[cC][^\s,;])[^\s,;]*[ \t,;]+[^\s,;]+"
    rb"(?:[ \t,;]+(?:%s|\{.*\}))?[ \t]*$" % NUMBER
)
ABOUT_A_GRAPH = re.compile(rb"(?im)^[#%].*?(?:source|node|edge|vert[ie]|graph)")
ONLY_FOR_GRAPHS = re.compile(ABOUT_A_GRAPH.pattern + rb"|^[ \t]*c[ \t,;]")
EDGES_FROM_C = re.compile(
    rb"(?:c[ \t,;][^\s,;]+(?:[ \t,;](?:%s|\{.*\}))?(?:\n|\Z)){%d,}+" % (NUMBER, SMALLEST_STAR)
)
DIMOD_BIAS = re.compile(rb"-?\d+\.\d{6}")


def _closed(rows: Rows) -> int:
    """How many end as a clause does."""
    return sum(row[-1] == b"0" for row in rows)


def _is_clause(row: Sequence[bytes]) -> bool:
    return all(map(is_number, row[row[0] in (b"h", b"H") :]))


def are_only_comments(sample: Sample) -> bool:
    """That is an empty formula, unless the comments could be edges."""
    if sample.lines or are_named_edges(sample):
        return False
    is_star = sample.hint is None and EDGES_FROM_C.fullmatch(sample.head)
    return _one_of(["wcnf", "graph"] if is_star else ["wcnf"], sample) == "wcnf"


def end_as_bids(sample: Sample) -> bool:
    """In CATS they end with #, which in WCNF could only follow a clause's 0."""
    ends = [line.split()[-2:] for line in sample.lines]
    are_marked = 2 * sum(end[-1] == b"#" for end in ends) > len(ends)
    return are_marked and bool(is_number(ends[0][0])) and _closed(sample.rows) < len(ends)


def are_terms(sample: Sample) -> bool:
    """Never surely: COO without its header lists a weighted graph just as well.

    It shows by its linear terms, which would be loops, or by being printed as dimod prints it.
    """
    rows = sample.rows
    if not sample.is_numeric or _closed(rows) == len(rows) or {len(row) for row in rows} != {3}:
        return False
    are_indices = all(is_within(word, 0, 10**18) for row in rows for word in row[:2])
    if not are_indices or ABOUT_A_GRAPH.search(sample.head):
        return False
    # A matrix's size, with the number of its entries, is no loop.
    terms = rows[is_within(rows[0][2], max(1, len(rows) - 1), 10**18) and _holds_all(rows) :]
    is_printed = all(DIMOD_BIAS.fullmatch(bias) and int(i) < int(j) for i, j, bias in rows)
    if is_printed or any(one == other for one, other, _ in terms):
        raise InputError(
            "it may be a weighted graph, or dimod's COO without its vartype header; "
            "say which with --problem, --format qubo (BINARY) or --format ising (SPIN)"
        )
    return False


def _holds_all(rows: Rows) -> bool:
    return len(rows) > 1 and int(rows[0][0]) >= max(int(word) for row in rows for word in row[:2])


def are_named_edges(sample: Sample) -> bool:
    """Most rows are short or have separators, or they are all equally wide."""
    rows, is_asked = sample.rows, sample.hint == "graph"
    # Edges from names like `cat` and `#tag` are not among the rows.
    has_pairs = sample.hint != "wcnf" and PAIR_OF_NAMES.search(sample.head) is not None
    if not rows:
        return has_pairs or (is_asked and ONLY_FOR_GRAPHS.search(sample.head) is not None)
    if sample.is_numeric:
        return is_asked and has_pairs and _closed(rows) < len(rows)
    are_closed = any(len(row) > 2 for row in rows) and 2 * _closed(rows) >= len(rows)
    if not is_asked and (are_closed or all(map(_is_clause, rows))):
        return False
    widths = [len(QUOTED.sub(b"x", b" ".join(row)).split()) for row in rows]
    short = sum(
        1 < width <= 3 or 1 < len(line.split()) <= 3 or bool(SEPARATED.search(line))
        for line, width in zip(sample.lines, widths, strict=True)
    )
    is_table = len(set(widths[1:])) == 1 and widths[1] > 3 and (len(rows) > 2 or is_asked)
    return is_table or 2 * short >= len(rows) or (is_asked and _is_regular(widths))


def _is_regular(widths: Sequence[int]) -> bool:
    width, count = Counter(reversed(widths)).most_common(1)[0]
    return width > 1 and 2 * count >= len(widths)


def are_numbered_edges(sample: Sample) -> bool:
    return _reading_of_numbers(sample) == "graph"


def are_bids(sample: Sample) -> bool:
    return _reading_of_numbers(sample) == "auction"


def are_clauses(sample: Sample) -> bool:
    """Damaged ones count, as their reader can name the line."""
    if sample.is_numeric:
        return _reading_of_numbers(sample) == "wcnf"
    rows = sample.rows
    return sample.hint == "wcnf" or 2 * _closed(rows) >= len(rows) or all(map(_is_clause, rows))


def _reading_of_numbers(sample: Sample) -> str | None:
    if not sample.is_numeric:
        return None
    is_whole = sample.text.is_whole
    readings = _readings(_with_counts_joined(sample.rows, is_whole), is_whole, sample.hint)
    return _one_of(readings, sample)


def _one_of(readings: Sequence[str], sample: Sample) -> str | None:
    if sample.prefers_wcnf and "wcnf" in readings:
        return "wcnf"
    if len(readings) > 1:
        either = " or ".join(TITLES[name] for name in readings)
        options = " or ".join(f"--format {name}" for name in readings)
        raise InputError(f"its content could be {either}; say which with {options}")
    return readings[0] if readings else None


def _with_counts_joined(rows: Rows, is_whole: bool) -> Rows:
    """Counts may stand on two lines, or one of them alone, above rows that are not all clauses."""
    for count in (2, 1):
        counts, body = [word for row in rows[:count] for word in row], rows[count:]
        if len(counts) == count and all(is_within(word, 1, 10**17) for word in counts) and body:
            if count == 2 and _counts_rows([counts, *body], is_whole):
                return [counts, *body] if _closed(body) < len(body) else rows
            if {len(row) for row in body} in ({2}, {3}) and 2 * _closed(body) < len(body):
                return body
    return rows


def _readings(rows: Rows, is_whole: bool, hint: str | None) -> list[str]:
    widths, closed = {len(row) for row in rows}, _closed(rows)
    has_header = len(rows[0]) == 2 and all(is_within(word, 0, 10**18) for word in rows[0])
    is_table = widths in ({2}, {3}) or (has_header and {len(row) for row in rows[1:]} == {3})
    if closed == len(rows):
        # Clauses that are all empty are no likelier than a star around vertex 0.
        if widths != {2} or not has_header or hint == "wcnf":
            return ["wcnf"]
        return [hint] if hint else ["wcnf", "graph"] if len(rows) >= SMALLEST_STAR else ["wcnf"]
    if widths == {4} and all(is_within(row[3], 8 * 10**8, 10**13) for row in rows):
        # No good or variable has a number as large as a Unix time.
        return ["graph"]
    are_ends = all(word.isdigit() for row in rows for word in row[:2])
    if (
        widths == {2, 3}
        and are_ends
        and not is_table
        and rows[-1][2:] == [b"0"]
        and 3 * closed < len(rows)
    ):
        # Edges, of which only some have a weight, and the last one weighs 0.
        return [hint] if hint else ["wcnf", "graph"]
    # Only a weight in a table's third column may be negative outside WCNF.
    signed = (word for row in rows for word in (row[:2] if is_table else row))
    ends_as_wcnf = rows[-1][-1] == b"0" and is_whole
    if any(word.startswith(b"-") for word in signed):
        return ["graph" if widths == {2} and not ends_as_wcnf else "wcnf"]
    if hint is not None:
        return [hint] if hint == "wcnf" or _is_regular([len(row) for row in rows]) else []

    others = _graph_or_auction(rows, has_header, is_table, is_whole)
    if widths == {2}:
        return others
    if ends_as_wcnf:
        are_counted = has_header and _counts_rows(rows, is_whole) and 1 not in widths
        could_be_other = is_table or (are_counted and 2 * closed < len(rows))
        return list(dict.fromkeys(["wcnf", *others])) if could_be_other else ["wcnf"]
    if len(rows) == 1 and others == ["graph"]:
        return ["wcnf", "graph"]
    if len(rows) == 1 or closed >= len(rows) - 1 or (not is_table and 2 * closed >= len(rows)):
        return ["wcnf"]
    has_zeros = any(b"0" in row for row in rows)
    return ["wcnf"] if has_zeros and not is_whole and "wcnf" in others else others


def _counts_rows(rows: Rows, is_whole: bool) -> bool:
    declared = int(rows[0][1])
    return declared == len(rows) - 1 if is_whole else declared >= len(rows) - 1


def _graph_or_auction(rows: Rows, has_header: bool, is_table: bool, is_whole: bool) -> list[str]:
    """Rows are edges, with or without a weight, or they are each a price and goods."""
    body = rows[has_header:]
    are_goods = all(word.isdigit() for row in body for word in row[1:])
    if are_goods and not all(row[0].lstrip(b"+").isdigit() for row in body):
        return ["auction"]
    if not has_header or not body:
        return _without_header(rows)
    size = int(rows[0][0])
    fit_goods = all(is_within(word, 0, size) for row in body for word in row[1:])
    is_counted = _counts_rows(rows, is_whole)
    if not is_table:
        is_edge_list = not is_counted and max(map(len, body)) <= 3
        return ["auction"] if fit_goods and not is_edge_list else _without_header(rows)
    fit_vertices = all(is_within(word, 0, size) for row in body for word in row[:2])
    if len(body[0]) == 2:
        return ["graph", "auction"] if is_counted and fit_goods and not fit_vertices else ["graph"]
    if not fit_vertices:
        return ["auction" if fit_goods else "graph"]
    # No bid names a good twice, and one good in every bid would make no auction.
    are_bids = all(row[1] != row[2] for row in body) and len({row[2] for row in body}) > 1
    return ["graph", "auction"] if fit_goods and are_bids and is_counted else ["graph"]


def _without_header(rows: Rows) -> list[str]:
    widths = [len(row) for row in rows]
    is_nearly_table = 4 * max(widths.count(2), widths.count(3)) >= 3 * len(rows)
    return ["graph"] if is_nearly_table else ["wcnf", "graph", "auction"]
