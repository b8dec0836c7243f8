"""How one case of a test is left to make test-slow."""

import pytest


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)
