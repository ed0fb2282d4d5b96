"""The format that `docs/checkpoints.md` describes. All of it is in the user's terms."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError
from minsat._basics.formula import Formula
from minsat._basics.weights import format_number
from minsat._engines.engine import Branch
from minsat._engines.problem import NO_SCORE, Problem
from minsat._portfolio.saved import SavedCover, SavedRace
from minsat._problems.translation import Layout, Translation
from minsat._results.result import EFFORT_FIELDS, OPTIONAL_FIELDS, Past

VERSION = 3
MAGIC = b"minsat-portfolio checkpoint "
FIRST_LINE = re.compile(re.escape(MAGIC) + rb"(\d{1,9}) sha256=([0-9a-f]{64})\n")

Document = dict[str, Any]


def fingerprint(formula: Formula) -> str:
    weights = formula._weights
    sizes = formula.nv, len(weights.units), weights.places
    digest = hashlib.sha256(" ".join(map(str, sizes)).encode() + b"\n")
    for numbers in (formula._starts, formula._literals, weights.units):
        digest.update(np.asarray(numbers).astype(f"<i{numbers.itemsize}", copy=False).data)
    return digest.hexdigest()


def seal(document: Document) -> bytes:
    body = json.dumps(document, separators=(",", ":")).encode() + b"\n"
    return MAGIC + f"{VERSION} sha256={hashlib.sha256(body).hexdigest()}\n".encode() + body


def unseal(content: bytes) -> Document:
    first = FIRST_LINE.match(content)
    if first is None:
        raise InputError("this is not a checkpoint, or its first line is damaged")
    version = int(first[1])
    if not 1 <= version <= VERSION:
        raise InputError(f"checkpoint format {version} needs a newer release")
    body = content[first.end() :]
    if hashlib.sha256(body).hexdigest() != first[2].decode():
        raise InputError("the checkpoint is damaged: its checksum does not match")
    with well_formed():
        document = dict(json.loads(body))
        return _from_format_1(document) if version == 1 else document


def _from_format_1(document: Document) -> Document:
    """Migrate a document. Its floating-point work may be wrong, and is dropped."""
    for part in document["parts"]:
        part["covers"] = [cover for cover in part["covers"] if not cover["floating_point"]]
    if "reduction" in document:
        document["reduction"]["rows_only"] = False
    return document


@contextmanager
def well_formed() -> Iterator[None]:
    """A checksum can be right for nonsense, if a file was written by something else."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError) as error:
        raise InputError(f"the checkpoint is damaged: {error}") from None


def _falsified(part: Problem, bound: int) -> int:
    """Convert a score to falsified weight, or back. Files hold the latter, as presolve keeps it."""
    return part.total_weight - bound if part.maxsat else bound


def encode(
    identity: str, translation: Translation, races: Sequence[SavedRace], past: Past
) -> Document:
    parts = translation.presolved.parts
    assignments = [
        np.zeros(part.variables, bool) if race.assignment is None else race.assignment
        for part, race in zip(parts, races, strict=True)
    ]
    history = [
        [entry["seconds"], *(number_text(entry[key]) for key in ("objective", "bound"))]
        for entry in past.history
    ]
    return {
        "fingerprint": identity,
        "maxsat": translation.maxsat,
        "values": (translation.values(assignments).view(np.uint8) + ord("0")).tobytes().decode(),
        "parts": list(map(_encode_part, parts, translation.part_variables(), races)),
        "past": {**past._asdict(), "history": history},
    }


def _encode_part(part: Problem, variables: NDArray[np.int64], race: SavedRace) -> Document:
    signed = np.column_stack([variables, -variables]).ravel().tolist()

    def encode_cover(cover: SavedCover) -> Document:
        cubes = [
            [[signed[literal] for literal in cube], _falsified(part, bound), share]
            for cube, bound, share in cover.cubes
        ]
        return {**cover._asdict(), "cubes": cubes}

    return {
        "variables": signed[::2],
        "has_solution": race.assignment is not None,
        "bound": _falsified(part, race.bound),
        "covers": list(map(encode_cover, race.covers)),
    }


def decode_layout(document: Document) -> Layout:
    values = np.frombuffer(document["values"].encode(), np.uint8) == ord("1")
    return Layout(values, [np.array(part["variables"], np.int64) for part in document["parts"]])


def decode_races(document: Document, layout: Layout, parts: Sequence[Problem]) -> list[SavedRace]:
    return [
        _decode_part(stored, part, variables, layout.values[variables - 1])
        for stored, part, variables in zip(document["parts"], parts, layout.parts, strict=True)
    ]


def _decode_part(
    stored: Document, part: Problem, variables: NDArray[np.int64], values: NDArray[np.bool_]
) -> SavedRace:
    if stored["has_solution"] and part.score(values) == NO_SCORE:
        raise ValueError("its solution breaks a hard clause")
    places = {variable: 2 * place for place, variable in enumerate(variables.tolist())}

    def decode_cover(cover: Document) -> SavedCover:
        cubes = [
            Branch(
                tuple(places[abs(literal)] + (literal < 0) for literal in literals),
                _falsified(part, int(bound)),
                float(share),
            )
            for literals, bound, share in cover["cubes"]
        ]
        flags = bool(cover["is_cut"]), bool(cover["floating_point"])
        return SavedCover(str(cover["configuration"]), *flags, cubes, list(cover["begun"]))

    covers = list(map(decode_cover, stored["covers"]))
    bound = _falsified(part, int(stored["bound"]))
    return SavedRace(values if stored["has_solution"] else None, bound, covers)


def decode_past(document: Document) -> Past:
    past = document["past"]
    history = [
        {
            "seconds": float(seconds),
            "objective": number_from_text(objective),
            "bound": number_from_text(bound),
        }
        for seconds, objective, bound in past["history"]
    ]
    # Formats 1 and 2 have no `last_search`.
    if last := past.get("last_search"):
        kept = (key for key in EFFORT_FIELDS if key in last or key not in OPTIONAL_FIELDS)
        last = {key: EFFORT_FIELDS[key](last[key]) for key in kept}
    return Past(int(past["runs"]), float(past["seconds"]), int(past["nodes"]), history, last)


def number_text(number: int | Decimal | None) -> str | None:
    return None if number is None else format_number(number)


def number_from_text(text: str | None) -> int | Decimal | None:
    if text is None:
        return None
    return Decimal(text) if "." in text else int(text)
