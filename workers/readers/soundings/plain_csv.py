"""Any table with a level a row, under the names that people commonly give its columns."""

from workers.readers.soundings.tabular import Columns
from workers.readers.table import Table

NAME = "plain table"

COLUMNS = Columns(
    pressure=("pressure", "pres", "press", "p", "airpressure", "plev", "pressurelevel"),
    height=(
        *("height", "hght", "hgt", "geopotentialheight", "gph", "heightmsl", "heightasl"),
        *("altitude", "alt", "z", "h", "geopotential", "heightagl", "altitudeagl", "zagl"),
    ),
    temperature=(
        *("temperature", "temp", "t", "airtemperature", "tair", "tdry", "tmp"),
        *("tmpc", "tmpf", "tmpk", "tempc", "tempf"),
    ),
    dew_point=(
        *("dewpoint", "dewpointtemperature", "dwpt", "dewpt", "dewp", "dew", "td", "tdew", "dpt"),
        *("dewpointtemp", "dewpttemp", "dwpc", "dwpf", "dwpk"),
    ),
    depression=("dewpointdepression", "depression", "dpd"),
    humidity=("relativehumidity", "rh", "relh", "humidity"),
    latitude=("latitude", "lat"),
)


def recognises(table: Table) -> bool:
    return table.find(*COLUMNS.temperature) is not None
