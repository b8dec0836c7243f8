"""The cache of compiled kernels: it cannot go stale, and is not renewed without need."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from marks import slow

import qglib as qg
from qglib._support import jit

PACKAGE = Path(qg.__file__).parent
KERNEL = """
from qglib._helper import helper
from qglib._support.jit import kernel

@kernel
def answer():
    return helper()
"""
HELPER = """
from qglib._constant import NUMBER
from qglib._support.jit import inline

@inline
def helper():
    return NUMBER
"""
CALL = "from qglib._kernel import answer; print(answer(), 'cached' * len(answer.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    """The package's support alone, with a kernel that reads a constant from two files away."""
    copy = tmp_path / "qglib"
    shutil.copytree(
        PACKAGE / "_support", copy / "_support", ignore=shutil.ignore_patterns("__py*c*")
    )
    files = {"__init__": "", "_kernel": KERNEL, "_helper": HELPER, "_constant": "NUMBER = 1"}
    for name, text in files.items():
        (copy / f"{name}.py").write_text(text, "utf-8")
    return copy


def run(folder, script=CALL, **variables):
    """Return the last line that the script writes, be it a result or an error."""
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", script]
    done = subprocess.run(
        command, cwd=folder, env=inherited | variables, capture_output=True, text=True
    )
    return (done.stdout or done.stderr).splitlines()[-1].strip()


def test_a_kernel_follows_what_it_imports_and_nothing_else(package):
    assert run(package.parent) == "1"
    (package / "graph.py").write_text("# no kernel uses this", "utf-8")
    assert run(package.parent) == "1 cached"
    (package / "_constant.py").write_text("NUMBER = 2", "utf-8")
    assert run(package.parent) == "2"


def test_the_cache_sees_every_import_of_the_real_kernels():
    """It follows just one form of import, so the files under a kernel may use no other."""
    homes = [path for path in PACKAGE.rglob("*.py") if "\n@kernel" in path.read_text("utf-8")]
    names = [".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in homes]
    watched = set().union(*map(jit.sources, names))
    assert PACKAGE / "_engine/lanes.py" in watched
    assert not watched & {PACKAGE / name for name in ("graph.py", "rmt.py", "spectra/solver.py")}
    for path in watched:
        tree = ast.parse(path.read_bytes())
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom) and "qglib" in ast.unparse(node):
                assert isinstance(node, ast.ImportFrom) and node in tree.body, path


@pytest.mark.parametrize(("files", "kept"), [("*.nbi", 0), slow("*.nbc", 100)])
def test_a_damaged_cache_names_the_folder_to_delete(package, files, kept):
    run(package.parent)
    (file,) = package.rglob(files)
    file.write_bytes(file.read_bytes()[:kept])
    assert f"delete the folder {file.parent.resolve()}," in run(package.parent)
    shutil.rmtree(file.parent)
    assert run(package.parent) == "1"


@pytest.mark.skipif(os.name != "posix", reason="makes a symbolic link")
def test_an_editors_dangling_link_does_no_harm(package):
    (package / ".#graph.py").symlink_to("somebody@somewhere.1234")
    assert run(package.parent) == "1"


@pytest.mark.parametrize(
    "call",
    [
        "spectrum(qg.QuantumGraph([(0, 1)], 1), 1)",
        "count_eulerian_cycles(nx.complete_graph(5), 'best')",
    ],
)
def test_without_the_compiler_the_message_says_so(call):
    script = f"import networkx as nx, qglib as qg; qg.{call}"
    assert "unset NUMBA_DISABLE_JIT" in run(PACKAGE.parent, script, NUMBA_DISABLE_JIT="1")
