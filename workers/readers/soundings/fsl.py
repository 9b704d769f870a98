"""NOAA's FSL format, original and new, and its GSD form. Each line starts with its type."""

import datetime
import math
import re
from collections.abc import Iterator

from workers.readers.soundings.record import (
    MONTHS,
    NO_SURFACE,
    Moment,
    Row,
    Sounding,
    known,
    latitude,
    number,
    passed_over,
    stacked,
)

NAME = "FSL"

_HEADER = re.compile(r"^ *\S+ +(\d\d?) +(\d\d?) +([A-Za-z]{3}) +(\d{4}) *$", re.MULTILINE)
_STATION = re.compile(r"^ *1 +\d+ +(\d+) *(-?\d+\.\d+) ?([NS]?) *-?\d+\.\d+ ?[EW]? *(-?\d+)", re.M)
_NAME = re.compile(r"^ *3 +(\S+) +\S+ +(?:kt|ms) *$", re.MULTILINE)
_CHECKS = re.compile(r"^ *2(?: +-?\d+){6} *$", re.MULTILINE)
_MISSING = (99999, 32767)
_SURFACE = "9"


def recognises(text: str) -> bool:
    return bool(_HEADER.search(text) and _CHECKS.search(text))


def read(text: str) -> Iterator[Sounding]:
    headers = list(_HEADER.finditer(text))
    line = text.count("\n", 0, headers[0].start()) + 1
    ends = [header.start() for header in headers[1:]] + [len(text)]
    for header, end in zip(headers, ends, strict=True):
        block = text[header.end() : end]
        yield _sounding(header, block, line)
        line += block.count("\n")


def _sounding(header: re.Match[str], block: str, line: int) -> Sounding:
    place, name = _STATION.search(block), _NAME.search(block)
    numbered = place and float(place[1]) not in _MISSING
    names = ([place[1].zfill(5)] if place and numbered else []) + ([name[1]] if name else [])
    station = names[0] if names else None
    try:
        hour, day, month, year = header.groups()
        time = datetime.datetime(int(year), MONTHS.index(month.upper()) + 1, int(day), int(hour))
    except ValueError:
        return Sounding(line, station, fault="Its header has no valid date. Mend or remove it.")
    if len(_CHECKS.findall(block)) > 1:
        fault = "Two soundings follow one header. Mend the second one's header."
        return Sounding(line, station, Moment.of(time), fault=fault)
    rows, surface, garbled = _levels(block, line)
    # The original format has whole millibars, the new one tenths; no flight starts at 110 mb.
    per_mb = 10 if sum(row[0] > 1100 for row in rows) > 1 else 1
    return Sounding(
        line,
        station,
        Moment.of(time),
        stacked(rows) / [[per_mb], [1], [10], [10]],
        aliases=tuple(names[1:]),
        latitude_deg=latitude(float(place[2]) * (-1 if place[3] == "S" else 1)) if place else None,
        elevation_m=known(number(place[4], *_MISSING)) if place else None,
        surface_mb=known(surface / per_mb),
        notes=passed_over(garbled) + ((NO_SURFACE,) if math.isnan(surface) else ()),
    )


def _levels(block: str, first: int) -> tuple[list[Row], float, list[int]]:
    """The levels in the file's units, the surface's pressure, and the lines that are garbled."""
    rows: list[Row] = []
    surface, garbled = math.nan, []
    for line, text in enumerate(block.split("\n"), first):
        if not re.match(r" *[4-9] ", text):
            continue
        kind, *cells = text.split()
        try:
            pressure, height, temperature, dew_point, _, _ = (
                number(cell, *_MISSING) for cell in cells[:6]
            )
        except ValueError:
            garbled.append(line)
            continue
        row = (pressure, height, temperature, dew_point)
        if kind == _SURFACE and math.isnan(surface):
            surface = pressure
            rows.insert(0, row)
        else:
            rows.append(row)
    return rows, surface, garbled
