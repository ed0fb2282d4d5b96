"""Telling a file's format from its content."""

from __future__ import annotations

from minsat._formats.text import Input


def detect(text: Input) -> str:
    return "wcnf"
