"""The reference laws: Poisson, and the Gaussian and circular ensembles of random matrices.

All are for a mean level spacing of 1. "goe", "gue" and "gse" are the exact laws for large matrices.
The GSE has Kramers doublets, and its laws are those of the distinct levels, with each counted once.
"goe_surmise" and "gue_surmise" are Wigner's surmises, the spacing laws of 2 × 2 matrices.
"""

from __future__ import annotations

import functools
from typing import overload

import numpy as np
import scipy.linalg
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike
from scipy.special import digamma, erf, sici

from qglib._support import checks
from qglib._support.checks import Floats

__all__ = [
    "circular_form_factor",
    "rmt_form_factor",
    "rmt_number_variance",
    "rmt_spacing_cdf",
    "rmt_spacing_density",
    "rmt_spectral_rigidity",
    "rmt_two_point_correlation",
]

USUAL_ENSEMBLES = ("poisson", "goe", "gue")  # those that a plot shows unless told otherwise
ENSEMBLES = (*USUAL_ENSEMBLES, "gse")
SPACING_LAWS = (*ENSEMBLES, "goe_surmise", "gue_surmise")
_WIDEST_GAP = {"goe": 8.0, "gue": 8.0, "gse": 4.0}  # a wider one has probability below 1e-16
_KERNEL_NODES = 40
_GAP_DEGREE = 64  # of the polynomial that interpolates the gap probability
_RIGIDITY_NODES = 200


@functools.cache
def _gap_probability(law: str) -> Chebyshev:
    """G(s), the probability that an interval of length s holds no level.

    It is the Fredholm determinant of the sine kernel on that interval (GUE), or of the kernel's
    even part (GOE). For the GSE it is the mean of those of the even and the odd part, on twice the
    interval. Gauss-Legendre quadrature turns each into a small determinant (Bornemann 2010).
    """
    nodes, weights = np.polynomial.legendre.leggauss(_KERNEL_NODES)

    def determinant(s: Floats) -> Floats:
        half = s[:, None, None] / (1 if law == "gse" else 2)
        sine = np.sinc(half * (nodes[:, None] - nodes))
        even, odd = (sine + sine[:, ::-1]) / 2, (sine - sine[:, ::-1]) / 2
        kernels = np.array({"goe": [even], "gue": [sine], "gse": [even, odd]}[law])
        return scipy.linalg.det(np.eye(len(nodes)) - half * kernels * weights).mean(axis=0)

    return Chebyshev.interpolate(determinant, _GAP_DEGREE, domain=[0, _WIDEST_GAP[law]])


@overload
def rmt_spacing_density(s: float, law: str) -> float: ...
@overload
def rmt_spacing_density(s: ArrayLike, law: str) -> Floats: ...
def rmt_spacing_density(s: ArrayLike, law: str) -> float | Floats:
    """Return the density P(s) of nearest-neighbour spacings in a reference ensemble.

    Parameters
    ----------
    s : float or array_like
        Spacings, in units of their mean.
    law : {"poisson", "goe", "gue", "gse", "goe_surmise", "gue_surmise"}
        The exact law of an ensemble, or Wigner's surmise for it.

    Returns
    -------
    float or ndarray
        P at each `s`.

    See Also
    --------
    rmt_spacing_cdf, spacing_distribution

    Notes
    -----
    The exact laws are G″(s), where the gap probability G is a Fredholm determinant.
    Their error is below 1e-9.

    Examples
    --------
    >>> import qglib as qg
    >>> [round(float(qg.rmt_spacing_density(1, law)), 4) for law in ("goe", "goe_surmise")]
    [0.7018, 0.7162]
    """
    s = checks.nonnegative(s, "s")
    law = checks.choice(law, "law", SPACING_LAWS)
    if law == "poisson":
        return np.exp(-s)
    if law == "goe_surmise":
        return np.pi / 2 * s * np.exp(-np.pi * s**2 / 4)
    if law == "gue_surmise":
        return 32 / np.pi**2 * s**2 * np.exp(-4 * s**2 / np.pi)
    density = _gap_probability(law).deriv(2)(np.minimum(s, _WIDEST_GAP[law]))
    return np.maximum(density, 0) * ((s > 0) & (s < _WIDEST_GAP[law]))


@overload
def rmt_spacing_cdf(s: float, law: str) -> float: ...
@overload
def rmt_spacing_cdf(s: ArrayLike, law: str) -> Floats: ...
def rmt_spacing_cdf(s: ArrayLike, law: str) -> float | Floats:
    """Return the probability that a spacing in a reference ensemble is at most `s`.

    Parameters
    ----------
    s : float or array_like
        Spacings, in units of their mean.
    law : {"poisson", "goe", "gue", "gse", "goe_surmise", "gue_surmise"}
        The exact law of an ensemble, or Wigner's surmise for it.

    Returns
    -------
    float or ndarray
        The integral of P from 0 to each `s`.

    See Also
    --------
    rmt_spacing_density, spacing_distance

    Examples
    --------
    >>> import qglib as qg
    >>> qg.rmt_spacing_cdf([0, 1], "poisson").round(3)
    array([0.   , 0.632])
    """
    s = checks.nonnegative(s, "s")
    law = checks.choice(law, "law", SPACING_LAWS)
    if law == "poisson":
        return -np.expm1(-s)
    if law == "goe_surmise":
        return -np.expm1(-np.pi * s**2 / 4)
    if law == "gue_surmise":
        return erf(2 * s / np.sqrt(np.pi)) - 4 / np.pi * s * np.exp(-4 * s**2 / np.pi)
    return np.clip(1 + _gap_probability(law).deriv()(np.minimum(s, _WIDEST_GAP[law])), 0, 1)


@overload
def rmt_two_point_correlation(x: float, law: str) -> float: ...
@overload
def rmt_two_point_correlation(x: ArrayLike, law: str) -> Floats: ...
def rmt_two_point_correlation(x: ArrayLike, law: str) -> float | Floats:
    """Return the two-point correlation R₂(x) of a reference ensemble.

    Parameters
    ----------
    x : float or array_like
        Distances, in mean spacings.
    law : {"poisson", "goe", "gue", "gse"}
        The ensemble.

    Returns
    -------
    float or ndarray
        R₂ at each `x`, as in eq. (1.3) but without its δ(x).

    See Also
    --------
    two_point_correlation, rmt_form_factor

    Examples
    --------
    >>> import qglib as qg
    >>> qg.rmt_two_point_correlation([0, 0.5, 1], "gue").round(3)
    array([0.   , 0.595, 1.   ])
    """
    x = np.abs(checks.reals(x, "x"))
    law = checks.choice(law, "law", ENSEMBLES)
    if law == "poisson":
        return 1 + 0 * x
    x = 2 * x if law == "gse" else x
    cluster = np.sinc(x) ** 2
    if law != "gue":
        slope = (np.cos(np.pi * x) - np.sinc(x)) / np.where(x > 0, x, 1)
        cluster = cluster + slope * (0.5 * (law == "goe") - sici(np.pi * x)[0] / np.pi)
    return 1 - cluster


@overload
def rmt_number_variance(width: float, law: str) -> float: ...
@overload
def rmt_number_variance(width: ArrayLike, law: str) -> Floats: ...
def rmt_number_variance(width: ArrayLike, law: str) -> float | Floats:
    """Return the number variance Σ² of a reference ensemble.

    Parameters
    ----------
    width : float or array_like
        That of the interval in which levels are counted, in mean spacings.
    law : {"poisson", "goe", "gue", "gse"}
        The ensemble.

    Returns
    -------
    float or ndarray
        Σ² for each `width`.

    See Also
    --------
    number_variance, rmt_spectral_rigidity

    Examples
    --------
    >>> import qglib as qg
    >>> [round(float(qg.rmt_number_variance(1, law)), 3) for law in ("poisson", "goe", "gue")]
    [1.0, 0.446, 0.344]
    """
    width = checks.nonnegative(width, "width")
    law = checks.choice(law, "law", ENSEMBLES)
    if law == "poisson":
        return 1 * width
    x = (4 if law == "gse" else 2) * np.pi * np.where(width > 0, width, 1)
    si, ci = sici(x)
    variance = (np.log(x) + np.euler_gamma + 1 - np.cos(x) - ci + x * (np.pi / 2 - si)) / np.pi**2
    half = sici(x / 2)[0] / np.pi
    if law == "goe":
        variance = 2 * variance + half**2 - half
    if law == "gse":
        variance = variance / 2 + half**2 / 4
    return variance * (width > 0)


@overload
def rmt_spectral_rigidity(width: float, law: str) -> float: ...
@overload
def rmt_spectral_rigidity(width: ArrayLike, law: str) -> Floats: ...
def rmt_spectral_rigidity(width: ArrayLike, law: str) -> float | Floats:
    """Return the spectral rigidity Δ₃ of a reference ensemble.

    Parameters
    ----------
    width : float or array_like
        The width w of the interval, in mean spacings.
    law : {"poisson", "goe", "gue", "gse"}
        The ensemble.

    Returns
    -------
    float or ndarray
        Δ₃ for each `width`.

    See Also
    --------
    spectral_rigidity, rmt_number_variance

    Notes
    -----
    It is the exact law, Δ₃(w) = 2 ∫ (1 - 2t + t³) Σ²(wt) dt over 0 ≤ t ≤ 1, to 1e-5 or better. For
    Poisson levels that is w/15. For the GOE at large w it tends to (ln 2πw + γ - 5/4 - π²/8)/π²,
    but is still 0.009 above that at w = 10.

    Examples
    --------
    >>> import qglib as qg
    >>> [round(float(qg.rmt_spectral_rigidity(15, law)), 3) for law in ("poisson", "goe", "gue")]
    [1.0, 0.274, 0.196]
    """
    width = checks.nonnegative(width, "width")
    nodes, weights = np.polynomial.legendre.leggauss(_RIGIDITY_NODES)
    root = (nodes + 1) / 2  # t = root² resolves the small t, where Σ² bends
    rigidity = np.zeros(width.shape)
    for t, step in zip(root**2, weights * root, strict=True):
        rigidity += 2 * (1 - 2 * t + t**3) * rmt_number_variance(width * t, law) * step
    return rigidity[()]


@overload
def rmt_form_factor(tau: float, law: str) -> float: ...
@overload
def rmt_form_factor(tau: ArrayLike, law: str) -> Floats: ...
def rmt_form_factor(tau: ArrayLike, law: str) -> float | Floats:
    """Return the form factor K(τ) of a reference ensemble.

    Parameters
    ----------
    tau : float or array_like
        Times, in units of the Heisenberg time.
    law : {"poisson", "goe", "gue", "gse"}
        The ensemble.

    Returns
    -------
    float or ndarray
        K at each `tau`.

    See Also
    --------
    circular_form_factor, eigenvalue_form_factor

    Notes
    -----
    The GOE's is eq. (5.5), whose branch τ ≥ 1 should read 2 - τ ln((2τ + 1)/(2τ - 1)). The GSE's is
    ``τ/2 - (τ/4) ln|1 - τ|`` up to τ = 2, and 1 beyond. It is infinite at τ = 1, where a measured
    form factor has a peak whose height depends on the resolution.

    Examples
    --------
    >>> import qglib as qg
    >>> qg.rmt_form_factor([0.5, 100], "goe").round(4)
    array([0.6534, 1.    ])
    """
    tau = np.abs(checks.reals(tau, "tau"))
    law = checks.choice(law, "law", ENSEMBLES)
    if law == "poisson":
        return 1 + 0 * tau
    if law == "gse":
        early = np.minimum(tau, 2)
        with np.errstate(divide="ignore"):
            return early / 2 - early / 4 * np.log(np.abs(1 - early))
    early = np.minimum(tau, 1)
    late = np.maximum(tau, 1)
    if law == "gue":
        return early
    return 2 * early - tau * np.log1p(2 * early / (2 * late - 1))


@overload
def circular_form_factor(n: int, size: int, ensemble: str) -> float: ...
@overload
def circular_form_factor(n: ArrayLike, size: int, ensemble: str) -> Floats: ...
def circular_form_factor(n: ArrayLike, size: int, ensemble: str) -> float | Floats:
    """Return the form factor of random unitary matrices of a finite size.

    Parameters
    ----------
    n : int or array_like
        The powers of the matrix U.
    size : int
        Its number of rows. To compare with a graph, take 2E.
    ensemble : {"coe", "cue"}
        The circular orthogonal or unitary ensemble.

    Returns
    -------
    float or ndarray
        The mean of ``|tr Uⁿ|²/size``, for each `n`.

    See Also
    --------
    eigenphase_form_factor, rmt_form_factor

    Examples
    --------
    >>> import qglib as qg
    >>> qg.circular_form_factor([6, 12, 48], 24, "cue")
    array([0.25, 0.5 , 1.  ])
    """
    n = checks.integers(n, "n")
    size = checks.integer(size, "size", 1)
    low = np.minimum(n, size)
    mean: Floats = low.astype(float)
    if checks.choice(ensemble, "ensemble", ("coe", "cue")) == "coe":
        top = n + (size + 1) / 2
        mean = 2 * low - n * (digamma(top) - digamma(top - low))
    return np.where(n == 0, size, mean / size)[()]
