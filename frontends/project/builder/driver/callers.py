"""Finds the function that calls another, so that a run can start there and learn its arguments."""
import os
import re
from typing import NamedTuple, Optional

from .. import text
from .tree import Tree

MAINS = ("main", "app_main", "setup")
MAIN_HEAD = re.compile(rf"\b({'|'.join(MAINS)})\s*\([^;{{}}]*\)\s*\{{")
HEAD = re.compile(r"\b(?!(?:if|for|while|switch)\b)(\w+)\s*\((?:[^;{}()]|\([^;{}()]*\))*\)[\w\s]*(?::[^;{}]*)?\{")
EXAMPLE = re.compile(r"(^|/)(examples?|demos?|tests?)/", re.I)


class Caller(NamedTuple):
    path: str
    name: str


def callers_in(source: str, name: str) -> set[str]:
    code = text.code_only(source)
    found = set()
    end = 0
    for head in HEAD.finditer(code):
        if head.start() >= end:
            end = text.after_bracket(code, head.end() - 1)
            if head[1] != name and re.search(rf"\b{name}\s*\(", code[head.end():end]):
                found.add(head[1])
    return found


def is_one_example_of_many(tree: Tree, path: str) -> bool:
    if not EXAMPLE.search(path[len(os.path.commonprefix([path, tree.driver])):]):
        return False
    files = {it for name in MAINS for it in tree.mentioning(name)}
    return sum(bool(MAIN_HEAD.search(text.code_only(tree.original(it)))) for it in files) > 1


def find(tree: Tree, names: list[str]) -> Optional[Caller]:
    """It must be the only one, or else the only main(). A method's name is too common to go by, without its class."""
    found = set()
    for full_name in names:
        owner, _, name = full_name.rpartition("::")
        signs = [owner.rpartition("::")[2], os.path.splitext(os.path.basename(tree.driver))[0] + ".h"]
        for path in tree.mentioning(name):
            if not owner or any(it in tree.original(path) for it in signs):
                found |= {Caller(path, it) for it in callers_in(tree.original(path), name) if it not in names}
    mains = [it for it in found if it.name in MAINS]
    chosen = list(found) if len(found) == 1 else mains
    return chosen[0] if len(chosen) == 1 and not is_one_example_of_many(tree, chosen[0].path) else None
