"""Installed outside the checkout, with no MPI library."""

import shutil
import sys

import pytest

from tests.support.command import ROOT, checked_objective, run

FOLDERS = ["engines", "launch", "minsat", "portfolio", "slurm"]
PROJECT = [*FOLDERS, "pyproject.toml", "README.md", "LICENSE"]


def succeed(*words, **options):
    finished = run(words, timeout=600, env={"PYTHONHOME": None}, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    (folder / "source").mkdir()
    for name in PROJECT:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, folder / "source" / name)
    shutil.copy(ROOT / ".gitignore", folder / "source")
    git = ["git", "-C", folder / "source", "-c", "user.name=test", "-c", "user.email=test@invalid"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        succeed(*git, *step)
    succeed(sys.executable, "-m", "venv", folder / "venv")
    return folder


def test_a_wheel_and_a_git_url_each_install_a_working_solver(folder, warm):
    tools, example = folder / "venv/bin", ROOT / "examples/random.wcnf"
    outside = ["env", "-u", "PYTHONPATH", "MPI4PY_LIBMPI=no-such-library"]
    succeed(*outside, tools / "pip", "wheel", "--no-deps", "-w", folder, folder / "source")
    objectives = set()
    for origin in (*folder.glob("*.whl"), f"git+{(folder / 'source').as_uri()}"):
        succeed(*outside, tools / "pip", "install", "--no-compile", origin, cwd=folder)
        output = succeed(*outside, tools / "minsat-portfolio", example, "--workers", 2, cwd=folder)
        objectives.add(checked_objective(output, example))
        scripts = succeed(*outside, tools / "minsat-portfolio", "slurm", cwd=folder).split()
        assert [(folder / name).read_text() for name in scripts] == [
            path.read_text() for path in sorted((ROOT / "slurm").iterdir())
        ]
        shutil.rmtree(folder / "slurm")
        succeed(*outside, tools / "pip", "uninstall", "-y", "minsat-portfolio", cwd=folder)
    assert len(objectives) == 1
