"""Simulated time, and what interrupts the program: alarms, edges on pins, and its other threads."""
from typing import Any, Callable, Optional

from . import link, trouble
from .native import thread

MICROSECOND = 1000
MILLISECOND = 1000 * MICROSECOND
SECOND = 1000 * MILLISECOND
NEVER = 1 << 61


class Thread:
    """Only one runs at a time, and the others wait for their turn, so that a run repeats exactly."""

    def __init__(self) -> None:
        self.wakes_at = link.now
        self.stack: list[Any] = []
        self.turn = thread.allocate_lock()
        self.turn.acquire()


booted_at = 0
due = 0  # the program is left alone until then
on_edge: dict[int, Callable[[int], None]] = {}
threads = [Thread()]  # the one that runs is first

_alarms: list[tuple[int, Any, Callable[[], None]]] = []
_edges: list[tuple[int, int]] = []
_held = 0  # above 0 in a handler, and while interrupts are off


def set_alarm(owner: Any, at: int, ring: Optional[Callable[[], None]]) -> None:
    """Takes the place of that owner's earlier alarm."""
    global due
    _alarms[:] = [it for it in _alarms if it[1] is not owner]
    if ring:
        _alarms.insert(sum(1 for it in _alarms if it[0] <= at), (at, owner, ring))
        due = min(due, at)


def hold(more: int) -> None:
    global _held, due
    _held = max(_held + more, 0)
    due = 0


def _handle(handler: Any, *arguments: Any) -> None:
    """An exception ends the handler, and not the code that it has interrupted."""
    stack = link.stack
    link.stack, link.told = [], 0
    hold(1)
    trouble.guard(handler, *arguments)
    hold(-1)
    link.stack, link.told = stack, 0


def _run_handlers() -> None:
    """An alarm that comes due meanwhile waits, so that a slow handler cannot hold the program up for good."""
    while _edges and not _held:
        pin, level = _edges.pop(0)
        _handle(on_edge[pin], level)
    began = link.now
    while _alarms and _alarms[0][0] <= began and not _held:
        _handle(_alarms.pop(0)[2])


def _next_event() -> int:
    if _held:
        return NEVER
    at = link.now if _edges else _alarms[0][0] if _alarms else NEVER
    for other in threads[1:]:
        at = min(at, other.wakes_at)
    return at


def hand_over(to: Thread) -> None:
    threads.remove(to)
    threads.insert(0, to)
    link.stack, link.told = to.stack, 0
    to.turn.release()


def _give_way(until: int) -> None:
    ready = [it for it in threads[1:] if it.wakes_at <= link.now]
    if ready and not _held:
        me = threads.pop(0)
        me.wakes_at, me.stack = until, link.stack
        threads.append(me)
        hand_over(ready[0])
        me.turn.acquire()


def wait(until: int, doing: str) -> None:
    """Returns by then, or as soon as anything has happened. `doing` follows "the firmware" in a finding."""
    global due
    edges = link.ask(link.WAIT, (), doing.encode(), min(until, _next_event()))[1]
    _edges.extend((edges[i], edges[i + 1]) for i in range(0, len(edges), 2))
    _run_handlers()
    _give_way(until)
    due = max(_next_event(), link.now + 100 * MICROSECOND) if len(threads) > 1 else _next_event()


def sleep(duration: float, doing: str = "is asleep") -> None:
    until = min(link.now + int(duration), NEVER)
    while link.now < until:
        wait(until, doing)


def wait_for(condition: Callable[[], Any], duration: float, doing: str) -> bool:
    """False if it has not come true in that time."""
    until = min(link.now + int(duration), NEVER)
    while not condition() and link.now < until:
        wait(until if len(threads) == 1 else min(until, link.now + MILLISECOND), doing)
    return bool(condition())


def spend(duration: int) -> None:
    """The program has been working for that long."""
    link.now += duration
    if link.now >= link.horizon or link.now >= due:
        wait(link.now, "is running")
