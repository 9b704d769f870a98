"""What the daemon owes each connection, held in bounded memory until the connection takes it."""

from collections import deque
from dataclasses import dataclass, field

from afosd.daemon.journal import Journal
from afosd.keys import LOCAL, User
from afosd.protocol import VERSION, Message, pack, unpack
from afosd.refusal import Refusal
from afosd.reply import refused, warning_lines
from afosd.transport import Door, Sent

MOST_OWED = 5_000
"""Commands that one connection may have unanswered or unread. Past that it is told `busy`."""
_MOST_NAMED_BUSY = 50_000
_MOST_WATCHES = 16
_HELD_FRAME_BYTES = 4096
_HELD_FRAMES = 512
_WATCH_STRIDE = 500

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
    busy: int = 0
    """If not 0, the slot stands for this many `busy` refusals."""


@dataclass(eq=False, slots=True)
class Watch:
    """A place in the journal. Events are read from there, so a slow watcher costs no memory."""

    slot: Slot
    program: str | None
    alarms_only: bool
    after: int


@dataclass(eq=False, slots=True)
class Peer:
    door: Door
    route: bytes
    public_key: str | None
    user: User = LOCAL
    slots: deque[Slot] = field(default_factory=deque)
    watches: dict[str | None, Watch] = field(default_factory=dict)
    waiting: int = 0
    """Slots that are not filled yet."""
    gone: bool = False

    @property
    def is_full(self) -> bool:
        return self.waiting + len(self.slots) >= MOST_OWED

    @property
    def is_revoked(self) -> bool:
        return self.door.is_revoked(self.public_key)


class Peers:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._peers: dict[tuple[Door, bytes], Peer] = {}
        self._owed: set[Peer] = set()
        self.watchers: set[Peer] = set()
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
            peer.waiting += 1
        return slot

    def fill(self, slot: Slot, frame: bytes | None, *, in_journal: bool = False) -> None:
        """Give the slot its message. One that the journal has need not be held here as well."""
        peer = slot.peer
        if in_journal and frame:
            held = len(frame) <= _HELD_FRAME_BYTES and len(peer.slots) <= _HELD_FRAMES
            frame = frame if held else None
        slot.frame, slot.filled = frame, True
        if not slot.as_text:
            peer.waiting -= 1
            peer.slots.append(slot)
        if not peer.gone:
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

    def tell(self, slot: Slot, kind: str, **fields: object) -> None:
        """Send news of a request, if the connection is reading. Its reply will follow anyway."""
        if not slot.peer.gone and not slot.peer.is_revoked:
            news = pack({"v": VERSION, "type": kind, "id": slot.id, **fields})
            slot.peer.door.send(slot.peer.route, news, slot.envelope)

    def watch(self, watch: Watch) -> None:
        peer = watch.slot.peer
        if len(peer.watches) >= _MOST_WATCHES and watch.slot.id not in peer.watches:
            raise Refusal(f"A connection may have {_MOST_WATCHES} watches. Close it.", "too_large")
        peer.watches[watch.slot.id] = watch
        self.watchers.add(peer)

    def flush(self) -> None:
        """Send what each connection will take. Call it only after the journal has committed."""
        self.is_catching_up = False
        last_seq = self._journal.last_seq
        for peer in self.watchers:
            if any(watch.after < last_seq for watch in peer.watches.values()):
                self._owed.add(peer)
        owed, self._owed = self._owed, set()
        for peer in owed:
            if peer.is_revoked:
                self._cut_off(peer)
                continue
            sent = self._send_slots(peer)
            for watch in peer.watches.values():
                sent = self._send_events(watch) if sent is Sent.YES else sent
            if sent is Sent.FULL:
                self._owed.add(peer)
            elif sent is Sent.GONE or not (peer.slots or peer.waiting or peer.watches):
                self._drop(peer)

    def sweep(self) -> None:
        """Cut off the connections whose keys have been revoked since they last spoke."""
        self._owed.update(peer for peer in self._peers.values() if peer.is_revoked)

    def _cut_off(self, peer: Peer) -> None:
        slots = [*peer.slots, *(watch.slot for watch in peer.watches.values())]
        for slot in slots or [Slot(peer, (), as_text=False)]:
            _send(slot, pack(refused(slot.id, "", None, REVOKED)))
        if slots and peer.waiting:
            _send(Slot(peer, (), as_text=False), pack(refused(None, "", None, REVOKED)))
        self._drop(peer)

    def _drop(self, peer: Peer) -> None:
        peer.gone = True
        peer.slots.clear()
        self._peers.pop((peer.door, peer.route), None)
        self._owed.discard(peer)
        self.watchers.discard(peer)

    def _send_slots(self, peer: Peer) -> Sent:
        slots = peer.slots
        while slots and slots[0].filled:
            slot = slots[0]
            if (sent := _send(slot, slot.frame or self._frame(slot))) is not Sent.YES:
                return sent
            if slot.busy > 1:
                slot.busy -= 1
            else:
                slots.popleft()
        return Sent.YES

    def _frame(self, slot: Slot) -> bytes:
        if slot.busy:
            return pack(refused(slot.id, "", None, BUSY))
        # Kept until it is sent, so that a blocked connection doesn't cost a read on every retry.
        stored = self._journal.reply(slot.id or "")
        slot.frame = stored or pack(refused(slot.id, "", None, _EXPIRED))
        return slot.frame

    def _send_events(self, watch: Watch) -> Sent:
        slot, until = watch.slot, min(watch.after + _WATCH_STRIDE, self._journal.last_seq)
        found = self._journal.between(watch.after, until, watch.program, watch.alarms_only)
        for seq, id, user, finished in found:
            reply = unpack(self._journal.reply(id) or b"") | {"plot": None, "out": None}
            if slot.as_text:
                frame = f"{reply['id']}  {reply['command']}\n".encode() + _text(reply)
            else:
                event = {"seq": seq, "user": user, "finished": finished, "reply": reply}
                frame = pack({"v": VERSION, "type": "event", "id": slot.id, **event})
            if (sent := slot.peer.door.send(slot.peer.route, frame, slot.envelope)) is not Sent.YES:
                return sent
            watch.after = seq
        watch.after = until
        self.is_catching_up |= until < self._journal.last_seq
        return Sent.YES


def _send(slot: Slot, frame: bytes) -> Sent:
    frame = _text(unpack(frame)) if slot.as_text else frame
    return slot.peer.door.send(slot.peer.route, frame, slot.envelope)


def _text(reply: Message) -> bytes:
    return "\n".join(reply["text"] + warning_lines(reply["warnings"])).encode()
