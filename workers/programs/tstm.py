"""RUN:TSTM: the chance of so many thunderstorm days."""

from workers.programs._event_declaration import event_program

PROGRAM = event_program(
    "TSTM",
    "thunder",
    example="Sakamoto's monthly thunderstorm days at Ely, Nevada, 1941-1970",
    usage=(
        "RUN:TSTM EXAMPLE PERIOD=JUL AT=5",
        "RUN:TSTM 3/7/2/9/4/0/5/12/6/3 PERIOD=JUL",
        "RUN:TSTM @USW00024121.dly YEARS=1951-2010",
    ),
)
