"""machine's I2C and SPI. A bus in software is taken for one in hardware, at its own rate."""
from typing import Any, Optional

from . import link, trouble
from .native import BOARD
from .pins import number_of

EIO, ENODEV = 5, 19
NO_START = -1

# The pins that each bus has unless others are named: SCL and SDA; SCK and MOSI.
I2C_PINS = {"pico": [(5, 4), (7, 6)], "esp32": [(18, 19), (25, 26)], "esp8266": [(5, 4)]}[BOARD]
SPI_PINS = {"pico": [(18, 19), (10, 11)], "esp32": [(14, 13), (14, 13), (18, 23)], "esp8266": [(14, 13)]}[BOARD]


def _pins(usual: list[tuple[int, int]], id: int, clock: Any, data: Any) -> tuple[int, int]:
    usual_clock, usual_data = usual[id % len(usual)]
    return number_of(usual_clock if clock is None else clock), number_of(usual_data if data is None else data)


class I2C:
    def __init__(self, id: Any = 0, scl: Any = None, sda: Any = None, freq: int = 400000, **ignored: Any) -> None:
        if not isinstance(id, int):  # older firmware takes the pins first
            id, scl, sda = 0, id, scl if sda is None else sda
        self._id = max(id, 0)
        self._has_started = False
        self.init(scl, sda, freq)

    def init(self, scl: Any = None, sda: Any = None, freq: int = 400000, **ignored: Any) -> None:
        self._wiring = _pins(I2C_PINS, self._id, scl, sda) + (int(freq),)

    def deinit(self) -> None:
        pass

    def __repr__(self) -> str:
        return "I2C(%d, scl=%d, sda=%d, freq=%d)" % ((self._id,) + self._wiring)

    def _try(self, address_byte: int, data: Any = b"", count: int = 0, stop: bool = True) -> Optional[bytes]:
        answered, received = link.ask(link.I2C, self._wiring + (address_byte, count, stop), data)
        return received if answered else None

    def _transfer(self, address: int, data: bytes, count: Optional[int], stop: bool) -> bytes:
        received = self._try(address << 1 & 0xFE | (count is not None), data, count or 0, stop)
        if received is not None:
            return received
        is_display = address in (0x3C, 0x3D)
        remedy = "if the module has it, say `--address %02X`" if is_display else "`device %02X` in a --script stands in for it"
        hint = "nothing answers at I2C address %02X; " % address + remedy % address
        raise trouble.os_error(EIO if BOARD == "pico" else ENODEV, hint)

    def scan(self) -> list[int]:
        return [address for address in range(0x08, 0x78) if self._try(address << 1) is not None]

    def writevto(self, address: int, pieces: Any, stop: bool = True) -> int:
        data = b"".join(bytes_of(piece) for piece in pieces)
        self._transfer(address, data, None, stop)
        return len(data)

    def writeto(self, address: int, data: Any, stop: bool = True) -> int:
        return self.writevto(address, [data], stop)

    def readfrom(self, address: int, count: int, stop: bool = True) -> bytes:
        return self._transfer(address, b"", count, stop)

    def readfrom_into(self, address: int, buffer: Any, stop: bool = True) -> None:
        buffer[:] = self.readfrom(address, len(buffer), stop)

    def writeto_mem(self, address: int, register: int, data: Any, addrsize: int = 8) -> None:
        self.writevto(address, [_register_bytes(register, addrsize), data])

    def readfrom_mem(self, address: int, register: int, count: int, addrsize: int = 8) -> bytes:
        self.writeto(address, _register_bytes(register, addrsize), False)
        return self.readfrom(address, count)

    def readfrom_mem_into(self, address: int, register: int, buffer: Any, addrsize: int = 8) -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer), addrsize)

    def start(self) -> None:
        self._has_started = True

    def write(self, data: Any) -> int:
        """It gives how many bytes were acknowledged. The first after start() is the address."""
        sent = bytes_of(data)
        first, rest = (sent[0], sent[1:]) if self._has_started and sent else (NO_START, sent)
        self._has_started = False
        return 0 if self._try(first, rest, stop=False) is None else len(sent)

    def readinto(self, buffer: Any, nack: bool = True) -> None:
        buffer[:] = self._try(NO_START, count=len(buffer), stop=False) or b"\xFF" * len(buffer)

    def stop(self) -> None:
        self._try(NO_START)


class SoftI2C(I2C):
    def __init__(self, scl: Any, sda: Any, freq: int = 400000, **ignored: Any) -> None:
        super().__init__(0, scl, sda, freq)


def bytes_of(data: Any) -> bytes:
    """As on a board, a list of numbers will not do."""
    return data.encode() if isinstance(data, str) else bytes(memoryview(data))


def _register_bytes(register: int, bits: int) -> bytes:
    return bytes(register >> shift & 0xFF for shift in range(bits - 8, -8, -8))


class SPI:
    MSB, LSB = 0, 1
    # A rate is this over a whole number: half of the Pico's clk_peri, or the ESP's APB clock.
    _FASTEST = 24000000 if BOARD == "pico" else 80000000

    def __init__(self, id: int = 0, baudrate: int = 1000000, **settings: Any) -> None:
        self._id = max(id, 0)
        self._settings: dict[str, Any] = {"polarity": 0, "phase": 0, "firstbit": SPI.MSB, "sck": None, "mosi": None}
        self.init(baudrate, **settings)

    def init(self, baudrate: Optional[int] = None, **settings: Any) -> None:
        self._settings.update(settings)
        if baudrate:
            self._hertz = self._FASTEST // -(-self._FASTEST // int(baudrate))

    def deinit(self) -> None:
        pass

    def _transfer(self, data: Any) -> bytes:
        it = self._settings
        pins = _pins(SPI_PINS, self._id, it["sck"], it["mosi"])
        return link.ask(link.SPI, pins + (self._hertz, it["polarity"], it["phase"], it["firstbit"]), bytes_of(data))[1]

    def write(self, data: Any) -> None:
        self._transfer(data)

    def read(self, count: int, write: int = 0) -> bytes:
        return self._transfer(bytes([write]) * count)

    def readinto(self, buffer: Any, write: int = 0) -> None:
        buffer[:] = self.read(len(buffer), write)

    def write_readinto(self, data: Any, buffer: Any) -> None:
        buffer[:] = self._transfer(data)


class SoftSPI(SPI):
    _FASTEST = 1000000  # assumed

    def __init__(self, baudrate: int = 500000, **settings: Any) -> None:
        super().__init__(0, baudrate, **settings)
