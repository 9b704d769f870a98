"""A file's variable, described alike for every format, with its values left unread."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from workers import Refusal
from workers.readers.grids.records import Floats, Indices, Times

SAME_DEG = 0.005
"""Positions this close are one: files round their coordinates."""
MOST_POINTS = 26_000_000
"""In one map: the globe at 0.05 degrees."""
_MOST_MAPS = 40_000
_MOST_VALUES = 2_000_000_000
_BLOCK_VALUES = 2_000_000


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

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def points(self) -> "Mesh":
        """Each point's position, whatever the kind of grid."""
        if self.projected:
            return self
        return Mesh(*np.broadcast_arrays(self.lat_deg[:, None], self.lon_deg))

    def thinned(self, stride: int) -> "Mesh":
        """Every so many rows and columns."""
        return Mesh(*(axis[(slice(None, None, stride),) * axis.ndim] for axis in self))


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
        size = max(1, _BLOCK_VALUES // mesh.size)
        for start in range(0, len(maps), size):
            yield self.read(maps[start : start + size])


def check_size(file_name: str, points: int) -> None:
    if points > MOST_POINTS:
        raise Refusal(
            f"{file_name} declares maps of {points:,} points; the most is {MOST_POINTS:,}. "
            "Crop it or make it coarser.",
            "too_large",
        )


def check_count(file_name: str, maps: int, mesh: Mesh) -> None:
    if maps > (most := min(_MOST_MAPS, _MOST_VALUES // mesh.size)):
        raise Refusal(
            f"{file_name} declares {maps:,} maps; at its resolution the most is {most:,}. "
            "Choose some with TIME=.",
            "too_large",
        )


def damaged(file_name: str, cause: object) -> Refusal:
    return Refusal(f"{file_name} is truncated or damaged ({cause}). Download or copy it again.")
