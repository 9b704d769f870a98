"""The five-figure groups of WMO FM 35 TEMP, parts A and B (WMO Manual on Codes, No. 306)."""

import math
import re
from dataclasses import dataclass

from workers.readers.soundings.record import Row

# Indicator: pressure, the middle of its possible heights, and the metres in a unit of `hhh`.
_STANDARD = {
    "00": (1000, 0, 1),
    "92": (925, 650, 1),
    "85": (850, 1350, 1),
    "70": (700, 2850, 1),
    "50": (500, 5500, 10),
    "40": (400, 7200, 10),
    "30": (300, 9200, 10),
    "25": (250, 10400, 10),
    "20": (200, 11800, 10),
    "15": (150, 13600, 10),
    "10": (100, 16200, 10),
}
_LAST_WIND_MB = dict(zip("098754321", (1000, 925, 850, 700, 500, 400, 300, 200, 100), strict=True))
_LATER_SECTION = re.compile(r"(21212|31313|41414|([56])([1-9])\2\3\2)$")
_GROUP = re.compile(r"[\d/]{5}$")


@dataclass(frozen=True)
class Part:
    """The levels of one part of a report."""

    rows: list[Row]
    surface_mb: float | None
    garbled: str | None
    """The first group that couldn't be read. Where the groups lose their order the part is cut
    a level earlier, since a lost group gives that level its neighbour's figures."""


def part_a(groups: list[str], wind_indicator: str) -> Part:
    """The surface and the standard levels. `groups` start after the station's number."""
    rows: list[Row] = []
    surface_mb, garbled, place = None, None, 0
    ahead = ["99", *_STANDARD]
    last_wind_mb = _LAST_WIND_MB.get(wind_indicator, math.inf)
    while place < len(groups):
        first, second = [*groups[place : place + 2], ""][:2]
        if first[:2] not in ahead or not _GROUP.match(first):
            if first[:2] not in ("88", "77", "66") and not _LATER_SECTION.match(first):
                return Part(rows[:-1], surface_mb, garbled or first)
            break
        ahead = ahead[ahead.index(first[:2]) + 1 :]
        if first[:2] == "99":
            pressure_mb, height_m, windy = _pressure_mb(first), math.nan, True
            surface_mb = None if math.isnan(pressure_mb) else pressure_mb
        else:
            pressure_mb, height_m = _standard_level(first)
            windy = pressure_mb >= last_wind_mb
        if not _GROUP.match(second):
            garbled = garbled or second or first
        rows.append((pressure_mb, height_m, *_temperatures_c(second)))
        place = _next_level(groups, place, windy, ahead[0] if ahead else "88")
    return Part(rows, surface_mb, garbled)


def part_b(groups: list[str]) -> Part:
    """The significant temperature levels, numbered 00 (the surface), 11, 22 ... 99, 11 ..."""
    rows: list[Row] = []
    surface_mb, garbled = None, None
    expected = ["00", "11"]
    for place in range(0, len(groups), 2):
        first, second = [*groups[place : place + 2], ""][:2]
        if first[:2] not in expected or not _GROUP.match(first):
            if _LATER_SECTION.match(first):
                break
            return Part(rows[:-1], surface_mb, garbled or first)
        if not _GROUP.match(second):
            garbled = garbled or second or first
        pressure_mb = _pressure_mb(first)
        if first[:2] == "00" and not math.isnan(pressure_mb):
            surface_mb = pressure_mb
        rows.append((pressure_mb, math.nan, *_temperatures_c(second)))
        expected = [str(int(first[0]) % 9 + 1) * 2]
    return Part(rows, surface_mb, garbled)


def _next_level(groups: list[str], place: int, windy: bool, indicator: str) -> int:
    """A wind group follows if the report's indicator says so, but some stations disobey it."""
    stated, other = (place + 3, place + 2) if windy else (place + 2, place + 3)

    def starts_level(at: int) -> bool:
        return at < len(groups) and groups[at].startswith(indicator)

    return other if starts_level(other) and not starts_level(stated) else stated


def _pressure_mb(group: str) -> float:
    """Whole millibars without the thousand."""
    if not group[2:].isdigit():
        return math.nan
    return int(group[2:]) + (1000 if group[2] == "0" else 0)


def _standard_level(group: str) -> tuple[float, float]:
    pressure_mb, usual_m, unit_m = _STANDARD[group[:2]]
    if not group[2:].isdigit():
        return pressure_mb, math.nan
    figures = int(group[2:])
    if pressure_mb == 1000:  # 500 is added to a depth below the sea.
        return pressure_mb, figures if figures < 500 else 500 - figures
    thousands = round((usual_m / unit_m - figures) / 1000)
    return pressure_mb, (figures + 1000 * thousands) * unit_m


def _temperatures_c(group: str) -> tuple[float, float]:
    """TTTDD: an odd tenth is below zero; a depression over 5 C is whole degrees plus 50."""
    if not _GROUP.match(group) or not group[:3].isdigit():
        return math.nan, math.nan
    tenths = int(group[:3]) * (-1 if int(group[2]) % 2 else 1)
    code = int(group[3:]) if group[3:].isdigit() else None
    if code is None or 50 < code < 56:
        return tenths / 10, math.nan
    return tenths / 10, (tenths - (code if code <= 50 else 10 * (code - 50))) / 10
