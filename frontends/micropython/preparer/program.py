"""Finds the files of a program: its folder, and the modules that it imports from elsewhere."""
import os
import re
from pathlib import Path
from typing import Iterator, Optional

from .source import Import, Source

FILES_MAX = 2000
BYTES_MAX = 16 << 20
SEARCHED_MAX = 20000

# The folder of the copy that has the modules from elsewhere, and the inert ones.
ADDED = ".oledsim"

# A file cannot take the place of these.
FIRMWARE = set("""_asyncio _thread array binascii builtins cmath collections cryptolib deflate errno framebuf gc hashlib heapq io
    json machine math micropython network os platform random re select socket struct sys time tls uctypes vfs""".split())
# A board has these too, but as Python that a file of the same name hides.
FROZEN = {"asyncio", "dht", "ds18x20", "ntptime", "onewire", "requests", "ssl"}
# These are inert, and never looked for.
NOT_MODELLED = {"pico": {"rp2", "neopixel", "webrepl", "mip", "bluetooth"},
                "esp32": {"esp", "esp32", "espnow", "neopixel", "webrepl", "mip", "bluetooth", "btree"},
                "esp8266": {"esp", "espnow", "neopixel", "webrepl", "mip", "btree"}}
# A display's driver is known by the last part of its name, or by a class that is named after a controller.
DRIVER = re.compile(r"(?i).*(ssd1\d\d\d|sh110\d|oled)[^.]*$")
DRIVER_CLASS = re.compile(r"(?i)ssd1\d\d\d|sh110\d")


def is_among(name: str, modules: set[str]) -> bool:
    top = name.split(".")[0]
    return top in modules or top.removeprefix("u") in modules


def files_in(folder: Path, most: int) -> Iterator[Path]:
    """The nearest come first. Hidden folders and a desktop's own Python are left out."""
    folders = [folder]
    while folders and most > 0:
        try:
            entries = sorted(os.scandir(folders.pop(0)), key=lambda entry: entry.name)
        except OSError:
            continue
        most -= len(entries)
        for entry in entries:
            is_foreign = entry.name.startswith(".") or entry.name in ("__pycache__", "venv", "node_modules", "unix-ffi")
            if entry.is_dir(follow_symlinks=False) and not is_foreign:
                folders.append(Path(entry.path))
            elif os.path.isfile(entry.path) and os.access(entry.path, os.R_OK):
                yield Path(entry.path)


class Program:
    def __init__(self, entry: Path, libraries: list[Path]) -> None:
        self.folder = entry.parent
        self.libraries = libraries
        self.files: dict[str, Path] = {}  # by their places in the copy
        self.sources: dict[str, Source] = {}  # those that it can reach
        self.missing: list[tuple[Source, Import]] = []
        self.notes: list[str] = []
        self.elsewhere: Optional[list[Path]] = None
        self.take_folder()
        main = self.folder / "main.py" if entry.name == "boot.py" else entry
        started = {path.stem + ".py": path for path in (self.folder / "boot.py", main) if path.is_file()}
        self.files.update(started)
        self.run = list(started)
        for place in self.run:
            self.reach(place)

    def take_folder(self) -> None:
        """Python comes first, since a folder may also hold photographs of the board."""
        found = sorted(files_in(self.folder, SEARCHED_MAX), key=lambda path: path.suffix not in (".py", ".mpy"))
        room = BYTES_MAX
        for path in found[:FILES_MAX]:
            if path.stat().st_size <= room:
                room -= path.stat().st_size
                self.files[path.relative_to(self.folder).as_posix()] = path
        if len(self.files) < len(found):
            self.notes.append(f"{len(found) - len(self.files)} files of its folder are left out, "
                              f"past the limit of {FILES_MAX:,} files and {BYTES_MAX >> 20} MiB")

    def reach(self, place: str) -> None:
        if place in self.sources or not place.endswith(".py"):
            return
        source = self.sources[place] = Source(self.files[place], place)
        for it in source.imports():
            if not is_among(it.name, FIRMWARE) and not self.follow(it):
                self.missing.append((source, it))

    def places_of(self, name: str, roots: list[str]) -> list[str]:
        paths = [root + name.replace(".", "/") for root in roots]
        return [path + end for path in paths for end in ("/__init__.py", ".py", ".mpy") if path + end in self.files]

    def has(self, name: str) -> bool:
        return bool(self.places_of(name, ["", "lib/", ADDED + "/"]))

    def root_of(self, name: str) -> str:
        """Where a missing module must go: a member of a package goes beside the rest of it."""
        package = name.split(".")[0] + "/"
        roots = (root for root in ("", "lib/") if any(place.startswith(root + package) for place in self.files))
        return next(roots, ADDED) if "." in name else ADDED

    def follow(self, it: Import) -> bool:
        """False if there is no such module. A program may have added any of its folders to sys.path."""
        roots = ["", "lib/", ADDED + "/"]
        parts = it.name.split(".")
        is_the_boards = is_among(it.name, FROZEN.union(*NOT_MODELLED.values()))
        is_folder = any(place.startswith(root + "/".join(parts) + "/") for root in roots for place in self.files)
        if not self.has(it.name) and not is_the_boards and not is_folder and not (it.is_optional and len(parts) > 1):
            self.bring(it)
        for length in range(1, len(parts) + 1):
            for place in self.places_of(".".join(parts[:length]), roots)[:1]:
                self.reach(place)
        return self.has(it.name) or is_folder or is_among(it.name, FROZEN)

    def bring(self, it: Import) -> None:
        """Takes a module from --library, from deeper in the folder, or from beside the folder."""
        if self.elsewhere is None:
            above = self.folder / ".."
            self.elsewhere = [path for folder in self.libraries for path in files_in(folder, SEARCHED_MAX)]
            self.elsewhere += [*self.files.values(), *files_in(above / "lib", FILES_MAX), *sorted(above.glob("*.py"))]
        path = it.name.replace(".", "/")
        ends = [path + ".py", path + "/__init__.py"]
        found = next(((file, end) for end in ends for file in self.elsewhere if file.as_posix().endswith("/" + end)), None)
        found = found or self.example_of(it)
        if found:
            file, end = found
            self.files[f"{ADDED}/{end}"] = file
            for other in files_in(file.parent, FILES_MAX) if "/" in end else ():
                self.files.setdefault(f"{ADDED}/{os.path.dirname(end)}/{other.relative_to(file.parent).as_posix()}", other)
            self.notes.append(f"{it.name} is taken from {os.path.normpath(file)}")

    def example_of(self, it: Import) -> Optional[tuple[Path, str]]:
        """A file of secrets is seldom committed, but an example of it often is."""
        pattern = re.compile(rf"(?i)(?=.*(example|sample|template|dist|default))(.*[-_.])?{re.escape(it.name)}[-_.].*")
        return next(((path, it.name + ".py") for place, path in self.files.items()
                     if pattern.fullmatch(place) and ".py" in place and not DRIVER.match(it.name)), None)
