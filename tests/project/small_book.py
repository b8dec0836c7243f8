"""A book of a few cells, on which the tools are tried."""

import shutil
import subprocess
import sys

import pairs
import pytest

ROOT = pairs.BOOK.parent
CONFIG = "only_build_toc_files: true\nexecute: {execute_notebooks: cache}\n"
FONTS_ONLY = "def main(): import matplotlib.font_manager"  # a quicker warm-up
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


def write(folder, *cells):
    """A project with the tools, and one chapter that has these cells. Return the chapter."""
    shutil.copytree(ROOT / "tools", folder / "tools")
    (folder / "tools/warm_up.py").write_text(FONTS_ONLY, "utf-8")
    (folder / "_config.yml").write_text(CONFIG, "utf-8")
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/only\n", "utf-8")
    (folder / "book/notebooks").mkdir(parents=True)
    chapter = folder / "book/only.md"
    text = "".join(f"\n```{{code-cell}} ipython3\n{code}\n```\n" for code in cells)
    chapter.write_text(f"# K₅\n{text}", "utf-8")
    chapter.write_text(pairs.source_text(pairs.read(chapter)), "utf-8")  # this adds the header
    return chapter


def run(folder, command):
    arguments = [sys.executable, "tools/chapters.py", command]
    return subprocess.run(arguments, cwd=folder, capture_output=True, encoding="utf-8")
