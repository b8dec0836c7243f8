"""Push the site's notebooks to the branch that the Binder and Colab buttons open.

Usage: python tools/publish_notebooks.py [SITE [REMOTE]]. The defaults are _build/html and origin.

The branch is the site's archive, unpacked. It has one commit, which each run replaces. The
checkout's own files, index and branches stay as they are.
"""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from take_home import ARCHIVE
from take_home.repository import NOTEBOOKS

BINDER_PYTHON = "python-3.12"
SUBJECT = "Publish the executed notebooks"


def git(*arguments: str | Path, **variables: str) -> str:
    command = ["git", *arguments]
    return subprocess.check_output(command, env=os.environ | variables, encoding="utf-8").strip()


def commit(folder: Path, index: Path) -> str:
    """Store the folder as a commit with no parent, in the name of the last commit's author."""
    git("--work-tree", folder, "add", "--all", "--force", GIT_INDEX_FILE=str(index))
    tree = git("write-tree", GIT_INDEX_FILE=str(index))
    source, name, email = git("log", "-1", "--format=%H%n%an%n%ae").split("\n")
    author = ["-c", f"user.name={name}", "-c", f"user.email={email}"]
    return git(*author, "commit-tree", tree, "-m", SUBJECT, "-m", f"Built from {source}.")


def publish(site: str = "_build/html", remote: str = "origin") -> None:
    archive = Path(site, ARCHIVE)
    if not archive.is_file():
        sys.exit(f"{archive} is missing: run make book")
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(archive) as packed:
        packed.extractall(scratch)
        folder = Path(scratch, archive.stem)
        (folder / "runtime.txt").write_text(f"{BINDER_PYTHON}\n", "utf-8", newline="\n")
        notebooks = commit(folder, Path(scratch, "index"))
    git("push", "--quiet", "--force", remote, f"{notebooks}:refs/heads/{NOTEBOOKS}")
    print(f"Pushed the branch {NOTEBOOKS}")


if __name__ == "__main__":
    publish(*sys.argv[1:])
