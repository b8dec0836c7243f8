"""Install qglib as a user would, outside the checkout, and run the README's example on it.

Usage: python tools/check_install.py [git]. The default is a wheel, built from the sdist of the last
commit; "git" installs that commit from a git URL. Only the library's dependencies are installed.
"""

import os
import re
import subprocess
import sys
import tarfile
import tempfile
import venv
from pathlib import Path

from machine import python_in
from uv import find_uv_bin

ROOT = Path(__file__).resolve().parents[1]
BARE = """
import importlib.metadata, importlib.resources, importlib.util, sys, qglib
assert qglib.__file__.startswith(sys.prefix), "qglib came from the checkout"
assert importlib.resources.files("qglib").joinpath("py.typed").is_file(), "py.typed is missing"
assert importlib.metadata.version("qglib") == qglib.__version__, "the versions differ"
assert importlib.util.find_spec("matplotlib") is None, "the environment is not bare"
"""


def readme_example() -> tuple[str, str]:
    """Return the README's first Python example, and the output that its last comment promises."""
    code = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[0]
    return code, code.rpartition("# ")[2].strip()


def build_wheel(folder: Path) -> Path:
    """Build the sdist of the last commit, and the wheel from it."""
    subprocess.run(["git", "clone", "--quiet", ROOT, folder / "clone"], check=True)
    build = [find_uv_bin(), "build", "--quiet", "--python", sys.executable, "--out-dir", folder]
    subprocess.run([*build, folder / "clone"], check=True)
    with tarfile.open(next(folder.glob("qglib-*.tar.gz"))) as sdist:
        if any(re.search(r"/(tests/|conftest)", name) for name in sdist.getnames()):
            sys.exit("the sdist holds tests, which cannot run without the book")
    return next(folder.glob("qglib-*.whl"))


def check(folder: Path, from_git: bool) -> None:
    venv.create(folder / "env", with_pip=True)
    python = python_in(folder / "env")
    source = f"git+{ROOT.as_uri()}" if from_git else build_wheel(folder)
    pins = ["--constraint", ROOT / "constraints.txt"]
    subprocess.run([python, "-m", "pip", "install", "-q", *pins, source], check=True)
    code, promised = readme_example()

    def run(label: str, environment: dict[str, str]) -> None:
        command = [python, "-I", "-B", "-W", "error", "-c", BARE + code]
        printed = subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()
        if printed != promised:
            sys.exit(f"{label}: the example printed {printed!r}, and the README says {promised!r}")
        print(f"{label}: {printed}")

    run("ordinary install", {"HOME": str(folder)})
    # Permissions do not stop root, so a plain file stands where each cache folder would go.
    for cache in list(folder.glob("env/lib/*/site-packages/qglib/**/__pycache__")):
        cache.rename(cache.with_name("unused"))
        cache.touch()
        cache.parent.chmod(0o555)
    run("read-only install and home", {"HOME": os.devnull})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        check(Path(name), sys.argv[1:] == ["git"])
