"""Sounding files of the Integrated Global Radiosonde Archive, version 2: fixed columns."""

import datetime
import math
import re
from collections.abc import Iterator

import numpy as np

from workers import Refusal
from workers.readers.soundings.record import (
    NO_SURFACE,
    Moment,
    Sounding,
    latitude,
    passed_over,
)

NAME = "IGRA2"

_HEADER = re.compile(r"#(\w{11}) (\d{4}) ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]{4}) +(\d+)")
_START = re.compile(r"^#[A-Z]{2}\w{9} ", re.MULTILINE)
_LEVEL = re.compile(
    r"[123]([012]) [ \d-]{5} ([ \d-]{6})[ AB]"  # level type, elapsed time, pressure
    r"([ \d-]{5})[ AB]([ \d-]{5})[ AB]"  # height, temperature
    r"([ \d-]{5}) ([ \d-]{5})"  # relative humidity, dew point depression
)
_HEADER_WIDTH = 71
_MISSING = (-9999, -8888)


def recognises(text: str) -> bool:
    start = _START.search(text)
    return bool(start and _HEADER.match(text, start.start()))


def read(text: str) -> Iterator[Sounding]:
    starts = [match.start() for match in re.finditer(r"^#\w{11} ", text, re.MULTILINE)]
    line = text.count("\n", 0, starts[0]) + 1
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        lines = text[start:end].split("\n")
        yield _sounding(lines, line)
        line += len(lines) - 1


def _sounding(lines: list[str], line: int) -> Sounding:
    if len(lines[0].rstrip()) > 2 * _HEADER_WIDTH:
        raise Refusal(
            "This is an IGRA2 file of derived parameters. Use the station's sounding data, the "
            "file whose name ends in -data.txt."
        )
    station = lines[0][1:12]
    try:
        time, count = _header(lines[0])
    except ValueError:
        return Sounding(line, station, fault="Its header has no valid date. Mend or remove it.")
    rows, garbled = _levels(lines, line)
    values = np.array(rows, float).reshape(-1, 6).T
    values[(values == _MISSING[0]) | (values == _MISSING[1])] = np.nan
    kind, pascals, height_m, tenths_c, humidity, depression = values
    surface_mb = pascals[(kind == 1) & (pascals > 0)] / 100
    notes = passed_over(garbled) + (() if surface_mb.size else (NO_SURFACE,))
    if (found := len(rows) + len(garbled)) < count:
        notes += (f"The header promises {count} levels but {found} follow.",)
    elif found > count + 1:
        fault = f"The header promises {count} levels but {found} follow. Is a header missing?"
        return Sounding(line, station, time, fault=fault)
    return Sounding(
        line,
        station,
        time,
        np.array([pascals / 100, height_m, tenths_c / 10, (tenths_c - depression) / 10]),
        humidity_percent=humidity / 10,
        aliases=(station[-5:],) if station[2] == "M" else (),
        latitude_deg=_latitude(lines[0]),
        surface_mb=float(surface_mb[0]) if surface_mb.size else None,
        notes=notes,
    )


def _header(text: str) -> tuple[Moment, int]:
    match = _HEADER.match(text)
    if not match:
        raise ValueError(text)
    year, month, day, hour, release, count = map(int, match.groups()[1:])
    if hour > 23:  # 99 where the flight had no nominal hour; the release time may still be there.
        hour = release // 100
    return Moment(datetime.date(year, month, day), hour if hour <= 23 else None), count


def _levels(lines: list[str], first: int) -> tuple[list[tuple[int, ...]], list[int]]:
    rows, garbled = [], []
    for line, text in enumerate(lines[1:], first + 1):
        match = _LEVEL.match(text)
        try:
            if match:
                rows.append(tuple(map(int, match.groups())))
            elif text.strip(" \t\x1a"):
                garbled.append(line)
        except ValueError:
            garbled.append(line)
    return rows, garbled


def _latitude(header: str) -> float | None:
    text = header[55:62].strip()
    return latitude(int(text) / 10_000 if re.fullmatch(r"-?\d+", text) else math.nan)
