"""Another name for the tests in tests/slow/test_lab.py."""

from run_tests import run

run("tests/slow/test_lab.py")
