"""Days with thunder or hail, by year and period, however they were come by."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from workers.readers.stations.record import MONTHS, Floats, Mask

Event = Literal["thunder", "hail"]

PERIODS = (*MONTHS, "ANN")
MOST_DAYS = dict(zip(PERIODS, (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 366), strict=True))


@dataclass(frozen=True)
class StationCounts:
    """For each period, one count a year: NaN where it is missing or was left out."""

    station: str
    years: NDArray[np.int64] | None
    periods: dict[str, Floats]
    name: str = ""
    left_out: dict[str, Mask] = field(default_factory=dict)
    """By cause, the months blanked: a row for each year and a column for each month."""


def count_fault(count: float, period: str) -> str | None:
    """Why the number can't be a count of days in the period."""
    if count < 0:
        return "a count of days can't be negative"
    if count % 1 > 0:
        return "a count of days must be a whole number"
    if count > MOST_DAYS[period]:
        return f"{'a year' if period == 'ANN' else period} has only {MOST_DAYS[period]} days"
    return None
