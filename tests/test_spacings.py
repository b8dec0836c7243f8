import numpy as np
import pytest
from cases import octahedron, poisson_levels
from numpy.testing import assert_allclose
from scipy.stats import kstest

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", range(6))  # the largest gap falls on either side of the law
def test_distance_is_the_kolmogorov_statistic(seed):
    x = poisson_levels(500, seed)
    expected = kstest(np.diff(np.sort(x)), "expon").statistic
    assert qg.spacing_distance(list(x), "poisson") == pytest.approx(expected)
    assert qg.spacing_distance(x, lambda s: 1 - np.exp(-s)) == pytest.approx(expected)


def test_pairs_against_brute_force_with_degeneracies():
    x = np.sort(np.repeat(2 * poisson_levels(150), 2))
    gaps = np.concatenate([x[i + 1 :] - x[i] for i in np.flatnonzero(x <= x[-1] - 4)])
    expected = np.histogram(gaps, 8, (0, 4))[0] / (0.5 * (x <= x[-1] - 4).sum())
    assert_allclose(qg.two_point_correlation(x, 8, 4).density, expected)


def test_number_variance_of_a_picket_fence():
    width = np.array([0, 0.25, 1, 7.5])
    expected = width % 1 * (1 - width % 1)
    assert_allclose(qg.number_variance(range(10_000), width), expected, atol=1e-4)


def test_unfolding_leaves_a_bounded_remainder():
    graph = octahedron()
    remainder = qg.unfold(graph, qg.spectrum(graph, 100_000)) - np.arange(100_000)
    assert np.abs(remainder).max() < 2 * len(graph.edges)


def test_rigidity_against_a_line_fitted_to_the_staircase():
    x = np.sort(np.repeat(2 * poisson_levels(200), 2))
    t = (np.arange(400) + 0.5) / 400
    starts = np.linspace(x[0], x[-1] - 7, 4000)
    staircases = np.searchsorted(x, starts + 7 * t[:, None])
    squares = np.polyfit(t, staircases, 1, full=True)[1]
    assert qg.spectral_rigidity(x, 7) == pytest.approx(squares.mean() / 400, rel=0.005)


def test_rigidity_of_a_picket_fence_far_up():
    """At a whole width w, the line gains 1/(60w²) on the sawtooth's variance of 1/12."""
    width = np.array([[1, 2], [10, 100]])
    rigidity = qg.spectral_rigidity(np.arange(30_000) + 1e12, width)
    assert_allclose(rigidity, 1 / 12 - 1 / (60 * width**2), rtol=1e-3)
    assert qg.spectral_rigidity(range(100), 0) == 0


def test_number_variance_is_taken_about_the_mean_count():
    """The mean spacing is a little off 1, so 201 holds 200 levels, and 201.5025 half a one more."""
    variance = qg.number_variance(1.005 * np.arange(10_000), [201, 201.5025])
    assert_allclose(variance, [0, 0.25], atol=1e-4)


def test_a_density_is_no_cumulative_law():
    with pytest.raises(ValueError, match="not a density"):
        qg.spacing_distance(poisson_levels(500), lambda s: np.exp(-s))
