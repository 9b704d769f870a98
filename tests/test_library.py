"""The public Python names are those that the manual lists, and their docstrings' examples run."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import workers

MODULES = [found.name for found in pkgutil.walk_packages(workers.__path__, "workers.")]
WITH_EXAMPLES = [
    name for name in MODULES if ">>> " in Path(importlib.util.find_spec(name).origin).read_text()
]


def test_the_manual_lists_exactly_what_the_public_modules_export():
    page = (Path(__file__).parents[1] / "docs/python-api.md").read_text()
    rows = re.findall(r"^\| `((?:afosd|workers)[\w.]*)` \| (.*) \|$", page, re.M)
    listed = {module: re.findall(r"`(\w+)`", names) for module, names in rows}
    for name in {
        *listed,
        *(name for name in MODULES if re.match(r"workers\.methods\.[a-z]", name)),
    }:
        module = importlib.import_module(name)
        assert listed.get(name, []) == module.__all__, name
        assert all(hasattr(module, public) for public in module.__all__)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_in_a_modules_docstrings_run(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert (failed, attempted > 0) == (0, True)
