"""A book of a few cells, on which the tools are tried."""

import shutil

import nbformat
import pairs

ROOT = pairs.BOOK.parent
CONFIG = "only_build_toc_files: true\nexecute: {execute_notebooks: cache}\n"


def notebook(*cells):
    return nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))


def write(folder, code):
    """A project with the tools, and one chapter that holds `code`. Return the chapter."""
    shutil.copytree(ROOT / "tools", folder / "tools")
    (folder / "_config.yml").write_text(CONFIG, "utf-8")
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/only\n", "utf-8")
    (folder / "book/notebooks").mkdir(parents=True)
    chapter = folder / "book/only.md"
    chapter.write_text(f"# K₅\n\n```{{code-cell}} ipython3\n{code}\n```\n", "utf-8")
    chapter.write_text(pairs.source_text(pairs.read(chapter)), "utf-8")  # this adds the header
    return chapter
