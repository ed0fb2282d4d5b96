"""Telling that the reader of our output has gone."""

from __future__ import annotations

import errno
import sys


def is_closed_pipe(error: BaseException) -> bool:
    """Windows reports it as an invalid argument. A bad file name, which is one too, is named."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)
