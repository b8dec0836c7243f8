"""Arithmetic on an Estimate, against the scatter of samples that get the same arithmetic."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qglib as qg

SAMPLES = np.random.default_rng(0).normal([1, 2], [0.1, 0.3], (50, 2))
LAW = np.array([0.5, -3.0])


def estimate(samples):
    return qg.Estimate(samples.mean(axis=0), samples.std(axis=0) / np.sqrt(len(samples)))


K = estimate(SAMPLES)


@pytest.mark.parametrize(
    "x", [2, -0.5, np.float64(-3), np.uint8(3), LAW, [*LAW], (*LAW,)], ids=repr
)
@pytest.mark.parametrize(
    "formula",
    [
        *["K + x", "x + K", "K - x", "x - K", "K * x", "x * K", "-K / x"],
        *["np.add(K, x)", "np.subtract(x, K)", "np.multiply(x, K)", "np.divide(np.negative(K), x)"],
    ],
)
def test_exact_numbers_carry_the_error_along(formula, x):
    result = eval(formula, {"K": K, "x": x, "np": np})
    assert type(result) is qg.Estimate
    assert_allclose([*result], [*estimate(eval(formula, {"K": SAMPLES, "x": x, "np": np}))])


def test_the_error_takes_the_shape_of_the_value():
    assert_array_equal([*qg.Estimate(1.0, 0.25) - LAW], [[0.5, 4], [0.25, 0.25]])


@pytest.mark.parametrize(
    "formula",
    ["K + K", "K - K", "K * K", "K / K", "sum([K, K])", "x / K", "K**x", "x**K", "x @ K", "K @ x"],
)
def test_what_needs_correlations_says_so(formula):
    with pytest.raises(TypeError, match="correlat"):
        eval(formula, {"K": K, "x": LAW})


@pytest.mark.parametrize("K", [K, qg.Estimate(1.0, 0.04)], ids=["array", "number"])
@pytest.mark.parametrize(
    "formula",
    [
        *(f"np.{name}(K)" for name in ("mean", "sum", "max", "abs", "sqrt", "asarray", "round")),
        *(f"np.{name}([K, K])" for name in ("mean", "array", "transpose", "hstack", "median")),
        *["np.allclose(K, 1)", "np.add.reduce(K)", "np.maximum(K, 0)", "x < K", "x == K"],
        *["np.add(x, K, out=x.copy())", "np.ma.array(x) + K", "np.dot(x, K)", "np.where(x, K, 0)"],
    ],
)
def test_numpy_never_takes_it_for_an_array(formula, K):
    with pytest.raises(TypeError, match=r"\.value"):
        eval(formula, {"K": K, "x": LAW, "np": np})


def test_it_is_still_a_pair():
    value, error = K
    assert value is K[0] is K.value and error is K[1] is K.error and isinstance(K, tuple)
    assert repr(pickle.loads(pickle.dumps(K))) == repr(K._replace())
    assert repr(K).startswith("Estimate(value=")
