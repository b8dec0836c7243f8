"""What a check needs to start JupyterLab on loopback, with no browser and no call to the web."""

import json
import subprocess
import sys
import time
from pathlib import Path

START_SECONDS = 300
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--log-level=ERROR",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]


def variables(state: Path, token: str) -> dict[str, str]:
    """Those that keep Jupyter's files in the folder `state`, away from the user's."""
    folders = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"]
    return dict.fromkeys(folders, str(state)) | {"JUPYTER_TOKEN": token}


def address(server: subprocess.Popen, state: Path) -> str:
    """Wait for the server to start, and return where it listens."""
    deadline = time.monotonic() + START_SECONDS
    while not list(state.glob("jpserver-*.html")):
        if server.poll() is not None or time.monotonic() > deadline:
            sys.exit("JupyterLab did not start")
        time.sleep(0.5)
    port = json.loads(next(state.glob("jpserver-*.json")).read_text("utf-8"))["port"]
    return f"http://127.0.0.1:{port}"
