"""Compiles one file, or finds that it has been compiled already."""
import json
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Optional, Sequence

from . import cache, processes, text
from .answer import NotRunnable, say, shown
from .target import SDK, Target

PLAIN_MESSAGES = [
    "-fno-diagnostics-show-caret",
    "-fdiagnostics-color=never",
    "-ftrack-macro-expansion=0",
    "-fmax-errors=300",
]


class Job(NamedTuple):
    source: str
    flags: Sequence[str]
    name: str  # for the user to read


class Result(NamedTuple):
    output: Optional[str]  # None if it failed
    messages: str


def folder_flags(folders: Sequence[str]) -> list[str]:
    return ["-I" + it for it in folders]


def dependencies(rule: str) -> list[str]:
    """The files of a rule as GCC writes it for make."""
    words = re.findall(r"(?:\\[ #]|\S)+", rule.replace("\\\n", " "))
    return [re.sub(r"\\([ #])", r"\1", it).replace("$$", "$") for it in words[1:]]


class Compiler:
    def __init__(self, target: Target, store: cache.Cache, defines: Sequence[str]) -> None:
        self.target = target
        self.store = store
        self.defines = defines
        self.compiled = 0
        self.workers = ThreadPoolExecutor(min(len(os.sched_getaffinity(0)), 16))
        self.identity = cache.fingerprint(target.tool("gcc"))

    def system_folders(self) -> list[str]:
        record = os.path.join(self.store.entry("folders", self.identity, self.target.precompiles), "folders")
        if not os.path.exists(record):
            listing = processes.run(
                [self.target.tool("g++"), *self.target.flags, "-E", "-v", "-xc++", os.devnull], "GCC"
            )[1]
            folders = re.findall(r"(?m)^ (/\S+)$", listing)
            if self.target.precompiles and not any(os.path.exists(os.path.join(it, "vector")) for it in folders):
                raise NotRunnable("building it needs the C++ library: sudo apt install libstdc++-arm-none-eabi-newlib")
            cache.write(record, "\n".join(folders))
        return text.read(record).split("\n")

    def command(self, job: Job) -> list[str]:
        is_cxx = not job.source.endswith((".c", ".S"))
        language = self.target.cxx_flags if is_cxx else ["-std=gnu11", "-Wno-error=implicit-function-declaration"]
        prelude = ["-include", "oledsim/prelude.h"] if self.target.is_virtual and not is_cxx else []
        defines = [] if job.source.startswith(SDK) else self.defines
        return [
            self.target.tool("g++" if is_cxx else "gcc"),
            *self.target.flags,
            *language,
            *PLAIN_MESSAGES,
            *defines,
            *prelude,
            *job.flags,
            *folder_flags([*self.target.include_folders, os.path.join(SDK, "inert")]),
            "-c",
            job.source,
        ]

    def compile(self, job: Job) -> Result:
        """A header is precompiled, and its output goes beside it, where GCC looks."""
        command = self.command(job)
        is_header = job.source.endswith(".h")
        folder = os.path.dirname(job.source) if is_header else self.store.entry(self.identity, command)
        output = job.source + ".gch" if is_header else os.path.join(folder, "object.o")
        record = os.path.join(folder, "record.json")
        return self.recall(record, output) or self.make(job, command, record, output)

    @staticmethod
    def recall(record: str, output: str) -> Optional[Result]:
        try:
            with open(record) as file:
                files, messages = json.load(file)
        except (OSError, ValueError):
            return None
        is_fresh = os.path.exists(output) and all(cache.fingerprint(path) == then for path, then in files.items())
        return Result(output, messages) if is_fresh else None

    def make(self, job: Job, command: list[str], record: str, output: str) -> Result:
        self.compiled += 1
        say("progress", f"compiling {shown(job.name) if os.path.isabs(job.name) else job.name}")
        new, rule = cache.temporary(output), cache.temporary(record + ".d")
        began = time.time_ns()
        good, messages = processes.run(
            [*command, "-pipe", "-o", new, "-MMD", "-MT", "it", "-MF", rule], shown(job.name)
        )
        if good:
            with open(rule, errors="surrogateescape") as file:
                used = dependencies(file.read())
            used += [
                it + ".gch" for it in command if it.endswith(".h") and it != job.source and os.path.exists(it + ".gch")
            ]
            files = {it: cache.fingerprint(it) for it in used}
            os.replace(new, output)
            # A file that was saved while it was being read would look fresh for ever.
            if all(it and not began < it[1] <= time.time_ns() for it in files.values()):
                cache.write(record, json.dumps([files, messages]))
        for leftover in filter(os.path.exists, (new, rule)):
            os.remove(leftover)
        return Result(output if good else None, messages)

    def compile_all(self, jobs: Sequence[Job]) -> list[Result]:
        return list(self.workers.map(self.compile, jobs))

    def first_header(self, names: Sequence[str], folders: Sequence[str], with_prelude: bool = True) -> Job:
        """A header that includes those, to come first in a C++ file."""
        job = Job("first.h", folder_flags(folders), ", ".join(names) or "the C library")
        names = ["oledsim/prelude.h"] * (self.target.is_virtual and with_prelude) + list(names)
        folder = self.store.entry(self.identity, self.command(job), names)
        return job._replace(
            source=cache.write(os.path.join(folder, "first.h"), "".join(f"#include <{it}>\n" for it in names))
        )
