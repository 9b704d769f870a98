"""Soundings from any of the formats in this package, recognised by content.

>>> from workers.readers.attachment import Attachment
>>> file = Attachment("a.csv", b"pressure_mb,temperature_f\\n1000,50\\n850,32\\n")
>>> [sounding.levels[2].tolist() for sounding in read_soundings(file).soundings]
[[10.0, 0.0]]
"""

import dataclasses
import itertools
from collections.abc import Iterable, Sequence

from afosd.text import brief
from workers import Refusal
from workers.readers.attachment import Attachment
from workers.readers.soundings import (
    flights,
    fsl,
    iem_csv,
    iem_json,
    igra,
    plain_csv,
    spc,
    tabular,
    temp,
    wyoming_csv,
    wyoming_list,
)
from workers.readers.soundings.record import Moment, Sounding
from workers.readers.table import read_table
from workers.readers.text import decode

__all__ = ["Moment", "Sounding", "SoundingFile", "read_soundings"]

_TEXT_FORMATS = (iem_json, igra, spc, wyoming_list, fsl, temp)
_TABLE_FORMATS = (iem_csv, wyoming_csv, plain_csv)
_NAMES = (
    *itertools.chain(*dataclasses.astuple(plain_csv.COLUMNS)),
    *flights.STATION_NAMES,
    *flights.DATE_NAMES,
)
_CHARACTERS_TO_RECOGNISE = 200_000
_FORMATS = (
    "RAOB reads IGRA2, Wyoming, IEM, SPC, FSL and WMO TEMP files, and tables with a header like "
    "pressure_mb,height_m,temperature_c,dew_point_c."
)


@dataclasses.dataclass(frozen=True)
class SoundingFile:
    """`soundings` may be read as it is iterated, and so only once."""

    format: str
    soundings: Iterable[Sounding]
    line_count: int
    warnings: list[str]


def read_soundings(
    file: Attachment,
    *,
    units: Sequence[str] = (),
    dates: str | None = None,
    decimal: str | None = None,
) -> SoundingFile:
    """The file's soundings. One that can't be read has a `fault`, and the rest are unharmed.

    `units` (such as MB, FT and F), `dates` and `decimal` settle what a table leaves unsaid.
    """
    text = decode(file).replace("\xa0", " ")
    line_count = text.count("\n") + 1
    for reader in _TEXT_FORMATS:
        if reader.recognises(text[:_CHARACTERS_TO_RECOGNISE]):
            warnings = [
                f"{option}= had no effect: the {reader.NAME} format settles it."
                for option, value in (("UNITS", units), ("DATES", dates), ("DECIMAL", decimal))
                if value
            ]
            return SoundingFile(reader.NAME, reader.read(text), line_count, warnings)
    if text.lstrip().startswith(("<", "{", "[")):
        raise Refusal(f"{file.name} is a web page or JSON with no sounding in it. {_FORMATS}")
    try:
        table = read_table(file, _NAMES, dates=dates, decimal=decimal)
    except Refusal as refusal:
        raise Refusal(f"{refusal.message} {_FORMATS}") from None
    for layout in _TABLE_FORMATS:
        if layout.recognises(table):
            soundings, warnings = tabular.read(table, layout.COLUMNS, units)
            return SoundingFile(layout.NAME, soundings, line_count, warnings)
    has = f"its columns are {brief(', '.join(table.header), 80)}" if table.header else "no header"
    raise Refusal(f"{file.name} has no column of temperatures ({has}). {_FORMATS}")
