"""Soundings from a table with a level a row. The CSV formats differ only in their `Columns`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workers import Refusal
from workers.readers.soundings.flights import group_rows
from workers.readers.soundings.record import NO_SURFACE, Sounding, latitude
from workers.readers.soundings.units import Converter
from workers.readers.table import Column, Table, summarise_faults

_MISSING = (-9999, -8888, -999, -999.9, -9999.9)

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Columns:
    """The names that a format gives to each quantity, the preferred first."""

    pressure: tuple[str, ...]
    height: tuple[str, ...]
    temperature: tuple[str, ...]
    dew_point: tuple[str, ...]
    depression: tuple[str, ...] = ()
    humidity: tuple[str, ...] = ()
    latitude: tuple[str, ...] = ()
    fsl_level_type: tuple[str, ...] = ()
    """A column in which 9 marks the surface."""


def read(table: Table, names: Columns, units: Sequence[str]) -> tuple[list[Sounding], list[str]]:
    """The table's soundings, and warnings."""
    cells = _Cells(table, Converter(table, units))
    levels, humidity = cells.levels(names)
    latitudes, unplaced = _latitudes(table, names)
    kinds = cells.numbers(table.find(*names.fsl_level_type))
    height = table.find(*names.height)
    above_ground = height is not None and "agl" in table.header[height].lower()
    flights, warnings = group_rows(table)
    soundings = []
    for (station, time), rows in flights.items():
        surface = [row for row in rows if kinds[row] == 9 and levels[0, row] > 0][:1]
        places = latitudes[rows][np.isfinite(latitudes[rows])]
        soundings.append(
            Sounding(
                table.lines[rows[0]],
                station,
                time,
                levels[:, surface + rows],
                humidity_percent=humidity[surface + rows],
                latitude_deg=latitude(float(places[0])) if places.size else None,
                surface_mb=float(levels[0, surface[0]]) if surface else None,
                above_ground=above_ground,
                notes=(NO_SURFACE,) if names.fsl_level_type and not surface else (),
                fault=cells.too_many_faults(rows),
            )
        )
    unread = dict(list(unplaced.items())[:1]) | cells.faults
    skipped = {row for rows in flights.values() if cells.too_many_faults(rows) for row in rows}
    left_out = {row: f"{unread[row]} It was left out." for row in unread.keys() - skipped}
    faults = summarise_faults(table.name, left_out)
    if table.find(*names.dew_point, *names.depression, *names.humidity) is None:
        warnings.append(f"{table.name} has no column named dew_point or rh, for the wet bulb.")
    return soundings, [*cells.converter.warnings, *faults, *warnings, *table.warnings]


def _latitudes(table: Table, names: Columns) -> Column:
    """No crossing depends on the latitude, so a cell that is no number only leaves it unknown."""
    column = table.find(*names.latitude)
    if column is None:
        return Column(np.full(len(table.rows), np.nan), {})
    return table.latitudes(column)


class _Cells:
    """A table's numbers, with the faults met in reading them."""

    def __init__(self, table: Table, converter: Converter) -> None:
        self.table = table
        self.converter = converter
        self.faults: dict[int, str] = {}

    def numbers(self, column: int | None) -> _Floats:
        if column is None:
            return np.full(len(self.table.rows), np.nan)
        values, faults = self.table.numbers(column, _MISSING)
        self.faults = faults | self.faults
        return values

    def too_many_faults(self, rows: list[int]) -> str | None:
        """A fault in many rows has a pattern, such as (3.2) for -3.2: the rest would mislead."""
        faults = [self.faults[row] for row in rows if row in self.faults]
        if len(faults) <= max(2, len(rows) // 10):
            return None
        return f"{len(faults)} of its rows can't be read, such as {faults[0]} Write plain numbers."

    def levels(self, names: Columns) -> tuple[_Floats, _Floats]:
        """The four rows of `Sounding.levels`, and the relative humidity."""
        table, convert = self.table, self.converter
        pressure, height = table.find(*names.pressure), table.find(*names.height)
        if pressure is None and height is None:
            raise Refusal(
                f"{table.name} has temperatures but no pressures or heights. Name a column "
                "pressure_mb or height_m."
            )
        levels = np.full((5, len(table.rows)), np.nan)
        for row, column, converted in (
            (0, pressure, convert.pressure_mb),
            (1, height, convert.height_m),
            (2, table.require(*names.temperature), convert.temperature_c),
        ):
            if column is not None:
                levels[row] = converted(column, self.numbers(column))
        if (column := table.find(*names.dew_point)) is not None:
            levels[3] = convert.temperature_c(column, self.numbers(column))
        elif (column := table.find(*names.depression)) is not None:
            levels[3] = levels[2] - convert.depression_c(column, self.numbers(column))
        if np.isnan(levels[3]).any() and (column := table.find(*names.humidity)) is not None:
            levels[4] = convert.humidity_percent(column, self.numbers(column))
        return levels[:4], levels[4]
