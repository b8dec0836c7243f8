"""Printing the book, and finding a browser on each system. The systems are imitated by folders."""

import pytest

pytest.importorskip("playwright")
import browser  # noqa: E402
import pdf  # noqa: E402
from bs4 import BeautifulSoup  # noqa: E402

PLACES = {
    "mac": "Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "windows": "Microsoft/Edge/Application/msedge.exe",
}


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The set of this machine's programs, empty at first."""
    programs = set()
    monkeypatch.setattr(browser.shutil, "which", lambda name: name if name in programs else None)
    monkeypatch.setattr(browser.Path, "home", lambda: tmp_path)
    monkeypatch.setenv("PROGRAMFILES(X86)", str(tmp_path))
    monkeypatch.delenv("QGLIB_BROWSER", raising=False)
    return programs


@pytest.mark.parametrize("system", PLACES)
def test_browser_is_found_off_the_path(installed, tmp_path, system):
    with pytest.raises(SystemExit, match="set QGLIB_BROWSER"):
        browser.find_browser()
    installed.add(str(tmp_path / PLACES[system]))
    assert {browser.find_browser()} == installed


def test_chosen_browser_comes_first_and_must_exist(installed, monkeypatch):
    installed.add("chromium")
    monkeypatch.setenv("QGLIB_BROWSER", "brave")
    with pytest.raises(SystemExit, match="brave, which is no program"):
        browser.find_browser()
    installed.add("brave")
    assert browser.find_browser() == "brave"


def test_the_pdf_takes_solutions_and_their_code_out_of_a_chapter_but_leaves_a_proof():
    text = BeautifulSoup(
        """<div id="one"><h1>Title</h1><section><details><summary>Proof</summary>the proof</details>
        <p>the question</p><details><summary>Solution</summary>the answer
        </details><div class="folded-solution">the code</div></section></div>""",
        "html.parser",
    ).div
    solutions = BeautifulSoup(pdf.take_solutions(text), "html.parser")
    assert solutions.get_text(" ", strip=True) == "Title Exercise, p. 000 the answer the code"
    assert text.get_text(" ", strip=True) == "Title Proof the proof the question Solution, p. 000"
    assert (text.a["href"], solutions.a["href"]) == (f"#{solutions.a['id']}", f"#{text.a['id']}")
