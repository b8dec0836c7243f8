"""The form factor of a list of unfolded levels, eq. (1.4)."""

import math

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from qglib import _checks
from qglib._checks import Complexes, Floats
from qglib.form_factor.estimate import Estimate
from qglib.jobs import progress, require

__all__ = ["eigenvalue_form_factor", "peak_weight"]

_SEGMENTS = 32
_RAMP = 0.15  # the share of a segment over which its taper rises, and again falls
_REACH = 5.0  # where the Gaussian in τ is cut, in standard deviations
_BAND = 4.0  # the range of τ in one transform, which bounds its memory
_SPREAD = 8  # grid points on each side of a level; the transform's relative error is 1e-8


def _segments(x: Floats, count: int) -> tuple[list[tuple[Floats, Floats]], float]:
    """Cut the levels into equal stretches: positions about the middle, and the taper there."""
    width = (x[-1] - x[0]) / count
    cuts = np.searchsorted(x, x[0] + width * np.arange(1, count))
    centred = [part - (x[0] + width * (i + 0.5)) for i, part in enumerate(np.split(x, cuts))]
    ramps = [np.clip((0.5 - np.abs(y) / width) / _RAMP, 0, 1) for y in centred]
    return [(y, np.sin(np.pi / 2 * r) ** 2) for y, r in zip(centred, ramps, strict=True)], width


def _taper_transform(tau: Floats, width: float) -> Floats:
    """The Fourier transform of the taper: what a constant density of 1 contributes."""
    flat, ramp = (1 - _RAMP) * width, _RAMP * width * tau
    return flat * np.sinc(flat * tau) * np.pi / 4 * (np.sinc(ramp - 0.5) + np.sinc(ramp + 0.5))


def _fourier(y: Floats, weights: Complexes, period: float, modes: int) -> Complexes:
    """Σ weights exp(-2πi j y/period) for |j| ≤ modes: spread onto a grid, transform, unspread."""
    size = scipy.fft.next_fast_len(4 * modes + 2 * _SPREAD)
    position = y * (size / period)
    cell, rate = np.floor(position).astype(np.int64), 0.75 * np.pi / _SPREAD
    grid = np.zeros(size, dtype=complex)
    for shift in range(1 - _SPREAD, _SPREAD + 1):
        share = weights * np.exp(-rate * (cell + shift - position) ** 2)
        np.add.at(grid, (cell + shift) % size, share)
    j = np.arange(-modes, modes + 1)
    return scipy.fft.fft(grid)[j] * np.sqrt(rate / np.pi) * np.exp((np.pi * j / size) ** 2 / rate)


def eigenvalue_form_factor(levels: ArrayLike, tau: ArrayLike, resolution: float = 0.02) -> Estimate:
    """Return the form factor K(τ) of unfolded levels, eq. (1.4), smoothed in τ.

    Parameters
    ----------
    levels : array_like
        With a mean spacing of 1, in any order. At least 8/`resolution` are needed.
    tau : array_like
    resolution : float
        The full width at half height of the Gaussian that smooths K. A δ peak of weight w
        appears with the height 0.939 w/`resolution`.

    Notes
    -----
    The levels are cut into 32 stretches, or as few as 4 if they number under 160/`resolution`.
    Each is tapered, and its mean density is subtracted before its periodogram is smoothed, so
    that nothing leaks into small τ. The error is the standard error over the stretches. Values
    closer together than `resolution` are correlated.

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> poisson = np.random.default_rng(0).uniform(0, 1e5, 100_000)
    >>> qg.eigenvalue_form_factor(poisson, [0, 0.5, 2], resolution=0.1).value.round(1)
    array([1., 1., 1.])
    """
    resolution = _checks.real(resolution, "resolution", positive=True)
    x, tau = _checks.unfolded(levels, 16), np.abs(_checks.reals(tau, "tau"))
    span = x[-1] - x[0]
    if span * resolution < 8:
        raise ValueError(
            f"too few levels for resolution = {resolution}: {len(x)} levels allow "
            f"{8 / span:.2g} or more"
        )
    _check_phases(x, tau)
    parts, width = _segments(x, int(np.clip(span * resolution / 5, 4, _SEGMENTS)))
    # The taper alone has a resolution of 1.05/width.
    sigma = math.sqrt((resolution**2 - (1.05 / width) ** 2) / (8 * math.log(2)))
    period, reach = width + 1 / sigma, _REACH * sigma
    flat = tau.ravel()
    bands = np.floor(flat / _BAND)
    bins = len(parts) * period * (min(_BAND, float(flat.max(initial=0))) + 2 * reach)
    seconds = len(set(bands)) * 5e-7 * (len(x) + bins) + flat.size * (2e-5 + 1e-8 * span * reach)
    require("the form factor", memory=50 * bins + 8 * len(parts) * flat.size, seconds=seconds)
    smooth = np.empty((len(parts), flat.size))
    for band in progress(np.unique(bands), len(set(bands)), "form factor"):
        chosen = np.flatnonzero(bands == band)
        low, high = flat[chosen].min(), flat[chosen].max()
        centre, modes = (low + high) / 2, math.ceil(((high - low) / 2 + reach) * period)
        grid = centre + np.arange(-modes, modes + 1) / period
        mean = (len(x) - 1) / span * _taper_transform(grid, width)
        power = np.empty((len(parts), len(grid)))
        for i, (y, taper) in enumerate(parts):
            shifted = taper * np.exp(-2j * np.pi * centre * y)
            power[i] = np.abs(_fourier(y, shifted, period, modes) - mean) ** 2
        for i in chosen.tolist():
            near = slice(*np.searchsorted(grid, [flat[i] - reach, flat[i] + reach]))
            gauss = np.exp(-0.5 * ((grid[near] - flat[i]) / sigma) ** 2)
            smooth[:, i] = np.einsum("sj,j", power[:, near], gauss / gauss.sum())
    smooth /= width * (1 - 1.25 * _RAMP)  # ∫ taper²
    error = smooth.std(axis=0, ddof=1) / math.sqrt(len(parts))
    return Estimate(smooth.mean(axis=0).reshape(tau.shape)[()], error.reshape(tau.shape)[()])


def _check_phases(x: Floats, tau: Floats) -> None:
    if np.abs(tau).max(initial=0) * np.abs(x).max() > 1e14:
        raise ValueError("tau × level is too large: double precision cannot resolve the phase")


def peak_weight(levels: ArrayLike, tau: ArrayLike) -> Estimate:
    """Return the weight of the δ peak that the form factor has exactly at each `tau` > 0.

    It is \\|mean of exp(2πiτx)\\|² over the unfolded levels x, so it needs no resolution, but it
    needs levels that are unfolded exactly. Only products of different stretches of the list
    enter, which removes the bias K/N of the background: with no peak, the result may be negative.

    Notes
    -----
    The error is that of the noise between stretches. It cannot see another peak that is closer
    to `tau` than 1/N, as happens on graphs of few edges. Repeat with other lengths to include that.

    Examples
    --------
    >>> import qglib as qg
    >>> qg.peak_weight(range(100_000), [0.5, 1]).value.round(6) + 0
    array([0., 1.])
    """
    x, tau = _checks.unfolded(levels, 10 * _SEGMENTS), _checks.reals(tau, "tau")
    if (tau <= 0).any():
        raise ValueError(f"tau must be positive, got {tau.min()}")
    _check_phases(x, tau)
    require("the peak weights", seconds=(5e-8 * len(x) + 1e-3) * tau.size)
    parts, width = _segments(x - x[0], _SEGMENTS)
    values, errors = np.empty(tau.shape), np.empty(tau.shape)
    for index, t in np.ndenumerate(tau):
        sums = np.array([(taper * np.exp(2j * np.pi * t * y)).sum() for y, taper in parts])
        sums -= (len(x) - 1) / (x[-1] - x[0]) * _taper_transform(np.asarray(t), width)
        means = sums * np.exp(2j * np.pi * t * width * np.arange(_SEGMENTS)) / (1 - _RAMP) / width
        mean = means.mean()
        noise = means.var(ddof=1) / _SEGMENTS
        values[index] = abs(mean) ** 2 - noise
        along = (means * mean.conjugate()).real.var(ddof=1) / _SEGMENTS
        errors[index] = math.sqrt(4 * along + noise**2)
    return Estimate(values[()], errors[()])
