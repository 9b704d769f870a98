"""RUN:POLY, a 500 mb map described by orthogonal polynomials."""

from workers.program import Declaration, Field, Job, Program, Result
from workers.programs import _grid_options, _map_options


def run(job: Job) -> Result:
    from workers.programs._poly import answer

    return answer(job)


PROGRAM = Program(
    Declaration(
        name="POLY",
        summary="Describe 500 mb maps by orthogonal polynomials, sector by sector",
        about=(
            "Reduces each of 36 overlapping sectors, from 20N to 70N, to a mean and 17 "
            "coefficients, as Blankenship, Bryson and Horn did (1960, AFCRC-TN-200). Gives their "
            "explained variance beside the true one, the zonal and meridional index, and the map "
            "rebuilt from the coefficients. For a map with holes, see SILENT."
        ),
        options=(
            Field(
                "WIDTH",
                "a sector's width in degrees: the paper's 30 (default) or its first trial's 180",
                "choice",
                choices=("30", "180"),
            ),
            *_map_options.OPTIONS,
        ),
        file=_map_options.FILE,
        example="a GFS map for 11 October 2011",
        usage=(
            "RUN:POLY EXAMPLE",
            "RUN:POLY @hgt.2022.nc TIME=2022-01",
            "RUN:POLY @arowa.cards WIDTH=180",
        ),
        outputs=_map_options.OUTPUTS,
        plots=True,
        alarm_keys=(
            "maps.zonal_index",
            "maps.meridional_index",
            "maps.explained",
            "maps.sectors.mean",
            "maps.sectors.explained",
        ),
    ),
    run,
    preload=("workers.programs._poly", *_grid_options.PRELOAD),
)
