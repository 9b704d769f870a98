"""What each key does. Those that edit the line are prompt_toolkit's own, as in Emacs and bash."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from prompt_toolkit.application import get_app
from prompt_toolkit.filters import Condition, FilterOrBool, has_focus, is_searching
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from afosd.text import clean
from console.screen import questions
from console.screen.editor import complete

if TYPE_CHECKING:
    from console.screen.app import Screen


def key_bindings(screen: "Screen") -> KeyBindings:
    bindings = KeyBindings()
    session, inbox, display = screen.session, screen.session.inbox, screen.display

    def bind(keys: str, action: Callable[[], object], when: FilterOrBool = True) -> None:
        @bindings.add(*keys.split(), filter=when)
        def _(_event: KeyPressEvent) -> None:
            session.notice = ""
            action()
            session.save()

    function_keys: list[Callable[[], object]] = [
        inbox.toggle_keys,
        inbox.acknowledge,
        lambda: inbox.browse(-1),
        lambda: inbox.browse(+1),
        lambda: screen.ask(questions.save(session)),
        lambda: screen.ask(questions.cancel(session)),
        inbox.acknowledge_all,
        screen.toggle_bell,
    ]
    for number, action in enumerate(function_keys, 1):
        bind(f"f{number}", action, has_focus(screen.line))
        bind(f"escape {number}", action, has_focus(screen.line))
    bind("pageup", lambda: display.scroll(-display.page_rows))
    bind("pagedown", lambda: display.scroll(display.page_rows))
    bind("s-up", lambda: display.scroll(-1))
    bind("s-down", lambda: display.scroll(1))
    bind("tab", lambda: complete(get_app().current_buffer), ~is_searching)
    bind("enter", screen.enter, ~is_searching)
    bind("c-c", screen.clear, ~is_searching)
    bind("<sigint>", screen.clear, ~is_searching)
    bind("escape", screen.escape, ~is_searching)
    bind("c-d", screen.leave, ~Condition(screen.is_mid_line))
    bind("c-z", lambda: get_app().suspend_to_background())
    bindings.add("<bracketed-paste>")(_paste)
    return bindings


def _paste(event: KeyPressEvent) -> None:
    """Pasted lines wait for Enter, which sends each as a command."""
    event.current_buffer.insert_text("\n".join(map(clean, event.data.splitlines())))
