"""The module `time`, on the simulated clock."""
from typing import Any, Optional

from . import clock, link, native

# Each run starts at 10:09 UTC on 15 June 2025. An ESP counts from 2000, and a Pico from 1970.
_START = 1749982140
_EPOCH = 0 if native.BOARD == "pico" else 946684800
_TICKS = 1 << 30

_ahead = 0  # by how many seconds the program has set its clock forward


def unix_time() -> int:
    """The true time, as a server would give it."""
    return _START + link.now // clock.SECOND


def from_unix(seconds: int) -> int:
    return seconds - _EPOCH


def set_time(seconds: int) -> None:
    global _ahead
    _ahead += seconds - time()


def time() -> int:
    return from_unix(unix_time()) + _ahead


def time_ns() -> int:
    return time() * clock.SECOND + link.now % clock.SECOND


def gmtime(seconds: Optional[int] = None) -> Any:
    return native.time.gmtime(_EPOCH + (time() if seconds is None else int(seconds)))[:8]


localtime = gmtime


def mktime(parts: Any) -> int:
    return from_unix(int(native.time.mktime(tuple(parts[:6]) + (0, 0, 0))))


def sleep(seconds: float) -> None:
    clock.sleep(seconds * clock.SECOND)


def sleep_ms(milliseconds: int) -> None:
    clock.sleep(milliseconds * clock.MILLISECOND)


def sleep_us(microseconds: int) -> None:
    clock.sleep(microseconds * clock.MICROSECOND)


def ticks_ms() -> int:
    return (link.now - clock.booted_at) // clock.MILLISECOND % _TICKS


def ticks_us() -> int:
    return (link.now - clock.booted_at) // clock.MICROSECOND % _TICKS


ticks_cpu = ticks_us


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % _TICKS


def ticks_diff(end: int, start: int) -> int:
    return (end - start + _TICKS // 2) % _TICKS - _TICKS // 2
