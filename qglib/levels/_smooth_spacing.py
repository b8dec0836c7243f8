"""The smooth part of the spacings of a list, with as few terms as the data call for.

We fit the logarithm of the mean spacing, as a function of the index j of the level. Dividing each
spacing by the fit unfolds the levels, and can never reorder them. The terms on offer are Legendre
polynomials in j, and the logarithms of the distances from the two ends. Those two give a power law,
which is what a spacing follows at the edge of a semicircle, in a thin tail, or under Weyl's law.

Each term that is fitted also takes away some true fluctuation. So the terms are added one at a
time, and only while the best of them gains more than it would by chance.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.fft

from qglib._support.checks import Floats, Integers

_WINDOW = 8  # spacings; a term is judged by how much it evens out the lengths of such windows
_BLOCKS = 500  # a longer list is fitted in about so many blocks
_LEVELS_PER_DEGREE = 15
_MOST_DEGREES = 24
_FAST = 24  # cosines along the list that show its noise
_SIGNIFICANT = 7.0  # times the gain that a term has by chance
_SLOW_TERMS = 7  # the constant, the two ends, and the degrees up to 4
_PROBES = 2000  # windows that show the number variance
_RELEVANT = 0.05  # the share of the windows' variance that a curve must remove, to replace the line
_PLACE_TERMS = 2.5  # that a jump of the density costs beyond its height, since its place is sought
_SMALLEST_JUMP = 0.35  # in the logarithm of the spacing
_LARGE_JUMP = 1.4
_TAIL_SHARE = 0.02  # of the spacings at each end, which are cut down to the largest of the bulk
_OUTERMOST = 3  # spacings at each end, which may be of any size
_OUTERMOST_SIZE = 3.0  # in local mean spacings, to which they are cut down
_NEWTON_STEPS = 30


class Fit(NamedTuple):
    """The logarithm of the mean spacing in each block, and what it leaves unexplained.

    `left` is the variance of the windows' lengths, and `noise` what one term removes by chance.
    Both are in the unit in which a term removes 1 from Poisson levels.
    """

    logarithm: Floats
    terms: list[int]
    left: float
    noise: float


class _Blocks:
    """The spacings of sorted levels, averaged in blocks that grow finer towards the ends."""

    def __init__(self, levels: Floats) -> None:
        self.steps = steps = len(levels) - 1
        self.size = size = math.ceil(steps / _BLOCKS)
        fine = (
            np.geomspace(1, _WINDOW * size, 50).astype(np.int64) if size > 1 else np.zeros(0, int)
        )
        self.even = np.arange(0, steps + 1, size)
        self.cuts: Integers = np.unique(np.r_[self.even, fine, steps - fine, steps])
        self.counts = np.diff(self.cuts)
        self.middles = (self.cuts[1:] + self.cuts[:-1]) / 2
        self.spacings = np.diff(levels[self.cuts]) / self.counts / (levels[-1] - levels[0]) * steps
        self.is_outermost = np.minimum(self.middles, steps - self.middles) < _OUTERMOST
        degree = int(np.clip(steps // _LEVELS_PER_DEGREE, 2, _MOST_DEGREES))
        polynomials = np.polynomial.legendre.legvander(2 * self.middles / steps - 1, degree)
        ends = np.log(np.column_stack([self.middles, steps - self.middles]) + 0.5)
        self.basis = np.column_stack([polynomials[:, :1], ends, polynomials[:, 1:]])

    def ratios(self, logarithm: Floats) -> Floats:
        """The spacings over the fit. A lone level at an end tells nothing of the density."""
        ratios = self.spacings / np.exp(logarithm)
        return np.where(self.is_outermost, np.minimum(ratios, _OUTERMOST_SIZE), ratios)

    def _sums(self, values: Floats) -> Floats:
        """The running sums of some rows of values, at the ends of the even blocks."""
        sums = np.cumsum(values * self.counts, axis=-1)
        return np.insert(sums, 0, 0, axis=-1)[..., np.searchsorted(self.cuts, self.even)]

    def windows(self, values: Floats) -> Floats:
        """Their sums over each window, scaled so that the squares add up to `Fit.left`."""
        blocks = math.ceil(_WINDOW / self.size)
        sums = self._sums(values)
        return (sums[..., blocks:] - sums[..., :-blocks]) / (blocks * math.sqrt(self.size))

    def fit(self, basis: Floats, terms: list[int], start: Floats) -> Fit:
        """Find the logarithm at which the ratios, less 1, are orthogonal to each term."""
        weights = np.sqrt(self.counts)
        frame = np.linalg.qr(basis[:, terms] * weights[:, None])[0]
        logarithm = start
        for _ in range(_NEWTON_STEPS):
            step = frame @ (frame.T @ ((self.ratios(logarithm) - 1) * weights)) / weights
            largest = np.abs(step).max()
            logarithm = logarithm + step / max(largest, 1)
            if largest < 1e-4:
                break
        excess = self.ratios(logarithm) - 1
        cosines = scipy.fft.dct(np.diff(self._sums(excess)), norm="ortho") / math.sqrt(self.size)
        fast = float(np.mean(cosines[len(terms) + 2 :][:_FAST] ** 2))
        # The form factor of rigid levels falls towards zero, so their slow terms are quieter still.
        noise = fast * min(max(3 * fast**2, len(terms) / (len(terms) + _FAST)), 1)
        return Fit(logarithm, terms, float(np.sum(self.windows(excess) ** 2)), noise)

    def best_fit(self, basis: Floats, terms: list[int]) -> Fit:
        """Start with these `terms` of the `basis`, and add others while they stand out.

        Two terms may do so together where neither does alone, such as those of the two ends.
        """
        best = fit = self.fit(basis, terms, np.zeros(len(self.counts)))
        offered = self.windows(basis.T).T
        most = min(self.steps // _LEVELS_PER_DEGREE + 1, basis.shape[1])
        while len(fit.terms) < min(most, len(best.terms) + 2):
            frame = np.linalg.qr(offered[:, fit.terms])[0]
            new = offered - frame @ (frame.T @ offered)
            overlaps = self.windows(self.ratios(fit.logarithm) - 1) @ new
            gains = overlaps**2 / (np.sum(new**2, axis=0) + 1e-9)
            gains[fit.terms] = -1
            fit = self.fit(basis, [*fit.terms, int(gains.argmax())], fit.logarithm)
            if best.left - fit.left > _SIGNIFICANT * fit.noise * (len(fit.terms) - len(best.terms)):
                best = fit
        return best


def needs_a_curve(levels: Floats) -> bool:
    """Whether the spacing of at least 20 sorted levels has a slow trend that matters.

    Faster terms do not count, since a graph's short orbits look just like them.
    """
    blocks = _Blocks(levels)
    line = blocks.fit(blocks.basis, [0], np.zeros(len(blocks.counts)))
    basis = blocks.basis[:, :_SLOW_TERMS]
    slow = blocks.best_fit(basis, [0])
    least_gain = _least_gain(levels, blocks, slow)
    if line.left - slow.left > max(_SIGNIFICANT * slow.noise * (len(slow.terms) - 0.5), least_gain):
        return True
    jump = _fit_jump(blocks, basis, line)  # in a short list, even a large one can pass for noise
    return jump.height > _LARGE_JUMP and _lead(jump.fit, [line], least_gain) > _PLACE_TERMS


def _least_gain(levels: Floats, blocks: _Blocks, fit: Fit) -> float:
    """The gain that would lower the number variance by its relevant share."""
    starts = np.linspace(0, blocks.steps - _WINDOW, min(blocks.steps, _PROBES)).astype(np.int64)
    spacing = np.exp(np.interp(starts + _WINDOW / 2, blocks.middles, fit.logarithm))
    lengths = (levels[starts + _WINDOW] - levels[starts]) / (levels[-1] - levels[0]) / spacing
    return _RELEVANT * float(np.var(lengths * blocks.steps / _WINDOW)) * blocks.steps + 1e-12


class Smooth(NamedTuple):
    """The `spacings` over their smooth part, and the index of any `jump` of that part."""

    spacings: Floats
    jump: int | None


def smooth_spacings(levels: Floats, lists: int = 1) -> Smooth:
    """Unfold the spacings of at least 20 sorted levels, which are one of so many `lists`."""
    blocks = _Blocks(levels)
    curve = blocks.best_fit(blocks.basis, [0])
    logarithm = np.interp(np.arange(blocks.steps) + 0.5, blocks.middles, curve.logarithm)
    spacings = np.diff(levels) / np.exp(logarithm) * (blocks.steps / (levels[-1] - levels[0]))
    _tame_the_tails(spacings)
    return Smooth(
        spacings, _find_jump(blocks, curve, 2 * _least_gain(levels, blocks, curve), lists)
    )


def _tame_the_tails(spacings: Floats) -> None:
    """Cut down the spacings at the ends, where a few stray levels have no density to speak of."""
    tail = _OUTERMOST + int(_TAIL_SHARE * len(spacings))
    largest = spacings[tail:-tail].max()
    for side in spacings, spacings[::-1]:
        side[:tail] = np.minimum(side[:tail], largest)
        side[:_OUTERMOST] = np.minimum(side[:_OUTERMOST], _OUTERMOST_SIZE)


class _Jump(NamedTuple):
    place: int
    height: float
    fit: Fit


def _find_jump(blocks: _Blocks, curve: Fit, least_gain: float, lists: int) -> int | None:
    """The index at which a jump of the density explains the spacings better than the `curve`."""
    for start in curve._replace(logarithm=0 * curve.logarithm), curve:
        jump = _fit_jump(blocks, blocks.basis, start)
        if jump.height > _SMALLEST_JUMP:
            without = blocks.best_fit(blocks.basis, [0, *jump.fit.terms[2:]])
            # To miss a high jump would cost most, so that needs the least evidence.
            needed = _PLACE_TERMS / max(jump.height, 1) + math.log(lists)
            if _lead(jump.fit, [curve, without], least_gain) > needed:
                return jump.place
    return None


def _fit_jump(blocks: _Blocks, basis: Floats, start: Fit) -> _Jump:
    """Fit anew, with a step where the ratios that `start` leaves seem to jump."""
    if blocks.steps < 2 * _LEVELS_PER_DEGREE:
        return _Jump(0, 0.0, start)
    at = _likeliest_jump(blocks, blocks.ratios(start.logarithm))
    with_step = np.column_stack([basis, blocks.middles > blocks.cuts[at]])
    fit = blocks.best_fit(with_step, [0, basis.shape[1]])
    return _Jump(int(blocks.cuts[at]), abs(fit.logarithm[at] - fit.logarithm[at - 1]), fit)


def _lead(fit: Fit, rivals: list[Fit], least_gain: float) -> float:
    """By how many significant terms a fit is better than all its rivals."""
    price = _SIGNIFICANT * fit.noise
    best = min(rival.left + price * (len(rival.terms) - len(fit.terms)) for rival in rivals)
    return (best - fit.left) / max(price, least_gain)


def _likeliest_jump(blocks: _Blocks, ratios: Floats) -> int:
    """The block that starts the second of two mean ratios, by the likelihood of Poisson levels."""
    below = blocks.cuts[1:-1]
    above = blocks.steps - below
    sums = np.cumsum(ratios * blocks.counts + 1e-12)
    misfit = below * np.log(sums[:-1] / below) + above * np.log((sums[-1] - sums[:-1]) / above)
    return 1 + int(
        np.argmin(np.where(np.minimum(below, above) < _LEVELS_PER_DEGREE, np.inf, misfit))
    )


def common_spacings(members: list[Floats]) -> list[Floats]:
    """Unfold the spacings of sorted lists by one fit, against their relative place in the list.

    Together they show a trend that each alone is too short to tell from its noise.
    """
    spacings = [np.diff(x) * (len(x) - 1) / (x[-1] - x[0]) for x in members]
    place = np.concatenate([np.arange(1, len(x)) / len(x) for x in members])
    polynomials = np.polynomial.legendre.legvander(2 * place - 1, _SLOW_TERMS - 3)
    frame = np.linalg.qr(np.column_stack([polynomials, np.log(place), np.log1p(-place)]))[0]
    ratios = np.concatenate(spacings)
    for _ in range(_NEWTON_STEPS):
        step = frame @ (frame.T @ (ratios - 1))
        ratios /= np.exp(step / max(np.abs(step).max(), 1))
    each = np.split(ratios, np.cumsum(list(map(len, spacings)))[:-1])
    for one in each:
        _tame_the_tails(one)
    return each
