"""Another name for the tests in tests/slow/test_archive.py."""

from run_tests import run

run("tests/slow/test_archive.py")
