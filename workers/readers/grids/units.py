"""A variable's values in our units, as its blocks are read."""

import numpy as np

from afosd.text import brief
from workers.readers.grids.quantities import Quantity, settle_unit, without_placeholders
from workers.readers.grids.records import Floats
from workers.readers.grids.selection import Stack
from workers.readers.grids.variable import Variable

_SAMPLE = 100_000


class Converter:
    """The unit is settled by the first block that holds any value."""

    def __init__(self, source: str, variable: Variable, quantity: Quantity) -> None:
        self._subject = f"{brief(variable.name)} in {source}"
        self._stated = variable.units
        self._quantity = quantity
        self._unit = ""
        self.warnings: list[str] = []
        self.out_of_range = ""
        """The first value that `in_range` masked, as the file has it."""

    def convert(self, values: Floats) -> Floats:
        if not self._unit:
            known = values[np.isfinite(values)]
            sample = without_placeholders(known[:: 1 + known.size // _SAMPLE])
            if np.isfinite(sample).any():
                self._unit, self.warnings = settle_unit(
                    self._subject, self._quantity, self._stated, sample[np.isfinite(sample)]
                )
        with np.errstate(over="ignore"):
            return values * self._factor

    def in_range(self, converted: Floats) -> Floats:
        low, high = self._quantity.limits
        wrong = (converted < low) | (converted > high)
        if not self.out_of_range and wrong.any():
            self.out_of_range = f"{converted[wrong][0] / self._factor:.6g}"
        return np.where(wrong, np.nan, converted)

    def describe(self, stack: Stack) -> str:
        """Such as `z (500 mb, m2/s2, member 0)`."""
        level_mb = self._quantity.level_mb
        level = f"{level_mb:g} mb" if level_mb else ""
        if level_mb and level_mb not in stack.variable.levels_mb:
            level = f"taken as {level}"
        details = ", ".join(filter(None, (level, self._unit, stack.member)))
        return brief(stack.variable.name) + (f" ({details})" if details else "")

    @property
    def _factor(self) -> float:
        return self._quantity.factors.get(self._unit, 1.0)
