"""The units of station values: those that each archive uses, and conversion between them."""

import re
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workers import Refusal

System = Literal["tenths", "metric", "standard"]


class Unit(NamedTuple):
    """The file's numbers, over `divisor`, are in `name`, which is empty if nobody knows."""

    name: str = ""
    divisor: int = 1
    basis: str = ""
    """How it was recognised, if the format doesn't fix it."""
    must_ask: bool = False
    """True where the numbers can't be used until the user names the unit."""


# Each unit's kind, and the scale and offset that take it to the first of that kind.
_UNITS = {
    "C": ("temperature", 1.0, 0.0),
    "F": ("temperature", 1 / 1.8, -32.0),
    "K": ("temperature", 1.0, -273.15),
    "mm": ("depth", 1.0, 0.0),
    "cm": ("depth", 10.0, 0.0),
    "in": ("depth", 25.4, 0.0),
    "m/s": ("speed", 1.0, 0.0),
    "mph": ("speed", 0.44704, 0.0),
    "kt": ("speed", 1852 / 3600, 0.0),
}
_SPELLINGS = {name.upper(): name for name in _UNITS}

_GHCN: dict[str, dict[System, Unit]] = {
    r"TM(IN|AX)|TAVG|TOBS|M[NX]PN|MDT[NX]|S[NX]\d\d": {
        "tenths": Unit("C", 10),
        "metric": Unit("C"),
        "standard": Unit("F"),
    },
    "PRCP|EVAP|MDPR|MDEV|WES[DF]|THIC": {
        "tenths": Unit("mm", 10),
        "metric": Unit("mm"),
        "standard": Unit("in"),
    },
    "SNOW|SNWD": {"tenths": Unit("mm"), "metric": Unit("mm"), "standard": Unit("in")},
    "AWND|WSF.": {"tenths": Unit("m/s", 10), "metric": Unit("m/s"), "standard": Unit("mph")},
}


def ghcn_unit(element: str, system: System) -> Unit:
    """A GHCN-Daily element's unit, as archived or as Climate Data Online converts it."""
    found = (units[system] for codes, units in _GHCN.items() if re.fullmatch(codes, element))
    return next(found, Unit())


def spelling(name: str) -> str:
    return _SPELLINGS.get(name.upper(), name)


def kind_of(unit: str) -> str:
    """temperature, depth, speed or nothing."""
    return _UNITS[unit][0] if unit in _UNITS else ""


def element_kind(element: str) -> str:
    return kind_of(ghcn_unit(element, "metric").name)


def convert(values: NDArray[np.float64], old: str, new: str) -> NDArray[np.float64]:
    """
    >>> convert(np.array([-40.0, 100.0]), "C", "F").tolist()
    [-40.0, 212.0]
    """
    if old == new:
        return values
    if not kind_of(old) or kind_of(old) != kind_of(new):
        others = [name for name in _UNITS if kind_of(name) == kind_of(old)]
        fix = f"Choose from {', '.join(others)}" if others else "Leave it out"
        raise Refusal(f"UNITS={new.upper()} can't be had from values in {old}. {fix}.")
    (_, scale, offset), (_, new_scale, new_offset) = _UNITS[old], _UNITS[new]
    with np.errstate(over="ignore"):
        return np.round((values + offset) * scale / new_scale - new_offset, 10)
