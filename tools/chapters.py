"""Execute the chapters, build the book, and open it in JupyterLab.

Usage: python tools/chapters.py COMMAND

book                   Execute every chapter from nothing, and build the pages.
play [OPTION ...]      Open your own copies of the chapters. The options are JupyterLab's.
preview                Record the chapters that need it, bring the others into step, and build.
record [CHAPTER ...]   Renew the outputs that nbval checks. The default is every chapter.
vary [CHAPTER ...]     Execute the chapters with another seed, fewer samples and another graph.

Only preview and record change a file that git tracks.
"""

import base64
import gc
import os
import shutil
import subprocess
import sys
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path

import nbformat
import pairs
import playground
import run_tests
from execution import Notebooks, execute, stop_if_any

ROOT = pairs.BOOK.parent
BUILD = ROOT / "_build"
PLAY = ROOT / "play"
VARIATION = "tests/slow/test_variation.py::test_chapter"


def record(notebooks: Notebooks) -> None:
    failed = execute(notebooks)
    for chapter, notebook in notebooks.items():
        if chapter in failed:
            continue
        pairs.write(chapter, notebook)
        if chapter.stem == "index":  # the README shows the front page's figure
            outputs = [output for cell in pairs.code_cells(notebook) for output in cell.outputs]
            (picture,) = [each.data["image/png"] for each in outputs if "image/png" in each.data]
            (pairs.BOOK / "front.png").write_bytes(base64.b64decode(picture))
    stop_if_any(failed)


def bring_into_step() -> None:
    """Make each pair agree. A chapter is executed unless its code has outputs from `record`."""
    changed = {}
    for chapter in pairs.chapters():
        notebook = pairs.latest(chapter)
        twin = pairs.notebook_path(chapter)
        saved = nbformat.read(twin, 4) if twin.exists() else nbformat.v4.new_notebook()
        if pairs.is_recorded(saved) and pairs.digest(saved) == pairs.digest(notebook):
            pairs.copy_outputs(saved, notebook)
            pairs.write(chapter, notebook)
        else:
            changed[chapter] = notebook
    record(changed)


def build(executed: Notebooks) -> None:
    """Build the pages. Jupyter Book finds the outputs in its cache, and so executes nothing."""
    print("Writing the pages", flush=True)  # .ci/run starts the tests at this line
    gc.disable()  # Sphinx keeps most of what it makes, so searching for garbage wastes seconds
    # These take a second to import, and the other commands do without them.
    from jupyter_book.cli.main import main as jupyter_book
    from jupyter_cache import get_cache
    from jupyter_cache.base import CacheBundleIn
    from myst_nb.core.read import myst_nb_reader_plugin

    # Sphinx warns only of the pages that it reads anew. So it may keep none from a failed build.
    succeeded = BUILD / "succeeded"
    if not succeeded.exists():
        shutil.rmtree(BUILD, ignore_errors=True)
    BUILD.mkdir(exist_ok=True)
    succeeded.unlink(missing_ok=True)
    cache = get_cache(BUILD / ".jupyter_cache")
    for chapter, notebook in executed.items():
        source = myst_nb_reader_plugin(str(chapter))
        pairs.copy_outputs(notebook, source)
        bundle = CacheBundleIn(source, str(chapter))
        cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    log = (BUILD / "build.log").open("w", encoding="utf-8")
    with log, redirect_stdout(log), chdir(ROOT):  # on Windows, it must start on the book's drive
        try:
            options = ["build", "--warningiserror", "--keep-going", str(ROOT)]
            jupyter_book(options, standalone_mode=False)
        except (RuntimeError, SystemExit):
            sys.exit(f"The build failed, for the reasons above. Its log is {log.name}")
    gc.freeze()  # nor should Python search it on exit
    succeeded.touch()
    print(f"Open {(BUILD / 'html/index.html').as_uri()}")


def play(options: tuple[str, ...]) -> None:
    playground.fill(PLAY)
    front_page = "--LabApp.default_url=/lab/tree/notebooks/index.ipynb"
    command = [sys.executable, "-m", "jupyterlab", *options, front_page, str(PLAY)]
    sys.stdout.flush()
    if sys.platform != "win32":
        os.execv(sys.executable, command)  # so that Ctrl-C is JupyterLab's alone
    sys.exit(subprocess.run(command).returncode)


def chosen(names: tuple[str, ...]) -> list[Path]:
    """The chapters that are named by either of their files, or all if none is."""
    known = {chapter.stem: chapter for chapter in pairs.chapters()}
    for name in names:
        if Path(name).stem not in known:
            sys.exit(f"{name} is no chapter. The chapters are {', '.join(known)}.")
    return [known[Path(name).stem] for name in names] or pairs.chapters()


def main(command: str = "", *arguments: str) -> None:
    if command in ("book", "preview") and (faults := pairs.contents_faults()):
        sys.exit("\n".join(faults))
    if command == "book":
        shutil.rmtree(BUILD, ignore_errors=True)
        notebooks = {chapter: pairs.read(chapter) for chapter in pairs.chapters()}
        stop_if_any(execute(notebooks))
        build(notebooks)
    elif command == "play":
        play(arguments)
    elif command == "preview":
        bring_into_step()
        build({path: nbformat.read(pairs.notebook_path(path), 4) for path in pairs.chapters()})
    elif command == "record":
        record({chapter: pairs.latest(chapter) for chapter in chosen(arguments)})
    elif command == "vary":
        tests = [f"{VARIATION}[{chapter.stem}]" for chapter in chosen(arguments)]
        run_tests.run(*tests)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    for stream in sys.stdout, sys.stderr:  # Windows' code pages lack τ and K₅
        stream.reconfigure(encoding="utf-8")
    warnings.filterwarnings("ignore", "Proactor event loop")  # pyzmq's notice on Windows
    main(*sys.argv[1:])
