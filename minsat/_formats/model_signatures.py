"""How the first lines of a linear model show its format."""

from __future__ import annotations

import re

_MPS = re.compile(
    rb"(?:\s*+(?:OBJNAME[ \t]*\n|\*|NAME\b|OBJSENSE?\b|OBJNAME\b|MAX|MIN).*)*+"
    rb"\s*+ROWS\s*\n(?:\s*+\*.*)*+\s*[NELG]\s",
    re.I,
)
_LP = re.compile(
    rb"(?:\s*+\\.*)*+\s*+m(?:in|ax)(?:imi[sz]e|imum)?\b(?=(?s:[^;]*?)(?:\Z|\n\s*"
    rb"(?:subject\s+to|such\s+that|s\.?t\.?|bounds?|bin\w*|gen\w*|end)[\s:]))"
    rb"(?![ \t]*[,\t]|[ \t]*:[ \t]*[^\s])",
    re.I,
)
# dimod writes no objective if it is empty.
_LP_OF_ROWS = re.compile(rb"(?:\s*+\\.*)*+\s*+subject[ \t]+to[ \t]*\n", re.I)
_LP_SECTION = re.compile(
    rb"^\s*(subject\s+to|such\s+that|s\.?t\.?|end)[ \t:]*$|^\s*\\", re.I | re.M
)
_LP_SOLVE = re.compile(
    rb"(?:\s*+#.*)*+\s*+(?:(/\*|//)(?s:.*?)\b(?i:min|max)\w*\s*:|(?i:(min|max)imi[sz]e)\s*:.*;)"
)


def is_mps(head: bytes) -> bool:
    return _MPS.match(head) is not None


def is_lp(head: bytes, is_whole: bool) -> bool:
    """An objective may be longer than the head. Then its own line for the sense must do."""
    if _LP.match(head) is None:
        return _LP_OF_ROWS.match(head) is not None
    has_sense_line = re.match(rb"\s*m(in|ax)\w*[ \t]*\n|\s*m(in|ax)imi[sz]e\s", head, re.I)
    return bool(_LP_SECTION.search(head) or (has_sense_line and not is_whole))


def is_lp_solve(head: bytes) -> bool:
    return _LP_SOLVE.match(head) is not None
