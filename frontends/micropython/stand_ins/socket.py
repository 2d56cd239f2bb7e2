"""The module `socket`, on an imagined network. Nothing here opens a real one.

A request in HTTP gets the script's `reply`, NTP gets the time, and an MQTT broker agrees to everything. Nobody ever calls.
"""
import io
import struct
from typing import Any, Optional

from . import clock, link, network, time, trouble
from .buses import bytes_of
from .console import POLL, POLLIN, POLLOUT

AF_INET, AF_INET6, SOCK_STREAM, SOCK_DGRAM, SOCK_RAW = 2, 10, 1, 2, 3
IPPROTO_IP, IPPROTO_TCP, IPPROTO_UDP, SOL_SOCKET, SO_REUSEADDR, SO_BROADCAST, IP_ADD_MEMBERSHIP = 0, 6, 17, 1, 4, 32, 1024

_EAGAIN, _ETIMEDOUT, _EHOSTUNREACH = 11, 110, 113
_NTP_PORT, _NTP_SIZE, _NTP_TO_UNIX = 123, 48, 2208988800
_MQTT_CONNECT, _MQTT_SUBSCRIBE = 0x10, 0x82


def need_network() -> None:
    if not network.is_up():
        raise trouble.os_error(_EHOSTUNREACH, "the script has said `wifi off`")


def fetch(url: str) -> bytes:
    need_network()
    clock.sleep(50 * clock.MILLISECOND)  # assumed
    return link.ask(link.FETCH, (), url.encode())[1]


def getaddrinfo(host: str, port: int, *ignored: int) -> list[Any]:
    return [(AF_INET, SOCK_STREAM, 0, "", (host, port))]


def _answer(host: str, port: int, sent: bytes) -> Optional[bytes]:
    """None while the request is not whole."""
    if port == _NTP_PORT:
        return b"\x24" + bytes(_NTP_SIZE - 9) + struct.pack("!II", time.unix_time() + _NTP_TO_UNIX, 0)
    if b" HTTP/1." in sent and b"\r\n\r\n" in sent:
        body = fetch("http://" + host + sent.split(b" ")[1].decode())
        return ("HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n" % len(body)).encode() + body
    if sent[0] == _MQTT_CONNECT:
        return b"\x20\x02\x00\x00"
    return b"\x90\x03" + sent[2:4] + b"\x00" if sent[0] == _MQTT_SUBSCRIBE else None


class socket(io.IOBase):
    def __init__(self, *ignored: int) -> None:
        self._peer = ("", 0)
        self._sent = self._unread = b""
        self._patience = clock.NEVER
        self._has_ended = False

    def bind(self, *ignored: Any) -> None:
        pass

    listen = setsockopt = close = bind

    def settimeout(self, seconds: Optional[float]) -> None:
        self._patience = clock.NEVER if seconds is None else int(seconds * clock.SECOND)

    def setblocking(self, blocks: bool) -> None:
        self.settimeout(None if blocks else 0)

    def makefile(self, *ignored: Any) -> "socket":
        return self

    def connect(self, peer: tuple[str, int]) -> None:
        need_network()
        self._peer = peer

    def _time_out(self) -> OSError:
        clock.sleep(self._patience, "waits on the network, where nobody calls")
        return OSError(_ETIMEDOUT if self._patience else _EAGAIN)

    def accept(self) -> None:
        raise self._time_out()

    def write(self, data: Any, count: int = 1 << 30) -> int:
        """A packet of MQTT's that gets no answer is forgotten when a subscription follows it."""
        sent = bytes_of(data)[:count]
        self._sent = sent if sent[:1] == bytes([_MQTT_SUBSCRIBE]) else self._sent[:1 << 14] + sent
        return len(sent)

    send = sendall = write

    def sendto(self, data: Any, peer: tuple[str, int]) -> int:
        self.connect(peer)
        return self.write(data)

    def _has_news(self) -> bool:
        answer = _answer(self._peer[0], self._peer[1], self._sent) if self._sent else None
        if answer:
            self._sent, self._unread = b"", self._unread + answer
            self._has_ended = answer.startswith(b"HTTP")
        return bool(self._unread) or self._has_ended

    def recv(self, count: int = 1 << 30) -> bytes:
        if not self._has_news():
            raise self._time_out()
        taken, self._unread = self._unread[:count], self._unread[count:]
        return taken

    def recvfrom(self, count: int) -> tuple[bytes, tuple[str, int]]:
        return self.recv(count), self._peer

    def read(self, count: int = -1) -> Any:
        return self.recv(count if count >= 0 else 1 << 30) if self._patience or self._has_news() else None

    def readline(self, *ignored: Any) -> Any:
        self._has_news()
        return self.read(self._unread.find(b"\n") + 1 or -1)

    def readinto(self, buffer: Any) -> int:
        taken = self.recv(len(buffer))
        buffer[:len(taken)] = taken
        return len(taken)

    def ioctl(self, request: int, events: int) -> int:
        return events & (POLLOUT | (POLLIN if self._has_news() else 0)) if request == POLL else 0


def wrap_socket(plain: socket, *ignored: Any, **more_ignored: Any) -> socket:
    return plain


class SSLContext:
    def __init__(self, *ignored: Any, **more_ignored: Any) -> None:
        self.wrap_socket = wrap_socket

    load_cert_chain = load_verify_locations = __init__
