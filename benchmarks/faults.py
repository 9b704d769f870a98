"""100,000 commands from 50 clients, while the daemon and its workers are killed and stopped."""

import argparse
import statistics
import sys
import tempfile

from benchmarks.common import machine, verdict
from tests.daemon import Office
from tests.faults import run_with_faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1980)
    seed = parser.parse_args().seed
    print(machine())
    with tempfile.TemporaryDirectory() as folder, Office(folder) as office:
        outcome = run_with_faults(
            office, clients=50, commands=100_000, seed=seed, lasting_s=90, every_s=1
        )
    print(f"{outcome.sent} commands, {outcome.journalled} in the journal; {dict(outcome.faults)}")
    sizes = outcome.daemon_mb
    first, last = (
        statistics.median(sizes[: len(sizes) // 4]),
        statistics.median(sizes[-len(sizes) // 4 :]),
    )
    print(f"daemon MB: first quarter {first:.0f}, last {last:.0f}, at most {max(sizes):.0f}")
    met = [
        verdict("lost", outcome.lost, most=0),
        verdict("answered twice", outcome.twice, most=0),
        verdict("failed, or given another's answer", outcome.wrong, most=0),
        verdict("daemon's memory, last quarter / first", last / first, most=1.1),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
