"""Which rows of a table belong to one flight, by their station and their time."""

import datetime
import re
import statistics
import unicodedata
from collections import defaultdict

from workers.readers.soundings.record import Moment
from workers.readers.table import Table, summarise_faults

STATION_NAMES = ("station", "stationid", "stn", "stid", "site", "wmo", "wmoid", "id", "sounding")
DATE_NAMES = ("validutc", "valid", "validtime", "datetime", "timestamp", "launchtime", "date")
CLOCK_NAMES = ("time", "hour", "utc")

_CLOCK = re.compile(
    r"(\d\d?)(?:\.0+|(?::|(?<=\d\d))(\d\d)(?::([0-5]\d))?)? ?(?:z|utc)?", re.IGNORECASE
)
_HAS_HOUR = re.compile(r":|\d ?(z|utc)|\dt\d|\d{10}|\d{4}.*\d \d\d?$", re.IGNORECASE)
_LONGEST_PAUSE = datetime.timedelta(minutes=10)

Flight = tuple[str | None, Moment]


def group_rows(table: Table) -> tuple[dict[Flight, list[int]], list[str]]:
    """Each flight's rows, and warnings. A blank station or time repeats the one above it."""
    stations = _stations(table)
    times, faults, warnings = _times(table)
    flights: dict[Flight, list[int]] = defaultdict(list)
    station, time = None, Moment()
    for row, (named, timed) in enumerate(zip(stations, times, strict=True)):
        if row not in faults and row not in table.ragged:
            station, time = named or station, timed or time
            flights[station, time].append(row)
    left_out = {row: f"{fault} The row was left out." for row, fault in faults.items()}
    return _joined(flights), warnings + summarise_faults(table.name, left_out)


def _stations(table: Table) -> list[str]:
    """Each row's station, as first spelt: KBOI and kboi are one."""
    column = table.find(*STATION_NAMES)
    texts = [] if column is None else table.texts(column)
    numbers_the_rows = column == table.find("id") and len(set(texts)) == len(texts) > 2
    if not texts or numbers_the_rows:
        return [""] * len(table.rows)
    first: dict[str, str] = {}
    spellings = {
        text: first.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)
        for text in dict.fromkeys(texts)
    }
    return [spellings[text] for text in texts]


def _times(table: Table) -> tuple[list[Moment | None], dict[int, str], list[str]]:
    """Each row's time, the rows whose time is at fault, and warnings."""
    column, clock = table.find(*DATE_NAMES), table.find(*CLOCK_NAMES)
    times: list[Moment | None] = [None] * len(table.rows)
    faults: dict[int, str] = {}
    if column is None and (days := table.dates_from_parts()):
        times, faults = [Moment(day) if day else None for day in days.values.tolist()], days.faults
    elif column is not None or table.find("time") is not None:
        column = table.require(*DATE_NAMES, "time")
        times, faults = _from_stamps(table, column)
        if 2 * len(faults) > len(times):
            return [None] * len(times), {}, [_ignored(table, column)]
    faults = {row: fault for row, fault in faults.items() if row not in table.ragged}
    if clock is None or clock == column or any(time and time.hour is not None for time in times):
        return times, faults, []
    return _with_clock(table, clock, times, faults)


def _from_stamps(table: Table, column: int) -> tuple[list[Moment | None], dict[int, str]]:
    stamps, faults = table.times(column)
    distinct = {stamp for stamp in stamps.tolist() if stamp}
    timed = any(stamp.time() != datetime.time() for stamp in distinct)
    timed = timed or any(map(_HAS_HOUR.search, set(table.texts(column))))
    moments = {stamp: Moment.of(stamp) if timed else Moment(stamp.date()) for stamp in distinct}
    return [moments.get(stamp) for stamp in stamps.tolist()], faults


def _with_clock(
    table: Table, column: int, days: list[Moment | None], faults: dict[int, str]
) -> tuple[list[Moment | None], dict[int, str], list[str]]:
    """Add a column of hours, written like 12, 12Z, 1200 or 12:00."""
    times: list[Moment | None] = []
    wrong = {}
    date = None
    for row, (day, text) in enumerate(zip(days, table.texts(column), strict=True)):
        date = day.date if day else date
        clock = _CLOCK.fullmatch(text)
        if clock and int(clock[1]) < 24 and int(clock[2] or 0) < 60:
            times.append(Moment(date, int(clock[1]), int(clock[2] or 0), int(clock[3] or 0)))
            continue
        times.append(day if day and not (times and times[-1] and times[-1].date == date) else None)
        if text:
            wrong[row] = f"line {table.lines[row]}: {table.label(column)} is no time of day."
    if 4 * len(wrong) > len(times):
        return days, faults, [_ignored(table, column)]
    return times, wrong | faults, []


def _ignored(table: Table, column: int) -> str:
    return (
        f"{table.name}: {table.label(column)} was not used, as it holds no dates or times. To tell "
        "soundings apart by it, write it like 2026-01-15 12:00."
    )


def _joined(flights: dict[Flight, list[int]]) -> dict[Flight, list[int]]:
    """Where each level has its own time, a flight lasts until the times pause."""
    if not flights or statistics.median(map(len, flights.values())) >= 2:
        return flights
    joined: dict[Flight, list[int]] = defaultdict(list)
    latest: dict[str | None, tuple[Moment, datetime.datetime]] = {}
    for (station, time), rows in flights.items():
        start = time
        if time.date and time.hour is not None:
            now = datetime.datetime.combine(time.date, datetime.time(time.hour, time.minute))
            if station in latest and abs(now - latest[station][1]) <= _LONGEST_PAUSE:
                start = latest[station][0]
            latest[station] = start, now
        joined[station, start] += rows
    return joined
