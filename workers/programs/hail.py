"""RUN:HAIL: the chance of so many hail days."""

from workers.programs._event_declaration import event_program

PROGRAM = event_program(
    "HAIL",
    "hail",
    example="Sakamoto's annual hail days at Ely, Nevada, 1941-1970",
    usage=(
        "RUN:HAIL EXAMPLE AT=5",
        "RUN:HAIL 1/0/3/2/0/1/4/2/1/0",
        "RUN:HAIL @USW00024121.dly PERIOD=ANN",
    ),
)
