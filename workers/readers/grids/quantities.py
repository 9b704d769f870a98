"""Which variable holds a quantity, and how its units are spelt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from afosd.text import brief, suggest
from workers import Refusal
from workers.readers.grids.records import Floats

_GRAVITY = 9.80665
_LENGTHS = {"m": 1.0, "m2/s2": 1 / _GRAVITY, "dam": 10.0, "km": 1000.0, "ft": 0.3048}
_PRESSURES = {"mb": 1.0, "Pa": 0.01, "kPa": 10.0}
_SPELLINGS = {
    "m": r"(geopotential)?(m|met(er|re)s?)|gpm",
    "m2/s2": r"m2s2|jkg1?|met(er|re)s?2seconds?2",
    "dam": r"(gp)?da?m|de[ck]amet(er|re)s?",
    "km": r"km|kilomet(er|re)s?",
    "ft": r"ft|feet|foot",
    "mb": r"mb|mbars?|millibars?|hpa|hectopascals?",
    "Pa": r"pa|pascals?|nm2",
    "kPa": r"kpa",
}
_DERIVED = re.compile(
    r"anom|error|spread|deviation|variance|tendency|thickness|(^|[_ ])(sd|std|stdev)($|[_ ])"
)


class Described(Protocol):
    """What is needed of a variable to recognise it."""

    @property
    def name(self) -> str: ...
    @property
    def standard_name(self) -> str: ...
    @property
    def description(self) -> str: ...
    @property
    def levels_mb(self) -> Floats: ...


V = TypeVar("V", bound=Described)


@dataclass(frozen=True)
class Quantity:
    label: str
    level_mb: float | None
    standard_names: tuple[str, ...]
    names: tuple[str, ...]
    """Patterns of the usual names, the preferred first."""
    words: str
    """A pattern found in the usual descriptions."""
    factors: dict[str, float]
    """From each unit to ours, which is the first."""
    limits: tuple[float, float]


def _height(level_mb: int, limits_m: tuple[float, float]) -> Quantity:
    stems = ("gh", "hgt", "zg", "z", "h", "gph", "ght", "heights?", "geopotential(height)?", "phi")
    level = r"(\d{2,6}(mb|hpa)?)?"
    return Quantity(
        f"{level_mb} mb height",
        level_mb,
        ("geopotential_height", "geopotential"),
        tuple(f"{level}{stem}(prs|isobaric)?{level}m?" for stem in stems),
        r"geopotential|(mb|hpa) height",
        _LENGTHS,
        limits_m,
    )


HEIGHT_500 = _height(500, (4300.0, 6300.0))
HEIGHT_700 = _height(700, (1800.0, 3600.0))
SEA_LEVEL_PRESSURE = Quantity(
    "sea-level pressure",
    None,
    ("air_pressure_at_mean_sea_level", "air_pressure_at_sea_level"),
    ("prmsl(msl|meansealevel)?", "msl", "m?slp(mb)?", "psl|pmsl", "mslet(msl)?", "mslma"),
    r"sea.?level.pressure|pressure.*(msl|sea.?level)",
    _PRESSURES,
    (850.0, 1100.0),
)
TERRAIN = Quantity(
    "terrain height",
    None,
    ("surface_altitude", "surface_geopotential"),
    ("orog(raphy)?", "(hgt|z|geopotentialheight)(sfc|surface)", "terrain|topo|hsurf|phis|zs"),
    r"orography|terrain (height|elevation)|surface (geopotential|altitude|elevation)",
    _LENGTHS,
    (-500.0, 8900.0),
)


def unit_of(text: str) -> str:
    """Our spelling of a unit, or nothing.

    >>> unit_of("m**2 s**-2"), unit_of("gpm"), unit_of("millibars"), unit_of("K")
    ('m2/s2', 'm', 'mb', '')
    """
    letters = _letters(text.replace("\u00b2", "2"))
    return next((unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, letters)), "")


def to_millibars(levels: Floats, units: str) -> Floats:
    """Pressure levels. Without a unit, any over 1100 shows that all are in pascals."""
    factor = _PRESSURES.get(unit_of(units), 0.01 if (levels > 1100).any() else 1.0)
    return np.round(levels * factor, 2)


def level_in_words(*texts: str) -> float:
    """The level in a name or description; NaN if there is none.

    >>> level_in_words("z500"), level_in_words("z", "Height at 70000 Pa"), level_in_words("era5")
    (500.0, 700.0, nan)
    """
    for text in texts:
        found = re.search(r"(?<![\d.])(\d{2,6})[ _-]?(mb|hpa|millibar|pa\b)", text.lower())
        found = found or re.fullmatch(r"[a-z_]+?(\d\d[05]|1000|\d\d[05]00)(_\w+)?", text.lower())
        if found:
            return float(to_millibars(np.array([float(found[1])]), found[2] or "")[0])
    return np.nan


def candidates(variables: Sequence[V], quantity: Quantity) -> list[V]:
    """The variables that hold the quantity, at its level, the likeliest first."""
    fitting = [v for v in variables if _rank(v, quantity) and _has_level(v, quantity)]
    return sorted(fitting, key=lambda v: _rank(v, quantity), reverse=True)


def find(
    source: str, variables: Sequence[V], quantity: Quantity, name: str | None = None
) -> tuple[V, list[str]]:
    """The variable that holds the quantity, or the one named, and a warning if others fit."""
    if name is not None:
        pool = [v for v in variables if v.name == name]
        pool = pool or [v for v in variables if v.name.lower() == name.lower()]
        if not pool:
            known = [brief(v.name) for v in variables[:30]]
            raise Refusal(f"{source} has no variable '{brief(name)}'. {suggest(name, known)}")
        found = [v for v in pool if _has_level(v, quantity)]
    else:
        pool = [v for v in variables if _rank(v, quantity)]
        found = candidates(variables, quantity)
    if not found:
        raise _absent(source, variables, pool, quantity)
    others = ", ".join(dict.fromkeys(brief(v.name) for v in found[1:6]))
    if len(found) > 1 and _rank(found[0], quantity) == _rank(found[1], quantity):
        raise Refusal(
            f"{source} has more than one {quantity.label}: {brief(found[0].name)}, {others}. "
            "Choose with VARIABLE=."
        )
    also = f"{source} also has a {quantity.label} in {others}; VARIABLE= chooses."
    return found[0], [also] if others else []


def find_column(
    source: str, variables: Sequence[V], names: Sequence[str]
) -> tuple[list[tuple[V, Quantity]], list[str]]:
    """The sea-level pressure and the 700 and 500 mb heights, and any warnings.

    `names` may give the first, then the heights: one variable for both levels, or one for each.
    """
    if len(names) > 3:
        raise Refusal(
            "VARIABLE names more than three variables. Give the sea-level pressure, then the "
            "700 mb height, then the 500 mb height."
        )
    chosen = [*names, *names[1:2], None, None, None]
    quantities = (SEA_LEVEL_PRESSURE, HEIGHT_700, HEIGHT_500)
    found = [find(source, variables, *pair) for pair in zip(quantities, chosen, strict=False)]
    lower, upper = found[1][0], found[2][0]
    if lower is upper and np.isnan(lower.levels_mb).all():
        raise Refusal(
            f"{source} has one height, {brief(lower.name)}, and no pressure levels. "
            "Send a file with both the 700 and the 500 mb height."
        )
    pairs = [
        (variable, quantity) for (variable, _), quantity in zip(found, quantities, strict=True)
    ]
    return pairs, [warning for _, warnings in found for warning in warnings]


def is_derived(variable: Described) -> bool:
    """Whether it is an anomaly, an error or the like, and so not the quantity itself."""
    words = f"{variable.name} {variable.standard_name} {variable.description}"
    return bool(_DERIVED.search(words.lower()))


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())


def _rank(variable: Described, quantity: Quantity) -> tuple[int, ...]:
    """Greater for a likelier variable; empty for one that is something else."""
    name = _letters(variable.name)
    usual = [at for at, form in enumerate(quantity.names) if re.fullmatch(form, name)]
    standard = variable.standard_name in quantity.standard_names
    described = re.search(quantity.words, variable.description.lower())
    if is_derived(variable) or not (usual or standard or described):
        return ()
    stated = quantity.level_mb is None or quantity.level_mb in variable.levels_mb
    return stated, standard or bool(usual), -min(usual, default=len(quantity.names))


def _has_level(variable: Described, quantity: Quantity) -> bool:
    if quantity.level_mb is None or quantity.level_mb in variable.levels_mb:
        return True
    return bool(np.isnan(variable.levels_mb).all()) and not _rank(variable, TERRAIN)


def _absent(
    source: str, variables: Sequence[Described], pool: Sequence[Described], quantity: Quantity
) -> Refusal:
    levels = sorted({p for v in pool for p in np.unique(v.levels_mb) if p > 0}, reverse=True)
    if pool and quantity.level_mb:
        listed = brief(", ".join(f"{level:g}" for level in levels), 120)
        has = f"are at {listed} mb" if levels else "are not on pressure levels"
        return Refusal(
            f"{source} has no {quantity.level_mb:g} mb level: its heights {has}. "
            f"Send a file that includes {quantity.level_mb:g} mb."
        )
    for variable in variables:
        if "anom" in f"{variable.name}{variable.standard_name}{variable.description}".lower():
            return Refusal(
                f"{source} has no {quantity.label}: {brief(variable.name)} holds anomalies. "
                "Add the mean back, or send the full field."
            )
    names = brief(", ".join(dict.fromkeys(v.name for v in variables)), 160)
    return Refusal(
        f"{source} has no {quantity.label} among its variables ({names}). "
        "Send a file that has it, or name it with VARIABLE=."
    )
