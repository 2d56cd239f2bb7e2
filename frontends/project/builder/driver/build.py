"""Compiles the driver and the project's files that it calls on, and links them with a stub for all that is absent."""
import os
import re
import tempfile
from typing import Iterator, Optional

from .. import cache, processes, text
from ..answer import Refused
from ..target import SDK
from . import callers
from .platform import PROCESSOR, Platform
from .sources import put
from .tree import Tree
from .unit import Unit

UNITS_LIMIT = 24
RIVALS_LIMIT = 4  # of files that seem to define one name, since an #if may leave it out of the nearest
DEFINITION = (
    r"^[ \t]*(?!static\b|else\b|return\b)(?:[\w \t*&:<>\"]*[\s*&])?NAME\s*\((?:[^;{}()]|\([^;{}()]*\))*\)[\w\s]*[{:]|"
    r"^(?!static\b)\w[\w \t*&:<>]*[ \t*&]NAME\s*(?:(?:\[[^]]*\]\s*)*\w*\s*=|\(\s*[\d&\"])"
)
UNDEFINED = re.compile(r"undefined reference to `(.*)'")

# From frontends/source/program/map.h: where each undefined variable is put, and how many there is room for.
ABSENT_BASE, SLOT_SIZE, SLOTS = 0x78000000, 0x10000, 2048

# The C library has these, but the run does their work itself, or has no use for it.
TAKEN_OVER = """memcpy memmove memset malloc calloc realloc free _sbrk exit abort __assert_func __cxa_pure_virtual
    printf vprintf fprintf vfprintf puts fputs putchar perror fflush fopen fclose fwrite system rand time""".split()


class Build:
    def __init__(self, tree: Tree, defines: dict[str, str], entry: str) -> None:
        self.tree = tree
        self.defines = defines
        self.entry = entry.rpartition("::")[2]
        self.store = cache.Cache()
        self.units: list[Unit] = []
        self.tried: set[str] = set()
        self.definers: dict[str, list[str]] = {}
        self.sdk_objects: dict[str, str] = {}

    def add(self, paths: list[str]) -> None:
        """Another file that does not compile is as good as absent."""
        self.tried.update(paths)
        units = [Unit(self.tree, it, self.defines) for it in paths]
        parts = list(dict.fromkeys(part for unit in self.units + units for part in unit.parts))
        self.platform = platform = Platform(self.tree, self.store, parts)
        jobs = platform.jobs()
        running = [platform.compiler.workers.submit(it.compile, platform, self.entry) for it in units]
        for job, result in zip(jobs, platform.compiler.compile_all(jobs)):
            if not result.output:
                reason = result.messages.partition("error: ")[2].partition("\n")[0]
                raise Refused(f"{self.tree.name}: the SDK does not compile ({reason}); is libnewlib-arm-none-eabi installed?")
            self.sdk_objects[job.source] = result.output
        for unit, future in zip(units, running):
            try:
                future.result()
                self.units.append(unit)
            except Refused:
                if unit.path == self.tree.driver:
                    raise

    # ---- Finding definitions ----

    def reachable(self, roots: set[str]) -> set[str]:
        """The words in those functions, in all that they mention, and in the globals' initialisers."""
        uses: dict[str, set[str]] = {}
        for unit in self.units:
            for function in unit.functions:
                uses.setdefault(function.leaf, set()).update(text.WORD.findall(function.head.code + function.body))
            for line in (it for it in unit.layout.lines if it.first is it and not it.function and "=" in it.code):
                words = text.WORD.findall(line.statement)
                for name in text.WORD.findall(line.code.partition("=")[0])[-2:]:
                    uses.setdefault(name, set()).update(words)
        found = list(roots)
        for word in found:
            found += uses.pop(word, set())
        return set(found)

    def definer(self, symbol: str, wanted: set[str]) -> Optional[str]:
        """A variable with no initialiser is better left unknown, since what sets it may never be run."""
        names = text.WORD.findall(re.sub(r"^(vtable|typeinfo) for |<.*>|\[abi:\w+\]", "", symbol).partition("(")[0])
        is_implicit = symbol.startswith("vtable") or names[-2:-1] == names[-1:]
        if not names or (names[-1] not in wanted and not is_implicit):
            return None
        if symbol not in self.definers:
            name = rf"{names[-1]}::~?\w+" if symbol.startswith("vtable") else r"(?:\w+\s*::\s*)*" + names[-1]
            pattern = re.compile(DEFINITION.replace("NAME", name), re.M)
            files = [it for it in self.tree.mentioning(names[-1]) if all(word in self.tree.original(it) for word in names)]
            self.definers[symbol] = [it for it in files if pattern.search(text.code_only(self.tree.original(it)))]
        return next((it for it in self.definers[symbol][:RIVALS_LIMIT] if it not in self.tried), None)

    def demangled(self, symbols: list[str]) -> list[str]:
        if not any(it.startswith("_Z") for it in symbols):
            return symbols
        return processes.run([self.platform.target.tool("c++filt"), *symbols], "c++filt")[1].splitlines()

    # ---- Linking ----

    def stubs(self, undefined: list[str], manifest: str) -> Iterator[str]:
        code = "\n".join(it.unknowns.code for it in self.units)
        variables = {name for unit in self.units for name in unit.unknowns.variables()}
        called = set(re.findall(r"(\w+)\s*\(", code)) - variables
        mentioned = set(text.WORD.findall(code))
        yield '.thumb\n.section .lacking, "ax"'
        for slot, (symbol, name) in enumerate(zip(undefined, self.demangled(undefined))):
            is_function = "(" in name if symbol.startswith("_Z") else symbol in called or symbol not in mentioned
            yield f".global {symbol}"
            if is_function or symbol in TAKEN_OVER:
                yield f".type {symbol}, %function\n{symbol}: bx lr\n.size {symbol}, 2"
            else:
                yield f".set {symbol}, {ABSENT_BASE + SLOT_SIZE * (slot % SLOTS)}"
        yield f'.section .oledsim, ""\n.incbin "{manifest}"\n' if manifest else ""

    def link(self, folder: str, undefined: list[str], manifest: str) -> list[str]:
        """Gives the symbols that are still undefined."""
        has_cxx = not all(it.is_c for it in self.units)
        stubs = put(os.path.join(folder, "stubs.s"), "\n".join(self.stubs(undefined, manifest)))
        command = [self.platform.target.tool("g++" if has_cxx else "gcc"), *PROCESSOR, "-nostartfiles"]
        command += ["-T", os.path.join(SDK, "driver", "link.ld"), "-o", os.path.join(folder, "driver.elf")]
        command += ["-Wl,--gc-sections,--allow-multiple-definition,--no-demangle,--no-enum-size-warning"]
        command += [*(it.object for it in self.units), stubs, *self.sdk_objects.values(), "-lm"]
        good, messages = processes.run(command, self.tree.name)
        missed = list(dict.fromkeys(UNDEFINED.findall(messages)))
        if not good and "will not fit" in messages:
            raise Refused(f"{self.tree.name}: it is past the limit of 8 MiB of variables, or of code")
        if not good and (manifest or not missed):
            raise Refused(f"{self.tree.name}: it does not link: {messages.strip().splitlines()[0].rpartition('ld: ')[2]}")
        return missed

    def gather(self, folder: str, roots: set[str]) -> list[str]:
        """Gives what none of the project's files defines."""
        while True:
            undefined = self.link(folder, TAKEN_OVER, "")
            wanted = self.reachable(roots)
            found = dict.fromkeys(self.definer(it, wanted) for it in self.demangled(undefined))
            paths = [it for it in found if it][: max(UNITS_LIMIT - len(self.tried), 0)]
            if not paths:
                return TAKEN_OVER + undefined
            self.add(paths)

    def is_entry_hidden(self) -> bool:
        """Its text is in the file, though the compiler may never have seen it."""
        return bool(
            re.search(rf"\b{re.escape(self.entry)}\s*\([^;{{}}]*\)\s*\{{", text.code_only(self.tree.plain(self.tree.driver)))
        )

    def run(self, called: list[str]) -> str:
        """With `called`, the program also has the function that calls one of those. Gives the path of the ELF file."""
        caller = callers.find(self.tree, called) if called else None
        if called and not caller:
            raise Refused("it has no one caller")
        self.add(list(dict.fromkeys([self.tree.driver, *([caller.path] if caller else [])])))
        roots = {self.entry} if self.entry else {it.leaf for it in self.units[0].functions if it.head.file == 0}
        with tempfile.TemporaryDirectory(dir=self.store.root) as folder:
            undefined = self.gather(folder, roots | ({caller.name} if caller else set()))
            rows = [row for unit in self.units for row in unit.manifest()] + ([f"caller {caller.name}"] if caller else [])
            rows += ["hidden yes"] * self.is_entry_hidden()
            manifest = "".join(it + "\n" for it in rows)
            key = (
                manifest,
                undefined,
                [it.object for it in self.units],
                [cache.fingerprint(it) for it in self.sdk_objects.values()],
            )
            result = os.path.join(self.store.entry("driver", key), "driver.elf")
            self.link(folder, undefined, put(os.path.join(folder, "manifest"), manifest))
            os.replace(os.path.join(folder, "driver.elf"), result)
        if self.store.is_due():
            self.store.prune()
        return result


def build(name: str, descriptor: int, defines: list[str], entry: str, called: list[str]) -> str:
    values = {it.partition("=")[0]: it.partition("=")[2] if "=" in it else "1" for it in defines}
    return Build(Tree(name, descriptor), values, entry).run(called)
