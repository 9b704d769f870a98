"""The life of a command, from acceptance to reply. Nothing is told before the journal has it."""

import sqlite3
import time
from dataclasses import dataclass, field

from afosd.daemon.alarms import Alarms, matching
from afosd.daemon.journal import Journal, Record
from afosd.daemon.peers import Peers, Slot
from afosd.daemon.requests import Request
from afosd.log import log
from afosd.protocol import VERSION, pack, unpack
from afosd.refusal import Refusal
from afosd.reply import refused
from afosd.text import wrap

SPARE_DISK_BYTES = 32 * 2**20
"""New work is refused while less is free, so that accepted work has room for its replies."""
WRITE_WITHIN_S = 0.1
_LARGE_REPLY_BYTES, _TRIES_FOR_LARGE = 2**20, 5
_NO_ROOM = Refusal(
    "The job finished, but the daemon's disk has no room for its reply. "
    "Free some space there, or ask for less at a time, and run it again.",
    "too_large",
)


@dataclass(eq=False, slots=True)
class Entry:
    """A command whose reply is not in the journal yet."""

    record: Record
    job: bytes | None = None
    number: int | None = None
    """The job's number in the journal, once it is there."""
    waiters: list[tuple[Slot, Request]] = field(default_factory=list)
    reply: bytes | None = None
    error: str | None = None
    alarm: bool = False
    tries: int = 0
    progress: tuple[float, str] | None = None


def disk_full(cause: str) -> Refusal:
    return Refusal(
        f"The command was not accepted, because the journal can't be written: {cause}. "
        "Free some space on the disk of the daemon's AFOS_HOME, then send it again.",
        "disk_full",
    )


class Ledger:
    def __init__(self, journal: Journal, peers: Peers, alarms: Alarms) -> None:
        self._journal, self._peers, self._alarms = journal, peers, alarms
        self.entries: dict[str, Entry] = {}
        self.job_bytes = 0
        self.done = self.failed = 0
        self.stuck: list[Entry] = []
        """Finished jobs whose replies the journal could not take. They wait for `retry`."""
        self._accepted: list[Entry] = []
        self._finished: list[Entry] = []
        self._unwritten: dict[str, Entry] = {}
        """Quick jobs whose clients await no acknowledgement but the reply. Most finish within
        `WRITE_WITHIN_S`, and are then written once, with it. Until then they are no more
        accepted than a command in the socket's buffer is."""

    def recover(self) -> list[Entry]:
        """The jobs that an earlier daemon accepted and did not finish."""
        for number, record, job in self._journal.unfinished():
            self.entries[record.id] = Entry(record, job, number)
            self.job_bytes += len(job)
        return list(self.entries.values())

    def accept(self, record: Record, job: bytes | None, *, quick: bool = False) -> Entry:
        entry = self.entries[record.id] = Entry(record, job)
        self.job_bytes += len(job or b"")
        if quick:
            self._unwritten[record.id] = entry
        else:
            self._accepted.append(entry)
        return entry

    def write_all(self) -> None:
        """Have this turn's commit hold every job, since a client is about to learn of them."""
        self._accepted += self._unwritten.values()
        self._unwritten.clear()

    @property
    def has_unwritten(self) -> bool:
        return bool(self._unwritten)

    def wait(self, entry: Entry, slot: Slot, request: Request) -> None:
        """Owe this slot the entry's reply, or only word of its acceptance if it is detached."""
        request.files = {}
        for old, asked in entry.waiters[:]:
            # Resent on the same connection: one reply serves both.
            if (old.peer, old.envelope, asked.detach) == (slot.peer, slot.envelope, request.detach):
                entry.waiters.remove((old, asked))
                old.peer.waiting.discard(old)
        entry.waiters.append((slot, request))
        if request.detach or request.notify:
            self._write(entry)
        if entry.number is not None:
            self._acknowledge(entry, len(entry.waiters) - 1)

    def finish(self, entry: Entry, reply: bytes, error: str | None) -> None:
        entry.reply, entry.error, entry.alarm = reply, error, False
        if self._alarms.rules and error is None:
            self._mark_alarms(entry, reply)
        self._write(entry)
        self._finished.append(entry)

    def _write(self, entry: Entry) -> None:
        if self._unwritten.pop(entry.record.id, None):
            self._accepted.append(entry)

    def fail(self, entry: Entry, refusal: Refusal) -> None:
        record = entry.record
        command = unpack(entry.job)["command"] if entry.job else record.command
        reply = refused(record.id, command, record.program, refusal, alert=True)
        self.finish(entry, pack(reply), refusal.code)

    def report_progress(self, entry: Entry, fraction: float, step: str) -> None:
        entry.progress = fraction, step
        for slot, request in entry.waiters:
            if request.notify:
                self._peers.tell(slot, "progress", fraction=fraction, step=step)

    def retry(self) -> None:
        """A large reply may be all that doesn't fit, and must not hold up the office for ever."""
        stuck, self.stuck = self.stuck, []
        for entry in stuck:
            entry.tries += 1
            if entry.tries > _TRIES_FOR_LARGE and len(entry.reply or b"") > _LARGE_REPLY_BYTES:
                self.fail(entry, _NO_ROOM)
            else:
                self._finished.append(entry)

    def commit(self) -> list[Entry]:
        """Journal this turn's work in one transaction, and only then tell the clients.

        Gives the entries that are turned away after all, because the journal failed.
        """
        now = time.time()
        oldest = next(iter(self._unwritten.values()), None)
        if oldest and not 0 <= now - oldest.record.accepted < WRITE_WITHIN_S:
            self.write_all()
        accepted, finished = self._accepted, self._finished
        self._accepted, self._finished = [], []
        journal = self._journal
        queued = [
            (entry, journal.add_job(entry.record, entry.job))
            for entry in accepted
            if entry.job is not None and entry.reply is None
        ]
        for entry in finished:
            assert entry.reply is not None
            journal.add_reply(
                entry.record, entry.number, now, entry.error, entry.alarm, entry.reply
            )
        try:
            journal.commit()
        except sqlite3.Error as error:
            self._turn_away(accepted, finished, error)
            return accepted
        for entry, number in queued:
            entry.number = number
            self._acknowledge(entry, 0)
        for entry in finished:
            self._deliver(entry, now)
        return []

    def _acknowledge(self, entry: Entry, first: int) -> None:
        for slot, request in entry.waiters[first:]:
            if request.detach:
                entry.waiters.remove((slot, request))
                self._peers.fill(slot, accepted_frame(request.id))
            elif request.notify:
                self._peers.tell(slot, "accepted")

    def _deliver(self, entry: Entry, now: float) -> None:
        self._close(entry)
        for slot, request in entry.waiters:
            if request.detach:
                self._peers.fill(slot, accepted_frame(request.id))
            else:
                self._peers.fill(slot, entry.reply, in_journal=True)
        record = entry.record
        if record.program is not None:
            self.done += entry.error is None
            self.failed += entry.error is not None
        took_ms = round((now - record.accepted) * 1000, 1)
        id, user, command, *_ = record
        log.info("answered", id=id, user=user, command=command, error=entry.error, ms=took_ms)

    def _turn_away(self, accepted: list[Entry], finished: list[Entry], error: Exception) -> None:
        log.error("journal failed", cause=str(error), refused=len(accepted))
        self._alarms.reload()
        self.stuck += [entry for entry in finished if entry.number is not None]
        for entry in accepted:
            self._close(entry)
            id, _, command, program, *_ = entry.record
            reply = refused(id, command, program, disk_full(str(error)), alert=program is not None)
            for slot, _ in entry.waiters:
                self._peers.fill(slot, pack(reply))

    def _close(self, entry: Entry) -> None:
        del self.entries[entry.record.id]
        self.job_bytes -= len(entry.job or b"")

    def _mark_alarms(self, entry: Entry, packed: bytes) -> None:
        rules = [rule for rule in self._alarms.rules if rule.program == entry.record.program]
        if not rules:
            return
        reply = unpack(packed)
        for rule in matching(rules, reply["data"]):
            entry.alarm = reply["alarm"] = True
            reply["text"] += wrap(f"{rule.condition} (set by {rule.user})", f"ALARM {rule.id}: ")
        if entry.alarm:
            entry.reply = pack(reply)


def accepted_frame(id: str) -> bytes:
    return pack({"v": VERSION, "type": "accepted", "id": id})
