"""The commands, each with its form and its meaning."""

VERBS = {
    "RUN": ("RUN:NAME input [KEY=value ...]", "run a program on fields, @file or EXAMPLE"),
    "HELP": ("HELP[:NAME]", "this list, or a program's fields and options"),
    "STATUS": ("STATUS", "workers, queue and counts"),
    "LIST": ("LIST[:NAME]", "the latest jobs, with their ids"),
    "SHOW": ("SHOW:id", "a reply again"),
    "CANCEL": ("CANCEL:id", "stop a queued or running job"),
    "WATCH": ("WATCH[:NAME]", "follow the office's replies"),
    "ALARM": ("ALARM[:NAME key<value]", "mark replies that match, or list the alarms"),
    "UNALARM": ("UNALARM:id", "remove an alarm"),
}
