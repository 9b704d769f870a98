"""A table's columns in mb, metres and degrees C. No unit is assumed without saying so."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from workers import Refusal
from workers.readers.table import Table

# Each unit's (factor, offset): converted = (value + offset) * factor.
_PRESSURE = {"mb": (1.0, 0.0), "pa": (0.01, 0.0), "kpa": (10.0, 0.0)}
_HEIGHT = {"m": (1.0, 0.0), "ft": (0.3048, 0.0), "km": (1000.0, 0.0), "dam": (10.0, 0.0)}
_TEMPERATURE = {"c": (1.0, 0.0), "f": (5 / 9, -32.0), "k": (1.0, -273.15)}
_SPOKEN = {"pa": "Pa", "kpa": "kPa", "c": "C", "f": "F", "k": "K"}

_Floats = NDArray[np.float64]
_Scales = dict[str, tuple[float, float]]


@dataclass
class Converter:
    """Takes each unit from the header, else from UNITS=, else from the size of the numbers."""

    table: Table
    given: Sequence[str]
    _used: set[str] = field(default_factory=set)
    _assumed: list[str] = field(default_factory=list)
    _temperature_unit: str = ""

    @property
    def warnings(self) -> list[str]:
        unused = [unit for unit in self.given if _spelling(unit) not in self._used]
        warnings = [f"UNITS={unit} had no effect: no column needs it." for unit in unused]
        if self._assumed:
            warnings.append(
                f"{self.table.name} leaves units unstated: {', '.join(self._assumed)} assumed. If "
                "that is wrong, add UNITS= (such as UNITS=MB,FT,F) or write them in the header."
            )
        return warnings

    def pressure_mb(self, column: int, values: _Floats) -> _Floats:
        usual = _quantile(values, 0.75)
        guess = "pa" if usual > 2000 else "kpa" if _quantile(values, 1.0) <= 110 else "mb"
        return _converted(values, _PRESSURE[self._unit(column, _PRESSURE, guess)])

    def height_m(self, column: int, values: _Floats) -> _Floats:
        scales = _HEIGHT | {"m2/s2": (1 / 9.80665, 0.0)}
        guess = "km" if _quantile(values, 1.0) < 50 else "m"
        return _converted(values, scales[self._unit(column, scales, guess)])

    def temperature_c(self, column: int, values: _Floats) -> _Floats:
        """Ask for the air temperature first: a dew point without a unit follows it."""
        guess = self._temperature_unit or ("k" if _quantile(values, 0.5) > 150 else "c")
        if guess == "c" and ((values > 55) & (values < 135)).sum() > 1:
            guess = ""
        unit = self._unit(column, _TEMPERATURE, guess)
        self._temperature_unit = self._temperature_unit or unit
        return _converted(values, _TEMPERATURE[unit])

    def depression_c(self, column: int, values: _Floats) -> _Floats:
        unit = self._unit(column, _TEMPERATURE, self._temperature_unit)
        return values * _TEMPERATURE[unit][0]

    def humidity_percent(self, column: int, values: _Floats) -> _Floats:
        if self.table.unit(column) == "%":
            return values
        fraction = _quantile(values, 1.0) <= 1.1
        self._assumed.append(f"{self.table.label(column)} in {'fractions' if fraction else '%'}")
        return values * (100 if fraction else 1)

    def _unit(self, column: int, scales: _Scales, guess: str) -> str:
        label = self.table.label(column)
        stated = self._stated(column)
        given = {_spelling(unit) for unit in self.given} & scales.keys()
        if len(given) > 1:
            raise Refusal(f"UNITS= gives {len(given)} units for {label}. Give one.")
        if stated in scales and given - {stated}:
            raise Refusal(
                f"{self.table.name} says that {label} is in {_SPOKEN.get(stated, stated)}, but "
                f"UNITS= says {given.pop().upper()}. Drop that from UNITS=, or mend the header."
            )
        self._used |= given
        if stated in scales or given:
            return stated if stated in scales else given.pop()
        if stated or not guess:
            choices = " or ".join(unit.upper() for unit in scales if unit.isalpha())
            cause = "is in a unit that RAOB doesn't know" if stated else "is too warm to be in C"
            raise Refusal(f"{self.table.name}: {label} {cause}. Add UNITS={choices}.")
        self._assumed.append(f"{label} in {_SPOKEN.get(guess, guess)}")
        return guess

    def _stated(self, column: int) -> str:
        """The header's unit, including the last letter of names like tmpc and dwpf."""
        name = self.table.header[column].strip().lower()
        if name[:-1] in ("tmp", "dwp", "temp") and name[-1] in _TEMPERATURE:
            return name[-1]
        return self.table.unit(column).removesuffix("agl")


def _spelling(unit: str) -> str:
    return "mb" if unit == "HPA" else unit.lower()


def _converted(values: _Floats, scale: tuple[float, float]) -> _Floats:
    """Rounded, so that 273.15 K and 32 F are exactly 0 C and 70000 Pa is exactly 700 mb."""
    return np.round((np.clip(values, -1e9, 1e9) + scale[1]) * scale[0], 6)


def _quantile(values: _Floats, share: float) -> float:
    present = values[np.isfinite(values)]
    return float(np.quantile(present, share, method="lower")) if present.size else np.nan
