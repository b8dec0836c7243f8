import numpy as np
import pytest
from cases import KIRCHHOFF, complete, poisson_levels
from numpy.testing import assert_allclose

import qglib as qg


@pytest.mark.parametrize(("count", "resolution"), [(100_000, 0.01), (4000, 0.05)])
def test_poisson_is_flat_with_honest_errors(count, resolution):
    tau = np.arange(0, 600) * 2 * resolution
    value, error = qg.eigenvalue_form_factor(poisson_levels(count) + 1e6, tau, resolution)
    assert abs(value.mean() - 1) < 4 * error.mean() / np.sqrt(len(tau)) + 1 / np.sqrt(count)
    widening = 1.09 * (1 + 2 * np.std(value))  # for 32 stretches, and for the skew
    assert widening * np.std(value) / np.sqrt(np.mean(error**2)) == pytest.approx(1, abs=0.12)
    assert abs(value[0] - 1) < 4 * error[0]


@pytest.mark.parametrize("resolution", [0.002, 0.02, 0.1])
def test_a_delta_peak_has_the_stated_width_and_its_weight(resolution):
    fence, tau = np.arange(20_000), 1 + resolution * np.linspace(-3, 3, 61)
    value = qg.eigenvalue_form_factor(fence, tau, resolution).value
    assert value[[25, 35]] / value[30] == pytest.approx(0.5, abs=0.01)
    assert np.trapezoid(value, tau) == pytest.approx(1, abs=0.003)


def test_the_mean_density_does_not_leak():
    value = qg.eigenvalue_form_factor(np.arange(10_000) * 1.01, np.linspace(0, 0.3, 50)).value
    assert value.max() < 1e-6


def test_against_a_direct_sum_over_pairs():
    x, tau = np.sort(poisson_levels(20_000)), np.array([[0.4, -0.4], [3.999, 77.7]])
    x += 0.3 * np.sin(2 * np.pi * 0.4 * x)
    gaps = np.concatenate([x[j:] - x[:-j] for j in range(1, 80)])
    window = np.exp(-((np.pi * 0.1 * gaps) ** 2) / (4 * np.log(2)))
    direct = 1 + 2 * np.cos(2 * np.pi * tau[..., None] * gaps) @ window / len(x)
    value, error = qg.eigenvalue_form_factor(x, tau, 0.1)
    assert (np.abs(value - direct) < 2 * error).all() and value[0, 0] > 2


def test_peak_weight_of_a_jittered_fence_with_honest_errors():
    scores = []
    for seed in range(100):
        x = np.arange(5000) + np.random.default_rng(seed).normal(0, 0.2, 5000)
        value, error = qg.peak_weight(x, [1, 0.5])
        scores.append((value - [np.exp(-((2 * np.pi * 0.2) ** 2)), 0]) / error)
    assert_allclose(np.mean(scores, axis=0), 0, atol=0.4)
    assert np.std(scores, axis=0)[0] == pytest.approx(1, abs=0.25)


def test_the_eulerian_peak_of_a_real_spectrum():
    graph = complete(5, KIRCHHOFF)
    value, error = qg.peak_weight(qg.unfold(graph, qg.spectrum(graph, 200_000)), 0.5)
    assert abs(value - (165 / 64 / 20) ** 2) < 4 * error < 0.002
