"""Replies on standard output; errors, warnings and progress on standard error."""

import io
import json
import os
import sys
import time
from typing import Self

from afosd.refusal import Refusal
from afosd.reply import Reply, warning_lines
from afosd.text import WIDTH, brief

_BAR = 20


class Printer:
    def __init__(self, *, as_json: bool) -> None:
        self._as_json = as_json
        self._bar_width = 0
        self._shown = 0
        self.all_ok = True
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._clear_bar()
        self.flush()

    def flush(self) -> None:
        sys.stdout.flush()

    def progress(self, id: str, fraction: float, step: str) -> None:
        done = round(fraction * _BAR)
        bar = f"[{'#' * done}{'.' * (_BAR - done)}] {fraction:4.0%} {step}"
        bar = bar[: (os.get_terminal_size(sys.stderr.fileno()).columns or WIDTH) - 1]
        print(f"\r{bar:<{self._bar_width}}", end="", file=sys.stderr, flush=True)
        self._bar_width = len(bar)

    def show(self, reply: Reply, place: str | None = None) -> None:
        """`place` is where the command stood in a script."""
        self._clear_bar()
        self.all_ok &= reply.ok
        if self._as_json:
            print(json.dumps(reply.to_dict(), allow_nan=False))
            return
        notes = warning_lines(reply.warnings)
        if reply.error is None:
            print(*[""] * bool(self._shown), *reply.text, sep="\n")
            self._shown += 1
        else:
            # On one line, so that a search of the output finds the whole message.
            notes = [f"ERROR: {reply.error['message']}", *notes]
        if notes:
            self.flush()
            heading = [brief(f"{place}: {reply.command}", WIDTH)] if place else []
            print(*heading, *notes, sep="\n", file=sys.stderr)

    def show_event(self, reply: Reply) -> None:
        if self._as_json:
            self.show(reply)
        else:
            when = time.strftime("%H:%M:%SZ", time.gmtime())
            heading = f"{'** ALARM **' if reply.alarm else '--'} {when} {reply.id} {reply.command}"
            print(brief(heading, WIDTH), *reply.text, *warning_lines(reply.warnings), "", sep="\n")
        self.flush()

    def save(self, reply: Reply, *, plot: str | None, out: str | None) -> None:
        for flag, path, content in (("--plot", plot, reply.plot), ("--out", out, reply.out)):
            if path is None or not reply.ok:
                continue
            if content is None:
                raise Refusal(f"{path} was not written: this reply has nothing for {flag}.")
            write_whole(path, content)
            print(f"Wrote {path}", file=sys.stderr)

    def _clear_bar(self) -> None:
        if self._bar_width:
            print(f"\r{' ' * self._bar_width}\r", end="", file=sys.stderr, flush=True)
            self._bar_width = 0


def write_whole(path: str, content: bytes) -> None:
    """Replace a file only once its new content is complete: it may be the command's own input."""
    target = os.path.realpath(path)
    partial = f"{target}.{os.getpid()}.part"
    try:
        with open(partial, "wb") as stream:
            stream.write(content)
        if os.path.exists(target):
            os.chmod(partial, os.stat(target).st_mode)
        os.replace(partial, target)
    except OSError as error:
        if os.path.exists(partial):
            os.remove(partial)
        raise Refusal(f"Can't write {path}: {error.strerror}. Name another file.") from None
