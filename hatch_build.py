"""Leaves an optional library out of a build on a system that it has no wheel for.

The markers in pyproject.toml do so wherever they can, and hold for a wheel that is built elsewhere.
But no marker tells musl or an old glibc from a recent glibc, or a 32-bit or free-threaded Python
from a usual one. `pip install .` builds where it installs, so here we can ask.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging.requirements import Requirement
from packaging.tags import Tag, sys_tags


def installable(
    requirements: Sequence[str],
    wheels: Mapping[str, str],
    tags: Iterable[Tag],
    environment: dict[str, str] | None = None,
) -> list[str]:
    """`wheels` has a pattern for the tags of each optional library's wheels."""
    names = list(map(str, tags))

    def would_fail(requirement: Requirement) -> bool:
        pattern, marker = wheels.get(requirement.name), requirement.marker
        if pattern is None or (marker and not marker.evaluate(environment)):
            return False
        return not any(re.fullmatch(pattern, name) for name in names)

    return [text for text in requirements if not would_fail(Requirement(text))]


class Dependencies(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        config = self.config
        metadata["dependencies"] = installable(config["dependencies"], config["wheels"], sys_tags())
