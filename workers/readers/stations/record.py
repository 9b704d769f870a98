"""What every form of station file is read into."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afosd.text import brief
from workers import Refusal
from workers.readers.stations.units import Unit

Dates = NDArray[np.datetime64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_USUAL_ELEMENTS = ("TMIN", "TMAX", "TAVG", "PRCP", "SNOW", "SNWD", "AWND")


@dataclass(frozen=True)
class Series:
    """One element of all a file's stations, in the file's order and as the file writes it.

    `dates` are in days, months or years, by their dtype. A missing value is NaN, and `failed`
    marks those that the archive's quality check rejected.
    """

    label: str
    stations: NDArray[np.str_]
    dates: Dates | None
    values: Floats
    failed: Mask
    unit: Unit


class Source(ABC):
    """An opened file. An element is read only when it is asked for."""

    name: str
    form: str
    """The kind of file, in words."""
    elements: list[str]
    archive = True
    """Whether a station has one value a day, so that a second must be a copy or a fault."""

    @abstractmethod
    def series(self, element: str | None, column: str | None = None) -> Series:
        """The values of a GHCN element such as TMIN, or of a column by its name or number."""

    def station_names(self) -> dict[str, str]:
        return {}

    def warnings(self) -> list[str]:
        """What was skipped or assumed in all that has been read so far."""
        return []

    def _listed(self, element: str | None, column: str | None) -> str:
        """The element to read from a file whose rows, not columns, name the elements."""
        if column is not None:
            raise Refusal(f"{self.name} is {self.form}, so COLUMN= can't apply. Use ELEMENT=.")
        if element is None and len(self.elements) == 1:
            return self.elements[0]
        if element is None or element not in self.elements:
            raise self._no_element(element)
        return element

    def _no_element(self, element: str | None, fix: str = "ELEMENT=") -> Refusal:
        cause = f"has no element {brief(element)}" if element else "holds several elements"
        usual = [code for code in _USUAL_ELEMENTS if code in self.elements]
        # A weather type is 1 or absent, so there is nothing in it to fit.
        rest = [c for c in self.elements if c not in usual and not re.fullmatch(r"W[TV]\d\d", c)]
        rest = sorted(rest) if self.archive else rest
        held = "; also ".join(filter(None, map(", ".join, (usual, rest))))
        if not held:
            return Refusal(f"{self.name} holds only weather types. Use TSTM or HAIL.")
        return Refusal(f"{self.name} {cause}. Choose with {fix} from {brief(held, 300)}.")


def years_of(dates: Dates) -> NDArray[np.int64]:
    return dates.astype("M8[Y]").astype(np.int64) + 1970


def months_of(dates: Dates) -> NDArray[np.int64]:
    """From 1 for January."""
    return dates.astype("M8[M]").astype(np.int64) % 12 + 1


def step_of(dates: Dates | None) -> str:
    """D, M or Y; nothing where there are no dates."""
    return "" if dates is None else np.datetime_data(dates.dtype)[0]


def month_number(text: str) -> int | None:
    """The month that a number, a name or its first three letters or more stand for."""
    word = text.strip().rstrip(".").upper()
    if word.isdecimal():
        return int(word) if len(word) <= 2 and 1 <= int(word) <= 12 else None
    names = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
    found = (at for at, name in enumerate(names.split(), 1) if name.startswith(word))
    return next(found, None) if len(word) >= 3 else None


def year_spans(years: NDArray[np.int64], separator: str = ", ") -> str:
    """Years in short.

    >>> year_spans(np.array([1994, 1995, 1996, 2008]))
    '1994-1996, 2008'
    """
    distinct = np.unique(years)
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    return separator.join(
        f"{run[0]}-{run[-1]}" if run.size > 1 else str(run[0]) for run in runs if run.size
    )


def find_station(file_name: str, wanted: str, names: dict[str, str]) -> str:
    """The station with this identifier, or else the only one whose name holds these letters."""
    if list(names) == [""]:
        raise Refusal(f"{file_name} names no station, so STATION= can't apply. Leave it out.")
    text = wanted.strip().upper()
    found = [code for code in names if code.upper().lstrip("0") == text.lstrip("0")] or [
        code for code, name in names.items() if text in (name or code).upper()
    ]
    if len(found) != 1:
        cause = "several stations that match" if found else "no station"
        raise Refusal(
            f"{file_name} has {cause} {brief(wanted)}. "
            f"Choose with STATION= from {station_list({c: names[c] for c in found} or names)}."
        )
    return found[0]


def station_list(names: dict[str, str]) -> str:
    shown = [f"{code} ({name})" if name else code for code, name in list(names.items())[:12]]
    more = f" and {len(names) - 12:,} more" if len(names) > 12 else ""
    return ", ".join(brief(entry, 70) for entry in shown) + more
