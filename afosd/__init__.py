"""The afos service: its protocol, its daemon and the `Client` that talks to it."""

from typing import TYPE_CHECKING

from afosd.refusal import Refusal

if TYPE_CHECKING:
    from afosd.client import Client, Unavailable
    from afosd.reply import Reply

__all__ = ["Client", "Refusal", "Reply", "Unavailable"]


def __getattr__(name: str) -> object:
    # Late, so that the methods can share `Refusal` without loading ZeroMQ.
    if name in __all__:
        from afosd import client

        return getattr(client, name)
    raise AttributeError(f"module 'afosd' has no attribute {name!r}")
