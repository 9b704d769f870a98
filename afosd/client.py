"""`Client`: run afos commands from Python."""

import math
import os
import re
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Self

from afosd.home import Home
from afosd.link import Link
from afosd.protocol import Message
from afosd.refusal import Refusal
from afosd.reply import Reply, from_wire

if TYPE_CHECKING:
    from afosd.embedded import EmbeddedDaemon
    from afosd.keys import Key

_WINDOW, _WINDOW_BYTES = 1024, 64 * 2**20
_FIRST_CONTACT_S = 5.0
_SILENCE_S = 60.0
_ASK_AFTER_S = 5.0
_WAITS_ITS_TURN = re.compile(r"\s*(ALARM|UNALARM|LIST)", re.IGNORECASE)


class Unavailable(ConnectionError):
    """No daemon, or no answer in time. Work that was accepted goes on: see `Client.result`."""


def chosen_address(address: str | None) -> str | None:
    """The address that the user gave, by argument or in the environment."""
    return address or os.environ.get("AFOS_ADDRESS") or None


def chosen_key(path: str | os.PathLike[str] | None) -> "Key | None":
    if not (path := path or os.environ.get("AFOS_KEY")):
        return None
    from afosd.keys import load_key

    return load_key(path)


class Client:
    """A connection to afosd, for one thread at a time.

    With no `address` (nor `AFOS_ADDRESS`) it uses the daemon of `AFOS_HOME`, or else starts a
    private one until it is closed. `key` is the path of a file from `afosd keygen`. `timeout` is
    the seconds to wait for any one reply; by default it waits while the daemon shows signs of
    life. `progress` is called with a job's id, fraction done and present step.

    A refused or failed command is a `Reply` with `ok` false. A refused key raises `Refusal`.
    """

    def __init__(
        self,
        address: str | None = None,
        key: str | os.PathLike[str] | None = None,
        *,
        timeout: float | None = None,
        progress: Callable[[str, float, str], None] | None = None,
    ) -> None:
        self._timeout_s, self._progress = timeout, progress
        self._key = chosen_key(key)
        self._embedded: EmbeddedDaemon | None = None
        address = chosen_address(address)
        self._first_contact_s = _FIRST_CONTACT_S if address else _SILENCE_S
        if address is None and (home := Home()).is_served():
            address = home.address
        elif address is None:
            from afosd import embedded

            self._embedded = embedded.EmbeddedDaemon()
            address = self._embedded.address
        self._link = Link(address, self._key)
        self._answers: dict[str, Message] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._link.close()
        if self._embedded is not None:
            self._embedded.stop()

    def run(self, line: str, *, plot: str | None = None, out: str | None = None) -> Reply:
        """Run a command. `plot` and `out` name formats; the reply's fields then hold the bytes."""
        return from_wire(self._wait(self._send(line, plot=plot, out=out)))

    def run_many(self, lines: Iterable[str | None]) -> Iterator[Reply]:
        """Run commands pipelined, and give the replies in the same order.

        ALARM, UNALARM and LIST wait for the commands before them, which they would else overtake.
        A source that has no line ready may yield None, to let finished replies through meanwhile.
        """
        sent: deque[str] = deque()
        link, answers = self._link, self._answers
        hold = isinstance(lines, Sequence)  # Any other source may be slow to give its next line.
        try:
            for line in lines:
                if line is None:
                    self._sort(link.receive(0))
                else:
                    while sent and _WAITS_ITS_TURN.match(line):
                        yield from_wire(self._wait(sent.popleft()))
                    sent.append(self._send(line, hold=hold))
                while sent and (
                    sent[0] in answers or len(sent) >= _WINDOW or link.open_bytes > _WINDOW_BYTES
                ):
                    yield from_wire(self._wait(sent.popleft()))
            while sent:
                yield from_wire(self._wait(sent.popleft()))
        finally:
            for id in sent:
                link.forget(id)
                answers.pop(id, None)

    def submit(self, line: str, *, plot: str | None = None, out: str | None = None) -> str:
        """Hand a command over, and give its id once it is safe in the daemon's journal."""
        id = self._link.command(line, detach=True, plot=plot, out=out)
        _raise_if_refused(self._wait(id))
        return id

    def result(self, id: str) -> Reply:
        """Wait for the reply to a command that any client sent, before or after a restart."""
        return from_wire(self._wait(self._link.request("result", id)))

    def watch(self, program: str | None = None) -> Iterator[Reply]:
        """The office's replies from this call on, with none missed over a restart."""
        link = Link(self._link.address, self._key)
        try:
            link.command(f"WATCH:{program}" if program else "WATCH", stream=True)
            first = next(self._listen(link, "WATCH"))
            _raise_if_refused(first[0])
        except BaseException:
            link.close()
            raise
        return _events(link, first, self._timeout_s or math.inf)

    def _send(self, line: str, *, hold: bool = False, **formats: str | None) -> str:
        if self._progress is not None:
            return self._link.command(line, hold=hold, notify=True, **formats)
        return self._link.command(line, hold=hold, **formats)

    def _wait(self, id: str) -> Message:
        if id not in self._answers:
            try:
                for messages in self._listen(self._link, id):
                    self._sort(messages)
                    if id in self._answers:
                        break
            finally:
                self._link.forget(id)
        return self._answers.pop(id)

    def _sort(self, messages: list[Message]) -> None:
        for message in messages:
            kind, id = message["type"], message["id"]
            if kind == "reply" or (kind == "accepted" and not self._link.is_open(id)):
                self._answers[id] = message
            elif kind == "progress" and self._progress is not None:
                self._progress(id, message["fraction"], message["step"])

    def _listen(self, link: Link, about: str) -> Iterator[list[Message]]:
        """Messages as they come, until patience runs out."""
        began = heard = asked = time.monotonic()
        while True:
            if messages := link.receive(0.2):
                yield messages
                heard = asked = time.monotonic()
            now = time.monotonic()
            if cause := self._why_give_up(link, about, now - began, now - heard):
                raise Unavailable(cause)
            if now - asked > _ASK_AFTER_S:
                link.request("status", "are-you-there")
                asked = now

    def _why_give_up(self, link: Link, about: str, waited_s: float, silent_s: float) -> str | None:
        if self._embedded is not None and (failure := self._embedded.failure()):
            return f"The private daemon stopped. {failure}"
        # A large file may take a while to cross a slow link, in which time nothing else can.
        patience_s = _SILENCE_S + link.open_bytes / 1e6
        if not link.ever_connected:
            patience_s = self._first_contact_s
        if silent_s < patience_s if self._timeout_s is None else waited_s < self._timeout_s:
            return None
        if not link.ever_connected and self._embedded is None:
            return f"No daemon answers at {link.address}. Start afosd there, or check the address."
        if self._embedded is not None:
            return f"No answer from the private daemon in {waited_s:.3g} s."
        later = f"If it accepted the command, SHOW:{about} will have it."
        return f"No answer from the daemon at {link.address} in {waited_s:.3g} s. {later}"


def _events(link: Link, messages: list[Message], timeout_s: float) -> Iterator[Reply]:
    try:
        until = time.monotonic() + timeout_s
        while messages or time.monotonic() < until:
            for message in messages:
                _raise_if_refused(message)
                if message["type"] == "event":
                    yield from_wire(message["reply"])
                    until = time.monotonic() + timeout_s
            messages = link.receive(min(1.0, until - time.monotonic()))
        raise Unavailable(f"No reply to watch came in {timeout_s:g} s.")
    finally:
        link.close()


def _raise_if_refused(message: Message) -> None:
    if error := message.get("error"):
        raise Refusal(error["message"], error["code"])
