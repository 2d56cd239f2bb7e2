"""Gathers a source file and the project's headers that it includes, and hands them to the preprocessor."""
import os
import re
from typing import Callable, Optional

from .. import sketch, text
from . import dialect, harness
from .statements import OWN_FILE
from .tree import Tree, is_vendors

FILES_LIMIT = 1000
INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*([<"])([^<>"\n]+)[>"].*', re.M)
DEFINITION = re.compile(r"^([ \t]*#[ \t]*define[ \t]+(\w+)(\([^)]*\))?)(?=[ \t\\]+\S|[ \t]*\\)", re.M)
ABSENT = "oledsim lacks "

# A function of the project's own, where oledsim/dialect.h has a macro.
OWN_VERSION = re.compile(r"(?m)^[ \t]*(?!return|else)\w[\w \t]*[ \t*](pgm_read_\w+|memcpy_P)\s*\((?:const|void|u)")


class Sources:
    def __init__(self, tree: Tree, path: str) -> None:
        self.tree = tree
        self.paths = [path]
        self.texts = [self.first_text(path)]
        self.leads_to: dict[tuple[str, str], Optional[str]] = {}
        for includer in self.paths:
            for bracket, name in INCLUDE.findall(self.texts[self.paths.index(includer)]):
                found = tree.header(includer, name.replace("\\", "/").strip(), bracket == '"')
                if found and found not in self.paths and len(self.paths) < FILES_LIMIT:
                    self.paths.append(found)
                    self.texts.append(tree.plain(found))
                self.leads_to[includer, name] = found if found in self.paths else None
        self.everything = "\n".join(self.texts)

    def first_text(self, path: str) -> str:
        source = self.tree.plain(path)
        if path == self.tree.driver:
            source = harness.with_function(source)
        return sketch.with_prototypes([source])[0] if path.endswith(text.SKETCH_ENDINGS) else source

    def without_own_includes(self) -> str:
        """A project's own spi.h is no sign of an SDK."""
        return "\n".join(
            INCLUDE.sub(lambda it: "" if self.leads_to[path, it[2]] else it[0], source)
            for path, source in zip(self.paths, self.texts)
        )

    def is_macro(self, name: str) -> bool:
        """Any other name that --define gives is a variable, which a macro would make nonsense of."""
        if re.search(rf"(?m)^[ \t]*#[ \t]*(define[ \t]+|(el)?if.*\b){name}\b", self.everything):
            return True
        return name.upper() == name and not re.search(rf"\b(?!return|case)\w+[ \t]+{name}\s*[;,]", self.everything)

    def include(self, includer: str, match: re.Match[str], is_given: Callable[[str], bool]) -> str:
        name = match[2].replace("\\", "/").strip()
        if own := self.leads_to[includer, match[2]]:
            return f'#include "{self.paths.index(own)}.h"'
        if is_given(name):
            return f"#include <{name}>"
        may_be_own = match[1] == '"' and not is_vendors(name)
        return f"#warning {ABSENT}{re.sub(r'[^A-Za-z0-9_./-]', '', name)}" if may_be_own else ""

    def write(self, folder: str, macros: dict[str, str], last: str, is_given: Callable[[str], bool], marks_all: bool) -> str:
        """Gives the file to preprocess. The macros outrank the files' own."""
        outranked = re.compile(rf"(?m)^([ \t]*#[ \t]*(?:define|undef)[ \t]+)(?:{'|'.join(macros) or '$^'})\b")
        for index, (path, source) in enumerate(zip(self.paths, self.texts)):
            source = INCLUDE.sub(lambda it: self.include(path, it, is_given), outranked.sub(r"\1oledsim_outranked", source))
            source = DEFINITION.sub(lambda it: f"{it[1]} /*@{it[2]}*/" if marks_all or it[3] else it[0], source)
            put(os.path.join(folder, f"{index}.h"), f'#line 1 "{OWN_FILE}{index}"\n{source}\n\n')
        attributes = {it for source in self.texts for it in dialect.attribute_words(source)}
        rows = [f"#ifndef {it}\n#define {it}\n#endif" for it in sorted(attributes) if not self.is_macro_of_its_own(it)]
        rows += [f"#undef {it}" for it in OWN_VERSION.findall(self.everything)]
        rows += [f"#undef {name}\n#define {name} {value}" for name, value in macros.items()]
        rows += ['#include "0.h"', f'#line 1 "{OWN_FILE}{len(self.paths)}"', last, ""]
        return put(os.path.join(folder, "top"), "\n".join(rows))

    def is_macro_of_its_own(self, name: str) -> bool:
        return bool(re.search(rf"(?m)^[ \t]*#.*\b{name}\b|\b{name}\s*;", self.everything))


def put(path: str, source: str) -> str:
    with open(path, "w", encoding="utf-8", errors="replace") as file:
        file.write(source)
    return path
