"""The ways in which a run can end without an answer."""

from __future__ import annotations

import traceback
from pathlib import Path


class NoConfiguration(Exception):
    """Every configuration that could prove the optimum has declined."""


class MixedVersions(ValueError):
    """The ranks do not all run the same program."""


class InternalFailure(RuntimeError):
    """A fault of ours or of the machine, not of the input."""


def describe(error: BaseException) -> str:
    """One line that says what went wrong, and where."""
    lines = str(error).strip().splitlines()
    text = lines[0] if lines else ""
    if isinstance(error, InternalFailure):
        return text
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({Path(frames[-1].filename).name}:{frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {text}{place}"
