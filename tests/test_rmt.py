from functools import partial

import numpy as np
import pytest
from cases import circular_phases
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_simpson, quad, simpson
from spectra_of_matrices import semicircle_count

import qglib as qg

S = np.linspace(0, 30, 30_001)


@pytest.mark.parametrize("law", ["poisson", "goe", "gue", "gse", "goe_surmise", "gue_surmise"])
def test_spacing_laws_are_normalised_with_mean_one(law):
    density = qg.rmt_spacing_density(S, law)
    assert simpson(S * density, x=S) == pytest.approx(1, abs=1e-9)
    integral = cumulative_simpson(density, x=S, initial=0)
    assert_allclose(qg.rmt_spacing_cdf(S, law), integral, atol=1e-9)


def test_exact_spacing_laws_against_their_series_and_published_variances():
    s, pi = 0.02, np.pi  # Mehta, Random Matrices; Bornemann (2010) for the variances
    goe = pi**2 * s / 6 - pi**4 * s**3 / 60 + pi**4 * s**4 / 270 + pi**6 * s**5 / 1680
    gue = pi**2 * s**2 / 3 - 2 * pi**4 * s**4 / 45 + pi**6 * s**6 / 315
    for law, series, variance in ("goe", goe, 0.2855306557), ("gue", gue, 0.1799938776):
        assert qg.rmt_spacing_density(s, law) == pytest.approx(series, abs=1e-9)
        second = simpson(S**2 * qg.rmt_spacing_density(S, law), x=S)
        assert second - 1 == pytest.approx(variance, abs=1e-9)


@pytest.mark.parametrize("law", ["poisson", "goe", "gue"])
def test_two_point_statistics_are_transforms_of_each_other(law):
    def cluster(x):
        return 1 - qg.rmt_two_point_correlation(x, law)

    for x in 0.3, 1.0, 2.5:
        wave = {"weight": "cos", "wvar": 2 * np.pi * x}
        pieces = [
            quad(lambda t: 1 - qg.rmt_form_factor(t, law), *ab, **wave)[0]
            for ab in [(0, 1), (1, np.inf)]
        ]
        assert 2 * sum(pieces) == pytest.approx(cluster(x), abs=1e-7)
        lost = 2 * quad(lambda r, x=x: (x - r) * cluster(r), 0, x)[0]
        assert qg.rmt_number_variance(x, law) == pytest.approx(x - lost, abs=1e-9)
    assert qg.rmt_number_variance(0, law) == 0


@pytest.mark.parametrize("size", [1, 2, 3, 20])
def test_the_first_trace_of_the_coe(size):
    """Each diagonal entry has the variance 2/(size + 1), and they are uncorrelated."""
    assert qg.circular_form_factor(1, size, "coe") == pytest.approx(2 / (size + 1))


@pytest.mark.parametrize(("ensemble", "law"), [("coe", "goe"), ("cue", "gue")])
def test_circular_form_factors(ensemble, law):
    n, phases = np.arange(15), circular_phases(ensemble, 5, 40_000)
    sampled = np.abs(np.exp(1j * phases[:, :, None] * n).sum(axis=1)) ** 2 / 5
    error = sampled.std(axis=0) / 200 + 1e-12
    assert (
        np.abs(sampled.mean(axis=0) - qg.circular_form_factor(n, 5, ensemble)) < 4 * error
    ).all()
    tau = np.array([0.1, 0.5, 1, 2.5])
    large = qg.circular_form_factor(tau * 10**6, 10**6, ensemble)
    assert_allclose(large, qg.rmt_form_factor(tau, law), atol=1e-5)


def test_rigidity_against_its_limits_and_an_integral_over_pairs():
    assert_allclose(qg.rmt_spectral_rigidity([0, 0.1, 30], "poisson"), [0, 0.1 / 15, 2])
    logarithm = np.log(2 * np.pi * 1e6) + np.euler_gamma - 5 / 4  # Mehta, Random Matrices
    limits = {"goe": (logarithm - np.pi**2 / 8) / np.pi**2, "gue": logarithm / (2 * np.pi**2)}
    for law, limit in limits.items():
        assert qg.rmt_spectral_rigidity(1e6, law) == pytest.approx(limit, abs=1e-5)
        for w in 0.5, 10, 100, 1000:
            r = np.linspace(0, w, 100_001)
            kernel = (w - r) ** 3 * (2 * w**2 - 9 * w * r - 3 * r**2) / (15 * w**4)
            lost = simpson(kernel * (1 - qg.rmt_two_point_correlation(r, law)), x=r)
            assert qg.rmt_spectral_rigidity(w, law) == pytest.approx(w / 15 - lost, abs=1e-5)


@pytest.mark.parametrize("law", ["poisson", "goe", "gue", "gse"])
def test_the_two_point_laws_are_even(law):
    x = np.array([0.3, 1, 2.5])
    for function in qg.rmt_two_point_correlation, qg.rmt_form_factor:
        assert_allclose(function(-x, law), function(x, law))


def test_the_gse_against_its_series_its_limits_and_its_own_transforms():
    s, pi = 0.02, np.pi  # Mehta, Random Matrices
    series = 16 * pi**4 * s**4 / 135 - 128 * pi**6 * s**6 / 4725
    assert qg.rmt_spacing_density(s, "gse") == pytest.approx(series, abs=1e-9)
    assert simpson(S**2 * qg.rmt_spacing_density(S, "gse"), x=S) == pytest.approx(1.104, abs=5e-4)
    logarithm = np.log(4 * pi * 1e6) + np.euler_gamma + pi**2 / 8
    assert qg.rmt_number_variance(1e6, "gse") == pytest.approx((logarithm + 1) / (2 * pi**2))
    rigidity = (logarithm - 5 / 4) / (4 * pi**2)
    assert qg.rmt_spectral_rigidity(1e6, "gse") == pytest.approx(rigidity, abs=1e-5)
    assert qg.rmt_form_factor([0, 1, 2, 5], "gse").tolist() == [0, np.inf, 1, 1]

    def cluster(x):
        return 1 - qg.rmt_two_point_correlation(x, "gse")

    for x in 0.3, 1.0, 2.5:
        hole = quad(
            lambda t, x=x: (1 - qg.rmt_form_factor(t, "gse")) * np.cos(2 * pi * x * t),
            *(0, 2),
            points=[1],
        )
        assert 2 * hole[0] == pytest.approx(cluster(x), abs=1e-7)
        lost = 2 * quad(lambda r, x=x: (x - r) * cluster(r), 0, x)[0]
        assert qg.rmt_number_variance(x, "gse") == pytest.approx(x - lost, abs=1e-9)


@pytest.mark.slow
def test_the_gse_against_quaternion_matrices():
    real, imaginary = np.random.default_rng(0).normal(size=(2, 2, 200, 120, 120))
    a, b = real + 1j * imaginary
    a, b = a + a.conj().mT, b - b.mT
    doubled = np.linalg.eigvalsh(np.block([[a, b], [-b.conj(), a.conj()]]))
    distinct = np.array(qg.distinct_levels(list(doubled))) / (4 * np.sqrt(240))
    levels = [semicircle_count(x)[10:-10] for x in distinct]
    assert qg.spacing_distance(levels, "gse") < 0.01 < 0.05 < qg.spacing_distance(levels, "gue")
    tau, width = np.array([0.3, 0.6, 1.5, 2.5]), np.array([0.5, 1, 3])
    pairs = qg.two_point_correlation(levels, 40, 2, errors=True)
    for (value, error), law_of in [
        (qg.eigenvalue_form_factor(levels, tau, 0.1), lambda law: qg.rmt_form_factor(tau, law)),
        (qg.number_variance(levels, width, errors=True), partial(qg.rmt_number_variance, width)),
        (qg.spectral_rigidity(levels, 5, errors=True), partial(qg.rmt_spectral_rigidity, 5)),
        (pairs.density, partial(qg.rmt_two_point_correlation, pairs.centres)),
    ]:
        assert np.all(np.abs(value - law_of("gse")) < 4 * error)
        assert np.any(np.abs(value - law_of("gue")) > 8 * error)
