"""What Windows does differently, played as its documentation describes it."""

import errno
import os
import sys

import pytest

from minsat._basics.pipes import is_closed_pipe
from minsat._engines.system import files
from tests.support.command import run


@pytest.mark.parametrize(("refusals", "content"), [(2, b"new"), (99, b"old")])
def test_a_file_is_replaced_once_its_reader_lets_go(refusals, content, tmp_path, monkeypatch):
    real_replace, attempts = os.replace, []

    def replace(draft, path):
        attempts.append(path)
        if len(attempts) <= refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        real_replace(draft, path)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(files, "RENAME_PAUSES", [0] * 5)
    (path := tmp_path / "result").write_bytes(b"old")
    if content == b"old":
        with pytest.raises(PermissionError):
            files.replace_file(path, b"new")
    else:
        files.replace_file(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [content]


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_an_invalid_argument_is_a_closed_pipe_there_alone(platform, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert is_closed_pipe(BrokenPipeError())
    assert is_closed_pipe(OSError(errno.EINVAL, "Invalid argument")) == (platform == "win32")
    assert not is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "what?.wcnf"))


def test_a_child_does_not_read_its_parent_through_standard_input():
    script = """
import os
from minsat._engines.system.children import parent_streams
from_parent, to_parent = parent_streams()
to_parent.write(os.read(0, 9) + b"|" + from_parent.read())
to_parent.flush()
"""
    words = ["sh", "-c", 'printf orders | "$@"', "sh", sys.executable, "-c", script]
    assert run(words).stdout == "|orders"
