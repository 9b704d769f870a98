"""Times as NetCDF files state them, in any calendar."""

import re
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np
from numpy.typing import NDArray

from workers.readers.grids.records import Floats, Times

_UNIT_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_GREGORIAN_REFORM = np.datetime64("1582-10-15")
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_FIRST, _LAST = np.datetime64("0001-01-01", "s"), np.datetime64("9999-12-31", "s")


def decode_times(values: NDArray[Any], attributes: Mapping[str, Any]) -> tuple[Times, str]:
    """The times, NaT where unknown, and what to tell the user of them, if anything.

    >>> str(decode_times(np.array([13.0]), {"units": "months since 1958-1-1"})[0][0])
    '1959-02-01T00:00:00'
    """
    units = str(attributes.get("units", "")).strip()
    calendar = str(attributes.get("calendar", "standard")).lower()
    times = np.full(values.shape, np.datetime64("NaT", "s"))
    try:
        if values.dtype.kind in "iuf":
            known = np.abs(values.astype(float)) < 1e19
            times[known] = _from_numbers(values[known].astype(float), units, calendar)
        elif values.size and isinstance(values.flat[0], cftime.datetime):
            times[...] = _real_dates(values.ravel()).reshape(values.shape)
        else:
            times[...] = values if values.dtype.kind == "M" else _from_text(values)
    except (ValueError, OverflowError, TypeError, KeyError):
        return times, f"times that can't be read (their units are '{units[:60]}'), so no dates"
    times[(times < _FIRST) | (times > _LAST)] = np.datetime64("NaT")
    if calendar in _REAL_CALENDARS:
        return times, ""
    return times, f"a {calendar[:20]} calendar; each day was read as the real one nearest in name"


def decode_steps(values: NDArray[Any], units: str) -> NDArray[np.timedelta64]:
    """Forecast lead times. Without a unit they are hours."""
    if values.dtype.kind == "m":
        return values.astype("m8[s]")
    unit = units.lower().rstrip("s") or units.lower() or "hour"
    factor = next((n for name, n in _UNIT_SECONDS.items() if name.startswith(unit)), 3600)
    return _seconds(values.astype(float) * (1e-9 if units.startswith("nano") else factor))


def _seconds(seconds: Floats) -> NDArray[np.timedelta64]:
    return np.round(np.where(np.abs(seconds) < 1e12, seconds, np.nan)).astype("m8[s]")


def _from_numbers(numbers: Floats, units: str, calendar: str) -> Times:
    unit, since, origin = units.partition(" since ")
    unit = unit.lower().rstrip("s") or "second"
    if not since:
        return _from_digits(numbers)
    if unit == "nanosecond":
        numbers, unit = numbers / 1e9, "second"
    if unit in ("month", "year"):
        start = _from_numbers(np.zeros(1), f"days since {origin}", calendar)[0]
        months = numbers * (12 if unit == "year" else 1)
        whole = np.floor(months + 1e-4)
        firsts = start.astype("M8[M]") + whole.astype("m8[M]")
        rest = start - start.astype("M8[M]") + _seconds((months - whole).round(3) * 30 * 86_400)
        return np.asarray(firsts + rest)
    units = f"{unit}s since {origin}"
    if calendar in _REAL_CALENDARS and unit in _UNIT_SECONDS and numbers.size:
        first = _real_dates(cftime.num2date([numbers.min()], units, calendar))[0]
        if first > _GREGORIAN_REFORM:
            return np.asarray(first + _seconds((numbers - numbers.min()) * _UNIT_SECONDS[unit]))
    return _real_dates(cftime.num2date(numbers, units, calendar))


def _real_dates(dates: Any) -> Times:
    """Dates of any calendar by their names. 30 February becomes the month's last day."""
    parts = [
        (
            max(d.year, 1) * 12 + d.month,
            d.day,
            d.hour * 3600 + d.minute * 60 + d.second,
            d.microsecond,
        )
        for d in dates
    ]
    month, day, second, micro = np.array(parts, dtype=np.int64).reshape(-1, 4).T
    months = (month - 1970 * 12 - 1).astype("M8[M]")
    days = np.minimum(months.astype("M8[D]") + (day - 1), (months + 1).astype("M8[D]") - 1)
    return np.asarray(days.astype("M8[s]") + second + (micro >= 500_000))


def _from_digits(numbers: Floats) -> Times:
    """YYYYMM, YYYYMMDD with any fraction of a day, or YYYYMMDDHH."""
    texts = []
    for number in numbers:
        found = re.fullmatch(r"(1[89]\d\d|2[01]\d\d)(\d\d)(\d\d)?(\d\d)?", f"{int(number)}")
        if not found:
            raise ValueError(number)
        texts.append(f"{found[1]}-{found[2]}-{found[3] or '01'}T{found[4] or '00'}")
    return np.asarray(np.array(texts, "M8[s]") + _seconds(numbers % 1 * 86_400))


def _from_text(values: NDArray[Any]) -> Times:
    texts = [text.strip().replace("_", "T").rstrip("Z") for text in values.astype(str).ravel()]
    if not all(re.match(r"\d{4}-\d\d", text) for text in texts):
        raise ValueError(texts[0])
    return np.array(texts, "M8[s]").reshape(values.shape)
