"""A Python file, and what it imports and uses."""
import ast
import builtins
import codecs
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, NamedTuple, Optional


class Import(NamedTuple):
    name: str  # dotted, from the top
    line: int
    is_optional: bool  # the program expects that it may fail
    is_starred: bool


@dataclass
class Source:
    path: Path
    place: str  # in the copy
    text: str = field(init=False)
    tree: Optional[ast.Module] = field(init=False)  # None if only MicroPython can judge it

    def __post_init__(self) -> None:
        self.text = decode(self.path.read_bytes())
        self.tree = parse(self.text)
        if not self.tree and "\t" in self.text:  # MicroPython takes tabs among spaces, with a stop every eight
            spaced = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(), self.text)
            self.tree = parse(spaced)
            self.text = spaced if self.tree else self.text

    def nodes(self) -> Iterator[ast.AST]:
        return ast.walk(self.tree) if self.tree else iter(())

    def imports(self) -> list[Import]:
        optional = {inner for node in self.nodes() if isinstance(node, ast.Try) and expects_import_error(node)
                    for statement in node.body for inner in ast.walk(statement)}
        found = []
        for node in self.nodes():
            if isinstance(node, ast.Import):
                found += [Import(it.name, node.lineno, node in optional, False) for it in node.names]
            elif isinstance(node, ast.ImportFrom):
                found += self.imports_from(node, node in optional)
        return found

    def imports_from(self, node: ast.ImportFrom, is_optional: bool) -> list[Import]:
        """Each name may be a module too."""
        package = self.place.split("/")[:-node.level] if node.level else []
        name = ".".join(package + ([node.module] if node.module else []))
        members = [Import(f"{name}.{it.name}", node.lineno, True, False) for it in node.names]
        return [Import(name, node.lineno, is_optional or not node.module, node.names[0].name == "*")] + members

    def unbound_names(self) -> list[str]:
        """Those that can only have come from `import *`."""
        bound = set(dir(builtins)) | {"const"}
        for node in self.nodes():
            if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
                bound.add(node.id)
            elif isinstance(node, ast.alias):
                bound.add(node.asname or node.name.split(".")[0])
            else:
                bound.add(getattr(node, "arg", None) or getattr(node, "name", None) or "")
        return sorted({node.id for node in self.nodes() if isinstance(node, ast.Name)} - bound)


def decode(content: bytes) -> str:
    """Whatever an editor has saved becomes plain lines."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse(text: str) -> Optional[ast.Module]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def expects_import_error(node: ast.Try) -> bool:
    only_imports = all(isinstance(it, (ast.Import, ast.ImportFrom)) for it in node.body)
    return any("ImportError" in ast.dump(it.type) if it.type and not only_imports else only_imports for it in node.handlers)


def last_name(node: ast.AST) -> str:
    """`c` for `a.b.c`; empty for anything that is no name."""
    return node.attr if isinstance(node, ast.Attribute) else node.id if isinstance(node, ast.Name) else ""
