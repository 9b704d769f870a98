"""One file a `RUN:` program. Each module here whose name has no leading `_` sets `PROGRAM`."""
