"""The serial port: print(), input(), sys.stdin and sys.stdout, and machine.UART."""
import io
from typing import Any, Optional

from . import clock, inert, link
from .buses import bytes_of
from .native import builtins

POLL, POLLIN, POLLOUT = 3, 1, 4

_print = builtins.print


class UART(io.IOBase):
    """Every UART hears what the script sends, and what it writes is shown."""
    _unread = b""

    def __init__(self, id: int = 0, *ignored: Any, timeout: int = 0, **more_ignored: Any) -> None:
        self._patience = timeout * clock.MILLISECOND

    def init(self, *ignored: Any, **more_ignored: Any) -> None:
        pass

    deinit = flush = init

    def any(self) -> int:
        inert.note("it reads its serial port, where `send` in a --script types")
        UART._unread += link.ask(link.TYPED)[1]
        return len(UART._unread)

    def _take(self, is_whole: Any, count: Any) -> Any:
        clock.wait_for(lambda: self.any() and is_whole(), self._patience, "waits for its serial port, as `send` would give")
        taken, UART._unread = UART._unread[:count()], UART._unread[count():]
        return taken or None

    def read(self, count: int = 1 << 30) -> Any:
        return self._take(lambda: len(UART._unread) >= count, lambda: count)

    def readline(self, *ignored: Any) -> Any:
        return self._take(lambda: b"\n" in UART._unread, lambda: UART._unread.find(b"\n") + 1 or len(UART._unread))

    def readinto(self, buffer: Any) -> Optional[int]:
        taken = bytes_of(self.read(len(buffer)) or b"")
        buffer[:len(taken)] = taken
        return len(taken) or None

    def write(self, data: Any) -> int:
        link.tell(link.PRINT, (), bytes_of(data))
        return len(data)

    def txdone(self) -> bool:
        return True

    def ioctl(self, request: int, events: int) -> int:
        return events & (POLLOUT | (POLLIN if events & POLLIN and self.any() else 0)) if request == POLL else 0


class Terminal(UART):
    """It gives text, and waits for it."""

    def __init__(self) -> None:
        self._patience = clock.NEVER
        self.buffer = UART(timeout=clock.NEVER // clock.MILLISECOND)

    def read(self, count: int = 1) -> Any:
        return super().read(count).decode()

    def readline(self, *ignored: Any) -> Any:
        return super().readline().decode()


terminal = Terminal()


def print(*values: Any, file: Any = terminal, **keywords: Any) -> None:
    _print(*values, file=file, **keywords)


def input(prompt: str = "") -> str:
    terminal.write(prompt)
    line: str = terminal.readline().rstrip("\r\n")
    terminal.write(line + "\n")
    return line
