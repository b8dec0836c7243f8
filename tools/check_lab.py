"""Another name for the tests in tests/slow/test_lab.py."""

import subprocess

from run_tests import ROOT, run

subprocess.run(["make", "--silent", ".venv/lab-installed"], cwd=ROOT, check=True)
run("tests/slow/test_lab.py")
