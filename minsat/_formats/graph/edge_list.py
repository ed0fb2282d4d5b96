"""Edge lists, KONECT's among them: a row for each edge, with two names and perhaps a weight."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError, counted
from minsat._formats import table
from minsat._formats.graph import doubts
from minsat._formats.graph.attributes import unused_warning
from minsat._formats.graph.counts import Counts, counts_if_any, sure_counts
from minsat._formats.graph.declared import Declared, all_vertices, bare_declaration, declarations
from minsat._formats.graph.layout import HASHTAG, Layout
from minsat._formats.graph.names import Codes
from minsat._formats.graph.notation import KEY
from minsat._formats.graph.reader import LineReader, outside
from minsat._formats.graph.runs import runs_of
from minsat._formats.graph.titles import ADVICE, are_titles_among, named_ends
from minsat._formats.rows import PAIR_OF_NAMES
from minsat._formats.table import Row
from minsat._formats.text import is_number, quoted, with_plain_blanks
from minsat._formats.words import LineError
from minsat._problems.answers import shown
from minsat._problems.graph import Graph, Name, check_size

SPREADSHEET_ERROR = re.compile(rb"#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)(?![^,;\t])")
# In KONECT's other kinds of network, -1 is a weight.
KONECT_EVENTS = (b"dynamic", b"unweighted", b"positive")


class EdgeListReader(LineReader):
    """Above two bare columns the first row is held back: only the rest can tell what it is."""

    blanks = b" \f\v\x1a"
    _first: Row | None = None

    def read(self) -> Graph:
        self._codes = Codes()
        self._layout = layout = Layout(self.text, self.options.columns, self.weighs_edges)
        if layout.title_rows:
            self.warnings.append(f"not used: {counted(layout.title_rows, 'title row')}")
        self._row_patterns = runs_of(layout)
        self._places = [column.place for column in layout.used]
        self._width = len(layout.columns)
        self._is_bare = not (layout.header or layout.counts or layout.konect)
        self._is_blank = not any(column.cells for column in layout.columns)
        self._may_be_short = bool(layout.header or layout.notation.attribute or layout.konect)
        weights = (cell for column in layout.used[2:] for cell in column.cells)
        self._has_decimal_commas = table.has_decimal_commas(weights, layout.separator)
        self._hidden: list[Row] = []
        """Comments that have the shape of an edge."""
        self._repeated_headers = 0
        self._keys: Counter[bytes] = Counter()
        """Those of the edges' dictionaries."""
        self.keeps_weights |= layout.konect_weights in KONECT_EVENTS
        self.keeps_weights |= any(len(column.numbers) for column in layout.used[2:])
        return super().read()

    def prepared(self, block: bytes) -> bytes:
        self._keys.update(KEY.findall(block) if self._layout.notation.attribute else ())
        return self._layout.notation.as_table(with_plain_blanks(block))

    def take_line(self, line: bytes) -> None:
        layout = self._layout
        if cell := SPREADSHEET_ERROR.match(line):
            raise InputError(f"{quoted(cell[0])} is a spreadsheet's error, not a vertex")
        if layout.is_comment(line):
            self._take_comment(line)
            return
        self.refuse_binary(line)
        if table.is_empty(line):
            return
        cells = layout.padded(layout.cells(line), line, self._width)
        if self.line < layout.first_line:
            return
        if self._is_bare and self._first is None:
            self._first = Row(self.line, cells)
        elif layout.header and cells == layout.header.cells:
            self._repeated_headers += 1
        else:
            self._take_cells(cells)
        self.runs = list(self._row_patterns)

    def _take_comment(self, line: bytes) -> None:
        layout = self._layout
        if not HASHTAG.match(line) or (layout.header and self.line <= layout.header.line):
            return
        cells = [cell.strip() for cell in line[1:].split(layout.separator or None)]
        weights = [cells[place] for place in self._places[2:] if place < len(cells)]
        is_wide = len(cells) in (2, self._width)
        if self._is_blank and PAIR_OF_NAMES.match(line):
            raise InputError(doubts.COMMENT_OR_EDGE)
        if is_wide and all(is_number(weight.replace(b",", b".") or b"1") for weight in weights):
            self._hidden.append(Row(self.line, cells))

    def _take_cells(self, cells: list[bytes]) -> None:
        found, places = counted(len(cells), "column"), self._places
        if self._layout.header and not max(places) < len(cells) <= self._width:
            raise InputError(f"found {found} under a header of {self._width}")
        if len(cells) < 2 or len(cells) > 3 >= self._width:
            advice = "; for an adjacency list, give --format adjlist"
            raise InputError(f"expected two vertices and perhaps a weight, found {found}{advice}")
        if len(cells) != self._width and not self._may_be_short:
            raise InputError(f"found {found}, but other edges have {self._width}")
        if not self._layout.header and not self._may_be_short:
            for column in self._layout.columns:
                if cells[column.place] and not column.cells:
                    raise InputError(f"column {column} is empty above; {ADVICE}")
        one, other, *weight = (cells[place] for place in places if place < len(cells))
        if not one or not other:
            raise InputError("a vertex has no name")
        weight = list(filter(None, weight))
        if self._has_decimal_commas and weight:
            weight = [weight[0].replace(b",", b".")]
        self.add_edge(self._codes[one], self._codes[other], *weight)

    def take_run(self, run: bytes, count: int, pattern: re.Pattern[bytes]) -> None:
        if (row := self._row_patterns[pattern]) is None:
            super().take_run(run.replace(self._layout.separator or b" ", b" "), count, pattern)
            return
        one, other, *weights = row.cells(run)
        codes = np.column_stack([self._codes.of_cells(one), self._codes.of_cells(other)])
        self.add_edges(codes, np.arange(self.line - count, self.line) + 1, *weights)

    def finish(self) -> Graph:
        layout, header, counts = self._layout, self._layout.header, self._counts()
        if self._first and not counts and self._is_titles(self._first):
            header = self._first
        elif self._first and not counts:
            last_line, self.line = self.line, self._first.line
            self._take_cells(self._first.cells)
            self.line = last_line
        self._declared = [] if counts else self._declarations()
        declaring = {each.line for each in declarations(layout.comments, False)}
        hidden = [row for row in self._hidden if row.line not in declaring]
        doubts.refuse_listing_titles(layout.titles, self._codes)
        self.warnings += doubts.of_comments(hidden, self._codes, layout)
        self._warn_of_unused()
        if not (self.options.columns or counts or layout.konect or layout.notation.attribute):
            self._doubt_columns()
        self.dialect += f"; line {header.line} is its header" if header else ""
        self.dialect += f"; line {counts.line} counts its size" if counts else ""
        self.dialect += f"; {layout.describe()}"
        return self._counted_graph(counts) if counts else self._named_graph()

    def _counts(self) -> Counts | None:
        if self._layout.counts:
            return sure_counts(self._layout.counts, self.edge_table())
        if self._first is None or self._layout.notation.attribute or self._codes.named:
            return None
        return counts_if_any(self._first, self.edge_table(), self.warnings.append)

    def _declarations(self) -> list[Declared]:
        layout, listed = self._layout, len(self.edge_lines)
        found = list(declarations(layout.comments, bool(layout.konect)))
        for line, _, edges, _ in found:
            # SNAP may count an edge from both its ends.
            if edges is not None and (layout.konect or edges != 2 * listed):
                self.check_count(edges, line)
        found = found or list(bare_declaration(layout.comments, listed))
        return [each for each in found if each.vertices is not None][:1]

    def _doubt_columns(self) -> None:
        layout = self._layout
        if layout.header and named_ends(layout.header.cells):
            return
        if layout.header and len(layout.columns) == 3 and self._places[:2] == [0, 1]:
            sample = [column.numbers for column in layout.columns]
            if len(set(map(len, sample))) == 1 and layout.columns[2].may_be_end():
                doubts.refuse_leading_index(np.column_stack(sample), range(3))
        weights = self.listed_weights() if self.keeps_weights and not layout.header else None
        if weights is None or weights.scale.has_decimals or weights.units.dtype == object:
            return
        order = np.argsort(self.edge_lines, kind="stable")
        rows = np.column_stack([self.edge_table(), weights.units])[order]
        if not self._codes.named:
            doubts.refuse_leading_index(rows, self._places)
        if self.weighs_edges:
            self.warnings += doubts.of_times(rows[:, 2], layout)

    def _warn_of_unused(self) -> None:
        layout, attribute = self._layout, self._layout.notation.attribute
        unused = [str(each) for each in layout.columns if each.cells and each not in layout.used]
        if unused and not self.options.columns:
            names = ", ".join(unused[:5]) + " ..." * (len(unused) > 5)
            self.warnings.append(f"not used: {counted(len(unused), 'column')} ({names})")
        keys = {key.decode(errors="replace"): count for key, count in self._keys.items()}
        if attribute and not keys.pop(attribute, 0) and len(layout.used) > 2:
            if len(self.options.columns or ()) > 2:
                raise LineError(0, f"no edge has the attribute {shown(attribute)}")
            layout.used.pop()
        self.warnings += unused_warning(keys, "edges")
        self.warn_of_missing_weights()
        if repeats := self._repeated_headers:
            self.warnings.append(f"not used: {counted(repeats, 'repeat')} of the header")
        if not self.edge_lines:
            self.warnings.append("the file holds no edges")

    def _is_titles(self, first: Row) -> bool:
        ends = [cell for place, cell in enumerate(first.cells) if place in self._places[:2]]
        if len(ends) < 2 or not self.edge_lines:
            return False
        if any(map(is_number, first.cells)) or any(name in self._codes for name in ends):
            return False
        if self._layout.separator and are_titles_among(ends, self._codes.named):
            return True
        if all(map(is_number, self._codes.named)):
            return len(first.cells) == self._width
        advice = "if it is a header, put # before it"
        self.warnings.append(f"line {first.line} is read as an edge; {advice}")
        return False

    def _counted_graph(self, counts: Counts) -> Graph:
        self.check_count(counts.edges, counts.line)
        if counts.vertices is None or self._codes.named:
            return self._named_graph()
        self.line = counts.line
        check_size(counts.vertices, 0)
        start = min(1, int(self.edge_table().min(initial=1)))
        names, ends = range(start, start + counts.vertices), self.edge_table()
        for place in np.flatnonzero(ends >= names.stop)[:1]:
            cause = f"{outside(self.ends[place], names)}, if line {counts.line} counts them"
            raise LineError(self.edge_lines[place // 2], f"{cause}; it may be an edge instead")
        graph = self.numbered_graph(names)
        self.warn_of_surplus(graph, counts.edges)
        return graph

    def _named_graph(self) -> Graph:
        ends, self.line = self.edge_table(), 0
        if self._layout.konect_weights in KONECT_EVENTS:
            self._refuse_removals()
        if self._layout.konect == b"bip":
            return self._two_mode_graph(ends)
        names, places = self._named(ends)
        return self.graph(names, places.reshape(-1, 2), None, self.listed_weights())

    def _refuse_removals(self) -> None:
        weights = self.listed_weights()
        for edge in np.flatnonzero(weights.units < 0)[:1] if weights else ():
            cause = "KONECT's -1 removes an edge, and networks that change in time are not read"
            raise LineError(self.edge_lines[edge], f"{cause}; list the edges of one moment")

    def _named(
        self, ends: NDArray[np.int64], is_right: bool = False
    ) -> tuple[Sequence[Name], NDArray[np.intp]]:
        """With the vertices that a comment declares and no edge names."""
        codes, places = np.unique(ends, return_inverse=True)
        names = self._codes.names(codes.tolist(), self.warnings.append)
        for line, vertices, _, right_vertices in self._declared:
            count = (right_vertices if is_right else vertices) or 0
            if count < len(names):
                self.warnings.append(f"line {line} declares only {count:,} vertices")
            elif count > len(names):
                try:
                    numbers = all_vertices(names, count)
                except InputError as error:
                    # A vertex without edges adds to no other optimum.
                    if self.options.problem == "independent-set" or not names:
                        raise LineError(line, error) from None
                    self.warnings.append(f"not used: the number of vertices on line {line}")
                else:
                    return numbers, np.array(names, np.intp)[places] - numbers.start
        return names, places

    def _two_mode_graph(self, ends: NDArray[np.int64]) -> Graph:
        """Each side has its own vertices, even where their numbers are the same."""
        (left, ones), (right, others) = self._named(ends[:, 0]), self._named(ends[:, 1], True)
        self.dialect += "; bipartite, so L and R before a name tell the sides apart"
        names = [*(f"L{name}" for name in left), *(f"R{name}" for name in right)]
        weights = self.listed_weights()
        return self.graph(names, np.column_stack([ones, others + len(left)]), None, weights)
