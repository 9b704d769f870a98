"""NORM's best estimate: the sample's own distribution, smoothed, with tails that never end."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from workers import Refusal
from workers.methods.distribution import Distribution, Floats, summarize

__all__ = ["SmoothedFit", "fit_smoothed"]

# `python -m benchmarks.norm_tuning` shows how these three were chosen.
_WIDTH = 1.3
_EXTRA_VARIANCE = 3.0
_AMOUNT_POWER = 0.25

_WIDEST = 0.95
_LOGISTIC_SD = math.pi / math.sqrt(3)
_BINS_A_WIDTH = 8
_CHUNK = 4096
_HALVINGS = 52
_TINY = float(np.finfo(float).tiny)


@dataclass(frozen=True, eq=False)
class SmoothedFit(Distribution):
    """A mixture of logistic curves of one `scale`: in x, or in x to a `power` for an amount."""

    centres: Floats
    weights: Floats
    scale: float
    power: float | None

    def below(self, values: ArrayLike) -> Floats:
        cut = self._below_zero()
        return ((self._mixture(self._scaled(values), 1) - cut) / (1 - cut)).clip(0, 1)

    def above(self, values: ArrayLike) -> Floats:
        return (self._mixture(self._scaled(values), -1) / (1 - self._below_zero())).clip(0, 1)

    def quantile(self, chances: ArrayLike) -> Floats:
        cut = self._below_zero()
        wanted = (cut + (1 - cut) * np.asarray(chances, dtype=float)).clip(_TINY, 1 - 1e-16)
        # The mixture's quantile lies between those of its first and last curves.
        offset = self.scale * (np.log(wanted) - np.log1p(-wanted))
        low, high = self.centres[0] + offset, self.centres[-1] + offset
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = self._mixture(middle, 1) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.asarray(high if self.power is None else np.maximum(high, 0) ** (1 / self.power))

    def _scaled(self, values: ArrayLike) -> Floats:
        points = np.asarray(values, dtype=float)
        return points if self.power is None else np.maximum(points, 0) ** self.power

    def _below_zero(self) -> float:
        return 0.0 if self.power is None else float(self._mixture(np.zeros(1), 1)[0])

    def _mixture(self, points: Floats, side: int) -> Floats:
        flat, chances = points.ravel(), np.empty(points.size)
        for start in range(0, points.size, _CHUNK):
            offsets = flat[start : start + _CHUNK, None] - self.centres
            chances[start : start + _CHUNK] = expit(offsets * (side / self.scale)) @ self.weights
        return np.maximum(chances, _TINY).reshape(points.shape)


def fit_smoothed(values: ArrayLike, *, amount: bool = False) -> SmoothedFit:
    """Smooth a sample with a logistic kernel, keeping its mean and spread.

        P(x) = mean over i of L((x - c_i) / (h s)),  c_i = mean + u_i s sqrt(1 - h^2)

    L is the logistic curve of unit variance, u_i the standardized sample, h = 1.3 N^(-1/5), and
    s the standard deviation times sqrt(1 + 3/N), since a later value strays further from a fit
    than the sample does. Drawing the centres in undoes the variance that the kernel adds. An
    `amount` is positive: it is smoothed as its fourth root and gets no chance below zero.

    >>> fit = fit_smoothed([-18, -5, 2, 8, 10, 12, 14, 17, 20, 25])
    >>> fit.below([0, 40]).round(3).tolist()
    [0.262, 0.986]
    """
    sample = np.asarray(values, dtype=float).ravel()
    if amount and (sample <= 0).any():
        raise Refusal("An amount must be above zero. Fit the positive values, and use WithZeros.")
    return _smooth(sample, _WIDTH, _EXTRA_VARIANCE, _AMOUNT_POWER if amount else None)


def _smooth(
    sample: Floats, width: float, extra_variance: float, power: float | None
) -> SmoothedFit:
    scaled = sample if power is None else sample**power
    summary = summarize(scaled)
    h = min(width * summary.n**-0.2, _WIDEST)
    spread = summary.sd * math.sqrt(1 + extra_variance / summary.n)
    standard = (scaled - summary.mean) / scaled.std()
    # Values far closer together than the kernel is wide share one curve, at their mean.
    bins = ((standard - standard.min()) * (_BINS_A_WIDTH / h)).astype(np.intp)
    counts, sums = np.bincount(bins), np.bincount(bins, standard)
    sums, counts = sums[counts > 0], counts[counts > 0]
    centres = summary.mean + sums / counts * spread * math.sqrt(1 - h * h)
    return SmoothedFit(centres, counts / summary.n, h * spread / _LOGISTIC_SD, power)
