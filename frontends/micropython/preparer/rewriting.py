"""Changes a file so that the stand-ins see its calls and loops. Text is only put in, so every line keeps its number."""
import ast
import builtins
import re
import string
from typing import Optional, Union

from .source import Source, last_name

Site = tuple[str, int, str]  # the file in the copy, the line, and the function

# These are the compiler's, or look at the frame that calls them, or cannot reach the board.
LEFT_ALONE = (set(dir(builtins)) | {"const"}) - {"print", "input", "next"}
ASSEMBLERS = ("asm_pio", "asm_thumb", "asm_xtensa", "asm_rv32")

FIELD = re.compile(r"(?<!\{)\{([\w.]+(?:\([\w., ]*\)|\[[\w'\"]+\])*)(?::[<>^]\d+)?\}")
CONVERSION = re.compile(r"%[-+ #0-9.]*([a-zA-Z%])")


class Rewriter(ast.NodeVisitor):
    def __init__(self, source: Source, sites: list[Site]) -> None:
        self.source, self.sites = source, sites
        self.code = source.text.encode()
        self.line_starts = [0] + [it.end() for it in re.finditer(b"\n", self.code)]
        self.function = ""
        self.edits: list[tuple[int, int, str]] = []  # where, how many bytes go, and what comes

    def rewritten(self) -> bytes:
        """Of two edits at one place, the one that was made first comes first."""
        if self.source.tree:
            self.visit(self.source.tree)
        pieces, done = [], 0
        for at, removed, text in sorted(self.edits, key=lambda edit: edit[0]):
            pieces += [self.code[done:at], text.encode()]
            done = at + removed
        return b"".join(pieces) + self.code[done:]

    def start(self, node: ast.expr) -> int:
        return self.line_starts[node.lineno - 1] + node.col_offset

    def end(self, node: ast.expr) -> int:
        return self.line_starts[(node.end_lineno or 1) - 1] + (node.end_col_offset or 0)

    def insert(self, at: int, text: str) -> None:
        self.edits.append((at, 0, text))

    def add_site(self, line: Optional[int]) -> int:
        self.sites.append((self.source.place, line or 0, self.function))
        return len(self.sites) - 1

    # ---- Calls and loops ----

    def visit_FunctionDef(self, node: Union[ast.FunctionDef, ast.AsyncFunctionDef]) -> None:
        """Viper keeps its decorator, since its types mean nothing without it."""
        for decorator in node.decorator_list:
            name = last_name(decorator.func if isinstance(decorator, ast.Call) else decorator)
            if name == "viper":
                return
            if name == "native" or name in ASSEMBLERS:
                self.make_plain(decorator)
            if name in ASSEMBLERS:
                return
        outer, self.function = self.function, node.name
        for statement in node.body:
            self.visit(statement)
        self.function = outer

    visit_AsyncFunctionDef = visit_FunctionDef

    def make_plain(self, decorator: ast.expr) -> None:
        start, end = self.start(decorator), self.end(decorator)
        self.edits.append((start, end - start, "_oledsim_plain" + "\n" * self.code.count(b"\n", start, end)))

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        for statement in node.body:
            self.visit(statement)

    def visit_While(self, node: ast.While) -> None:
        is_idle = isinstance(node.test, ast.Constant) and all(isinstance(it, (ast.Pass, ast.Continue)) for it in node.body)
        self.insert(self.start(node.test), f" _oledsim_{'idle' if is_idle else 'turn'}({self.add_site(node.lineno)}) and (")
        self.visit(node.test)
        self.insert(self.end(node.test), ")")
        for statement in node.body + node.orelse:
            self.visit(statement)

    def visit_Call(self, node: ast.Call) -> None:
        """`f(x)` becomes `_oledsim_call(7, f)(x)`."""
        is_followed = not (isinstance(node.func, ast.Name) and node.func.id in LEFT_ALONE)
        if is_followed:
            self.insert(self.start(node), f" _oledsim_call({self.add_site(node.func.end_lineno)},".lstrip(self.spare_space(node)))
        self.visit(node.func)
        if is_followed:
            self.insert(self.bracket_after(node.func), ")")
        self.visit_values(node.args, shown_arguments(node))
        for keyword in node.keywords:
            self.visit(keyword)

    def spare_space(self, node: ast.expr) -> str:
        """A space is needed after a keyword, as in `return"".join(x)`, and would be wrong in an indent."""
        return "" if self.code[max(self.start(node) - 1, 0):self.start(node)].isalpha() else " "

    def bracket_after(self, function: ast.expr) -> int:
        gap = re.compile(rb"(?:[^(#]|#.*)*").match(self.code, self.end(function))
        return gap.end() if gap else self.end(function)

    # ---- Floats that become text ----

    def visit_values(self, values: list[ast.expr], shown: set[int]) -> None:
        for index, value in enumerate(values):
            is_shown = index in shown and not isinstance(value, (ast.Starred, ast.GeneratorExp, ast.JoinedStr, ast.Tuple))
            self.insert(self.start(value), "_oledsim_shown(" * is_shown)
            self.visit(value)
            self.insert(self.end(value), ")" * is_shown)

    def visit_BinOp(self, node: ast.BinOp) -> None:
        template = text_of(node.left) if isinstance(node.op, ast.Mod) else ""
        kinds = [kind for kind in CONVERSION.findall(template) if kind != "%"]
        self.visit(node.left)
        values = node.right.elts if isinstance(node.right, ast.Tuple) else [node.right]
        self.visit_values(values, {index for index, kind in enumerate(kinds) if kind == "s"})

    def visit_JoinedStr(self, node: ast.JoinedStr) -> None:
        """Before 3.12, Python does not know where a field is. So only plain ones are found, by their text."""
        start = self.start(node)
        text = self.code[start:self.end(node)].decode("latin-1")
        is_one_string = text[0] in "fF" and text.count(text[1]) == 2
        for field in FIELD.finditer(text) if is_one_string else ():
            if text[field.start() - 1] not in ":." and not text[:field.start()].endswith("\\N"):
                self.insert(start + field.start(1), "_oledsim_shown(")
                self.insert(start + field.end(1), ")")


def text_of(node: ast.AST) -> str:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def shown_arguments(call: ast.Call) -> set[int]:
    """Those that the call turns into text with no format of their own."""
    if isinstance(call.func, ast.Name) and call.func.id in ("str", "print"):
        return set(range(len(call.args)))
    template = text_of(call.func.value) if isinstance(call.func, ast.Attribute) and call.func.attr == "format" else ""
    try:
        fields = [(name, form) for _, name, form, _ in string.Formatter().parse(template) if name is not None]
    except ValueError:
        return set()
    uses = [(int(name) if name.isdecimal() else index, form) for index, (name, form) in enumerate(fields)
            if not name or name.isdecimal()]
    has_a_form = {index for index, form in uses if not re.fullmatch(r"([<>^]\d+)?", form or "")}
    return {index for index, _ in uses} - has_a_form
