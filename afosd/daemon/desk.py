"""The front desk: every frame from a client is admitted, answered or refused here."""

import functools
import time
import traceback

from afosd.daemon import requests
from afosd.daemon.broker import Task
from afosd.daemon.control import Control, refuse_extra_words, unknown_id
from afosd.daemon.journal import Record
from afosd.daemon.ledger import SPARE_DISK_BYTES, accepted_frame, disk_full
from afosd.daemon.peers import BUSY, REVOKED, Peer, Peers, Slot, Watch
from afosd.daemon.requests import Body, Request
from afosd.grammar import find_program, parse_run
from afosd.keys import NOBODY, WORKER
from afosd.log import log
from afosd.protocol import VERSION, Message, pack
from afosd.refusal import Refusal
from afosd.reply import answer, refused
from afosd.text import brief, fit
from afosd.words import Head, split_head

MOST_JOBS = 50_000
MOST_JOB_BYTES = 2**30
_QUICK_JOB_BYTES = 1024
_KEPT_COMMAND_CHARS = 200
_CHANGES = ("RUN", "CANCEL", "ALARM", "UNALARM")


class Desk:
    def __init__(self, peers: Peers, control: Control) -> None:
        self._peers, self._control = peers, control
        self._journal, self._ledger = control.journal, control.ledger
        self._broker, self._crew = control.broker, control.crew
        self._free_bytes = self._journal.free_bytes()

    def measure_disk(self) -> None:
        self._free_bytes = self._journal.free_bytes()

    def recover(self) -> None:
        for entry in self._ledger.recover():
            record, job = entry.record, entry.job or b""
            self._queue(record, job, record.user, alone=True)
            log.info("recovered", id=record.id, user=record.user, command=record.command)

    def serve(self, peer: Peer, envelope: tuple[bytes, ...], body: Body, can_stream: bool) -> None:
        as_text = isinstance(body, str)
        id = requests.usable_id(body) if isinstance(body, dict) else None
        if peer.is_full:
            self._peers.refuse_busy(peer, envelope, as_text, id)
            return
        slot = self._peers.open(peer, envelope, as_text)
        command = ""
        try:
            request = _request(peer, body, can_stream)
            id, command = request.id, request.command
            slot.id, slot.may_bundle = id, request.bundle and not envelope
            self._route(slot, request)
        except Exception as error:
            self._turn_away(slot, id, command, error)

    def _turn_away(self, slot: Slot, id: str | None, command: str, error: Exception) -> None:
        """Refuse without the journal: the request is not taken on, and may be sent again."""
        if not isinstance(error, Refusal):
            log.error("bug in the daemon", id=id, traceback=traceback.format_exc())
            error = Refusal("afosd met a bug of ours; its log has the details.", "internal")
        command = brief(command, _KEPT_COMMAND_CHARS)
        if error is not BUSY:
            log.info("refused", id=id, user=slot.peer.user.name, command=command, error=error.code)
        slot.id, alert = id, split_head(command).verb == "RUN"
        self._peers.fill(slot, pack(refused(id, command, None, error, alert=alert)))

    def _route(self, slot: Slot, request: Request) -> None:
        if request.type == "command":
            self._command(slot, request)
        elif request.type == "result":
            if not self._resume(slot, request, None):
                raise unknown_id(request.id, self._control.private)
        elif request.type == "status":
            self._send(slot, "status", self._control.counts())
        else:
            declarations = [program.to_wire() for program in self._crew.programs.values()]
            self._send(slot, "programs", {"programs": declarations})

    def _send(self, slot: Slot, kind: str, fields: Message) -> None:
        self._peers.fill(slot, pack({"v": VERSION, "type": kind, "id": slot.id, **fields}))

    def _resume(self, slot: Slot, request: Request, digest: int | None) -> bool:
        """Join a command that is already known by this id. Whether there is one."""
        entry = self._ledger.entries.get(request.id)
        record = entry.record if entry else self._journal.record(request.id)
        if record is None:
            return False
        if digest is not None and (digest, slot.peer.user.name) != (record.digest, record.user):
            raise Refusal(
                f"The id {request.id} already belongs to another command. Give each its own id.",
                "id_in_use",
            )
        if entry is not None:
            self._ledger.wait(entry, slot, request)
        else:
            self._peers.fill(slot, accepted_frame(request.id) if request.detach else None)
        return True

    def _command(self, slot: Slot, request: Request) -> None:
        line, digest = request.command, request.digest()
        head = split_head(line)
        if head.verb == "WATCH":
            self._watch(slot, request, head)
            return
        if self._resume(slot, request, digest):
            return
        is_run = head.verb == "RUN"
        name = head.subject.upper()
        program = name if is_run and name in self._crew.programs else None
        kept = brief(line, _KEPT_COMMAND_CHARS)
        user, kind = slot.peer.user.name, (program or "") if is_run else None
        record = Record(request.id, user, kept, kind, digest, time.time())
        try:
            if is_run:
                self._run(slot, request, head, record)
                return
            reply = self._perform(slot, request, head)
        except Refusal as refusal:
            if refusal.code in ("busy", "disk_full"):
                raise
            reply = refused(request.id, kept, program, refusal, alert=is_run)
        error = reply["error"] and reply["error"]["code"]
        if head.verb in _CHANGES or request.detach:
            entry = self._ledger.accept(record, None)
            self._ledger.wait(entry, slot, request)
            self._ledger.finish(entry, pack(reply), error)
        else:
            # It changes nothing, so it needs no journal, and is answered even on a full disk.
            self._peers.fill(slot, pack(reply))
            log.info("answered", id=request.id, user=user, command=kept, error=error)

    def _perform(self, slot: Slot, request: Request, head: Head) -> Message:
        if (request.plot or request.out) and head.verb != "SHOW":
            raise Refusal("Only RUN and SHOW take --plot and --out. Leave it out.", "bad_command")
        self._ledger.write_all()
        reply = answer(
            request.id, brief(request.command, _KEPT_COMMAND_CHARS), None, text=[], data={}
        )
        reply |= self._control.perform(request, head, slot.peer.user)
        return reply | {"text": fit(reply["text"])}

    def _run(self, slot: Slot, request: Request, head: Head, record: Record) -> None:
        if self._free_bytes < SPARE_DISK_BYTES or self._ledger.stuck:
            raise disk_full("the disk is full")
        declaration = find_program(head, self._crew.programs)
        job = parse_run(
            request.command, head, declaration, request.files, request.plot, request.out
        )
        job["id"], job["today"] = request.id, _iso_day(record.accepted // 86400)
        packed = pack(job)
        self._check_room(slot.peer, len(packed))
        self._free_bytes -= len(packed)
        is_plain = job.keys().isdisjoint(("files", "example", "plot"))
        is_quick = declaration.quick and is_plain and len(packed) <= _QUICK_JOB_BYTES
        self._ledger.wait(self._ledger.accept(record, packed, quick=is_quick), slot, request)
        self._queue(record, packed, slot.peer.route, alone=not is_quick)
        if not is_quick:  # A quick job's one line, when it is answered, comes soon enough.
            log.info("queued", id=record.id, user=record.user, command=record.command)

    def _check_room(self, peer: Peer, size: int) -> None:
        """A client with nothing queued may pass the limits, so that a flood can't shut it out."""
        jobs, job_bytes = len(self._ledger.entries), self._ledger.job_bytes + size
        fullness = max(jobs / MOST_JOBS, job_bytes / MOST_JOB_BYTES)
        if fullness >= 2 or (fullness >= 1 and self._broker.is_queueing(peer.route)):
            raise BUSY.with_traceback(None)

    def _queue(self, record: Record, job: bytes, client: object, *, alone: bool) -> None:
        self._broker.add(Task(record.id, record.program or "", client, job, alone))

    def _watch(self, slot: Slot, request: Request, head: Head) -> None:
        refuse_extra_words(request.command, head)
        if not request.stream:
            raise Refusal(
                "WATCH gives a stream, not one reply. Use `afos WATCH`, Client.watch, or a DEALER "
                "socket (with `stream` set, in msgpack).",
                "bad_command",
            )
        program = find_program(head, self._crew.programs).name if head.subject else None
        newest = self._journal.last_seq
        after = newest if request.after is None else max(0, min(request.after, newest))
        self._peers.watch(Watch(slot, program, request.alarms_only, after))
        text = [f"WATCHING {program or 'ALL PROGRAMS'}"]
        self._send(slot, "watching", {"seq": after, "text": text, "warnings": []})
        log.info("watching", id=request.id, user=slot.peer.user.name, program=program)


@functools.lru_cache(maxsize=1)
def _iso_day(days: float) -> str:
    return time.strftime("%Y-%m-%d", time.gmtime(days * 86400))


def _request(peer: Peer, body: Body, can_stream: bool) -> Request:
    if isinstance(body, Refusal):
        raise body
    if peer.user is NOBODY:
        raise REVOKED.with_traceback(None)
    if peer.user.role == WORKER:
        raise Refusal(
            f"The key {peer.user.name} is a worker's and can't send commands. "
            "Make a workstation's key with `afosd keygen NAME`.",
            "denied",
        )
    if isinstance(body, str):
        return requests.from_text(body, can_stream=can_stream)
    return requests.from_message(body, can_stream=can_stream)
