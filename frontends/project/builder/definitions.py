"""Finds the file that defines a symbol, so that only what a project uses is compiled."""
import functools
import mmap
import os
import re
from typing import Optional, Sequence

from . import text

# A file larger than this is a list of fonts, from which one is taken at a time.
LARGE = 2 << 20

BEFORE = r"^[ \t]*(?!return\b|else\b|static\b|extern (?!\"|.*=))"
ATTRIBUTE = r"(?:[\w \t*&]*__attribute__\s*\(\([^;{}\n]*?\)\))?"
FUNCTION = BEFORE + ATTRIBUTE + r"[\w \t*&:<>\"]*?(?<![\w:])NAME\s*\([^;{}]*\)[\w\s]*(?:/[/*][^\n]*\s*)*[:{]"
VARIABLE = BEFORE + r"\w[\w \t*&:<>,]*[ \t*&]NAME\s*(?:\[[^]\n]*\]\s*)*(?:\w+(?:\([^)\n]*\))?\s*)?[=;,({]"
BY_A_MACRO = r"^[A-Z][A-Z\d_]+\(\s*NAME\s*[,)]"


class Definitions:
    def __init__(self, files: Sequence[str]) -> None:
        self.files = files

    @functools.cached_property
    def small(self) -> dict[str, str]:
        return {it: text.read(it) for it in self.files if os.path.getsize(it) <= LARGE}

    @functools.cached_property
    def words(self) -> dict[str, set[str]]:
        return {path: set(text.WORD.findall(source)) for path, source in self.small.items()}

    def mentioning(self, symbol: str, tried: set[str]) -> list[str]:
        word, _ = forms_of(symbol)
        return [path for path, words in self.words.items() if word in words and path not in tried]

    def find(self, symbol: str, tried: set[str]) -> Optional[str]:
        _, patterns = forms_of(symbol)
        mentions = self.mentioning(symbol, tried)
        for pattern in patterns:
            for path in mentions:
                if any(is_definition(it[0], pattern) for it in re.finditer(pattern, self.small[path], re.M)):
                    return path
        return None

    def slice_of(self, symbol: str) -> Optional[tuple[str, str]]:
        """The large file that has this array, and the text of a small one with nothing else."""
        for path in (it for it in self.files if os.path.getsize(it) > LARGE):
            with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
                at = data.find(os.fsencode(f" {symbol}["))
                end = re.compile(rb'["}]\s*;\r?\n').search(data, at) if at >= 0 else None
                if end:
                    head = "".join(f'#include "{it}"\n' for it in text.INCLUDE.findall(os.fsdecode(data[:8192])))
                    return path, head + os.fsdecode(data[data.rfind(b"\n", 0, at) + 1:end.end()])
        return None


def forms_of(symbol: str) -> tuple[str, list[str]]:
    """The word that a definition must contain, and the patterns of the usual ones.

    The symbol is as the linker prints it, such as `Wire`, `Print::print(char)` or `vtable for Print`."""
    if table := re.match(r"(?:vtable|typeinfo|VTT) for (?:\w+::)*(\w+)", symbol):
        return table[1], [rf"(?m)^[\w \t*&]*\b{table[1]}::~?\w+\s*\("]
    parts = re.sub(r"\[abi:\w+\]|^.* thunk to |<[^()]*>", "", symbol).partition("(")[0].split("::")
    names = [r"(?:<[^>]*>)?\s*::\s*".join(map(re.escape, parts[it:])) for it in range(len(parts))][-2:]
    word = (text.WORD.findall(parts[-1]) or [""])[0]
    is_variable = "(" not in symbol
    forms = [FUNCTION, VARIABLE, BY_A_MACRO] if is_variable else [FUNCTION]
    return word, [form.replace("NAME", name) for name in names for form in forms]


def is_definition(found: str, pattern: str) -> bool:
    """A prototype looks like a variable with a constructor, but a C file has none of those."""
    return not (
        pattern.endswith("[=;,({]") and found.endswith("(") and re.match(r"\s*(void|u?int\w*|bool|char|\w+_t)\b", found)
    )
