"""A text as numbered words, so that each distinct word needs to be looked at only once."""

from __future__ import annotations

import numpy as np

from minsat._basics.request import Request
from minsat._engines.kernels.state import int32s
from minsat._formats.lp.program import Places
from minsat._formats.scanners.names import Lists, Names, run_lists
from minsat._formats.text import CHUNK_BYTES
from minsat._formats.words import scanner_for


def numbered_words(text: bytes, mark: bytes, request: Request) -> tuple[Places, list[bytes]]:
    """Each word's place in the list of distinct words. Word 0 is a line's end.

    The mark parts the words, and the text ends with a line.
    """
    lists, pieces, start = Lists(), [np.zeros(0, np.int32)], 0
    lists.names, lists.mark = Names(), ord(mark)
    run = scanner_for(run_lists, len(text), request)
    while start < len(text):
        request.check_cancelled()
        stop = text.index(b"\n", min(start + CHUNK_BYTES, len(text) - 1)) + 1
        lists.text, lists.numbers = memoryview(text)[start:stop], int32s(stop - start)
        lists.names.reserve(stop - start)
        pieces.append(np.array(lists.numbers[: run(lists)], np.int32))
        start = stop
    return np.concatenate(pieces), [b"\0", *lists.names.listed()]
