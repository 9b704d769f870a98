"""What the daemon owes each connection, held in bounded memory until the connection takes it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from afosd.daemon.journal import Journal
from afosd.keys import LOCAL, User
from afosd.protocol import VERSION, Message, pack, pack_bundle, unpack
from afosd.refusal import Refusal
from afosd.reply import refused, warning_lines
from afosd.transport import Door, Sent

MOST_OWED = 5_000
"""Commands that one connection may have unanswered or unread. Past that it is told `busy`."""
_MOST_NAMED_BUSY = 50_000
_MOST_HELD_BYTES = 16 * 2**20
_BUNDLE = 48
_MOST_WATCHES = 16
_QUIET_SWEEPS = 15
_HELD_FRAME_BYTES = 4096
_HELD_FRAMES = 512
_WATCH_STRIDE = 500

Outgoing = tuple[bytes, tuple[bytes, ...]]
"""A frame and its envelope."""

BUSY = Refusal(
    "The daemon is busy: too many commands are waiting or unread, so this one was not accepted. "
    "Read your replies, then send it again.",
    "busy",
)
REVOKED = Refusal("This key has been revoked. Ask for a new one from `afosd keygen`.", "denied")
_EXPIRED = Refusal("The reply went unread for longer than the journal keeps it.", "unknown_id")


@dataclass(eq=False, slots=True)
class Slot:
    """The place of one closing message. Once filled, it has a frame or a reply in the journal."""

    peer: "Peer"
    envelope: tuple[bytes, ...]
    as_text: bool
    id: str | None = None
    frame: bytes | None = None
    filled: bool = False
    may_bundle: bool = False
    busy: int = 0
    """If not 0, the slot stands for this many `busy` refusals."""


@dataclass(eq=False, slots=True)
class Watch:
    """A place in the journal. Events are read from there, so a slow watcher costs no memory."""

    slot: Slot
    program: str | None
    alarms_only: bool
    after: int
    quiet_sweeps: int = 0


@dataclass(eq=False, slots=True)
class Peer:
    door: Door
    route: bytes
    public_key: str | None
    user: User = LOCAL
    slots: deque[Slot] = field(default_factory=deque)
    watches: dict[str | None, Watch] = field(default_factory=dict)
    waiting: set[Slot] = field(default_factory=set)
    """The msgpack slots that are not filled yet."""
    held_bytes: int = 0
    stalled: Outgoing | None = None
    gone: bool = False

    @property
    def is_full(self) -> bool:
        return (
            len(self.waiting) + len(self.slots) >= MOST_OWED or self.held_bytes > _MOST_HELD_BYTES
        )

    @property
    def is_revoked(self) -> bool:
        return self.door.is_revoked(self.public_key)


class Peers:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._peers: dict[tuple[Door, bytes], Peer] = {}
        self._owed: set[Peer] = set()
        self._watchers: set[Peer] = set()
        self.is_catching_up = False
        """Whether a watcher could take more at once."""

    @property
    def is_blocked(self) -> bool:
        """Whether some connection is not reading. ZeroMQ can't say when it will, so we retry."""
        return bool(self._owed)

    def find(self, door: Door, route: bytes, public_key: str | None, user: User) -> Peer:
        peer = self._peers.get((door, route))
        if peer is not None and peer.public_key != public_key:
            self._drop(peer)  # Another key has taken this route, and must not inherit its replies.
        if peer is None or peer.gone:
            peer = self._peers[door, route] = Peer(door, route, public_key)
        peer.user = user
        return peer

    def open(self, peer: Peer, envelope: tuple[bytes, ...], as_text: bool) -> Slot:
        """Text replies carry no id, so their places are kept in the order of the commands."""
        slot = Slot(peer, envelope, as_text)
        if as_text:
            peer.slots.append(slot)
        else:
            peer.waiting.add(slot)
        return slot

    def fill(self, slot: Slot, frame: bytes | None, *, in_journal: bool = False) -> None:
        """Give the slot its message. One that the journal has need not be held here as well."""
        peer = slot.peer
        if peer.gone:
            return
        if in_journal and frame:
            held = len(frame) <= _HELD_FRAME_BYTES and len(peer.slots) <= _HELD_FRAMES
            frame = frame if held else None
        slot.frame, slot.filled = frame, True
        peer.held_bytes += len(frame or b"")
        if not slot.as_text:
            peer.waiting.discard(slot)
            peer.slots.append(slot)
        self._owed.add(peer)

    def refuse_busy(
        self, peer: Peer, envelope: tuple[bytes, ...], as_text: bool, id: str | None
    ) -> None:
        """Count refusals rather than store them, where they need no id or there are too many."""
        id = None if as_text or len(peer.slots) >= _MOST_NAMED_BUSY else id
        last = peer.slots[-1] if peer.slots else None
        same = last and (last.as_text, last.envelope) == (as_text, envelope)
        if (
            last
            and last.busy
            and id is None
            and last.id is None
            and (same or len(peer.slots) > _MOST_NAMED_BUSY)
        ):
            last.busy += 1
        else:
            peer.slots.append(Slot(peer, envelope, as_text, id, filled=True, busy=1))
        self._owed.add(peer)

    def tell(self, slot: Slot, kind: str, **fields: object) -> Sent:
        """Send news of a request, if the connection is reading. Its reply will follow anyway."""
        if slot.peer.gone or slot.peer.is_revoked:
            return Sent.FULL
        news = pack({"v": VERSION, "type": kind, "id": slot.id, **fields})
        return slot.peer.door.send(slot.peer.route, news, slot.envelope)

    def watch(self, watch: Watch) -> None:
        peer = watch.slot.peer
        if len(peer.watches) >= _MOST_WATCHES and watch.slot.id not in peer.watches:
            raise Refusal(f"A connection may have {_MOST_WATCHES} watches. Close it.", "too_large")
        peer.watches[watch.slot.id] = watch
        self._watchers.add(peer)

    def flush(self) -> None:
        """Send what each connection will take. Call it only after the journal has committed."""
        self.is_catching_up = False
        last_seq = self._journal.last_seq
        for peer in self._watchers:
            if any(watch.after < last_seq for watch in peer.watches.values()):
                self._owed.add(peer)
        owed, self._owed = self._owed, set()
        for peer in owed:
            if peer.is_revoked:
                self._cut_off(peer)
            elif (sent := self._drain(peer)) is Sent.FULL:
                self._owed.add(peer)
            elif sent is Sent.GONE or not (peer.slots or peer.waiting or peer.watches):
                self._drop(peer)

    def sweep(self) -> None:
        """Once a second: find the keys that were revoked and the watchers that have left."""
        self._owed.update(peer for peer in self._peers.values() if peer.is_revoked)
        for peer in list(self._watchers):
            watch = next(iter(peer.watches.values()))
            watch.quiet_sweeps += 1
            # Only a send shows that a connection has closed. Text has no harmless thing to send.
            is_due = watch.quiet_sweeps % _QUIET_SWEEPS == 0 and not watch.slot.as_text
            if is_due and self.tell(watch.slot, "alive") is Sent.GONE:
                self._drop(peer)

    def _cut_off(self, peer: Peer) -> None:
        for slot in (*peer.slots, *peer.waiting, *(watch.slot for watch in peer.watches.values())):
            frame = _in_form(slot, pack(refused(slot.id, "", None, REVOKED)))
            peer.door.send(peer.route, frame, slot.envelope)
        self._drop(peer)

    def _drop(self, peer: Peer) -> None:
        peer.gone, peer.stalled = True, None
        for owed in (peer.slots, peer.waiting, peer.watches):
            owed.clear()
        self._peers.pop((peer.door, peer.route), None)
        self._owed.discard(peer)
        self._watchers.discard(peer)

    def _drain(self, peer: Peer) -> Sent:
        """The message that doesn't fit is kept as it is, so that trying again costs nothing."""
        stalled, peer.stalled = [peer.stalled] if peer.stalled else [], None
        for message in chain(stalled, self._due(peer)):
            if (sent := peer.door.send(peer.route, *message)) is not Sent.YES:
                peer.stalled = message
                return sent
        return Sent.YES

    def _due(self, peer: Peer) -> Iterator[Outgoing]:
        """Each message counts as sent from the moment that it is taken from here."""
        slots = peer.slots
        while slots and slots[0].filled:
            if len(slots) > 1 and (frames := _take_bundle(peer)):
                yield pack_bundle(frames), ()
                continue
            slot = slots[0]
            frame = slot.frame or self._unheld_frame(slot)
            peer.held_bytes -= len(slot.frame or b"")
            if slot.busy > 1:
                slot.busy -= 1
            else:
                slots.popleft()
            yield _in_form(slot, frame), slot.envelope
        for watch in peer.watches.values():
            yield from self._events(watch)

    def _unheld_frame(self, slot: Slot) -> bytes:
        stored = None if slot.busy else self._journal.reply(slot.id or "")
        return stored or pack(refused(slot.id, "", None, BUSY if slot.busy else _EXPIRED))

    def _events(self, watch: Watch) -> Iterator[Outgoing]:
        slot, until = watch.slot, min(watch.after + _WATCH_STRIDE, self._journal.last_seq)
        found = self._journal.between(watch.after, until, watch.program, watch.alarms_only)
        for seq, id, user, finished in found:
            watch.after, watch.quiet_sweeps = seq, 0
            reply = unpack(self._journal.reply(id) or b"") | {"plot": None, "out": None}
            if slot.as_text:
                frame = f"{reply['id']}  {reply['command']}\n".encode() + _text(reply)
            else:
                event = {"seq": seq, "user": user, "finished": finished, "reply": reply}
                frame = pack({"v": VERSION, "type": "event", "id": slot.id, **event})
            yield frame, slot.envelope
        watch.after = until
        self.is_catching_up |= until < self._journal.last_seq


def _take_bundle(peer: Peer) -> list[bytes]:
    """The small answers at the head of the queue, where the client takes several at once."""
    frames: list[bytes] = []
    for slot in islice(peer.slots, _BUNDLE):
        if not (slot.may_bundle and slot.frame and len(slot.frame) <= _HELD_FRAME_BYTES):
            break
        frames.append(slot.frame)
    for frame in frames:
        peer.slots.popleft()
        peer.held_bytes -= len(frame)
    return frames


def _in_form(slot: Slot, frame: bytes) -> bytes:
    return _text(unpack(frame)) if slot.as_text else frame


def _text(reply: Message) -> bytes:
    return "\n".join(reply["text"] + warning_lines(reply["warnings"])).encode()
