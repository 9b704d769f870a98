"""The Iowa Environmental Mesonet's CSV soundings. Its level codes are FSL's line types."""

from workers.readers.soundings.tabular import Columns
from workers.readers.table import Table

NAME = "IEM CSV"

COLUMNS = Columns(("pressure",), ("height",), ("tmpc",), ("dwpc",), fsl_level_type=("levelcode",))


def recognises(table: Table) -> bool:
    return None not in (table.find("levelcode"), table.find("tmpc"))
