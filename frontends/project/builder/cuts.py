"""Changes a statement that no inert declaration can make compile. No line moves."""
import re
from typing import Iterator, NamedTuple

from . import text

LEAD = re.compile(r"\s*(?:(?:else|do)\b|(?:case\b(?:[^:]|::)*|default\s*):|(?P<test>if|while|switch|for)\s*(?=\())")
DECLARATION = re.compile(r"(?!return|delete|else)\w[\w\s:<>,]*?[\s*&]+\w+\s*(?:\[[^]]*\]\s*)*(?=[=({])")


class Edit(NamedTuple):
    span: text.Span
    new: str


def apply(source: str, edits: set[Edit]) -> str:
    limit = len(source)
    for span, new in sorted(edits, reverse=True):
        if span.end <= limit:
            source = (
                source[:span.start] + new + "\n" * (span.of(source).count("\n") - new.count("\n")) + source[span.end:]
            )
            limit = span.start
    return source


def cut(code: str, offset: int, is_c: bool) -> Edit:
    """The least that can go: a condition becomes false, a variable starts as zero, and the rest is dropped."""
    start, end = text.statement_at(code, offset)
    while lead := LEAD.match(code, start, end):
        start = text.after_bracket(code, lead.end()) if lead["test"] else lead.end()
        if lead["test"] and offset < start:
            return Edit(text.Span(lead.end(), start), "(;0;)" if lead["test"] == "for" else "(0)")
    start = end - len(code[start:end].lstrip())
    if declaration := DECLARATION.match(code, start, end):
        if re.match(r"(const\s+)?auto\b", declaration[0]):
            return Edit(text.Span(declaration.end(), end), "= OledsimInert();")
        if code[end - 1] == ";" and "&" in declaration[0]:
            return Edit(text.Span(start, end), declaration[0].replace("&", " ") + "= {};")
        if code[end - 1] == ";":
            return Edit(text.Span(declaration.end(), end), "= {0};" if is_c else "= {};")
    if re.compile(r"return\b").match(code, start):
        return Edit(text.Span(start, end), "return 0;" if is_c else "return {};")
    return Edit(text.Span(start, end), ";")


def chains(code: str, within: text.Span, roots: set[str]) -> Iterator[text.Span]:
    """The expressions there that start from one of those names, such as `sensor.read(1).value`."""
    end = within.start
    for word in text.WORD.finditer(code, within.start, within.end):
        if word[0] in roots and word.start() >= end and not code.endswith((".", "->"), 0, word.start()):
            end = word.end()
            while step := re.compile(r"\s*(?:(?:\.|->|::)\s*\w+|(?=[(\[]))").match(code, end, within.end):
                end = step.end() if step[0].strip() else text.after_bracket(code, step.end())
            if not re.compile(r"\s*(=(?!=)|[\w*&]+\s*[=;(])").match(code, end):
                yield text.Span(word.start(), end)
