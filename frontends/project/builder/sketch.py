"""What the Arduino IDE does to a sketch: it joins the tabs, and lets a function be used above its definition."""
import os
import re
from typing import Iterator, NamedTuple

from . import text

HEAD = re.compile(r"(?P<type>[\w\s:<>,*&]*?[\w>*&])[\s*&]+(?P<name>\w+)\s*\([^{};]*\)\s*(?=\{)")
NOT_A_FUNCTION = re.compile(r"\b(?:struct|class|namespace|enum|operator|else)\s*$")
DEFAULT_VALUE = re.compile(r"=(?:[^,()]|\([^()]*\))*")


class Function(NamedTuple):
    name: str
    head: str
    span: text.Span


def functions(source: str) -> Iterator[Function]:
    code = text.code_only(source)
    for span in text.statements(code):
        match = HEAD.match(code, span.start, span.end)
        if match and not NOT_A_FUNCTION.search(match["type"]):
            yield Function(match["name"], " ".join(match[0].split()), span)


def defines(source: str, name: str) -> bool:
    return bool(re.search(rf"\bvoid\s+{name}\s*\(\s*(?:void\s*)?\)\s*\{{", text.code_only(source)))


def tabs_of(main: str) -> list[str]:
    """Another file with a setup() is another sketch that shares the folder."""
    folder = os.path.dirname(main)
    names = sorted(os.listdir(folder), key=str.lower)
    others = [os.path.join(folder, it) for it in names if it.endswith(text.SKETCH_ENDINGS) and not it.startswith(".")]
    return [main] + [it for it in others if it != main and not defines(text.read(it), "setup")]


def with_prototypes(tabs: list[str]) -> list[str]:
    """A prototype goes on the line of whatever uses it early. So no line moves, and its types are known by then."""
    to_come = [(index, it) for index, tab in enumerate(tabs) for it in functions(tab)]
    results = []
    for index, tab in enumerate(tabs):
        code = text.code_only(tab)
        in_macros = set(text.WORD.findall(" ".join(text.DIRECTIVE.findall(text.words_only(tab)))))
        for span in reversed(list(text.statements(code))):
            own = HEAD.match(code, span.start, span.end)
            if not own and not re.search(r"[={]|\(\s*&?\w+\s*[,)]|,\s*&?\w+\s*[,)]", span.of(code)):
                continue
            used = set(re.findall(r"(?<![\w.>])\w+", code[own.end() if own else span.start:span.end]))
            used |= in_macros if own else set()
            later = [
                it for tab_index, it in to_come if it.name in used and (tab_index, it.span.start) > (index, span.start)
            ]
            prototypes = "".join(DEFAULT_VALUE.sub("", it.head) + "; " for it in later)
            tab = tab[:span.start] + prototypes + tab[span.start:]
        results.append(tab)
    return results
