"""Alarm rules: parsed, stored, and matched against a reply's numbers. Never evaluated as code."""

import bisect
import math
import operator
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from afosd.daemon.journal import Journal
from afosd.declaration import Declaration
from afosd.keys import OWNER, User
from afosd.refusal import Refusal
from afosd.text import brief, suggest

MOST_RULES = 200

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
_RULE = re.compile(
    r"\s*(?:data\.)?([a-z][\w.]*)\s*(<=|>=|!=|==|<|>|=)\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*",
    re.IGNORECASE | re.ASCII,
)


class Rule(NamedTuple):
    id: int
    user: str
    program: str
    key: str
    comparison: str
    value: float

    @property
    def condition(self) -> str:
        return f"{self.key}{self.comparison}{self.value:.12g}"


def matching(rules: list[Rule], data: Any) -> Iterator[Rule]:
    """The rules that some number at their key passes. Each key is gathered and sorted once."""
    numbers = {key: _numbers(data, key) for key in {rule.key for rule in rules}}
    for rule in rules:
        found = numbers[rule.key]
        nearest = bisect.bisect_left(found, rule.value)
        telling = found[:1] + found[nearest : nearest + 1] + found[-1:]
        if any(_COMPARISONS[rule.comparison](number, rule.value) for number in telling):
            yield rule


def _numbers(data: Any, key: str) -> list[float]:
    """In rising order. Lists along the way are looked through."""
    found = [data]
    for step in key.split("."):
        found = _flat([item.get(step) for item in found if isinstance(item, dict)])
    return sorted({item for item in found if type(item) in (int, float, bool)})


def _flat(items: list[Any]) -> list[Any]:
    while any(isinstance(item, list) for item in items):
        items = [leaf for item in items for leaf in (item if isinstance(item, list) else [item])]
    return items


def parse_rule(line: str, start: int, declaration: Declaration) -> tuple[str, str, float]:
    """The key, comparison and value in `line[start:]`."""
    keys = {key.lower(): key for key in declaration.alarm_keys}
    found = _RULE.fullmatch(line, start)
    if not found or not math.isfinite(float(found[3])):
        example = f"ALARM:{declaration.name} {next(iter(keys), 'key')}<5000"
        raise Refusal(
            f"An alarm is one key, one of {' '.join(_COMPARISONS)}, and one number, as in "
            f"{example}. In a shell, put the command in quotes.",
            "bad_command",
            (start, len(line)),
        )
    if found[1].lower() not in keys:
        raise Refusal(
            f"{declaration.name} gives no number named {brief(found[1])}. "
            + suggest(found[1], declaration.alarm_keys),
            "bad_value",
            found.span(1),
        )
    return keys[found[1].lower()], found[2].replace("==", "="), float(found[3])


class Alarms:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self.reload()

    def reload(self) -> None:
        rows, self._highest_id = self._journal.alarms()
        self.rules = [Rule(*row) for row in rows]

    def add(self, user: User, program: str, key: str, comparison: str, value: float) -> Rule:
        """Setting a rule that the user already has gives that one back."""
        rule = Rule(self._highest_id + 1, user.name, program, key, comparison, value)
        if twin := next((old for old in self.rules if old[1:] == rule[1:]), None):
            return twin
        if len(self.rules) >= MOST_RULES:
            raise Refusal(f"There are already {MOST_RULES} alarms. UNALARM one.", "too_large")
        self._highest_id = rule.id
        self.rules.append(rule)
        self._journal.add_alarm(rule)
        return rule

    def remove(self, user: User, id: str) -> Rule:
        rule = next((rule for rule in self.rules if str(rule.id) == id), None)
        if rule is None:
            raise Refusal(f"There is no alarm {brief(id)}. ALARM lists them.", "unknown_id")
        if user.role != OWNER and user.name != rule.user:
            raise Refusal(f"Alarm {id} is {rule.user}'s. Only they can remove it.", "denied")
        self.rules.remove(rule)
        self._journal.remove_alarm(rule.id)
        return rule
