"""RUN:FZL, the freezing level from sea-level pressure and two heights."""

from workers.methods.freezing_level import freezing_level
from workers.methods.thickness import plausible
from workers.program import Declaration, Job, Program, Refusal, Result
from workers.programs import _fzl_inputs as inputs
from workers.reports.fzl import forko_lines


def run(job: Job) -> Result:
    column = job.fields["slp"], job.fields["h700"], job.fields["h500"]
    if not plausible(*column):
        raise Refusal(inputs.impossible_column(*column), "bad_value")
    level = freezing_level(
        *column,
        job.options.get("DATE", job.today),
        precip=job.fields.get("precip", False),
        lat_deg=job.options.get("LAT", 0.0),
    )
    return Result(forko_lines(level), dict(zip(level._fields[:5], level, strict=False)))


PROGRAM = Program(
    Declaration(
        name="FZL",
        summary="Freezing level from sea-level pressure and the 700 and 500 mb heights",
        fields=(inputs.SLP, inputs.H700, inputs.H500, inputs.PRECIP),
        options=(inputs.DATE, inputs.LAT),
        usage=("RUN:FZL 1012/3050/5700/0",),
        alarm_keys=("freezing_level_ft", "freezing_level_mb", "t850_c", "t700_c", "t500_c"),
        quick=True,
    ),
    run,
)
