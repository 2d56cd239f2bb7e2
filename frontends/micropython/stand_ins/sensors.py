"""The modules `dht`, `onewire` and `ds18x20`. They read the script's parts, and give fixed values where there is none."""
from typing import Any

from . import clock, inert, link
from .pins import number_of

TEMPERATURE, HUMIDITY = range(2)


def _reading(pin: int, which: int, kind: str) -> float:
    thousandths, name = link.ask(link.READING, (pin, which))
    if name:
        return thousandths / 1000
    inert.note("pin %d has no sensor, so its readings are made up; `part %s %d` in a --script gives them" % (pin, kind, pin))
    return 45.0 if which == HUMIDITY else 23.5


class DHT22:
    _KIND = "dht22"

    def __init__(self, pin: Any) -> None:
        self._pin = number_of(pin)
        self._readings = [0.0, 0.0]

    def measure(self) -> None:
        clock.sleep(25 * clock.MILLISECOND)
        self._readings = [_reading(self._pin, which, self._KIND) for which in (TEMPERATURE, HUMIDITY)]

    def temperature(self) -> float:
        return round(self._readings[TEMPERATURE], 1)

    def humidity(self) -> float:
        return round(self._readings[HUMIDITY], 1)


class DHT11(DHT22):
    _KIND = "dht11"

    def temperature(self) -> float:
        return int(self._readings[TEMPERATURE])

    def humidity(self) -> float:
        return int(self._readings[HUMIDITY])


class OneWireError(Exception):
    pass


class OneWire:
    """It has one DS18B20, whose code ends in its CRC."""

    def __init__(self, pin: Any) -> None:
        self.number = number_of(pin)

    def reset(self, required: bool = False) -> bool:
        return True

    def scan(self) -> list[bytearray]:
        return [bytearray(b"\x28\x01\x00\x00\x00\x00\x00\x29")]


class DS18X20:
    def __init__(self, bus: OneWire) -> None:
        self._bus = bus
        self._celsius = 85.0  # what the chip holds until its first conversion

    def scan(self) -> list[bytearray]:
        return self._bus.scan()

    def convert_temp(self) -> None:
        self._celsius = round(16 * _reading(self._bus.number, TEMPERATURE, "ds18b20")) / 16

    def read_temp(self, code: Any) -> float:
        return self._celsius
