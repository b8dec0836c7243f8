"""The package's layout."""

import ast
import functools
import graphlib
import importlib
import pkgutil
import re
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

import qglib as qg

ROOT = Path(__file__).parents[1]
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


def test_every_package_names_what_it_offers():
    for name in "qglib", *MODULES:
        source = Path(importlib.import_module(name).__file__).read_text("utf-8")
        assert "import *" not in source, name
        for statement in ast.parse(source).body:
            if isinstance(statement, ast.Assign) and ast.unparse(statement.targets) == "__all__":
                assert ast.literal_eval(statement.value), name


def test_every_kernel_names_its_equation_and_its_test():
    values = [value for module in MODULES.values() for value in vars(module).values()]
    kernels = {each for each in values if isinstance(each, Dispatcher) and each.stats.cache_path}
    assert len(kernels) >= 10
    for kernel in kernels:
        text = kernel.__doc__ + MODULES[kernel.__module__].__doc__
        assert re.search(r"eq\. \(\w\.\d+\)|§5\.3", text), kernel
        assert "plain" in text and (ROOT / re.findall(r"tests/\S+\.py", text)[0]).exists(), kernel
