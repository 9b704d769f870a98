"""What POLY and SILENT both declare."""

from workers.program import Field
from workers.programs import _grid_options
from workers.programs._options import DATES, DECIMAL

OPTIONS = (
    *_grid_options.OPTIONS,
    Field(
        "WRITE",
        "what --out puts in a .csv or .cards file; heights on cards are an AROWA deck",
        "choice",
        choices=("HEIGHTS", "COEFFICIENTS"),
    ),
    DATES,
    DECIMAL,
)
FILE = "500 mb maps in NetCDF, GRIB, CSV or cards, or a lat,lon,height table of stations"
OUTPUTS = ("nc", "csv", "cards")
