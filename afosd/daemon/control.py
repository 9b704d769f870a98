"""The commands that the daemon answers itself, without a worker."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from afosd.daemon import help
from afosd.daemon.alarms import Alarms, Rule, parse_rule
from afosd.daemon.broker import Broker
from afosd.daemon.crew import Crew
from afosd.daemon.journal import Journal
from afosd.daemon.ledger import Entry, Ledger
from afosd.daemon.requests import Request
from afosd.grammar import find_program
from afosd.keys import OWNER, User
from afosd.protocol import Message, unpack
from afosd.refusal import Refusal
from afosd.text import WIDTH, brief, suggest
from afosd.verbs import VERBS
from afosd.words import Head

_LISTED = 20
_PRIVATE = (
    "No afosd is running, so this came from a private daemon that keeps no replies or alarms "
    "once it ends. Start afosd to keep them."
)


@dataclass
class Control:
    """Each verb gives the fields of its reply: `text` and `data` at the least."""

    journal: Journal
    ledger: Ledger
    broker: Broker
    crew: Crew
    alarms: Alarms
    addresses: list[str]
    private: bool
    started: float

    def perform(self, request: Request, head: Head, user: User) -> Message:
        line = request.command
        handlers: dict[str, Callable[[], Message]] = {
            "HELP": lambda: self._help(head),
            "STATUS": lambda: self._status(head),
            "LIST": lambda: self._list(head),
            "SHOW": lambda: self._show(head, request),
            "CANCEL": lambda: self._cancel(head, user),
            "ALARM": lambda: self._alarm(line, head, user),
            "UNALARM": lambda: self._unalarm(head, user),
        }
        if head.verb not in handlers:
            raise self._unknown(head)
        if head.verb != "ALARM" or not head.subject:
            refuse_extra_words(line, head)
        fields = handlers[head.verb]()
        if self.private and head.verb in ("STATUS", "LIST", "ALARM"):
            fields["warnings"] = [_PRIVATE]
        return fields

    def _unknown(self, head: Head) -> Refusal:
        if not head.verb:
            message = "The command is empty. HELP lists the commands."
        elif head.verb in self.crew.programs:
            message = f"{head.verb} is a program, not a command. Write RUN:{head.verb}."
        else:
            message = f"There is no command {brief(head.verb)}. {suggest(head.verb, VERBS)}"
        return Refusal(message, "unknown_command", head.verb_span)

    def _help(self, head: Head) -> Message:
        programs, subject = self.crew.programs, head.subject.upper()
        if not subject:
            return {"text": help.overview(programs), "data": {"programs": sorted(programs)}}
        if subject in VERBS and subject not in programs:
            return {"text": help.verb_help(subject), "data": {}}
        found = find_program(head, programs)
        return {"program": found.name, "text": help.program_help(found), "data": found.to_wire()}

    def counts(self) -> dict[str, int]:
        queued = self.broker.queued
        running = len(self.broker.tasks) - queued
        return {"workers": len(self.broker.workers), "running": running, "queued": queued}

    def _status(self, head: Head) -> Message:
        if head.subject:
            raise Refusal("STATUS takes no name. Write STATUS.", "bad_command", head.subject_span)
        ledger, up_s = self.ledger, round(time.time() - self.started)
        counts = self.counts()
        counts |= {"done": ledger.done, "failed": ledger.failed, "retried": self.broker.retried}
        text = [f"AFOSD UP {up_s // 86400} d {time.strftime('%H:%M:%S', time.gmtime(up_s))}"]
        text += [f"  at {address}" for address in self.addresses]
        text += ["   ".join(f"{name.upper()} {count}" for name, count in counts.items())]
        if ledger.stuck:
            text += [f"THE JOURNAL CAN'T BE WRITTEN: {len(ledger.stuck)} replies wait for room."]
        text += ["", f"{'WORKER':<24}{'DONE':>8}  DOING"]
        crew = []
        for worker in self.broker.workers:
            jobs = list(worker.tasks.values())
            doing = f"{len(jobs)} quick" if jobs else "idle"
            if jobs and worker.alone:
                doing = f"{jobs[0].program} {jobs[0].id}"
            text.append(f"{worker.name:<24}{worker.done:>8}  {doing}")
            crew.append({"name": worker.name, "done": worker.done, "jobs": list(worker.tasks)})
        facts = {"crew": crew, "up_s": up_s, "addresses": self.addresses}
        return {"text": text, "data": counts | facts}

    def _list(self, head: Head) -> Message:
        program = find_program(head, self.crew.programs).name if head.subject else None
        unfinished = (
            entry
            for entry in self.ledger.entries.values()
            if entry.job is not None and program in (None, entry.record.program)
        )
        jobs = [_job(entry.record, self._state(entry)) for entry in islice(unfinished, _LISTED)]
        jobs.reverse()
        for row in self.journal.latest(program, _LISTED):
            state = "done" if row.error is None else "failed"
            state = "cancelled" if row.error == "cancelled" else state
            jobs.append(_job(row, state, bool(row.alarm)))
        return {"program": program, "text": _job_table(jobs), "data": {"jobs": jobs}}

    def _state(self, entry: Entry) -> str:
        task = self.broker.tasks.get(entry.record.id)
        return "queued" if task and task.worker is None else "running"

    def _find(self, head: Head) -> tuple[str, Entry | None]:
        """A command's id, whatever case it was typed in, with its entry if it is unfinished."""
        if not head.subject:
            message = f"{head.verb} needs an id, as {head.verb}:id. LIST shows them."
            raise Refusal(message, "bad_command", head.subject_span)
        for id in (head.subject, head.subject.lower()):
            if id in self.ledger.entries or self.journal.record(id):
                return id, self.ledger.entries.get(id)
        raise unknown_id(head.subject, self.private)

    def _show(self, head: Head, request: Request) -> Message:
        id, entry = self._find(head)
        if entry is not None:
            state = self._state(entry)
            step = f" ({entry.progress[0]:.0%}: {entry.progress[1]})" if entry.progress else ""
            return {"text": [f"{id} is still {state}{step}."], "data": {"id": id, "state": state}}
        stored = unpack(self.journal.reply(id) or b"")
        shown = ("program", "ok", "error", "alarm", "text", "warnings", "data")
        fields = {name: stored[name] for name in shown}
        for flag, wanted in (("plot", request.plot), ("out", request.out)):
            if wanted and stored["ok"] and wanted != (made := stored.get(f"{flag}_format")):
                cause = f"was run with --{flag} as .{made}" if made else f"had no --{flag}"
                fix = f"Run its command again to get .{brief(wanted)}."
                raise Refusal(f"{id} {cause}. {fix}", "bad_command")
            fields[flag] = stored.get(flag) if wanted else None
        return fields

    def _cancel(self, head: Head, user: User) -> Message:
        id, entry = self._find(head)
        if entry is None or entry.reply is not None:
            raise Refusal(f"{id} has already finished. SHOW:{id} has its reply.", "finished")
        if user.role != OWNER and user.name != entry.record.user:
            raise Refusal(f"{id} is {entry.record.user}'s job. Only they can cancel it.", "denied")
        self.crew.cancel(id)
        self.ledger.fail(entry, Refusal(f"The job was cancelled by {user.name}.", "cancelled"))
        return {"text": [f"CANCELLED {id}"], "data": {"id": id}}

    def _alarm(self, line: str, head: Head, user: User) -> Message:
        program = find_program(head, self.crew.programs) if head.subject else None
        if program and line[head.end :].strip():
            rule = self.alarms.add(user, program.name, *parse_rule(line, head.end, program))
            return _about_rule(rule, "SET")
        rules = [rule for rule in self.alarms.rules if not program or rule.program == program.name]
        text = [f"{rule.id:>4}  {rule.user:<12} {rule.program} {rule.condition}" for rule in rules]
        text = [f"  ID  {'SET BY':<12} RULE", *text] if rules else ["No alarms are set."]
        return {"text": text, "data": {"alarms": [rule._asdict() for rule in rules]}}

    def _unalarm(self, head: Head, user: User) -> Message:
        if not head.subject:
            raise Refusal("UNALARM needs an id, as UNALARM:1. ALARM lists them.", "bad_command")
        return _about_rule(self.alarms.remove(user, head.subject), "REMOVED")


def refuse_extra_words(line: str, head: Head) -> None:
    if extra := line[head.end :].strip():
        raise Refusal(
            f"'{brief(extra)}' has no place in {head.verb}. Write {VERBS[head.verb][0]}.",
            "bad_command",
            (line.index(extra, head.end), len(line)),
        )


def unknown_id(id: str, private: bool) -> Refusal:
    advice = _PRIVATE if private else "LIST shows the latest."
    cause = f"No command has the id {brief(id, 64)}, or the journal no longer keeps it."
    return Refusal(f"{cause} {advice}", "unknown_id")


def _about_rule(rule: Rule, what: str) -> Message:
    text = [f"ALARM {rule.id} {what}: {rule.program} {rule.condition}"]
    return {"program": rule.program, "text": text, "data": rule._asdict()}


def _job(row: Any, state: str, alarm: bool = False) -> dict[str, Any]:
    accepted = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(row.accepted))
    facts = {"id": row.id, "user": row.user, "command": row.command, "accepted": accepted}
    return facts | {"state": state, "alarm": alarm}


def _job_table(jobs: list[dict[str, Any]]) -> list[str]:
    if not jobs:
        return ["No jobs yet."]
    ids, users = (max(4, *(len(job[name]) for job in jobs)) for name in ("id", "user"))
    lines = [f"{'ID':<{ids}} {'UTC':<11} {'FROM':<{users}} {'STATE':<9} COMMAND"]
    for job in jobs:
        when = job["accepted"][5:16].replace("T", " ")
        state = "ALARM" if job["alarm"] else job["state"]
        line = f"{job['id']:<{ids}} {when} {job['user']:<{users}} {state:<9} {job['command']}"
        lines.append(brief(line, WIDTH))
    return lines
