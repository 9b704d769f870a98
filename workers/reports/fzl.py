"""The text of FZL's reply to a typed command."""

from workers.methods.freezing_level import FreezingLevel


def forko_lines(level: FreezingLevel) -> list[str]:
    """The two lines that the 1980 program sent to the console, character for character."""
    temperatures = f"{_degrees(level.t850_c)}/{_degrees(level.t700_c)}/{_degrees(level.t500_c)}"
    return [
        f"FZG LEVEL FL = {int(level.freezing_level_ft) // 100 or '':>3}00 FT",
        f"{temperatures} 850/700/500 T",
    ]


def _degrees(t_c: float) -> str:
    return f"{'-' if t_c < 0 else ' '}{int(abs(t_c) + 0.5):02}"
