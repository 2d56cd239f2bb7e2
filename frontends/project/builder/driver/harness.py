"""What is added to the driver's own file, so that any of its functions can be run with nothing to call it."""
import os
import re
from typing import Iterator

from .. import text
from .statements import TEMPLATE, Block, Layout


def with_function(source: str) -> str:
    """Statements that were pasted with no function round them are given one."""
    heads = re.findall(r"(\w+)\s*\([^;{}]*\)[\w\s]*[{:]", text.code_only(source))
    if set(heads) - {"if", "for", "while", "switch"}:
        return source
    first = re.match(r"(?:\s*#(?:\\\n|[^\n])*)*\s*", source)
    start = first.end() if first else 0
    return source[:start] + "void pasted(void) { " + source[start:] + "\n;}"


def split_list(listed: str) -> list[str]:
    return [it.strip() for it in re.findall(r"(?:[^,()]|\((?:[^()]|\([^()]*\))*\))+", listed)]


def without_template(block: Block, layout: Layout) -> Iterator[str]:
    """A class template that nothing uses has no code. It becomes a class, and its parameters become unknown."""
    head = TEMPLATE.search(block.head.code)
    uses = re.compile(rf"\b{block.name}\s*<")
    outside = set(layout.lines) - set(block.lines)
    if not head or any(uses.search(it.code) for it in outside if not TEMPLATE.search(it.code)):
        return
    declarations = ""
    for parameter in split_list(head[0].partition("<")[2][:-1]):
        declared, _, default = (it.strip() for it in parameter.partition("="))
        name = text.WORD.findall(declared)[-1]
        if re.match(r"(class|typename)\b", declared):
            declarations += f"typedef {default} {name}; " if default else ""
        else:
            declarations += f"const {declared} = {default}; " if default else f"extern {declared}; "
        if default:
            yield f"`{name}` has its default value"
    block.head.code = block.head.code.replace(head[0], declarations)
    for line in layout.lines:
        if re.search(rf"\b{block.name}\s*<", line.code):
            line.code = re.sub(rf"\b{block.name}\s*<[^<>]*>", block.name, TEMPLATE.sub("", line.code))


def keep_functions(layout: Layout, files: set[int], entry: str) -> list[str]:
    """An inline function is left out unless something uses it. Gives notes for the report."""
    wanted = [it for it in layout.blocks if it.kind == "function" and (it.head.file in files or it.leaf == entry)]
    owners = {it.name.rpartition("::")[0] for it in wanted}
    classes = [it for it in layout.blocks if it.kind == "class" and it.name and it.name in owners]
    notes = [note for it in classes for note in without_template(it, layout)]
    constructors = [it for it in layout.blocks if it.is_constructor and it.leaf in owners]
    for block in dict.fromkeys(wanted + constructors):
        if not TEMPLATE.search(block.head.code):
            place = r'^((?:\s*(?:(?:public|private|protected)\s*:|extern\s*"C"))*)'
            block.head.code = re.sub(place, r"\1 __attribute__((used)) ", block.head.code)
    return notes


def additions(sources: list[str], values: dict[str, str], is_c: bool) -> str:
    """The values of --define; and for C++, default arguments and the constructors that the compiler writes."""
    linkage = "" if is_c else 'extern "C" '
    rows = [f"{linkage}const long oledsim_given_{name} = (long)({value or 0});" for name, value in values.items()]
    code = "" if is_c else "\n".join(map(text.code_only, sources))
    defaults = {
        f"{function}_{match[1]}": match[2]
        for function, listed in re.findall(r"(\w+)\s*\(([^;{}()]*=[^;{}()]*)\)[\w\s]*[;{:]", code)
        for parameter in split_list(listed)
        if (match := re.fullmatch(r"[\w\s:]+[\s*&](\w+)\s*=\s*([\w\s|:+-]+)", parameter))
    }
    rows += [f"{linkage}const long oledsim_default_{name} = (long)({value});" for name, value in defaults.items()]
    plain = [
        it
        for it in re.findall(r"[;{}]\s*(?:class|struct)\s+(\w+)[^;(){]*\{", ";" + code)
        if not re.search(rf"\b{it}\s*[(<]", code)
    ]
    maker = "struct oledsim_make_NAME : NAME { __attribute__((used)) oledsim_make_NAME() {} };"
    rows += [maker.replace("NAME", it) for it in dict.fromkeys(plain)]
    return "\n".join(rows)


def stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0].lower()
