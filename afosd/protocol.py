"""The wire format's version, limits and encoding. docs/protocol.md is the authority."""

from typing import Any

import msgpack

from afosd.refusal import Refusal

VERSION = 1
MAX_LINE_BYTES = 2**20
MAX_ATTACHMENT_BYTES = 256 * 2**20
MAX_REPLY_BYTES = 448 * 2**20
MAX_BUNDLE_REQUESTS, MAX_BUNDLE_BYTES = 32, 2**16
PLOT_FORMATS = ("png", "svg", "pdf")

_BIN_32, _ARRAY_16 = b"\xc6", b"\xdc"
_BUNDLE_HEAD = (
    msgpack.packb({"v": VERSION, "type": "bundle", "id": None, "messages": None})[:-1] + _ARRAY_16
)

Message = dict[str, Any]


def pack(message: object) -> bytes:
    try:
        return msgpack.packb(message)
    except UnicodeEncodeError:  # A path that is not UTF-8, say. Allowing for it is slower.
        return msgpack.packb(message, unicode_errors="replace")


def pack_request(message: Message) -> bytes:
    """As `pack`, but files are joined in whole: msgpack would copy them with Python's lock held,
    which stops the console's typing."""
    files = message.get("files")
    if not files:
        return pack(message)
    rest = {name: value for name, value in message.items() if name != "files"}
    # With `files` last and nil, the final byte is that nil, whose place the real map takes.
    parts = [pack(rest | {"files": None})[:-1], msgpack.Packer().pack_map_header(len(files))]
    for path, content in files.items():
        if isinstance(content, bytes):
            parts += [pack(path), _BIN_32 + len(content).to_bytes(4, "big"), content]
        else:
            parts += [pack(path), pack(content)]
    return b"".join(parts)


def pack_bundle(frames: list[bytes]) -> bytes:
    """Messages that are packed already, as one."""
    return b"".join((_BUNDLE_HEAD, len(frames).to_bytes(2, "big"), *frames))


def unpack(frame: bytes, most_items: int = -1) -> Message:
    """Decode a map. `most_items` bounds each list and map, for frames from strangers."""
    try:
        message = msgpack.unpackb(frame, max_array_len=most_items, max_map_len=most_items)
    except (ValueError, TypeError, msgpack.UnpackException):
        message = None
    if not isinstance(message, dict):
        raise Refusal(
            "The frame is neither UTF-8 text nor one well-formed msgpack map with string keys. "
            "Send a command as text, or a map as docs/protocol.md describes.",
            "bad_message",
        )
    return message


def check_version(message: Message) -> None:
    version = message.get("v")
    if type(version) is not int or version != VERSION:
        found = f"is {version}" if type(version) is int else "is missing or not an integer"
        raise Refusal(
            f"The message's protocol version `v` {found}; this daemon speaks version {VERSION}. "
            f"Send v={VERSION}, or upgrade afosd.",
            "bad_version",
        )
