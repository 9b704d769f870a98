"""The log: readable on a terminal, and one JSON object a line anywhere else."""

import contextlib
import functools
import json
import logging
import sys
import time
from typing import Any

import structlog

log: structlog.typing.FilteringBoundLogger = structlog.get_logger()


class _Sink:
    """Lines wait here for `flush`, so that a busy daemon makes one write for many."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.debug = self.info = self.warning = self.error = self.lines.append


_sink = _Sink()
_encode = json.JSONEncoder(default=repr, check_circular=False).encode


def configure(level: str) -> None:
    processors: list[structlog.typing.Processor] = [_stamp]
    if sys.stderr.isatty():
        plain = structlog.dev.plain_traceback
        processors.append(structlog.dev.ConsoleRenderer(sort_keys=False, exception_formatter=plain))
    else:
        processors.append(lambda _logger, _level, event: _encode(event))
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, level.upper())),
        logger_factory=lambda: _sink,
        cache_logger_on_first_use=True,
    )


def _stamp(_logger: Any, level: str, event: structlog.typing.EventDict) -> dict[str, Any]:
    return {"timestamp": _iso_time(time.time_ns() // 10**6), "level": level, **event}


@functools.lru_cache(maxsize=1)
def _iso_time(milliseconds: int) -> str:
    seconds, rest = divmod(milliseconds, 1000)
    return f"{time.strftime('%Y-%m-%dT%H:%M:%S', time.gmtime(seconds))}.{rest:03}Z"


def flush() -> None:
    if _sink.lines:
        # A log that can't be written, as on a full disk, must not stop the work.
        with contextlib.suppress(OSError):
            sys.stderr.write("\n".join(_sink.lines) + "\n")
            sys.stderr.flush()
        _sink.lines.clear()
