"""Statistics of the spacings between neighbouring levels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from qglib._support import checks
from qglib._support.checks import Floats
from qglib.levels import degeneracy, density, ensemble
from qglib.levels.ensemble import Levels
from qglib.rmt import rmt_spacing_cdf
from qglib.spacings import _parts, histogram
from qglib.spacings.histogram import Histogram

_ROUGHNESS = 1e-3  # by which a cumulative distribution that was computed numerically may fall


def _joined(arrays: list[Floats]) -> Floats:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def level_spacings(levels: Levels, *, check: bool = True) -> Floats:
    """Return the distances between neighbouring levels.

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.

    Returns
    -------
    ndarray
        The N - 1 spacings of N levels, from the lowest level up. Those of an ensemble follow one
        another, and none joins two members.

    See Also
    --------
    spacing_distribution, spacing_ratios, unfold

    Examples
    --------
    >>> import qglib as qg
    >>> qg.level_spacings([0, 2, 0.5, 3])
    array([0.5, 1.5, 1. ])
    """
    return _joined([np.diff(x) for x in density.unfolded_members(levels, 2, check)])


def spacing_distribution(
    levels: Levels, bins: int = 40, s_max: float = 4.0, *, check: bool = True, errors: bool = False
) -> Histogram:
    """Return the distribution P(s) of the spacings, eq. (1.2).

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra.
    bins : int
        The number of equal bins.
    s_max : float
        The end of the last bin.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.
    errors : bool
        With True, the density of the result is an `Estimate`. Its errors come from the scatter
        between the members of an ensemble, or between stretches of the one list.

    Returns
    -------
    Histogram
        P(s) on [0, `s_max`]. Longer spacings count in the normalisation.

    See Also
    --------
    rmt_spacing_density, spacing_distance, qglib.plotting.plot_spacings

    Examples
    --------
    >>> import qglib as qg
    >>> qg.spacing_distribution([0, 0.5, 2, 2.5, 4], bins=4).density
    array([0.5, 0.5, 0. , 0. ])
    """
    members = density.unfolded_members(levels, 2, check)
    count = _parts.count(members, errors)
    edges = histogram.bin_edges(bins, s_max, "s_max", count * len(members))
    parts = [part for x in members for part in np.array_split(np.diff(x), count)]
    counts = np.array([np.histogram(part, edges)[0] for part in parts])
    return histogram.from_counts(counts, np.array(list(map(len, parts))), edges, errors)


def spacing_ratios(levels: Levels, *, check: bool = True, errors: bool = False) -> Any:
    """Return the smaller over the larger of each two consecutive spacings.

    Parameters
    ----------
    levels : array_like, or a list of them
        One spectrum in any order, or an ensemble of spectra. They need no unfolding.
    check : bool
        With False, levels that are largely degenerate are taken as they are. Otherwise they are
        refused, and the message says whether `distinct_levels` can mend them.
    errors : bool
        With True, the result is the mean ratio, as an `Estimate`. Its error comes from the scatter
        between the members of an ensemble, or between stretches of the one list.

    Returns
    -------
    ndarray or Estimate
        The N - 2 ratios of N levels, member after member. Their mean is 0.386 for Poisson levels,
        0.531 for the GOE and 0.600 for the GUE (Atas et al. 2013).

    See Also
    --------
    level_spacings, distinct_levels

    Examples
    --------
    >>> import numpy as np, qglib as qg
    >>> qg.spacing_ratios([0, 1, 3, 7, 8])
    array([0.5 , 0.5 , 0.25])
    >>> entries = np.random.default_rng(1).normal(size=(100, 60, 60))
    >>> spectra = list(np.linalg.eigvalsh(entries + entries.swapaxes(1, 2)))
    >>> print(*(f"{x:.2f}" for x in qg.spacing_ratios(spectra, errors=True)))
    0.53 0.00
    """
    members = ensemble.members(levels, 3, check)
    each = [degeneracy.ratios(np.diff(x)) for x in members]
    ratios = _joined(each)
    if np.isnan(ratios).any() or (check and degeneracy.is_largely_degenerate(ratios)):
        _refuse_degenerate(members, each)
    if not errors:
        return ratios
    count = _parts.count(members, errors)
    parts = [part for one in each for part in np.array_split(one, count)]
    sums = np.array([part.sum() for part in parts])
    return _parts.mean(sums, np.array(list(map(len, parts))), errors)


def _refuse_degenerate(members: list[Floats], each: list[Floats]) -> None:
    """The advice is that for the worst member."""
    undefined = [np.isnan(one).any() for one in each]
    worst = int(np.argmax(undefined) if any(undefined) else np.argmin(list(map(np.mean, each))))
    levels = members[worst]
    with ensemble.member(worst, len(members)):
        if undefined[worst]:
            level = levels[np.isnan(each[worst]).argmax()]
            raise ValueError(
                f"the level {level} is at least threefold, so its spacing ratio is 0/0; "
                f"{degeneracy.advice(levels)}"
            )
        raise ValueError(
            f"{degeneracy.advice(levels)}. For the ratios of the list as it is, pass check=False "
            "to spacing_ratios"
        )


def _falls(values: Floats) -> bool:
    return bool((np.maximum.accumulate(values) - values).max() > _ROUGHNESS)


def spacing_distance(
    levels: Levels, law: str | Callable[[Floats], Floats], *, check: bool = True
) -> float:
    """Return the Kolmogorov distance of the spacings from a law.

    Parameters
    ----------
    levels : array_like, or a list of them
        Unfolded levels, in any order, or an ensemble of such spectra.
    law : str or callable
        A name that `rmt_spacing_cdf` takes, such as "goe", or a cumulative distribution function.
    check : bool
        With False, levels that are uneven, or not unfolded, are taken as they are.

    Returns
    -------
    float
        The largest difference between the two cumulative distributions. Sampling noise alone gives
        about 0.9/√N for N independent levels, and 0.7/√N for those of the GOE or the GUE.

    See Also
    --------
    spacing_distribution, rmt_spacing_cdf

    Examples
    --------
    >>> import qglib as qg
    >>> round(qg.spacing_distance(range(100), "poisson"), 3)  # all spacings are 1, so 1 - 1/e
    0.632
    """
    spacings = np.sort(level_spacings(levels, check=check))
    expected = law(spacings) if callable(law) else rmt_spacing_cdf(spacings, law)
    share_below = np.arange(len(spacings)) / len(spacings)
    expected = checks.reals(expected, "the law's values")
    if callable(law) and _falls(np.r_[0, expected, 1]):
        raise ValueError(
            "law must be a cumulative distribution, which rises from 0 to 1, and not a density"
        )
    excess = expected - share_below
    return float(max(excess.max(), 1 / len(spacings) - excess.min()))
