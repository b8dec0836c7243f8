"""Spectra, form factors and Eulerian cycles of quantum graphs.

The five subjects, each with its main function::

    qglib.scattering     scattering_matrix         how the vertices scatter a wave
    qglib.spectra        spectrum                  eigenvalues and eigenfunctions
    qglib.form_factor    eigenvalue_form_factor    K(τ) from levels, eigenphases or orbits
    qglib.diagonal       diagonal_form_factor      the diagonal approximation to K(τ)
    qglib.euler          count_eulerian_cycles     the cycles behind the peak at τ = 1/2

What they work on, and what stands on them::

    qglib.graph          QuantumGraph              a metric graph
    qglib.conditions     PreferredOrientation      the conditions at its vertices
    qglib.drawn_order    clockwise_order           the cyclic order of a drawing
    qglib.files          read_graph, read_levels   graphs and levels from files
    qglib.levels         unfold, unfold_levels     levels, made ready for statistics
    qglib.spacings       spacing_distribution      the statistics of spacings
    qglib.rmt            rmt_form_factor           the laws of random matrices
    qglib.orbits         periodic_orbits           orbits, listed or counted
    qglib.peaks          peak_amplitude            the peaks of K at τ = m/2
    qglib.jobs           limits                    the largest job that is started
    qglib.plotting       summary                   figures; ``from qglib import plotting``

All names but those of `qglib.plotting` are also in `qglib` itself. Equation numbers are those of
Band, Exner, Goel and Strauss, arXiv:2508.04869.

Examples
--------
>>> import networkx as nx, qglib as qg
>>> lengths = qg.incommensurate_lengths(12, seed=1)
>>> graph = qg.QuantumGraph(nx.octahedral_graph(), lengths, qg.PreferredOrientation())
>>> levels = qg.unfold(graph, qg.spectrum(graph, 5000))
>>> qg.spacing_distance(levels, "goe") < qg.spacing_distance(levels, "gue")
True
"""

from inspect import ismodule as _is_module

from qglib._support.checks import InputWarning as InputWarning
from qglib.conditions import *
from qglib.diagonal import *
from qglib.drawn_order import *
from qglib.energy import *  # so that this module is an attribute too
from qglib.euler import *
from qglib.files.graphs import *
from qglib.files.levels import *
from qglib.form_factor import *
from qglib.graph import *
from qglib.jobs import *
from qglib.levels import *
from qglib.orbits import *
from qglib.peaks import *
from qglib.rmt import *
from qglib.scattering import *
from qglib.spacings import *
from qglib.spectra import *

__version__ = "1.2.0"

# Each module's `__all__` names what it offers. As in SciPy, this list gathers them.
__all__ = [name for name in dir() if name[0] != "_" and not _is_module(globals()[name])]
