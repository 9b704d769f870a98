"""Where a profile passes 0 C: freezing levels, the wet-bulb zero and a warm layer aloft."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workers.methods.profile import Profile
from workers.methods.wet_bulb import wet_bulb_c

__all__ = [
    "Level",
    "WarmLayer",
    "ZeroCrossings",
    "freezing_crossings",
    "warm_layers",
    "wet_bulb_crossings",
    "wet_bulb_profile_c",
    "zero_crossings_m",
]

_Floats = NDArray[np.float64]

Level = Literal["found", "frozen", "above_top", "unknown"]
"""The highest crossing was found; or no level is above 0 C; or the last level still is; or there
are too few values to say."""


@dataclass(frozen=True)
class ZeroCrossings:
    """Every height at which a temperature passes 0 C, rising, and what the highest one means."""

    heights_m: _Floats
    status: Level

    @property
    def highest_m(self) -> float:
        """The height above which the profile stays frozen; NaN if the flight shows none."""
        return float(self.heights_m[-1]) if self.status == "found" else math.nan


@dataclass(frozen=True)
class WarmLayer:
    """Air above 0 C over a frozen surface. `top_m` is NaN if the flight ended inside it."""

    base_m: float
    top_m: float
    warmest_c: float
    warmest_m: float
    coldest_below_c: float


def zero_crossings_m(height_m: ArrayLike, temperature_c: ArrayLike) -> _Floats:
    """The heights where a profile passes 0 C: z = z1 + (z2 - z1) T1 / (T1 - T2).

    Heights rise; levels with a NaN are passed over. Exactly 0 C counts as frozen, so a level at
    0 C between warm and cold air is one crossing. A profile that touches 0 C and turns back has
    none there.

    >>> zero_crossings_m([0, 100, 200, 300, 400, 500], [-1, 0, 2, 0, 1, -1]).tolist()
    [100.0, 450.0]
    """
    height, temperature = np.asarray(height_m, float), np.asarray(temperature_c, float)
    present = np.isfinite(height + temperature)
    height, temperature = height[present], temperature[present]
    signed = np.flatnonzero(temperature)
    # A run of zeros with warm air at both ends is a touch: leave it out.
    warm = temperature > 0
    touches = (np.diff(signed) > 1) & warm[signed[:-1]] & warm[signed[1:]]
    for gap in np.flatnonzero(touches):
        warm[signed[gap] : signed[gap + 1]] = True
    lower = np.flatnonzero(warm[:-1] != warm[1:])
    share = temperature[lower] / (temperature[lower] - temperature[lower + 1])
    return np.asarray(height[lower] + share * (height[lower + 1] - height[lower]))


def freezing_crossings(profile: Profile) -> ZeroCrossings:
    """The 0 C crossings of the air temperature. The highest is the freezing level.

    >>> from workers.methods.profile import build_profile
    >>> profile = build_profile([1000, 900], [100, 940], [2, -2], [0, -4])
    >>> freezing_crossings(profile).highest_m
    520.0
    """
    return _crossings(profile.height_m, profile.temperature_c)


def wet_bulb_profile_c(profile: Profile) -> _Floats:
    """The wet-bulb temperature of each level; NaN under the first dew point and over the last.

    Between two dew points, a missing one keeps a depression that is linear in height.

    >>> from workers.methods.profile import build_profile
    >>> profile = build_profile([1000, 900], [100, 940], [2, -2], [2, -4])
    >>> wet_bulb_profile_c(profile).round(1).tolist()
    [2.0, -2.8]
    """
    height, temperature = profile.height_m, profile.temperature_c
    depression = temperature - profile.dew_point_c
    known = np.isfinite(depression)
    if known.any():
        filled = np.interp(height, height[known], depression[known], np.nan, np.nan)
        depression = np.where(known, depression, filled)
    return wet_bulb_c(profile.pressure_mb, temperature, temperature - depression)


def wet_bulb_crossings(profile: Profile) -> ZeroCrossings:
    """The 0 C crossings of the wet-bulb temperature. The highest is the wet-bulb zero.

    >>> from workers.methods.profile import build_profile
    >>> profile = build_profile([1000, 900], [100, 940], [2, -2], [2, -4])
    >>> round(wet_bulb_crossings(profile).highest_m, -1)
    450.0
    """
    wet_bulb = wet_bulb_profile_c(profile)
    found = _crossings(profile.height_m, wet_bulb)
    # The wet bulb is never the warmer, so frozen air needs no dew point to be sure of.
    unsure = np.isnan(wet_bulb) & (profile.temperature_c > 0)
    if found.status == "frozen" and unsure.any():
        return ZeroCrossings(found.heights_m, "unknown")
    if found.status == "unknown" and not (profile.temperature_c > 0).any():
        return ZeroCrossings(found.heights_m, "frozen")
    return found


def warm_layers(profile: Profile) -> list[WarmLayer]:
    """Each layer above 0 C, rising, if the lowest level is at or below 0 C; otherwise none.

    >>> from workers.methods.profile import build_profile
    >>> profile = build_profile([1000, 900, 800], [100, 940, 1880], [-2, 2, -2], [-2, 2, -2])
    >>> [(layer.base_m, layer.top_m, layer.warmest_c) for layer in warm_layers(profile)]
    [(520.0, 1410.0, 2.0)]
    """
    height, temperature = profile.height_m, profile.temperature_c
    if temperature[0] > 0:
        return []
    edges = [*zero_crossings_m(height, temperature).tolist(), math.nan]
    layers = []
    for base_m, top_m in zip(edges[:-1:2], edges[1::2], strict=True):
        inside = np.flatnonzero((height >= base_m) & ~(height > top_m))
        warmest = inside[np.argmax(temperature[inside])]
        coldest_c = float(temperature[height <= base_m].min())
        peak = float(temperature[warmest]), float(height[warmest])
        layers.append(WarmLayer(base_m, top_m, *peak, coldest_c))
    return layers


def _crossings(height_m: _Floats, temperature_c: _Floats) -> ZeroCrossings:
    heights_m = zero_crossings_m(height_m, temperature_c)
    known = temperature_c[np.isfinite(temperature_c)]
    if known.size < 2:
        return ZeroCrossings(heights_m, "unknown")
    if known[-1] > 0:
        return ZeroCrossings(heights_m, "above_top")
    return ZeroCrossings(heights_m, "found" if heights_m.size else "frozen")
