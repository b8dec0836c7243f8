"""Levels that are not ready get a warning, whose advice mends them. Honest levels get none."""

import re
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
from cases import KIRCHHOFF, PREFERRED, complete, generic, poisson_levels
from numpy.testing import assert_allclose
from scipy.linalg import eigvalsh_tridiagonal

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")

STATISTICS = [
    qg.level_spacings,
    qg.spacing_distribution,
    qg.two_point_correlation,
    lambda x: qg.spacing_distance(x, "goe"),
    lambda x: qg.number_variance(x, 1),
    lambda x: qg.spectral_rigidity(x, 1),
    lambda x: qg.eigenvalue_form_factor(x, 0.5),
    lambda x: qg.peak_weight(x, 0.5),
]


def by_mean(levels):
    return levels / np.diff(levels).mean()


@pytest.fixture(scope="module")
def goe():
    """The eigenvalues of a GOE matrix, from its tridiagonal form. They fill [-1, 1]."""
    rng = np.random.default_rng(0)
    beside = np.sqrt(rng.chisquare(np.arange(3999, 0, -1)))
    return eigvalsh_tridiagonal(rng.normal(0, 2**0.5, 4000), beside) / (2 * 4000**0.5)


@pytest.fixture(scope="module")
def k5():
    graph = complete(5, KIRCHHOFF)
    return graph, qg.spectrum(graph, 4000)


@pytest.mark.parametrize("statistic", STATISTICS)
def test_every_statistic_notices_the_semicircle(goe, statistic):
    with pytest.warns(qg.InputWarning, match="density of the levels is not constant"):
        statistic(by_mean(goe))


def test_raising_the_degree_gives_the_semicircle_law(goe):
    inside = np.clip(goe, -1, 1)
    exact = 4000 / np.pi * (inside * np.sqrt(1 - inside**2) + np.arcsin(inside))
    with pytest.raises(ValueError, match="unfold_levels"):
        qg.number_variance(goe, 10)
    for degree in 1, 3:
        with pytest.warns(qg.InputWarning, match="raising the degree"):
            qg.unfold_levels(goe, degree)
    for degree in 9, 11, 15:
        fitted = qg.number_variance(qg.unfold_levels(goe, degree), 10)
        assert fitted == pytest.approx(qg.number_variance(exact, 10), abs=0.03)
    assert fitted == pytest.approx(qg.rmt_number_variance(10, "goe"), abs=0.1)


def test_a_poor_fit_is_not_told_to_fit_again(goe):
    with pytest.warns(qg.InputWarning):
        by_a_line = qg.unfold_levels(goe)
    with pytest.raises(ValueError, match="raising the degree"):
        qg.number_variance(by_a_line, 10)


def test_a_mask_that_thins_unfolded_levels_is_no_error():
    thinned = np.ma.array(np.arange(1000.0), mask=np.arange(1000) % 2)
    with pytest.warns(qg.InputWarning, match="theirs is 2"):
        assert (qg.level_spacings(thinned) == 2).all()
    with pytest.raises(ValueError, match="theirs is 6"):
        qg.level_spacings(3 * thinned)


def test_energies_are_unfolded_by_their_square_roots(k5):
    graph, k = k5
    with pytest.warns(qg.InputWarning, match="square roots"):
        qg.level_spacings(by_mean(k**2))
    expected = qg.level_spacings(qg.unfold(graph, k))
    assert_allclose(qg.level_spacings(qg.unfold_levels(np.sqrt(k**2))), expected, rtol=1e-3)


@pytest.mark.parametrize("spacing", [0.7, 0.9, 1.2])
def test_a_short_list_with_the_wrong_mean_spacing(k5, spacing):
    raw = spacing * by_mean(k5[1][:200])
    with pytest.warns(qg.InputWarning, match=f"theirs is {spacing}"):
        qg.level_spacings(raw)
    assert qg.level_spacings(qg.unfold_levels(raw)).mean() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("start", [1, 700, 3900])
@pytest.mark.parametrize("missing", [30, 90])
def test_a_missing_stretch_is_located(k5, start, missing):
    raw = np.delete(k5[1], range(start, start + missing))
    with pytest.warns(qg.InputWarning, match=f"after index {start - 1} ") as caught:
        qg.level_spacings(by_mean(raw))
    offered = re.findall(r"levels\[(\d*):(\d*)\]", str(caught[0].message))
    parts = [raw[int(first or 0) : int(last or len(raw))] for first, last in offered]
    assert min(map(len, parts)) >= 20
    longer = max(parts, key=len)
    expected = qg.number_variance(qg.unfold(*k5), 10)
    assert qg.number_variance(qg.unfold_levels(longer), 10) == pytest.approx(expected, rel=0.1)


def test_several_missing_stretches_and_a_thin_end(k5):
    levels = qg.unfold(*k5)
    with pytest.warns(qg.InputWarning, match="missing"):
        qg.level_spacings(np.delete(levels, np.r_[500:515, 1500:1515, 3000:3015]))
    with pytest.warns(qg.InputWarning, match="not constant"):
        qg.level_spacings(by_mean(np.delete(levels, np.s_[3000::10])))


@pytest.mark.parametrize("count", [20, 50, 200, 2000])
def test_poisson_levels_seldom_raise_an_alarm(count):
    rng = np.random.default_rng(count)
    with warnings.catch_warnings(record=True) as alarms:
        warnings.simplefilter("always")
        for _ in range(400):
            qg.level_spacings(np.cumsum(rng.exponential(size=count)))
    assert len(alarms) < 4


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


def test_degeneracy_that_rounding_hides():
    ring = qg.QuantumGraph(nx.cycle_graph(5), qg.incommensurate_lengths(5))
    k = qg.spectrum(ring, 2000)
    split = k * (1 + 4e-16 * np.random.default_rng(0).integers(2, size=2000))
    for levels in k, np.unique(split), np.unique(split) ** 2:
        with pytest.warns(qg.InputWarning, match="distinct_levels"):
            qg.spacing_ratios(levels)
        assert len(qg.distinct_levels(levels)) == 1000
    distinct = qg.distinct_levels(split)
    assert_allclose(distinct, 2 * np.pi * np.arange(1, 1001) / ring.total_length, rtol=1e-13)
    assert qg.spacing_ratios(distinct).mean() == pytest.approx(1, abs=1e-9)
    assert_allclose(qg.level_spacings(qg.unfold_levels(distinct)), 1)


def test_distinct_levels_of_matrices_and_measurements():
    laplacian = nx.laplacian_matrix(nx.hypercube_graph(6)).toarray() - 6 * np.eye(64)
    assert_allclose(qg.distinct_levels(np.linalg.eigvalsh(laplacian)), range(-6, 7, 2), atol=1e-13)
    assert len(qg.distinct_levels(np.float32([1, 1 + 1e-7, 2]))) == 2
    assert qg.distinct_levels([2, 1.01, 1, 0.99], 0.05).tolist() == [1, 2]
    assert len(qg.distinct_levels(poisson_levels(10_000))) == 10_000
    assert [len(qg.distinct_levels(x)) for x in ([], [1], [1, 1, 1 + 2e-16])] == [0, 1, 1]
    far = poisson_levels(1000) + 1e12
    with pytest.warns(qg.InputWarning, match="smaller tolerance"):
        qg.distinct_levels(far)
    assert len(qg.distinct_levels(far, 0)) == len(np.unique(far))


def test_masked_levels_are_left_out(k5):
    graph, k = k5
    masked = np.ma.masked_invalid(np.r_[k[:2000], np.nan])
    masked[:500] = np.ma.masked
    assert_allclose(qg.spacing_ratios(masked), qg.spacing_ratios(k[500:2000]))
    expected = np.diff(k[500:2000]) * graph.total_length / np.pi
    assert_allclose(qg.level_spacings(qg.unfold(graph, masked)), expected)
    with pytest.raises(ValueError, match="k has masked entries"):
        qg.counting_function(graph, masked[:-1])


def test_unfolding_is_a_least_squares_fit_and_leaves_its_argument_alone():
    raw = np.random.default_rng(0).uniform(1, 2, 250_000) ** 2
    kept = raw.copy()
    ordered = np.sort(raw)
    expected = np.polyval(np.polyfit(ordered, np.arange(250_000) + 0.5, 4), ordered)
    assert_allclose(qg.unfold_levels(raw, 4), expected, atol=1e-6)
    assert np.array_equal(raw, kept)


def test_fits_that_distort_the_levels():
    with pytest.warns(qg.InputWarning, match="lower the degree"):
        qg.unfold_levels(np.arange(50) + poisson_levels(50) / 50, 9)
    with pytest.raises(ValueError, match="would reorder"):
        qg.unfold_levels(np.r_[0:100, 1000:1010], 3)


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


@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_rounding_is_judged_alike_for_either_sign_and_in_any_unit(unit, precision):
    far = {np.float32: 1e4, np.float64: 1e9}[precision]
    exact = precision(unit * (far + np.arange(100)))
    split = np.r_[exact, np.nextafter(exact, precision(np.inf))]
    for sign in 1, -1:
        assert_allclose(qg.distinct_levels(sign * split), np.sort(sign * exact), atol=0.01 * unit)


def test_levels_just_the_tolerance_apart_are_merged():
    assert qg.distinct_levels([1, 1, 2], 0).tolist() == [1, 2]
    assert qg.distinct_levels([1, 1.5, 2, 4], 0.5).tolist() == [1.5, 4]


def test_unfolding_keeps_a_cluster_in_order():
    single = np.sqrt(np.arange(1000, 2000)) - 38
    unfolded = qg.unfold_levels(np.r_[single, single + 1e-15], 9)
    assert (np.diff(unfolded) >= 0).all()


def test_a_stretch_of_spurious_levels_is_noticed():
    spacings = np.repeat([1, 0.98, 1], [2000, 700, 2300])
    with pytest.warns(qg.InputWarning, match="not constant"):
        qg.level_spacings(by_mean(np.cumsum(spacings)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", [np.asarray, list, np.float64, np.ndarray.tolist])
def test_kramers_pairs_of_a_matrix_in_single_precision(form):
    real, imaginary = np.random.default_rng(0).normal(size=(2, 2, 100, 100))
    a, b = real + 1j * imaginary
    a, b = a + a.conj().T, b - b.T
    matrix = np.block([[a, b], [-b.conj(), a.conj()]])
    doubled = form(scipy.linalg.eigvalsh(matrix.astype(np.complex64)))
    with pytest.warns(qg.InputWarning, match="100 of the 199 spacings .* distinct_levels"):
        qg.spacing_ratios(doubled)
    assert_allclose(qg.distinct_levels(doubled), np.linalg.eigvalsh(matrix)[::2], atol=1e-3)


@pytest.mark.filterwarnings("error")
def test_levels_that_are_only_short_or_rounded_stay_apart():
    for exact in 1e7 + np.arange(100), 1e5 + np.arange(100) / 4:
        assert len(qg.distinct_levels(exact)) == 100
    rounded = np.float32(np.arange(1, 5001) + np.random.default_rng(0).uniform(0, 0.98, 5000))
    assert len(qg.distinct_levels(np.repeat(rounded, 2))) == 5000
