"""The reply: as the daemon and workers build it, and as a client holds it."""

from dataclasses import dataclass
from typing import Any

from afosd.protocol import VERSION, Message
from afosd.refusal import Refusal
from afosd.text import clean, wrap

FIELDS = ("id", "command", "program", "ok", "error", "alert", "alarm", "text", "warnings", "data")
_ON_THE_WIRE = (*FIELDS, "span", "plot", "out")


@dataclass(frozen=True, kw_only=True)
class Reply:
    """The answer to one command. docs/protocol.md describes each field."""

    id: str
    command: str
    program: str | None
    ok: bool
    error: dict[str, str] | None
    alert: bool
    alarm: bool
    text: list[str]
    warnings: list[str]
    data: dict[str, Any]
    span: list[int] | None = None
    plot: bytes | None = None
    out: bytes | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `afos --json` prints."""
        return {name: getattr(self, name) for name in FIELDS}


def from_wire(message: Message) -> Reply:
    # A frozen dataclass's own __init__ would be a fifth of a busy client's work.
    reply = object.__new__(Reply)
    vars(reply).update(zip(_ON_THE_WIRE, map(message.get, _ON_THE_WIRE), strict=True))
    return reply


def answer(
    id: str | None,
    command: str,
    program: str | None,
    *,
    alert: bool = False,
    text: list[str],
    data: dict[str, Any],
) -> Message:
    return {
        "v": VERSION,
        "type": "reply",
        "id": id,
        "command": clean(command),
        "program": program,
        "ok": True,
        "error": None,
        "alert": alert,
        "alarm": False,
        "text": text,
        "warnings": [],
        "data": data,
    }


def refused(
    id: str | None, command: str, program: str | None, refusal: Refusal, *, alert: bool = False
) -> Message:
    text = wrap(refusal.message, "ERROR: ")
    return answer(id, command, program, alert=alert, text=text, data={}) | {
        "ok": False,
        "error": {"code": refusal.code, "message": clean(refusal.message)},
        "span": refusal.span,
    }


def warning_lines(warnings: list[str]) -> list[str]:
    return [line for warning in warnings for line in wrap(warning, "WARNING: ")]
