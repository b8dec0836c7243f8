"""Follow the README's commands that need no make: install, test, and build the book.

Usage: python .ci/as_a_reader.py [--unpinned]. It runs on any system.
"""

import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--unpinned"]):
        sys.exit(__doc__)
    versions = ["--only-binary", ":all:"] if sys.argv[1:] else ["--constraint", "constraints.txt"]
    venv.create(ROOT / ".venv", with_pip=True)
    for arguments in (
        ["-m", "pip", "install", *versions, "--editable", ".[book,cluster,dev,lab]"],
        ["tools/run_tests.py"],
        ["tools/chapters.py", "book"],
    ):
        subprocess.run([PYTHON, *arguments], cwd=ROOT, check=True)
