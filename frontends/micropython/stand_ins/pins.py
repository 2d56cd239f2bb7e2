"""machine's Pin, ADC and PWM. Any pin will do for any job."""
from typing import Any, Callable, Optional

from . import clock, link
from .native import BOARD

PIN_COUNT = 64
SUPPLY_MV = 3300
FLOATING, LOW, HIGH = range(3)


def number_of(name: Any) -> int:
    if isinstance(name, Pin):
        return name.number
    if name in ("LED", "WL_GPIO0"):
        return 25
    if isinstance(name, str) and name.lstrip("GPIO").isdigit():
        name = int(name.lstrip("GPIO"))
    if not isinstance(name, int) or not 0 <= name < PIN_COUNT:
        raise ValueError("invalid pin")
    return name


class Pad:
    """All the objects for one pin share it."""

    def __init__(self) -> None:
        self.mode = Pin.IN
        self.pull: Optional[int] = None
        self.high = False


_pads: dict[int, Pad] = {}

# What has been read of the pins holds until the horizon, unless the program moves one.
_levels: dict[int, int] = {}
_levels_until = 0


def read_level(number: int) -> int:
    global _levels_until
    if link.now >= min(_levels_until, link.horizon):
        _levels.clear()
    if number not in _levels:
        _levels[number] = link.ask(link.LEVEL, (number,))[0]
        _levels_until = link.horizon
    return _levels[number]


class Names:
    """Pin.board and Pin.cpu."""

    def __getattr__(self, name: str) -> "Pin":
        return Pin(name)


class Pin:
    # Programs sometimes give these as numbers, which differ between the ports.
    IN, OUT, OPEN_DRAIN = (1, 3, 7) if BOARD == "esp32" else (0, 1, 2)
    PULL_UP, PULL_DOWN = (2, 1) if BOARD == "esp32" else (1, 2)
    IRQ_RISING, IRQ_FALLING = (8, 4) if BOARD == "pico" else (1, 2)
    ALT, PULL_HOLD, WAKE_LOW, WAKE_HIGH = 8, 4, 4, 5
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)
    board = cpu = Names()

    def __init__(self, id: Any, *arguments: Any, **keywords: Any) -> None:
        self.number: int = number_of(id)
        self._pad = _pads.setdefault(self.number, Pad())
        self.init(*arguments, **keywords)

    def init(self, mode: Optional[int] = -1, pull: Optional[int] = -1, value: Any = None, **ignored: Any) -> None:
        pad = self._pad
        pad.mode = pad.mode if mode is None or mode == -1 else mode
        pad.pull = pad.pull if pull == -1 else pull
        pad.high = pad.high if value is None else bool(value)
        self._apply()

    def _apply(self) -> None:
        pad = self._pad
        is_open_drain = pad.mode == Pin.OPEN_DRAIN
        drives = pad.mode == Pin.OUT or (is_open_drain and not pad.high)
        drive = (HIGH if pad.high else LOW) if drives else FLOATING
        pull = HIGH if pad.pull == Pin.PULL_UP else LOW if pad.pull == Pin.PULL_DOWN else FLOATING
        link.tell(link.PAD, (self.number, drive, pull, is_open_drain))
        _levels.clear()

    def value(self, level: Any = None) -> Optional[int]:
        if level is None:
            return read_level(self.number)
        self._pad.high = bool(level)
        self._apply()
        return None

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self._pad.high)

    __call__ = value
    high = on
    low = off

    def irq(self, handler: Optional[Callable[["Pin"], None]] = None, trigger: int = -1, **ignored: Any) -> "Interrupt":
        interrupt = Interrupt(self, handler, trigger)
        clock.on_edge[self.number] = interrupt.take_edge
        link.tell(link.WATCH, (self.number, handler is not None))
        return interrupt

    def __repr__(self) -> str:
        return "Pin(%d)" % self.number


class Interrupt:
    def __init__(self, pin: Pin, handler: Optional[Callable[[Pin], None]], trigger: int) -> None:
        self._pin, self._handler, self._trigger = pin, handler, trigger

    def take_edge(self, level: int) -> None:
        if self._handler and self._trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
            self._handler(self._pin)


def time_pulse_us(pin: Pin, level: int, timeout_us: int = 1000000) -> int:
    """It gives -2 if the pulse does not begin in that time, and -1 if it does not end."""
    began = link.now
    for wanted, failure in (level, -2), (1 - level, -1):
        began = link.now
        while read_level(pin.number) != wanted:
            if link.now - began >= timeout_us * clock.MICROSECOND:
                return failure
            clock.sleep(min(link.horizon - link.now + 1, timeout_us * clock.MICROSECOND), "waits for a pulse")
    return (link.now - began) // clock.MICROSECOND


class TouchPad:
    """A press of its pin is a touch. Assumed: the readings of a bare wire on an ESP32, which fall when it is touched."""
    _UNTOUCHED, _TOUCHED = 600, 40

    def __init__(self, pin: Any) -> None:
        self._pin = Pin(pin, Pin.IN, Pin.PULL_UP)

    def config(self, threshold: int) -> None:
        pass

    def read(self) -> int:
        return self._UNTOUCHED if self._pin.value() else self._TOUCHED


class ADC:
    """The whole range is the supply, whatever the attenuation."""
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    WIDTH_9BIT, WIDTH_10BIT, WIDTH_11BIT, WIDTH_12BIT, WIDTH_13BIT = range(9, 14)
    CORE_TEMP = 4

    def __init__(self, source: Any, **ignored: Any) -> None:
        is_channel = isinstance(source, int) and source <= ADC.CORE_TEMP and BOARD != "esp32"
        self._is_thermometer = is_channel and source == ADC.CORE_TEMP
        self._pin = number_of(source) if not is_channel else 26 + source if BOARD == "pico" else 17
        self._bits = 10 if BOARD == "esp8266" else 12

    def _read(self, bits: int) -> int:
        return min(self.read_uv() // 1000, SUPPLY_MV) * ((1 << bits) - 1) // SUPPLY_MV

    def read_uv(self) -> int:
        """The RP2040's thermometer gives 706 mV at 27 C."""
        return 1000 * (706 if self._is_thermometer else link.ask(link.VOLTS, (self._pin,))[0])

    def read_u16(self) -> int:
        return self._read(16)

    def read(self) -> int:
        return self._read(self._bits)

    def width(self, bits: int) -> None:
        self._bits = bits

    def atten(self, attenuation: int = 0, **ignored: Any) -> None:
        pass

    init = atten


class PWM:
    """It keeps its settings, and does not move its pin."""

    def __init__(self, pin: Any, freq: int = 1000, duty: int = 0, **settings: int) -> None:
        self._hertz, self._share = freq, duty / 1023
        self.init(**settings)

    def init(self, **settings: int) -> None:
        for name in "freq", "duty", "duty_u16", "duty_ns":
            getattr(self, name)(settings.get(name))

    def deinit(self) -> None:
        self._share = 0

    def freq(self, hertz: Optional[int] = None) -> Optional[int]:
        self._hertz = hertz or self._hertz
        return self._hertz if hertz is None else None

    def _duty(self, value: Optional[int], whole: float) -> Optional[int]:
        if value is None:
            return round(self._share * whole)
        self._share = value / whole
        return None

    def duty(self, value: Optional[int] = None) -> Optional[int]:
        return self._duty(value, 1023)

    def duty_u16(self, value: Optional[int] = None) -> Optional[int]:
        return self._duty(value, 65535)

    def duty_ns(self, value: Optional[int] = None) -> Optional[int]:
        return self._duty(value, clock.SECOND / max(self._hertz, 1))
