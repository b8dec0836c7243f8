"""Recording, previewing, playing and varying."""

import glob
import os
import shutil
import socket

import chapters
import execution
import nbformat
import pairs
import playground
import pytest
import small_book
from jupyter_client import AsyncKernelManager
from nbformat.v4 import new_code_cell, new_notebook, new_output


def recorded(chapter):
    return nbformat.read(pairs.notebook_path(chapter), 4)


@pytest.fixture
def preview(tmp_path, monkeypatch):
    """A copy of the front page, and a function that previews it and returns what was executed."""
    (tmp_path / "notebooks").mkdir()
    for name in "index.md", "notebooks/index.ipynb":
        shutil.copy(pairs.BOOK / name, tmp_path / name)
    monkeypatch.setattr(pairs, "BOOK", tmp_path)

    def run():
        executed = []
        monkeypatch.setattr(chapters, "record", executed.extend)
        chapters.bring_into_step()
        return executed

    return tmp_path / "index.md", run


@pytest.mark.parametrize("edited", ["source", "notebook"])
@pytest.mark.parametrize("old, new", [("two surprises", "2 surprises"), ("seed = 1", "seed = 2")])
def test_preview_executes_only_changed_code_and_loses_no_edit(preview, edited, old, new):
    chapter, run = preview
    outputs = [cell.outputs for cell in pairs.code_cells(recorded(chapter))]
    path = chapter if edited == "source" else pairs.notebook_path(chapter)
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    os.utime(path, (0, 0))  # as if git had rewritten the other file afterwards
    if new.startswith("seed"):
        assert run() == [chapter]
    else:
        assert run() == []
        assert new in chapter.read_text("utf-8")
        assert pairs.source_text(recorded(chapter)) == chapter.read_text("utf-8")
        assert [cell.outputs for cell in pairs.code_cells(recorded(chapter))] == outputs


def test_preview_keeps_the_older_of_two_conflicting_edits(preview):
    chapter, run = preview
    twin = pairs.notebook_path(chapter)
    for path, word in (twin, "older"), (chapter, "newer"):
        path.write_text(path.read_text("utf-8").replace("two surprises", word), "utf-8")
    os.utime(twin, (0, 0))
    assert run() == []
    assert "holds newer" in twin.read_text("utf-8")
    assert "holds older" in twin.with_suffix(".ipynb.orig").read_text("utf-8")


def test_preview_trusts_no_output_that_a_reader_saved(preview):
    chapter, run = preview
    assert run() == []
    saved = recorded(chapter)
    notice = new_output("stream", name="stderr", text="qglib is compiling its kernels")
    pairs.code_cells(saved)[0].outputs.append(notice)
    nbformat.write(saved, pairs.notebook_path(chapter))
    assert run() == [chapter]
    assert run() == [chapter]


def test_a_failed_build_fails_until_it_is_mended(tmp_path, monkeypatch):
    chapter = small_book.write(tmp_path, "")
    monkeypatch.setattr(chapters, "ROOT", tmp_path)
    monkeypatch.setattr(chapters, "BUILD", tmp_path / "_build")
    chapter.write_text("# A page\n\n```{unknown}\n```\n", "utf-8")
    for _ in range(2):
        with pytest.raises(SystemExit, match="The build failed"):
            chapters.build({})
    chapter.write_text("# A page\n", "utf-8")
    chapters.build({})
    assert (tmp_path / "_build/html/book/only.html").exists()


def test_play_makes_unpaired_copies_and_never_overwrites_one(preview, capsys):
    chapter, _ = preview
    folder = chapter.parent / "play"
    copy = folder / "notebooks/index.ipynb"
    playground.fill(folder)
    notebook = nbformat.read(copy, 4)
    assert "jupytext" not in notebook.metadata
    assert notebook.cells == recorded(chapter).cells
    for path, seed in (copy, "seed = 7"), (pairs.notebook_path(chapter), "seed = 8"):
        path.write_text(path.read_text("utf-8").replace("seed = 1", seed), "utf-8")
    playground.fill(folder)
    assert "seed = 7" in copy.read_text("utf-8")
    assert "has changed since these were copied: index.ipynb" in capsys.readouterr().out
    copy.write_text("no notebook any more", "utf-8")
    playground.fill(folder)
    assert copy.read_text("utf-8") == "no notebook any more"


def test_a_failed_chapter_fails_the_command_and_keeps_its_recorded_outputs(tmp_path):
    chapter = small_book.write(tmp_path, "print(open('input.txt').read())")
    (tmp_path / "book/notebooks/input.txt").write_text("a good run", "utf-8")
    assert small_book.run(tmp_path, "record").returncode == 0
    before = pairs.notebook_path(chapter).read_text("utf-8")
    assert "a good run" in before

    (tmp_path / "book/notebooks/input.txt").unlink()
    for command in "record", "book":
        result = small_book.run(tmp_path, command)
        assert result.returncode and "These chapters failed: only.md" in result.stderr
    assert pairs.notebook_path(chapter).read_text("utf-8") == before


def test_no_chapter_sees_the_one_before_and_a_warning_fails_it(tmp_path, monkeypatch):
    spoil = "import os, warnings\nos.environ['LEFT'] = '1'\nwarnings.simplefilter('ignore')"
    warn = "import os, warnings\nwarnings.warn(f\"left: {'LEFT' in os.environ}\")"
    first = small_book.write(tmp_path, spoil)
    first.with_name("second.md").write_text(first.read_text("utf-8").replace(spoil, warn), "utf-8")
    with (tmp_path / "_toc.yml").open("a", encoding="utf-8") as contents:
        contents.write("chapters:\n- file: book/second\n")
    with (tmp_path / "tools/execution.py").open("a", encoding="utf-8") as tool:
        tool.write("MOST_KERNELS = 1\n")  # so that the second chapter follows the first
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    run = small_book.run(tmp_path, "book")
    assert "These chapters failed: second.md" in run.stderr
    assert run.stdout.index("only.md") < run.stdout.index("UserWarning: left: False")
    assert not list(tmp_path.glob("*/history.sqlite")), "the cells went into the user's history"


@pytest.mark.skipif(os.name != "posix", reason="on Windows a kernel needs its ports")
def test_a_kernel_starts_though_another_takes_its_port_and_it_leaves_no_socket(monkeypatch):
    write, kernels = AsyncKernelManager.write_connection_file, []

    def write_and_lose_a_port(kernel, **options):
        write(kernel, **options)
        kernels.append(kernel)
        if kernel.transport == "tcp":
            rival.bind((kernel.ip, kernel.shell_port))

    monkeypatch.setattr(AsyncKernelManager, "write_connection_file", write_and_lose_a_port)
    notebook = new_notebook(cells=[new_code_cell("print(1 + 1)")])
    with socket.socket() as rival:
        execution.run(notebook)
    assert notebook.cells[0].outputs[0].text == "2\n"
    assert not glob.glob(f"{kernels[0].ip}*")


@pytest.mark.slow  # as make vary itself is
def test_vary_tries_another_seed_sample_size_and_graph_and_sees_a_nan(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_XDIST_AUTO_NUM_WORKERS", "1")  # for one chapter
    log = tmp_path / "runs.txt"
    small_book.write(
        tmp_path,
        "import networkx as nx",
        ":tags: [parameters]\n\nseed = 1\ncount = 500\nscale = 2.0\nshape = nx.octahedral_graph()",
        f"print(seed, count, scale, len(shape), file=open({str(log)!r}, 'a'), flush=True)",
        "print(1 if len(shape) == 6 else float('nan'))",
    )
    shutil.copytree(small_book.ROOT / "tests/slow", tmp_path / "tests/slow")
    shutil.copy(small_book.ROOT / "pyproject.toml", tmp_path)
    assert small_book.run(tmp_path, "vary").returncode
    runs = log.read_text("utf-8").splitlines()
    assert runs == ["1001 50.0 2.0 6", "1001 50.0 2.0 6", "1001 50.0 2.0 7"]
