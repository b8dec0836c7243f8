"""Test the library and check the chapters' recorded outputs, on all cores.

Usage: python tools/run_tests.py [OPTION ...]. The options are pytest's.
"""

import os
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
PARALLEL = [sys.executable, "-m", "pytest", "-q", "--numprocesses=auto"]
NBVAL = ["--nbval", "--nbval-current-env", "--dist=loadfile", "--no-loadscope-reorder"]


def run(*arguments: str) -> NoReturn:
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONIOENCODING": "utf-8"}
    sys.exit(subprocess.run([*PARALLEL, *arguments], cwd=ROOT, env=variables).returncode)


if __name__ == "__main__":
    os.environ["PYTHONSTARTUP"] = str(ROOT / "tests/project/text_only.ipy")
    run(*NBVAL, "-m", "not slow", "book/notebooks", "tests", "qglib", *sys.argv[1:])
