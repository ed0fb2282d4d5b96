import ast
import graphlib
import re
from importlib.util import resolve_name

import pytest

import minsat
from tests.support.command import ROOT

# From the bottom up. A folder imports only from itself and from those before it.
FOLDERS = """
    _engines _portfolio _basics _problems _generators _formats _questions _results _checkpoints
    _proofs _solving _explaining _report _api __init__ cpmpy _launch __main__
""".split()  # noqa: SIM905
PATHS = sorted(
    path
    for entry in (ROOT / "minsat").iterdir()
    for path in (entry.rglob("*.py") if entry.is_dir() else [entry] * (entry.suffix == ".py"))
)
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PATHS
}


def resolved(name, path):
    return resolve_name(name, ".".join(path.relative_to(ROOT).parts[:-1]))


def imports(path):
    """Lazy and type-only imports count, and so do modules that are loaded by name."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolved("." * node.level + (node.module or ""), path)
            inner = (f"{source}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else source for name in inner)
    for pattern in re.findall(r'import_module\(\s*f"(minsat\.[^"]+)"', path.read_text()):
        named = re.sub(r"\{.*?\}", r"[\\w.]+", pattern)
        yield from (name for name in MODULES if re.fullmatch(named, name) and MODULES[name] != path)


def folder_of(module):
    return FOLDERS.index(module.split(".")[1] if "." in module else "__init__")


def test_imports_point_down():
    for module, path in MODULES.items():
        for name in set(imports(path)) & MODULES.keys():
            assert folder_of(name) <= folder_of(module), (module, name)


def test_there_is_no_import_circle():
    graph = {module: set(imports(path)) & MODULES.keys() for module, path in MODULES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES) > 200


@pytest.mark.parametrize("folder", ["engines", "portfolio", "launch"])
def test_a_top_folder_is_imported_only_under_the_one_installed_name(folder):
    assert (ROOT / "minsat" / f"_{folder}").resolve() == (ROOT / folder).resolve()
    for path in [*PATHS, *ROOT.glob("bench/**/*.py"), *ROOT.glob("tests/**/*.py")]:
        assert folder not in {name.partition(".")[0] for name in imports(path)}, path


def test_engines_know_nothing_of_processes_and_clocks():
    """Only the kernel cache does. A proof's fragment syncs its folder."""
    forbidden = r"(mpi4py|multiprocessing|psutil|signal|subprocess|time)\b|.*\.(system|loader)\b"
    for module, path in MODULES.items():
        if re.match(r"minsat\._engines\.(?!kernels|system|proof\.fragment)", module):
            assert not [name for name in imports(path) if re.match(forbidden, name)], module


def test_kernels_import_only_in_the_way_that_the_cache_key_follows():
    for path in PATHS:
        if re.search(r"^@\w*kernel$", path.read_text(), re.M):
            named = re.findall(r"^from ((?:minsat)?\.[\w.]*) ", path.read_text(), re.M)
            followed = {resolved(name, path) for name in named}
            assert {name for name in imports(path) if name in MODULES} == followed, path


def test_kernels_give_every_slice_its_end():
    """Compiled code does not clip a slice, so an open one would run past the array."""
    for path in PATHS:
        for function in ast.walk(ast.parse(path.read_text())):
            marks = map(ast.unparse, getattr(function, "decorator_list", ()))
            if {"kernel", "entry_kernel", "inlined_kernel"}.intersection(marks):
                slices = [node for node in ast.walk(function) if isinstance(node, ast.Slice)]
                assert all(node.upper for node in slices), (path, function.name)


def test_no_simple_queue_is_read_with_a_timeout():
    """It may then wait for ever: see `InlineTransport`."""
    for path in PATHS:
        text = path.read_text()
        for name in re.findall(r"(\w+)\.get\(timeout=", text):
            assert not re.search(rf"\b{name}: SimpleQueue", text), path


def test_the_public_names_are_the_released_ones():
    functions = {"auction", "configs", "explain", "qubo", "read", "solutions", "solve"}
    functions |= {"independent_set", "max_clique", "max_cut", "vertex_cover"}
    assert (
        {"Formula", "InputError", "Model", "Reason", "Result", "Solver", *functions}
        == set(minsat.__all__)
        == set(dir(minsat))
    )
    assert all(getattr(minsat, name).__name__ == name for name in minsat.__all__)


def test_the_proof_state_stands_alone_and_the_scheduler_only_reads_it():
    below = {"errors", "exchange", "messages", "saved"}
    inner = (name for name in imports(MODULES["minsat._portfolio.proof_state"]) if "_port" in name)
    assert {name.rpartition(".")[2] for name in inner} == below
    changers = {"offer", "take_report", "take_clauses", "new_cover", "reopen", "resume", "release"}
    for module, path in MODULES.items():
        for node in ast.walk(ast.parse(path.read_text())) if ".scheduler" in module else ():
            if isinstance(node, ast.Attribute):
                owner = ast.unparse(node.value)
                assert node.attr not in changers, (module, node.attr)
                assert not owner.endswith("state") or node.attr not in ("cut", "discard"), module
                assert owner == "self" or not isinstance(node.ctx, ast.Store), (module, owner)
