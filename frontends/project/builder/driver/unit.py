"""Compiles one of the user's files, and mends it until it compiles."""
import os
import re
import tempfile
from typing import Iterator

from .. import cache, processes, text
from ..answer import Refused, one_line, shown
from ..compiler import PLAIN_MESSAGES, folder_flags
from . import harness, mending
from .platform import CXX_FLAGS, FLAGS, MACROS, Platform, is_cxx, parts_in
from .sources import ABSENT, Sources
from .statements import OWN_FILE, Block, Layout, Line
from .tree import Tree
from .unknowns import Unknowns

ROUNDS = 16
C_FLAGS = ["-std=gnu11", "-fgnu89-inline", "-fcommon", "-fms-extensions", "-fpermissive"]
IN_OWN_FILE = re.compile(rf"^{OWN_FILE}(\d+):(\d+):(?:\d+:)? (.*)", re.M)
ASSIGNED = re.compile(r"(\w+)\s*(?:[-+|&^]?=(?!=)|\+\+|--)|(?:[(,]\s*&|\+\+|--)\s*(\w+)|(\w+)\s*\.[\w.]+\s*=(?!=)")


class Unit:
    def __init__(self, tree: Tree, path: str, defines: dict[str, str]) -> None:
        self.tree = tree
        self.path = path
        self.defines = defines
        self.sources = Sources(tree, path)
        self.is_c = not is_cxx(path, self.sources.texts[0])
        self.name = "oledsim-unit-" + cache.digest(path)
        self.foreign_text = self.sources.without_own_includes()
        self.parts = parts_in(self.foreign_text + " Arduino.h" * path.endswith(".ino"), self.is_c)
        self.notes: list[str] = []
        self.complaints: list[str] = []  # of the preprocessor, such as an #error
        self.object = ""

    def command(self, platform: Platform) -> list[str]:
        return [platform.target.tool("gcc"), *FLAGS, *(C_FLAGS if self.is_c else CXX_FLAGS), *PLAIN_MESSAGES]

    # ---- Preprocessing ----

    def is_kin(self, path: str) -> bool:
        """It is the driver's file, or the header of the same name."""
        return self.path == self.tree.driver and harness.stem(path) == harness.stem(self.path)

    def preprocess(self, platform: Platform, marks_all: bool) -> tuple[str, str]:
        sources = self.sources
        macros = {name: value for name, value in self.defines.items() if sources.is_macro(name)}
        if "arduino" in self.parts:
            macros = {"ARDUINO": "10819", **macros}
        kin = [source for path, source in zip(sources.paths, sources.texts) if self.is_kin(path)]
        last = harness.additions(kin, self.defines, self.is_c) if kin else ""
        command = [it for it in self.command(platform) if it != "-w"] + MACROS + folder_flags(platform.target.include_folders)
        command += ["-include", platform.first_header(self.parts, self.is_c, self.foreign_text)]
        command += ["-E", "-CC", "-Wundef", "-fpch-preprocess", "-x", "c" if self.is_c else "c++"]
        with tempfile.TemporaryDirectory(dir=platform.compiler.store.root) as folder:
            top = sources.write(folder, macros, last, lambda it: platform.has_header(it, self.is_c), marks_all)
            output = os.path.join(folder, "output")
            messages = processes.run([*command, top], self.tree.shown(self.path), output)[1]
            return text.read(output), messages

    def lay_out(self, platform: Platform) -> None:
        """A macro's mark cannot be pasted to another token, so where that is tried, only those with arguments have one."""
        preprocessed, messages = self.preprocess(platform, True)
        if re.search("error: (pasting|operator|token|#include|missing binary)", messages):
            preprocessed, messages = self.preprocess(platform, False)
        self.layout = Layout(preprocessed)
        for file, number, message in IN_OWN_FILE.findall(messages):
            if "error: " in message:
                self.complaints.append(f"{self.place(int(file), int(number))}: {message.partition('error: ')[2]}")
                self.mark_unwritten(int(file), int(number))
            elif undefined := re.match(r'warning: "(\w+)" is not defined', message):
                if ABSENT in messages or (undefined[1].startswith("CONFIG_") and not platform.has_settings):
                    self.mark_unsettled(int(file), int(number), undefined[1])
        if absent := list(dict.fromkeys(re.findall(ABSENT + r"([\w./-]+)", messages))):
            self.complaints.append(f"These headers were not found in {shown(self.tree.root)}: {', '.join(absent[:8])}")

    def line_before(self, file: int, number: int) -> list[Line]:
        return [it for it in self.layout.lines if it.file == file and it.number < number][-1:]

    def mark_unwritten(self, file: int, number: int) -> None:
        """An #error in a function stands for code that the user is to write."""
        for line in self.line_before(file, number):
            if line.function and line.function.lines[-1] is not line:
                line.code += " oledsim_assembly();"

    def mark_unsettled(self, file: int, number: int, macro: str) -> None:
        """The function or the table that has the #if in it may not be what the project builds."""
        for line in self.line_before(file, number):
            whole = line.function.lines if line.function else [line.first, *line.first.rest]
            for it in whole if whole[-1].number > number else []:
                it.unsettled = macro

    def place(self, file: int, number: int) -> str:
        return f"{self.tree.shown(self.sources.paths[min(file, len(self.sources.paths) - 1)])}:{number}"

    # ---- Compiling ----

    def attempt(self, platform: Platform, source: str) -> str:
        """Gives the compiler's errors. The same text is never compiled twice."""
        command = [*self.command(platform), "-fpreprocessed", "-x", "c" if self.is_c else "c++", "-pipe", "-c"]
        headers = [cache.fingerprint(it) for it in re.findall(r'pch_preprocess "(.*)"', source)]
        folder = platform.compiler.store.entry(platform.compiler.identity, command, source, headers)
        self.object, record = os.path.join(folder, "unit.o"), os.path.join(folder, "errors")
        if not os.path.exists(record):
            new = cache.temporary(self.object)
            good, messages = processes.run(
                [*command, cache.write(os.path.join(folder, "unit"), source), "-o", new], self.tree.shown(self.path)
            )
            if good:
                os.replace(new, self.object)
            cache.write(record, "" if good else messages or "it gave no reason")
        return text.read(record)

    def errors_in(self, messages: str) -> Iterator[tuple[Line, str]]:
        """An error in someone else's header is put on the user's line that led to it, or that it clashes with."""
        last = None
        pending = ""
        for file, number, kind, error in re.findall(
            r"(?m)^(.*?):(\d+):(?:\d+:)? +(error: |note: |required from here)(.*)", messages
        ):
            line = self.layout.lines[min(int(number), len(self.layout.lines)) - 1] if file == self.name else None
            if kind == "error: ":
                pending = "" if line or last else error
                yield from ((it, error) for it in [line or last] if it)
            elif kind != "note: ":
                last = line
            elif line and pending and error.startswith("previous"):
                yield line, pending

    def compile(self, platform: Platform, entry: str) -> None:
        if not self.is_c:
            platform.require_cxx()
        self.lay_out(platform)
        layout = self.layout
        files = {index for index, path in enumerate(self.sources.paths) if self.is_kin(path)}
        self.notes = harness.keep_functions(layout, files, entry)
        self.unknowns = Unknowns(text.words_only("\n".join(it.code for it in layout.lines)), self.is_c)
        for _ in range(ROUNDS):
            messages = self.attempt(platform, layout.render(self.name, self.unknowns.header()))
            if not messages:
                return
            errors = list(self.errors_in(messages))
            if not mending.mend(self.unknowns, errors):
                break
        if errors:
            raise Refused(f"{self.place(errors[0][0].file, errors[0][0].number)}: {errors[0][1]}")
        reason = messages.partition("error: ")[2].partition("\n")[0] or messages.strip()[-200:]
        raise Refused(f"{self.tree.shown(self.path)}: the compiler failed: {reason}")

    # ---- What the run needs to know ----

    @property
    def functions(self) -> list[Block]:
        return [it for it in self.layout.blocks if it.kind == "function"]

    def manifest(self) -> Iterator[str]:
        """frontends/source/program/statements.h reads it."""
        yield "unit " + self.name
        paths = self.sources.paths
        originals = [self.tree.original(it).split("\n") for it in paths]
        file = None
        for line in self.layout.lines:
            is_added = line.file >= len(paths)
            if line.file != file:
                file = line.file
                yield "file " + ("" if is_added else one_line(self.tree.shown(paths[file])))
            original = "" if is_added else "".join(originals[line.file][line.number - 1:line.number]).strip()[:200]
            scope = (
                "function" if line.function and line.function.head is not line else line.scope.kind if line.scope else "file"
            )
            yield f"line {line.number}\t{scope}\t{one_line(original)}\t{one_line(line.spelt.strip())}"
            yield from ["failed " + one_line(line.failure)] * bool(line.failure)
            yield from ["unsettled " + line.unsettled] * bool(line.unsettled)
        for function in (it for it in self.functions if not it.is_constructor):
            names = {"".join(it) for it in ASSIGNED.findall(function.body)}
            yield f"sets {function.leaf}\t{' '.join(sorted(names))}"
        yield from ("complaint " + one_line(it) for it in self.complaints[:1] if self.path == self.tree.driver)
        yield from ("note " + it for it in self.notes)
