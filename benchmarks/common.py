"""What the benchmarks share."""

from pathlib import Path

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
"""Real files, kept beside the checkout because they may not be redistributed."""
