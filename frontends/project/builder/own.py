"""Compiles the user's own files, and repairs them until they compile."""
import os
import re
from typing import Sequence

from . import cache, cuts, inert, text
from .answer import NotRunnable, Refused, shown
from .compiler import Compiler, Job, Result, folder_flags
from .diagnostics import Error, errors_in
from .libraries import DISPLAY_NAME
from .mirror import Mirror, find_in, lacked_headers
from .repair import CASTS, USERS_OWN, Unit, misspells_a_member

ROUNDS = 12
NULL_POINTER = re.compile(r"^/.* warning: invalid conversion from 'int' to '[^']*\*'.*", re.M)
UNKNOWN_NAME = re.compile(r"(declared|not name a type)(?!.*did you mean)")
# These come with a board, and cannot be installed.
CORES_HEADER = re.compile(r"ESP8266|ESPm|esp_|WiFi(?!Man)|WebServer|ArduinoOTA")
GUARD = re.compile(r"#pragma once|#ifndef\s+(\w+)\s+#define\s+\1\b")
WHERE_LIBRARIES_GO = "install its library in the Arduino IDE or the project's libraries/, or name its folder with --library"


class LibraryFailed(Exception):
    def __init__(self, error: Error) -> None:
        self.error = error


def likely_cause(unit: Unit, error: Error) -> str:
    """A mistake of syntax is the user's own, whatever is missing."""
    libraries = [it for it in unit.lacks if not CORES_HEADER.match(it)]
    if "has no member" in error.text and not misspells_a_member(error):
        return " (if that depends on a macro of the board's, give it with --define)"
    if not libraries or USERS_OWN.match(error.text):
        return ""
    return f" (that may be because {', '.join(libraries[:8])} is missing; {WHERE_LIBRARIES_GO})"


class OwnFiles:
    def __init__(self, mirror: Mirror, compiler: Compiler, known_names: dict[str, dict[str, str]]) -> None:
        self.mirror = mirror
        self.compiler = compiler
        self.known_names = known_names  # by file, what the last build invented
        self.units: dict[str, Unit] = {}
        self.cuts: list[Error] = []
        self.has_arduino = mirror.project.framework == "arduino"

    def first_header(self, unit: Unit) -> Job:
        """Arduino.h and the libraries that a file begins with are precompiled, since they take most of its time."""
        if not self.has_arduino or not any(
            self.mirror.foreign[it] or it.endswith(text.SKETCH_ENDINGS) for it in unit.files
        ):
            return self.compiler.first_header([], [])
        names = ["Arduino.h"]
        tabs = self.mirror.project.tabs
        if unit.path.endswith(".ino.cpp") or len(self.mirror.project.sources) == 1 and not tabs:
            lines = text.without_comments(self.mirror.texts[tabs[0] if tabs else unit.path]).split("\n")
            for line in filter(str.strip, lines):
                match = text.INCLUDE.match(line)
                if not match or (match[1].startswith("/") and "/missing/" not in match[1]):
                    break
                library = self.mirror.libraries.offering(match[1])
                header = find_in(library.include_folders, match[1]) if library else None
                if header and not GUARD.search(text.read(header, 16384)):
                    break
                names += [match[1]] if header else []
        return self.compiler.first_header(names, self.mirror.libraries.include_folders() if names[1:] else [])

    def job(self, unit: Unit) -> Job:
        mirror = self.mirror
        # A call that is made into a jump leaves no trace of the user's line on the stack.
        flags = [f"-fdebug-prefix-map={mirror.root}=", "-fno-optimize-sibling-calls", *unit.flags]
        flags += [] if unit.is_c else ["-include", self.first_header(unit).source]
        if unit.names or unit.is_mended:
            header = inert.header(unit.names, unit.code, unit.is_c, self.has_arduino)
            flags += ["-include", cache.write(mirror.path_of(unit.path) + ".inert.h", header)]
            flags += [] if unit.is_c else ["-fpermissive"]
        flags += folder_flags(mirror.libraries.include_folders()) + [
            "-idirafter" + it for it in mirror.project.include_folders
        ]
        return Job(
            mirror.path_of(unit.path), flags, unit.path.removesuffix(".cpp") if ".ino." in unit.path else unit.path
        )

    def compile(self, paths: Sequence[str], beside: Sequence[Job] = ()) -> list[str]:
        """Gives their objects. The jobs `beside` are done meanwhile, so that their results are in the cache."""
        for path in paths:
            self.mirror.add(path)
        pending = [self.units.setdefault(it, Unit(it, self.mirror)) for it in paths]
        for unit in pending:
            words = set(text.WORD.findall(unit.code)) if unit.path in self.known_names else set()
            unit.names = {
                name: kind
                for name, kind in self.known_names.get(unit.path, {}).items()
                if kind == "header" or (name in words and (kind in ("type", "base") or not unit.declares(name)))
            }
        if self.compiler.target.precompiles:
            headers = [self.first_header(it) for it in pending if not it.is_c] + [
                self.compiler.first_header(["Arduino.h"], [])
            ]
            self.compiler.compile_all(list({it.source: it for it in headers}.values()))
        objects = {}
        for rounds_left in reversed(range(ROUNDS)):
            results = self.compiler.compile_all([*map(self.job, pending), *beside])
            objects.update({unit.path: result.output or "" for unit, result in zip(pending, results)})
            pending = self.repair(list(zip(pending, results)), rounds_left > 0)
            beside = ()
            if not pending:
                break
        return [objects[it] for it in paths]

    def repair(self, outcomes: list[tuple[Unit, Result]], may_go_on: bool) -> list[Unit]:
        """Gives those that must be compiled again."""
        edits: dict[str, set[cuts.Edit]] = {}
        again = []
        for unit, result in outcomes:
            self.note_lacks(unit, result.messages)
            wrong_casts = self.wrong_casts(result.messages) if unit.is_mended else ""
            if not result.output or wrong_casts:
                self.repair_one(unit, result.messages + wrong_casts, edits, may_go_on)
                again.append(unit)
            elif may_go_on and not unit.is_c and not unit.flags and "[-Wreturn-type]" in result.messages:
                # The vendors' older compilers let a function run off its end. This one does only when it does not optimise.
                unit.flags = ["-O0"] if self.compiler.target.is_virtual else ["-Wno-return-type"]
                again.append(unit)
        for path, changes in edits.items():
            self.mirror.put(path, cuts.apply(self.mirror.texts[path], changes))
        return again

    def wrong_casts(self, messages: str) -> str:
        """As errors, the warnings that an inert value was cast to a number and so became a null pointer."""
        found = "".join(it.replace(" warning: ", " error: ") + "\n" for it in NULL_POINTER.findall(messages))
        lines = [
            self.mirror.texts.get(it.file, "").split("\n")[it.line - 1:it.line]
            for it in errors_in(found, self.mirror.root)
        ]
        return "".join(error for error, line in zip(found.splitlines(True), lines) if CASTS[0] in "".join(line))

    def note_lacks(self, unit: Unit, messages: str) -> None:
        unit.lacks = lacked_headers(messages)
        for header in filter(DISPLAY_NAME.search, unit.lacks):
            includer = next(it for it in unit.files if header in self.mirror.foreign[it])
            line = text.read(includer).partition(os.path.basename(header))[0].count("\n") + 1
            raise Refused(
                f"{shown(includer)}:{line}: {header} is not there, and a library that draws must be real; {WHERE_LIBRARIES_GO}"
            )

    def repair_one(self, unit: Unit, messages: str, edits: dict[str, set[cuts.Edit]], may_go_on: bool) -> None:
        errors = errors_in(messages, self.mirror.root)
        if not errors:
            raise Refused(f"{shown(unit.path)}: the compiler failed: {messages.strip()[-300:]}")
        if self.mirror.libraries.holding(errors[0].file):
            raise LibraryFailed(errors[0])
        own = [it for it in errors if it.file in self.mirror.texts]
        if may_go_on and unit.invent(own):
            return
        mendings = [(error, mending) for error in own if may_go_on and (mending := unit.mend(error))]
        if not mendings:
            # A file with no library may hold its own driver, which can be checked in spite of an unknown name.
            may_be_a_driver = not self.mirror.libraries.used and UNKNOWN_NAME.search(errors[0].text)
            raise (NotRunnable if may_be_a_driver else Refused)(str(errors[0]) + likely_cause(unit, errors[0]))
        unit.is_mended = True
        for error, mending in mendings:
            planned = edits.setdefault(error.file, set())
            if mending.is_cut and not planned.issuperset(mending.edits):
                self.cuts.append(error)
            planned.update(mending.edits)
