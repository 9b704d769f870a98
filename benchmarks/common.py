"""What the benchmarks share."""

import math
import os
import platform
from pathlib import Path

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
"""Real files, kept beside the checkout because they may not be redistributed."""


def machine() -> str:
    system = f"{platform.system()} {platform.machine()}"
    return f"{os.cpu_count()} cores, {system}, Python {platform.python_version()}"


def verdict(what: str, figure: float, *, least: float = -math.inf, most: float = math.inf) -> bool:
    """Print a figure beside its target, and give whether it meets it."""
    target = f"at least {least:g}" if most == math.inf else f"at most {most:g}"
    met = least <= figure <= most
    print(f"{what}: {figure:.3g} (target {target}: {'met' if met else 'MISSED'})")
    return met
