"""A forked kernel behaves as a reader's new one does, and leaves no process behind."""

import subprocess
import sys
import time
from pathlib import Path

import execution
import forking
import pairs
import pytest
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

pytestmark = pytest.mark.skipif(not forking.SAFE, reason="kernels are forked only on Linux")

SURROUNDINGS = """
import os, subprocess, sys, warnings
import matplotlib.pyplot as plt
from qglib.plotting.notebook import set_up

set_up()
print(os.getcwd(), sys.path, plt.get_backend(), sorted(map(str, warnings.filters)))
print(subprocess.run("cat; exit 3", shell=True).returncode)
plt.xlabel(r"$\\tau$")
plt.show()
"""


@pytest.fixture(scope="module")
def template():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONSTARTUP", raising=False)  # by which make test turns pictures off
        with forking.Template() as started:
            yield started


def outputs(code, folder, template):
    notebook = new_notebook(cells=[new_code_cell(code)])
    execution.run(notebook, folder, template)
    return notebook.cells[0].outputs


def ends_soon(pid):
    for _ in range(600):
        status = Path("/proc", str(pid), "status")
        try:
            if "zombie" in status.read_text("utf-8"):
                return True
        except OSError:
            return True
        time.sleep(0.1)
    return False


@pytest.mark.slow
def test_it_has_the_same_surroundings_and_draws_the_same_picture(template, tmp_path):
    text, picture = outputs(SURROUNDINGS, tmp_path, template)
    assert [text, picture] == outputs(SURROUNDINGS, tmp_path, None)
    assert text.text.startswith(str(tmp_path)) and "image/png" in picture.data


def test_it_ends_with_its_chapter_and_so_does_what_it_started(template, tmp_path):
    code = "import os, subprocess\nchild = subprocess.Popen(['sleep', '100'])\n"
    code += "print(os.getppid(), os.getpid(), child.pid)"
    (printed,) = outputs(code, tmp_path, template)
    parent, *started = map(int, printed.text.split())
    assert parent == template.pid and all(map(ends_soon, started))


@pytest.mark.slow
def test_a_crash_is_reported_and_spares_the_next_chapter(template, tmp_path):
    with pytest.raises(DeadKernelError):
        outputs("import os; os._exit(1)", tmp_path, template)
    assert outputs("print(1 + 1)", tmp_path, template)[0].text == "2\n"


@pytest.mark.slow
def test_the_template_ends_when_the_build_is_killed():
    script = "import forking, os; t = forking.Template(); print(t.pid, flush=True); os._exit(0)"
    command = [sys.executable, "-c", script]
    assert ends_soon(int(subprocess.check_output(command, cwd=pairs.BOOK.parent / "tools")))


@pytest.mark.slow
@pytest.mark.parametrize("chapter", pairs.chapters(), ids=lambda path: path.stem)
def test_each_chapter_shows_what_it_does_in_a_new_kernel(template, chapter):
    new, forked = pairs.read(chapter), pairs.read(chapter)
    execution.run(new)
    execution.run(forked, template=template)
    assert forked.cells == new.cells
