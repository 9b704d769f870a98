"""An idle daemon's cost, and whether a million commands or a larger journal slow it."""

import contextlib
import statistics
import tempfile
import time

import psutil

from benchmarks.common import machine, verdict
from benchmarks.queues.job import commands
from tests.daemon import Office

IDLE_S, ROUNDS, ROUND_COMMANDS = 30, 21, 3000
AGES = {"fresh": 0, "100,000": 100_000, "1,000,000": 1_000_000}


def rate(client, count: int) -> float:
    lines, began = commands(count), time.perf_counter()
    if not all(reply.ok for reply in client.run_many(lines)):
        raise RuntimeError("a command failed")
    return count / (time.perf_counter() - began)


def idle(name: str, daemon: psutil.Process) -> None:
    before = sum(daemon.cpu_times()[:2])
    time.sleep(IDLE_S)
    share = (sum(daemon.cpu_times()[:2]) - before) / IDLE_S
    print(f"idle, {name}: {share:.2%} of a core over {IDLE_S} s")
    verdict(f"idle, {name}: MB resident", daemon.memory_info().rss / 1e6, most=50)


def main() -> None:
    print(machine())
    with contextlib.ExitStack() as running:
        offices, clients = {}, {}
        for name, age in AGES.items():
            folder = running.enter_context(tempfile.TemporaryDirectory())
            offices[name] = running.enter_context(Office(folder, trials=False))
            clients[name] = offices[name].start("--keep-mb", 8192).client()
            for _ in range(age // 10_000):
                rate(clients[name], 10_000)
        for name in ("fresh", "1,000,000"):
            idle(name, psutil.Process(offices[name].daemon.pid))
        rates = {name: [] for name in AGES}
        for _ in range(ROUNDS):
            for name, client in clients.items():
                rates[name].append(rate(client, ROUND_COMMANDS))
        for name, office in offices.items():
            size_mb = (office.home / "journal.db").stat().st_size / 1e6
            print(f"{name:>10}: {statistics.median(rates[name]):6.0f} jobs/s, {size_mb:.0f} MB")
    for name in ("fresh", "100,000"):
        ratios = [old / young for old, young in zip(rates["1,000,000"], rates[name], strict=True)]
        verdict(f"throughput after 1,000,000 / {name}", statistics.median(ratios), least=0.9)


if __name__ == "__main__":
    main()
