"""Imitations of what macOS, Windows and ARM do differently."""

import json
import re
import subprocess
import sys

import pytest
import small_book

ROOT = small_book.ROOT

MAC_WITH_TEN_CORES = """
import os, pathlib, resource, threading, execution, forking, nbformat, warm_up
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
os.cpu_count = lambda: 10
forking.SAFE = False
warm_up.main = lambda: None
new = lambda: nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("pass")])
def open_after(chapters):
    assert not execution.execute({pathlib.Path(str(i)): new() for i in range(chapters)})
    return len(os.listdir("/dev/fd"))
started, all_started = [], threading.Event()
def wait_for_the_others(**cell):
    started.append(cell)
    if len(started) >= min(10, execution.MOST_KERNELS):
        all_started.set()
    assert all_started.wait(60), "the other kernels did not start"
before = open_after(1)
execution._require_quiet = wait_for_the_others  # so that all hold their files at the same time
assert open_after(10) == before, "a chapter leaves files open"
"""

# matplotlib gives its notice from a timer, if the scan of the fonts is not over by then.
SLOW_FONT_SCAN = """
import threading
start = threading.Timer.start
def at_once(timer):
    if timer.function.__module__ == "matplotlib.font_manager":
        timer.function()
    start(timer)
threading.Timer.start = at_once
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_the_kernels_of_ten_cores_fit_into_256_open_files():
    command = [sys.executable, "-c", MAC_WITH_TEN_CORES]
    run = subprocess.run(command, cwd=ROOT / "tools", capture_output=True, text=True, timeout=600)
    assert run.returncode == 0 and "open files" not in run.stderr, run.stdout + run.stderr


def test_a_first_build_on_a_foreign_machine(tmp_path, monkeypatch):
    """It scans fonts slowly, prints in cp1252, has a foreign kernel registered, and no PATH."""
    folder = tmp_path / "τ project"
    small_book.write(folder, "import matplotlib.pyplot as plt\nprint('τ =', 1 / 2)")
    (tmp_path / "sitecustomize.py").write_text(SLOW_FONT_SCAN, "utf-8")
    (tmp_path / "kernels/python3").mkdir(parents=True)
    other = {"argv": ["another-python"], "display_name": "another", "language": "python"}
    (tmp_path / "kernels/python3/kernel.json").write_text(json.dumps(other), "utf-8")
    for name in "PYTHONPATH", "MPLCONFIGDIR", "JUPYTER_PATH", "PATH":
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    run = small_book.run(folder, "book")
    assert run.returncode == 0, run.stdout + run.stderr
    assert "building the font cache" in run.stderr, "the imitation no longer gives the notice"
    page = (folder / "_build/html/book/only.html").read_text("utf-8")
    assert "τ = 0.5" in page
    assert "font cache" not in page


@small_book.needs_git
def test_a_checkout_for_windows_keeps_its_line_ends(tmp_path):
    files = {".ci/run": b"a\nb\n", "Makefile": b"a\nb\n", "tests/inputs/excel.csv": b"a\r\nb\r\n"}
    files[".gitattributes"] = (ROOT / ".gitattributes").read_bytes()
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    for command in "init", "add .", "checkout-index --all --prefix=windows/":
        git = ["git", "-c", "core.autocrlf=true", *command.split()]
        subprocess.run(git, cwd=tmp_path, check=True, capture_output=True)
    assert {name: (tmp_path / "windows" / name).read_bytes() for name in files} == files


def test_nothing_takes_a_determinant_with_numpy():
    """With OpenBLAS on ARM, those of complex matrices warn of a division by zero."""
    files = [*ROOT.glob("qglib/**/*.py"), *ROOT.glob("tests/**/*.py"), *ROOT.glob("book/*.md")]
    call = re.compile(r"\b(np|numpy)\.linalg(\.| import .*\b)(slog)?det\b")
    found = [path.name for path in files if call.search(path.read_text("utf-8"))]
    assert not found, "use scipy.linalg.det, which is silent on ARM"
