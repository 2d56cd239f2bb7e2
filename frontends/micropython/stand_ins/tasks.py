"""The module `_asyncio`, since the port's own reads the real clock. The fields are those that asyncio's core uses."""
from typing import Any, Optional

from . import time


class TaskQueue:
    def __init__(self) -> None:
        self._tasks: list["Task"] = []  # the earliest first

    def peek(self) -> Optional["Task"]:
        return self._tasks[0] if self._tasks else None

    def push(self, task: "Task", key: Optional[int] = None) -> None:
        task.data = None
        task.ph_key = time.ticks_ms() if key is None else key
        earlier = sum(1 for it in self._tasks if time.ticks_diff(it.ph_key, task.ph_key) <= 0)
        self._tasks.insert(earlier, task)

    def pop(self) -> "Task":
        return self._tasks.pop(0)

    def remove(self, task: "Task") -> None:
        self._tasks.remove(task)


class Task:
    """`state` is True while it runs, or else the queue of those that await it; None once it has ended, and False once that
    is known. `data` is what it waits on, or the exception that it is to get, or at last how it ended."""

    def __init__(self, coro: Any, core: Any) -> None:
        self.coro = coro
        self.state: Any = True
        self.data: Any = None
        self.ph_key = 0
        self._core = core

    def done(self) -> bool:
        return not self.state

    def __iter__(self) -> "Task":
        if self.done():
            self.state = False
        elif self.state is True:
            self.state = TaskQueue()
        return self

    def __next__(self) -> None:
        if self.done():
            raise self.data or StopIteration()
        waiter = self._core["cur_task"]
        self.state.push(waiter)
        waiter.data = self

    def cancel(self) -> bool:
        if self.done():
            return False
        if self is self._core["cur_task"]:
            raise RuntimeError("can't cancel self")
        if isinstance(self.data, Task):
            return self.data.cancel() or True
        ready = self._core["_task_queue"]
        waits_on = self.data if hasattr(self.data, "remove") else ready
        waits_on.remove(self)
        ready.push(self)
        self.data = self._core["CancelledError"]
        return True
