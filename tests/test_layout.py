import ast
import re

import pytest

import minsat
from launch.warm import ENTRIES
from tests.support.command import ROOT

LAYERS = ["engines", "portfolio", "minsat", "launch"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def sources(layer):
    return sorted((ROOT / layer).rglob("*.py"))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    forbidden = set(LAYERS[LAYERS.index(layer) + 1 :])
    if layer == "engines":
        forbidden |= {"mpi4py", "multiprocessing", "psutil", "signal", "subprocess", "time"}
    for path in sources(layer):
        assert not {name.partition(".")[0] for name in imports(path)} & forbidden, path


def test_kernels_import_only_what_the_cache_key_covers():
    for path in sources("engines"):
        if "@kernel" in path.read_text():
            for name in imports(path):
                folder = ROOT.joinpath(*name.split(".")).parent
                allowed = (ROOT / "engines", ROOT / "engines/kernels", path.parent)
                assert not name.startswith("engines") or folder in allowed, (path, name)


def test_kernels_give_every_slice_its_end():
    """Compiled code does not clip a slice, so an open one would run past the array."""
    for path in (path for layer in LAYERS for path in sources(layer)):
        for function in ast.walk(ast.parse(path.read_text())):
            marks = map(ast.unparse, getattr(function, "decorator_list", ()))
            if {"kernel", "inlined_kernel"}.intersection(marks):
                slices = [node for node in ast.walk(function) if isinstance(node, ast.Slice)]
                assert all(node.upper for node in slices), (path, function.name)


def test_no_simple_queue_is_read_with_a_timeout():
    """It may then wait for ever: see `InlineTransport`."""
    for path in (path for layer in LAYERS for path in sources(layer)):
        text = path.read_text()
        for name in re.findall(r"(\w+)\.get\(timeout=", text):
            assert not re.search(rf"\b{name}: SimpleQueue", text), path


def test_warm_knows_every_entry_kernel():
    defined = {
        ".".join([*path.relative_to(ROOT).with_suffix("").parts, name])
        for layer in LAYERS
        for path in sources(layer)
        for name in re.findall(r"^def (run_\w+)\(\w+: \w+\) -> int", path.read_text(), re.M)
    }
    assert defined == set(ENTRIES)


def test_the_public_names_are_the_released_ones():
    functions = {"auction", "configs", "max_clique", "read", "solve"}
    assert (
        {"Formula", "InputError", "Result", *functions} == set(minsat.__all__) == set(dir(minsat))
    )
    assert all(getattr(minsat, name).__name__ == name for name in minsat.__all__)
