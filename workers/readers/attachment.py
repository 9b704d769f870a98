"""A file as the client sent it, unzipped within a limit."""

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass
from typing import IO

from workers import Refusal


@dataclass(frozen=True)
class Attachment:
    """A file's content. `name` is for messages alone: formats are recognised by content."""

    name: str
    data: bytes


def unzipped(name: str, data: bytes, most_bytes: int) -> Attachment:
    """Open gzip or a zip of one file, reading no further than `most_bytes`."""
    try:
        if data.startswith(b"\x1f\x8b"):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                data = _read(stream, most_bytes + 1)
        elif data.startswith(b"PK\x03\x04"):
            data = _only_member(name, data, most_bytes + 1)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise Refusal(
            f"{name} is a damaged or truncated archive ({error}). Download or zip it again."
        ) from None
    if len(data) > most_bytes:
        raise Refusal(
            f"{name} unzips to more than the {most_bytes / 2**20:.0f} MiB left for this command's "
            "files. Split it and send the parts one at a time.",
            "too_large",
        )
    if not data:
        raise Refusal(f"{name} is empty. Check that it was saved or downloaded whole.")
    return Attachment(name, data)


def _read(stream: io.BufferedIOBase | IO[bytes], most_bytes: int) -> bytes:
    """In pieces, since one read would first allocate all that it might return."""
    whole = io.BytesIO()
    while whole.tell() < most_bytes and (piece := stream.read(2**20)):
        whole.write(piece)
    return whole.getvalue()


def _only_member(name: str, data: bytes, most_bytes: int) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
        if "[Content_Types].xml" in members or "mimetype" in members:
            raise Refusal(f"{name} is a spreadsheet workbook or a document. Save it as CSV.")
        if len(members) != 1:
            raise Refusal(f"{name} is a zip of {len(members)} files. Unzip it and name one.")
        with archive.open(members[0]) as stream:
            return _read(stream, most_bytes)
