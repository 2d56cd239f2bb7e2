"""The module `machine`: its timers and resets here, and its pins and buses from the files beside this one."""
from typing import Any, Callable, Optional

from . import clock, inert, link, native, time
from .buses import I2C, SPI, SoftI2C, SoftSPI  # noqa: F401
from .console import UART  # noqa: F401
from .pins import ADC, PWM, Pin, TouchPad, time_pulse_us  # noqa: F401

PWRON_RESET, HARD_RESET, WDT_RESET, DEEPSLEEP_RESET, SOFT_RESET = range(1, 6)
IDLE, SLEEP, DEEPSLEEP = 1, 2, 4

cause = PWRON_RESET
_hertz = {"pico": 125000000, "esp32": 160000000, "esp8266": 80000000}[native.BOARD]


def __getattr__(name: str) -> Any:
    if name not in ("I2S", "DAC", "SDCard", "mem8", "mem16", "mem32", "bitstream", "wake_reason"):
        raise AttributeError("module 'machine' has no attribute '%s'" % name)
    inert.note("machine.%s is not modelled, and is inert" % name)
    return inert.member(name)


class Signal:
    def __init__(self, pin: Any, *arguments: Any, invert: bool = False, **keywords: Any) -> None:
        self._pin, self._invert = Pin(pin, *arguments, **keywords), invert

    def value(self, level: Any = None) -> Optional[int]:
        if level is None:
            return int(self._pin.value() != self._invert)
        return self._pin.value(bool(level) != self._invert)

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    __call__ = value


class Timer:
    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, **settings: Any) -> None:
        self._owner: Any = self if id < 0 else id  # objects with one number are one timer
        if settings:
            self.init(**settings)

    def init(self, mode: int = PERIODIC, period: float = 0, freq: float = 0,
             callback: Optional[Callable[["Timer"], None]] = None, tick_hz: int = 1000, **ignored: Any) -> None:
        interval = clock.SECOND / freq if freq else period * clock.SECOND / tick_hz
        self._interval = max(int(interval), 100 * clock.MICROSECOND)
        self._mode, self._callback = mode, callback
        self._plan(link.now)

    def _plan(self, since: int) -> None:
        self._due = max(since + self._interval, link.now + 1)
        clock.set_alarm(self._owner, self._due, self._ring)

    def _ring(self) -> None:
        if self._mode == Timer.PERIODIC:
            self._plan(self._due)
        if self._callback:
            self._callback(self)

    def deinit(self) -> None:
        clock.set_alarm(self._owner, 0, None)


class RTC:
    ALARM0 = 0
    wakes_after = 0  # an ESP8266 sets its deep sleep so, in milliseconds
    kept = b""

    def __init__(self, id: int = 0) -> None:
        pass

    def datetime(self, given: Any = None) -> Any:
        if given:
            return time.set_time(time.mktime(tuple(given[:3]) + tuple(given[4:7])))
        year, month, day, hour, minute, second, weekday, _ = time.gmtime()
        return year, month, day, weekday, hour, minute, second, 0

    init = datetime

    def memory(self, data: Any = None) -> bytes:
        if data is not None:
            RTC.kept = data.encode() if isinstance(data, str) else bytes(data)
        return RTC.kept

    def alarm(self, id: int, milliseconds: int) -> None:
        RTC.wakes_after = milliseconds

    def irq(self, **ignored: Any) -> None:
        pass


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        self._timeout = timeout * clock.MILLISECOND
        self.feed()

    def feed(self) -> None:
        clock.set_alarm(WDT, link.now + self._timeout, lambda: _restart(WDT_RESET, link.now))


def _restart(why: int, at: int) -> None:
    """The engine never answers this."""
    link.ask(link.RESTART, (why,), RTC.kept, at)


def reset() -> None:
    _restart(HARD_RESET, link.now)


def soft_reset() -> None:
    _restart(SOFT_RESET, link.now)


def deepsleep(milliseconds: int = 0) -> None:
    milliseconds = int(milliseconds) or RTC.wakes_after
    _restart(DEEPSLEEP_RESET, link.now + milliseconds * clock.MILLISECOND if milliseconds else clock.NEVER)


def lightsleep(milliseconds: int = 0) -> None:
    clock.wait(link.now + int(milliseconds) * clock.MILLISECOND if milliseconds else clock.NEVER, "is asleep")


sleep = lightsleep


def idle() -> None:
    lightsleep(1)


def reset_cause() -> int:
    return cause


def freq(hertz: int = 0, *ignored: int) -> int:
    global _hertz
    _hertz = hertz or _hertz
    return _hertz


def unique_id() -> bytes:
    return b"\x02\x00\x00\x0D\x15\x01"


def disable_irq() -> int:
    clock.hold(1)
    return 0


def enable_irq(state: int = 0) -> None:
    clock.hold(-1)
