"""Degenerate levels are merged rightly, or refused with advice that leads to the right ones."""

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
from advice import follow, refusal
from cases import poisson_levels
from numpy.testing import assert_allclose
from spectra_of_matrices import unfolded

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")


def mended(levels):
    """What the advice of `spacing_ratios` leads to, in one step."""
    return follow(refusal(qg.spacing_ratios, levels), "distinct_levels", levels=levels)


def test_degeneracy_that_rounding_hides():
    ring = qg.QuantumGraph(nx.cycle_graph(5), qg.incommensurate_lengths(5))
    k = qg.spectrum(ring, 2000)
    split = k * (1 + 4e-16 * np.random.default_rng(0).integers(2, size=2000))
    for levels in k, np.unique(split), np.unique(split) ** 2:
        assert len(mended(levels)) == 1000
    assert qg.spacing_ratios(k, check=False).mean() < 1e-9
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
    assert "as its tolerance" in refusal(qg.distinct_levels, far)
    assert len(qg.distinct_levels(far, 0)) == len(np.unique(far))


@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_rounding_is_judged_alike_for_either_sign_and_in_any_unit(unit, precision):
    far = {np.float32: 1e4, np.float64: 1e9}[precision]
    exact = precision(unit * (far + np.arange(100)))
    split = np.r_[exact, np.nextafter(exact, precision(np.inf))]
    for sign in 1, -1:
        assert_allclose(mended(np.sort(sign * split)), np.sort(sign * exact), atol=0.01 * unit)


def test_levels_just_the_tolerance_apart_are_merged():
    assert qg.distinct_levels([1, 1, 2], 0).tolist() == [1, 2]
    assert qg.distinct_levels([1, 1.5, 2, 4], 0.5).tolist() == [1.5, 4]


FORMS = {
    "as they come": lambda x: x,
    "as a list": np.ndarray.tolist,
    "as doubles": np.float64,
    "rescaled": lambda x: x / np.sqrt(200),
    "from a CSV file": lambda x: np.array([float(str(each)) for each in x]),
    "with six digits": lambda x: np.array([float(f"{each:.6g}") for each in x]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(3))
def test_kramers_pairs_of_a_matrix_in_single_precision(form, seed):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, 2, 100, 100))
    a, b = real + 1j * imaginary
    a, b = a + a.conj().T, b - b.T
    matrix = np.block([[a, b], [-b.conj(), a.conj()]])
    doubled = FORMS[form](scipy.linalg.eigvalsh(matrix.astype(np.complex64)))
    expected = qg.spacing_ratios(np.linalg.eigvalsh(matrix)[::2])
    assert_allclose(qg.spacing_ratios(mended(doubled)), expected, atol=2e-3)


def test_the_dtype_does_not_matter():
    single = np.float32(np.sort(poisson_levels(5000)))
    for levels in single, np.repeat(single, 2), np.r_[single, np.nextafter(single[:500], 0)]:
        assert np.array_equal(qg.distinct_levels(levels), qg.distinct_levels(levels.tolist()))
    assert np.array_equal(qg.distinct_levels(single), np.unique(single))


@pytest.mark.parametrize("seed", range(40))
def test_any_two_groups_of_spacings(seed):
    rng = np.random.default_rng(seed)
    true = unfolded(rng, rng.integers(100, 1000), seed % 3)
    copies = np.where(rng.random(len(true)) < rng.uniform(0.1, 1), rng.integers(2, 5), 1)
    levels = np.repeat(true, copies) + rng.normal(0, 10 ** rng.uniform(-13, -5.5), copies.sum())
    found = mended(levels)
    assert len(found) == pytest.approx(len(true), rel=0.003)
    assert qg.spacing_ratios(found).mean() == pytest.approx(
        qg.spacing_ratios(true).mean(), abs=0.005
    )


def test_a_few_doublets_are_not_passed_over():
    true = unfolded(np.random.default_rng(0), 1000)
    levels = np.r_[true, true[::250] + 1e-8]
    assert (
        len(follow(refusal(qg.distinct_levels, levels), "distinct_levels", levels=levels)) == 1000
    )


def test_narrow_doublets_with_a_stated_tolerance_stay():
    levels = np.sort(np.r_[0:100, 0:100] + np.repeat([0, 1e-6], 100))
    assert np.array_equal(qg.distinct_levels(levels, 1e-9), levels)


@pytest.mark.parametrize(("size", "kick"), [(200, 0.5), (500, 1)])
def test_the_parity_of_a_kicked_rotor_is_no_rounding(size, kick):
    j = np.arange(size)
    free = np.fft.ifft(
        np.exp(-1j * np.pi * j**2 / size)[:, None] * np.fft.fft(np.eye(size)), axis=0
    )
    floquet = free * np.exp(-1j * kick * size / (2 * np.pi) * np.cos(2 * np.pi * (j + 0.5) / size))
    phases = np.sort(np.angle(np.linalg.eigvals(floquet)))
    for function in qg.spacing_ratios, qg.distinct_levels:
        message = refusal(function, phases)
        assert "symmetry may remain" in message and "distinct_levels(" not in message


def test_levels_that_are_equal_only_for_lack_of_digits_are_not_to_be_merged():
    levels = np.sort(poisson_levels(5000))
    message = refusal(qg.spacing_ratios, levels.round(1))
    assert "more digits" in message and "distinct_levels" not in message
    assert "more digits" in refusal(qg.distinct_levels, levels.round(1))
    assert "more digits" in refusal(qg.spacing_ratios, levels.round(-1))
    assert "more digits" in refusal(qg.spacing_distance, (levels * 4).round() / 4, "poisson")
    expected = qg.spacing_ratios(levels).mean()
    assert qg.spacing_ratios(levels.round(3)).mean() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("count", [10, 100, 3000])
def test_poisson_levels_all_stay(count):
    for seed in range(300):
        assert len(qg.distinct_levels(poisson_levels(count, seed))) == count


def test_levels_that_are_only_short_or_rounded_stay_apart():
    for exact in 1e7 + np.arange(100), 1e5 + np.arange(100) / 4:
        assert len(qg.distinct_levels(exact)) == 100
    rounded = np.float32(np.arange(1, 5001) + np.random.default_rng(0).uniform(0, 0.98, 5000))
    assert len(qg.distinct_levels(np.repeat(rounded, 2))) == 5000
