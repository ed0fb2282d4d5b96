import re
import shlex
import shutil

from minsat._launch.arguments import TOOLS, command_parser
from tests.support.command import ROOT
from tests.support.tools import output_of

PAGE = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("tools", "experiments"))


def test_the_examples_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line) for line in re.findall(r"^minsat-portfolio (.*)", PAGE, re.M)]
    assert set(TOOLS) <= {words[0] for words in commands}
    for words in (each for each in commands if each[0] != "instance.wcnf"):
        output_of(*words)
    assert (tmp_path / "result.html").exists()


def test_every_option_is_documented():
    parsers = [command_parser(name) for name in TOOLS]
    parsers += command_parser("generate")._subparsers._group_actions[0].choices.values()
    options = {o for parser in parsers for o in re.findall(r"--[a-z-]+", parser.format_usage())}
    assert options <= set(re.findall(r"--[a-z-]+", PAGE))
