"""Levels that are not ready are refused, with advice that mends them. Sound levels pass."""

import re

import networkx as nx
import numpy as np
import pytest
from advice import follow, refusal
from cases import KIRCHHOFF, PREFERRED, complete, generic
from marks import slow
from numpy.testing import assert_allclose
from spectra_of_matrices import gaussian, semicircle_count, unfolded

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")

STATISTICS = [
    (qg.level_spacings,),
    (qg.spacing_distribution,),
    (qg.two_point_correlation,),
    (qg.spacing_distance, "goe"),
    (qg.number_variance, 1),
    (qg.spectral_rigidity, 1),
    (qg.eigenvalue_form_factor, 0.5),
    (qg.peak_weight, 0.5),
]


def by_mean(levels):
    return levels / np.diff(levels).mean()


@pytest.fixture(scope="module")
def goe():
    return gaussian(np.random.default_rng(0), 2000)


@pytest.fixture(scope="module")
def k5():
    graph = complete(5, KIRCHHOFF)
    return graph, qg.spectrum(graph, 4000)


@pytest.mark.parametrize("call", STATISTICS, ids=lambda call: call[0].__name__)
def test_every_statistic_refuses_unfit_levels_unless_told_not_to(goe, k5, call):
    statistic, *arguments = call
    x = qg.unfold(*k5)
    for levels, cause in [
        (by_mean(goe), "density of the levels is not constant"),
        (1.1 * x, "theirs is 1.1"),
        (np.delete(x, range(1000, 1080)), "gap of 8"),
        (np.r_[x[::2], x[1::2]], "2 ordered runs"),
    ]:
        assert cause in refusal(statistic, levels, *arguments)
        assert "member 1 of the ensemble" in refusal(statistic, [x, levels], *arguments)
        result = statistic(levels, *arguments, check=False)
        assert np.isfinite(result[0] if isinstance(result, tuple) else result).all()


def test_an_unchecked_list_is_taken_as_it_is():
    assert qg.level_spacings([0, 10, 1000], check=False).tolist() == [10, 990]
    assert qg.number_variance(np.arange(0, 9000, 2), 1, check=False) == pytest.approx(0.25)
    assert "span at least" in refusal(qg.peak_weight, np.ones(400), 0.5, check=False)


@pytest.mark.parametrize("spoil", [lambda x: x, by_mean, lambda x: qg.unfold_levels(x, 1)])
def test_the_advice_on_a_semicircle_gives_its_law(goe, spoil):
    mended = follow(refusal(qg.number_variance, spoil(goe), 10), "unfold_levels", levels=goe)
    expected = qg.number_variance(semicircle_count(goe), 10)
    assert qg.number_variance(mended, 10) == pytest.approx(expected, rel=0.05)


def test_a_mask_that_thins_unfolded_levels_changes_their_spacing():
    thinned = np.ma.array(np.arange(1000.0), mask=np.arange(1000) % 2)
    assert "theirs is 2" in refusal(qg.level_spacings, thinned)
    assert (qg.level_spacings(thinned, check=False) == 2).all()


@pytest.mark.parametrize("spacing", [0.7, 0.9, 1.2])
def test_a_short_list_with_the_wrong_mean_spacing(k5, spacing):
    raw = spacing * by_mean(k5[1][:200])
    message = refusal(qg.level_spacings, raw)
    assert f"theirs is {spacing}" in message
    mended = follow(message, "unfold_levels", levels=raw)
    assert qg.level_spacings(mended).mean() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    "missing",
    [
        *(range(start, start + count) for start in (1, 700, 3900) for count in (30, 90)),
        np.r_[500:515, 1500:1515, 3000:3015],
        range(2000, 2200, 2),
        range(3000, 3100, 3),
    ],
    ids=lambda missing: f"{missing[0]}-{missing[-1]}",
)
def test_missing_levels_are_located(k5, missing):
    raw = np.delete(k5[1], missing)
    expected = qg.number_variance(qg.unfold(*k5), 10)
    assert qg.number_variance(by_mean(raw), 10, check=False) > 1.1 * expected
    for message in refusal(qg.number_variance, by_mean(raw), 10), refusal(qg.unfold_levels, raw):
        mended = follow(message, "unfold_levels", levels=raw)
        assert qg.number_variance(mended, 10) == pytest.approx(expected, rel=0.05)
        assert len(qg.level_spacings(mended)) > 3400


def test_a_thin_end(k5):
    assert "not constant" in refusal(qg.level_spacings, by_mean(np.delete(k5[1], np.s_[3000::10])))


@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_a_short_list_whose_density_jumps(seed, beta):
    spacings = np.diff(unfolded(np.random.default_rng(seed), 70, beta))
    levels = by_mean(np.cumsum(spacings * np.repeat([1, 9], [35, 34])))
    assert "check=False" in refusal(qg.number_variance, levels, 2)
    mended = follow(refusal(qg.unfold_levels, levels), "unfold_levels", levels=levels)
    expected = qg.number_variance(np.cumsum(spacings), 2)
    assert qg.number_variance(mended, 2) == pytest.approx(expected, rel=0.3)


@pytest.mark.parametrize("count", [100, 300, 3000])
def test_the_lowest_levels_of_a_large_star_lack_none(count):
    star = generic(nx.star_graph(200), KIRCHHOFF)
    message = refusal(qg.level_spacings, qg.unfold(star, qg.spectrum(star, count)))
    assert "none missing" in message
    higher = follow(message, "spectrum", graph=star, count=count)
    assert qg.level_spacings(qg.unfold(star, higher)).mean() == pytest.approx(1, abs=0.15)


def test_a_fault_that_only_the_whole_ensemble_shows():
    rng = np.random.default_rng(0)
    sound = [np.cumsum(rng.exponential(size=15)) for _ in range(500)]
    assert len(qg.level_spacings(sound)) == 14 * 500
    assert "theirs is 1.2" in refusal(qg.level_spacings, [1.25 * x for x in sound])
    tilt = np.linspace(0.7, 1.3, 60)
    tilted = [np.cumsum(tilt * rng.exponential(size=60)) for _ in range(200)]
    assert refusal(qg.level_spacings, tilted).startswith("the density")


def refused(levels):
    try:
        qg.level_spacings(levels)
        qg.spacing_ratios(levels)
    except ValueError:
        return True
    return False


def sound_lists(kind, count, number):
    """Gaussian levels in pieces of 1000, or a graph's, of which every other list is its lowest."""
    rng = np.random.default_rng(count)
    for index in range(number):
        if isinstance(kind, int):
            pieces = [unfolded(rng, min(count, 1000) + 1, kind) for _ in range(-(-count // 1000))]
            yield np.cumsum(np.concatenate(list(map(np.diff, pieces))))
        else:
            graph = generic(*kind, seed=rng)
            yield qg.unfold(graph, qg.spectrum(graph, count, 10**6 * (index % 2)))


KINDS = {
    "poisson": 0,
    "goe": 1,
    "gue": 2,
    "K5": (nx.complete_graph(5), KIRCHHOFF),
    "octahedron": (nx.octahedral_graph(), PREFERRED),
    "cube": (nx.cubical_graph(), PREFERRED),
    "K9": (nx.complete_graph(9), PREFERRED),
    "star": (nx.star_graph(20), KIRCHHOFF),
}


@pytest.mark.parametrize("count", [20, 50, 200, slow(2000)])
def test_poisson_levels_are_seldom_refused(count):
    assert sum(map(refused, sound_lists(0, count, 2000))) < 4


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_rate_of_false_refusals(kind):
    """Run it with -s for the figures of the methods page."""
    numbers = {50: 2000, 100: 2000, 300: 1000, 1000: 500, 10_000: 50, 100_000: 6}
    found = {n: sum(map(refused, sound_lists(KINDS[kind], n, numbers[n]))) for n in numbers}
    print(kind, found)
    assert sum(found.values()) < 0.002 * sum(numbers.values())


@pytest.mark.slow
def test_a_large_ensemble_is_refused_no_more_often_than_one_list():
    rng = np.random.default_rng(0)
    assert not refused([unfolded(rng, 50, 0) for _ in range(10_000)])


@pytest.mark.parametrize("start", [0, 10**6])
@pytest.mark.parametrize(
    "graph",
    [
        generic(nx.cubical_graph()),
        generic(nx.star_graph(60), KIRCHHOFF),
        complete(9),
        qg.QuantumGraph(nx.complete_graph(9), qg.incommensurate_lengths(36), PREFERRED),
        qg.QuantumGraph(nx.complete_graph(7), 1),
        qg.QuantumGraph(nx.octahedral_graph(), qg.incommensurate_lengths(12, 0, 1, 1.01)),
    ],
)
def test_honest_spectra_pass(graph, start):
    levels = qg.unfold(graph, qg.spectrum(graph, 2000, start))
    assert qg.level_spacings(levels).mean() == pytest.approx(1, abs=0.02)


def test_masked_levels_are_left_out(k5):
    graph, k = k5
    masked = np.ma.masked_invalid(np.r_[k[:2000], np.nan])
    masked[:500] = np.ma.masked
    assert_allclose(qg.spacing_ratios(masked), qg.spacing_ratios(k[500:2000]))
    expected = np.diff(k[500:2000]) * graph.total_length / np.pi
    assert_allclose(qg.level_spacings(qg.unfold(graph, masked)), expected)
    with pytest.raises(ValueError, match="k has masked entries"):
        qg.counting_function(graph, masked[:-1])


@pytest.mark.parametrize("count", [16, 77, 199, 200, 333, 1234])
def test_the_value_that_a_message_offers_is_accepted(count):
    fence = np.arange(float(count))
    for call, refused in [
        (lambda resolution: qg.eigenvalue_form_factor(fence, 0.5, resolution).value, 1e-4),
        (lambda width: qg.number_variance(fence, width), 1e4),
        (lambda width: qg.spectral_rigidity(fence, width), 1e4),
        (lambda x_max: qg.two_point_correlation(fence, x_max=x_max).density, 1e4),
    ]:
        with pytest.raises(ValueError, match="allow") as error:
            call(refused)
        offer = float(re.search(r"allow (\S+) or", str(error.value))[1])
        assert np.isfinite(call(offer)).all()
        with pytest.raises(ValueError, match="allow"):
            call(offer * (1.11 if refused > 1 else 0.89))


def test_the_documented_number_of_levels_suffices():
    assert qg.eigenvalue_form_factor(np.arange(200.0), 0.5, 0.04).value < 1e-3
