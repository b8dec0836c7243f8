"""`help` is enough to call any public function. The examples themselves run as doctests."""

import importlib
import inspect
import pkgutil
import re

import numpy as np
import pytest

import qglib as qg

docscrape = pytest.importorskip("numpydoc.docscrape")
validate = pytest.importorskip("numpydoc.validate").validate

MODULES = ["qglib", "qglib.plotting", "qglib.plotting.notebook"]
#: The summary follows the quotes and may stand alone, and See Also may give bare names.
ALLOWED = {"GL01", "ES01", "SA04"}
ALLOWED_IN_METHODS = ALLOWED | {"SA01", "EX01"}


def public_names():
    """The functions and classes, and the methods that they document."""
    yield "qglib.jobs.Limits"
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            item = getattr(module, name)
            if callable(item):
                yield f"{module.__name__}.{name}"
                yield from (f"{module.__name__}.{name}.{method}" for method in methods(item))


def methods(item):
    """An override shares the docstring of its base."""
    inherited = dir(item.__base__) if inspect.isclass(item) else ()
    own = [name for name, value in vars(item).items() if inspect.isfunction(value)]
    return [name for name in own if not name.startswith("_") and name not in inherited]


def exists(name):
    try:
        return bool(pkgutil.resolve_name(name))
    except (ImportError, AttributeError):
        return False


def faults(name):
    item = pkgutil.resolve_name(name)
    owner = name.rpartition(".")[0]
    sections = docscrape.NumpyDocString(inspect.getdoc(item) or "")
    signature = inspect.Signature() if item is qg.InputWarning else inspect.signature(item)
    allowed = ALLOWED_IN_METHODS if inspect.isclass(pkgutil.resolve_name(owner)) else ALLOWED
    if list(signature.parameters) == [field.name for field in sections["Attributes"]]:
        allowed = allowed | {"PR01"}  # a result, whose fields are its parameters
    found = {code for code, _ in validate(name)["errors"]} - allowed
    for neighbour in (entry for line, _ in sections["See Also"] for entry, _ in line):
        if not exists(neighbour) and not exists(f"{owner}.{neighbour}"):
            found.add(f"no {neighbour}")
    if re.search(r"numpy\.|ndarray\[", str(signature)):
        found.add("a long signature")
    return found


@pytest.mark.parametrize("name", list(public_names()))
def test_docstring(name):
    assert not faults(name)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("start : int", "first : int", "PR01"),
        ("    How many.\n", "", "PR07"),
        ("Returns\n-------", "", "RT01"),
        ("Examples\n--------", "", "EX01"),
        ("See Also\n--------", "", "SA01"),
        ("spectrum_between,", "spectrum_within,", "no spectrum_within"),
    ],
)
def test_a_damaged_docstring_fails(old, new, fault, monkeypatch):
    monkeypatch.setattr(qg.spectrum, "__doc__", inspect.getdoc(qg.spectrum).replace(old, new))
    assert fault in faults("qglib.spectrum")


def test_a_signature_that_spells_out_the_types_of_numpy_fails(monkeypatch):
    monkeypatch.setattr(qg.unfold, "__annotations__", {"k": np.ndarray})
    assert faults("qglib.unfold") == {"a long signature"}
