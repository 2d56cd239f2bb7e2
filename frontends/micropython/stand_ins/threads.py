"""The module `_thread`. The threads take turns, so that a run repeats exactly."""
from typing import Any, Callable

from . import clock, trouble
from .native import thread

thread.stack_size(1 << 20)


def _run(me: clock.Thread, work: Callable[[], None]) -> None:
    me.turn.acquire()
    trouble.guard(work)
    clock.threads.remove(me)
    clock.hand_over(clock.threads[0])


def start_new_thread(function: Any, arguments: Any, keywords: Any = None) -> int:
    new = clock.Thread()
    clock.threads.append(new)
    clock.due = 0
    thread.start_new_thread(_run, (new, lambda: function(*arguments, **(keywords or {}))))
    return len(clock.threads)


def get_ident() -> int:
    return id(clock.threads[0])


def stack_size(size: int = 0) -> int:
    return 0


def exit() -> None:
    raise SystemExit


class allocate_lock:
    def __init__(self) -> None:
        self._is_locked = False

    def locked(self) -> bool:
        return self._is_locked

    def acquire(self, waits: int = 1, seconds: float = -1) -> bool:
        duration = 0 if not waits else clock.NEVER if seconds < 0 else seconds * clock.SECOND
        is_free = clock.wait_for(lambda: not self._is_locked, duration, "waits for a lock")
        self._is_locked = True
        return is_free

    def release(self, *ignored: Any) -> None:
        """A thread that waits for it gets its turn now, or one that takes it again at once would starve the other."""
        self._is_locked = False
        for other in clock.threads[1:]:
            other.wakes_at = 0
        clock.due = 0
        clock.spend(0)

    __enter__ = acquire
    __exit__ = release
