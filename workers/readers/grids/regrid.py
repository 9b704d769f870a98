"""From any latitude-longitude grid to the 5-degree one, never across a hole."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workers import Refusal
from workers.grid import LATS_DEG, LONS_DEG
from workers.readers.grids.extent import describe_extent, longitude_extent
from workers.readers.grids.records import Floats, Indices
from workers.readers.grids.variable import SAME_DEG, Mesh

_WIDEST_STEP = 1.5
"""Neighbours further apart than this many usual steps have a hole between them."""
_COARSEST_DEG = 20.0
_LEAST_LONGITUDE_SPAN_DEG = 175.0
_LEAST_LATITUDE_SPAN_DEG = 35.0


class _Axis(NamedTuple):
    """For each of our rows or columns, its two neighbours in the source and the second's weight."""

    before: Indices
    after: Indices
    weight: Floats
    covered: NDArray[np.bool_]
    step_deg: float


class Regridder:
    """Bilinear interpolation. A point is unknown if any source point that it needs is."""

    def __init__(self, source: str, mesh: Mesh) -> None:
        _check_extent(source, mesh)
        if mesh.projected:
            raise Refusal(
                f"{source} is on a map projection, not a latitude-longitude grid. "
                "Regrid it first, as with: cdo remapbil,r144x73 in out."
            )
        self._rows = _axis(mesh.lat_deg, LATS_DEG, cyclic=False)
        self._columns = _axis(mesh.lon_deg % 360, LONS_DEG, cyclic=True)
        if (step_deg := max(self._rows.step_deg, self._columns.step_deg)) > _COARSEST_DEG:
            raise Refusal(
                f"{source} has points {step_deg:g} degrees apart: too little is known to draw a "
                f"5-degree map. Send a grid of {_COARSEST_DEG:g} degrees or finer."
            )

    def corners(self, maps: Floats) -> Floats:
        """The source values around each of our points, of shape (maps, 2, 2, 11, 72)."""
        rows = np.stack([self._rows.before, self._rows.after])[:, None, :, None]
        columns = np.stack([self._columns.before, self._columns.after])[None, :, None, :]
        covered = self._rows.covered[:, None] & self._columns.covered
        return np.where(covered, maps[:, rows, columns], np.nan)

    def blend(self, corners: Floats) -> Floats:
        rows = corners[:, 0] + self._rows.weight[:, None] * (corners[:, 1] - corners[:, 0])
        return rows[:, 0] + self._columns.weight * (rows[:, 1] - rows[:, 0])

    @property
    def notes(self) -> list[str]:
        steps = dict.fromkeys(f"{axis.step_deg:.3g}" for axis in (self._rows, self._columns))
        grid = f"its {' by '.join(steps)}-degree grid"
        if self._rows.weight.any() or self._columns.weight.any():
            notes = [f"Interpolated bilinearly to 5 degrees from {grid}."]
        else:
            notes = [f"Every 5 degrees taken from {grid}."] * (list(steps) != ["5"])
        for axis, what in ((self._rows, "latitudes"), (self._columns, "longitudes")):
            if absent := np.count_nonzero(~axis.covered):
                notes.append(f"It leaves out {absent} of the {axis.covered.size} {what}.")
        return notes


def _check_extent(source: str, mesh: Mesh) -> None:
    south, north = np.clip([mesh.lat_deg.min(), mesh.lat_deg.max()], 20, 70)
    if (
        longitude_extent(mesh.lon_deg)[1] < _LEAST_LONGITUDE_SPAN_DEG
        or north - south < _LEAST_LATITUDE_SPAN_DEG
    ):
        raise Refusal(
            f"{source} is regional, not hemispheric: it covers {describe_extent(mesh)}. "
            "Send a map of 20N to 70N that goes at least half way round the hemisphere."
        )


def _axis(source_deg: Floats, wanted_deg: Floats, cyclic: bool) -> _Axis:
    places, index = np.unique(np.round(source_deg, 4), return_index=True)
    steps = np.diff(places)
    step_deg = float(np.quantile(steps[steps >= min(SAME_DEG, steps.max())], 0.5, method="lower"))
    if cyclic:
        places = np.concatenate([places[-1:] - 360, places, places[:1] + 360])
        index = np.concatenate([index[-1:], index, index[:1]])
    after = np.searchsorted(places, wanted_deg - SAME_DEG).clip(0, len(places) - 1)
    exact = np.abs(places[after] - wanted_deg) <= SAME_DEG
    before = np.where(exact, after, (after - 1).clip(0))
    width = places[after] - places[before]
    between = (places[before] < wanted_deg) & (wanted_deg < places[after])
    between &= ~exact & (width <= _WIDEST_STEP * step_deg)
    weight = np.where(between, (wanted_deg - places[before]) / np.where(between, width, 1), 0.0)
    return _Axis(index[before], index[after], weight, exact | between, step_deg)
