"""Use the site's archive as a reader would: unpack it elsewhere, do as it says, and run a chapter.

Usage: python tools/check_download.py [SITE]. The default is _build/html.

The environment is new, and gets only what the archive's instructions install, at the pinned
versions. JupyterLab is started on loopback.
"""

import ast
import os
import re
import secrets
import shlex
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import lab_server
import machine
import nbformat
import pairs
from page_checks.downloads import notebook_faults
from take_home import ARCHIVE

CHAPTER = "1_introduction.ipynb"


def content_faults(folder: Path) -> list[str]:
    beside = [file.name for file in folder.iterdir()]
    found = []
    for chapter in pairs.chapters():
        notebook = nbformat.read(folder / f"{chapter.stem}.ipynb", 4)
        found += [f"{chapter.stem}: {f}" for f in notebook_faults(notebook, chapter.stem, beside)]
    return found


def imports_of_all_chapters() -> str:
    """A script of every import in the book, so that one chapter's run speaks for the others."""
    lines = set()
    for chapter in pairs.chapters():
        for cell in pairs.code_cells(pairs.read(chapter)):
            for node in ast.walk(ast.parse(cell.source)):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    lines.add(ast.unparse(node))
    return "\n".join(sorted(lines))


def instructions(folder: Path, python: Path) -> list[list[str]]:
    """The commands in the archive's README, for this Python."""
    lines = re.findall(r"^python (.+)", (folder / "README.md").read_text("utf-8"), re.MULTILINE)
    return [[str(python), *shlex.split(line)] for line in lines]


def clean_environment(scratch: Path) -> dict[str, str]:
    """Variables under which Python and Jupyter see nothing of the checkout, or of its user."""
    own = ("PYTHON", "JUPYTER", "VIRTUAL_ENV", "CONDA")
    variables = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    variables |= lab_server.variables(scratch, secrets.token_hex())
    programs = machine.python_in(scratch / "env").parent
    variables["PATH"] = f"{programs}{os.pathsep}{variables['PATH']}"
    variables["PIP_CONSTRAINT"] = (pairs.BOOK.parent / "constraints.txt").as_uri()
    return variables | {"PIP_QUIET": "1"}


def open_in_lab(command: list[str], folder: Path, variables: dict[str, str]) -> None:
    """Start JupyterLab, and have it serve the notebook that the command names."""
    server = subprocess.Popen([*command, *lab_server.OPTIONS], cwd=folder, env=variables)
    try:
        lab = lab_server.address(server, Path(variables["JUPYTER_RUNTIME_DIR"]))
        address = f"{lab}/api/contents/{command[-1]}"
        request = Request(address, headers={"Authorization": f"token {variables['JUPYTER_TOKEN']}"})
        build_opener(ProxyHandler({})).open(request, timeout=lab_server.START_SECONDS).close()
    finally:
        server.terminate()
        server.wait()


def results(notebook: Path) -> list[str]:
    """All that a notebook prints, and its tables. The notice about compiling goes to stderr."""
    texts = []
    for cell in pairs.code_cells(nbformat.read(notebook, 4)):
        outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        printed = [output.get("text", "") for output in outputs]
        tables = [output.get("data", {}).get("text/markdown", "") for output in outputs]
        texts.append("".join(printed + tables))
    return texts


def check(archive: Path, scratch: Path) -> None:
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(scratch)
    folder = scratch / archive.stem
    if found := content_faults(folder):
        sys.exit("\n".join(found))
    venv.create(scratch / "env", with_pip=True)
    python, variables = machine.python_in(scratch / "env"), clean_environment(scratch)
    install, start = instructions(folder, python)
    subprocess.run(install, cwd=folder, env=variables, check=True)
    open_in_lab(start, folder, variables)
    subprocess.run([python, "-c", imports_of_all_chapters()], cwd=folder, env=variables, check=True)
    execute = [python, "-m", "jupyter", "execute", "--output=rerun", CHAPTER]
    subprocess.run(execute, cwd=folder, env=variables, check=True)
    before, after = results(folder / CHAPTER), results(folder / "rerun.ipynb")
    for shipped, rerun in zip(before, after, strict=True):
        if shipped != rerun:
            sys.exit(f"{CHAPTER} came with\n{shipped}\nand now gives\n{rerun}")
    print(f"The archive installs, opens in JupyterLab, and reproduces {CHAPTER}")


if __name__ == "__main__":
    machine.print_in_utf8()
    path = Path(sys.argv[1] if sys.argv[1:] else "_build/html", ARCHIVE)
    if not path.is_file():
        sys.exit(f"{path} is missing: run make book")
    with tempfile.TemporaryDirectory() as name:
        check(path, Path(name))
