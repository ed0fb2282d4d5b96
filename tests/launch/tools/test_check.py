import gzip
import json
import random
import sys

import pytest

from minsat._problems.wording import PROBLEMS
from tests.support.command import ROOT, run, run_command
from tests.support.tools import KINDS, call, output_of, refusal, write_input

SAMPLES = ROOT / "tests/minsat/samples"
FORMULA = "h 1 2 0\nh -1 -3 0\n3 1 0\n5 2 0\n1 3 0\n"
RIGHT = {"status": "optimal", "objective": 3, "bound": 3, "solution": [1, -2, -3]}
NOTHING = {"objective": None, "bound": None, "solution": None}


@pytest.fixture
def check(tmp_path):
    def call_check(result, *options, formula=FORMULA):
        if isinstance(result, dict):
            result = json.dumps({"format_version": 1, **RIGHT, **result})
        (tmp_path / "in").write_text(formula)
        (tmp_path / "result").write_bytes(result.encode() if isinstance(result, str) else result)
        code, out, err = call("check", tmp_path / "in", tmp_path / "result", *options)
        assert err.count("\n") == (code == 2), err
        return code, out + err

    return call_check


def test_every_kind_of_problem_is_tested():
    assert KINDS.keys() == PROBLEMS.keys()


@pytest.mark.parametrize("kind", KINDS)
def test_our_own_results_are_right_with_no_options_and_wrong_once_changed(kind, tmp_path):
    (path, options), saved = write_input(tmp_path, kind), tmp_path / "saved"
    output = output_of(path, *options, "--json", saved)
    text = saved.read_text()
    result = json.loads(text)
    assert result["stats"]["input"]["problem"] == kind
    assert result["stats"]["input"]["format"] == PROBLEMS[kind].format
    for right in (text, output):
        saved.write_text(right)
        assert "checks the solution, not the proof" in output_of("check", path, saved)
    other = result["objective"] + 1
    beaten = result["objective"] + (-1 if PROBLEMS[kind].maximises else 1)
    for wrong in (
        f"{output}o {other}\n",
        json.dumps({**result, "objective": other, "bound": other}),
        json.dumps({**result, "status": "feasible", "bound": beaten}),
        *(json.dumps({**result, "solution": [x] * 2}) for x in (None, {}, [1], 1.5, "?", 10**30)),
    ):
        saved.write_text(wrong)
        code, out, err = call("check", path, saved)
        assert (code, err, out.splitlines()[-1][:6]) == (1, "", "wrong:"), wrong


def test_a_format_that_was_named_need_not_be_named_again(tmp_path):
    path, saved = tmp_path / "edges", tmp_path / "saved"
    path.write_text("1 2 0\n2 3 0\n")
    saved.write_text(output_of(path, "--format", "graph"))
    assert "clique is valid" in output_of("check", path, saved)


def test_names_survive_an_output_that_is_not_utf_8(tmp_path):
    path, saved = tmp_path / "edges", tmp_path / "saved"
    path.write_text("Zoë,b c\nb c,李\n李,Zoë\n", "utf-8")
    with saved.open("wb") as stream:
        run_command(path, "--workers", 1, env={"PYTHONIOENCODING": "cp1252"}, stdout=stream)
    assert "is valid and has size 3" in output_of("check", path, saved)


@pytest.mark.parametrize(
    ("result", "code", "words"),
    [
        ({}, 0, "total weight 3"),
        ({"status": "feasible", "bound": 1}, 0, "not the proof"),
        ({"solution": [-1, -2, -3]}, 1, "clause 1 (1 2) is hard"),
        ({"solution": [1, 2, 3]}, 1, "clause 2 (-1 -3) is hard"),
        ({"solution": [1, 2, -3]}, 1, "objective is 3, but the solution satisfies"),
        ({"solution": [1, -2]}, 1, "2 values for 3 variables"),
        ({"solution": None}, 1, "has no solution"),
        ({"objective": None}, 1, "has no objective"),
        ({"bound": None}, 1, "has no bound"),
        ({"bound": 2}, 1, "called optimal, but its bound is 2"),
        ({"status": "feasible", "bound": 4}, 1, "better than its bound"),
        ({"status": "unknown"}, 1, "its solution is given"),
        ({"status": "infeasible", **NOTHING, "bound": 0}, 1, "its bound is given"),
        ({"status": "infeasible", **NOTHING}, 0, "nothing to check"),
        ({"status": "unknown", **NOTHING, "bound": 0}, 0, "nothing to check"),
        ({"format_version": 2}, 2, "format 2"),
        ({"status": "good"}, 2, '"status"'),
        ({"objective": True}, 2, '"objective" is not a number'),
        ({"objective": float("nan")}, 2, "out of range"),
        ({"solution": "100"}, 2, '"solution" is not a list'),
        ({"stats": {"input": {"problem": "sudoku"}}}, 2, "no problem 'sudoku'"),
        ('{"format_version": 1, "status": "unknown", "bound": 1e999999999}', 2, '"bound"'),
        ('{"a":' * 100_000, 2, "nested too deeply"),
        ('{\n"format_version": ', 2, "result:2: this is not a JSON result"),
        ("o 8\no 3\ns OPTIMUM FOUND\nv 100\n", 0, "right"),
        ("o 3\r\ns SATISFIABLE\r\nv 10\r\nv 0\r\n".encode("utf-16"), 0, "right"),
        (gzip.compress(b"o 3\ns OPTIMUM FOUND\nv -3 1\nv -2 0\n", mtime=0), 0, "right"),
        ("s SATISFIABLE\nv 1 2 -3\n", 0, "total weight 8"),
        ("s UNSATISFIABLE\n", 0, "nothing to check"),
        ("o 3\ns UNSATISFIABLE\n", 1, "its objective is given"),
        ("o 3\ns OPTIMUM FOUND\n", 1, "has no solution"),
        ("o 3\ns OPTIMUM FOUND\nv 1 -1 -2\n", 1, "entry 2"),
        ("o 3\ns OPTIMUM FOUND\nv x1 x2\n", 1, "neither bits nor"),
        ("o 6\ns OPTIMUM FOUND\nv 100\n", 1, "give --maxsat"),
        ("o 3\n", 2, "with an s line"),
        ("", 2, "with an s line"),
        ("s UNKNOWN\ns UNKNOWN\n", 2, "2 s lines"),
        ("o inf\ns OPTIMUM FOUND\nv 100\n", 2, "not a number"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_verdicts(check, result, code, words):
    found, message = check(result)
    assert (found, words in message) == (code, True), message


def test_options_fill_in_for_a_result_and_cannot_contradict_it(check):
    assert check("o 6\ns OPTIMUM FOUND\nv 100\n", "--maxsat")[0] == 0
    assert check({"stats": {"input": {"problem": "minsat"}}}, "--maxsat")[0] == 1


def test_one_variable_as_a_literal_with_its_zero(check):
    assert check("o 2\ns OPTIMUM FOUND\nv 1 0\n", formula="h 1 0\n2 1 0\n")[0] == 0


def test_the_first_release_s_result_is_checked_to_the_last_digit(check):
    formula, text = ((SAMPLES / n).read_text() for n in ("decimal.wcnf", "result-version-1.json"))
    assert check(text, formula=formula)[0] == 0
    assert check(text.replace("993.25", "993.26"), formula=formula)[0] == 1


def test_a_missing_file_is_unreadable():
    assert "No such file" in refusal("check", "missing", SAMPLES / "result-version-1.json")
    assert "No such file" in refusal("check", SAMPLES / "decimal.wcnf", "missing")


def test_damaged_results_never_fail_internally(check):
    rng = random.Random(0)
    texts = [json.dumps({"format_version": 1, **RIGHT}), "o 3\ns OPTIMUM FOUND\nv 1 -2 -3 0\n"]
    for text in texts * 100:
        damaged = bytearray(text.encode())
        damaged[rng.randrange(len(damaged))] = rng.choice(b'0-e.["{ \n\xff')
        assert "internal failure" not in check(bytes(damaged))[1]


def test_no_engine_is_imported(tmp_path):
    calls = []
    for kind in KINDS:
        (folder := tmp_path / kind).mkdir()
        path, options = write_input(folder, kind)
        output_of(path, *options, "--json", folder / "result")
        calls.append(["check", str(path), str(folder / "result")])
    script = (
        "import json, sys; from minsat._launch.main import _run, parse\n"
        "assert not any(_run(parse(words), 0) for words in json.loads(sys.argv[1]))\n"
        "print(*sys.modules)"
    )
    done = run([sys.executable, "-c", script, json.dumps(calls)])
    assert done.returncode == 0, done.stderr
    modules = set(done.stdout.splitlines()[-1].split())
    # The readers are kernels too, and take the limit on weights from minsat._engines.problem.
    engines = {name.split(".")[2] for name in modules if name.startswith("minsat._engines.")}
    assert engines == {"kernels", "literals", "problem", "system"}
    assert not modules & {"minsat._problems.translation", "highspy", "pindakaas", "pysat"}
