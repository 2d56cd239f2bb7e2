"""The folder in which everything is built. A file appears whole or not at all, so runs can share it."""
import hashlib
import os
import shutil
import threading
import time
from typing import Optional

from .answer import Refused

LIMIT_BYTES = 512 << 20
IN_USE_SECONDS = 600


def digest(*parts: object) -> str:
    return hashlib.sha256(os.fsencode(repr(parts))).hexdigest()[:24]


def fingerprint(path: str) -> Optional[list[int]]:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return [status.st_mtime_ns, status.st_ctime_ns, status.st_size]


def temporary(path: str) -> str:
    return f"{path}.{os.getpid()}.{threading.get_ident()}"


def write(path: str, text: str) -> str:
    """A file that has this text already keeps its date, so that nothing is compiled again."""
    data = os.fsencode(text)
    try:
        with open(path, "rb") as old:
            if old.read() == data:
                return path
    except OSError:
        os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(temporary(path), "wb") as new:
        new.write(data)
    os.replace(temporary(path), path)
    return path


class Cache:
    """It holds entries, each a folder whose date is that of its last use."""

    def __init__(self) -> None:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        self.root = os.path.realpath(os.path.join(home, "oledsim", "build"))
        try:
            os.makedirs(self.root, exist_ok=True)
        except OSError as error:
            raise Refused(f"{self.root}: {error.strerror}; XDG_CACHE_HOME names another place to build in") from None

    def entry(self, *key: object) -> str:
        folder = os.path.join(self.root, digest(*key))
        os.makedirs(folder, exist_ok=True)
        os.utime(folder)
        return folder

    def folder_of(self, files: dict[str, str]) -> str:
        folder = self.entry(files)
        for name, text in files.items():
            write(os.path.join(folder, name), text)
        return folder

    def is_due(self) -> bool:
        """Pruning takes too long to follow every save."""
        stamp = os.path.join(self.root, "pruned")
        return not os.path.exists(stamp) or time.time() - os.path.getmtime(stamp) > IN_USE_SECONDS

    def prune(self) -> None:
        """The entries that have gone longest unused go first, but none that another run may be using."""
        write(os.path.join(self.root, "pruned"), "")
        os.utime(os.path.join(self.root, "pruned"))
        total = 0
        try:
            for entry in sorted(os.scandir(self.root), key=lambda it: -it.stat().st_mtime):
                total += sum(os.path.getsize(os.path.join(at, it)) for at, _, names in os.walk(entry) for it in names)
                if total > LIMIT_BYTES and time.time() - os.path.getmtime(entry) > IN_USE_SECONDS:
                    shutil.rmtree(entry, ignore_errors=True)
        except FileNotFoundError:
            pass  # Another run is at work here, and will prune when it ends.
