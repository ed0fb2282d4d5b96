"""The sections of an MPS file, and the fields of their lines, in the free or the fixed form."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from minsat._basics.errors import InputError
from minsat._formats.text import is_number, quoted
from minsat._formats.words import LineError

BARE = (
    rb"ROWS|LAZYCONS|DELAYEDROWS|USERCUTS|MODELCUTS|COLUMNS|RHS|RANGES|BOUNDS|SOS|SETS|QUADOBJ"
    rb"|QMATRIX|INDICATORS|GENCONS|PWLOBJ|PWLNAM|PWLCON|SCENARIOS|ENDATA"
)
WITH_ARGUMENT = rb"NAME|OBJSENSE?|OBJNAME|[CQ]SECTION|QCMATRIX"
# A keyword may be a name too. A line of data has more fields than that keyword's header.
HEADER = re.compile(
    rb"\n[ \t]*+(?=[A-Z]{3})(?:(%s)|(%s)\b(.*))[ \t]*(?=\n)" % (BARE, WITH_ARGUMENT), re.I
)
FIXED_LINE = re.compile(rb" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
FIXED_WIDTH = 61
WIDE_FIELD = re.compile(rb"\S+(?: \S+)*")
ASTERISK = ord("*")
AS_TABS = bytes.maketrans(b" \v\f", b"\t\t\t")
DOLLAR_COMMENT = re.compile(rb"[ \t]\$(?:[ \t].*)?$", re.M)


class Section(NamedTuple):
    keyword: bytes
    argument: bytes
    line: int
    text: bytes
    """It begins with the end of the header's line."""

    def lines(self, is_fixed: bool) -> Iterator[tuple[int, list[bytes]]]:
        """The number and the fields of each line that holds data."""
        split = _fixed_fields if is_fixed else bytes.split
        for number, line in enumerate(self.text.split(b"\n"), self.line):
            if ASTERISK in line and _is_comment(number, line):
                continue
            if fields := split(line):
                yield number, fields

    def tabbed(self, is_fixed: bool) -> bytes:
        """The same lines, with tabs between their fields and without comments."""
        if not is_fixed and ASTERISK not in self.text:
            return self.text.translate(AS_TABS) + b"\n"
        lines = [b""] * (self.text.count(b"\n") + 2)
        for number, fields in self.lines(is_fixed):
            lines[number - self.line] = b"\t".join(fields)
        return b"\n".join(lines)

    def misfit(self, line: int, fields: list[bytes]) -> LineError:
        cause = f"{quoted(b' '.join(fields))} is no line of {self.keyword.decode()}"
        if len(fields) == 1:
            return LineError(line, f"{cause}, nor a section that is supported")
        return LineError(line, f"{cause}: a field is missing or extra, or a name has a blank")


def sections_of(content: bytes) -> list[Section]:
    """Up to ENDATA. What precedes the first header counts as part of NAME."""
    content = b"\n" + (DOLLAR_COMMENT.sub(b"", content) if b"$" in content else content)
    sections, keyword, argument, line, start = list[Section](), b"NAME", b"", 0, 0
    has_rows = False
    for header in HEADER.finditer(content):
        word, rest = (header[1] or header[2]).upper(), header[3] or b""
        text = slice(start, header.start())
        is_value = keyword == b"OBJNAME" and not argument and not content[text].strip()
        if is_value or _is_data(word, rest, has_rows, header[0][1:2].isspace()):
            continue
        sections.append(Section(keyword, argument, line, content[text]))
        if word == b"ENDATA":
            if re.compile(rb"(?:\s*+\*.*)*+\s*+").fullmatch(content, header.end()):
                return sections
            raise InputError("it goes on after its ENDATA line")
        line += sections[-1].text.count(b"\n") + 1
        keyword, argument, start = word, rest.strip(), header.end()
        has_rows |= word == b"ROWS"
    raise InputError("it has no ENDATA line")


def _is_data(keyword: bytes, rest: bytes, has_rows: bool, is_indented: bool) -> bool:
    if rest[:1].strip():
        return True
    if not has_rows or keyword == b"CSECTION":
        return has_rows and is_indented
    words = rest.split()
    return (
        keyword == b"NAME" or len(words) > 1 or bool(words and is_indented and is_number(words[0]))
    )


def _is_comment(number: int, line: bytes) -> bool:
    first, *others = line.split()
    if (
        line[:1] != b"*"
        and first[:1] == b"*"
        and first.strip(b"*")
        and others
        and is_number(others[-1])
    ):
        raise LineError(number, "this line may be a comment or data; a comment's * stands first")
    return first[:1] == b"*"


def _fixed_fields(line: bytes) -> list[bytes]:
    """CPLEX and SCIP widen the columns for long names, and keep two blanks between them."""
    if fields := FIXED_LINE.fullmatch(line.ljust(FIXED_WIDTH)):
        return list(filter(None, map(bytes.strip, fields.groups())))
    return line[:4].split() + WIDE_FIELD.findall(line[4:]) if line[3:4] == b" " else line.split()
