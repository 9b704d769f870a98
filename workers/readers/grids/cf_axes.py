"""What each coordinate of an xarray variable means, by CF's attributes or by its name."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from workers.readers.grids.cf_time import decode_steps, decode_times
from workers.readers.grids.quantities import level_in_words, to_millibars, unit_of

_ROLES = {
    "lat": ("latitude", r"(g\d_|nav_|grid_?|x)?lat(itude)?s?(_?\d+)?"),
    "lon": ("longitude", r"(g\d_|nav_|grid_?|x)?lon(g|gitude)?s?(_?\d+)?"),
    "level": (
        "air_pressure",
        r"p|p?lev(el)?s?_?\d*|levelist|pres(sure)?(_?levels?)?\d*|isobaric\w*|lv_isbl\d*",
    ),
    "member": ("realization", r"number|members?(_id)?|ens(emble)?(_member)?\d*|realization"),
    "step": ("forecast_period", r"step|lead_?(time)?|forecast_time\d*|prediction_timedelta"),
    "run": ("forecast_reference_time", r"ref_?time\d*|init(ial)?_time\w*"),
    "time": ("time", r"t|(valid_?)?times?(_counter|\d*)|date"),
}
_LEVEL_ATTRIBUTES = ("lev", "level", "plev", "pressure_level", "GRIB_level")


def with_axes(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset with its axes as coordinates, where it holds them as data."""
    axes = []
    for name, array in dataset.data_vars.items():
        role = role_of(str(name), array.variable)
        # A pressure at one place has a level's units, so a level must have a level's name too.
        if role == "level" and not re.fullmatch(_ROLES[role][1], str(name).lower()):
            continue
        if role in ("lat", "lon") or (role and array.ndim < 2):
            axes.append(name)
    return dataset.set_coords(axes)


def coordinate(array: xr.DataArray, role: str) -> xr.Variable | None:
    """The array's lat, lon, member, step, run or time coordinate, if it has one."""
    found = [name for name, c in array.coords.items() if role_of(str(name), c.variable) == role]
    found.sort(key=lambda name: (name != "valid_time", name not in array.dims))
    return array.coords[found[0]].variable if found else None


def role_of(name: str, variable: xr.Variable) -> str:
    standard_name, units = (attribute(variable, key) for key in ("standard_name", "units"))
    if standard_name.startswith(("grid_l", "projection_")):
        return ""
    if found := re.fullmatch(r"degrees?[_ ]?(n|e)(orth|ast)?", units.lower()):
        return "lat" if found[1] == "n" else "lon"
    for role, (standard, _) in _ROLES.items():
        if standard_name == standard:
            return role
    for role, (_, names) in _ROLES.items():
        if re.fullmatch(names, name.lower()):
            return "time" if role == "step" and " since " in units else role
    if " since " in units or variable.dtype.kind == "M":
        return "time"
    vertical = attribute(variable, "axis") == "Z" or attribute(variable, "positive")
    return "level" if vertical or unit_of(units) in ("mb", "Pa", "kPa") else ""


def attribute(holder: xr.Variable | xr.DataArray, key: str) -> str:
    text = str(holder.attrs.get(key, "")).strip()[:200]
    return "" if text == "unknown" else text


def description(array: xr.DataArray) -> str:
    keys = ("long_name", "description", "level_desc")
    return " ".join(filter(None, (attribute(array, key) for key in keys)))


def levels_mb(array: xr.DataArray) -> xr.Variable:
    """NaN if the array states no level, and 0 if its levels are not pressures."""
    axes = [c.variable for n, c in array.coords.items() if role_of(str(n), c.variable) == "level"]
    axes = [axis for axis in axes if axis.dtype.kind in "iuf" and axis.ndim < 2]
    for axis in axes:
        if axis.ndim:
            return _pressures(axis)
    # A coordinate of one value belongs to every variable of its dataset, so it counts for least.
    stated = level_in_words(str(array.name), description(array))
    for key in _LEVEL_ATTRIBUTES:
        if found := re.fullmatch(r"(\d+\.?\d*) *([a-zA-Z]*)", attribute(array, key)):
            stated = float(to_millibars(np.array(float(found[1])), found[2]))
    if attribute(array, "GRIB_typeOfLevel") == "surface":
        stated = 0.0
    single = [level for level in map(_pressures, axes) if level.values > 0]
    return single[0] if single and np.isnan(stated) else xr.Variable((), stated)


def _pressures(axis: xr.Variable) -> xr.Variable:
    units = attribute(axis, "units")
    if unit_of(units) in ("mb", "Pa", "kPa") or not units:
        return xr.Variable(axis.dims, to_millibars(axis.values.astype(float), units))
    return xr.Variable(axis.dims, np.zeros(axis.shape))


def times_and_runs(array: xr.DataArray) -> tuple[xr.Variable, xr.Variable, str]:
    """Valid times and the starts of their forecasts, as seconds, and any doubt about them.

    The seconds are datetime64[s] viewed as integers, which every xarray leaves alone.
    """
    time, run, step = (coordinate(array, role) for role in ("time", "run", "step"))
    stated = time if time is not None else run
    if stated is None:
        unknown = _as_seconds((), np.array("NaT", "M8[s]"))
        return unknown, unknown, ""
    values, doubt = decode_times(stated.values, stated.attrs)
    times = runs = _as_seconds(stated.dims, values)
    if run is not None:
        runs = _as_seconds(run.dims, decode_times(run.values, run.attrs)[0])
    if step is not None and (time is None or not set(step.dims) <= set(time.dims)):
        leads = decode_steps(step.values, attribute(step, "units"))
        sizes = {**times.sizes, **step.sizes}
        lead = spread(xr.Variable(step.dims, leads.view(np.int64)), sizes).view("m8[s]")
        times = _as_seconds(tuple(sizes), spread(times, sizes).view("M8[s]") + lead)
    return times, runs, doubt


def spread(values: xr.Variable, sizes: Mapping[Hashable, int]) -> NDArray[Any]:
    """The values on just these dimensions: repeated along new ones, and the first of any other."""
    single: Any = values.isel({name: 0 for name in values.dims if name not in sizes})
    return np.array(single.set_dims(dict(sizes)).values)


def _as_seconds(dimensions: Any, times: Any) -> xr.Variable:
    return xr.Variable(dimensions, np.asarray(times, "M8[s]").view(np.int64))
