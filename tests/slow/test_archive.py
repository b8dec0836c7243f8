"""The site's archive as a reader uses it: unpack it elsewhere, do as it says, and run a chapter."""

import os
import re
import shutil
import subprocess
import venv

import nbformat
import pairs
from page_faults import ROOT, SITE
from take_home import ARCHIVE

CHAPTER = "1_introduction.ipynb"


def results(path):
    cells = pairs.code_cells(nbformat.read(path, 4))
    outputs = [output for cell in cells for output in cell.outputs]
    return pairs.output_text([output for output in outputs if output.get("name") != "stderr"])


def test_the_archive_installs_and_reproduces_a_chapter(tmp_path):
    shutil.unpack_archive(SITE / ARCHIVE, tmp_path)
    folder = tmp_path / ARCHIVE.removesuffix(".zip")
    # With the imports of all the chapters, the run of one speaks for the others.
    notebooks = [nbformat.read(folder / f"{path.stem}.ipynb", 4) for path in pairs.chapters()]
    code = "\n".join(cell.source for each in notebooks for cell in pairs.code_cells(each))
    (folder / "imports.py").write_text("\n".join(re.findall(r"(?m)^(?:from|import) .+", code)))
    install, start = re.findall(r"(?m)^python .+", (folder / "README.md").read_text("utf-8"))
    venv.create(tmp_path / "env", with_pip=True)
    variables = os.environ | {"PIP_CONSTRAINT": (ROOT / "constraints.txt").as_uri()}
    variables["PATH"] = f"{tmp_path / 'env/bin'}:{variables['PATH']}"
    rerun = f"jupyter execute --output=rerun {CHAPTER}"
    for command in install, f"{start} --version", "python imports.py", rerun:
        subprocess.run(command.split(), cwd=folder, env=variables, check=True)
    assert results(folder / "rerun.ipynb") == results(folder / CHAPTER)
