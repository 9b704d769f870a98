"""All socket and security set-up: the daemon's `Door`s, and the `Dialer` that knocks on one."""

import contextlib
import enum
import math
import os
import stat
import sys
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import zmq

from afosd.protocol import MAX_ATTACHMENT_BYTES
from afosd.refusal import Refusal

if TYPE_CHECKING:
    from afosd.keys import Key, Keyring

Socket = zmq.Socket[bytes]

# Plain integers: pyzmq's enum arithmetic costs more than sending a message does.
_NOW, _MORE_NOW = int(zmq.DONTWAIT), int(zmq.DONTWAIT | zmq.SNDMORE)
_IN = int(zmq.POLLIN)
_ZAP_ENFORCE_DOMAIN = 93
_LARGE_FRAME_BYTES = 2**16
_HANDSHAKE_FAULTS = zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL


class Sent(enum.Enum):
    YES = enum.auto()
    FULL = enum.auto()
    GONE = enum.auto()


def poll(sources: list[Any], timeout_s: float) -> list[Any]:
    """Those of these sockets and file descriptors that have something to read."""
    timeout_ms = max(0, math.ceil(timeout_s * 1000))
    return [ready for ready, _ in zmq.zmq_poll([(source, _IN) for source in sources], timeout_ms)]


def metadata(frame: zmq.Frame, name: str) -> str:
    """A property of the frame's connection; empty for a peer too old to state it."""
    try:
        return str(frame.get(name))
    except zmq.ZMQError:
        return ""


def _socket(context: zmq.Context[Any], kind: int) -> Socket:
    socket: Socket = context.socket(kind)
    socket.linger = 0
    # Notice a peer that vanished. ZMTP heartbeats would also cut off one that is merely slow.
    socket.tcp_keepalive, socket.tcp_keepalive_cnt = 1, 4
    socket.tcp_keepalive_idle = socket.tcp_keepalive_intvl = 5
    return socket


class Door:
    """A ROUTER that never drops silently and never blocks. With a keyring it speaks CURVE."""

    def __init__(self, context: zmq.Context[Any], keyring: "Keyring | None" = None) -> None:
        self.keyring = keyring
        self.addresses: list[str] = []
        self.socket = _socket(context, zmq.ROUTER)
        self.socket.router_mandatory = self.socket.router_handover = 1
        self.socket.sndhwm = self.socket.rcvhwm = 256
        self.socket.backlog = 512
        # ZeroMQ drops a larger frame unanswered, so leave room to refuse a near miss in words.
        self.socket.maxmsgsize = 2 * MAX_ATTACHMENT_BYTES
        self._large: dict[bytes, zmq.MessageTracker] = {}
        if keyring is not None:
            self.socket.curve_secretkey = keyring.server_pair()[1].encode()
            self.socket.curve_server = True
            self.socket.zap_domain = b"afos"
            # Not in every libzmq build; the ZAP handler is bound first in any case.
            with contextlib.suppress(zmq.ZMQError):
                self.socket.set(_ZAP_ENFORCE_DOMAIN, 1)

    def bind(self, address: str) -> None:
        path = address.removeprefix("ipc://")
        if path != address:
            _check_free(path)
        if address.startswith("tcp://["):
            self.socket.ipv6 = True
        try:
            self.socket.bind(address.replace("tcp://localhost:", "tcp://127.0.0.1:"))
        except zmq.ZMQError as error:
            raise Refusal(
                f"Can't listen on {address}: {os.strerror(error.errno or 0)}. "
                "Give a free port on one of this machine's addresses, as tcp://0.0.0.0:5980."
            ) from None
        self.addresses.append(self.socket.get_string(zmq.LAST_ENDPOINT))

    def receive(self, most: int) -> Iterator[tuple[bytes, list[bytes], zmq.Frame]]:
        """Waiting messages, each as its sender's route, its envelope and its last frame."""
        socket = self.socket
        for _ in range(most):
            try:
                route = socket.recv(_NOW)
            except zmq.Again:
                return
            envelope = []
            while (frame := socket.recv(copy=False)).more:
                envelope.append(frame.bytes)
            yield route, envelope, frame

    def is_revoked(self, public_key: str | None) -> bool:
        return self.keyring is not None and self.keyring.user(public_key or "") is None

    def send(
        self, route: bytes, frame: bytes, envelope: tuple[bytes, ...] = (), *, paced: bool = True
    ) -> Sent:
        """`paced` allows one large frame at a time, so a peer who never reads holds only one."""
        if self._large:
            self._large = {to: sending for to, sending in self._large.items() if not sending.done}
            if paced and route in self._large and len(frame) >= _LARGE_FRAME_BYTES:
                return Sent.FULL
        try:
            self.socket.send(route, _MORE_NOW)
        except zmq.Again:
            return Sent.FULL
        except zmq.ZMQError as error:
            if error.errno != zmq.EHOSTUNREACH:
                raise
            return Sent.GONE
        for part in envelope:
            self.socket.send(part, _MORE_NOW)
        if len(frame) < _LARGE_FRAME_BYTES:
            self.socket.send(frame, _NOW)
        elif tracker := self.socket.send(frame, _NOW, copy=False, track=True):
            self._large[route] = tracker
        return Sent.YES

    def close(self, linger_ms: int = 0) -> None:
        self.socket.close(linger_ms)
        for address in self.addresses:
            if address.startswith("ipc://"):
                with contextlib.suppress(OSError):
                    os.remove(address.removeprefix("ipc://"))


def _check_free(path: str) -> None:
    """ZeroMQ would destroy a file at this path, or silently take over a live socket."""
    import socket

    if path.startswith(("@", "*")):
        raise Refusal(f"Can't listen at ipc://{path}: anyone here could connect. Name a file.")
    if not os.path.lexists(path):
        return
    if not stat.S_ISSOCK(os.lstat(path).st_mode):
        raise Refusal(f"Can't listen at {path}: a file is there. Move it, or use another path.")
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(path) == 0:
            raise Refusal(f"Can't listen at {path}: something else does. Use another path.")


class Gatekeeper:
    """The ZAP handler (ZeroMQ RFC 27). Without one, CURVE admits any key."""

    def __init__(self, context: zmq.Context[Any], keyring: "Keyring") -> None:
        self._keyring = keyring
        self.socket = _socket(context, zmq.REP)
        self.socket.bind("inproc://zeromq.zap.01")

    def answer(self) -> tuple[str, str | None]:
        """Decide on one connection. Gives where it came from, and its key's name if admitted."""
        from zmq.utils import z85

        version, request, _, origin, _, mechanism, *credentials = self.socket.recv_multipart()
        public_key = z85.encode(credentials[0]) if mechanism == b"CURVE" else b""
        user = self._keyring.admit(public_key.decode())
        verdict = [b"200", b"OK", public_key] if user else [b"400", b"Unknown key", b""]
        self.socket.send_multipart([version, request, *verdict, b""])
        return origin.decode(errors="replace"), user.name if user else None


class Dialer:
    """A DEALER that reconnects by itself, and knows when it has, and when its key is refused.

    It sets no routing id, so each connection is a new peer: nothing meant for an old one, such as
    the events after those lost in flight, can arrive on it.
    """

    def __init__(self, address: str, key: "Key | None" = None) -> None:
        self.address = address
        self.connected = False
        self.connections = 0
        self._key = key if address.startswith("tcp://") else None
        self._failed_handshakes = 0
        if address.startswith("tcp://") and key is None:
            raise Refusal(
                f"{address} needs a key. Run `afosd keygen NAME` on the daemon's machine, and "
                "give the file that it makes with --key.",
                "denied",
            )
        self._context: zmq.Context[Any] = zmq.Context()
        self._socket = self._make_socket()
        events = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_HANDSHAKE_FAILED_AUTH
        events |= _HANDSHAKE_FAULTS | zmq.EVENT_DISCONNECTED
        self._socket.monitor("inproc://monitor", events)
        self._monitor = self._context.socket(zmq.PAIR)
        # Were its queue to fill while nobody reads, ZeroMQ's own thread would block for good.
        self._monitor.rcvhwm = 0
        self._monitor.connect("inproc://monitor")
        self._refusal: Refusal | None = None
        self.close = weakref.finalize(self, _hang_up, self._context, self._socket, self._monitor)
        try:
            if not address.startswith(("tcp://", "ipc://")):
                raise zmq.ZMQError(zmq.EINVAL)
            self._socket.connect(address)
        except zmq.ZMQError:
            self.close()
            raise Refusal(
                f"Can't use the address {address}. Write tcp://HOST:PORT or ipc://PATH.",
                "bad_address",
            ) from None

    def _make_socket(self) -> Socket:
        socket = _socket(self._context, zmq.DEALER)
        # Callers bound what they have in flight, so sending never needs to block.
        socket.sndhwm = 0
        socket.reconnect_ivl, socket.reconnect_ivl_max = (100, 500) if self._key else (5, 20)
        socket.connect_timeout = 3000
        socket.ipv6 = self.address.startswith("tcp://[")
        if self._key is not None:
            socket.curve_publickey = self._key.public_key.encode()
            socket.curve_secretkey = self._key.secret_key.encode()
            socket.curve_serverkey = self._key.server_key.encode()
        return socket

    def send(self, frame: bytes) -> None:
        if self._refusal is not None:
            raise self._refusal
        self._socket.send(frame, _NOW, copy=len(frame) < _LARGE_FRAME_BYTES)

    def receive(self, timeout_s: float, wake_fd: int | None = None) -> list[bytes]:
        """Wait for frames, a change of connection, or input on `wake_fd`."""
        if self._refusal is not None:
            raise self._refusal
        polled = [self._socket, self._monitor, *([] if wake_fd is None else [wake_fd])]
        frames: list[bytes] = []
        for ready in poll(polled, timeout_s):
            if ready is self._monitor:
                self._read_events()
            elif ready is self._socket:
                try:
                    while len(frames) < 256:
                        frames.append(self._socket.recv(_NOW))
                except zmq.Again:
                    pass
        return frames

    def _read_events(self) -> None:
        while self._monitor.poll(0):
            event = int.from_bytes(self._monitor.recv_multipart()[0][:2], sys.byteorder)
            self.connected = event == zmq.EVENT_HANDSHAKE_SUCCEEDED
            if self.connected:
                self.connections += 1
                self._failed_handshakes = 0
            elif self._key and event == zmq.EVENT_HANDSHAKE_FAILED_AUTH:
                self._give_up(
                    f"The daemon at {self.address} refused the key {self._key.name}: it is "
                    "unknown there, or revoked. Ask for a new one from `afosd keygen`.",
                    "denied",
                )
            elif self._key and event & _HANDSHAKE_FAULTS and not self.connections:
                self._count_failure(self._key)

    def _give_up(self, message: str, code: str) -> None:
        self._refusal = Refusal(message, code)
        self.close()
        raise self._refusal

    def _count_failure(self, key: "Key") -> None:
        # A daemon just hangs up on another daemon's key, as a port forwarder does on any.
        self._failed_handshakes += 1
        if self._failed_handshakes >= 4:
            self._give_up(
                f"The key {key.name} does not fit the daemon at {self.address}: another daemon "
                "made it, or afosd is not behind that port. Ask for a key from `afosd keygen`.",
                "no_handshake",
            )


def _hang_up(context: zmq.Context[Any], socket: Socket, monitor: Socket) -> None:
    """In this order: an event with no monitor to take it would also block."""
    socket.monitor(None, 0)
    monitor.close(linger=0)
    context.destroy(linger=0)
