"""A list that announces each edit before making it, and has what is put into it checked."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Self, SupportsIndex


class Watcher(NamedTuple):
    owner: object
    admit: Callable[[Iterable[Any]], list[Any]]
    """Called before each edit with the new items, if any. It returns them, or refuses the edit."""
    outer: object = None
    """The list around a nested one, which must live as long as an edit can reach it."""


def _announced(method: Callable[..., Any]) -> Any:
    def edit(self: Watched, *arguments: Any, **keywords: Any) -> Any:
        self.watcher.admit(())
        return method(self, *arguments, **keywords)

    return edit


class Watched(list[Any]):
    __slots__ = ("__weakref__", "watcher")
    watcher: Watcher

    def append(self, item: Any) -> None:
        self.extend([item])

    def extend(self, items: Iterable[Any]) -> None:
        super().extend(self.watcher.admit(items))

    def insert(self, place: SupportsIndex, item: Any) -> None:
        self[place:place] = [item]

    def __iadd__(self, items: Iterable[Any]) -> Self:  # type: ignore[misc]
        self.extend(items)
        return self

    def __setitem__(self, place: Any, new: Any) -> None:
        if not isinstance(place, slice):
            first = range(len(self))[place]
            place, new = slice(first, first + 1), [new]
        super().__setitem__(place, self.watcher.admit(new))

    __delitem__ = _announced(list.__delitem__)
    __imul__ = _announced(list.__imul__)
    clear = _announced(list.clear)
    pop = _announced(list.pop)
    remove = _announced(list.remove)
    reverse = _announced(list.reverse)
    sort = _announced(list.sort)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        """Copies and pickles are plain lists."""
        return list, (), None, iter(self)
