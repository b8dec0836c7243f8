"""The library's tests pass on the oldest versions that pyproject.toml admits.

On Python 3.11 these are the declared bounds. On a later one they are the oldest with wheels for it.
"""

import os
import subprocess
import sys

from page_faults import ROOT

LIBRARY = ["--requirement", "pyproject.toml", "--extra", "plot", "--extra", "cluster"]
FOR_THE_TESTS = [
    "beautifulsoup4",
    "ipykernel<7",
    "markdown-it-py",
    "mpmath",
    "numpydoc",
    "pandas",
    "pytest",
]


def uv(*arguments):
    return subprocess.check_output([sys.executable, "-m", "uv", *arguments], cwd=ROOT)


def test_the_library_on_the_oldest_versions(tmp_path):
    uv("venv", "--python", sys.executable, tmp_path)
    install = ["pip", "install", "--python", tmp_path, "--only-binary", ":all:"]
    uv(*install, "--resolution", "lowest-direct", *LIBRARY)
    (tmp_path / "oldest.txt").write_bytes(uv("pip", "freeze", "--python", tmp_path))
    uv(*install, "--constraint", tmp_path / "oldest.txt", *FOR_THE_TESTS)
    variables = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [tmp_path / "bin/pytest", "-q", "--noconftest", "--ignore=tests/project"]
    subprocess.run([*command, "-m", "not slow"], cwd=ROOT, env=variables, check=True)
