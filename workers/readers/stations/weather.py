"""Count a daily record's days with thunder, hail and other weather, month by month."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workers import Refusal
from workers.readers.stations.counts import Event
from workers.readers.stations.record import Dates, Mask, Series, Source, step_of, years_of

_CODES = {"thunder": "WT03", "hail": "WT05"}
_SIGNS_OF_LIFE = ("TMAX", "TMIN", "PRCP", "TAVG", "SNOW")
_MOST_DAYS_MISSING = 3

Days = dict[str, list[Dates]]
"""By station."""


@dataclass(frozen=True)
class WeatherDays:
    """One station's counts, with a row for each of `years` and a column for each month.

    `begun` marks the months with any record, and `covered` those that lack at most three days.
    `ever_noted` is false if the station never notes the event or thunder, nor writes 0 for none.
    """

    station: str
    years: NDArray[np.int64]
    events: NDArray[np.int64]
    thunder: NDArray[np.int64]
    other: NDArray[np.int64]
    begun: Mask
    covered: Mask
    ever_noted: bool


def read_weather(
    source: Source, event: Event, column: str | None
) -> tuple[list[WeatherDays], list[str]]:
    """Each station's days, and warnings. `column` names a column of 1s for the event."""
    flags = _event_flags(source, event, column)
    thunder = [flags] if event == "thunder" else _all(source, ["WT03"])
    types = [code for code in source.elements if code[:2] == "WT" and code not in _CODES.values()]
    other = _all(source, types)
    kinds = [_by_station(kind, _is_flagged) for kind in ([flags], thunder, other)]
    # A column that writes 0 for a quiet day shows for itself which days were watched.
    explicit = (flags.values == 0).sum() > (flags.values > 0).sum()
    signs = [flags] if explicit else _all(source, list(_SIGNS_OF_LIFE))
    noting = _by_station([flags, *thunder], _has_value)
    open_days = _by_station([flags, *(signs or [*thunder, *other])], _has_value)
    stations = [
        _station(code, days, bool(signs), code in noting, [kind.get(code, []) for kind in kinds])
        for code, days in open_days.items()
    ]
    if not stations:
        raise Refusal(f"{source.name} has no day of {event}, nor any other value. Check the file.")
    assumed = (
        f"{source.name} has no temperature or precipitation to show which days were watched, so "
        "every day from its first month with any weather to its last was assumed to be."
    )
    return stations, source.warnings() + [assumed] * (not signs)


def _event_flags(source: Source, event: Event, column: str | None) -> Series:
    code = _CODES[event]
    if column is None and code not in source.elements:
        raise Refusal(
            f"{source.name} has no {event} element ({code}): the station never reported {event}, "
            "or the download left it out. Download the weather types too, or choose a column of "
            "0s and 1s with COLUMN=."
        )
    flags = source.series(code, column)
    if step_of(flags.dates) != "D":
        raise Refusal(f"{source.name} has no daily dates. Give daily values or counts by year.")
    odd = flags.values[~np.isnan(flags.values) & ~np.isin(flags.values, (0, 1))]
    if odd.size:
        raise Refusal(
            f"{source.name} has {odd[0]:g} for {event} on one day, where 1 or 0 belongs. "
            "Check the column."
        )
    return flags


def _all(source: Source, elements: list[str]) -> list[Series]:
    return [source.series(element) for element in elements if element in source.elements]


def _is_flagged(series: Series) -> Mask:
    return (series.values > 0) & ~series.failed


def _has_value(series: Series) -> Mask:
    return ~np.isnan(series.values)


def _by_station(all_series: list[Series], wanted: Callable[[Series], Mask]) -> Days:
    days: Days = {}
    for series in all_series:
        rows = wanted(series)
        if series.dates is None or not rows.any():
            continue
        stations, dates = series.stations[rows], series.dates[rows]
        starts = np.flatnonzero(stations[1:] != stations[:-1]) + 1
        for code, run in zip(stations[[0, *starts]].tolist(), np.split(dates, starts), strict=True):
            days.setdefault(code, []).append(run)
    return days


def _station(
    code: str, open_days: list[Dates], known: bool, noting: bool, kinds: list[list[Dates]]
) -> WeatherDays:
    span = years_of(np.concatenate([np.array([run.min(), run.max()]) for run in open_days]))
    years = np.arange(span.min(), span.max() + 1)
    months = np.arange((years[0] - 1970) * 12, (years[-1] - 1969) * 12 + 1).astype("M8[M]")
    edges = months.astype("M8[D]").astype(np.int64)

    def by_month(runs: list[Dates]) -> NDArray[np.int64]:
        marked = np.zeros(edges[-1] - edges[0], np.int64)
        for run in runs:
            day = run.astype(np.int64) - edges[0]
            marked[day[(day >= 0) & (day < marked.size)]] = 1
        return np.add.reduceat(marked, edges[:-1] - edges[0]).reshape(-1, 12)

    watched, lengths = by_month(open_days), np.diff(edges).reshape(-1, 12)
    if not known:
        first, last = np.flatnonzero(watched)[[0, -1]]
        watched.ravel()[first : last + 1] = lengths.ravel()[first : last + 1]
    events, thunder, other = map(by_month, kinds)
    covered = lengths - watched <= _MOST_DAYS_MISSING
    return WeatherDays(code, years, events, thunder, other, watched > 0, covered, noting)
