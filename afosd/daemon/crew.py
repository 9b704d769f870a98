"""The daemon's side of the conversation with workers, its own and other machines'."""

import signal
from collections.abc import Iterable
from typing import NamedTuple

from afosd.daemon.broker import Broker, Failure, Worker
from afosd.daemon.journal import Journal
from afosd.daemon.ledger import Ledger
from afosd.daemon.peers import REVOKED
from afosd.declaration import Declaration
from afosd.keys import NOBODY, OWNER, WORKER, User
from afosd.log import log
from afosd.protocol import VERSION, Message, check_version, pack, unpack
from afosd.refusal import Refusal
from afosd.reply import FIELDS
from afosd.supervisor import Supervisor
from afosd.text import brief
from afosd.transport import Door, Sent

WORKER_TYPES = ("hello", "pong", "started", "progress", "results")

_PING, _QUIT = (pack({"v": VERSION, "type": kind}) for kind in ("ping", "quit"))


class Seat(NamedTuple):
    """Where a worker is. `pid` is set only for a worker of the daemon's own."""

    door: Door
    route: bytes
    public_key: str | None
    pid: int | None


class Crew:
    def __init__(
        self, broker: Broker, ledger: Ledger, journal: Journal, supervisor: Supervisor
    ) -> None:
        self._broker, self._ledger, self._journal = broker, ledger, journal
        self._supervisor = supervisor
        self._workers: dict[tuple[Door, bytes], Worker] = {}
        self._seats: dict[Worker, Seat] = {}
        self.programs: dict[str, Declaration] = {}
        if not supervisor.count:
            # Its workers come and go, so the daemon queues for the programs last offered.
            stored = (Declaration.from_wire(unpack(packed)) for packed in journal.declarations())
            self.programs = {declaration.name: declaration for declaration in stored}

    def hear(self, seat: Seat, user: User, message: Message, now: float) -> None:
        if user is NOBODY:
            raise REVOKED.with_traceback(None)
        if user.role not in (WORKER, OWNER):
            raise Refusal(
                f"The key {user.name} is a {user.role}'s and can't join as a worker. "
                "Make a worker's key with `afosd keygen NAME --worker`.",
                "denied",
            )
        check_version(message)
        worker = self._workers.get(seat[:2])
        try:
            if message["type"] == "hello":
                self._join(seat, user, message, now)
            elif worker is None or self._seats[worker].public_key != seat.public_key:
                if message["type"] == "pong":
                    seat.door.send(seat.route, _QUIT)
            else:
                worker.heard_at = now
                if message["type"] == "started":
                    worker.started_at = now
                self._take(worker, message, checked=seat.public_key is not None)
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            if worker in self._seats:
                self.dismiss(worker, "it sent a malformed message")
            cause = f"The worker's message is malformed ({brief(repr(error), 80)}). Upgrade afos."
            raise Refusal(cause, "bad_message") from None

    def _join(self, seat: Seat, user: User, hello: Message, now: float) -> None:
        declarations = [Declaration.from_wire(wire) for wire in hello["programs"]]
        pid, names = int(hello["pid"]), frozenset(item.name.upper() for item in declarations)
        if known := self._workers.get(seat[:2]):
            self._lose(known, "it reconnected")
        worker = Worker(f"{user.name}:{pid}", names, heard_at=now)
        self._workers[seat[:2]] = worker
        is_ours = seat.public_key is None and self._supervisor.owns(pid)
        self._seats[worker] = seat._replace(pid=pid if is_ours else None)
        self._broker.workers.append(worker)
        for declaration in declarations:
            if self.programs.get(declaration.name) != declaration:
                self.programs[declaration.name] = declaration
                self._journal.add_declaration(declaration.name, pack(declaration.to_wire()))
        log.info("worker joined", worker=worker.name, programs=sorted(names))
        for fault in hello["faults"]:
            log.warning("program left out", worker=worker.name, cause=brief(fault, 500))

    def _take(self, worker: Worker, message: Message, *, checked: bool) -> None:
        if message["type"] == "results":
            for id, reply, error, bug in message["results"]:
                if checked:
                    _check_reply(id, reply, error)
                if self._broker.finish(worker, id):
                    self._ledger.finish(self._ledger.entries[id], reply, error)
                if bug:
                    log.error("bug in a program", id=id, worker=worker.name, traceback=bug)
        elif message["type"] == "progress" and message["id"] in worker.tasks:
            fraction, step = min(1.0, max(0.0, message["fraction"])), brief(message["step"], 60)
            if entry := self._ledger.entries.get(message["id"]):
                self._ledger.report_progress(entry, fraction, step)

    def dispatch(self, now: float) -> None:
        for worker, tasks in self._broker.dispatch(now):
            if worker not in self._seats:
                continue
            if tasks[0].alone:
                work = {"v": VERSION, "type": "job", "job": tasks[0].payload}
            else:
                work = {"v": VERSION, "type": "jobs", "jobs": [task.payload for task in tasks]}
            if self._send(worker, pack(work)) is not Sent.YES:
                self.dismiss(worker, "it can't be reached", blameless=True)

    def cancel(self, id: str) -> None:
        if id in self._broker.tasks and (worker := self._broker.cancel(id)):
            self.dismiss(worker, "its job was cancelled")

    def check(self, now: float) -> None:
        """Once a second: end what is overdue, and ask each worker for a sign of life."""
        doomed, failures = self._broker.overdue(now)
        self._fail(failures)
        for worker in doomed:
            self.dismiss(worker, "it is silent, or its job is overdue")
        for worker in list(self._seats):
            if self._send(worker, _PING) is Sent.GONE:
                self.dismiss(worker, "it has gone, or its key is revoked")
        self._supervisor.fill()

    def bury(self) -> None:
        """Replace the daemon's own workers that have ended."""
        for pid, status in self._supervisor.collect():
            cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            worker = next((one for one, seat in self._seats.items() if seat.pid == pid), None)
            if worker is None:
                log.warning("worker ended before it joined", pid=pid, cause=cause)
            else:
                self._lose(worker, str(cause))
        self._supervisor.fill()

    def dismiss(self, worker: Worker, cause: str, *, blameless: bool = False) -> None:
        """End a worker. Whoever supervises it starts another."""
        seat = self._seats[worker]
        if seat.pid is not None and self._supervisor.kill(seat.pid):
            self._supervisor.fill()
        else:
            seat.door.send(seat.route, _QUIT)
        self._lose(worker, cause, blameless=blameless)

    def _lose(self, worker: Worker, cause: str, *, blameless: bool = False) -> None:
        log.warning("worker lost", worker=worker.name, cause=cause, ids=list(worker.tasks))
        del self._workers[self._seats.pop(worker)[:2]]
        self._fail(self._broker.lose(worker, blameless=blameless))

    def _fail(self, failures: Iterable[Failure]) -> None:
        for task, refusal in failures:
            self._ledger.fail(self._ledger.entries[task.id], refusal)

    def _send(self, worker: Worker, frame: bytes) -> Sent:
        door, route, public_key, _ = self._seats[worker]
        if door.is_revoked(public_key):
            return Sent.GONE
        return door.send(route, frame, paced=False)


def _check_reply(id: str, packed: bytes, error: object) -> None:
    """A reply from another machine goes to clients as it is, so it must be whole and this job's."""
    reply = unpack(packed)
    lines = reply["text"] + reply["warnings"]
    whole = reply.keys() >= set(FIELDS) and all(type(line) is str for line in lines)
    if (
        not whole
        or (reply["id"], reply["type"]) != (id, "reply")
        or not isinstance(error, str | None)
    ):
        raise ValueError("the reply is not this job's, or lacks fields")
