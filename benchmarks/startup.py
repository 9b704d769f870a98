"""How long one `afos` command takes, against Python's bare imports, in interleaved runs."""

import compileall
import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import machine, verdict
from tests.daemon import FZL, Office

RUNS = 41


def main() -> None:
    print(machine())
    for package in ("afosd", "console", "workers"):  # as an installed wheel has them
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        Office(first, trials=False) as served,
        Office(second, trials=False) as bare,
    ):
        served.start()
        time.sleep(8)  # The workers load their slow libraries first.
        calls = {
            "afos, running daemon": lambda: served.afos(FZL, timeout=None),
            "import zmq, msgpack": lambda: bare.call(
                sys.executable, "-c", "import zmq, msgpack", timeout=None
            ),
            "afos, private daemon": lambda: bare.afos(FZL, timeout=None),
            "import zmq, msgpack, numpy": lambda: bare.call(
                sys.executable, "-c", "import zmq, msgpack, numpy", timeout=None
            ),
        }
        times = {name: [] for name in calls}
        for _ in range(RUNS):
            for name, call in calls.items():
                began = time.perf_counter()
                call().check_returncode()
                times[name].append(time.perf_counter() - began)
    median_ms = {name: 1000 * statistics.median(taken) for name, taken in times.items()}
    for name, taken_ms in median_ms.items():
        print(f"{name:<28}{taken_ms:6.0f} ms")
    running, imports, private, with_numpy = median_ms.values()
    verdict("running daemon / imports", running / imports, most=2)
    verdict("private daemon / imports with numpy", private / with_numpy, most=3)


if __name__ == "__main__":
    main()
