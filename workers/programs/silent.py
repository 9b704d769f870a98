"""RUN:SILENT, the missing part of a 500 mb map."""

from workers.program import Declaration, Field, Job, Program, Result
from workers.programs import _grid_options, _map_options


def run(job: Job) -> Result:
    from workers.programs._silent import answer

    return answer(job)


PROGRAM = Program(
    Declaration(
        name="SILENT",
        summary="Fill the silent areas of 500 mb maps, with standard errors",
        about=(
            "Blankenship, Bryson and Horn (1960, AFCRC-TN-200) filled a 120-degree hole in the "
            "hemispheric chart by hand. This fills any holes from 20N to 70N by kriging "
            "departures from the normal, and leaves known points as they are. Yesterday's map "
            "helps most. GAP= hides part of a complete map and scores the fill against it."
        ),
        options=(
            Field(
                "GAP",
                "blank and score the columns strictly between two longitudes, going east, "
                "such as 30E-150E or 150E-90W",
                "text",
            ),
            Field("PRIOR", "earlier maps; each map uses the latest within five days", "file"),
            Field("CLIM", "an archive of maps from which to learn the climate", "file"),
            Field(
                "METHOD",
                "BEST (default); KRIGING without climatology; LINEAR along each latitude; the "
                "paper's whole WAVES; or one of its three objective attempts",
                "choice",
                choices=(
                    "BEST",
                    "KRIGING",
                    "LINEAR",
                    "WAVES",
                    "HARMONIC",
                    "OPPOSITE",
                    "PERIODOGRAM",
                ),
            ),
            *_map_options.OPTIONS,
        ),
        file=_map_options.FILE,
        example="a GFS map for 11 October 2011, with the paper's GAP=30E-150E by default",
        usage=(
            "RUN:SILENT EXAMPLE",
            "RUN:SILENT EXAMPLE GAP=150E-90W METHOD=WAVES",
            "RUN:SILENT @today.csv PRIOR=@yesterday.nc",
            "RUN:SILENT @hgt.2022.nc TIME=2022-01 GAP=30E-150E CLIM=@archive.nc",
        ),
        outputs=_map_options.OUTPUTS,
        plots=True,
        alarm_keys=(
            "maps.filled_points",
            "maps.largest_sd_m",
            "maps.inconsistent_sectors",
            "score.error_m",
            "score.r",
        ),
    ),
    run,
    preload=("workers.programs._silent", *_grid_options.PRELOAD),
)
