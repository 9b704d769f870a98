"""The three inputs of the freezing level methods: their layers' temperatures, and their limits."""

import datetime
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from workers.methods._arithmetic import ARRAYS, FLOATS, Arithmetic, Values

__all__ = ["H500_RANGE_M", "H700_RANGE_M", "SLP_RANGE_MB", "layer_temperatures_c", "plausible"]

SLP_RANGE_MB = (850.0, 1100.0)
H700_RANGE_M = (1800.0, 3600.0)
H500_RANGE_M = (4300.0, 6300.0)
LOWER_LAYER_RANGE_C = (-70.0, 55.0)
UPPER_LAYER_RANGE_C = (-70.0, 30.0)
COOLING_RANGE_C = (-35.0, 50.0)
"""The lower layer's temperature less the upper's. A dry adiabat gives about 28 C."""
USUAL_COOLING_C = (-5.0, 30.0)
MILD_UPPER_C = -15.0
LEAST_MILD_COOLING_C = 5.0
"""Only arctic air is more stable than this: none with an upper layer over `MILD_UPPER_C`."""

_KELVIN_PER_METRE = 9.80665 / 287.04
_LOG_700_500 = math.log(700 / 500)
_STAND_INS = (1012.0, 3050.0, 5700.0, 0.0, 0.0)
_BLOCK = 8192  # Points at a time, so that a formula's temporaries stay in the cache.

Formula = Callable[[Arithmetic, Values, Values, Values, Values, Values], Sequence[Values]]
"""Of slp_mb, h700_m, h500_m, the day of the northern 360-day year, and precip."""


def layer_temperatures_c(slp_mb: Values, h700_m: Values, h500_m: Values) -> tuple[Values, Values]:
    """Mean virtual temperatures from sea level to 700 mb, and from 700 to 500 mb.

    The hypsometric equation: T = g (z2 - z1) / (R ln(p1 / p2)).

    >>> [round(t, 1) for t in layer_temperatures_c(1012.0, 3050.0, 5700.0)]
    [9.5, -4.1]
    """
    log = math.log if isinstance(slp_mb, float | int) and slp_mb > 700 else np.log
    lower_k = _KELVIN_PER_METRE * h700_m / log(slp_mb / 700)
    upper_k = _KELVIN_PER_METRE / _LOG_700_500 * (h500_m - h700_m)
    return lower_k - 273.15, upper_k - 273.15


def plausible(slp_mb: Values, h700_m: Values, h500_m: Values) -> Values:
    """True where each input is in its range and some real atmosphere could hold all three.

    >>> plausible([1012, 29.92, np.nan, 1012], 3050, [5700, 5700, 5700, 4700]).tolist()
    [True, False, False, False]
    """
    if _are_numbers(slp_mb, h700_m, h500_m):
        return _plausible_numbers(slp_mb, h700_m, h500_m)
    with np.errstate(all="ignore"):
        return _plausible(_floats(slp_mb), _floats(h700_m), _floats(h500_m))


def is_unusual(slp_mb: Values, h700_m: Values, h500_m: Values) -> Values:
    """True where the layers differ by more, or less, than in any sounding that was fitted."""
    lower_c, upper_c = layer_temperatures_c(slp_mb, h700_m, h500_m)
    cooling_c = lower_c - upper_c
    too_stable = (cooling_c < LEAST_MILD_COOLING_C) & (upper_c > MILD_UPPER_C)
    return too_stable | (cooling_c < USUAL_COOLING_C[0]) | (cooling_c > USUAL_COOLING_C[1])


def evaluate(
    formula: Formula,
    slp_mb: Values,
    h700_m: Values,
    h500_m: Values,
    date: Any,
    precip: Values,
    lat_deg: Values,
) -> Sequence[Values]:
    """A formula's outputs, with NaN (or False) wherever an input is missing or implausible."""
    if (
        isinstance(date, datetime.date)
        and _are_numbers(slp_mb, h700_m, h500_m, precip, lat_deg)
        and math.isfinite(precip + lat_deg)
        and _plausible_numbers(slp_mb, h700_m, h500_m)
    ):
        day = date.month * 30 + date.day - 30 + 180 * (lat_deg < 0)
        return formula(FLOATS, slp_mb, h700_m, h500_m, day, bool(precip))
    day = northern_day(date, lat_deg)
    outputs = _in_blocks(formula, [*map(_floats, (slp_mb, h700_m, h500_m)), day, _floats(precip)])
    return [output[()] for output in outputs]


def _in_blocks(formula: Formula, inputs: list[Values]) -> list[Values]:
    shape = np.broadcast_shapes(*(array.shape for array in inputs))
    size = math.prod(shape)
    # A date or a flag that all points share stays one number, and so is worked on once.
    flat = [
        array.reshape(1) if array.size == 1 and at > 2 else np.broadcast_to(array, shape).ravel()
        for at, array in enumerate(inputs)
    ]
    outputs: list[Values] = []
    for start in range(0, max(size, 1), _BLOCK):
        part = slice(start, start + _BLOCK)
        block = [array if array.size == 1 else array[part] for array in flat]
        good = plausible(*block[:3]) & np.isfinite(block[3] + block[4])
        if not (all_good := good.all()):
            block = [np.where(good, *pair) for pair in zip(block, _STAND_INS, strict=True)]
        results = formula(ARRAYS, block[0], block[1], block[2], block[3], block[4] != 0)
        outputs = outputs or [np.empty(size, bool if r.dtype == bool else float) for r in results]
        for output, result in zip(outputs, results, strict=True):
            output[part] = result
            if not all_good:
                output[part][~good] = False if output.dtype == bool else np.nan
    return [output.reshape(shape) for output in outputs]


def northern_day(date: Any, lat_deg: Values) -> Values:
    """The day of a year of 30-day months, counted on by six months south of the equator."""
    given = np.asarray(date)
    if given.dtype.kind in "biuf" and given.size:
        raise TypeError("date must be a datetime.date, ISO text or datetime64, not a number")
    days = given.astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    day = months.astype(int) % 12 * 30 + (days - months).astype(float) + 1
    lat_deg = _floats(lat_deg)
    return np.where(np.isnat(days) | ~np.isfinite(lat_deg), np.nan, day + 180 * (lat_deg < 0))


@functools.lru_cache(maxsize=1)  # One reply asks about its column four times.
def _plausible_numbers(slp_mb: float, h700_m: float, h500_m: float) -> Values:
    return _within(slp_mb, SLP_RANGE_MB) and _plausible(slp_mb, h700_m, h500_m)


def _plausible(slp_mb: Values, h700_m: Values, h500_m: Values) -> Values:
    lower_c, upper_c = layer_temperatures_c(slp_mb, h700_m, h500_m)
    return (
        _within(slp_mb, SLP_RANGE_MB)
        & _within(h700_m, H700_RANGE_M)
        & _within(h500_m, H500_RANGE_M)
        & _within(lower_c, LOWER_LAYER_RANGE_C)
        & _within(upper_c, UPPER_LAYER_RANGE_C)
        & _within(lower_c - upper_c, COOLING_RANGE_C)
    )


def _within(values: Values, limits: tuple[float, float]) -> Values:
    return (values >= limits[0]) & (values <= limits[1])


def _are_numbers(*values: Values) -> bool:
    return {float, int, bool}.issuperset(map(type, values))


def _floats(values: Values) -> Values:
    if np.ma.isMaskedArray(values):
        return np.ma.filled(values.astype(float), np.nan)
    return np.asarray(values, dtype=float)
