"""Small station files, written for each test."""

import calendar

import pytest

from tests.support import run


@pytest.fixture
def ask(tmp_path):
    """Run a program on a file with this content."""

    def ask(program, content, options="", **outputs):
        path = tmp_path / "station.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return run(f'RUN:{program} @"{path}" {options}', **outputs)

    return ask


@pytest.fixture
def dly_line():
    """A .dly record. Days past the values are missing, and `failed` lists days that are flagged."""

    def dly_line(year, month, element, values, failed=(), station="USW00000001"):
        values = [*values][: calendar.monthrange(year, month)[1]]
        cells = [f"{v:5} {'I' if d in failed else ' '}0" for d, v in enumerate(values, 1)]
        return (
            f"{station}{year}{month:02}{element}{''.join(cells)}{'-9999   ' * (31 - len(cells))}\n"
        )

    return dly_line
