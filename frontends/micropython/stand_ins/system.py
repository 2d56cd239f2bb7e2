"""The parts of `sys`, `os`, `gc`, `random` and `micropython` that would tell of this computer, or differ between runs."""
from typing import Any, Callable

from . import clock, link
from .console import terminal
from .native import BOARD, random, sys

PLATFORM = "rp2" if BOARD == "pico" else BOARD
MACHINE = {"pico": "Raspberry Pi Pico W with RP2040", "esp32": "Generic ESP32 module with ESP32",
           "esp8266": "ESP module with ESP8266"}[BOARD]
RELEASE = "%d.%d.%d" % sys.implementation.version[:3]
SEED = 1306

Uname: Any = __import__("collections").namedtuple("uname", "sysname nodename release version machine")


def nothing(*ignored: Any) -> None:
    pass


def print_exception(error: BaseException, file: Any = terminal) -> None:
    sys.print_exception(error, file)


def schedule(function: Callable[[Any], None], argument: Any) -> None:
    clock.set_alarm(object(), link.now, lambda: function(argument))


def seed(number: Any = None) -> None:
    random.seed(SEED if number is None else number)


def urandom(count: int) -> bytes:
    return bytes(random.getrandbits(8) for _ in range(count))


# For each module, what takes the place of the port's own. The figures for memory and flash are made up.
CHANGES: dict[str, dict[str, Any]] = {
    "sys": {"platform": PLATFORM, "stdin": terminal, "stdout": terminal, "stderr": terminal, "argv": [],
            "print_exception": print_exception},
    "os": {"uname": lambda: Uname(PLATFORM, PLATFORM, RELEASE, "v" + RELEASE, MACHINE), "urandom": urandom, "dupterm": nothing,
           "sync": nothing, "statvfs": lambda path: (4096, 4096, 512, 400, 400, 0, 0, 0, 0, 255)},
    "gc": {"collect": nothing, "threshold": nothing, "disable": nothing, "mem_free": lambda: 150000, "mem_alloc": lambda: 30000},
    "random": {"seed": seed},
    "micropython": {"schedule": schedule, "alloc_emergency_exception_buf": nothing, "mem_info": nothing, "kbd_intr": nothing},
}
