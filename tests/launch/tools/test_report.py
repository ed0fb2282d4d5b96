import json
import random
import shutil
import sys

import pytest
from playwright.sync_api import sync_playwright

from tests.support.command import ROOT, needed
from tests.support.results import large_result
from tests.support.tools import call, output_of, refusal, write_input

HOSTILE = "</title><img src=x onerror=alert(1)>$\\a{$&"
QUIET_CHROMIUM = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


def report_of(result, folder):
    path = folder / "result.json"
    path.write_text(result if isinstance(result, str) else json.dumps(result))
    assert output_of("report", path) == f"{folder / 'result.html'}\n"
    return folder / "result.html"


def solved(folder, path, *options):
    output_of(path, *options, "--json", folder / "result.json")
    return (folder / "result.json").read_text()


def test_in_chromium_pages_are_whole_and_silent_and_names_stay_text(tmp_path):
    chromium = needed("chromium")
    hostile = large_result(2, names=[HOSTILE[:40], "local"])
    hostile["stats"]["input"].update(name=HOSTILE + "\ud800\n", size=HOSTILE)
    hostile["solution"] = [HOSTILE, "é"]
    real = solved(tmp_path, ROOT / "examples/random.wcnf", "--config", "clique,local")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM).new_page()
        events = []
        page.on("request", lambda request: events.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: events.append(str(what)))

        def show(result, charts):
            path = report_of(result, tmp_path)
            events.clear()
            page.goto(path.as_uri())
            assert [event for event in events if not event.startswith("data:")] == [path.as_uri()]
            assert path.stat().st_size < 200_000
            assert page.locator("script, img").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            heights = [svg.bounding_box()["height"] for svg in page.locator("figure svg").all()]
            assert len(heights) == charts and 80 < min(heights) < max(heights) < 500

        show(real, charts=2)
        assert f"total weight {json.loads(real)['objective']}," in page.inner_text("#answer")
        assert set(page.locator("tbody th").all_inner_texts()) == {"clique", "local"}

        show(large_result(1000), charts=3)
        assert "A row is 16 neighbouring ranks" in page.inner_text("body")
        assert page.locator("tr", has_text="local").locator("td").nth(5).inner_text() == "85.0%"
        assert len(page.inner_text("#solution").split()) < 300

        show(hostile, charts=2)
        assert page.inner_text("h1") == HOSTILE + "\\ud800\\n"
        assert page.title().startswith(HOSTILE)
        assert page.inner_text("#solution") == f"{HOSTILE} é"
        assert HOSTILE[:40] in page.inner_text(".legend")
        assert HOSTILE[:40] in page.locator("tbody th").all_inner_texts()


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("h 1 0\nh -1 0\n", [], "No assignment satisfies all the hard clauses"),
        ("h 1 0\n3 1 0\n", [], "presolve settled the problem"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", ["--problem", "max-cut"], "The cut weighs 2"),
    ],
)
def test_every_ending_is_put_in_words(text, options, words, tmp_path):
    (tmp_path / "in").write_text(text)
    assert words in report_of(solved(tmp_path, tmp_path / "in", *options), tmp_path).read_text()


def test_a_result_with_nothing_in_it(tmp_path):
    page = report_of({"format_version": 1, "status": "unknown"}, tmp_path).read_text()
    assert "Stopped before the search began" in page and "<svg" not in page


def test_a_resumed_run_says_so(tmp_path):
    path, _ = write_input(tmp_path, "minsat")
    solved(tmp_path, path, "--checkpoint", tmp_path / "first", "--config=local", "--stop-at=1000")
    # This process keeps its lock on the first.
    result = solved(
        tmp_path, path, "--checkpoint", shutil.copy(tmp_path / "first", tmp_path / "next")
    )
    assert "Resumed after 1 earlier run" in report_of(result, tmp_path).read_text()


def test_the_first_release_s_result_keeps_its_digits(tmp_path):
    old = (ROOT / "tests/minsat/samples/result-version-1.json").read_text()
    page = report_of(old, tmp_path).read_text()
    assert "has the objective 9007199254740993.25" in page and "no timeline" in page


def test_close_huge_numbers_and_a_long_history_are_charted(tmp_path):
    result = large_result(2)
    result["stats"]["history"] = [
        {"seconds": i / 3, "objective": 2**62 + 20_000 - i, "bound": 2**62} for i in range(20_000)
    ]
    page = report_of(result, tmp_path).read_text()
    assert f"Add {2**62} to" in page and ">20,000<" in page and len(page) < 200_000


def test_damaged_results_get_a_page_or_one_line(tmp_path):
    rng, path, codes = random.Random(0), tmp_path / "result.json", set()
    for _ in range(40):
        result = large_result(2)
        holder, key = result, "stats"
        while holder[key] and isinstance(holder[key], dict | list) and rng.random() < 0.9:
            holder = holder[key]
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = rng.choice([None, "x", -1, 0, 1e29, 1e300, [], [1], {"a": 1}, True])
        path.write_text(json.dumps(result))
        code, _, err = call("report", path)
        assert (code, err.count("\n")) in ((0, 0), (2, 1)), err
        codes.add(code)
    assert codes == {0, 2}


def test_refusals(tmp_path, monkeypatch):
    path = tmp_path / "result.html"
    path.write_text(json.dumps(large_result(2)))
    assert "would overwrite the result" in refusal("report", path)
    assert "not a JSON result" in refusal("report", ROOT / "examples/guests.wcnf", "-o", "-")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "minsat-portfolio[report]" in refusal("report", path)
