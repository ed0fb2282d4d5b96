"""Writing a file so that a reader, or a kill at any moment, never sees half of it."""

from __future__ import annotations

import os
from pathlib import Path


def _draft_of(path: Path) -> Path:
    # Not `tempfile`: its files are private, and this one should follow the umask.
    return path.with_name(f".{path.name[:50]}.{os.urandom(6).hex()}.tmp")


def check_replaceable(path: Path) -> None:
    """Raise the OSError that `replace_file` would meet in the folder. The file is not touched."""
    draft = _draft_of(path)
    draft.touch(exist_ok=False)
    draft.unlink()


def replace_file(path: Path, content: bytes) -> None:
    draft = _draft_of(path)
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
