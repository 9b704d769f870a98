"""The SQLite store: accepted jobs, replies, alarms and the programs last offered.

Writes are staged and then committed together, once for each turn of the daemon's loop.
"""

import contextlib
import os
import sqlite3
import urllib.parse
from collections.abc import Iterator
from typing import Any, NamedTuple

from afosd.refusal import Refusal

SCHEMA_VERSION = 1
_APPLICATION_ID = 0x41464F53  # "AFOS"
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL, user TEXT NOT NULL, command TEXT NOT NULL,
    program TEXT, digest INTEGER NOT NULL, accepted REAL NOT NULL, job BLOB NOT NULL
);
CREATE TABLE replies (
    seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, user TEXT NOT NULL, command TEXT NOT NULL,
    program TEXT, digest INTEGER NOT NULL, accepted REAL NOT NULL, finished REAL NOT NULL,
    error TEXT, alarm INTEGER NOT NULL, bytes_so_far INTEGER NOT NULL, reply BLOB NOT NULL
);
CREATE TABLE alarms (
    id INTEGER PRIMARY KEY AUTOINCREMENT, user TEXT NOT NULL, program TEXT NOT NULL,
    key TEXT NOT NULL, comparison TEXT NOT NULL, value REAL NOT NULL
);
CREATE TABLE programs (name TEXT PRIMARY KEY, declaration BLOB NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""
_ROW_OVERHEAD_BYTES = 200
_PRUNE_ROWS = 20_000
_SEARCH_ROWS = 100_000
_NEVER_PRUNED_S = 60.0


class Record(NamedTuple):
    """What is kept of every command. `program` is "" for a RUN that names none that we know,
    and None for any other verb. `digest` tells a resent command from another with its id."""

    id: str
    user: str
    command: str
    program: str | None
    digest: int
    accepted: float


class Listed(NamedTuple):
    id: str
    user: str
    command: str
    accepted: float
    error: str | None
    alarm: bool


class Journal:
    def __init__(self, path: str, synchronous: str = "NORMAL") -> None:
        self._path = path
        try:
            is_new = _is_new(path)
            self._db = sqlite3.connect(path, isolation_level=None)
            self._db.execute(f"PRAGMA synchronous = {synchronous}")
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA wal_autocheckpoint = 4000")
            self._db.execute(f"PRAGMA journal_size_limit = {20 * 2**20}")
            self._db.execute("PRAGMA fullfsync = ON")
            if is_new:
                self._db.executescript(_SCHEMA)
            self._staged: dict[str, list[tuple[Any, ...]]] = {}
            self._read_counters()
        except sqlite3.Error as error:
            raise Refusal(
                f"Can't open the journal {path}: {error}. If it is damaged, move it aside."
            ) from None

    def _read_counters(self) -> None:
        newest = self._one("SELECT seq, bytes_so_far FROM replies ORDER BY seq DESC LIMIT 1")
        self._seq: int = newest[0] if newest else 0
        self._bytes_so_far: int = newest[1] if newest else 0
        self.last_seq: int = self._seq
        """The number of the newest committed reply. Numbers follow the order of finishing."""
        self._number: int = self._one("SELECT ifnull(max(number), 0) FROM jobs")[0]

    def _one(self, sql: str, *values: object) -> Any:
        return self._db.execute(sql, values).fetchone()

    def _stage(self, sql: str, *values: object) -> None:
        self._staged.setdefault(sql, []).append(values)

    def _begin(self) -> None:
        if not self._db.in_transaction:
            self._db.execute("BEGIN")

    def commit(self) -> None:
        """Write all that is staged, or none of it. Raises `sqlite3.Error`, as on a full disk."""
        if not self._staged and not self._db.in_transaction:
            return
        staged, self._staged = self._staged, {}
        try:
            self._begin()
            for sql, rows in staged.items():
                self._db.executemany(sql, rows)
            self._db.execute("COMMIT")
        except sqlite3.Error:
            if self._db.in_transaction:
                self._db.execute("ROLLBACK")
            self._read_counters()
            raise
        self.last_seq = self._seq

    def close(self) -> None:
        self._db.close()

    def free_bytes(self) -> int:
        """Room on the disk, with the pages that pruning has freed inside the file."""
        disk = os.statvfs(self._path)
        reusable = self._one("SELECT * FROM pragma_freelist_count, pragma_page_size")
        return int(disk.f_bavail * disk.f_frsize + reusable[0] * reusable[1])

    # Jobs and replies

    def add_job(self, record: Record, job: bytes) -> int:
        self._number += 1
        self._stage("INSERT INTO jobs VALUES (?,?,?,?,?,?,?,?)", self._number, *record, job)
        return self._number

    def add_reply(
        self,
        record: Record,
        job: int | None,
        now: float,
        error: str | None,
        alarm: bool,
        reply: bytes,
    ) -> None:
        """Store a reply in place of the job of that number."""
        self._seq += 1
        self._bytes_so_far += len(reply) + _ROW_OVERHEAD_BYTES
        row = (self._seq, *record, now, error, alarm, self._bytes_so_far, reply)
        self._stage("INSERT INTO replies VALUES (?,?,?,?,?,?,?,?,?,?,?,?)", *row)
        if job is not None:
            self._stage("DELETE FROM jobs WHERE number = ?", job)

    def unfinished(self) -> Iterator[tuple[int, Record, bytes]]:
        for number, *record, job in self._db.execute("SELECT * FROM jobs ORDER BY number"):
            yield number, Record(*record), job

    def record(self, id: str) -> Record | None:
        """Of a finished command."""
        self._begin()  # Every new command is looked up, and one transaction takes the locks once.
        sql = "SELECT id, user, command, program, digest, accepted FROM replies WHERE id = ?"
        row = self._db.execute(sql, (id,)).fetchone()
        return Record(*row) if row else None

    def reply(self, id: str) -> bytes | None:
        row = self._one("SELECT reply FROM replies WHERE id = ?", id)
        return row[0] if row else None

    def latest(self, program: str | None, most: int) -> list[Listed]:
        """Finished RUN commands, newest first."""
        rows = self._db.execute(
            "SELECT id, user, command, accepted, error, alarm FROM replies WHERE seq > ? "
            "AND program = ifnull(?, program) ORDER BY seq DESC LIMIT ?",
            (self.last_seq - _SEARCH_ROWS, program, most),
        )
        return [Listed(*row) for row in rows]

    def between(
        self, after: int, until: int, program: str | None, alarms_only: bool
    ) -> list[tuple[int, str, str, float]]:
        """The number, id, sender and time of each RUN reply in this stretch."""
        return self._db.execute(
            "SELECT seq, id, user, finished FROM replies WHERE seq > ? AND seq <= ? "
            "AND program = ifnull(?, program) AND alarm >= ? ORDER BY seq",
            (after, until, program, alarms_only),
        ).fetchall()

    def prune(self, now: float, keep_s: float, keep_bytes: int) -> None:
        """Remove replies that are too old or too many, a bounded number at a time.

        The newest always stays, because it carries the count. Call it after `commit`: it is a
        transaction of its own, so that it can make room for one that keeps failing.
        """
        last = None
        rows = "SELECT seq, finished, bytes_so_far FROM replies WHERE seq < ? ORDER BY seq LIMIT ?"
        with contextlib.closing(self._db.execute(rows, (self.last_seq, _PRUNE_ROWS))) as oldest:
            for seq, finished, bytes_so_far in oldest:
                age_s, crowded = now - finished, self._bytes_so_far - bytes_so_far > keep_bytes
                if age_s <= keep_s and not (crowded and abs(age_s) > _NEVER_PRUNED_S):
                    break
                last = seq
        if last is not None:
            with contextlib.suppress(sqlite3.OperationalError):  # A full disk; the next may do.
                self._db.execute("DELETE FROM replies WHERE seq <= ?", (last,))

    # Alarms and programs

    def alarms(self) -> tuple[list[Any], int]:
        """The rules' rows, and the highest id ever used."""
        highest = self._one("SELECT seq FROM sqlite_sequence WHERE name = 'alarms'")
        rows = self._db.execute("SELECT * FROM alarms ORDER BY id").fetchall()
        return rows, highest[0] if highest else 0

    def add_alarm(self, row: tuple[int, str, str, str, str, float]) -> None:
        self._stage("INSERT INTO alarms VALUES (?,?,?,?,?,?)", *row)

    def remove_alarm(self, id: int) -> None:
        # Staged again at the end, so that it follows the insertion of a rule from the same turn.
        sql = "DELETE FROM alarms WHERE id = ?"
        self._staged[sql] = [*self._staged.pop(sql, []), (id,)]

    def declarations(self) -> list[bytes]:
        return [row[0] for row in self._db.execute("SELECT declaration FROM programs")]

    def add_declaration(self, name: str, declaration: bytes) -> None:
        self._stage("INSERT OR REPLACE INTO programs VALUES (?,?)", name, declaration)


def _is_new(path: str) -> bool:
    """Look without writing, and refuse a store that this release might harm."""
    if not os.path.exists(path):
        return True
    uri = f"file:{urllib.parse.quote(os.fsencode(path))}?mode=ro"
    with contextlib.closing(sqlite3.connect(uri, uri=True)) as db:
        version, owner, tables = db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_user_version, pragma_application_id"
        ).fetchone()
    if version > SCHEMA_VERSION:
        raise Refusal(
            f"The journal {path} has schema version {version}, newer than this afosd's "
            f"{SCHEMA_VERSION}. It is left untouched. Upgrade afos, or use another AFOS_HOME."
        )
    if tables and owner != _APPLICATION_ID:
        raise Refusal(f"{path} is a database, but not an afos journal. Move it aside.")
    return not tables
