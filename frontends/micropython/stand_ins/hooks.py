"""What the preparer's changes to the program call. MicroPython cannot show its call stack, and does not count time."""
from typing import Any

from . import clock, link

# Assumed: about what a call and a turn of a loop take on a Pico or an ESP32.
CALL_TIME = 10 * clock.MICROSECOND
TURN_TIME = 5 * clock.MICROSECOND


def call(site: int, function: Any) -> Any:
    def followed(*arguments: Any, **keywords: Any) -> Any:
        link.stack.append((site, arguments))
        try:
            clock.spend(CALL_TIME)
            return function(*arguments, **keywords)
        finally:
            link.leave()
    return followed


def turn(site: int) -> bool:
    link.stack.append((site, ()))
    clock.spend(TURN_TIME)
    link.leave()
    return True


def idle(site: int) -> bool:
    """A turn of `while True: pass`, from which only handlers do anything."""
    link.stack.append((site, ()))
    clock.wait(clock.NEVER, "waits in a loop")
    link.leave()
    return True


def shown(value: Any) -> Any:
    """A board's floats have seven digits, where this port's have sixteen."""
    if not isinstance(value, float):
        return value
    text = "%.7g" % value
    return text + ".0" if text.lstrip("-").isdigit() else text


def plain(function: Any) -> Any:
    """Takes the place of a decorator that asks for machine code."""
    return function
