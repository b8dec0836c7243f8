"""A list of spectra is pooled, and nothing joins two of its members."""

import numpy as np
import pytest
from advice import follow, refusal
from cases import KIRCHHOFF, complete
from marks import slow
from numpy.testing import assert_allclose
from spectra_of_matrices import gaussian, unfolded

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
MEMBERS = [unfolded(RNG, size) for size in (450, 700, 1000)]
SPANS = np.array([np.ptp(x) for x in MEMBERS])
SIZES = np.array([len(x) for x in MEMBERS])


def values(result):
    return values(result[0]) if isinstance(result, tuple) else result


@pytest.mark.parametrize(
    ("statistic", "arguments", "weights", "tolerance"),
    [
        (qg.spacing_distribution, (), SIZES - 1, 1e-12),
        (qg.two_point_correlation, (), [np.sum(x <= x[-1] - 4) for x in MEMBERS], 1e-12),
        (qg.number_variance, (5,), SPANS - 5, 1e-3),
        (qg.spectral_rigidity, (5,), SPANS - 5, 1e-2),
        (qg.eigenvalue_form_factor, ([0.5, 1.5],), SPANS, 1e-12),
        (qg.peak_weight, ([0.5, 1.5],), SIZES, 1e-12),
    ],
)
def test_members_count_by_their_size_wherever_they_lie(statistic, arguments, weights, tolerance):
    each = [values(statistic(x, *arguments)) for x in MEMBERS]
    pooled = values(statistic(MEMBERS, *arguments))
    assert_allclose(pooled, np.average(each, axis=0, weights=weights), rtol=tolerance)
    moved = tuple((x + 5000 * j).tolist() for j, x in enumerate(MEMBERS))
    assert_allclose(values(statistic(moved, *arguments)), pooled, atol=1e-7)
    assert_allclose(values(statistic(MEMBERS[:1], *arguments)), each[0])


@pytest.mark.parametrize("function", [qg.level_spacings, qg.spacing_ratios])
def test_spacings_and_ratios_follow_one_another(function):
    assert np.array_equal(function(MEMBERS), np.concatenate(list(map(function, MEMBERS))))


def test_wigners_surmise_from_matrices_of_size_two():
    entries = np.random.default_rng(0).normal(size=(20_000, 2, 2))
    spectra = np.linalg.eigvalsh(entries + entries.mT)
    spectra /= np.diff(spectra).mean()
    assert qg.spacing_distance(list(spectra), "goe_surmise") < 0.012
    assert qg.spacing_distance(list(spectra), "gue_surmise") > 0.05


def test_preparing_an_ensemble_gives_a_list():
    graph = complete(5, KIRCHHOFF)
    k = [qg.spectrum(graph, 100), qg.spectrum(graph, 200, 1000)]
    for prepare in lambda x: qg.unfold(graph, x), qg.unfold_levels, qg.distinct_levels:
        result = prepare(k)
        assert type(result) is list
        assert all(map(np.array_equal, result, map(prepare, k)))


def test_what_is_no_ensemble():
    table = np.array([x[:400] for x in MEMBERS])
    rows = follow(refusal(qg.level_spacings, table), "list", levels=table)
    assert len(qg.level_spacings(rows)) == 3 * 399
    assert "member 1 of the ensemble, too few" in refusal(qg.spacing_ratios, [[1, 2, 3], [1]])
    assert "member 1 of the ensemble, levels must be one" in refusal(qg.level_spacings, [[1, 2], 3])
    assert "member 0 of the ensemble, too few levels" in refusal(qg.number_variance, MEMBERS, 60)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("function", [qg.spacing_ratios, qg.unfold_levels, qg.distinct_levels])
def test_spectra_that_were_joined(function, direction):
    joined = np.concatenate([unfolded(np.random.default_rng(j), 100) for j in range(30)])
    message = refusal(function, joined[::direction])
    assert "30 ordered runs" in message and "[first, second, ...]" in message
    superposed = follow(message, "np.sort", levels=joined)
    assert qg.spacing_ratios(superposed).mean() == pytest.approx(0.386, abs=0.02)


@pytest.mark.parametrize("seed", range(30))
def test_one_spectrum_in_another_order_passes(seed):
    rng = np.random.default_rng(seed)
    x = unfolded(rng, rng.integers(5, 300))
    pieces = np.array_split(x, rng.integers(1, 6))
    late = rng.random(len(x)) < 3 / len(x)
    for levels in [
        rng.permutation(x),
        x[::-1],
        np.concatenate(pieces[::-1]),
        np.r_[x[~late], x[late]] if late.sum() < 6 else x,
        x[np.argsort(x + rng.normal(0, 0.5, len(x)))],
    ]:
        assert np.array_equal(qg.spacing_ratios(levels), qg.spacing_ratios(x))


@pytest.mark.parametrize("levels", [MEMBERS, MEMBERS[2]], ids=["ensemble", "list"])
def test_errors_do_not_change_the_value(levels):
    for statistic, arguments in [
        (qg.spacing_distribution, ()),
        (qg.two_point_correlation, ()),
        (qg.number_variance, ([[0, 1], [2.5, 10]],)),
        (qg.spectral_rigidity, (4,)),
    ]:
        plain, result = (statistic(levels, *arguments, errors=errors) for errors in (False, True))
        estimate = result.density if isinstance(plain, qg.Histogram) else result
        assert type(estimate) is qg.Estimate and estimate.error.shape == estimate.value.shape
        assert_allclose(estimate.value, values(plain), rtol=1e-10)
    mean = qg.spacing_ratios(levels, errors=True).value
    assert mean == pytest.approx(qg.spacing_ratios(levels).mean())


def test_the_error_is_the_scatter_between_members_that_truly_differ():
    rng = np.random.default_rng(0)
    fences = [np.sort(np.arange(2000) + rng.normal(0, s, 2000)) for s in rng.uniform(0.1, 0.2, 100)]
    for statistic in [
        lambda x: qg.peak_weight(x, 1),
        lambda x: qg.eigenvalue_form_factor(x, 1),
        lambda x: qg.number_variance(x, 1, errors=True),
        lambda x: qg.spectral_rigidity(x, 1, errors=True),
        lambda x: qg.spacing_ratios(x, errors=True),
    ]:
        each = list(map(statistic, fences))
        scatter = np.std([one.value for one in each], ddof=1) / 10
        assert 1 < statistic(fences).error / scatter < 1.1


@pytest.mark.slow
def test_a_weak_peak_of_short_lists_is_not_biased():
    rng = np.random.default_rng(0)
    fences = [np.sort(np.arange(320) + rng.normal(0, 0.35, 320)) for _ in range(1500)]
    true = np.exp(-((2 * np.pi * 0.35) ** 2))
    assert qg.peak_weight(fences, 1).value == pytest.approx(true, rel=0.08)
    each = [qg.peak_weight(x, 1, check=False) for x in fences]
    by_own_errors = np.average([w.value for w in each], weights=[w.error**-2 for w in each])
    assert by_own_errors < 0.8 * true


@pytest.mark.parametrize("size", [20, slow(30), slow(50), 60])
def test_small_matrices_share_one_fit(size):
    rng = np.random.default_rng(0)
    spectra = [gaussian(rng, size) for _ in range(8000 // size)]
    levels = qg.unfold_levels(spectra)
    assert qg.spacing_distance(levels, "goe") < 0.015
    assert qg.number_variance(levels, 1) == pytest.approx(
        qg.rmt_number_variance(1, "goe"), rel=0.06
    )
    assert qg.spacing_distance(qg.unfold_levels(spectra, 1), "goe", check=False) > 0.02


@pytest.mark.parametrize("size", [50, 200])
def test_independent_levels_of_a_gaussian_density(size):
    levels = qg.unfold_levels(list(np.random.default_rng(0).normal(size=(100, size))))
    assert qg.number_variance(levels, 1) == pytest.approx(1, rel=0.08)


def test_spectra_too_short_to_be_unfolded():
    assert "one and the same mean spacing" in refusal(qg.unfold_levels, [[0, 1], [0, 3]])


def test_other_containers_are_told_to_become_a_list():
    ragged = np.array(MEMBERS, dtype=object)
    padded = np.ma.masked_invalid([np.r_[x, np.full(1000 - len(x), np.nan)] for x in MEMBERS])
    for levels in iter(MEMBERS), dict(enumerate(MEMBERS)).values(), ragged, padded:
        with pytest.raises((TypeError, ValueError)) as caught:
            qg.spacing_ratios(levels)
        listed = follow(str(caught.value), "list", levels=levels)
        assert np.array_equal(qg.spacing_ratios(listed), qg.spacing_ratios(MEMBERS))
