"""The book as it is published from a repository: its links, its downloads and its package.

No host is contacted. Git takes the repository's address for a folder, and may open only folders.
"""

import os
import re
import shutil
import subprocess
import sys
import venv
import zipfile

import nbformat
import pairs
import pytest
from page_faults import ROOT
from take_home import ARCHIVE
from take_home.repository import MAIN, NOTEBOOKS, VARIABLE
from test_archive import results

NAME = "example/companion"
ADDRESS = f"https://github.com/{NAME}"
LINKS = {  # each finds a branch and a file
    "source": rf"{ADDRESS}/blob/(\w+)/([\w./-]+)",
    "Binder": rf"mybinder\.org/v2/gh/{NAME}/(\w+)\?urlpath=lab/tree/([\w./-]+)",
    "Colab": rf"colab\.research\.google\.com/github/{NAME}/blob/(\w+)/([\w./-]+)",
}


def run(folder, *command):
    variables = os.environ | {
        VARIABLE: ADDRESS,
        "PIP_CONSTRAINT": (ROOT / "constraints.txt").as_uri(),
        "GIT_ALLOW_PROTOCOL": "file",
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{(folder.parent / 'checkout').as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": ADDRESS,
    }
    return subprocess.check_output(command, cwd=folder, env=variables, encoding="utf-8")


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A repository of the tracked files, with its site built and its notebooks published."""
    folder = tmp_path_factory.mktemp("published") / "checkout"
    for name in run(ROOT, "git", "ls-files").splitlines():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    run(folder, "git", "init", "--quiet", f"--initial-branch={MAIN}")
    run(folder, "git", "add", "--all")
    run(folder, "git", *author, "commit", "--quiet", "--message=Start")
    run(folder, sys.executable, "tools/chapters.py", "preview")
    run(folder, sys.executable, "tools/publish_notebooks.py", "_build/html", ADDRESS)
    return folder


def test_the_links_to_binder_colab_and_the_sources_lead_to_files(checkout):
    site = checkout / "_build/html"
    files = [*site.glob("book/*.html"), *site.glob("_sources/book/*.ipynb")]
    text = "\n".join(file.read_text("utf-8") for file in files)
    existing = {
        (branch, name)
        for branch in (MAIN, NOTEBOOKS)
        for name in run(checkout, "git", "ls-tree", "-r", "--name-only", branch).splitlines()
    }
    for kind, pattern in LINKS.items():
        linked = set(re.findall(pattern, text))
        assert len(linked) >= len(pairs.chapters()), kind
        assert linked <= existing, kind


def test_a_downloaded_notebook_runs_with_the_package_from_the_git_address(checkout):
    folder = checkout.parent / "downloads"
    folder.mkdir()
    notebook = shutil.copy(checkout / "_build/html/_sources/book/own_graph.ipynb", folder)
    (note,) = (cell for cell in nbformat.read(notebook, 4).cells if cell.id == "get-qglib")
    requirement = re.search('pip install "(.+)"', note.source)[1]
    venv.create(folder / "env", with_pip=True)
    run(folder, "env/bin/pip", "install", "--quiet", requirement, "ipykernel", "nbclient")
    run(folder, "env/bin/jupyter", "execute", "--output=rerun", notebook)
    assert results(folder / "rerun.ipynb") == results(notebook)


def test_the_wheel_from_the_sdist_holds_what_the_site_s_wheel_holds(checkout, tmp_path):
    def contents(folder):
        (path,) = folder.glob("*/*.whl")
        with zipfile.ZipFile(path) as wheel:
            return {name: wheel.read(name) for name in wheel.namelist()}

    run(checkout, sys.executable, "-m", "uv", "build", "--out-dir", tmp_path / "built/dist")
    assert list(tmp_path.glob("built/dist/*.tar.gz")), "uv builds the wheel from the sdist"
    shutil.unpack_archive(checkout / "_build/html" / ARCHIVE, tmp_path / "site")
    built, offered = contents(tmp_path / "built"), contents(tmp_path / "site")
    assert built.keys() == offered.keys()
    for name in run(checkout, "git", "ls-files", "qglib").splitlines():
        assert built[name] == offered[name] == (checkout / name).read_bytes()
