"""Where compiled kernels are kept, and under which names."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import engines

APPLICATION = "minsat-portfolio"
DIGEST_BYTES = 32


def object_name(module: str, function: str, target: str) -> str:
    """A file name that changes with the target and with any source the entry may have used."""
    shared = Path(engines.__file__).parent
    own = Path(str(sys.modules[module].__file__)).parent
    package = Path(str(sys.modules[module.partition(".")[0]].__file__)).parent
    digest = hashlib.sha256(target.encode())
    for folder in dict.fromkeys(
        [shared, shared / "kernels", shared / "kernels/lowering", package, own]
    ):
        for source in sorted(folder.glob("*.py")):
            digest.update(source.read_bytes())
    return f"{module}.{function}-{digest.hexdigest()[:24]}.bin"


def folders() -> Iterator[Path]:
    """Candidate cache folders, best first."""
    for variable in ("MINSAT_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if chosen := os.environ.get(variable):
            yield Path(chosen) / APPLICATION
            break
    else:
        with suppress(RuntimeError):  # There may be no home at all.
            yield _user_cache() / APPLICATION
    with suppress(OSError):
        yield _private_temporary_folder()


def _user_cache() -> Path:
    if chosen := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(chosen)
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")


def _private_temporary_folder() -> Path:
    """We run what we find in the folder, so nobody else may be able to write there."""
    import tempfile

    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir()) / f"{APPLICATION}-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if user is not None and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(f"{folder} is not private")
    return folder


def writable_folder() -> Path | None:
    import tempfile

    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def fetch(name: str) -> bytes | None:
    """The stored object, unless it is missing or damaged."""
    for folder in folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if hashlib.sha256(stored[DIGEST_BYTES:]).digest() == stored[:DIGEST_BYTES]:
                return stored[DIGEST_BYTES:]
    return None


def keep(path: Path, code: bytes) -> None:
    """Store an object. A full disk only means compiling again next time."""
    from portfolio.files import replace_file

    with suppress(OSError):
        replace_file(path, hashlib.sha256(code).digest() + code)
