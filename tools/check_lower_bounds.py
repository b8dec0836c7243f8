"""Run the library's tests on the oldest versions that pyproject.toml admits.

Usage: python tools/check_lower_bounds.py [OPTION ...]. The options are pytest's. On Python 3.11
these are the declared bounds. On a later one they are the oldest versions that have wheels for it.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from machine import python_in
from uv import find_uv_bin

ROOT = Path(__file__).resolve().parents[1]
LIBRARY = ["--requirement", "pyproject.toml", "--extra", "plot", "--extra", "cluster"]
FOR_THE_TESTS = ["beautifulsoup4", "ipykernel<7", "mpmath", "numpydoc", "pandas", "pytest-xdist"]
PYTEST = ["-m", "pytest", "-q", "-n", "auto", "--noconftest", "--ignore=tests/project"]


def check(folder: Path, options: list[str]) -> None:
    python = python_in(folder)
    os.environ.update(PYTHONPATH=str(ROOT), OPENBLAS_NUM_THREADS="1", NUMBA_CACHE_DIR=str(folder))

    def uv(*arguments: str | Path) -> str:
        return subprocess.check_output([find_uv_bin(), *arguments], cwd=ROOT, text=True)

    uv("venv", "--quiet", "--python", sys.executable, folder)
    install = ["pip", "install", "--quiet", "--python", python, "--only-binary", ":all:"]
    uv(*install, "--resolution", "lowest-direct", *LIBRARY)
    oldest = folder / "oldest.txt"
    oldest.write_text(uv("pip", "freeze", "--quiet", "--python", python), "utf-8")
    print(*oldest.read_text("utf-8").split(), flush=True)
    uv(*install, "--constraint", oldest, *FOR_THE_TESTS)
    subprocess.run([python, "tools/warm_up.py"], cwd=ROOT, check=True)
    sys.exit(subprocess.run([python, *PYTEST, *options], cwd=ROOT).returncode)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        check(Path(name), sys.argv[1:])
