"""The package's layout, and what its releases promised."""

import ast
import functools
import graphlib
import importlib
import inspect
import pkgutil
import re
import shutil
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

import qglib as qg
from qglib._support import jit

PACKAGE = Path(qg.__file__).parent
MODULES = {
    found.name: importlib.import_module(found.name)
    for found in pkgutil.walk_packages([str(PACKAGE)], "qglib.")
}
SUBJECTS = {
    "scattering": "scattering_matrix",
    "spectra": "spectrum",
    "form_factor": "eigenvalue_form_factor",
    "diagonal": "diagonal_form_factor",
    "euler": "count_eulerian_cycles",
}


@pytest.mark.parametrize("subject", SUBJECTS)
def test_a_subject_opens_the_help_and_offers_its_functions(subject):
    module = getattr(qg, subject)
    opening = "\n".join(qg.__doc__.splitlines()[:10])
    assert re.search(rf"qglib\.{subject} +{SUBJECTS[subject]} ", opening)
    homes = {name: getattr(qg, name).__module__ for name in qg.__all__}
    own = {name for name, home in homes.items() if home.split(".")[1:2] == [subject]}
    assert set(module.__all__) == own
    assert all(getattr(module, name) is getattr(qg, name) for name in own)


@functools.cache
def imports(name):
    """The dotted name of each thing that a module takes from qglib."""
    taken = []
    for node in ast.walk(ast.parse(Path(MODULES[name].__file__).read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{name} has a relative import"
            taken += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            taken += [alias.name for alias in node.names]
    return [each for each in taken if each.startswith("qglib.")]


def part(name):
    """A module or a whole subpackage. Each of `_support`'s is a part of its own."""
    words = name.split(".")
    return ".".join(words[1 : 3 if words[1] == "_support" else 2])


def test_imports_run_one_way():
    order = graphlib.TopologicalSorter()
    for name in MODULES:
        order.add(part(name), *{part(taken) for taken in imports(name)} - {part(name)})
    order.prepare()  # raises CycleError, which names the cycle
    assert "_support.checks" in order.get_ready()


def test_the_support_stands_on_nothing_else():
    for name in filter(lambda name: name.startswith("qglib._support"), MODULES):
        assert all(taken.startswith("qglib._support.") for taken in imports(name)), name


def test_no_part_reaches_into_another():
    """The engine is used through the names in its `__init__`, and by two subjects alone."""
    offered = {taken.rpartition(".")[2] for taken in imports("qglib._engine")}
    for name in MODULES:
        for taken in imports(name):
            if part(taken) != part(name):
                assert not any(word.startswith("_") for word in taken.split(".")[2:]), (name, taken)
            if part(taken) == "_engine" != part(name):
                assert part(name) in ("spectra", "form_factor"), name
                assert taken.removeprefix("qglib._engine.") in offered, (name, taken)


def dispatchers():
    values = [value for module in MODULES.values() for value in vars(module).values()]
    return {value for value in values if isinstance(value, Dispatcher)}


def test_the_cache_of_kernels_is_renewed_by_any_file_but_the_figures(tmp_path, monkeypatch):
    copy = shutil.copytree(PACKAGE, tmp_path / "qglib", ignore=shutil.ignore_patterns("__py*"))
    monkeypatch.setattr(jit, "__file__", str(copy / "_support/jit.py"))
    for dispatcher in dispatchers():
        if dispatcher.stats.cache_path:
            assert dispatcher.py_func.__qualname__.endswith(f"{jit._checksum():08x}")

    def renews(name):
        before = jit._checksum()
        (copy / name).write_bytes((copy / name).read_bytes() + b"#")
        return jit._checksum() != before

    files = {path.relative_to(copy) for path in copy.rglob("*.py")}
    assert {Path("_engine/packed_matrix.py"), Path("__init__.py")} <= files
    assert f'__version__ = "{qg.__version__}"' in (copy / "__init__.py").read_text("utf-8")
    assert {name.parts[0] for name in files if not renews(name)} == {"plotting"}
    users = {part(name) for name in MODULES for taken in imports(name) if part(taken) == "plotting"}
    assert users == {"plotting"}


def parameters(signature):
    """The names that go by position, and each name's default as text."""
    arguments = ast.parse(f"def f{signature}: pass").body[0].args
    positional = [argument.arg for argument in arguments.args]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
    names = positional + [argument.arg for argument in arguments.kwonlyargs]
    texts = [default and ast.unparse(default) for default in defaults + arguments.kw_defaults]
    return positional, dict(zip(names, texts, strict=True))


def test_every_released_name_is_where_it_was_with_its_parameters():
    """The list is that of the release c884a60. It holds every name of 096a59e too.

    There `plot_form_factor` took its axes first, which test_plotting.py checks.
    """
    for line in (Path(__file__).parent / "released_names.txt").read_text("utf-8").splitlines():
        name, bracket, rest = line.partition("(")
        item = pkgutil.resolve_name(name)
        module, _, inner = name.partition(":")
        offered = {}
        exec(f"from {module} import *", offered)
        assert inner.partition(".")[0] in offered, name
        if bracket:
            bare = [
                p.replace(annotation=p.empty) for p in inspect.signature(item).parameters.values()
            ]
            positional, defaults = parameters(inspect.Signature(bare))
            released_positional, released = parameters(bracket + rest)
            assert positional[: len(released_positional)] == released_positional, name
            assert released.items() <= defaults.items(), name
            assert all(defaults[added] for added in defaults.keys() - released.keys()), name
