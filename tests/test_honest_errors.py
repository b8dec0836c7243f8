"""Under 1% of the estimates lie beyond three errors, and the errors are not idly large."""

import functools

import networkx as nx
import numpy as np
import pytest
from cases import KIRCHHOFF, generic
from marks import slow
from spectra_of_matrices import unfolded

import qglib as qg
from qglib._support import errors
from qglib.form_factor import eigenphases

TAU = np.array([0.4, 0.7, 1.3, 1.6, 1.9, 2.2, 2.5])
WIDTHS = np.array([0.5, 2, 5])
EDGES = np.linspace(0, 4, 11)
LAWS = ["poisson", "goe", "gue"]
MEAN_RATIOS = {"poisson": 2 * np.log(2) - 1, "goe": 0.5307, "gue": 0.5996}  # Atas et al. 2013
OPTIONS = {"check": False, "errors": True}

#: Each statistic of levels, with the truth for a law.
STATISTICS = {
    "form factor": lambda x, law: (
        qg.eigenvalue_form_factor(x, TAU, max(0.02, 13 / len(x[0])), check=False),
        qg.rmt_form_factor(TAU, law),
    ),
    "number variance": lambda x, law: (
        qg.number_variance(x, WIDTHS, **OPTIONS),
        qg.rmt_number_variance(WIDTHS, law),
    ),
    "rigidity": lambda x, law: (
        qg.spectral_rigidity(x, 5, **OPTIONS),
        qg.rmt_spectral_rigidity(5, law),
    ),
    "spacings": lambda x, law: (
        qg.spacing_distribution(x, 10, **OPTIONS).density,
        np.diff(qg.rmt_spacing_cdf(EDGES, law)) / EDGES[1],
    ),
    "pairs": lambda x, law: (
        qg.two_point_correlation(x, 10, **OPTIONS).density,
        qg.rmt_two_point_correlation(np.arange(0.005, 4, 0.01), law).reshape(10, -1).mean(axis=1),
    ),
    "mean ratio": lambda x, law: (qg.spacing_ratios(x, **OPTIONS), MEAN_RATIOS[law]),
}


def share_beyond(pairs):
    return np.mean([np.abs(value - truth) > 3 * error for (value, error), truth in pairs])


def trials(name, beta, size, members, number):
    rng = np.random.default_rng(0)
    for _ in range(number):
        yield STATISTICS[name]([unfolded(rng, size, beta) for _ in range(members)], LAWS[beta])


@pytest.mark.parametrize(
    ("name", "size", "members", "number"),
    [
        ("form factor", 1000, 1, 300),
        slow("form factor", 100, 3, 200),
        ("number variance", 100, 1, 1500),
        ("number variance", 100, 5, 1500),
        ("mean ratio", 100, 1, 1500),
        slow("mean ratio", 100, 5, 1500),
        *((name, 100, 1, 300) for name in ("spacings", "pairs")),
        *(slow(name, 100, 5, 300) for name in ("spacings", "pairs")),
    ],
)
def test_short_poisson_lists(name, size, members, number):
    assert share_beyond(trials(name, 0, size, members, number)) < 0.01


def test_the_plain_standard_error_would_fail(monkeypatch):
    monkeypatch.setattr(errors, "widened", lambda error, *rest: error)
    assert share_beyond(trials("number variance", 0, 100, 5, 300)) > 0.03


@pytest.mark.slow
@pytest.mark.parametrize(("size", "members"), [(100, 1), (450, 1), (100, 2), (100, 5), (100, 20)])
@pytest.mark.parametrize("beta", range(3))
@pytest.mark.parametrize("name", STATISTICS)
def test_every_statistic_of_levels(name, beta, size, members):
    share = share_beyond(trials(name, beta, size, members, 1000))
    print(name, LAWS[beta], size, members, f"{share:.4f}")
    assert share < 0.01


@pytest.mark.parametrize("name", [n if n == "number variance" else slow(n) for n in STATISTICS])
def test_with_many_members_the_error_is_the_true_scatter(name):
    estimates = [estimate for estimate, _ in trials(name, 0, 100, 40, 25)]
    values, stated = (np.array([each[j] for each in estimates]) for j in range(2))
    assert np.median(stated.mean(axis=0) / values.std(axis=0, ddof=1)) == pytest.approx(1, abs=0.45)


@pytest.mark.parametrize(("members", "number"), [(1, 600), slow(5, 300)])
def test_peaks_that_are_strong_weak_or_absent(members, number):
    """A fence with the jitter σ has the weight exp(-(2πστ)²) at each whole τ, and none between."""
    rng = np.random.default_rng(0)
    tau = np.array([1, 2, 3, 1.5])
    truth = np.exp(-((2 * np.pi * 0.16 * tau) ** 2)) * (tau % 1 == 0)
    fences = np.sort(np.arange(320) + rng.normal(0, 0.16, (number, members, 320)))
    assert share_beyond((qg.peak_weight(list(x), tau, check=False), truth) for x in fences) < 0.01


@pytest.mark.parametrize("samples", [2, 5, slow(20), slow(100)])
@pytest.mark.parametrize(("shape", "crossings"), [(nx.complete_graph(5), 1), (nx.star_graph(8), 2)])
def test_few_samples_of_phases(shape, crossings, samples, monkeypatch):
    # The matrix is the same for every seed, and takes longer to build than so few samples do.
    monkeypatch.setattr(eigenphases, "_fixed_matrix", functools.cache(eigenphases._fixed_matrix))
    graph, n = generic(shape, KIRCHHOFF), [2, 4, 6, 10]
    exact = np.array([qg.exact_form_factor(graph, j) for j in n], dtype=float)
    amplitude = float(qg.class_amplitude(graph, crossings))
    for function, argument, truth in [
        (qg.eigenphase_form_factor, n, exact),
        (qg.sampled_class_amplitude, crossings, amplitude),
    ]:
        runs = (function(graph, argument, samples, seed) for seed in range(300))
        assert share_beyond((run, truth) for run in runs) < 0.01
