"""The fit that the data choose, against the exact unfolding of the same levels."""

import networkx as nx
import numpy as np
import pytest
from advice import refusal
from cases import KIRCHHOFF, PREFERRED, complete, generic, poisson_levels
from marks import slow
from numpy.testing import assert_allclose
from scipy import special, stats
from spectra_of_matrices import gaussian, semicircle_count, spin_chain, unfolded

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")

#: Where a density puts the level that has the share u of all levels below it.
DENSITIES = {
    "gaussian": special.ndtri,
    "lopsided": stats.gamma(3).ppf,
    "exponential": lambda u: np.log1p(50 * u),
    "of a billiard's wavenumbers": np.sqrt,
    "arcsine": lambda u: -np.cos(np.pi * u),
    "of energies": np.square,
    "of a higher window": lambda u: np.sqrt(u + 0.2),
    "of Cauchy": lambda u: np.tan(3 * (u - 0.5)),
    "lognormal": lambda u: np.exp(0.7 * special.ndtri(u)),
    "wavy": lambda u: u + 0.03 * np.sin(4 * np.pi * u),
}


def of_matrices(size, start, stop, beta, number):
    """Pairs of raw levels and their exact unfolding."""
    rng = np.random.default_rng(0)
    spectra = [gaussian(rng, size, beta) for _ in range(number)]
    return [(x[start:stop], semicircle_count(x)[start:stop]) for x in spectra]


def under_density(density, size, beta, number):
    rng = np.random.default_rng(0)
    exact = [unfolded(rng, size, beta) for _ in range(number)]
    return [(DENSITIES[density]((x - x[0] + 0.5) / (np.ptp(x) + 1)), x) for x in exact]


def fitted_over_true(pairs, degree=None):
    """The mean of Σ²(8) after the fit, over its mean for the exact unfolding."""
    raw, exact = map(list, zip(*pairs, strict=True))
    fitted = qg.number_variance(qg.unfold_levels(raw, degree), 8, check=degree is None)
    return fitted / qg.number_variance(exact, 8, check=False)


@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize(
    ("size", "start", "stop"),
    [
        (100, 0, 100),
        (300, 0, 300),
        slow(2000, 0, 2000),
        (400, 40, 360),
        (400, 0, 200),
        (900, 500, 900),
    ],
)
def test_gaussian_matrices_and_parts_of_them(size, start, stop, beta):
    pairs = of_matrices(size, start, stop, beta, 4000 // size)
    assert fitted_over_true(pairs) == pytest.approx(1, abs=0.15)
    assert fitted_over_true(pairs, degree=1) > 1.3


@pytest.mark.parametrize("size", [200, slow(1000)])
@pytest.mark.parametrize("density", DENSITIES)
def test_other_smooth_densities(density, size):
    pairs = under_density(density, size, 1, 4000 // size)
    assert fitted_over_true(pairs) == pytest.approx(1, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("beta", [1, 2])
def test_the_figures_of_the_methods_page(beta):
    """Run it with -s to see them."""
    parts = [(400, 40, 360), (400, 0, 200), (200, 20, 180), (1000, 250, 750), (1000, 600, 1000)]
    groups = {
        "whole": [of_matrices(size, 0, size, beta, 120) for size in (100, 200, 500, 2000)],
        "parts": [of_matrices(*part, beta, 120) for part in parts],
        **{n: [under_density(d, n, beta, 120) for d in DENSITIES] for n in (100, 300, 1000)},
    }
    for name, cases in groups.items():
        ratios = list(map(fitted_over_true, cases))
        print(beta, name, f"{min(ratios):.2f} to {max(ratios):.2f}")
        assert_allclose(ratios, 1, atol=0.15)


@pytest.mark.parametrize("field", [slow(0.5), 1, slow(5)])
def test_a_spin_chain_has_the_statistics_of_its_bulk(field):
    rng = np.random.default_rng(0)
    spectra = [spin_chain(rng, 12, field) for _ in range(6)]
    bulk = qg.number_variance(qg.unfold_levels([x[185:-185] for x in spectra], 4), 8)
    for degree in None, 10:
        whole = qg.unfold_levels(spectra, degree)
        assert [len(x) for x in whole] == 6 * [924]
        assert qg.number_variance(whole, 8) == pytest.approx(bulk, rel=0.15)


def test_a_polynomial_that_falls_in_a_tail_keeps_the_list():
    x = unfolded(np.random.default_rng(0), 1000)
    raw = special.ndtri((x - x[0] + 0.5) / (np.ptp(x) + 1))
    raw[[0, -1]] *= 1.2
    count = np.polynomial.Chebyshev.fit(raw, np.arange(1000) + 0.5, 7)(raw)
    assert (np.diff(count) < 0).any()
    fitted = qg.unfold_levels(raw, 7)
    assert (np.diff(fitted) > 0).all()
    assert_allclose(fitted[50:-50], count[50:-50])


@pytest.mark.parametrize("count", [50, 200])
def test_a_half_disc_against_weyls_law(count):
    k = np.sort(np.concatenate([special.jn_zeros(n, 20) for n in range(1, 50)]))[:count]
    weyl = k**2 / 8 - k * (np.pi + 2) / (4 * np.pi)
    fitted = qg.number_variance(qg.unfold_levels(k), 4)
    assert fitted == pytest.approx(qg.number_variance(weyl, 4), rel=0.05)


@pytest.mark.parametrize("start", [0, 10**5])
@pytest.mark.parametrize("count", [100, 400, 5000])
@pytest.mark.parametrize(
    "shape",
    [
        (nx.complete_graph(5), KIRCHHOFF),
        (nx.octahedral_graph(), PREFERRED),
        (nx.cubical_graph(), PREFERRED),
        (nx.complete_graph(7), PREFERRED),
        (nx.star_graph(10), KIRCHHOFF),
    ],
)
def test_wavenumbers_keep_the_line(shape, count, start):
    for seed in range(3):
        k = qg.spectrum(generic(*shape, seed), count, start)
        line = np.polynomial.Polynomial.fit(k, np.arange(count) + 0.5, 1)
        assert_allclose(qg.unfold_levels(k), line(k), atol=1e-6)


@pytest.mark.parametrize("start", [0, 15_000])
def test_energies_keep_the_peak_of_their_square_roots(start):
    graph = complete(5, KIRCHHOFF)
    k = qg.spectrum(graph, 5000, start)
    fitted, exact = qg.unfold_levels(k**2), qg.unfold(graph, k)
    assert qg.peak_weight(fitted, 0.5).value == pytest.approx(
        qg.peak_weight(exact, 0.5).value, 0.01
    )
    assert qg.number_variance(fitted, 10) == pytest.approx(qg.number_variance(exact, 10), 0.01)


def test_a_lowest_level_that_stands_alone_costs_nothing():
    k = qg.spectrum(complete(5, KIRCHHOFF), 2000)
    k = np.r_[k[0], k[12:]]
    assert len(qg.level_spacings(qg.unfold_levels(k))) == len(k) - 1


@pytest.mark.parametrize("seed", range(20))
def test_the_fit_ignores_the_unit_and_the_order_and_keeps_every_level(seed):
    rng = np.random.default_rng(seed)
    raw = gaussian(rng, rng.integers(20, 400))
    fitted = qg.unfold_levels(raw)
    assert len(fitted) == len(raw) and (np.diff(fitted) > 0).all()
    assert_allclose(
        qg.unfold_levels(10 ** rng.uniform(-30, 30) * rng.permutation(raw)), fitted, 1e-6
    )


@pytest.mark.parametrize("copies", [2, 5, 40])
def test_degenerate_levels_stay_so(copies):
    fitted = qg.unfold_levels(np.repeat(np.arange(-30.0, 30), copies))
    assert_allclose(np.diff(np.unique(fitted)), copies)


def test_unfolding_is_a_least_squares_fit_and_leaves_its_argument_alone():
    raw = np.random.default_rng(0).uniform(1, 2, 250_000) ** 2
    kept = raw.copy()
    ordered = np.sort(raw)
    expected = np.polyval(np.polyfit(ordered, np.arange(250_000) + 0.5, 4), ordered)
    assert_allclose(qg.unfold_levels(raw, 4), expected, atol=1e-6)
    assert np.array_equal(raw, kept)


def test_polynomials_that_would_distort_the_levels():
    assert "lower it to 4" in refusal(qg.unfold_levels, poisson_levels(50), 9)
    assert len(qg.unfold_levels(poisson_levels(50), 4)) == 50
    assert "would reorder" in refusal(qg.unfold_levels, np.r_[0:100, 200:900:50, 1000:1100], 3)


def test_unfolding_keeps_a_cluster_in_order():
    single = np.sqrt(np.arange(1000, 2000)) - 38
    unfolded = qg.unfold_levels(np.sort(np.r_[single, single + 1e-15]), 9)
    assert (np.diff(unfolded) >= 0).all()
