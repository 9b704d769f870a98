"""The University of Wyoming's CSV. It names no station, and its time is that of the launch."""

from workers.readers.soundings.tabular import Columns
from workers.readers.table import Table

NAME = "Wyoming CSV"

COLUMNS = Columns(
    ("pressure",),
    ("geopotential height",),
    ("temperature",),
    ("dew point temperature",),
    humidity=("relative humidity",),
    latitude=("latitude",),
)


def recognises(table: Table) -> bool:
    return None not in (table.find("geopotential height"), table.find("ice point temperature"))
