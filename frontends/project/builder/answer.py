"""What the builder says to oledsim: lines of `progress`, and then one of `built`, `driver` and `refused`."""
import os
import re
import sys


class Refused(Exception):
    """The project cannot be built. The message names the place and the cause."""


class NotRunnable(Refused):
    """It cannot be run whole, though it may hold a driver that can be checked as source."""


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def say(word: str, text: str) -> None:
    if sys.stderr.isatty():
        sys.stderr.write("\r\x1b[K" + (one_line(text)[:78] if word == "progress" else ""))
        sys.stderr.flush()
    os.write(1, os.fsencode(f"{word} {one_line(text)}\n"))


def shown(path: str) -> str:
    """A path as the user would write it."""
    relative = os.path.relpath(path)
    return path if relative.startswith("..") else relative
