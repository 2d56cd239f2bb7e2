"""Reads GCC's errors."""
import os
import re
from typing import NamedTuple

from .answer import shown

MESSAGE = re.compile(
    r"^(?P<file>/.*?):(?P<line>\d+):(?:(?P<column>\d+):)? +" r"(?P<text>(?:fatal )?error: .*|required from here)$", re.M
)


class Error(NamedTuple):
    file: str
    line: int
    column: int
    text: str

    def __str__(self) -> str:
        return f"{shown(self.file)}:{self.line}: {self.text}"


def errors_in(messages: str, mirror: str) -> list[Error]:
    """An error in a library's template is put on the user's line that asked for it."""
    errors = []
    asker = None
    for match in MESSAGE.finditer(messages):
        is_own = match["file"].startswith(mirror + "/")
        place = Error(
            os.path.normpath(match["file"].removeprefix(mirror)), int(match["line"]), int(match["column"] or 1), ""
        )
        if match["text"] == "required from here":
            asker = place if is_own else None
        else:
            errors.append(
                (place if is_own or not asker else asker)._replace(text=match["text"].partition("error: ")[2])
            )
    return errors
