"""Clients push commands while the daemon and its workers are killed and stopped at random."""

import contextlib
import random
import signal
import sqlite3
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import psutil

from afosd.link import Link

_WINDOW = 20


@dataclass
class Outcome:
    sent: int = 0
    lost: int = 0
    twice: int = 0
    wrong: int = 0
    journalled: int = 0
    faults: Counter = field(default_factory=Counter)
    daemon_mb: list = field(default_factory=list)


def _push(address, numbers, pause_s, deadline):
    """Every reply that the link hands over is counted, so that a second one would show."""
    link, asked, answers, left = Link(address), {}, Counter(), list(numbers)
    wrong = 0
    with contextlib.closing(link):
        while (left or len(answers) < len(asked)) and time.monotonic() < deadline:
            while left and len(asked) - len(answers) < _WINDOW:
                n = left.pop()
                line = f"RUN:NAP .01 N={n}" if n % 50 == 0 else f"RUN:ECHO {n}"
                asked[link.command(line, hold=n % 7 > 1)] = n
            time.sleep(pause_s)
            for reply in link.receive(0.2):
                answers[reply["id"]] += 1
                wrong += reply["data"].get("n") != asked[reply["id"]]
        late = link.receive(0.5)
    return len(numbers) - len(answers), sum(answers.values()) - len(answers) + len(late), wrong


def _wreak(office, chance, outcome, finished, every_s):
    """Each kind of fault comes once in every four, in a random order."""
    kinds = []
    while not finished.wait(every_s * chance.uniform(0.5, 1.5)):
        kinds = kinds or chance.sample(
            ["kill daemon", "stop daemon", "kill worker", "stop worker"], 4
        )
        kind = kinds.pop()
        outcome.daemon_mb.append(psutil.Process(office.daemon.pid).memory_info().rss / 2**20)
        if kind == "kill daemon":
            office.kill()
            office.start()
        elif kind == "stop daemon":
            office.daemon.send_signal(signal.SIGSTOP)
            time.sleep(chance.uniform(0, every_s))
            office.daemon.send_signal(signal.SIGCONT)
        elif workers := office.workers():
            with contextlib.suppress(psutil.NoSuchProcess):
                chance.choice(workers).send_signal(
                    signal.SIGKILL if "kill" in kind else signal.SIGSTOP
                )
        outcome.faults[kind] += 1


def run_with_faults(office, *, clients, commands, seed, lasting_s, every_s):
    """Clients are paced to take at least `lasting_s`, with a fault about `every_s`."""
    outcome, finished = Outcome(sent=commands), threading.Event()
    pause_s = lasting_s / (commands / clients / _WINDOW)
    deadline = time.monotonic() + 120 + 5 * lasting_s
    office.start()
    with ThreadPoolExecutor(clients + 1) as pool:
        havoc = pool.submit(_wreak, office, random.Random(seed), outcome, finished, every_s)
        shares = [range(client, commands, clients) for client in range(clients)]
        try:
            counts = list(
                pool.map(lambda share: _push(office.address, share, pause_s, deadline), shares)
            )
        finally:
            finished.set()
        havoc.result()
    outcome.lost, outcome.twice, outcome.wrong = map(sum, zip(*counts, strict=True))
    office.stop()
    with contextlib.closing(sqlite3.connect(office.home / "journal.db")) as db:
        (outcome.journalled,) = db.execute("SELECT count(*) FROM replies").fetchone()
    return outcome
