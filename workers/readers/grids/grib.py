"""GRIB 1 and 2, decoded in memory a message at a time."""

import atexit
import collections
import contextlib
import datetime
import functools
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import cfgrib
import eccodes
import numpy as np

from afosd.text import brief
from workers import Refusal
from workers.readers.attachment import Attachment
from workers.readers.grids.grib_messages import Parts, split_messages
from workers.readers.grids.records import Floats, Indices
from workers.readers.grids.variable import Mesh, Variable, check_size, damaged

_PRESSURE_LEVELS = {"isobaricInhPa": 1.0, "isobaricInPa": 0.01}
_REGULAR = ("regular_ll", "regular_gg")
_DATE_PARTS = ("year", "month", "day", "hour", "minute")
_MISSING = 1e30


class _Kind(NamedTuple):
    """What the messages of one variable have in common."""

    name: str
    description: str
    units: str
    level_type: str
    statistic: str
    grid: str


class _Map(NamedTuple):
    time: np.datetime64
    run: np.datetime64
    level_mb: float
    member: float
    parts: Parts


def read_grib(file: Attachment) -> list[Variable]:
    _silence()
    kinds: dict[_Kind, list[_Map]] = collections.defaultdict(list)
    for parts in split_messages(file):
        with _opened(file.name, parts) as message:
            kinds[_kind(message)].append(_map(message, parts))
    seen: collections.Counter[str] = collections.Counter()
    variables = []
    for kind, maps in kinds.items():
        seen[kind.name] += 1
        name = kind.name + (f"_{seen[kind.name]}" if seen[kind.name] > 1 else "")
        variables.append(_variable(file.name, name, kind, sorted(maps, key=lambda m: m.time)))
    return variables


@functools.cache
def _silence() -> None:
    """Send ecCodes' own log, which repeats its exceptions, nowhere."""
    sink = open(os.devnull, "w")  # noqa: SIM115
    atexit.register(sink.close)
    eccodes.codes_context_set_logging(sink)


@contextlib.contextmanager
def _opened(source: str, parts: Parts) -> Iterator[Any]:
    try:
        yield cfgrib.Message(eccodes.codes_new_from_message(b"".join(parts)), errors="raise")
    except Refusal:
        raise
    except (eccodes.CodesInternalError, KeyError, ValueError, TypeError, OverflowError) as error:
        raise damaged(source, f"ecCodes can't decode a message: {brief(str(error), 60)}") from None


def _kind(message: Any) -> _Kind:
    name, level_type = str(message["shortName"]), str(message["typeOfLevel"])
    description = str(message["name"])
    if level_type in _PRESSURE_LEVELS:
        level_type = "pressure"
    elif name in ("z", "gh", "h", "pres"):
        name = "msl" if (name, level_type) == ("pres", "meanSea") else f"{name}_{level_type}"
    if message.get("dataType") == "es" or message.get("derivedForecast") in (2, 3, 4):
        name, description = f"{name}_spread", f"{description} spread"
    grid = message.get("md5GridSection", "")
    statistic = f"{message.get('stepType')} {message.get('derivedForecast')}"
    return _Kind(name, description, str(message["units"]), level_type, statistic, grid)


def _map(message: Any, parts: Parts) -> _Map:
    factor = _PRESSURE_LEVELS.get(message["typeOfLevel"], 0.0)
    level_mb = float(message["level"]) * factor if factor else 0.0
    return _Map(*_time_and_run(message), level_mb, float(message.get("number", np.nan)), parts)


def _time_and_run(message: Any) -> tuple[np.datetime64, np.datetime64]:
    try:
        # Asked for an impossible date whole, ecCodes would complain on stderr.
        run = datetime.datetime(*(message[key] for key in _DATE_PARTS))
        valid = f"{message['validityDate']:08}T{message['validityTime']:04}"
        return np.datetime64(datetime.datetime.fromisoformat(valid), "s"), np.datetime64(run, "s")
    except ValueError:
        return np.datetime64("NaT", "s"), np.datetime64("NaT", "s")


def _variable(source: str, name: str, kind: _Kind, maps: list[_Map]) -> Variable:
    def read(chosen: Indices) -> Floats:
        return np.stack([_values(source, maps[at].parts) for at in chosen])

    return Variable(
        name=name,
        standard_name="" if kind.name == "unknown" else kind.name,
        description=kind.description,
        units=kind.units,
        levels_mb=np.array([m.level_mb for m in maps]),
        times=np.array([m.time for m in maps]),
        runs=np.array([m.run for m in maps]),
        members=np.array([m.member for m in maps]),
        mesh=functools.partial(_mesh, source, maps[0].parts),
        read=read,
    )


def _mesh(source: str, parts: Parts) -> Mesh:
    with _opened(source, parts) as message:
        grid_type = message["gridType"]
        if grid_type.endswith("sh"):
            raise Refusal(
                f"{source} is spectral (spherical harmonics), not gridded. Ask its provider for a "
                "latitude-longitude grid, or convert it, as with: cdo sp2gp in out."
            )
        _check_size(source, message)
        if _is_reduced(message):
            lengths = np.asarray(message["pl"])
            rows = _array(message, "latitudes")[np.cumsum(lengths) - 1]
            return Mesh(rows, np.linspace(0.0, 360.0, lengths.max(), endpoint=False))
        if message.get("Ni", 0) * message.get("Nj", 0) != message["numberOfPoints"]:
            raise Refusal(
                f"{source} is on a grid without rows and columns ({brief(grid_type)}). "
                "Regrid it first, as with: cdo remapnn,r360x181 in out."
            )
        lat, lon = (_in_rows(message, _array(message, key)) for key in ("latitudes", "longitudes"))
        return Mesh(lat[:, 0].copy(), lon[0].copy()) if grid_type in _REGULAR else Mesh(lat, lon)


def _values(source: str, parts: Parts) -> Floats:
    with _opened(source, parts) as message:
        _check_size(source, message)
        message["missingValue"] = _MISSING
        values = _array(message, "values")
        values[values == _MISSING] = np.nan
        if _is_reduced(message):
            return _widened(values, np.asarray(message["pl"]))
        rows = _in_rows(message, values)
        if message.get("alternativeRowScanning"):
            rows[1::2] = rows[1::2, ::-1].copy()
        return rows


def _check_size(source: str, message: Any) -> None:
    check_size(source, max(message["numberOfPoints"], message["numberOfValues"]))
    if _is_reduced(message):
        check_size(source, int(np.max(message["pl"])) * len(message["pl"]))


def _array(message: Any, key: str) -> Floats:
    return np.asarray(eccodes.codes_get_double_array(message.codes_id, key))


def _in_rows(message: Any, values: Floats) -> Floats:
    if message.get("jPointsAreConsecutive"):
        return values.reshape(message["Ni"], message["Nj"]).T
    return values.reshape(message["Nj"], message["Ni"])


def _is_reduced(message: Any) -> bool:
    """Whether it is a global Gaussian grid whose rows shorten towards the poles."""
    return bool(
        message["gridType"] == "reduced_gg" and np.sum(message["pl"]) == message["numberOfPoints"]
    )


def _widened(values: Floats, lengths: Indices) -> Floats:
    """Each row of a reduced grid, interpolated to the longitudes of the longest."""
    places = np.arange(lengths.max()) * lengths[:, None] / lengths.max()
    starts = (np.cumsum(lengths) - lengths)[:, None]
    west, east = (
        values[starts + edge(places).astype(int) % lengths[:, None]] for edge in (np.floor, np.ceil)
    )
    return np.asarray(west + places % 1 * (east - west))
