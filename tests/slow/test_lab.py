"""A reader opens a chapter in JupyterLab, runs it and saves it. All is on loopback, in a copy."""

import json
import os
import secrets
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pairs
import pytest
from browser import browser_page
from page_faults import ROOT

OPTIONS = """--no-browser --allow-root --ip=127.0.0.1 --LabApp.news_url=None \
--LabApp.extension_manager=readonly \
--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"""
JUPYTER_FOLDERS = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"]


@pytest.fixture
def address(tmp_path, target):
    """That of a chapter, in the JupyterLab that `make target` starts."""
    for part in "book", "tools":
        shutil.copytree(ROOT / part, tmp_path / part)
    token = secrets.token_hex()
    variables = os.environ | dict.fromkeys(JUPYTER_FOLDERS, str(tmp_path))
    variables["JUPYTER_TOKEN"] = token
    make = ["make", "--file", ROOT / "Makefile", "--old-file", ".venv/lab-installed", target]
    make += [f"BIN={Path(sys.executable).parent}", f"LAB_OPTIONS={OPTIONS}"]
    server = subprocess.Popen(make, cwd=tmp_path, env=variables, process_group=0)
    try:
        for _ in range(300):
            time.sleep(1)
            if server.poll() is not None or list(tmp_path.glob("jpserver-*.html")):
                break
        (state,) = tmp_path.glob("jpserver-*.json")
        port = json.loads(state.read_text("utf-8"))["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/notebooks/2_model.ipynb?token={token}"
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


def choose(tab, menu, command):
    tab.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    tab.get_by_role("menuitem", name=menu, exact=True).click()
    tab.locator(f'.lm-Menu [data-command="{command}"]').click()


@pytest.mark.parametrize("target, folder", [("play", "play"), ("lab", "book")])
def test_running_and_saving_leaves_the_source_as_it_was(tmp_path, address, folder):
    saved = tmp_path / folder / "notebooks/2_model.ipynb"
    before = saved.stat().st_mtime
    with browser_page() as tab:
        tab.goto(address)
        tab.locator(".jp-InputPlaceholder").first.wait_for()  # the imports are folded
        choose(tab, "Run", "runmenu:run-all")
        tab.get_by_text("Python 3 (ipykernel) | Busy").wait_for()
        for _ in range(100):
            choose(tab, "File", "docmanager:save")
            tab.wait_for_timeout(2000)
            cells = pairs.code_cells(nbformat.read(saved, 4))
            if saved.stat().st_mtime > before and all(cell.execution_count for cell in cells):
                break
        else:
            pytest.fail("the chapter did not run to its end, or was not saved")
    assert (tmp_path / "book/2_model.md").read_bytes() == (ROOT / "book/2_model.md").read_bytes()
