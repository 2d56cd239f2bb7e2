"""The steps of a build, in order, and what is said of it in the ELF file."""
import dataclasses
import fcntl
import hashlib
import json
import os
import re
from typing import Any, Iterator, Optional, Sequence

from . import cache, libraries, processes, sketch, text
from .answer import Refused, one_line, shown
from .compiler import Compiler
from .diagnostics import Error
from .linker import Linker
from .mirror import Mirror
from .own import WHERE_LIBRARIES_GO, LibraryFailed, OwnFiles
from .project import Project, text_if_there
from .target import target_for
from .thinning import thin_headers

SAME_ON_ANY_BOARD = re.compile(r"expected '|has no member|must be real|past the limit|sudo apt")
OTHER_BOARDS_PIN = re.compile(r"'(P[A-K]_?\d+|GP\d+)' was not declared")
OTHER_BOARD = " (sketches are built only for an ESP or an AVR; for an STM32 or an RP2040, give oledsim the built firmware)"


def listed(names: Sequence[str], most: int = 12) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


class Build:
    def __init__(self, project: Project, library_folders: Sequence[str], script: Optional[str]) -> None:
        self.project = project
        self.store = cache.Cache()
        self.work = self.store.entry("project", project.folder, project.tabs[:1], project.board)
        self.lock = open(os.path.join(self.work, "lock"), "w")
        fcntl.flock(self.lock, fcntl.LOCK_EX)
        self.target = target_for(project, self.store, self.work)
        self.compiler = Compiler(self.target, self.store, project.defines)
        self.given = [*self.target.include_folders, *self.compiler.system_folders()]
        candidates = libraries.installed(library_folders, project.library_folders, self.target.library_folders)
        self.libraries = libraries.Libraries(candidates, text_if_there(script or ""))
        self.memo_path = os.path.join(self.work, "memo.json")

    def run(self) -> str:
        """Gives the path of the ELF file. What the last build learnt is only a short cut, dropped if this one fails."""
        memo: dict[str, Any] = json.loads(text_if_there(self.memo_path) or "{}")
        while True:
            try:
                elf = self.attempt(memo)
                break
            except LibraryFailed as failure:
                self.set_aside(failure.error)
            except Refused:
                if not any(memo.get("names", {}).values()) and not (memo.get("hints") and self.project.on_demand):
                    raise
                memo = {}
        if self.compiler.compiled > 3 or self.store.is_due():
            self.store.prune()
        return elf

    def set_aside(self, error: Error) -> None:
        """A library that does not compile here is as good as missing, unless it draws."""
        library = self.libraries.holding(error.file)
        lacked = re.match(r"(\S+): No such file", error.text)
        if library and library.draws and lacked:
            raise Refused(f"{shown(library.folder)}: it needs {lacked[1]}, which is not there; {WHERE_LIBRARIES_GO}")
        if not library or library.draws:
            raise Refused(str(error))
        self.libraries.broken[library.folder] = error.text

    def attempt(self, memo: dict[str, Any]) -> str:
        self.libraries.used = []
        mirror = Mirror(self.project, self.libraries, self.given, self.work)
        roots = [*self.join_tabs(mirror), *self.project.sources]
        for path in roots:
            mirror.add(path)
        thin = thin_headers(self.libraries.used, mirror.texts.values())
        self.libraries.thin_folders = [self.store.folder_of(thin)] if thin else []
        setting = cache.digest(sorted(mirror.missing), [it.folder for it in self.libraries.used], self.project.defines)
        own = OwnFiles(mirror, self.compiler, memo.get("names", {}) if memo.get("setting") == setting else {})
        linker = Linker(own, self.work)
        objects = own.compile(roots, [linker.job(it) for it in self.target.always])
        elf = os.path.join(self.work, "linked.elf")
        linker.link(objects, memo.get("hints", []), elf)
        names = {path: unit.names for path, unit in own.units.items()}
        cache.write(self.memo_path, json.dumps({"setting": setting, "names": names, "hints": linker.hints()}))
        return self.publish(elf, "".join(it + "\n" for it in self.manifest(linker)))

    def join_tabs(self, mirror: Mirror) -> list[str]:
        tabs = self.project.tabs
        for path, source in zip(tabs, sketch.with_prototypes([text.read(it) for it in tabs])):
            mirror.add(path, source)
        joined = [os.path.splitext(it)[0] + ".ino.cpp" for it in tabs[:1]]
        for path in joined:
            mirror.add(path, "".join(f'#include "{os.path.basename(it)}"\n' for it in tabs))
        return joined

    def notes(self, linker: Linker) -> Iterator[str]:
        units = linker.own.units.values()
        if self.project.board_is_assumed:
            yield f"its files name no board, so it was built for `--board {self.project.board}`"
        yield from dict.fromkeys(linker.mirror.notes)
        for folder, reason in self.libraries.broken.items():
            yield f"the library {os.path.basename(folder)} does not compile here ({reason[:80]})"
        if lacks := [header for unit in units for header in unit.lacks]:
            advice = "to set a sensor's, install its library and add a `part` to a --script"
            yield f"stand-ins took the place of {listed(lacks, 40)}, so their readings are made up; {advice}"
        if names := sorted(
            {name for unit in units for name, kind in unit.names.items() if kind != "header"} | set(linker.empty)
        ):
            yield f"these names are inert: {listed(names)}"

    def manifest(self, linker: Linker) -> Iterator[str]:
        """frontends/engines/image/manifest.h reads it."""
        yield "chip " + self.project.board
        yield from ("note " + one_line(it) for it in self.notes(linker))
        yield from ("own " + one_line(it) for it in linker.mirror.texts)
        cuts = [*linker.own.cuts, *(it for unit in linker.own.units.values() for it in unit.hand_overs())]
        yield from (f"cut {it.line}\t{one_line(shown(it.file))}\t{one_line(it.text)}" for it in dict.fromkeys(cuts))

    def publish(self, elf: str, manifest: str) -> str:
        """The result is named after its contents, so that a later build cannot change it under its reader."""
        with open(elf, "rb") as file:
            contents = hashlib.sha256(file.read()).hexdigest()
        result = os.path.join(self.store.entry("result", contents, manifest), "project.elf")
        if not os.path.exists(result):
            section = cache.write(os.path.join(self.work, "manifest"), manifest)
            command = [
                self.target.tool("objcopy"),
                "--add-section",
                ".oledsim=" + section,
                elf,
                cache.temporary(result),
            ]
            good, messages = processes.run(command, shown(self.project.folder))
            if not good:
                raise Refused(f"{shown(self.project.folder)}: {messages}")
            os.replace(cache.temporary(result), result)
        return result


def build(project: Project, library_folders: Sequence[str], script: Optional[str]) -> str:
    """Where no board is named, what does not compile for an ESP32 may have been written for an Uno."""
    try:
        return Build(project, library_folders, script).run()
    except Refused as reason:
        if not project.board_is_assumed or project.framework != "arduino" or SAME_ON_ANY_BOARD.search(str(reason)):
            raise
        try:
            return Build(dataclasses.replace(project, board="uno"), library_folders, script).run()
        except Refused:
            raise type(reason)(f"{reason}{OTHER_BOARD if OTHER_BOARDS_PIN.search(str(reason)) else ''}") from None
