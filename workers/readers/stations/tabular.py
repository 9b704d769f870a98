"""What the delimited forms share: stations, dates, and cells that can't be read."""

import functools
import re
from collections.abc import Collection

import numpy as np

from afosd.text import brief
from workers import Refusal
from workers.readers.stations.record import (
    Dates,
    Floats,
    Mask,
    Series,
    Source,
    month_number,
    step_of,
)
from workers.readers.stations.units import Unit
from workers.readers.table import Table, summarise_faults

STATION_NAMES = ("station", "stationid", "stn", "site", "id", "location")
DATE_NAMES = ("date", "valid", "datetime", "timestamp", "time", "day")
YEAR_NAMES = ("year", "yr", "yyyy")
MONTH_NAMES = ("month", "mo", "mon")

_PART_DATE = re.compile(r"([12]\d{3})(?:[-/]?(0[1-9]|1[0-2]))?")
_GLANCE = 40


def find_column(table: Table, wanted: str) -> int:
    """The column that COLUMN= names, or numbers from 1."""
    column = table.find(wanted)
    if column is None and wanted.isdecimal() and len(wanted) < 6:
        column = int(wanted) - 1
    if column is None or not 0 <= column < table.width:
        names = f", or one of {brief(', '.join(table.header), 300)}" if table.header else ""
        raise Refusal(
            f"{table.name} has no column {brief(wanted)}. "
            f"Give COLUMN= a number from 1 to {table.width}{names}."
        )
    return column


def station_column(table: Table) -> int | None:
    """The column that names the station. An `id` that differs on every row is only an index."""
    column = table.find(*STATION_NAMES)
    if column is not None and table.label(column).lower() == "id":
        return None if len(set(table.texts(column))) == len(table.rows) > 1 else column
    return table.find("stationname", "name") if column is None else column


def year_column(table: Table) -> int | None:
    """The column named year, or without a header a first column that holds only years."""
    if table.header or table.width == 1:
        return table.find(*YEAR_NAMES)
    years = (re.fullmatch(r"(1[7-9]|2[01])\d\d(\.0+)?", text) for text in table.texts(0))
    return 0 if all(years) else None


def date_column(table: Table) -> int | None:
    """The column named for dates, or else the first of three that is written like them."""
    column = table.find(*DATE_NAMES)
    if column is not None and any(len(row[column].strip()) >= 4 for row in table.rows[:_GLANCE]):
        return column
    written = re.compile(
        r"\d+[-/.]\w+[-/.]\d+.*|(1[7-9]|20)\d\d(-?[01]\d-?[0-3]\d|-[01]\d)"
        r"|(\d\d? [A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?),? \d{4}"
    )
    for at in range(min(3, table.width - 1)):
        cells = [row[at].strip() for row in table.rows[:_GLANCE]]
        if 2 * sum(bool(written.fullmatch(cell)) for cell in cells) > len(cells):
            return at
    return None


def value_columns(table: Table, taken: Collection[int | None]) -> list[int]:
    """The columns that could hold the variate: not flags, not a saved index, not all words."""
    aside = re.compile(r"|unnamed: .*|index|.*_attributes|latitude|longitude|elevation")
    return [
        at
        for at in range(table.width)
        if at not in taken
        and not (table.header and aside.fullmatch(table.header[at].lower()))
        and any(re.match(r"\W*\d", row[at]) for row in table.rows)
    ]


class Tabular(Source):
    """A table with a row for each day, or at least for each value."""

    def __init__(self, table: Table, station: int | None, date: int | None) -> None:
        self.name, self.table = table.name, table
        self._station, self._date = station, date
        self.has_date_column = date is not None
        self._year = year_column(table)
        self._month = table.find(*MONTH_NAMES)
        self._day = table.find("day", "dy", "dom")
        self._faults: dict[int, str] = {}

    def station_names(self) -> dict[str, str]:
        names = self.table.find("name", "stationname")
        if self._station is None or names in (None, self._station):
            return {}
        return dict(zip(self.table.texts(self._station), self.table.texts(names), strict=True))

    def warnings(self) -> list[str]:
        faults = {row: f"{fault} It was left out." for row, fault in self._faults.items()}
        return self.table.warnings + summarise_faults(self.name, faults, most=5)

    @functools.cached_property
    def dates(self) -> Dates | None:
        """In days, or in months or years for a summary. NaT where a row's can't be read."""
        dates = self._joined_dates() if self._date is None else self._written_dates(self._date)
        if dates is None or step_of(dates) != "D":
            return dates
        # A spreadsheet turns 1921-01 into the first of the month.
        days = dates[~np.isnat(dates)]
        months = days.astype("M8[M]")
        monthly = (days == months).all() or (days + 1 == months + 1).all()
        several = np.unique(months.astype(int) % 12).size >= 3
        return dates.astype("M8[M]") if monthly and several else dates

    def _written_dates(self, column: int) -> Dates:
        parts = [_PART_DATE.fullmatch(row[column].strip()) for row in self.table.rows[:_GLANCE]]
        if all(parts):
            found = map(_PART_DATE.fullmatch, self.table.texts(column))
            texts = ["-".join(filter(None, part.groups())) if part else "NaT" for part in found]
            return np.array(texts, "datetime64")
        dates, faults = self.table.dates(column)
        self._note(faults)
        return dates

    def _joined_dates(self) -> Dates | None:
        if self._year is None:
            return None
        years = self._numbers(self._year)
        sound = (years >= 1000) & (years <= 3000)
        dates = np.where(sound, years - 1970, 0).astype(int).astype("M8[Y]")
        if self._month is not None:
            texts = (text.removesuffix(".0") for text in self.table.texts(self._month))
            months = np.array([month_number(text) or 0 for text in texts])
            dates, sound = dates.astype("M8[M]") + (months - 1), sound & (months > 0)
            if self._day is not None:
                numbers = self._numbers(self._day)
                days = np.where((numbers >= 1) & (numbers <= 31), numbers, 0).astype(int)
                first, dates = dates, dates.astype("M8[D]") + (days - 1)
                sound &= dates.astype("M8[M]") == first
        dates[~sound] = None
        return dates

    def _numbers(self, column: int, missing: Collection[str | float] = ()) -> Floats:
        values, faults = self.table.numbers(column, missing)
        self._note(faults)
        return values

    def _note(self, faults: dict[int, str]) -> None:
        """Keep a column's faults for the warnings, unless leaving them out could skew the fit."""
        if len(faults) > max(2, len(self.table.rows) / 100):
            raise Refusal(
                f"{self.name} {faults[min(faults)]} {len(faults):,} rows can't be read. "
                "Correct them, or write M for a missing value."
            )
        self._faults |= faults

    def _series(
        self,
        label: str,
        values: Floats,
        unit: Unit,
        failed: Mask | None = None,
        rows: Mask | None = None,
    ) -> Series:
        """The series of these rows, less any whose date can't be read."""
        rows = np.ones(values.size, bool) if rows is None else rows
        dates = self.dates
        if dates is not None:
            for row in np.flatnonzero(rows & np.isnat(dates) & ~np.isnan(values)).tolist():
                self._faults.setdefault(row, f"line {self.table.lines[row]} has no real date.")
            rows = rows & ~np.isnat(dates)
            dates = dates[rows]
        stations = [""] * values.size if self._station is None else self.table.texts(self._station)
        failed = np.zeros(values.size, bool) if failed is None else failed
        return Series(label, np.array(stations)[rows], dates, values[rows], failed[rows], unit)
