"""The words by which formats announce themselves, whether we read them or not."""

from __future__ import annotations

import re
from collections.abc import Callable

from minsat._formats.sample import UNCOMMENTED, Sample
from minsat._formats.text import CONTROL_BYTES, NUMBER, is_number, is_within

_HASHED = rb"(?:\s*+#.*)*+\s*+"
_PERCENTED = rb"(?:\s*+%.*)*+\s*+"
_SLASHED = rb"(?:\s*+(?:#.*|//.*|/\*(?s:.*?)\*/))*+\s*+"
_XML = rb"\s*+(?:<[?!][^<]*+)*+"
_SIX_BIT_LINES = rb"[?-~]++(?:\s++[:;&]?[?-~]++)*+\s*+\Z"

# How a file begins.
MTX = rb"(?i)\s*%+ ?MatrixMarket"
KONECT = rb"\s*% *(a?sym|bip)[ \t]+([\w-]+)[ \t]*\n"
GML = rb"(?:%s(?:Creator|Version)\b.*)*+%sgraph\s*\[" % (_HASHED, _HASHED)
GRAPHML = _XML + rb"<(\w+:)?graphml\b"
GEXF = _XML + rb"<gexf\b"
PAJEK = rb"(?i)(?:%s\*network\b.*)?%s\*vertices\s+\d" % (_PERCENTED, _PERCENTED)
SPARSE6 = rb"\s*(?:>>sparse6<<|:%s)" % _SIX_BIT_LINES
DIGRAPH6 = rb"\s*(?:>>digraph6<<|&%s)" % _SIX_BIT_LINES
QBSOLV = rb"(?i)(?:\s*+[c#].*)*+\s*+p\s+qubo\s"
DOT = _SLASHED + rb'(?i:(strict\s+)?(di)?graph)\s*("[^"\n]*"|[\w.\x80-\xff]+)?\s*\{'
LEDA = _HASHED + rb"LEDA\.GRAPH\b"
UCINET = rb"(?i)\s*dl[\s,]+(?:(?:n|nr|nc|nm|format)\s*=|n\s+\d+[\s,]+(?:format|labels|data)\b)"
GEPHI = rb"(?i)\s*(?:nodedef>|\(tlp\s|\*(?:node|tie) data\s*\n)"
DRAWING = (
    rb"\s*(?:\xe2\x95[\x99\x9f]|\+-- |(?:graph|flowchart) (?:TD|TB|BT|LR|RL);?\s*\n"
    rb"|\\documentclass|\\begin\{)"
)
XML = _HASHED + rb"(?:<\?xml|(?i:<!doctype|<html|<svg))"
SMT_LIB = (
    rb"(?:\s*+;.*)*+\s*+\(\s*"
    rb"(?:set-(?:logic|info|option)|(?:declare|define)-\w+|assert(?:-soft)?\s*\(|check-sat)"
)
UAI = _HASHED + rb"(MARKOV|BAYES)\s+\d+\s+\d"
CFN = _HASHED + rb'\{\s*"?problem"?\s*:?\s*[{\[]'
JSON = _HASHED + rb'(?:\{\s*"[^"\n]*"\s*:|\[\s*\{)'
DIMOD = rb"DIMOD(?:BQM|CQM|QM|DQM)"

# How its first line that is no comment begins.
GRAPH_KINDS = rb"edges?|col|clq|sp|tw|td|graph"
CLAUSES_HEADER = rb"p\s+w?cnf\b(?!\+)"
GRAPH_HEADER = rb"p\s+(%s)\s+\d" % GRAPH_KINDS
FLOW_HEADER = rb"p\s+(max|min|asn)\s+\d+\s+\d"
ANY_HEADER = rb"p\s+\w+\s+\d+\s+\d"
HARD_CLAUSE = rb"h(\s+[+-]?\d+)+\s+0(\s|$)|h\s+-\d"
GRAPH_LINE = rb"[env]\s+\d+\s+\d+\s*$|e\s+\d+\s+\d"
CATS = rb"(goods|bids|dummy)\s+\d+\s*(%|$)"
_OPB = (
    rb"(min|max|soft)\s*:|[^#]*=\s*[+-]?\s*\d+\s*;|([+-]?\d+[ \t*]+~?x\d+\s*){2}"
    rb"|[^#,]*[<>]=\s*[+-]?\d+\s*$|\[\d+\]\s*[+-]\d+ "
)

CNF_PLUS = "PySAT's format for cardinality constraints (CNF+ or WCNF+)"
CNF_PLUS_ADVICE = "encode them as clauses with pysat.card or pysat.pb, or write OPB"
VARTYPE = re.compile(rb"(?i)#.*?\bvartype[ \t]*[:=][ \t]*([-\w.]+)")
_CARDINALITY = re.compile(rb"(?m)^(?:h |\d+ )?(?:w )?[-\d* \t]*[<>]=[ \t]*-?\d+[ \t]*$")
_BINARY_GRAPH = re.compile(rb"\d{1,9}\r?\n(?:c[^\n]*\n|\s)*+p[ \t]+(?:edges?|col|clq)\s")
_LABELLED_CONSTRAINT = re.compile(rb"\s*c\w+\s*:.*[<>=]\s*[+-]?\d+\s*;?\s*$", re.I | re.M)
_WCSP_HEADER = re.compile(rb"(\S+)\s+(\d{1,9})\s+(\d{1,9})\s+\d+\s+" + NUMBER + rb"\s*")


def begins(pattern: bytes) -> Callable[[Sample], object]:
    return lambda sample: re.match(pattern, sample.head)


def states(pattern: bytes) -> Callable[[Sample], object]:
    return lambda sample: re.match(pattern, sample.first_statement, re.I)


def is_binary_graph(sample: Sample) -> bool:
    return _BINARY_GRAPH.match(sample.text.raw_head) is not None


def is_binary(sample: Sample) -> bool:
    return CONTROL_BYTES.search(sample.head[:4096]) is not None


def six_bit_size(word: bytes) -> tuple[int, int]:
    """The number of vertices with which graph6 and sparse6 begin, and the bytes that it takes."""
    start, stop = (2, 8) if word[:2] == b"~~" else (1, 4) if word[:1] == b"~" else (0, 1)
    return sum((byte - 63) << 6 * at for at, byte in enumerate(word[start:stop][::-1])), stop


def is_graph6(sample: Sample) -> bool:
    """Without its banner, the first word must have a bit for each pair of its vertices."""
    head = sample.head.lstrip()
    if not re.match(_SIX_BIT_LINES, head):
        return head.startswith(b">>graph6<<")
    word = head.split(None, 1)[0]
    count, taken = six_bit_size(word)
    missing = taken + (count * (count - 1) // 2 + 5) // 6 - len(word)
    if b" " in head.strip() or b"\t" in head.strip():
        return False
    return missing == 0 or (missing > 0 and word == head and not sample.text.is_whole)


def has_vartype(name: bytes) -> Callable[[Sample], object]:
    return begins(rb"(?i)(?:\s*+#.*\n)*?\s*+#.*?\bvartype[ \t]*[:=][ \t]*" + name)


def has_cardinality_lines(sample: Sample) -> bool:
    if states(rb"p\s+w?cnf\+")(sample):
        return True
    return re.match(rb"(h\s|\d+\s)[-\dw*<>=\s]*$", sample.first_statement) is not None and (
        _CARDINALITY.search(sample.head) is not None
    )


def is_opb(sample: Sample) -> bool:
    if not sample.first_statement and _LABELLED_CONSTRAINT.match(sample.head):
        return True
    return bool(states(_OPB)(sample) or re.match(rb"\s*\*", sample.head))


def is_wcsp(sample: Sample) -> bool:
    """A name and four numbers, over the sizes of that many domains."""
    lines = (line[1] for line in UNCOMMENTED.finditer(sample.head))
    header = _WCSP_HEADER.fullmatch(next(lines, b""))
    if header is None or header[1] in (b"h", b"H"):
        return False
    is_named = header[1][:1] not in b"cC" and not is_number(header[1])
    sizes = next(lines, b"").split()
    has_domains = len(sizes) == int(header[2]) > 0 and all(
        is_within(size, 1, int(header[3])) for size in sizes
    )
    ends_as_clause = header[0].split()[-1] == b"0"
    return is_named and has_domains if ends_as_clause else is_named or has_domains
