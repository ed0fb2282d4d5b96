"""The machine that kernels are compiled for, and the name of the symbol that they export."""

from __future__ import annotations

import os
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm

ENTRY_SYMBOL = "kernel_entry"


@cache
def _cpu() -> tuple[str, str]:
    """The CPU's name and features; numba's variables for overriding them hold here too."""
    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot list them on every platform.
            features = ""
    return name, features


@cache
def describe_target() -> str:
    """All that machine code depends on, apart from its source."""
    checked = os.environ.get("NUMBA_BOUNDSCHECK", "0")
    return " ".join([llvmlite.__version__, llvm.get_process_triple(), *_cpu(), checked])


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    name, features = _cpu()
    # LLVM's JIT linker needs these relocation models; numba chooses the same.
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        cpu=name, features=features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
