"""The module `select`. asyncio waits in it, so this is also asyncio's clock."""
from typing import Any, Optional

from . import clock
from .console import POLL, POLLIN, POLLOUT

POLLERR, POLLHUP = 8, 16


class poll:
    def __init__(self) -> None:
        self._wanted: list[tuple[Any, int]] = []

    def register(self, stream: Any, events: int = POLLIN | POLLOUT) -> None:
        self.unregister(stream)
        self._wanted.append((stream, events))

    modify = register

    def unregister(self, stream: Any) -> None:
        self._wanted = [it for it in self._wanted if it[0] is not stream]

    def _ready(self) -> list[tuple[Any, int]]:
        found = [(stream, stream.ioctl(POLL, events)) for stream, events in self._wanted]
        return [it for it in found if it[1]]

    def poll(self, milliseconds: Optional[float] = -1, *ignored: int) -> list[tuple[Any, int]]:
        duration = clock.NEVER if milliseconds is None or milliseconds < 0 else milliseconds * clock.MILLISECOND
        clock.spend(20 * clock.MICROSECOND)  # assumed
        clock.wait_for(self._ready, duration, "waits for an event")
        return self._ready()

    ipoll = poll


def select(to_read: Any, to_write: Any, to_watch: Any, seconds: Optional[float] = None) -> tuple[list[Any], ...]:
    poller = poll()
    for stream in list(to_read) + list(to_write):
        poller.register(stream, POLLIN * (stream in to_read) | POLLOUT * (stream in to_write))
    ready = poller.poll(None if seconds is None else 1000 * seconds)
    return tuple([stream for stream, events in ready if events & wanted] for wanted in (POLLIN, POLLOUT, POLLERR))
