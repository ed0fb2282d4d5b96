"""The statements of OPB and WBO. Each becomes a row: a constraint, an objective or a top cost."""

from __future__ import annotations

from minsat._basics.weights import HARD
from minsat._engines.kernels.state import Int8s, Int32s, Int64s, State, entry_kernel, kernel
from minsat._formats.scanners.names import Names, number_of
from minsat._formats.scanners.tokens import (
    CLOSE,
    HEADING,
    LABEL,
    MARK,
    NAME,
    NUMBER,
    ODD_NUMBER,
    OPEN,
    RELATION,
    SEMICOLON,
    SIGN,
    SOFT,
    STAR,
    TILDE,
    Token,
    take_token,
)
from minsat._formats.scanners.words import MINUS, NEWLINE, PLUS, is_blank

DONE, ODD, UNEXPECTED, PRODUCT = range(4)
# What the parser expects next.
STATEMENT, TERM, COEFFICIENT, STAR_OR_LITERAL, LITERAL, VARIABLE = range(6)
SIGNED_RIGHT, RIGHT, END, WEIGHT, WEIGHT_END, TOP = range(6, 12)
CONSTRAINT = -1
NO_TOP = -1


class Parser(State):
    token: Token
    names: Names
    position: int
    line: int
    has_judged: bool  # Python has made a NUMBER of the odd token
    is_line_start: bool
    expects: int
    follows_name: bool
    is_negated: bool
    factor: int
    omits_semicolons: bool
    # The open statement.
    kind: int
    weight: int
    first_line: int
    # Where an objective's later lines begin, in case it turns out to have no semicolon.
    breaks: int
    break_line: int
    break_term: int
    # The output. The counts start anew whenever Python has taken it; `terms` does not.
    terms: int
    term_count: int
    coefficients: Int64s
    literals: Int32s
    row_count: int
    ends: Int64s
    kinds: Int8s
    rights: Int64s
    weights: Int64s
    lines: Int32s


@kernel
def _is_mark(token: Token, mark: int) -> bool:
    return token.kind == MARK and token.value == mark


@kernel
def _close_row(parser: Parser, end: int, right: int) -> None:
    row = parser.row_count
    parser.ends[row], parser.kinds[row], parser.rights[row] = end, parser.kind, right
    parser.weights[row], parser.lines[row] = parser.weight, parser.first_line
    parser.row_count += 1


@kernel
def _add_term(parser: Parser, literal: int) -> None:
    """A constant has the literal 0."""
    parser.literals[parser.term_count] = literal
    parser.coefficients[parser.term_count] = parser.factor
    parser.term_count += 1
    parser.terms += 1
    parser.expects, parser.follows_name = TERM, True


@kernel
def _ends_constant(token: Token) -> bool:
    first = token.text[token.start]
    return first == PLUS or first == MINUS or first == SEMICOLON or token.kind == RELATION


@kernel
def _take_in_term(parser: Parser, token: Token) -> int:
    """The parts of a term may each be left out, but stand in the order of their states."""
    expects = parser.expects
    if expects == TERM:
        parser.factor, parser.is_negated, parser.follows_name = 1, False, False
    if token.kind == SIGN and expects == TERM:
        parser.factor, parser.expects = token.value, COEFFICIENT
    elif token.kind == NUMBER and expects <= COEFFICIENT:
        parser.factor, parser.expects = parser.factor * token.value, STAR_OR_LITERAL
    elif _is_mark(token, STAR) and expects == STAR_OR_LITERAL:
        parser.expects = LITERAL
    elif _is_mark(token, TILDE) and expects <= LITERAL:
        parser.is_negated, parser.expects = True, VARIABLE
    elif token.kind == NAME:
        variable = number_of(parser.names, token.text[token.start : token.end])
        _add_term(parser, -variable if parser.is_negated else variable)
    else:
        return UNEXPECTED
    return DONE


@kernel
def _starts_factor(token: Token) -> bool:
    return token.kind == NAME or _is_mark(token, TILDE) or _is_mark(token, STAR)


@kernel
def _take_in_sum(parser: Parser, token: Token) -> int:
    if parser.follows_name and _starts_factor(token):
        return PRODUCT
    if parser.kind == CONSTRAINT and token.kind == RELATION:
        parser.kind, parser.factor, parser.expects = token.value, 1, SIGNED_RIGHT
    elif parser.kind != CONSTRAINT and _is_mark(token, SEMICOLON):
        _close_row(parser, parser.terms, 0)
        parser.expects, parser.omits_semicolons = STATEMENT, False
    else:
        return _take_in_term(parser, token)
    return DONE


@kernel
def _end_objective_at_line(parser: Parser, token: Token) -> None:
    """Without a semicolon, only what follows can tell that an objective has ended."""
    if parser.is_line_start and parser.follows_name:
        parser.breaks += 1
        parser.break_line, parser.break_term = parser.line, parser.terms
        if token.kind == LABEL or _starts_factor(token):
            _close_row(parser, parser.terms, 0)
            parser.expects, parser.omits_semicolons = STATEMENT, True
    elif token.kind == RELATION and parser.breaks == 1:
        _close_row(parser, parser.break_term, 0)
        parser.kind, parser.first_line = CONSTRAINT, parser.break_line
        parser.omits_semicolons = True


@kernel
def _begin(parser: Parser, token: Token) -> int:
    parser.kind, parser.weight, parser.first_line = CONSTRAINT, HARD, parser.line
    parser.expects, parser.follows_name, parser.breaks = TERM, False, 0
    if token.kind == HEADING:
        parser.kind, parser.expects = token.value, TOP if token.value == SOFT else TERM
    elif _is_mark(token, OPEN):
        parser.expects = WEIGHT
    elif token.kind == LABEL:
        parser.expects = STATEMENT
    else:
        return _take_in_sum(parser, token)
    return DONE


@kernel
def _take_outside_sum(parser: Parser, token: Token) -> int:
    expects, is_number = parser.expects, token.kind == NUMBER
    if expects == SIGNED_RIGHT and token.kind == SIGN:
        parser.factor, parser.expects = token.value, RIGHT
    elif is_number and (expects <= RIGHT or (expects == TOP and token.value >= 0)):
        _close_row(parser, parser.terms, token.value * (1 if expects == TOP else parser.factor))
        parser.expects = END
    elif (expects == END or expects == TOP) and _is_mark(token, SEMICOLON):
        if expects == TOP:
            _close_row(parser, parser.terms, NO_TOP)
        parser.expects, parser.omits_semicolons = STATEMENT, False
    elif expects == WEIGHT and is_number and token.value >= 0:
        parser.weight, parser.expects = token.value, WEIGHT_END
    elif expects == WEIGHT_END and _is_mark(token, CLOSE):
        parser.expects = TERM
    else:
        return UNEXPECTED
    return DONE


@kernel
def _take(parser: Parser, token: Token) -> int:
    if parser.expects == END and parser.is_line_start and not _is_mark(token, SEMICOLON):
        parser.expects, parser.omits_semicolons = STATEMENT, True
    if parser.expects == STAR_OR_LITERAL and _ends_constant(token):
        _add_term(parser, 0)
    if parser.expects == TERM and parser.kind != CONSTRAINT:
        _end_objective_at_line(parser, token)
    if parser.expects == STATEMENT:
        return _begin(parser, token)
    if parser.expects == TERM:
        return _take_in_sum(parser, token)
    if parser.expects <= VARIABLE:
        return _take_in_term(parser, token)
    return _take_outside_sum(parser, token)


@entry_kernel
def run_parser(parser: Parser) -> int:
    """Go on from `position`, to the text's end or to the token that a fault is about."""
    token, text = parser.token, parser.token.text
    while parser.position < len(text):
        byte = text[parser.position]
        if byte == NEWLINE:
            parser.line += 1
            parser.is_line_start = True
        if is_blank(byte):
            parser.position += 1
        elif byte == STAR and (parser.is_line_start or parser.expects == STATEMENT):
            while text[parser.position] != NEWLINE:
                parser.position += 1
        else:
            if not parser.has_judged:
                take_token(token, parser.position)
            fault = ODD if token.kind == ODD_NUMBER else _take(parser, token)
            if fault != DONE:
                return fault
            parser.position, parser.has_judged, parser.is_line_start = token.end, False, False
    return DONE
