"""Lays the preprocessor's output out with a statement to a line, so that a line of the program names one statement.

Each macro has left a comment with its name where it was used. That is how `OLED_CMD` is still known to be there."""
import re
from typing import Optional, Union

from .. import text

MARK = re.compile(r"/\*@(\w+)\*/")
LINE_MARKER = re.compile(r'^# (\d+) "((?:\\.|[^"\\])*)"([ \d]*)\n', re.M)
OWN_FILE = "oledsim-file-"
TOKEN = re.compile(
    r"""/\*.*?\*/|R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|^\#[^\n]*|[^][(){};\n"'/]+|.""", re.S | re.M
)
TEMPLATE = re.compile(r"template\s*<(?:[^<>]|<[^<>]*>)*>")
DECORATION = re.compile(
    rf"{TEMPLATE.pattern}|__attribute__\s*\(\((?:[^()]|\([^()]*\))*\)\)|\b(?:public|private|protected)\s*:"
)
CONTROL = re.compile(r"\b(?:if|while|for|switch)(?:\s+constexpr)?\s*$")
BEFORE_BLOCK = re.compile(r"(?:^|\b(?:else|do|try)|:|\bcatch\s*\(.*\))\s*$")
FUNCTION_HEAD = re.compile(r"(?:operator\W+|[^=])*?\(.*[)}](?:\s*(?:const|override|final|noexcept|&))*\s*(?:->.*)?$")
CLASS_HEAD = re.compile(r"\b(?:struct|class|union)\b\s*(\w*)[^=()]*$")
NAMESPACE_HEAD = re.compile(r'\b(?:namespace\b[\w\s:]*|extern\s*"\s*"\s*)$')


class Line:
    """A statement takes several only if it has a table, whose rows keep their own lines."""

    def __init__(self, file: int, number: int, scope: Optional["Block"], first: Optional["Line"]) -> None:
        self.file = file
        self.number = number
        self.scope = scope
        self.first = first or self
        self.rest: list[Line] = []
        self.code = ""
        self.spelt = ""  # with the names of its macros, each after an @
        self.opens: Optional[Block] = None
        self.failure = ""  # the compiler's error, if it was cut
        self.unsettled = ""  # a macro that an #if asked for nearby, and that an absent header may have

    @property
    def statement(self) -> str:
        return "\n".join(it.code for it in [self.first, *self.first.rest])

    def rewrite(self, statement: str) -> None:
        lines = [self.first, *self.first.rest]
        rows = statement.split("\n", len(lines) - 1)
        for line, row in zip(lines, rows + [""] * len(lines)):
            line.code = row.replace("\n", " ")

    @property
    def function(self) -> Optional["Block"]:
        """The outermost that it is in, or that it begins."""
        found = None
        block = self.first.opens or self.scope
        while block:
            found = block if block.kind == "function" else found
            block = block.head.scope
        return found


class Block:
    def __init__(self, kind: str, head: Line, name: str) -> None:
        self.kind = kind  # function, class, namespace or plain
        self.head = head
        self.name = name  # with its class, if it is a method
        self.lines = [head, *head.rest]

    @property
    def leaf(self) -> str:
        return self.name.rpartition("::")[2]

    @property
    def is_constructor(self) -> bool:
        return self.name.endswith(f"{self.leaf}::{self.leaf}")

    @property
    def body(self) -> str:
        return text.words_only("\n".join(it.code for it in self.lines[1:]))


def function_name(head: str, scope: Optional[Block]) -> str:
    name = re.search(r"([\w:~]*)\s*\(", re.sub(r"<[^<>()]*>(?=::)|\s+(?=::)|(?<=::)\s+", "", head))
    owner = scope.name + "::" if scope and scope.kind == "class" else ""
    return owner + (name[1] if name else "")


class Layout:
    def __init__(self, preprocessed: str) -> None:
        self.pieces: list[Union[str, Line]] = []  # other people's text stays as it is
        self.blocks: list[Block] = []
        self.open_blocks: list[Block] = []
        self.line: Optional[Line] = None
        self.brackets: list[str] = []
        self.breaks_row = False
        parts = LINE_MARKER.split(preprocessed)
        for number, file, flags, body in zip(parts[1::4], parts[2::4], parts[3::4], parts[4::4]):
            if file.startswith(OWN_FILE):
                self.take(body, int(file[len(OWN_FILE):]), int(number))
            elif body.strip():
                self.pieces.append(f'# {number} "{file}"{" 3" * ("3" in flags)}\n{body}')
        self.lines = [it for it in self.pieces if isinstance(it, Line)]

    def take(self, body: str, file: int, number: int) -> None:
        for match in TOKEN.finditer(body):
            token = match[0]
            if token == "\n":
                self.breaks_row = "{" in self.brackets
                token = " "
            if token.strip() or self.line:
                self.add(token, self.line_for(token, file, number))
            number += match[0].count("\n")

    def line_for(self, token: str, file: int, number: int) -> Line:
        if not self.line or (self.breaks_row and token.strip()):
            first = self.line.first if self.line else None
            self.line = Line(file, number, self.open_blocks[-1] if self.open_blocks else None, first)
            self.breaks_row = False
            self.pieces.append(self.line)
            for lines in [*(it.lines for it in self.open_blocks), *([first.rest] if first else [])]:
                lines.append(self.line)
        return self.line

    def add(self, token: str, line: Line) -> None:
        if token.startswith("/*"):
            line.code += " "
            line.spelt += MARK.sub(r"@\1 ", token) if MARK.match(token) else " "
            return
        if token[0] == '"':
            token = re.sub(MARK.pattern + " ?", "", token)
        ends_line = token[0] == "#" or self.follow_brackets(token, line)
        line.code += token.replace("\n", "\\n")
        line.spelt += '""' if token[-1] in "\"'" else token
        if ends_line:
            self.line = None

    def follow_brackets(self, token: str, line: Line) -> bool:
        """Says whether the line ends with that token."""
        if token == "{" and not self.brackets and (block := self.block_after(line.first)):
            line.first.opens = block
            self.blocks.append(block)
            self.open_blocks.append(block)
            # A macro such as `do { pin = 1; } while (0)` stays on the line of its name.
            return block.kind != "plain" or "@" not in line.spelt
        if token in ("(", "[", "{"):
            is_condition = token == "(" and not self.brackets and CONTROL.search(line.code)
            self.brackets.append("condition" if is_condition else token)
        elif token in (")", "]", "}") and self.brackets:
            return self.brackets.pop() == "condition"
        elif token == "}" and self.open_blocks:
            return self.open_blocks.pop().kind != "class"
        return token == ";" and not self.brackets

    def block_after(self, head: Line) -> Optional[Block]:
        """None if the brace begins a table or an enum."""
        code = DECORATION.sub("", text.words_only(head.statement)).replace("\n", " ").strip()
        is_inside = bool(head.scope and head.scope.kind in ("function", "plain"))
        if is_inside and (BEFORE_BLOCK.search(code) or code.endswith("{")):
            return Block("plain", head, "")
        if (match := CLASS_HEAD.search(code)) and not re.search(r"\benum\b", code):
            return Block("class", head, match[1])
        if NAMESPACE_HEAD.search(code):
            return Block("namespace", head, "")
        if not is_inside and FUNCTION_HEAD.match(code):
            return Block("function", head, function_name(code, head.scope))
        return None

    def render(self, name: str, declarations: str) -> str:
        """The user's lines are numbered from 1, in a file of that name."""
        rows = []
        number = 0
        follows_line = False
        for piece in self.pieces:
            if isinstance(piece, str):
                rows.append(piece)
            else:
                number += 1
                rows += ['# 1 "oledsim-unknowns"', declarations] * (number == 1)
                rows += [f'# {number} "{name}"'] * (not follows_line) + [piece.code]
            follows_line = isinstance(piece, Line)
        return "\n".join(rows) + "\n"
