"""How an edge list is laid out, as its first rows show: its comments, heading and columns."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import dropwhile, filterfalse

from minsat._basics.errors import InputError
from minsat._formats import table
from minsat._formats.graph import columns
from minsat._formats.graph.columns import Column
from minsat._formats.graph.heading import Heading, find_heading, usual_width
from minsat._formats.graph.notation import DICTIONARY, Notation
from minsat._formats.graph.titles import named_ends
from minsat._formats.lists import is_remark
from minsat._formats.signatures import KONECT
from minsat._formats.table import Row
from minsat._formats.text import NUMBER, Input, is_number, is_within, quoted, with_plain_blanks
from minsat._formats.words import LineError

# Above a list of numbers, `c` before a word begins a comment, and is no vertex.
DIMACS_COMMENTS = re.compile(rb"(?:\s*+c\b(?![ \t]+\d+[ \t]*\n).*+)++(?:\s++\d[-\d. \t]*+)++\s*")
BLANK_COMMENT = re.compile(rb'((?:[^"\s]|"[^"]*"|\s(?![#%]))*+)\s[#%].*')
# Between separators a name may have blanks, as "Team #2" has.
CELL_COMMENT = re.compile(rb'((?:[^"]|"[^"]*")*?)(?:(?<=\d)\s+[#%].*|\s[#%](?:\s.*)?)')
HASHTAG = re.compile(rb"[#%][^\s#%]")
HASHTAG_EDGE = rb"(?![#%%]+\s)\S+\s+[#%%]\w\S*(\s+%s)?\s*" % NUMBER
COUNT_AND_COMMENT = re.compile(rb"\d+\s+[#%]\S+")
COUNT_WORD = re.compile(rb"[#%](?:[nmve]$|.*(?:vert|node|edge|arc|count|num|size))", re.I)

Lines = Sequence[tuple[int, bytes]]


def _has_dimacs_comments(head: bytes) -> bool:
    """Not if each of them is as wide as the last edge, and ends as that does."""
    if DIMACS_COMMENTS.fullmatch(head) is None:
        return False
    rows = [line.split() for line in head.strip().split(b"\n")]
    return not all(
        len(row) == len(rows[-1]) and is_number(row[-1]) for row in rows if row[:1] == [b"c"]
    )


class Layout:
    def __init__(self, text: Input, asked: Sequence[str] | None, weighs_edges: bool) -> None:
        self.konect = found[1] if (found := re.match(KONECT, text.head)) else None
        self.konect_weights = found[2] if found else None
        self.header: Row | None = None
        self._has_hashtags = False
        self._has_dimacs_comments = _has_dimacs_comments(text.head)
        written = table.sample_lines(with_plain_blanks(text.head_lines()))
        titles = [word for word in asked or () if not word.isdecimal()]
        attribute = asked[2] if asked and len(asked) > 2 and asked[2] in titles else None
        plain = [line for _, line in written if not self.is_comment(line)][: table.SAMPLED_ROWS]
        self.notation = Notation(plain, attribute, weighs_edges)
        self.separator = self.notation.separator
        lines = [(number, self.notation.as_table(line)) for number, line in written]
        self._has_hashtags = self._are_hashtags([line for _, line in lines])
        self._refuse_count_or_edge(lines)

        wanted = {title.lower().encode(errors="replace") for title in titles}
        heading = self._heading(lines, wanted, plain[0] if plain else b"")
        self.title_rows, self.header, self.counts, rows = heading
        if self.header is not None:
            rows = [row for row in self._rows(lines) if row.line > self.header.line]
        elif rows and not self.counts and not self.konect:
            self.header = self._commented_header([at for at in lines if at[0] < rows[0].line], rows)
        self.first_line = rows[0].line if rows else 1 + max([0, *(at for at, _ in lines)])
        """That of the first row which may be an edge."""
        above = [(at, line) for at, line in written if at < self.first_line]
        self.comments = [(at, line) for at, line in above if self.is_comment(line)]
        """Those above the edges."""
        self.titles = self._rows(lines[: len(above)])[: self.title_rows]
        rows = self._with_empty_ends(rows, dict(lines))
        self.columns = self._columns(rows)
        if asked and attribute and self.notation.attribute:
            asked = [*asked[:2], "3"]
        try:
            if rows and not asked:
                columns.refuse_other_tables(self.columns)
            self.used = self._choose(asked, weighs_edges) if rows else self.columns[:2]
        except InputError as error:
            raise LineError(self.header.line if self.header else self.first_line, error) from None

    def is_comment(self, line: bytes) -> bool:
        line = line.lstrip()
        if self._has_hashtags and HASHTAG.match(line):
            return False
        return line[:1] in b"#%" or (self._has_dimacs_comments and line.split()[0] == b"c")

    def cells(self, line: bytes) -> list[bytes]:
        has_mark = b"#" in line or b"%" in line
        if has_mark and not (self._has_hashtags and re.fullmatch(HASHTAG_EDGE, line)):
            is_delimited = self._has_hashtags or (self.separator and self.separator in line)
            commented = (CELL_COMMENT if is_delimited else BLANK_COMMENT).fullmatch(line)
            line = commented[1].rstrip() if commented else line
        strictly = self.header is not None and self.separator in line
        cells = table.split(line, self.separator, strictly=strictly)
        # Tabs may only line columns up.
        if self.separator == b"\t" and (self.header is None or len(cells) > len(self.header.cells)):
            return [cell for cell in cells if cell]
        return cells

    def padded(self, cells: list[bytes], line: bytes, width: int) -> list[bytes]:
        """With the empty cells that the line has at its end, up to the table's width."""
        if len(cells) >= width or len(cells) < 2 or not self.separator:
            return cells
        ending = line[len(line.rstrip(self.separator + b'" ')) :]
        return cells + [b""] * min(ending.count(self.separator), width - len(cells))

    def _with_empty_ends(self, rows: Sequence[Row], lines: dict[int, bytes]) -> list[Row]:
        width = max((len(row.cells) for row in rows), default=0)
        return [Row(at, self.padded(cells, lines[at], width)) for at, cells in rows]

    def _heading(self, lines: Lines, asked: Collection[bytes], first_written: bytes) -> Heading:
        """A first edge without its weight is shorter than the others, as counts and titles are."""
        rows = self._rows(lines)
        heading = find_heading(rows, asked, bool(self.separator))
        if DICTIONARY.search(first_written) or (self.konect and heading.counts):
            return Heading(0, None, None, rows)
        if len(rows) > 1 and self._with_empty_ends(rows, dict(lines))[0] != rows[0]:
            ends, others = rows[0].cells[:2], {cell for row in rows[1:] for cell in row.cells[:2]}
            count = len(rows) - 1
            most = count if len(rows) < table.SAMPLED_ROWS else 10**18
            is_counts = heading.counts and is_within(ends[1], count, most)
            if not is_counts and (heading.counts or not others.isdisjoint(ends)):
                return Heading(0, None, None, rows)
        return heading

    def _rows(self, lines: Lines) -> list[Row]:
        """A line that cannot be split is left for the reader to refuse."""
        rows: list[Row] = []
        for number, line in lines:
            if not self.is_comment(line) and len(rows) < table.SAMPLED_ROWS:
                with suppress(InputError):
                    rows.append(Row(number, self.cells(line)))
        return [row for row in rows if row.cells]

    def _are_hashtags(self, lines: Sequence[bytes]) -> bool:
        """Whether `#a` is a name. It is if one stands where no comment could begin."""
        if not self.separator:
            edges = dropwhile(COUNT_AND_COMMENT.fullmatch, filterfalse(is_remark, lines))
            return any(re.fullmatch(HASHTAG_EDGE, line) for line in edges)
        is_no_error = rb"(?![A-Z/0-9]*[!?]|N/A)"
        inner = re.compile(rb'%s"?#%s[^\s#]' % (re.escape(self.separator), is_no_error))
        return any(inner.search(line) and line[:2] not in (b"# ", b"% ") for line in lines)

    def _refuse_count_or_edge(self, lines: Lines) -> None:
        """`7 #x` is a count with a comment only if the comment says so."""
        for number, line in [each for each in lines if not self.is_comment(each[1])][:1]:
            is_open = COUNT_AND_COMMENT.fullmatch(line) and not COUNT_WORD.search(line)
            if is_open and not self._has_hashtags:
                doubt = f"{quoted(line)} may be an edge, or a count with a comment"
                raise LineError(number, f"{doubt}; move the edge down, or put a blank after the #")

    def _commented_header(self, comments: Lines, rows: Sequence[Row]) -> Row | None:
        """As numpy and SNAP write it."""
        with suppress(InputError):
            for number, comment in comments[-1:]:
                cells = table.split(comment.lstrip(b"#% \t"), self.separator)
                fits = len(cells) == usual_width(rows) > 2 and not self.notation.attribute
                if fits and self.is_comment(comment) and named_ends(cells):
                    return Row(number, cells)
        return None

    def _columns(self, rows: Sequence[Row]) -> list[Column]:
        if self.header is not None:
            return columns.columns_of(rows, self.header.cells, len(self.header.cells))
        # The first row may yet prove to be no edge, and an odd row is refused when it is read.
        width = usual_width(rows[:2] if len(rows) < 4 else rows)
        if self.notation.attribute or self.konect:
            width = max([3 * bool(self.notation.attribute), *(len(row.cells) for row in rows)])
        return columns.columns_of(rows, None, max(2, width))

    def _choose(self, asked: Sequence[str] | None, weighs_edges: bool) -> list[Column]:
        if asked:
            return columns.find(self.columns, asked)
        if self.konect or self.notation.attribute or self.counts or len(self.columns) == 2:
            ends = named_ends(self.header.cells) if self.header else None
            return [self.columns[place] for place in ends] if ends else self.columns[:3]
        used = columns.choose(self.columns, weighs_edges)
        return used if len(used) >= 2 else self.columns[:2]

    def describe(self) -> str:
        """Which columns are used."""
        one, other, *weights = map(str, self.used)
        if self.notation.attribute and weights:
            weights = [quoted(self.notation.attribute.encode(errors="replace"))]
        return f"columns {one} and {other}" + "".join(f", weights from {at}" for at in weights)
