"""The afos service: its protocol, its daemon and the `Client` that talks to it."""

from afosd.refusal import Refusal

__all__ = ["Refusal"]
