"""Evidence for the graph formats that give each vertex a line of its own."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import dropwhile

from minsat._basics.errors import InputError
from minsat._formats import table
from minsat._formats.sample import Sample
from minsat._formats.text import NUMBER, is_number, is_within

# NetworkX writes the command, the time and the graph's name above its adjacency lists.
NETWORKX_HEADER = re.compile(rb"#.*\n# GMT .*\n#.*\n")
VERTEX_LINE = re.compile(rb"(.+?)[ \t,;|]+(\d{1,18})")
NEIGHBOUR_LINE = re.compile(rb"(.+?)[ \t,;|]+(\{(?:['\"].*)?\})")
BRACKETED_NAME = re.compile(rb"\((?:[^()]|\([^()]*\))*\)")
JOINED_NAMES = re.compile(rb"[,;|]|\d-\d|--|->")
LGL_VERTEX = re.compile(rb"#[ \t]+(\S+)")
LGL_NEIGHBOUR = re.compile(rb"(\S+)(?:[ \t]+(%s))?" % NUMBER)


def header_lines(head: bytes) -> int:
    """How many lines NetworkX's header takes. No comment follows it, so there `#a` is a name."""
    return 3 * bool(NETWORKX_HEADER.match(head))


def is_remark(line: bytes) -> bool:
    return re.match(rb"[#%]+(\s|$)", line) is not None


def listed_names(line: bytes, separator: bytes) -> list[bytes]:
    if line.startswith(b"(") and not BRACKETED_NAME.sub(b"", line).strip(b" \t,;|"):
        return BRACKETED_NAME.findall(line)
    return table.split(line, separator, strictly=True)


def list_separator(lines: Sequence[bytes]) -> bytes:
    """A vertex without neighbours has none, and so cannot vote."""
    separated = [line for line in lines[:50] if table.separator_of([line])]
    return table.separator_of(separated) if 2 * len(separated) >= _wide(lines[:50]) else b""


def _wide(lines: Sequence[bytes]) -> int:
    return sum(len(line.split()) > 1 for line in lines)


def listed_lines(head: bytes) -> list[bytes]:
    lines = map(bytes.strip, head.split(b"\n")[header_lines(head) :])
    return [line for line in lines if line and not is_remark(line)]


def is_multiline(sample: Sample) -> bool:
    """A vertex and its degree, over a neighbour and a dictionary."""
    lines = listed_lines(sample.text.head_lines())
    has_header = header_lines(sample.head) > 0
    for place, line in enumerate(lines):
        if (vertex := VERTEX_LINE.fullmatch(line)) is None or NEIGHBOUR_LINE.fullmatch(line):
            return False
        if int(vertex[2]):
            neighbour = NEIGHBOUR_LINE.fullmatch(b"".join(lines[place + 1 : place + 2]))
            name = BRACKETED_NAME.sub(b"x", neighbour[1]) if neighbour else b""
            return bool(name) and (has_header or len(re.split(rb"[\s,;|]+", name)) == 1)
    return has_header and {len(BRACKETED_NAME.sub(b"x", line).split()) for line in lines} == {2}


def is_adjacency_list(sample: Sample) -> bool:
    """Each name begins exactly one line, and the lines are not those of an edge list."""
    rows, has_header = _rows_with_own_first_names(sample), header_lines(sample.head) > 0
    firsts = {row[0] for row in rows}
    if not rows or not sample.text.is_whole or not all(map(firsts.issuperset, rows)):
        # The reader says what is amiss.
        return has_header and not _are_edges(listed_lines(sample.text.head_lines()))
    return has_header or _lists_neighbours(rows, sample)


def _lists_neighbours(rows: list[list[bytes]], sample: Sample) -> bool:
    """Rather than a ring of edges, perhaps under a title or a count."""
    neighbours = {name for row in rows for name in row[1:]}
    body = list(dropwhile(lambda row: len(row) == 1 and row[0] not in neighbours, rows))
    widths = {len(row) for row in body}
    arcs = {(row[0], other) for row in body for other in row[1:]}
    is_mirrored = all(arc[::-1] in arcs for arc in arcs)
    if len(widths) == 1 and max(widths) > 3 and not is_mirrored:
        raise _doubt("a table of edges", "--columns")
    if body and widths <= {2, 3} and all(is_number(row[2]) for row in body if len(row) == 3):
        # Small weights may all be vertices by chance, unless those have gaps.
        has_gaps = widths == {3} and not all(is_within(row[0], 0, len(body)) for row in body)
        has_no_loop = widths == {3} and all(len(set(row)) == 3 for row in body)
        if 3 in widths and len(body) > 3 and (has_gaps or is_mirrored or has_no_loop):
            raise _doubt("weighted edges", "--columns 1,2,3")
        # A lone `v0` above `v1` and `v2` is as likely to be a vertex as a title.
        stems = [row[0].rstrip(b"0123456789") for row in rows]
        lone = set(filter(None, stems[: len(rows) - len(body)]))
        if len(body) < len(rows) and (is_mirrored or lone & set(stems[-len(body) :])):
            raise _doubt("edges under a title", "--columns 1,2")
        return False
    if sample.hint is None and sample.is_numeric and rows[-1][-1] == b"0":
        raise _doubt("WCNF", "--format wcnf")
    is_counted = len(rows[0]) == 2 and rows[0][1] == b"%d" % (len(rows) - 1)
    if sample.hint is None and sample.is_numeric and is_counted and 1 not in widths:
        raise _doubt("an auction", "--format auction")
    return bool(body)


def _are_edges(lines: Sequence[bytes]) -> bool:
    """Older NetworkX gave its header to edge lists too."""
    rows = [line.partition(b"{")[0].split() for line in lines]
    if {len(row) for row in rows} not in ({2}, {3}):
        return False
    return not {row[0] for row in rows}.isdisjoint(row[1] for row in rows)


def _doubt(other: str, option: str) -> InputError:
    return InputError(
        f"it may be an adjacency list or {other}; say which with --format adjlist or {option}"
    )


def _rows_with_own_first_names(sample: Sample) -> list[list[bytes]]:
    """None of them if two begin alike. Only the whole file shows that each name has a line."""
    while True:
        lines = listed_lines(sample.text.head_lines())
        separator, rows = list_separator(lines), dict[bytes, list[bytes]]()
        for line in lines:
            try:
                row = listed_names(line, separator)
            except InputError:
                return []
            if not row or rows.setdefault(row[0], row) is not row:
                return []
        listed = list(rows.values())
        if all(row[-1] == b"0" and len(row) > 1 for row in listed):
            return []
        if sample.text.is_whole or not _is_worth_a_longer_look(listed) or not sample.look_further():
            return listed


def _is_worth_a_longer_look(rows: list[list[bytes]]) -> bool:
    """Tables and bids have an id in front too, but even rows or words of several kinds."""
    kinds = {(name.isdigit(), bool(is_number(name))) for row in rows for name in row}
    return len({len(row) for row in rows}) > 2 and len(kinds) == 1


def _lgl_lines(head: bytes) -> tuple[list[bytes], list[tuple[bytes, bytes, bytes | None]]]:
    """The vertices after a #, and the edges with their weights. Nothing if a line is neither."""
    hubs, edges = list[bytes](), list[tuple[bytes, bytes, bytes | None]]()
    for line in filter(None, map(bytes.strip, head.split(b"\n"))):
        if vertex := LGL_VERTEX.fullmatch(line):
            hubs.append(vertex[1])
        elif hubs and (neighbour := LGL_NEIGHBOUR.fullmatch(line)):
            edges.append((hubs[-1], neighbour[1], neighbour[2]))
        else:
            return [], []
    return hubs, edges


def is_lgl(sample: Sample) -> bool:
    """`# VERTEX` above its neighbours. With weights, that is also a comment above edges."""
    hubs, edges = _lgl_lines(sample.text.head_lines())
    names, weights = {edge[1] for edge in edges}, [edge[2] for edge in edges if edge[2]]
    if len(hubs) + len(edges) < 2 or any(map(JOINED_NAMES.search, names - set(hubs))):
        return False
    are_numbers = bool(edges) and all(map(is_number, names))
    are_whole = all(is_within(weight, 0, 10**18) for weight in weights)
    # Numbers stand under a remark, or one comment has edges that share their first vertex.
    is_remarked = not any(map(is_number, hubs)) or (len(hubs) == 1 and len(set(edges)) > len(names))
    # But remarks above nothing, beside edges that never meet, are as odd as such LGL.
    is_scattered = len({*names, *weights}) == 2 * len(edges) and len(hubs) > len(edges)
    if are_numbers and are_whole and is_remarked and not is_scattered:
        return False
    is_linked = not names.isdisjoint(hubs) and all(hub != name for hub, name, _ in edges)
    if is_linked or not weights or not (are_whole or are_numbers):
        return True
    raise InputError(
        "it may be LGL, where '# NAME' stands above that vertex's neighbours, or an edge list "
        "with comments; say which with --format lgl or --columns 1,2"
    )


def is_tgf(sample: Sample) -> bool:
    """Numbered vertices with their labels, a lone #, and edges between those numbers."""
    above, mark, below = sample.text.head_lines().partition(b"\n#\n")
    vertices, edges = ([line.split() for line in listed_lines(part)] for part in (above, below))
    if not mark or not vertices or not edges or any(_is_pair(row) for row in vertices):
        return False
    ids = {row[0] for row in vertices}
    return len(ids) == len(vertices) and all(
        _is_pair(row) and ids.issuperset(row[:2]) for row in edges
    )


def _is_pair(row: Sequence[bytes]) -> bool:
    return len(row) > 1 and row[0].isdigit() and row[1].isdigit()
