"""Leaves out of a large header the classes that nothing names.

U8g2lib.h has one for each of some thousand ways to connect a display, and takes ten seconds to precompile whole."""
import os
import re
from typing import Iterable

from . import text
from .libraries import HEADER_ENDINGS, Library

LARGE = 128 << 10
CLASS = re.compile(r"^class (\w+) : public (\w+) \{\n(?: .*\n)*\};", re.M)


def thinned(path: str, named: set[str]) -> str:
    """No line moves, and messages still name the real file."""
    source = text.read(path)
    bases = {base for _, base in CLASS.findall(source)}
    kept = CLASS.sub(lambda it: it[0] if it[1] in named or it[1] in bases else "\n" * it[0].count("\n"), source)
    quoted = path.replace("\\", "\\\\").replace('"', '\\"')
    return f'#line 1 "{quoted}"\n{kept}' if len(kept) < len(source) / 2 else ""


def thin_headers(libraries: list[Library], own_texts: Iterable[str]) -> dict[str, str]:
    """By name, the text of each header that is worth thinning."""
    large = [
        (library, it)
        for library in libraries
        for it in library.files
        if it.endswith(HEADER_ENDINGS) and os.path.dirname(it) == library.root and os.path.getsize(it) > LARGE
    ]
    if not large:
        return {}
    holders = {library for library, _ in large}
    others = [text.read(it) for library in libraries if library not in holders for it in library.files]
    named = {word for source in [*own_texts, *others] for word in text.WORD.findall(source)}
    return {os.path.basename(path): source for _, path in large if (source := thinned(path, named))}
