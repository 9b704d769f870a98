"""From a sounding's levels as reported to an ordered profile with a height at every level."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workers import Refusal
from workers.methods.wet_bulb import virtual_temperature_k

__all__ = ["Profile", "Repair", "build_profile"]

Repair = Literal[
    "impossible_values",
    "conflicting_repeats",
    "temperature_spike",
    "wrong_heights",
    "supersaturation",
    "no_pressures",
    "elevation_disagrees",
    "no_surface_temperature",
]
"""What `build_profile` had to mend or assume, beyond the routine."""

_Floats = NDArray[np.float64]
_P, _Z, _T, _TD = range(4)  # The rows of a table of levels.

_METRES_PER_KELVIN = 287.047 / 9.80665  # Rd / g
_STANDARD_LAPSE = 0.0065  # K/m
_TOP_MB = 100.0
_TOP_M = 17_000.0
_HEIGHT_TOLERANCE_M = 100.0
_GROUND_TOLERANCE_M = 30.0
_SPIKE_K = 8.0
_WIDEST_GAP_M = 3000.0  # A little more than from 700 to 500 mb.


@dataclass(frozen=True)
class Profile:
    """The levels that have a temperature, from the ground up to 100 mb. Heights are above the sea.

    `slp_mb`, `h700_m` and `h500_m` are FZL's inputs, NaN where the flight doesn't give them.
    """

    pressure_mb: _Floats
    height_m: _Floats
    temperature_c: _Floats
    dew_point_c: _Floats
    """NaN where none was reported."""
    slp_mb: float
    h700_m: float
    h500_m: float
    repairs: tuple[Repair, ...]

    def temperature_at_c(self, pressure_mb: float) -> float:
        """Linear in ln p; NaN under the ground, over the flight's top, or in one of its gaps."""
        for lower in self.gaps:
            if self.pressure_mb[lower] > pressure_mb > self.pressure_mb[lower + 1]:
                return math.nan
        return _at_pressure(pressure_mb, self.pressure_mb, self.temperature_c)

    @property
    def gaps(self) -> list[int]:
        """The index of each level that has no temperature for over 3 km above it."""
        return list(np.flatnonzero(np.diff(self.height_m) > _WIDEST_GAP_M).tolist())


def build_profile(
    pressure_mb: ArrayLike,
    height_m: ArrayLike,
    temperature_c: ArrayLike,
    dew_point_c: ArrayLike,
    *,
    surface_mb: float | None = None,
    elevation_m: float | None = None,
) -> Profile:
    """Sort and merge the levels, drop those under the ground, and derive the missing heights.

    NaN is a missing value. The ground is at `surface_mb`, else at `elevation_m`, else at the
    lowest temperature. A missing height comes from the hypsometric equation (Wallace and Hobbs
    2006), z2 - z1 = (Rd / g) mean(Tv) ln(p1 / p2), adjusted to meet the reported heights.

    >>> nan = float("nan")
    >>> profile = build_profile([850, 980, 925], [1480, nan, nan], [2, 9, 6], [nan] * 3)
    >>> profile.height_m.round().tolist()
    [320.0, 794.0, 1480.0]
    """
    columns = [np.asarray(c, float) for c in (pressure_mb, height_m, temperature_c, dew_point_c)]
    if any(column.ndim != 1 or column.size != columns[0].size for column in columns):
        raise Refusal("A sounding takes four lists of one length, with NaN for what is missing.")
    repairs: list[Repair] = []
    levels = _possible(np.array(columns), repairs)
    _fill_pressures(levels, repairs)
    reported = _merged(levels, repairs)
    levels = _flight(reported, surface_mb, repairs)
    _fill_heights(levels, elevation_m, repairs)
    if elevation_m is not None:
        if surface_mb is None:
            levels = _above_ground(levels, elevation_m)
        if abs(levels[_Z, 0] - elevation_m) > _GROUND_TOLERANCE_M:
            repairs.append("elevation_disagrees")
    inputs = [math.nan] * 3 if "no_pressures" in repairs else _fzl_inputs(levels, reported)
    pressure, height, temperature, dew_point = levels[:, np.isfinite(levels[_T])]
    slp_mb, h700_m, h500_m = inputs
    return Profile(pressure, height, temperature, dew_point, slp_mb, h700_m, h500_m, tuple(repairs))


def _possible(levels: _Floats, repairs: list[Repair]) -> _Floats:
    """The levels up to 100 mb, with NaN for any value that the atmosphere can't have."""
    high = (levels[_P] > 0) & (levels[_P] < _TOP_MB)
    levels = levels[:, ~(high | (np.isnan(levels[_P]) & (levels[_Z] > _TOP_M)))]
    impossible = (levels < [[_TOP_MB], [-1000], [-110], [-150]]) | (
        levels > [[1100], [_TOP_M + 1000], [60], [45]]
    )
    impossible[_T] |= (levels[_P] < 300) & (levels[_T] > -5)
    # Loggers write -99 and -99.9 for no value, and only the tropopause is ever near so cold.
    impossible[_T:] |= ~(levels[_P] < 300) & (levels[_T:] < -98)
    if impossible.any():
        repairs.append("impossible_values")
        levels[impossible] = np.nan
    if (levels[_TD] > levels[_T] + 1).any():
        repairs.append("supersaturation")
    return levels


def _fill_pressures(levels: _Floats, repairs: list[Repair]) -> None:
    """Give a pressure to each level that has a height and a temperature alone."""
    pressure, height, temperature, _ = levels
    wanted = np.isnan(pressure) & np.isfinite(height + temperature)
    if not wanted.any():
        return
    known = np.flatnonzero(np.isfinite(pressure + height))
    if known.size == 0 and np.isfinite(pressure + temperature).any():
        return
    usable = np.flatnonzero(np.isfinite(height + temperature))
    usable = usable[np.argsort(height[usable], kind="stable")]
    column_m = np.union1d(height[usable], height[known])
    kelvins = np.interp(column_m, height[usable], temperature[usable]) + 273.15
    log_fall = _integral(1 / (_METRES_PER_KELVIN * kelvins), column_m)
    if known.size:
        known = known[np.argsort(height[known])]
        bases = np.log(pressure[known]) + np.interp(height[known], column_m, log_fall)
        base = np.interp(height[wanted], height[known], bases)
    else:
        repairs.append("no_pressures")
        base = np.log(1013.25 * (1 - _STANDARD_LAPSE * column_m[0] / 288.15) ** 5.256)
    pressure[wanted] = np.exp(base - np.interp(height[wanted], column_m, log_fall))


def _merged(levels: _Floats, repairs: list[Repair]) -> _Floats:
    """One level a pressure, falling. Of repeated values the first reported stands."""
    levels = levels[:, np.isfinite(levels[_P])]
    pressures, place = np.unique(-levels[_P], return_inverse=True)
    merged = np.full((4, pressures.size), np.nan)
    merged[_P] = -pressures
    for row in (_Z, _T, _TD):
        present = np.flatnonzero(np.isfinite(levels[row]))
        places, first = np.unique(place[present], return_index=True)
        merged[row, places] = levels[row, present[first]]
    merged[_TD] = np.where(merged[_TD] > merged[_T], merged[_T], merged[_TD])
    conflicts = np.unique(place[np.abs(levels[_T] - merged[_T, place]) > 1]).size
    if conflicts >= 3:
        raise Refusal(
            f"{conflicts} levels come twice with different temperatures, as if several "
            "soundings were run together. Give each its own station or time."
        )
    if conflicts:
        repairs.append("conflicting_repeats")
    return merged


def _flight(levels: _Floats, surface_mb: float | None, repairs: list[Repair]) -> _Floats:
    """A copy of the levels from the lowest real temperature to the highest."""
    levels = levels[:, levels[_P] <= (surface_mb or math.inf)]
    _drop_spikes(levels, repairs)
    measured = np.flatnonzero(np.isfinite(levels[_T]))
    if measured.size < 2:
        raise Refusal(
            "Fewer than two levels above the ground have a temperature. Check that the file is "
            "whole."
        )
    over_surface = surface_mb is not None and levels[_P, measured[0]] < surface_mb
    if over_surface or np.isfinite(levels[_TD, : measured[0]]).any():
        repairs.append("no_surface_temperature")
    return levels[:, measured[0] : measured[-1] + 1]


def _drop_spikes(levels: _Floats, repairs: list[Repair]) -> None:
    """Blank temperatures, such as those of the wrong sign, that no stable column could hold.

    Potential temperature can fall sharply just over hot ground, but nowhere else.
    """
    while True:
        measured = np.flatnonzero(np.isfinite(levels[_T]))
        pressure = levels[_P, measured]
        theta = (levels[_T, measured] + 273.15) * (1000 / pressure) ** 0.2857
        falls = np.flatnonzero(np.diff(theta[1:]) < -_SPIKE_K)
        if falls.size == 0:
            return
        lower = falls[0] + 1
        # Remove whichever of the pair leaves the level that better fits its neighbours.
        around = [lower - 1, lower + 2] if lower + 2 < theta.size else [lower - 1]
        pair = np.array([lower, lower + 1])
        misfit = np.abs(theta[pair] - np.interp(-pressure[pair], -pressure[around], theta[around]))
        upper_is_wrong = misfit[1] > misfit[0] or theta[lower + 1] < theta[lower - 1] - _SPIKE_K
        levels[_T:, measured[lower + int(upper_is_wrong)]] = np.nan
        if "temperature_spike" not in repairs:
            repairs.append("temperature_spike")


def _fill_heights(levels: _Floats, elevation_m: float | None, repairs: list[Repair]) -> None:
    height = levels[_Z]
    rise_m = _integral(_METRES_PER_KELVIN * _virtual_k(levels), -np.log(levels[_P]))
    if np.isnan(height).all():
        if elevation_m is None:
            raise Refusal("No level has a height. Give the station's elevation with ELEV=.")
        height[0] = elevation_m
    known = np.flatnonzero(np.isfinite(height))
    sound = known[_consistent(height[known] - rise_m[known], height[known])]
    _check_scale(height[sound], rise_m[sound])
    if sound.size < known.size:
        repairs.append("wrong_heights")
    height[:] = rise_m + np.interp(rise_m, rise_m[sound], (height - rise_m)[sound])
    # Heights in whole metres can tie, or step back, between levels a few metres apart.
    height[:] = np.maximum.accumulate(height)


def _consistent(offset_m: _Floats, height_m: _Floats) -> NDArray[np.bool_]:
    """Which heights depart from the hypsometric equation about as their neighbours do."""
    if offset_m.size < 3:
        return np.ones(offset_m.size, bool)
    width = 5 if offset_m.size >= 5 else 3
    starts = np.clip(np.arange(offset_m.size) - width // 2, 0, offset_m.size - width)
    typical_m = np.sort(offset_m[starts[:, None] + np.arange(width)])[:, width // 2]
    fits = np.abs(offset_m - typical_m) < _HEIGHT_TOLERANCE_M + 0.005 * np.abs(height_m)
    # With so many misfits no one height is to blame: leave them for the check of the scale.
    return fits if fits.sum() > offset_m.size / 2 else np.ones(offset_m.size, bool)


def _check_scale(height_m: _Floats, rise_m: _Floats) -> None:
    reported_m, expected_m = height_m[-1] - height_m[0], rise_m[-1] - rise_m[0]
    if abs(reported_m - expected_m) > 30 + 0.03 * expected_m:
        raise Refusal(
            f"The heights span {reported_m:.0f} m where the pressures and temperatures need "
            f"{expected_m:.0f} m. Check them and their units (for a plain table, UNITS=FT or "
            "UNITS=F)."
        )


def _above_ground(levels: _Floats, elevation_m: float) -> _Floats:
    """Cut at the ground, with a level interpolated there if none was reported."""
    kept = levels[:, levels[_Z] >= elevation_m - _GROUND_TOLERANCE_M]
    measured = np.flatnonzero(np.isfinite(kept[_T]))
    if measured.size == 0 or levels[_Z, -1] <= elevation_m + _GROUND_TOLERANCE_M:
        raise Refusal(
            f"The whole sounding lies under the elevation of {elevation_m:.0f} m. Check ELEV=."
        )
    kept = kept[:, measured[0] :]
    if kept.shape == levels.shape or kept[_Z, 0] <= elevation_m + _GROUND_TOLERANCE_M:
        return kept
    pressure, height, temperature, dew_point = levels[:, np.isfinite(levels[_T])]
    log_mb, air_c, dew_c = (
        np.interp(elevation_m, height, row) for row in (np.log(pressure), temperature, dew_point)
    )
    return np.column_stack([[math.exp(log_mb), elevation_m, air_c, dew_c], kept])


def _fzl_inputs(levels: _Floats, reported: _Floats) -> list[float]:
    heights = []
    for pressure_mb in (700.0, 500.0):
        height_m = _height_at_m(pressure_mb, levels)
        # A level under the ground, or with no temperature, may still have a reported height.
        heights.append(_reported_m(pressure_mb, reported) if math.isnan(height_m) else height_m)
    return [_sea_level_mb(levels, _reported_m(1000.0, reported)), *heights]


def _height_at_m(pressure_mb: float, levels: _Floats) -> float:
    """Linear in ln p, plus the bow that the layer's change of temperature gives the curve."""
    pressure, height = levels[_P], levels[_Z]
    straight_m = _at_pressure(pressure_mb, pressure, height)
    if math.isnan(straight_m) or pressure_mb in pressure:
        return straight_m
    upper = int(np.searchsorted(-pressure, -pressure_mb))
    below, above = np.log([pressure[upper - 1] / pressure_mb, pressure_mb / pressure[upper]])
    virtual_k = _virtual_k(levels)
    cooling_k = virtual_k[upper - 1] - virtual_k[upper]
    return float(straight_m + _METRES_PER_KELVIN * cooling_k * below * above / (below + above) / 2)


def _sea_level_mb(levels: _Floats, h1000_m: float) -> float:
    """Reduce to sea level through air that warms 6.5 K a kilometre downward from the ground.

    Where the station reported a height for a 1000 mb level under its ground, start from that.
    """
    ground_mb, ground_m = levels[_P, 0], levels[_Z, 0]
    ground_k = _virtual_k(levels)[0]

    def reduced(pressure_mb: float, height_m: float) -> float:
        mean_k = ground_k + _STANDARD_LAPSE * (ground_m - height_m / 2)
        return float(pressure_mb * math.exp(height_m / (_METRES_PER_KELVIN * mean_k)))

    from_ground_mb, from_report_mb = reduced(ground_mb, ground_m), reduced(1000.0, h1000_m)
    credible = abs(from_report_mb - from_ground_mb) < 5 + ground_m / 100
    return from_report_mb if ground_mb < 1000 and credible else from_ground_mb


def _reported_m(pressure_mb: float, levels: _Floats) -> float:
    heights = levels[_Z, levels[_P] == pressure_mb]
    return float(heights[0]) if heights.size else math.nan


def _at_pressure(pressure_mb: float, pressures: _Floats, values: _Floats) -> float:
    return float(np.interp(-np.log(pressure_mb), -np.log(pressures), values, np.nan, np.nan))


def _virtual_k(levels: _Floats) -> _Floats:
    pressure, _, temperature, dew_point = levels
    measured, upward = np.isfinite(temperature), -np.log(pressure)
    virtual_k = virtual_temperature_k(pressure, temperature, dew_point)
    return np.asarray(np.interp(upward, upward[measured], virtual_k[measured]))


def _integral(values: _Floats, along: _Floats) -> _Floats:
    return np.concatenate([[0.0], np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(along))])
