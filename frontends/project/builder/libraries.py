"""Finds Arduino libraries, and settles which are compiled and which are left for stand-ins."""
import functools
import glob
import os
import re
from typing import Optional, Sequence

from . import text
from .project import entries_of, files_under, text_if_there
from .target import AVR_CORE

HEADER_ENDINGS = (".h", ".hpp")
SKETCHBOOKS = [
    "~/Arduino",
    "~/Documents/Arduino",
    "/mnt/c/Users/*/Documents/Arduino",
    "/mnt/c/Users/*/OneDrive/Doc*/Arduino",
]

# Whatever has such a name draws, or carries what is drawn, and so is never made inert.
DISPLAY_NAME = re.compile(
    r"ssd1[03]\d\d|sh11\d\d|u8g|u8x8|oled|gfx|lvgl|^lv_|heltec|arduboy|^fonts/|busio|(i2c|spi)device", re.I
)

# Real sensor and network libraries would wait on their first screen for what is not there.
NEEDS_THE_WORLD = re.compile(r"category *= *(Sensors|Communication)|name *=.*(RTC|DS3231|DS1307)")

# For each part that a script can attach, the names of the libraries that talk to it.
PART_LIBRARIES = {
    "dht": "dht",
    "ds18b20": "dallas|onewire|ds18",
    "ds1307": "rtc|ds1307",
    "ds3231": "rtc|ds3231",
    "bm": "bm[ep]280",
    "mpu6050": "mpu",
    "24c32": "eeprom|24c",
}


class Library:
    def __init__(self, folder: str) -> None:
        self.name = os.path.basename(folder)
        source = os.path.join(folder, "src")
        self.folder = folder
        self.root = source if os.path.isdir(source) and not has_headers(folder) else folder
        extra = [os.path.join(folder, it) for it in ("src", "csrc", "include", "utility")]
        self.include_folders = list(dict.fromkeys([self.root, *filter(os.path.isdir, extra)]))

    @functools.cached_property
    def files(self) -> list[str]:
        return list(files_under(self.folder, text.SOURCE_ENDINGS + HEADER_ENDINGS))

    @property
    def headers(self) -> list[str]:
        """Those at its root, which a sketch includes."""
        return [it for it in entries_of(self.root) if it.endswith(HEADER_ENDINGS)]

    @property
    def draws(self) -> bool:
        names = [os.path.basename(it) for it in self.headers]
        return any(DISPLAY_NAME.search(it) for it in [self.name, *names])

    @functools.cached_property
    def macros(self) -> set[str]:
        return {name for it in self.headers for name in re.findall(r"#\s*define\s+(\w+)", text.read(it))}

    def has(self, header: str) -> bool:
        return any(os.path.isfile(os.path.join(it, header)) for it in self.include_folders)

    def wants(self) -> set[str]:
        """What the heads of its files include, whatever the conditions."""
        own = {os.path.basename(it) for it in self.files}
        return {
            name
            for it in self.files
            for name in text.INCLUDE.findall(text.read(it, 8192))
            if os.path.basename(name) not in own
        }


def has_headers(folder: str) -> bool:
    return any(it.endswith(HEADER_ENDINGS) for it in entries_of(folder))


def is_library(folder: str) -> bool:
    return any(has_headers(os.path.join(folder, it)) for it in ("", "src", "csrc", "include"))


def installed(named: Sequence[str], of_project: Sequence[str], of_core: Sequence[str]) -> list[Library]:
    """In the order in which they are preferred."""
    of_ide = [
        os.path.join(it, "libraries") for book in SKETCHBOOKS for it in sorted(glob.glob(os.path.expanduser(book)))
    ]
    found: list[str] = []
    for folder in [*named, *of_project, *of_core, *of_ide]:
        holder = os.path.realpath(folder)
        found += [holder] if is_library(holder) else [it for it in entries_of(holder) if is_library(it)]
    return [Library(it) for it in dict.fromkeys(found)]


class Libraries:
    def __init__(self, candidates: list[Library], script: str) -> None:
        self.candidates = candidates
        parts = re.findall(r"(?m)^\s*part\s+(\w+)", script)
        self.attached = [names for part, names in PART_LIBRARIES.items() if any(it.startswith(part) for it in parts)]
        self.has_device = bool(re.search(r"(?m)^\s*device\s", script))
        self.used: list[Library] = []
        self.thin_folders: list[str] = []  # with the headers of thinning.py, which come before the real ones
        self.broken: dict[str, str] = {}  # by folder, the error that it gave

    def offering(self, header: str) -> Optional[Library]:
        """As in the IDE, one that is named after the header comes before another that merely has it."""
        stem = re.sub(r"[\W_]", "", os.path.splitext(header)[0]).lower()
        offers = [it for it in self.used + self.candidates if it.has(header) and it.folder not in self.broken]
        offers.sort(key=lambda it: (it not in self.used, stem not in re.sub(r"[\W_]", "", it.name).lower()))
        return offers[0] if offers else None

    def stands_aside(self, library: Library) -> bool:
        need = NEEDS_THE_WORLD.search(text_if_there(os.path.join(library.folder, "library.properties")))
        if not need or library.draws or library in self.used or library.folder.startswith(AVR_CORE):
            return False
        if self.has_device and need[1] != "Communication":
            return False
        return not any(re.search(it, library.name, re.I) for it in self.attached)

    def holding(self, path: str) -> Optional[Library]:
        return next((it for it in self.used if path.startswith(it.folder + "/")), None)

    def include_folders(self) -> list[str]:
        return self.thin_folders + [folder for it in self.used for folder in it.include_folders]
