"""Reads C and C++ only as far as brackets and words. The compiler is the judge of everything else."""
import codecs
import functools
import os
import re
from typing import Iterator, NamedTuple

from .answer import Refused, shown

SOURCE_ENDINGS = (".c", ".cpp", ".cc", ".cxx")
SKETCH_ENDINGS = (".ino", ".pde")
FILE_LIMIT = 64 << 20

INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*[<"]([^<>"\n]+)[>"]', re.M)
WORD = re.compile(r"[A-Za-z_]\w*")
COMMENT_OR_LITERAL = re.compile(
    r"""//(?:\\\n|[^\n])*|/\*.*?(?:\*/|\Z)|R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"
                                    |(?<![0-9A-Fa-f])'(?:\\.|[^'\\\n])*'""",
    re.S | re.X,
)
DIRECTIVE = re.compile(r"^[ \t]*#(?:\\\n|[^\n])*", re.M)
OTHER_BRANCH = re.compile(r"^[ \t]*#[ \t]*el(?:se|if).*?^[ \t]*#[ \t]*endif", re.M | re.S)
TYPE_HEAD = re.compile(r"\b(?:struct|class|union|enum)\b[^()]*$")
BEFORE_A_LIST = re.compile(r"(?:[=,(\]]|\breturn)\s*$")


class Span(NamedTuple):
    start: int
    end: int

    def of(self, text: str) -> str:
        return text[self.start:self.end]


def read(path: str, limit: int = -1) -> str:
    """Bytes that are not UTF-8 are kept as they are, as the vendors' compilers keep them."""
    if not os.path.isfile(path) or (limit < 0 and os.path.getsize(path) > FILE_LIMIT):
        raise Refused(f"{shown(path)}: it is not a plain file within the limit of {FILE_LIMIT >> 20} MiB")
    with open(path, "rb") as file:
        data = file.read(limit)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return os.fsdecode(data.replace(b"\0", b" "))  # GCC too takes a NUL for a space, and no path can hold one.


def spaces(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


@functools.lru_cache(maxsize=None)
def without_comments(text: str) -> str:
    return COMMENT_OR_LITERAL.sub(lambda it: spaces(it[0]) if it[0][0] == "/" else it[0], text)


@functools.lru_cache(maxsize=None)
def words_only(text: str) -> str:
    """The same length, with comments and the insides of literals blanked."""
    return COMMENT_OR_LITERAL.sub(lambda it: spaces(it[0]) if it[0][0] == "/" else f'"{spaces(it[0][1:-1])}"', text)


@functools.lru_cache(maxsize=None)
def code_only(text: str) -> str:
    """The same length, with the preprocessor's lines blanked too."""
    words = words_only(text)
    if words.count("{") != words.count("}"):
        # Each branch of an #if opens the same block, so only the first can count.
        words = OTHER_BRANCH.sub(lambda it: spaces(it[0]) if it[0].count("{") != it[0].count("}") else it[0], words)
    return DIRECTIVE.sub(lambda it: spaces(it[0]), words)


def includes(text: str) -> list[str]:
    return INCLUDE.findall(without_comments(text))


def offset_of(text: str, line: int, column: int) -> int:
    """GCC counts both from 1, and columns in bytes."""
    lines = text.split("\n")[: max(line, 1)]
    start = sum(len(it) + 1 for it in lines[:-1])
    return start + len(os.fsdecode(os.fsencode(lines[-1])[: max(column - 1, 0)]))


def after_bracket(code: str, opening: int) -> int:
    depth = 0
    for mark in re.compile(r"[][(){}]").finditer(code, opening):
        depth += 1 if mark[0] in "([{" else -1
        if depth == 0:
            return mark.end()
    return len(code)


def opens_block(code: str, brace: int) -> bool:
    return not BEFORE_A_LIST.search(code[max(brace - 200, 0):brace])


def statements(code: str, start: int = 0) -> Iterator[Span]:
    """Those of the block whose inside begins there. One that has a block ends with it."""
    at = start
    while (mark := re.compile(r"[;({}]").search(code, at)) and mark[0] != "}":
        at = mark.end() if mark[0] == ";" else after_bracket(code, mark.start())
        is_body = mark[0] == "{" and opens_block(code, mark.start()) and not TYPE_HEAD.search(code, start, mark.start())
        if mark[0] == ";" or is_body:
            yield Span(at - len(code[start:at].lstrip()), at)
            start = at


def statement_at(code: str, offset: int, start: int = 0) -> Span:
    """The innermost one, or an empty span."""
    found = next((it for it in statements(code, start) if it.end > offset), Span(offset, offset))
    at = found.start
    while 0 <= (brace := code.find("{", at, offset)):
        at = after_bracket(code, brace)
        if at > offset and opens_block(code, brace):
            inner = statement_at(code, offset, brace + 1)
            return inner if inner.end > inner.start else found
    return found
