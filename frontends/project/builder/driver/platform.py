"""The compiler's flags for a driver, and the parts of the stand-in SDK that it calls for."""
import os
import re
import shutil
from typing import NamedTuple

from .. import sdkconfig, text
from ..answer import Refused
from ..cache import Cache
from ..compiler import Compiler, Job
from ..project import Project
from ..target import PLAIN_INT, SDK, Target, alias_headers
from .tree import Tree

# Thumb-1 has few enough kinds of instruction for frontends/source/run/flow.c to follow unknown values through them.
PROCESSOR = ["-mcpu=cortex-m0", "-mthumb"]
FLAGS = [*PROCESSOR, "-g", "-O0", "-fno-jump-tables", "-fno-short-enums", "-fno-builtin", "-fstack-reuse=none", "-w"]
CXX_FLAGS = [
    "-std=gnu++17",
    "-fpermissive",
    "-fno-threadsafe-statics",
    "-fno-access-control",
    "-femit-class-debug-always",
    "-Wno-narrowing",
]
PACKAGES = "gcc-arm-none-eabi libnewlib-arm-none-eabi"
MACROS = ["-D_GNU_SOURCE", "-U__arm__", "-DOLEDSIM_DRIVER", *PLAIN_INT]

# The C library has these only in name, and ESP-IDF's FreeRTOS is not another chip's.
LEFT_OUT = re.compile(r"termios\.h|dirent\.h|sys/dirent\.h|FreeRTOS\.h|(avr/)?pgmspace\.h|stdatomic\.h|threads\.h|utime\.h")


class Part(NamedTuple):
    signs: str  # names or headers that show that it is used
    headers: list[str]  # which come first, since a paste has no #include
    sources: list[str]


PARTS = {
    "arduino": Part(
        r"(Arduino|Wire|SPI|Print)\.h|\bWire1?\s*\.|\bSPI\s*\.\s*(transfer|begin|write)|\bTwoWire\b|\bSPIClass\b",
        ["Arduino.h"],
        [
            "arduino/wiring.cpp",
            "arduino/Print.cpp",
            "arduino/Stream.cpp",
            "arduino/WString.cpp",
            "arduino/WMath.cpp",
            "arduino/Wire.cpp",
            "arduino/SPI.cpp",
            "driver/arduino.cpp",
        ],
    ),
    "idf": Part(
        r"[<\"](driver/(i2c|spi|gpio)|esp_|freertos/)|\b(i2c_master_(cmd_begin|write_to_device|bus_add_device)|i2c_cmd_link_\w+|"
        r"spi_transaction_t|esp_lcd_\w+|esp_err_t|gpio_set_level)\b|\bi2c_master_transmit\([^;]*,[^;]*,[^;]*, *(-1|\w+)\)",
        ["driver/i2c.h", "driver/spi_master.h", "esp_lcd_panel_io.h", "esp_log.h"],
        ["idf/i2c.c", "idf/gpio.c", "idf/spi_master.c", "idf/esp_lcd.c", "driver/idf.c"],
    ),
    "hal": Part(r"\bHAL_(I2C_|SPI_|GPIO_WritePin|Delay|GetTick|OK)", ["oledsim/hal.h"], ["driver/hal.c"]),
    "pico": Part(
        r"[<\"](pico|hardware)/\w+\.h|\b(i2c|spi)_write_(blocking|timeout_us)\b", ["oledsim/pico.h"], ["driver/pico.c"]
    ),
    "linux": Part(
        r"[<\"](linux/(i2c|spi)|i2c/smbus|sys/ioctl|unistd\.h|wiringPi|bcm2835)|"
        r"\b(i2c_smbus_\w+|I2C_SLAVE)\b|\bwrite\s*\(\s*\w*fd\b",
        ["oledsim/linux.h"],
        ["driver/linux.c"],
    ),
}
ALWAYS = ["driver/kernel.c", "os/transfer.c"]
ARDUINO_CALLS = re.compile(r"(?<!void )\b(digitalWrite|shiftOut)\s*\(")


def parts_in(source: str, is_c: bool) -> list[str]:
    found = [name for name, part in PARTS.items() if re.search(part.signs, source)]
    if not is_c and not found and ARDUINO_CALLS.search(source):
        found = ["arduino"]
    return [it for it in found if it != "arduino" or not is_c]


def settings(tree: Tree, store: Cache, is_idf: bool) -> str:
    """ESP-IDF's sdkconfig.h. With no sign of that, it only serves the SDK's own headers."""
    menus = [it for it in tree.files if os.path.basename(it).startswith("Kconfig")] if is_idf else []
    project = Project(tree.root, "idf" if is_idf else "arduino", components=[os.path.dirname(it) for it in menus[:16]])
    return sdkconfig.header(project, store.entry("settings", tree.root))


class Platform:
    def __init__(self, tree: Tree, store: Cache, parts: list[str]) -> None:
        if not shutil.which("arm-none-eabi-gcc"):
            raise Refused(f"{tree.name}: checking it needs the ARM compiler: sudo apt install {PACKAGES}")
        self.parts = parts
        self.settings = settings(tree, store, "idf" in parts and "arduino" not in parts)
        self.has_settings = os.path.exists(os.path.join(tree.root, "sdkconfig")) or any("/Kconfig" in it for it in tree.files)
        has_arduino = "arduino" in parts
        folders = [os.path.join(SDK, "include"), store.folder_of(alias_headers(has_arduino))]
        folders += [store.folder_of({"sdkconfig.h": self.settings})] + [os.path.join(SDK, "arduino")] * has_arduino
        self.target = Target(
            "arm-none-eabi-",
            FLAGS + MACROS + ["-ffunction-sections", "-fdata-sections"],
            CXX_FLAGS,
            [],
            folders,
            precompiles=has_arduino,
        )
        self.compiler = Compiler(self.target, store, [])
        self.tree = tree

    def has_header(self, name: str, is_c: bool) -> bool:
        if LEFT_OUT.fullmatch(name):
            return False
        own = self.target.include_folders
        if "idf" not in self.parts and "arduino" not in self.parts:
            own = []
        system = [it for it in self.compiler.system_folders() if not is_c or "c++" not in it]
        return any(os.path.isfile(os.path.join(it, name)) for it in own + system)

    def first_header(self, parts: list[str], is_c: bool, source: str) -> str:
        """Arduino.h takes a second to read, so it is precompiled."""
        names = [header for it in parts for header in PARTS[it].headers]
        if "arduino" in parts:
            names += ["Wire.h"] * bool(re.search(r"Wire", source)) + ["SPI.h"] * bool(
                re.search(r"\bSPI(Class|\s*\.)", source)
            )
        job = self.compiler.first_header([*names, "oledsim/dialect.h"], [], with_prelude=bool(names))
        if "arduino" in parts:
            self.compiler.compile(job)
        return job.source

    def jobs(self) -> list[Job]:
        paths = [os.path.join(SDK, it) for it in ALWAYS + [source for part in self.parts for source in PARTS[part].sources]]
        arduino = self.first_header(["arduino"], False, "Wire SPI.") if "arduino" in self.parts else ""
        return [Job(it, ["-include", arduino] if it.endswith(".cpp") else [], os.path.basename(it)) for it in paths]

    def require_cxx(self) -> None:
        if not any(os.path.exists(os.path.join(it, "vector")) for it in self.compiler.system_folders()):
            raise Refused(
                f"{self.tree.name}: checking C++ needs its library: sudo apt install libstdc++-arm-none-eabi-newlib"
            )


def is_cxx(path: str, source: str) -> bool:
    """A header or a paste says so only by what is in it."""
    if re.search(r"\.(c|cc|cpp|cxx|ino|hpp)$", path, re.I):
        return not path.lower().endswith(".c")
    return bool(re.search(r"\b(class|template|namespace|digitalWrite|shiftOut)\b|::|\b(Wire|SPI)\.", text.code_only(source)))
