"""What the README, the book and the help show keeps working, and has the right types."""

import ast
import inspect
import pkgutil
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import users_program

import qglib as qg
from qglib import plotting
from qglib.plotting import notebook

ROOT = Path(__file__).parents[1]
PUBLIC = {name: getattr(each, name) for each in (qg, plotting, notebook) for name in each.__all__}
PROGRAM = ast.parse(Path(users_program.__file__).read_text("utf-8"))
RESULTS = {"Eigenfunction", "Histogram", "PeriodicOrbit", "InputWarning"}  # users build none


@pytest.mark.parametrize("part", users_program.PARTS)
def test_the_users_program(part):
    with plt.rc_context():
        part()


@pytest.mark.parametrize("name", PUBLIC)
def test_the_program_names_every_parameter_in_its_order(name):
    uses = [node for node in ast.walk(PROGRAM) if getattr(node, "attr", "") == name]
    assert uses
    if callable(PUBLIC[name]) and name not in RESULTS:
        calls = [node for node in ast.walk(PROGRAM) if getattr(node, "func", None) in uses]
        named = [[keyword.arg for keyword in call.keywords] for call in calls]
        parameters = list(inspect.signature(PUBLIC[name]).parameters)
        assert parameters in named or not parameters


def test_the_help_names_only_what_exists():
    rows = re.findall(r"^    (qglib\.\w+) +(\w+(?:, \w+)*)  ", qg.__doc__, re.MULTILINE)
    assert len(rows) == qg.__doc__.count("\n    qglib.")
    for module, names in rows:
        assert set(names.split(", ")) <= set(pkgutil.resolve_name(module).__all__), module


def test_the_pages_name_only_what_exists():
    for page in ROOT / "README.md", *ROOT.glob("book/*.md"):
        for name in set(re.findall(r"\b(?:qg|qglib)((?:\.(?!NAME)\w+)+)", page.read_text("utf-8"))):
            assert pkgutil.resolve_name("qglib" + name) is not None, page.name


@pytest.mark.parametrize(
    "call",
    [
        lambda x: qg.violation_measure(4, x),
        lambda x: qg.violation_measure_closed_form(4, x),
        lambda x: qg.diagonal_form_factor(users_program.K5, x),
        lambda x: qg.paper_diagonal_sum(5, x),
        lambda x: qg.paper_diagonal_closed_form(5, x),
        lambda x: qg.peak_amplitude(users_program.K5, x),
        lambda x: qg.circular_form_factor(x, 5, "coe"),
        *(
            lambda x, name=name, law=law: PUBLIC[name](x, law)
            for name in PUBLIC
            for law in qg.rmt.ENSEMBLES
            if name.startswith("rmt_")
        ),
    ],
)
def test_one_number_gives_a_float_as_the_annotations_say(call):
    assert isinstance(call(2), float) and call([2]).shape == (1,)


def test_a_count_at_one_wavenumber_is_an_int():
    assert type(qg.counting_function(users_program.BOX, 2.5)) is int
