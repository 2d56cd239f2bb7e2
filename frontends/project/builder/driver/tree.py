"""The project round a driver file: where it begins, and which of its files a name leads to."""
import functools
import os
import re
from typing import Iterator, Optional

from .. import text
from ..answer import Refused, shown
from . import dialect

MARKS = [".git", "platformio.ini", "library.properties", ".mxproject", "sdkconfig"]
FILE_LIMIT = 4 << 20
LISTED_LIMIT = 20000
DEPTH_LIMIT = 12
SOURCE = re.compile(r"\.(c|cc|cpp|cxx|ino)$", re.I)
LISTED = re.compile(r"\.(c|cc|cpp|cxx|ino|h|hpp|inc)$|^Kconfig(\.projbuild)?$", re.I)

# A vendor's files that have been copied into the project. They are for another compiler, and only set up the chip.
VENDORS = re.compile(
    r"(?!.*(oled|lcd|disp|ssd1|sh11))(stm32[a-z]+\d.*|stm8[sl].*|system_\w*\d.*|core_c.*|cmsis.*|arm_.*|[gc][dh]32[a-z]\d.*|"
    r"at32f.*|hc32[a-z].*|mspm0.*|ti_msp_dl.*|dl_.*|freertos\.h|task\.h|tasks\.c|reg5[12].*|stc\d.*|std.*\.h|wire\..*|"
    r"bcm2835\..*|wiringpi.*|nrf.*|(string|math|ctype|inttypes|limits|assert|intrins|arduino|pgmspace)\.h)",
    re.I,
)


def is_vendors(name: str) -> bool:
    return bool(VENDORS.fullmatch(os.path.basename(name)))


def distance(path: str, other: str) -> int:
    """A step up leads to other programs' files more often than a step down does."""
    same = len(os.path.commonprefix([path, other]))
    return 4 * path[same:].count("/") + other[same:].count("/")


def walk(folder: str, depth: int) -> Iterator[str]:
    """In order of name, so that the result does not depend on the file system."""
    try:
        entries = sorted(os.scandir(folder), key=lambda it: it.name)
    except OSError:
        return
    for entry in (it for it in entries if not it.name.startswith(".")):
        if entry.is_dir(follow_symlinks=False) and depth > 0 and entry.name not in ("node_modules", "CMakeFiles"):
            yield from walk(entry.path, depth - 1)
        elif LISTED.search(entry.name) and not is_vendors(entry.name) and entry.is_file():
            yield entry.path


class Tree:
    def __init__(self, name: str, descriptor: int) -> None:
        """The driver's text comes by the descriptor, since it may have been piped in."""
        self.name = name
        self.is_on_disk = os.path.isfile(name)
        self.driver = os.path.realpath(name) if self.is_on_disk else "/oledsim/input"
        data = os.pread(descriptor, FILE_LIMIT + 1, 0)
        if len(data) > FILE_LIMIT:
            raise Refused(f"{name}: it is past the limit of {FILE_LIMIT >> 20} MiB for a source file")
        self.originals = {self.driver: dialect.decode(data)}
        self.simplified: dict[str, str] = {}
        self.root, self.depth = self.find_root()

    def find_root(self) -> tuple[str, int]:
        """The nearest folder with a mark of a project. With none, it is the file's own, or that above `src`."""
        own = folder = os.path.dirname(self.driver)
        while folder != "/":
            if any(os.path.exists(os.path.join(folder, it)) for it in MARKS):
                return folder, DEPTH_LIMIT
            folder = os.path.dirname(folder)
        is_inner = os.path.basename(own).lower() in ("src", "source", "sources")
        return os.path.dirname(own) if is_inner else own, 1

    @functools.cached_property
    def files(self) -> list[str]:
        """The nearest to the driver come first."""
        found = zip(range(LISTED_LIMIT), walk(self.root, self.depth) if self.is_on_disk else ())
        return sorted((path for _, path in found), key=lambda it: distance(self.driver, it))

    def shown(self, path: str) -> str:
        return self.name if path == self.driver else shown(path)

    def original(self, path: str) -> str:
        if path not in self.originals:
            try:
                with open(path, "rb") as file:
                    data = file.read(FILE_LIMIT + 1)
            except OSError:
                data = b""
            self.originals[path] = dialect.decode(data) if len(data) <= FILE_LIMIT else ""
        return self.originals[path]

    def plain(self, path: str) -> str:
        if path not in self.simplified:
            self.simplified[path] = dialect.simplify(self.original(path))
        return self.simplified[path]

    def mentioning(self, word: str) -> list[str]:
        """The source files whose code has that word."""
        whole = re.compile(rf"\b{word}\b")
        sources = [it for it in dict.fromkeys([self.driver, *self.files]) if it == self.driver or SOURCE.search(it)]
        return [it for it in sources if word in self.original(it) and whole.search(text.words_only(self.original(it)))]

    def header(self, includer: str, name: str, is_quoted: bool) -> Optional[str]:
        """Windows takes either case. But <SPI.h> is the platform's, and not the project's spi.h."""
        beside = os.path.realpath(os.path.join(os.path.dirname(includer), name))
        if is_quoted and not is_vendors(name) and os.path.isfile(beside) and beside != includer:
            return beside
        tail = "/" + (os.path.basename(name) if name.startswith(".") else name)
        fitting = [it for it in self.files if it != includer and it.lower().endswith(tail.lower())]
        fitting = [it for it in fitting if is_quoted or it.endswith(os.path.basename(name))]
        return min(fitting, key=lambda it: distance(includer, it)) if fitting else None
