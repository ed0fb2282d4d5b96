import re

import minsat
from launch.arguments import solve_parser
from tests.support.command import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text()


def test_the_python_example_runs():
    (example,) = re.findall(r"```python\n(.*?)```", page("python.md"), re.S)
    names = {}
    exec(example, names)
    assert names["result"].status == "optimal"


def test_every_option_and_configuration_is_documented():
    options = set(re.findall(r"--[a-z-]+", solve_parser().format_help())) - {"--help"}
    assert options <= set(re.findall(r"--[a-z-]+", page("command.md")))
    assert set(minsat.configs()) <= set(re.findall(r"`([\w-]+)`", page("engines.md")))
