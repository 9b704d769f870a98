"""A sounding as its file gives it, in mb, metres and degrees C, and the parts all readers share."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
NO_SURFACE = "The surface level is missing, so the lowest level stands for the ground."

Row = tuple[float, float, float, float]
"""A level's pressure, height, temperature and dew point."""


@dataclass(frozen=True)
class Moment:
    """A UTC time, as far as the file gives it. TEMP reports have a day and an hour alone."""

    date: datetime.date | None = None
    hour: int | None = None
    minute: int = 0
    second: int = 0
    day_of_month: int | None = None
    """Only where `date` is unknown."""

    @classmethod
    def of(cls, time: datetime.datetime) -> "Moment":
        if time.tzinfo:
            time = time.astimezone(datetime.UTC)
        return cls(time.date(), time.hour, time.minute, time.second)

    @property
    def iso(self) -> str | None:
        """`2021-01-01T12:00:00Z`, or the date alone; None without a date."""
        if self.date is None:
            return None
        clock = "" if self.hour is None else f"T{self.hour:02}:{self.minute:02}:{self.second:02}Z"
        return f"{self.date}{clock}"

    def __str__(self) -> str:
        day = str(self.date or (f"day {self.day_of_month}" if self.day_of_month else ""))
        minute = f"{self.minute:02}" if self.minute else ""
        return f"{day} {'' if self.hour is None else f'{self.hour:02}{minute}Z'}".strip()


@dataclass(frozen=True)
class Sounding:
    """One flight. The levels are in the file's order, untidied, with NaN for what is missing."""

    line: int | None
    """Where it starts in the file."""
    station: str | None = None
    time: Moment = Moment()
    levels: NDArray[np.float64] = field(default_factory=lambda: np.empty((4, 0)))
    """Four rows: pressure (mb), height (m), temperature (C) and dew point (C)."""
    humidity_percent: NDArray[np.float64] | None = None
    aliases: tuple[str, ...] = ()
    """The station's other names."""
    latitude_deg: float | None = None
    elevation_m: float | None = None
    surface_mb: float | None = None
    """The pressure of the level that the file marks as the surface."""
    above_ground: bool = False
    """True if the heights count from the ground and not from the sea."""
    notes: tuple[str, ...] = ()
    fault: str | None = None
    """Why it has no levels, if it couldn't be read."""


def stacked(rows: Sequence[Row]) -> NDArray[np.float64]:
    return np.array(rows, float).reshape(-1, 4).T


def number(text: str, *missing: float) -> float:
    """NaN for a blank or one of the `missing` codes. Raises ValueError for what is no number."""
    value = float(text) if text.strip() else math.nan
    return math.nan if value in missing or math.isinf(value) else value


def latitude(degrees: float) -> float | None:
    return degrees if abs(degrees) <= 90 else None


def known(value: float) -> float | None:
    return None if math.isnan(value) else value


def passed_over(lines: Sequence[int]) -> tuple[str, ...]:
    """The note for levels that couldn't be read, if there were any."""
    if not lines:
        return ()
    if len(lines) == 1:
        return (f"Line {lines[0]} is garbled or cut short and was left out.",)
    return (f"Line {lines[0]} and {len(lines) - 1} more are garbled and were left out.",)


def full_year(two_digits: int) -> int:
    """Routine soundings began in the 1940s."""
    return two_digits + (1900 if two_digits >= 45 else 2000)
