"""A problem in memory that all the workers of a machine map, so that it is there only once.

The memory is a file with no name in any folder. Others open it through /proc, and it is gone with
the last process that holds it, however that ends. Without Linux, each worker gets a copy.
"""

from __future__ import annotations

import mmap
import os
import pickle
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..messages import Load

LEAST_SHARED_BYTES = 1 << 18
LEAST_ARRAY_BYTES = 1 << 12
ALIGNMENT = 64
SIZE = struct.Struct("<q")


def sharing_circle() -> str:
    """The same for processes that can open each other's parcels; empty if this one cannot."""
    with suppress(OSError):
        # The kernel gives this folder to root if a process is closed to its own user.
        if hasattr(os, "memfd_create") and os.stat("/proc/self/fd").st_uid == os.getuid():
            boot = Path("/proc/sys/kernel/random/boot_id").read_text()
            spaces = (os.readlink(f"/proc/self/ns/{kind}") for kind in ("pid", "user"))
            return " ".join([boot, *spaces, str(os.getuid()), str(os.getgid())])
    return ""


class Address(NamedTuple):
    path: str
    name: str

    def open(self) -> Load | None:
        """None if its owner has gone on to another problem, and the path means something else."""
        try:
            if self.name not in os.readlink(self.path):
                return None
            with open(self.path, "rb") as file:
                if self.name not in os.readlink(f"/proc/self/fd/{file.fileno()}"):
                    return None
                # A private mapping shares its pages too, and no worker can change another's.
                return _unpacked(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
        except FileNotFoundError:
            return None


class Parcel:
    """Blocks, each after its size: a pickle, then the large arrays that it refers to."""

    def __init__(self, size: int, is_wanted_by_others: bool) -> None:
        self.address: Address | None = None
        self._file = None
        if is_wanted_by_others and size >= LEAST_SHARED_BYTES and sharing_circle():
            name = f"minsat-{os.urandom(8).hex()}"
            with suppress(OSError):  # As under `ulimit -f`.
                self._file = file = os.fdopen(os.memfd_create(name), "r+b")
                file.truncate(size)
                self.memory = mmap.mmap(file.fileno(), size)
                self.address = Address(f"{os.path.realpath('/proc/self')}/fd/{file.fileno()}", name)
        if self.address is None:
            self.memory = mmap.mmap(-1, size)

    @staticmethod
    def of(load: Load, is_wanted_by_others: bool) -> Parcel:
        arrays: list[memoryview] = []

        def stays_within(array: pickle.PickleBuffer) -> bool:
            if not (is_small := array.raw().nbytes < LEAST_ARRAY_BYTES):
                arrays.append(array.raw())
            return is_small

        blocks = [memoryview(pickle.dumps(load, 5, buffer_callback=stays_within)), *arrays]
        parcel, at = Parcel(sum(_room(len(block)) for block in blocks), is_wanted_by_others), 0
        for block in blocks:
            SIZE.pack_into(parcel.memory, at, len(block))
            parcel.memory[at + ALIGNMENT : at + ALIGNMENT + len(block)] = block
            at += _room(len(block))
        return parcel

    def open(self) -> Load:
        return (self.address and self.address.open()) or _unpacked(self.memory)

    def close(self) -> None:
        """Those who have opened it keep it."""
        if self._file is not None:
            self._file.close()


def _room(size: int) -> int:
    return ALIGNMENT + size + -size % ALIGNMENT


def _blocks(memory: memoryview) -> Iterator[memoryview]:
    at = 0
    while at < len(memory):
        (size,) = SIZE.unpack_from(memory, at)
        yield memory[at + ALIGNMENT : at + ALIGNMENT + size]
        at += _room(size)


def _unpacked(memory: mmap.mmap) -> Load:
    pickled, *arrays = _blocks(memoryview(memory))
    load: Load = pickle.loads(pickled, buffers=arrays)
    return load
