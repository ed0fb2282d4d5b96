"""What an install asks for on each platform."""

import os
import tomllib
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement
from packaging.tags import Tag
from packaging.version import Version

from hatch_build import installable
from tests.support.command import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
HOOK = PROJECT["tool"]["hatch"]["metadata"]["hooks"]["custom"]
REQUIREMENTS = {each.name: each for each in map(Requirement, reversed(HOOK["dependencies"]))}
"""By name, the first that is listed."""
BOTH = {"ortools", "mpi4py"}

SEEN_BY_MARKERS = [
    ("3.11", "linux", "x86_64", "cp311-manylinux_2_28_x86_64", BOTH),
    ("3.14", "linux", "aarch64", "cp314t-manylinux_2_28_aarch64", BOTH),
    ("3.14", "darwin", "arm64", "cp314-macosx_11_0_arm64", BOTH),
    ("3.12", "darwin", "x86_64", "cp312-macosx_10_15_x86_64", BOTH),
    ("3.13", "win32", "AMD64", "cp313-win_amd64", BOTH),
    ("3.15", "linux", "x86_64", "cp315-manylinux_2_28_x86_64", {"mpi4py"}),
    ("3.15", "win32", "AMD64", "cp315-win_amd64", {"mpi4py"}),
    ("3.13", "win32", "ARM64", "cp313-win_arm64", set()),
    ("3.12", "linux", "ppc64le", "cp312-manylinux_2_28_ppc64le", set()),
    ("3.12", "freebsd14", "amd64", "cp312-freebsd_14_amd64", set()),
]
HIDDEN_FROM_MARKERS = [
    ("3.12", "linux", "x86_64", "cp312-musllinux_1_2_x86_64", set()),
    ("3.12", "linux", "x86_64", "cp312-manylinux_2_17_x86_64", {"mpi4py"}),
    ("3.14", "darwin", "arm64", "cp314t-macosx_11_0_arm64", {"mpi4py"}),
    ("3.12", "win32", "AMD64", "cp312-win32", set()),
]


def optional_libraries(python, system, machine, built_on):
    environment = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    tags = [Tag("cp3", *built_on.split("-"))]
    kept = map(Requirement, installable(HOOK["dependencies"], HOOK["wheels"], tags, environment))
    names = {each.name for each in kept if not each.marker or each.marker.evaluate(environment)}
    assert names >= REQUIREMENTS.keys() - BOTH - {"filelock"}
    return names & BOTH


@pytest.mark.parametrize("platform", SEEN_BY_MARKERS + HIDDEN_FROM_MARKERS, ids=lambda row: row[3])
def test_an_install_from_source_asks_for_an_optional_library_just_where_it_has_a_wheel(platform):
    assert optional_libraries(*platform[:4]) == platform[4]


@pytest.mark.parametrize("platform", SEEN_BY_MARKERS, ids=lambda row: row[3])
def test_so_does_a_wheel_that_was_built_elsewhere(platform):
    assert optional_libraries(*platform[:3], SEEN_BY_MARKERS[0][3]) == platform[4]


def test_the_extras_allow_the_same_releases():
    for extra in ("cpsat", "mpi"):
        [requirement] = map(Requirement, PROJECT["project"]["optional-dependencies"][extra])
        assert requirement.specifier == REQUIREMENTS[requirement.name].specifier


@pytest.mark.skipif(not os.environ.get("CI"), reason="only CI is sure to have the newest releases")
@pytest.mark.parametrize("name", "highspy llvmlite numba ortools pindakaas python-sat".split())  # noqa: SIM905
def test_no_later_series_is_allowed_than_the_one_that_is_tested(name):
    tested = Version(version(name))
    later = f"{tested.major}.{tested.minor + 1}"
    if tested.dev is not None:
        later = f"{tested.base_version}.dev{tested.dev + 1}"
    assert not REQUIREMENTS[name].specifier.contains(later, prereleases=True)
