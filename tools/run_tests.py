"""Test the library and check the chapters' recorded outputs, on all cores.

Usage: python tools/run_tests.py [OPTION ...]. The options are pytest's.
"""

import os
import sys
from pathlib import Path

import machine
import pytest

PARALLEL = ["--numprocesses=auto", "--dist=loadfile", "--no-loadscope-reorder"]
NBVAL = ["--nbval", "--nbval-current-env", "book/notebooks"]

if __name__ == "__main__":
    machine.print_in_utf8()
    os.chdir(Path(__file__).resolve().parents[1])
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.exit(pytest.main(["-q", *PARALLEL, *NBVAL, "tests", "qglib", *sys.argv[1:]]))
