"""The client reads each `@file` that a command names. Nothing else ever opens those paths."""

import os

from afosd.protocol import MAX_ATTACHMENT_BYTES
from afosd.words import split_head, split_words

MOST_FILES = 16


def read_attachments(line: str) -> dict[str, bytes | str]:
    """Each file's bytes by its path as typed, or the reason that it can't be sent."""
    files: dict[str, bytes | str] = {}
    if "@" not in line or (head := split_head(line)).verb != "RUN":
        return files
    room = MAX_ATTACHMENT_BYTES
    for word in split_words(line, head.end):
        if word.kind == "path" and word.text not in files and len(files) < MOST_FILES:
            content = files[word.text] = _read(word.text, room)
            room -= len(content) if isinstance(content, bytes) else 0
    return files


def _read(path: str, room: int) -> bytes | str:
    try:
        with open(os.path.expanduser(path), "rb") as stream:
            # A pipe or a device has no size, so the read is bounded too.
            fits = os.fstat(stream.fileno()).st_size <= room
            if fits and len(data := stream.read(room + 1)) <= room:
                return data
    except OSError as error:
        return (
            f"{(error.strerror or 'it failed').lower()}. Check the path; quote it if it has spaces."
        )
    except ValueError:
        return "the path holds a character that no path can. Type it again."
    return (
        f"it is too large. A command's files may total {MAX_ATTACHMENT_BYTES >> 20} MiB; "
        "split it and send the parts one at a time."
    )
