"""Bulletins of WMO TEMP reports. A station's parts A and B for one hour make one sounding."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from workers.readers.soundings.record import NO_SURFACE, Moment, Sounding, stacked
from workers.readers.soundings.temp_code import Part, part_a, part_b

NAME = "WMO TEMP"

_START = re.compile(r"\bTT[A-D]{2}\s+(?:\d{4}[\d/]\s+)?\d{5}\b")
_HEADING = r"^[A-Z]{4}\d\d [A-Z]{4} (?P<day>\d\d)(?P<hour>\d\d)\d\d(?P<corrected> C[CO][A-Z])?"
# A report ends at its equals sign or, where that was lost, at whatever comes next.
_END = r"[=;\x01\x03]|^[A-Z]{4}\d\d |(?:^\d{5} +)?\b(?:TT|PP)[A-D]{2}\b|\bNNNN\b|\Z"
_ITEM = re.compile(rf"{_HEADING}|\bTT(?P<part>AA|BB)\s(?P<groups>.*?)(?={_END})", re.M | re.S)
_NO_DATA = "The station reported no data."

_Key = tuple[str, Moment]


@dataclass(frozen=True)
class _Report:
    line: int
    letter: str
    corrected: bool
    part: Part


def recognises(text: str) -> bool:
    return bool(_START.search(text))


def read(text: str) -> Iterator[Sounding]:
    reports: dict[_Key, list[_Report]] = defaultdict(list)
    heading_time, corrected = Moment(), False
    line, counted = 1, 0
    for item in _ITEM.finditer(text):
        line += text.count("\n", counted, item.start())
        counted = item.start()
        if item["day"]:
            heading_time = _moment(item["day"] + item["hour"]) or Moment()
            corrected = bool(item["corrected"])
        elif decoded := _decode(item["part"], item["groups"].split(), heading_time):
            reports[decoded[0]].append(_Report(line, item["part"][0], corrected, decoded[1]))
        else:
            yield Sounding(line, fault="The report's day, hour or station is garbled.")
    flown = {key[0] for key, found in reports.items() if any(r.part.rows for r in found)}
    for (station, time), found in reports.items():
        if time != Moment() or station not in flown:
            yield _sounding(station, time, found)


def _decode(letters: str, groups: list[str], heading_time: Moment) -> tuple[_Key, Part] | None:
    if len(groups) == 2 and groups[1].upper() == "NIL":
        return (groups[0], heading_time), Part([], None, None)
    time = _moment(groups[0]) if len(groups) > 1 else None
    if time is None or not re.fullmatch(r"\d{5}", groups[1]):
        return None
    levels = [group for group in groups[2:] if group.upper() != "NIL"]
    return (groups[1], time), part_a(levels, groups[0][4:]) if letters == "AA" else part_b(levels)


def _moment(group: str) -> Moment | None:
    """YYGG: the day, plus 50 where winds are in knots, and the hour."""
    if not re.match(r"[0-9]{4}", group):
        return None
    day, hour = int(group[:2]) % 50, int(group[2:4])
    return Moment(hour=hour, day_of_month=day) if 1 <= day <= 31 and hour <= 23 else None


def _sounding(station: str, time: Moment, reports: list[_Report]) -> Sounding:
    chosen, notes = [], []
    for letter in "AB":
        copies = [report for report in reports if report.letter == letter and report.part.rows]
        if not copies:
            notes.append(f"Part {letter} is missing.")
            continue
        best = max(
            copies, key=lambda r: (r.corrected, not r.part.garbled, len(r.part.rows), r.line)
        )
        chosen.append(best)
        if not best.corrected and len({copy.part.surface_mb for copy in copies}) > 1:
            notes.append(f"Copies of part {letter} differ; that on line {best.line} was used.")
        if best.part.garbled:
            notes.append(
                f"Part {letter} (line {best.line}) is garbled at '{best.part.garbled[:12]}', so "
                "some levels are lost."
            )
    if not chosen:
        garbled = next((report.part.garbled for report in reports if report.part.garbled), None)
        fault = f"The report is garbled at '{garbled[:12]}'." if garbled else _NO_DATA
        return Sounding(reports[0].line, station, time, fault=fault)
    surface_mb = next((r.part.surface_mb for r in chosen if r.part.surface_mb), None)
    return Sounding(
        chosen[0].line,
        station,
        time,
        stacked([row for report in chosen for row in report.part.rows]),
        surface_mb=surface_mb,
        notes=(*notes, *(() if surface_mb else (NO_SURFACE,))),
    )
