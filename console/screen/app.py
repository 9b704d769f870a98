"""The running screen: it joins the keyboard, the session and the connection's thread."""

import asyncio
import contextlib
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable

from prompt_toolkit.application import Application
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.document import Document
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.output.vt100 import Vt100_Output

from afosd.protocol import Message
from afosd.refusal import Refusal
from console.screen.assist import hint
from console.screen.connection import Health
from console.screen.display import Display
from console.screen.editor import Offers, command_buffer
from console.screen.keys import key_bindings
from console.screen.layout import STYLE, lay_out
from console.screen.questions import Question
from console.screen.session import Returned, Session
from console.screen.status import advice

_HANDOVER_S = 5.0
_BETWEEN_BELLS_S = 0.5


class Screen:
    def __init__(self, session: Session, history_path: str, *, bell: bool) -> None:
        self.session, self.bell = session, bell
        self.display = Display(session)
        self.line = command_buffer(session, history_path)
        self.question: Question | None = None
        self.answer = Buffer(
            completer=Offers(lambda typed: self.question.choices(typed) if self.question else []),
            multiline=False,
        )
        self.line.on_text_changed += self._drop_notice
        self.answer.on_text_changed += self._drop_notice
        self._offered: Returned | None = None
        self._mending = ""
        """The id of the failure whose command was put back. The next command acknowledges it."""
        self._news: deque[tuple[Health, list[Message]]] = deque()
        self._rang = 0.0
        self._is_leaving = False
        # The editor's own beeps are off, so that the bell always means a reply.
        output = Vt100_Output.from_pty(
            sys.stdout, os.environ.get("TERM"), ColorDepth.from_env(), enable_bell=False
        )
        self._app: Application[int] = Application(
            lay_out(self),
            STYLE,
            key_bindings=key_bindings(self),
            full_screen=True,
            enable_page_navigation_bindings=False,
            min_redraw_interval=0.02,
            output=output,
        )
        self._app.ttimeoutlen, self._app.timeoutlen = 0.1, 0.4

    def run(self) -> int:
        """Gives the exit status. The terminal is restored however it ends."""
        try:
            return self._app.run(pre_run=self._begin)
        except (EOFError, OSError):
            if sys.stdout.isatty():
                raise
            # The terminal has hung up, and what is still to be written to it would fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 128 + signal.SIGHUP

    def hint(self) -> str:
        session, document = self.session, self.line.document
        if session.notice:
            return session.notice
        if self.question is not None:
            return "Enter: go ahead   Tab: choices   Ctrl-C: back to the command line"
        if not document.text.strip():
            return advice(session)
        return hint(document.current_line, document.cursor_position_col, session.programs)

    def enter(self) -> None:
        buffer = self._app.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif self.question is not None:
            self._take_answer(self.question)
        elif self.line.text.strip():
            self._send_lines()
        else:
            self.line.reset()
            self.session.inbox.acknowledge()

    def clear(self) -> None:
        if self.question is not None:
            self.ask(None)
        elif self.line.text:
            self.line.reset()
        elif self.session.watching:
            self.session.stop_watch()
        else:
            self.session.notice = "Ctrl-D leaves." + " F6 cancels a job." * bool(self.session.jobs)

    def escape(self) -> None:
        if self._app.current_buffer.complete_state:
            self._app.current_buffer.cancel_completion()
        elif self.question is not None:
            self.ask(None)
        elif self.session.inbox.shows_keys:
            self.session.inbox.toggle_keys()

    def ask(self, question: Question | None) -> None:
        """Put a question in place of the command line, which keeps what was typed."""
        notice, self.question = self.session.notice, question
        self.answer.reset(Document(question.default if question else ""))
        self._app.layout.focus(self.answer if question else self.line)
        self.session.notice = notice

    def toggle_bell(self) -> None:
        self.bell = not self.bell
        self.session.notice = f"The bell is {'on' if self.bell else 'off'}."

    def is_mid_line(self) -> bool:
        """Whether the user has put the cursor on a character, where Ctrl-D deletes it."""
        buffer, returned = self._app.current_buffer, self.session.returned
        is_as_returned = returned is not None and buffer.text == returned.line
        return buffer.cursor_position < len(buffer.text) and not is_as_returned

    def leave(self) -> None:
        """Commands just typed get a moment to reach the daemon, unless asked to leave twice."""
        if self._is_leaving:
            self._exit(0)
        self._is_leaving = True
        self._app.create_background_task(self._hand_over())

    async def _hand_over(self) -> None:
        session, deadline = self.session, time.monotonic() + _HANDOVER_S
        while (
            any(not job.accepted for job in session.jobs.values())
            and session.health.state in ("up", "starting", "connecting")
            and time.monotonic() < deadline
        ):
            session.notice = "Leaving once the daemon has the last command..."
            await asyncio.sleep(0.02)
        self._exit(0)

    def _exit(self, outcome: int | Exception) -> None:
        if not self._app.is_running or self._app.is_done:
            return
        if isinstance(outcome, Exception):
            self._app.exit(exception=outcome)
        else:
            self._app.exit(result=outcome)

    def _begin(self) -> None:
        loop = asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
            loop.add_signal_handler(number, self._exit, 128 + number)

        def soon(action: Callable[[], None]) -> None:
            # Once the loop has closed, the store still has whatever went unheard.
            with contextlib.suppress(RuntimeError):
                loop.call_soon_threadsafe(action)

        def deliver(health: Health, messages: list[Message]) -> None:
            self._news.append((health, messages))
            soon(self._hear)

        self.session.connection.start(deliver, lambda error: soon(lambda: self._exit(error)))
        self._app.create_background_task(self._tick())

    async def _tick(self) -> None:
        """Redraw on each half second, for the clock and the lamp."""
        while True:
            await asyncio.sleep(0.51 - time.time() % 0.5)
            self._app.invalidate()

    def _hear(self) -> None:
        """Take all the news at once, so that a flood of it can't pile up before the keys."""
        news = [self._news.popleft() for _ in range(len(self._news))]
        if not news:
            return
        unread = len(self.session.inbox.unread)
        self.session.hear(news[-1][0], [message for _, batch in news for message in batch])
        if len(self.session.inbox.unread) > unread:
            self._ring()
        self._offer_returned()
        self._app.invalidate()

    def _ring(self) -> None:
        if self.bell and time.monotonic() - self._rang > _BETWEEN_BELLS_S:
            self._rang = time.monotonic()
            self._app.output.write_raw("\a")

    def _offer_returned(self) -> None:
        """Put a refused command back, with the cursor at its fault, but never over new typing."""
        returned = self.session.returned
        if returned is None or returned is self._offered:
            return
        self._offered = returned
        if not self.line.text and self._app.current_buffer is self.line:
            cursor = min(returned.span[1] if returned.span else sys.maxsize, len(returned.line))
            self.line.document = Document(returned.line, cursor)
            self._mending = returned.page_id

    def _send_lines(self) -> None:
        lines = [line.strip() for line in self.line.text.split("\n")]
        self.line.reset()
        self.session.inbox.unread.pop(self._mending, None)
        for line in lines:
            if line.upper() in ("EXIT", "QUIT"):
                self.leave()
            elif line and not line.startswith("#"):
                if self.line.history.get_strings()[-1:] != [line]:
                    self.line.history.append_string(line)
                self.session.submit(line)
        self._offer_returned()

    def _take_answer(self, question: Question) -> None:
        try:
            question.answer(self.answer.text.strip())
        except Refusal as refusal:
            self.session.notice = refusal.message
        else:
            self.ask(None)

    def _drop_notice(self, _buffer: Buffer) -> None:
        self.session.notice = ""
