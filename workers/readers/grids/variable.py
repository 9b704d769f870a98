"""A file's variable, described alike for every format, with its values left unread."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from workers import Refusal
from workers.readers.grids.records import Floats, Indices, Times

MOST_POINTS = 26_000_000
"""In one map: the globe at 0.05 degrees."""
_BLOCK_VALUES = 4_000_000


class Mesh(NamedTuple):
    """The axes of a latitude-longitude grid, or on a projection each point's position."""

    lat_deg: Floats
    lon_deg: Floats

    @property
    def projected(self) -> bool:
        return self.lat_deg.ndim == 2

    @property
    def shape(self) -> tuple[int, ...]:
        return self.lat_deg.shape if self.projected else (self.lat_deg.size, self.lon_deg.size)


@dataclass(frozen=True)
class Variable:
    """A stack of maps. `levels_mb`, `times`, `runs` and `members` hold one value for each."""

    name: str
    standard_name: str
    description: str
    units: str
    levels_mb: Floats
    """NaN where no level is stated, and 0 where it is not a pressure level."""
    times: Times
    runs: Times
    """When each forecast started."""
    members: Floats
    mesh: Callable[[], Mesh]
    """Refuses a grid that we can't place."""
    read: Callable[[Indices], Floats]
    """These maps, in the file's units, with NaN where missing."""
    member_axis: str = "member"
    warnings: list[str] = field(default_factory=list)

    def blocks(self, maps: Indices, mesh: Mesh) -> Iterator[Floats]:
        """The maps, a few at a time."""
        size = max(1, _BLOCK_VALUES // int(np.prod(mesh.shape)))
        for start in range(0, len(maps), size):
            yield self.read(maps[start : start + size])


def check_size(file_name: str, points: int) -> None:
    if points > MOST_POINTS:
        raise Refusal(
            f"{file_name} declares maps of {points:,} points; the most is {MOST_POINTS:,}. "
            "Crop it or make it coarser.",
            "too_large",
        )


def damaged(file_name: str, cause: object) -> Refusal:
    return Refusal(f"{file_name} is truncated or damaged ({cause}). Download or copy it again.")
