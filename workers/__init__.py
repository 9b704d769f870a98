"""The programs behind `RUN:`, the science that they use, and the process that runs them."""

from afosd.refusal import Refusal

__all__ = ["Refusal"]
