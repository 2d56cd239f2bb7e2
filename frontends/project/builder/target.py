"""What a board is built with: its compiler, its flags, and its core."""
import os
import re
import shutil
from dataclasses import dataclass, field

from . import sdkconfig, text
from .answer import NotRunnable, Refused
from .cache import Cache
from .project import BOARD_NAMES, Project, entries_of, files_under, first_fit

SDK = os.path.join(os.path.dirname(os.path.dirname(os.path.realpath(__file__))), "sdk")
AVR_CORE = "/usr/share/arduino/hardware/arduino/avr"
COMMON = ["-g", "-ffunction-sections", "-fdata-sections", "-DARDUINO=10819"]

# The chip, the variant and the board's macro, from the core's boards.txt.
AVR_BOARDS = {
    "uno": ("atmega328p", "standard", "UNO"),
    "nano": ("atmega328p", "eightanaloginputs", "NANO"),
    "mega": ("atmega2560", "mega", "MEGA2560"),
    "leonardo": ("atmega32u4", "leonardo", "LEONARDO"),
    "arduboy": ("atmega32u4", "leonardo", "LEONARDO"),
}
ESP_MACROS = {
    "esp32": ["-DESP32", "-DARDUINO_ARCH_ESP32", "-DESP_PLATFORM", "-DF_CPU=240000000L"],
    "esp8266": ["-DESP8266", "-DARDUINO_ARCH_ESP8266", "-DF_CPU=80000000L"],
}
CORTEX = ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"]

# Sketches were written where int32_t is an int, so that max() of one and a number compiles.
PLAIN_INT = ["-U__INT32_TYPE__", "-D__INT32_TYPE__=int", "-U__UINT32_TYPE__", "-D__UINT32_TYPE__=unsigned int"]


@dataclass
class Target:
    prefix: str
    flags: list[str]
    cxx_flags: list[str]
    link_flags: list[str]
    include_folders: list[str]
    always: list[str] = field(default_factory=list)  # linked whether or not anything needs them
    archived: list[str] = field(default_factory=list)  # compiled whether or not anything needs them
    on_demand: list[str] = field(default_factory=list)
    library_folders: list[str] = field(default_factory=list)
    precompiles: bool = False

    @property
    def is_virtual(self) -> bool:
        """It is the chip that stands in for an ESP, and not a real AVR."""
        return self.prefix == "arm-none-eabi-"

    def tool(self, name: str) -> str:
        return shutil.which(self.prefix + name) or self.prefix + name


def require(present: bool, what: str, packages: str) -> None:
    if not present:
        raise NotRunnable(f"building it needs {what}: sudo apt install {packages}")


def avr_target(project: Project) -> Target:
    """The flags are the Arduino IDE's, but for its optimising at link time, which is slow and blurs lines."""
    chip, variant, macro = AVR_BOARDS[project.board]
    require(
        bool(shutil.which("avr-g++")) and os.path.isdir(AVR_CORE),
        "avr-gcc and Arduino's core",
        "gcc-avr avr-libc arduino-core-avr",
    )
    core = os.path.join(AVR_CORE, "cores", "arduino")
    flags = [
        *COMMON,
        "-gdwarf-2",
        "-Os",
        f"-mmcu={chip}",
        "-DF_CPU=16000000L",
        "-DARDUINO_ARCH_AVR",
        f"-DARDUINO_AVR_{macro}",
    ]
    flags += ["-DDECIMAL_DIG=__DECIMAL_DIG__", "-DUSB_VID=0x2341", "-DUSB_PID=0x8036"]
    return Target(
        "avr-",
        flags,
        ["-std=gnu++11", "-fpermissive", "-fno-exceptions", "-fno-threadsafe-statics"],
        [f"-mmcu={chip}", "-lm"],
        [core, os.path.join(AVR_CORE, "variants", variant)],
        archived=list(files_under(core, (*text.SOURCE_ENDINGS, ".S"))),
        library_folders=[os.path.join(AVR_CORE, "libraries")],
    )


def alias_headers(has_arduino: bool) -> dict[str, str]:
    rows = [
        line.split() for line in text.read(os.path.join(SDK, "aliases.txt")).splitlines() if not line.startswith("#")
    ]
    rows = [row for row in rows if has_arduino or os.path.exists(os.path.join(SDK, "include", row[0]))]
    return {alias: f"#include <{row[0]}>\n" for row in rows for alias in row[1:]}


def esp_target(project: Project, cache: Cache, work: str) -> Target:
    require(
        bool(shutil.which("arm-none-eabi-g++")), "the ARM compiler", "gcc-arm-none-eabi libstdc++-arm-none-eabi-newlib"
    )
    is_arduino = project.framework == "arduino"
    folders = [os.path.join(SDK, "include"), cache.folder_of(alias_headers(is_arduino))]
    folders += [cache.folder_of({"sdkconfig.h": sdkconfig.header(project, work)})]
    folders += [os.path.join(SDK, "arduino")] * is_arduino
    flags = [*CORTEX, "-Og", "-fno-short-enums", "-fcommon", "-D_GNU_SOURCE", "-U__arm__", *PLAIN_INT]
    flags += [*COMMON, *ESP_MACROS[project.board]] if is_arduino else [*COMMON[:-1], "-DESP_PLATFORM"]
    sources = [it for part in ["arduino"] * is_arduino + ["os", "idf"] for it in entries_of(os.path.join(SDK, part))]
    sources = [it for it in sources if it.endswith(text.SOURCE_ENDINGS)]
    link_flags = [*CORTEX, "-nostartfiles", "-T", os.path.join(SDK, "link.ld"), "-Wl,--no-enum-size-warning"]
    return Target(
        "arm-none-eabi-",
        flags,
        ["-std=gnu++17", "-fno-threadsafe-statics", "-Wno-narrowing"],
        link_flags,
        folders,
        always=[it for it in sources if re.search(r"/os/(start|libc)\.c$", it)],
        on_demand=sources,
        precompiles=is_arduino,
    )


def target_for(project: Project, cache: Cache, work: str) -> Target:
    if project.board in AVR_BOARDS and project.framework == "arduino":
        return avr_target(project)
    if project.board in ESP_MACROS:
        return esp_target(project, cache, work)
    boards = ", ".join([*ESP_MACROS, *AVR_BOARDS] if project.framework == "arduino" else ESP_MACROS)
    like = first_fit(BOARD_NAMES, project.board.lower()) if project.framework == "arduino" else None
    advice = f"say --board {like}" if like else "give oledsim the built firmware"
    raise Refused(f"--board: this project can be built for {boards}; for {project.board}, {advice}")
