"""Every accuracy figure and speed ratio of FZL and RAOB, beside its target.

python -m benchmarks.fzl
"""

import sys

from benchmarks.common import SHARED_DATA, machine
from benchmarks.fzl import accuracy, speed


def main():
    print(f"{machine()}\n")
    met = []
    if SHARED_DATA.is_dir():
        from benchmarks.fzl import wet_bulb

        met += accuracy.score_soundings() + accuracy.score_gfs() + wet_bulb.compare_all()
    else:
        print("Skipped accuracy and the wet-bulb zero: the files in ../shared/data are absent.")
    met += speed.compare_all()
    print(f"\n{sum(met)} of {len(met)} targets met")
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
