"""Installed outside the checkout."""

import shutil
import sys
from functools import partial
from zipfile import ZipFile

import pytest

from tests.support.command import ROOT, checked_objective, mpirun, run

FOLDERS = ["engines", "launch", "minsat", "portfolio", "slurm"]
PROJECT = [*FOLDERS, "hatch_build.py", "pyproject.toml", "README.md", "LICENSE"]


def succeed(*words, **options):
    finished = run(words, timeout=600, env={"PYTHONHOME": None}, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    (folder / "source").mkdir()
    for name in PROJECT:
        copy = partial(shutil.copytree, symlinks=True) if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, folder / "source" / name)
    shutil.copy(ROOT / ".gitignore", folder / "source")
    git = ["git", "-C", folder / "source", "-c", "user.name=test", "-c", "user.email=test@invalid"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        succeed(*git, *step)
    succeed("git", "clone", "--config", "core.symlinks=false", folder / "source", folder / "flat")
    succeed(sys.executable, "-m", "venv", folder / "venv")
    return folder


SCRIPT = """
import sys, engines, launch, minsat, portfolio
assert engines.MINE and launch.MINE and portfolio.MINE
options = {"workers": 2}
if sys.argv[2:]:
    from mpi4py import MPI
    options = {"comm": MPI.COMM_WORLD}
result = minsat.solve(minsat.read(sys.argv[1]), **options)
assert (result.status, result.stats["workers"]) == ("optimal", 2)
"""


def check_beside_namesakes(folder, example):
    """The user has modules that are named like our top folders."""
    (own := folder / "own").mkdir(exist_ok=True)
    for name in ("engines", "launch", "portfolio"):
        (own / f"{name}.py").write_text("MINE = True")
    (own / "script.py").write_text(SCRIPT)
    python = ["env", f"PYTHONPATH={own}", folder / "venv/bin/python"]
    for launcher, flags in (([], ["--workers", 2]), (mpirun("openmpi", 2), [])):
        succeed(*launcher, *python, "script.py", example, *["mpi"] * bool(launcher), cwd=own)
        output = succeed(*launcher, *python, "-m", "minsat", example, *flags, cwd=own)
        assert checked_objective(output, example) and " on 2 workers" in output


def test_a_wheel_a_git_url_and_a_checkout_without_links_each_install_a_working_solver(folder, warm):
    tools, example = folder / "venv/bin", ROOT / "examples/random.wcnf"
    outside = ["env", "-u", "PYTHONPATH", "MPI4PY_LIBMPI=no-such-library"]
    succeed(*outside, tools / "pip", "wheel", "--no-deps", "-w", folder, folder / "source")
    (wheel,) = folder.glob("*.whl")
    tops = {name.partition("/")[0] for name in ZipFile(wheel).namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"minsat"}
    assert (folder / "flat/minsat/_engines").is_file()
    objectives = set()
    for origin in (wheel, f"git+{(folder / 'source').as_uri()}", folder / "flat"):
        succeed(*outside, tools / "pip", "install", "--no-compile", origin, cwd=folder)
        output = succeed(*outside, tools / "minsat-portfolio", example, "--workers", 2, cwd=folder)
        objectives.add(checked_objective(output, example))
        scripts = succeed(*outside, tools / "minsat-portfolio", "slurm", cwd=folder).split()
        assert [(folder / name).read_text() for name in scripts] == [
            path.read_text() for path in sorted((ROOT / "slurm").iterdir())
        ]
        shutil.rmtree(folder / "slurm")
        check_beside_namesakes(folder, example)
        succeed(*outside, tools / "pip", "uninstall", "-y", "minsat-portfolio", cwd=folder)
    assert len(objectives) == 1
