"""A variable's values in our units, as its blocks are read."""

import numpy as np

from afosd.text import brief
from workers import Refusal
from workers.readers.grids.quantities import Quantity, unit_of
from workers.readers.grids.records import Floats
from workers.readers.grids.selection import Stack
from workers.readers.grids.variable import Variable

_SAMPLE = 100_000
_NO_VALUE = (0, 999, 999.9, 999.99, 8888, 9999, 9999.9, 32767, 32768, 99999, 999999)


class Converter:
    """The unit is settled by the first block that holds any value."""

    def __init__(self, source: str, variable: Variable, quantity: Quantity) -> None:
        self._subject = f"{brief(variable.name)} in {source}"
        self._stated = variable.units
        self._quantity = quantity
        self._level_known = quantity.level_mb is None or quantity.level_mb in variable.levels_mb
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
                    self._subject,
                    self._quantity,
                    self._stated,
                    sample[np.isfinite(sample)],
                    self._level_known,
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
        if not self._level_known:
            level = f"taken as {level}"
        details = ", ".join(filter(None, (level, self._unit, stack.member)))
        return brief(stack.variable.name) + (f" ({details})" if details else "")

    @property
    def _factor(self) -> float:
        return self._quantity.factors.get(self._unit, 1.0)


def without_placeholders(values: Floats) -> Floats:
    """NaN for the likes of 0, -9999 and 1e20, which files use for no value without saying so."""
    size = np.abs(values)
    return np.where(
        (size > 1e8) | np.isin(np.round(size.clip(0, 1e8), 2), _NO_VALUE), np.nan, values
    )


def settle_unit(
    subject: str, quantity: Quantity, stated: str, values: Floats, level_known: bool = False
) -> tuple[str, list[str]]:
    """The unit in which most of the values, all finite, are possible; and a warning if guessed."""
    low, high = quantity.limits
    shares = {
        unit: np.mean((values * factor >= low) & (values * factor <= high))
        for unit, factor in quantity.factors.items()
    }
    fitting = [unit for unit, share in shares.items() if share > 0.5]
    unit = unit_of(stated)
    # Where only the values can show the level, a few that fit are no proof: 600 mb has some.
    if unit in fitting or (level_known and shares.get(unit) and not fitting):
        return unit, []
    if fitting and stated.lower() in ("", "1", "-", "none", "unknown"):
        guess = f"{subject} states no units. By their size the values were read as {fitting[0]}."
        return fitting[0], [guess] * (quantity.factors[fitting[0]] != 1)
    span = f"{subject} runs from {values.min():.6g} to {values.max():.6g} {brief(stated)}".rstrip()
    if np.mean(values < 0) > 0.1 and unit in ("", *quantity.factors):
        raise Refusal(
            f"{span}: these look like anomalies, not the {quantity.label} itself. "
            "Add the mean back, or send the full field."
        )
    fix = f"If they are really in {fitting[0]}, correct the units. " if fitting else ""
    raise Refusal(
        f"{span}, but a {quantity.label} is {low:g} to {high:g} {next(iter(quantity.factors))}. "
        f"{fix}Check the variable and its level, and that these are not anomalies."
    )
