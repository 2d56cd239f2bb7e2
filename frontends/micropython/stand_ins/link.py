"""Requests to the engine, and the call stack that they come from. frontends/engines/python/python.h describes each."""
import struct
from typing import Any, Sequence

from .native import plan, time

HELLO, WAIT, DEFINE, ENTER, PAD, WATCH, LEVEL, VOLTS, I2C, SPI, PRINT, TYPED, READING, WIFI, FETCH = range(15)
LOAD, PAINT, NOTE, FAIL, REFUSE, RESTART = range(15, 21)

REQUEST = "@qqIIiI6i"
REPLY = "@qqiI"
REPLY_SIZE = struct.calcsize(REPLY)
NO_VALUES = (0, 0, 0, 0, 0, 0)
UNSENT_MAX = 1 << 15

now = 0  # in nanoseconds, since the run began
horizon = 0  # nothing outside the chip changes before this

# Each open call is its site and its arguments. The engine knows the outermost `told` of them.
stack: list[tuple[int, Sequence[Any]]] = []
told = 0

_engine: Any = open(3, "r+b")
_unsent = bytearray()
_defined: set[int] = set()


def _pack(kind: int, values: Sequence[int], data: Any, until: int = 0, site: int = 0) -> None:
    padded = tuple(values) + NO_VALUES[len(values):]
    _unsent.extend(struct.pack(REQUEST, now, until, kind, told, site, len(data), *padded))
    _unsent.extend(data)


def _as_register(argument: Any) -> int:
    """The layout reader knows a character by its code, as it would be in C."""
    if isinstance(argument, str) and len(argument) == 1:
        return ord(argument)
    return argument if isinstance(argument, int) and 0 <= argument < 1 << 31 else 0


def _tell_stack() -> None:
    global told
    while told < len(stack):
        site, arguments = stack[told]
        if site > 0 and site not in _defined:
            _defined.add(site)
            file, line, function = plan["sites"][site]
            shown, is_own = plan["files"][file]
            _pack(DEFINE, (line, is_own), (function + "\0" + shown).encode(), site=site)
        _pack(ENTER, [_as_register(it) for it in arguments[:len(NO_VALUES)]], b"", site=site)
        told += 1


def _flush(reply_size: int = 0) -> Any:
    """If the engine has gone, this process is about to be killed. It waits for that, and prints no traceback."""
    global _unsent
    try:
        _engine.write(_unsent)
        reply = _engine.read(reply_size) if reply_size else b""
    except OSError:
        reply = None
    while reply is None or len(reply) < reply_size:
        time.sleep(1)
    _unsent = bytearray()
    return reply


def leave() -> None:
    global told
    stack.pop()
    if told > len(stack):
        told = len(stack)


def tell(kind: int, values: Sequence[int] = (), data: Any = b"") -> None:
    _tell_stack()
    _pack(kind, values, data)
    if len(_unsent) > UNSENT_MAX:
        _flush()


def ask(kind: int, values: Sequence[int] = (), data: Any = b"", until: int = 0) -> tuple[int, bytes]:
    """It takes as long as the engine says. The engine ends this process when the run is over."""
    global now, horizon
    _tell_stack()
    _pack(kind, values, data, until)
    now, horizon, value, length = struct.unpack(REPLY, _flush(REPLY_SIZE))
    return value, _engine.read(length) if length else b""
