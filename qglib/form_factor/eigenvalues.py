"""The form factor of a list of unfolded levels, eq. (1.4)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from qglib._support import checks, costs, errors
from qglib._support.checks import Complexes, Floats
from qglib._support.display import progress
from qglib.form_factor.estimate import Estimate
from qglib.jobs import require
from qglib.levels import density, ensemble
from qglib.levels.ensemble import Levels

_SEGMENTS = 32
_FEWEST_SEGMENTS = 4
_FEWEST_LEVELS = 16
_LEVELS_PER_PEAK_SEGMENT = 10
_SEGMENT_WIDTH = 5.0  # in units of 1/resolution, if the list is long enough
_SHORTEST_LIST = 8.0  # in units of 1/resolution
_TAPER_RESOLUTION = 1.05  # that of the taper alone, in units of 1/width
_FREQUENCIES = 1.25  # independent ones that the smoothing averages, over span × resolution
_LARGEST_PHASE = 1e14  # in turns
_RAMP = 0.15  # the share of a segment over which its taper rises, and again falls
_REACH = 5.0  # where the Gaussian in τ is cut, in standard deviations
_BAND = 4.0  # the range of τ in one transform, which bounds its memory
_SPREAD = 8  # grid points on each side of a level; the transform's relative error is 1e-8


class _Segments(NamedTuple):
    """A list of levels, cut into tapered stretches of one `width`."""

    positions: list[Floats]  # about the middle of each stretch
    tapers: list[Floats]  # at those positions
    width: float
    density: float  # of the whole list


def _cut(x: Floats, count: int) -> _Segments:
    width = (x[-1] - x[0]) / count
    cuts = np.searchsorted(x, x[0] + width * np.arange(1, count))
    positions = [part - (x[0] + width * (i + 0.5)) for i, part in enumerate(np.split(x, cuts))]
    ramps = [np.clip((0.5 - np.abs(y) / width) / _RAMP, 0, 1) for y in positions]
    tapers = [np.sin(np.pi / 2 * ramp) ** 2 for ramp in ramps]
    return _Segments(positions, tapers, width, (len(x) - 1) / (x[-1] - x[0]))


def _mean_transform(segments: _Segments, tau: Floats) -> Floats:
    """What the mean density contributes to the Fourier transform of a tapered stretch."""
    flat = (1 - _RAMP) * segments.width
    ramp = _RAMP * segments.width * tau
    taper = flat * np.sinc(flat * tau) * np.pi / 4 * (np.sinc(ramp - 0.5) + np.sinc(ramp + 0.5))
    return segments.density * taper


def _fourier(y: Floats, weights: Complexes, period: float, modes: int) -> Complexes:
    """Σ weights exp(-2πi j y/period) for |j| ≤ modes: spread onto a grid, transform, unspread."""
    size = scipy.fft.next_fast_len(4 * modes + 2 * _SPREAD)
    position = y * (size / period)
    cell = np.floor(position).astype(np.int64)
    rate = 0.75 * np.pi / _SPREAD  # of the Gaussian that spreads a level
    grid = np.zeros(size, dtype=complex)
    for shift in range(1 - _SPREAD, _SPREAD + 1):
        share = weights * np.exp(-rate * (cell + shift - position) ** 2)
        np.add.at(grid, (cell + shift) % size, share)
    j = np.arange(-modes, modes + 1)
    return scipy.fft.fft(grid)[j] * np.sqrt(rate / np.pi) * np.exp((np.pi * j / size) ** 2 / rate)


def _smoothed_power(segments: _Segments, tau: Floats, sigma: float) -> Floats:
    """Each stretch's periodogram, averaged with a Gaussian about each τ of one band."""
    period = segments.width + 1 / sigma
    reach = _REACH * sigma
    centre = (tau.min() + tau.max()) / 2
    modes = math.ceil((np.ptp(tau) / 2 + reach) * period)
    grid = centre + np.arange(-modes, modes + 1) / period
    mean = _mean_transform(segments, grid)
    power = np.empty((len(segments.positions), len(grid)))
    for i, (y, taper) in enumerate(zip(segments.positions, segments.tapers, strict=True)):
        shifted = taper * np.exp(-2j * np.pi * centre * y)
        power[i] = np.abs(_fourier(y, shifted, period, modes) - mean) ** 2
    smooth = np.empty((len(power), len(tau)))
    for i, time in enumerate(tau.tolist()):
        near = slice(*np.searchsorted(grid, [time - reach, time + reach]))
        gauss = np.exp(-0.5 * ((grid[near] - time) / sigma) ** 2)
        smooth[:, i] = np.einsum("sj,j", power[:, near], gauss / gauss.sum())
    return smooth / (segments.width * (1 - 1.25 * _RAMP))  # ∫ taper²


def _cost(levels: int, segments: _Segments, sigma: float, tau: Floats) -> costs.Cost:
    count = len(segments.positions)
    per_unit = count * (segments.width + 1 / sigma)  # frequencies in a unit of τ
    overlap = per_unit * 2 * _REACH * sigma
    frequencies = per_unit * min(_BAND, float(tau.max(initial=0))) + overlap
    bands = len(np.unique(tau // _BAND))
    transforms = costs.loop(levels + frequencies, _SPREAD * bands)
    smoothing = costs.loop(overlap / 5, tau.size)
    doubles = 5 * levels + 1.5 * frequencies + count * tau.size
    return costs.Cost(transforms.seconds + smoothing.seconds, costs.array(doubles).memory)


def eigenvalue_form_factor(
    levels: Levels, tau: ArrayLike, resolution: float = 0.02, *, check: bool = True
) -> Estimate:
    """Return the form factor K(τ) of a list of levels, eq. (1.4), smoothed in τ.

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra. Each needs at least
        8/`resolution` levels.
    tau : float or array_like
        Times, in units of the Heisenberg time.
    resolution : float
        The full width at half height of the Gaussian that smooths K. A δ peak of weight w appears
        with the height 0.939 w/`resolution`.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.

    Returns
    -------
    Estimate
        K at each `tau`, with its error. Values closer together than `resolution` are correlated.

    See Also
    --------
    peak_weight, eigenphase_form_factor, rmt_form_factor

    Notes
    -----
    The levels are cut into 32 stretches, or as few as 4 if they number under 160/`resolution`. Each
    is tapered, and its mean density is subtracted before its periodogram is smoothed, so that
    nothing leaks into small τ. The error comes from the scatter between the stretches, or between
    the members of an ensemble. Each member counts in proportion to its length.

    Examples
    --------
    >>> import qglib as qg
    >>> picket_fence = range(10_000)  # it has a δ peak of weight 1 at each whole τ
    >>> qg.eigenvalue_form_factor(picket_fence, [0.5, 1], resolution=0.1).value.round(1)
    array([0. , 9.4])
    """
    resolution = checks.real(resolution, "resolution", positive=True)
    members = _unfolded(levels, _FEWEST_LEVELS, check)
    tau = np.abs(checks.reals(tau, "tau"))
    spans = np.array([x[-1] - x[0] for x in members])
    finest = _SHORTEST_LIST / (spans.min() + 1)  # N levels take up one spacing more than they span
    if resolution < finest:
        with ensemble.member(int(spans.argmin()), len(members)):
            raise ValueError(
                f"too few levels for resolution = {resolution}: {len(members[spans.argmin()])} "
                f"levels allow {checks.round_up(finest)} or more"
            )
    _check_phases(members, tau)
    times = tau.ravel()
    cut = [_cut_for(x, resolution) for x in members]
    each = [_cost(len(x), *one, times) for x, one in zip(members, cut, strict=True)]
    memory = max(cost.memory for cost in each) + costs.array(3 * len(each) * times.size).memory
    require("the form factor", costs.Cost(sum(cost.seconds for cost in each), memory))
    if len(members) == 1:
        stretches = _power_of_stretches(*cut[0], times, "form factor")
        value = stretches.mean(axis=0)
        error = _error_of_one_list(stretches, _FREQUENCIES * spans[0] * resolution)
    else:
        parts = progress(cut, len(cut), "form factor", "spectra")
        values = np.array([_power_of_stretches(*one, times).mean(axis=0) for one in parts])
        value = errors.pooled(values, spans)
        error = errors.from_scatter(values, spans)
    return Estimate(value.reshape(tau.shape)[()], error.reshape(tau.shape)[()])


def _unfolded(levels: Levels, minimum: int, check: bool) -> list[Floats]:
    members = density.unfolded_members(levels, minimum, check)
    if any(x[-1] - x[0] < 1 for x in members):
        raise ValueError("the levels must span at least 1: unfold them with unfold_levels(levels)")
    return members


def _cut_for(x: Floats, resolution: float) -> tuple[_Segments, float]:
    """The stretches, and the σ of the Gaussian that gives their periodograms this resolution."""
    wanted = (x[-1] - x[0]) * resolution / _SEGMENT_WIDTH
    segments = _cut(x, int(np.clip(wanted, _FEWEST_SEGMENTS, _SEGMENTS)))
    added_width = math.sqrt(resolution**2 - (_TAPER_RESOLUTION / segments.width) ** 2)
    return segments, added_width / math.sqrt(8 * math.log(2))


def _power_of_stretches(segments: _Segments, sigma: float, times: Floats, job: str = "") -> Floats:
    """K at each time, in a row for each stretch. A `job` with a name shows its progress."""
    band_of = times // _BAND
    bands = np.unique(band_of)
    smooth = np.empty((len(segments.positions), times.size))
    for band in progress(bands, len(bands), job) if job else bands:
        smooth[:, band_of == band] = _smoothed_power(segments, times[band_of == band], sigma)
    return smooth


def _error_of_one_list(stretches: Floats, frequencies: float) -> Floats:
    """Few stretches show their scatter poorly. But we know about what it should be.

    K is a mean over so many independent `frequencies`, and the power at each scatters by as much as
    its mean.
    """
    value = stretches.mean(axis=0)
    error = stretches.std(axis=0, ddof=1) / math.sqrt(len(stretches))
    if len(stretches) == _SEGMENTS:
        return errors.widened(error, _SEGMENTS - 1, value)
    return errors.widened(np.maximum(error, value / math.sqrt(frequencies)), math.inf, value)


def _check_phases(members: list[Floats], tau: Floats) -> None:
    if np.abs(tau).max(initial=0) * max(max(-x[0], x[-1]) for x in members) > _LARGEST_PHASE:
        raise ValueError("tau × level is too large: double precision cannot resolve the phase")


def peak_weight(levels: Levels, tau: ArrayLike, *, check: bool = True) -> Estimate:
    """Return the weight of the δ peak that the form factor has exactly at `tau`.

    It is ``|mean of exp(2πiτx)|²`` over the levels x, so it needs no resolution.

    Parameters
    ----------
    levels : array_like, or a list of them
        At least 320, in any order, or an ensemble of such spectra. They must be unfolded exactly,
        as by `unfold`.
    tau : float or array_like
        Positive times, in units of the Heisenberg time.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.

    Returns
    -------
    Estimate
        The weight at each `tau`, with its error. With no peak, it may be negative.

    See Also
    --------
    eigenvalue_form_factor, class_amplitude

    Notes
    -----
    Only products of different stretches of the list enter, which removes the bias K/N of the
    background. The error of one list is that of the noise between its stretches. It cannot see
    another peak that is closer to `tau` than 1/N, as happens on graphs of few edges. To include
    that, pass an ensemble of spectra with different lengths. Its members count in proportion to
    their number of levels, and the error comes from the scatter between them.

    Examples
    --------
    >>> import qglib as qg
    >>> qg.peak_weight(range(10_000), [0.5, 1]).value.round(4) + 0
    array([0., 1.])
    """
    members = _unfolded(levels, _LEVELS_PER_PEAK_SEGMENT * _SEGMENTS, check)
    tau = checks.reals(tau, "tau")
    if (tau <= 0).any():
        raise ValueError(f"tau must be positive, got {tau.min()}")
    _check_phases(members, tau)
    sizes = np.array([float(len(x)) for x in members])
    require("the peak weights", costs.loop(sizes.sum(), tau.size))
    each = np.empty((3, len(members), tau.size))
    for member, x in enumerate(members):
        segments = _cut(x - x[0], _SEGMENTS)
        for index, time in enumerate(tau.flat):
            each[:, member, index] = _squared_mean(_amplitudes(segments, time))
    weights, own_errors, noise = each
    value = errors.pooled(weights, sizes)
    error = own_errors[0]
    if len(members) > 1:
        error = errors.from_scatter(weights, sizes, errors.pooled(weights + noise, sizes))
    return Estimate(value.reshape(tau.shape)[()], error.reshape(tau.shape)[()])


def _squared_mean(amplitudes: Complexes) -> tuple[float, float, float]:
    """The squared modulus of the true mean, its error, and the noise that was taken off.

    If the mean m is off by 3σ along itself, its square is off by up to 3 (2σ|m| + 3σ²).
    """
    mean = amplitudes.mean()
    noise = amplitudes.var(ddof=1) / len(amplitudes)
    along = (amplitudes * np.exp(-1j * np.angle(mean))).real.var(ddof=1) / len(amplitudes)
    sigma = errors.widened(math.sqrt(along), len(amplitudes) - 1)
    return abs(mean) ** 2 - noise, 2 * sigma * abs(mean) + 3 * noise / 2, noise


def _amplitudes(segments: _Segments, tau: float) -> Complexes:
    """The mean of exp(2πiτx) over each stretch, with x measured from one origin for all."""
    parts = zip(segments.positions, segments.tapers, strict=True)
    sums = np.array([(taper * np.exp(2j * np.pi * tau * y)).sum() for y, taper in parts])
    sums -= _mean_transform(segments, np.asarray(tau))
    shifts = np.exp(2j * np.pi * tau * segments.width * np.arange(len(sums)))
    return sums * shifts / ((1 - _RAMP) * segments.width)  # ∫ taper
