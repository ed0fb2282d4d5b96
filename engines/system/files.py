"""Writing a file so that a reader, or a kill at any moment, never sees half of it."""

from __future__ import annotations

import glob
import os
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

SHORTEST_PAUSE = 0.05
# The pause after a write in the background, as a multiple of the time it took.
PAUSE_FACTOR = 4
RENAME_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.5, 1.0)


def _draft_of(path: Path) -> Path:
    # Not `tempfile`: its files are private, and this one should follow the umask.
    return path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")


def remove_drafts(path: Path) -> None:
    """Clear away what killed writers left. Nobody else may be writing the file."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.{'[0-9a-f]' * 8}.tmp"):
        draft.unlink(missing_ok=True)


def check_replaceable(path: Path) -> None:
    """Raise the OSError that `replace_file` would meet in the folder. The file is not touched."""
    draft = _draft_of(path)
    draft.touch(exist_ok=False)
    draft.unlink()


def _rename(draft: Path, path: Path) -> None:
    """Windows refuses while a reader, or a virus scanner, has either file open."""
    for pause in RENAME_PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, path)
        time.sleep(pause)
    return os.replace(draft, path)


def replace_file(path: Path, content: bytes | Iterable[bytes], mode: int = 0o666) -> None:
    """The umask applies to `mode`."""
    draft = _draft_of(path)
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            stream.writelines([content] if isinstance(content, bytes) else content)
            stream.flush()
            os.fsync(stream.fileno())
        _rename(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(path: Path) -> None:
    """A new name survives a power cut only once its folder is synced. Windows cannot do that."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class WriteBehind:
    """Makes and writes a file's content on a thread, so a slow disk holds nothing up."""

    def __init__(self, path: Path, warn: Callable[[OSError], None]) -> None:
        self._path, self._warn = path, warn
        self._thread: threading.Thread | None = None
        self._free_at = 0.0

    def is_free(self) -> bool:
        is_writing = self._thread is not None and self._thread.is_alive()
        return not is_writing and time.monotonic() >= self._free_at

    def start(self, content: Callable[[], bytes]) -> None:
        self._thread = threading.Thread(target=self._write, args=[content], daemon=True)
        self._thread.start()

    def wait(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def _write(self, content: Callable[[], bytes]) -> None:
        began = time.monotonic()
        try:
            replace_file(self._path, content())
        except OSError as error:
            self._warn(error)
        ended = time.monotonic()
        self._free_at = ended + max(SHORTEST_PAUSE, PAUSE_FACTOR * (ended - began))
