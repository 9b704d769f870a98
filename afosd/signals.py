"""Signals as something that a poll loop can wait on."""

import contextlib
import os
import signal


class Signals:
    """`fd` turns readable when a child changes state, and on SIGTERM, SIGINT or SIGHUP."""

    def __init__(self) -> None:
        self.stop_wanted = False
        self.fd, writer = os.pipe()
        os.set_blocking(self.fd, False)
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.signal(signal.SIGTERM, self._want_stop)
        signal.signal(signal.SIGINT, self._want_stop)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
            signal.signal(signal.SIGHUP, self._want_stop)

    def _want_stop(self, *_: object) -> None:
        self.stop_wanted = True

    def drain(self) -> None:
        with contextlib.suppress(BlockingIOError):
            os.read(self.fd, 4096)
