"""What TSTM and HAIL share: they are one method, on two kinds of day."""

from typing import Literal

from workers.program import Declaration, Field, Job, Program, Result
from workers.programs._options import DATES, DECIMAL
from workers.programs._station_options import COLUMN, STATION, YEARS

_OPTIONS = (
    Field("PERIOD", "months, JAN to DEC, or ANN for the year; all by default", "text", many=True),
    Field("AT", "numbers of days to give the chance of", "integer", low=0, high=366, many=True),
    YEARS,
    STATION,
    COLUMN,
    Field("KEEP", "years to use although they look unobserved or false, or ALL", "text", many=True),
    Field("METHOD", "1972 does as Sakamoto's program did", "choice", choices=("EXACT", "1972")),
    DATES,
    DECIMAL,
)


def event_program(
    name: str, event: Literal["thunder", "hail"], example: str, usage: tuple[str, ...]
) -> Program:
    def run(job: Job) -> Result:
        from workers.programs._events import answer

        return answer(job, name, event)

    days = "thunderstorm days" if event == "thunder" else "hail days"
    declaration = Declaration(
        name=name,
        summary=f"Chances of so many {days} in a month or a year",
        about=(
            f"Fits a Poisson or negative binomial distribution to the {days} of each month and "
            "of the year, as in Sakamoto (1972, NWS WR-74), with 95% limits. Years in a daily "
            "file that look unobserved or false are left out, and named."
        ),
        fields=(Field("count", f"{days} in each year", "integer", low=0, high=366, many=True),),
        options=_OPTIONS,
        file="daily weather types (GHCN-Daily, CDO, GSOD), counts by year, or a card deck",
        example=example,
        usage=usage,
        outputs=("csv",),
        plots=True,
        alarm_keys=("periods.mean", "periods.variance", "periods.chances.more_than"),
    )
    return Program(declaration, run, preload=("workers.programs._events",))
