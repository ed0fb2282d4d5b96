"""From a file as somebody saved it to chunks of plain text: unpacked, UTF-8, with \\n line ends."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from decimal import Decimal
from itertools import chain
from typing import IO, Any

from minsat._basics import limits
from minsat._basics.errors import InputError, printable

Source = str | os.PathLike[str] | IO[Any]
Read = Callable[[int], bytes]

CHUNK_BYTES = 1 << 20
HEAD_BYTES = 64
SNIFFED_BYTES = 1 << 16
LONGEST_HELD_BACK = 4096

NUMBER = rb"[+-]?(?:\d{1,200}\.?\d{0,199}|\.\d{1,199})(?:[eE][+-]?\d{1,3})?"
CONTROL_BYTES = re.compile(rb"[\0-\x08\x0e-\x19\x1c-\x1f\x7f]")
is_number = re.compile(NUMBER).fullmatch

PACKERS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma", b"\x5d\0\0": "lzma", b"BZh": "bz2"}
UNSUPPORTED_PACKERS = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"([\t-~]\0){2}": "utf-16-le",
    rb"(\0[\t-~]){2}": "utf-16-be",
}


def source_name(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return printable(os.fspath(name)) if isinstance(name, str | os.PathLike) else "<stream>"


class Input:
    """A file that is read once, by `raw`, `chunks` or `blocks`. Their errors do not name it."""

    def __init__(self, source: Source) -> None:
        self.name = source_name(source)
        self._pieces = _unpacked(source)
        self._first = self.raw_head = b""
        self.look_further()

    def look_further(self) -> None:
        """Lengthen the head."""
        size = max(SNIFFED_BYTES, 4 * len(self.raw_head))
        first = bytearray(self._first)
        try:
            while len(first) < size and (piece := next(self._pieces, b"")):
                first += piece
        except InputError as error:
            raise self.error(0, error) from None
        self._first = bytes(first)
        self.raw_head = self._first[:size]
        self.head = _with_newlines(b"".join(_decoded(iter([self.raw_head]))))
        """The start of the text, for telling formats apart."""
        self.is_whole = len(self._first) < size
        """Whether the head is all of it."""

    def error(self, line: int, cause: object) -> InputError:
        """With line 0, about the file as a whole."""
        return InputError(f"{self.name}:{line}: {cause}" if line else f"{self.name}: {cause}")

    def raw(self) -> Iterator[bytes]:
        """Unpacked, and otherwise as it stands."""
        size, starts = 0, range(0, len(self._first), CHUNK_BYTES)
        for piece in chain((self._first[at : at + CHUNK_BYTES] for at in starts), self._pieces):
            size += len(piece)
            if size > limits.MAX_TEXT_BYTES:
                raise InputError(f"the text is past the limit of {limits.MAX_TEXT_BYTES >> 30} GiB")
            yield piece

    def chunks(self) -> Iterator[bytes]:
        """Each chunk ends a line, or at least a word, unless that is LONGEST_HELD_BACK long."""
        held_back = b""
        for piece in _decoded(self.raw()):
            text = held_back + piece
            end = _last_boundary(text)
            held_back = text[end:]
            yield _with_newlines(text[:end])
        yield _with_newlines(held_back)

    def blocks(self) -> Iterator[bytes]:
        """Chunks of whole lines, each with its end."""
        return whole_lines(self.chunks())

    def head_lines(self) -> bytes:
        """The head, without a line that it cuts short."""
        return self.head if self.is_whole else self.head[: self.head.rfind(b"\n") + 1]


def whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    unfinished = bytearray()
    for chunk in chunks:
        end = chunk.rfind(b"\n") + 1
        if end:
            yield b"".join((unfinished, chunk[:end]))
            unfinished.clear()
        unfinished += chunk[end:]
        if len(unfinished) > limits.MAX_FILLER_BYTES:
            raise InputError(f"a line is longer than {limits.MAX_FILLER_BYTES >> 20} MiB")
    if unfinished:
        yield bytes(unfinished) + b"\n"


def with_plain_blanks(block: bytes) -> bytes:
    """Between the digits of one number, a no-break space is left for the reader to refuse."""
    if not block.isascii():
        block = re.sub(rb"(?m)^\xef\xbb\xbf|(?<!\d)\xc2\xa0|\xc2\xa0(?!\d{3}(?!\d))", b" ", block)
    return block.replace(b"\x1a", b" ")


def is_within(word: bytes, lowest: int, highest: int) -> bool:
    return word.isdigit() and len(word) < 19 and lowest <= int(word) <= highest


def parse_number(word: bytes) -> int | Decimal:
    """Of a word that NUMBER matches."""
    return int(word) if word.lstrip(b"+-").isdigit() else Decimal(word.decode())


def quoted(word: bytes) -> str:
    return f"'{printable(word[:40].decode(errors='replace'))}{'...' * (len(word) > 40)}'"


def _last_boundary(text: bytes) -> int:
    # A final CR stays behind, as its LF may be in the next piece.
    start, stop = max(0, len(text) - LONGEST_HELD_BACK), len(text) - text.endswith(b"\r")
    is_long = start > 0
    for separator in (b"\n", b"\r", b" ", b"\t") if is_long else (b"\n", b"\r"):
        if (found := text.rfind(separator, start, stop)) >= 0:
            return found + 1
    return stop if is_long else 0


def _with_newlines(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


class _Rewound(io.RawIOBase):
    """A stream whose head has been looked at. Standard input cannot seek."""

    def __init__(self, stream: IO[Any]) -> None:
        self._stream = stream
        self.head = b""
        while len(self.head) < HEAD_BYTES and (more := self._more(HEAD_BYTES)):
            self.head += more

    def _more(self, size: int) -> bytes:
        data = self._stream.read(size)
        return (
            data.encode(errors="replace").removeprefix(codecs.BOM_UTF8)
            if isinstance(data, str)
            else data
        )

    def read(self, size: int = -1) -> bytes:
        if not self.head:
            return self._more(size)
        data, self.head = self.head[:size], self.head[size:]
        return data


def _unpacked(source: Source) -> Iterator[bytes]:
    damage: tuple[type[Exception], ...] = (OSError, UnicodeError, zlib.error)
    try:
        with ExitStack() as stack:
            is_path = isinstance(source, str | os.PathLike)
            stream: Any = _Rewound(stack.enter_context(open(source, "rb")) if is_path else source)  # type: ignore[arg-type]
            for magic, name in UNSUPPORTED_PACKERS.items():
                if stream.head.startswith(magic):
                    raise InputError(
                        f"this is a {name} archive: unpack it, or use gzip, xz or bzip2"
                    )
            for magic, name in PACKERS.items():
                if stream.head.startswith(magic):
                    packer = importlib.import_module(name)
                    damage += (getattr(packer, "LZMAError", zlib.error),)
                    stream = _Rewound(stack.enter_context(packer.open(stream)))
                    break
            while piece := stream.read(CHUNK_BYTES):
                yield piece
    except EOFError:
        raise InputError("the compressed file is cut off") from None
    except damage as error:
        cause = getattr(error, "strerror", None)
        raise InputError(cause or f"the file is damaged ({error})") from None


def _decoded(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Only wide encodings need decoding: in all others the clauses are ASCII."""
    head = next(pieces, b"")
    encoding = next((name for mark, name in WIDE_ENCODINGS.items() if re.match(mark, head)), None)
    if encoding is None:
        yield head.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    yield decoder.decode(head).encode()
    for piece in pieces:
        yield decoder.decode(piece).encode()
    yield decoder.decode(b"", final=True).encode()
