"""Another name for the tests in tests/site/test_controls.py."""

from run_tests import run

run("tests/site/test_controls.py")
