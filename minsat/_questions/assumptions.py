"""Assumptions as users write them: a name is in or true, and `-name` is out or false."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from minsat._basics.errors import InputError
from minsat._problems.answers import shown, spelled
from minsat._questions.choices import Choices
from minsat._questions.variables import FormulaChoices, ValueChoices

WORD = re.compile(r'-?"(?:[^"\\]|\\.)*+"|\S+')
Assumptions = str | Iterable[Any] | Mapping[Any, Any]


def parse_assumptions(
    assumptions: Assumptions | None, choices: Choices, role: str = "assumption"
) -> tuple[int, ...]:
    """They may contradict each other, which makes the problem infeasible."""
    words = [] if assumptions is None else list(_words(assumptions, choices))
    if words[-1:] == ["0"] and isinstance(choices, FormulaChoices) and isinstance(assumptions, str):
        words.pop()
    return tuple(dict.fromkeys(_literal(word, choices, role) for word in words))


def _words(assumptions: Assumptions, choices: Choices) -> Iterator[str]:
    if isinstance(assumptions, str):
        for word in WORD.findall(assumptions):
            yield from [word] if _readings(word, choices) else filter(None, word.split(","))
    elif isinstance(assumptions, Mapping):
        for name, value in assumptions.items():
            if isinstance(choices, ValueChoices):
                yield f"{name}={value}"
            else:
                yield "-" * (not value) + json.dumps(str(name))
    elif isinstance(assumptions, Iterable) and not isinstance(assumptions, bytes):
        for each in assumptions:
            is_pair = isinstance(each, tuple) and isinstance(choices, ValueChoices)
            yield "=".join(map(str, each)) if is_pair else str(each)
    else:
        raise InputError(f"assumptions are a list, a mapping or text, not {shown(assumptions)}")


def _readings(word: str, choices: Choices) -> list[int]:
    if quoted := re.fullmatch(r'(-?)(".*")', word):
        with suppress(ValueError):
            if choice := choices.find(json.loads(quoted[2])):
                return [-choice if quoted[1] else choice]
    denied = word[1:] if word[:1] in "-~" else word.replace("!=", "=") if "!=" in word else ""
    readings = [choices.find(word), -(choices.find(denied) or 0) if denied else 0]
    return list(filter(None, readings if any(readings) else [choices.find(word.removeprefix("+"))]))


def _literal(word: str, choices: Choices, role: str) -> int:
    readings = _readings(word, choices)
    if not readings:
        raise InputError(f"the {role} {shown(word)} names no {choices.kind} of the problem")
    if len(readings) > 1:
        name, other = json.dumps(word), json.dumps(word[1:])
        raise InputError(f"the {role} {shown(word)} may mean {name} or -{other}; write one so")
    return readings[0]


def stated(literal: int, choices: Choices) -> int | str:
    """As a result lists it, and as it is read back."""
    name = choices.name(abs(literal))
    word = "-" * (literal < 0) + str(name)
    if _readings(word, choices) != [literal] or spelled(name) != str(name):
        return "-" * (literal < 0) + json.dumps(str(name))
    return int(word) if isinstance(name, int) and re.fullmatch(r"0|-?[1-9]\d*", word) else word


def first_broken(cube: tuple[int, ...], solution: Any, choices: Choices) -> int | None:
    if not cube:
        return None
    literals = np.array(cube)
    broken = literals[choices.literals(solution)[np.abs(literals) - 1] != literals]
    return int(broken[0]) if len(broken) else None
