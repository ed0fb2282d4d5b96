"""CPLEX's LP format, with what Gurobi, SCIP, HiGHS and GLPK add to it."""

from __future__ import annotations

import re

import numpy as np

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._formats.lp import tokens as kind
from minsat._formats.lp.numbers import INFINITY, Numbers
from minsat._formats.lp.program import OBJECTIVE, Places, Program, Rows, Terms, name_of
from minsat._formats.lp.sections import SENSES, sections_of
from minsat._formats.lp.statements import Parser
from minsat._formats.lp.tokens import LABEL, NAME, Tokens, shifted, tokens_of
from minsat._formats.text import NUMBER, quoted
from minsat._formats.words import LineError

ORDER = (*SENSES, "rows", "lazy rows", "cuts", "bounds", "integers", "binaries", "sets")
"""The sections that are read. Variables are numbered as they first appear in this order."""
GLPK_CONSTANT = re.compile(rb"\n\\\* constant term = (%s) \*\\" % NUMBER)
EXCLUSIVE_SET = re.compile(rb"l?(l):((?:l[-+]?n)*)")


def parse(content: bytes, numbers: Numbers, request: Request) -> Program:
    tokens = tokens_of(content, request)
    sections = _readable(sections_of(content, tokens))
    frees = [_take_frees(part) for name, part in sections if name == "bounds"]
    names, variables = _variables([part for name, part in sections if name != "sets"], tokens)
    parser, count = Parser(numbers, variables), len(names)
    constant = GLPK_CONSTANT.search(content)
    program = Program(
        names,
        np.zeros(count, object),
        np.full(count, INFINITY),
        np.zeros(count, bool),
        any(name == "max" for name, _ in sections),
        Terms.of([(OBJECTIVE, 0, 0, numbers[constant[1]] if constant else 0)]),
        parser.rows(tokens.at(slice(0))).rows,
        [],
    )
    for name, part in sections:
        request.check_cancelled()
        if name in SENSES:
            program.terms = Terms.joined(program.terms, parser.objective(part))
        elif name in ("rows", "lazy rows"):
            _add_rows(program, *parser.rows(part)[:2])
        elif name == "cuts":
            parser.rows(part)
            program.notes.append("its user cuts are left out, as they are no constraints")
        elif name == "bounds":
            _set_bounds(program, parser, part, frees.pop(0), variables)
        elif name == "sets":
            _add_sets(program, part)
        else:
            _declare(program, part, variables, name == "binaries")
    return program


def _readable(sections: list[tuple[str, Tokens]]) -> list[tuple[str, Tokens]]:
    objectives = [part for name, part in sections if name in SENSES]
    is_multiple = objectives and len(objectives[0].kinds) > 2 and _is_multiple(objectives[0])
    if len(objectives) > 1 or is_multiple:
        raise InputError("several objectives are not supported")
    filled = [(name, part) for name, part in sections if len(part.kinds) or name in SENSES]
    for name, part in filled:
        if name not in ORDER:
            raise LineError(part.lines[0], f"{name} are not supported")
    return sorted(filled, key=lambda section: ORDER.index(section[0]))


def _is_multiple(objective: Tokens) -> bool:
    return b"".join(map(objective.word, range(3))).lower().startswith(b"multi-objective")


def _take_frees(bounds: Tokens) -> Places:
    """Where the word `free` follows a name. From here on it counts as no name."""
    follows_name = (shifted(bounds.kinds, 1) == NAME) & (shifted(bounds.lines, 1) == bounds.lines)
    frees = np.flatnonzero(bounds.among([b"free"]) & follows_name)
    bounds.kinds[frees] = kind.OTHER
    return frees


def _variables(parts: list[Tokens], tokens: Tokens) -> tuple[list[str], Places]:
    """Their names, and the variable that each word of the vocabulary names."""
    words = np.concatenate([tokens.words[:0], *(part.words[part.kinds == NAME] for part in parts)])
    firsts = np.full(len(tokens.vocabulary), len(words))
    np.minimum.at(firsts, words, np.arange(len(words)))
    ordered = words[np.sort(firsts[firsts < len(words)])]
    variables = np.zeros(len(tokens.vocabulary), int)
    variables[ordered] = np.arange(len(ordered)) + 1
    return ["", *(name_of(tokens.vocabulary[word]) for word in ordered.tolist())], variables


def _add_rows(program: Program, terms: Terms, rows: Rows) -> None:
    terms = terms._replace(rows=terms.rows + len(program.rows.lines))
    program.terms = Terms.joined(program.terms, terms)
    program.rows = Rows._make(map(np.append, program.rows, rows))


def _set_bounds(
    program: Program, parser: Parser, part: Tokens, frees: Places, variables: Places
) -> None:
    free = variables[part.words[frees - 1]]
    program.lower[free], program.upper[free] = -INFINITY, INFINITY
    rest = part.at(np.delete(np.arange(len(part.kinds)), np.append(frees, frees - 1)))
    terms, rows, has_least, has_most = parser.rows(rest, are_bounds=True)
    is_bad = (np.bincount(terms.rows, minlength=len(rows.lines)) != 1) | (rows.conditions != 0)
    is_bad[terms.rows[(np.abs(terms.values) != 1) | (terms.seconds != 0)]] = True
    for line in rows.lines[is_bad][:1]:
        raise LineError(line, "a bound must be on one variable, with no coefficient")
    is_plain = terms.values == 1
    for bounds, own, other, has_own, has_other in (
        (program.lower, rows.least, rows.most, has_least, has_most),
        (program.upper, rows.most, rows.least, has_most, has_least),
    ):
        is_set = np.where(is_plain, has_own, has_other)
        bounds[terms.firsts[is_set]] = np.where(is_plain, own, -other)[is_set]


def _declare(program: Program, part: Tokens, variables: Places, are_binary: bool) -> None:
    for place in np.flatnonzero(part.kinds != NAME)[:1]:
        raise part.unexpected(place, "a variable's name")
    listed = variables[part.words]
    program.is_integer[listed] = True
    if are_binary:
        program.lower[listed] = np.maximum(program.lower[listed], 0)
        program.upper[listed] = np.minimum(program.upper[listed], 1)


def _add_sets(program: Program, part: Tokens) -> None:
    """Each is like `name: S1 :: x:1 y:2`."""
    known = {name: variable for variable, name in enumerate(program.names)}
    shape, place = part.kinds.tobytes(), 0
    while place < len(shape):
        found = EXCLUSIVE_SET.match(shape, place)
        if found is None or part.word(found.start(1)).upper() != b"S1":
            raise LineError(part.lines[place], "of SOS constraints, only type 1 is supported")
        words = [part.word(at) for at in range(*found.span(2)) if shape[at] == LABEL]
        for word in words:
            if name_of(word) not in known:
                raise LineError(part.lines[place], f"{quoted(word)} is not a binary variable")
        members = [known[name_of(word)] for word in words]
        program.exclusive_sets.append((int(part.lines[place]), members))
        place = found.end()
