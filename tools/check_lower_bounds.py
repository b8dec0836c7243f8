"""Another name for the tests in tests/slow/test_lower_bounds.py."""

from run_tests import run

run("tests/slow/test_lower_bounds.py")
