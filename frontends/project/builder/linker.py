"""Links, compiles the files that define what the linker missed, and links again."""
import glob
import os
import re
from typing import NoReturn, Optional

from . import assets, cache, processes, text
from .answer import NotRunnable, Refused, shown
from .compiler import Job, folder_flags
from .definitions import Definitions
from .diagnostics import Error, errors_in
from .mirror import find_in
from .own import LibraryFailed, OwnFiles
from .repair import VENDORS_NAME, serves_the_display

UNDEFINED = re.compile(r"^(?:\S*ld: )?(?P<place>.*?):(?:\(\S+\):)? undefined reference to `(?P<symbol>.*)'$", re.M)


class Linker:
    def __init__(self, own: OwnFiles, work: str) -> None:
        self.own = own
        self.mirror = own.mirror
        self.compiler = own.compiler
        self.target = own.compiler.target
        self.work = work
        self.objects: dict[str, Optional[str]] = {}  # by source; None if it did not compile
        self.failures: dict[str, Error] = {}
        self.generated: dict[str, str] = {}  # by symbol, the source that was written for it
        self.empty: list[str] = []  # the functions that were given a body which returns 0

    def pool(self) -> list[str]:
        of_libraries = [
            it for library in self.mirror.libraries.used for it in library.files if it.endswith(text.SOURCE_ENDINGS)
        ]
        return [*self.mirror.project.on_demand, *self.target.on_demand, *of_libraries]

    def job(self, path: str) -> Job:
        """For a file that is not the user's. The SDK's are compiled alike for every project, and so only once."""
        flags = []
        if not path.endswith((".c", ".S")) and self.target.is_virtual:
            flags += ["-include", self.compiler.first_header(["Arduino.h"] * self.target.precompiles, []).source]
        if path not in (*self.target.on_demand, *self.target.archived):
            flags += self.library_flags(path)
            flags += ["-idirafter" + it for it in self.mirror.project.include_folders] * self.needs_project_headers
        return Job(path, flags, os.path.basename(path))

    def library_flags(self, path: str) -> list[str]:
        """A quoted include would find the whole header beside the file, so the thin one goes in first."""
        libraries = self.mirror.libraries
        wanted = text.includes(text.read(path, 8192)) if libraries.thin_folders else []
        thin = [it for name in wanted if (it := find_in(libraries.thin_folders, name))]
        folders = libraries.include_folders()[0 if thin else len(libraries.thin_folders):]
        return [word for it in thin for word in ("-include", it)] + folder_flags(folders)

    @property
    def needs_project_headers(self) -> bool:
        """The IDE hides a sketch's headers from its libraries, and the other build systems do not."""
        return not self.mirror.project.tabs

    def take(self, paths: list[str]) -> None:
        own = [it for it in paths if it in self.mirror.project.on_demand]
        others = [it for it in paths if it not in own]
        self.objects.update(zip(own, self.own.compile(own)) if own else ())
        for path, result in zip(others, self.compiler.compile_all([self.job(it) for it in others])):
            self.objects[path] = result.output
            if not result.output:
                errors = errors_in(result.messages, self.mirror.root)
                self.failures[path] = errors[0] if errors else Error(path, 1, 1, result.messages[-300:])

    def generate(self, symbol: str, definitions: Definitions) -> Optional[str]:
        """Writes a source for a font, or for files that the project carries."""
        source = assets.embedded(self.mirror.project, symbol)
        if symbol == "os_data_files":
            source = assets.data_folder(self.mirror.project)
        if symbol == "loop":
            # The IDE's optimiser drops the call where setup() never returns, so such a project may have no loop().
            source = "void loop(void) {}\n"
        if not source and text.WORD.fullmatch(symbol) and (piece := definitions.slice_of(symbol)):
            source = piece[1].replace('#include "', f'#include "{os.path.dirname(piece[0])}/')
        if not source:
            return None
        self.generated[symbol] = os.path.join(self.compiler.store.folder_of({symbol + ".c": source}), symbol + ".c")
        return self.generated[symbol]

    def archive_of(self, members: list[str]) -> str:
        """A save seldom changes a member, and making the archive again would take as long as linking."""
        archive = os.path.join(self.work, f"needed-{cache.digest([(it, cache.fingerprint(it)) for it in members])}.a")
        if not os.path.exists(archive):
            for old in glob.glob(os.path.join(glob.escape(self.work), "needed-*")):
                os.remove(old)
            good, messages = processes.run([self.target.tool("ar"), "rcsT", cache.temporary(archive), *members], "ar")
            if not good:
                raise Refused(messages)
            os.replace(cache.temporary(archive), archive)
        return archive

    def attempt(self, roots: list[str], elf: str) -> dict[str, str]:
        """Gives each undefined symbol, with a place that uses it."""
        always = [self.objects[it] or "" for it in self.target.always]
        archive = self.archive_of([it for it in self.objects.values() if it and it not in always + roots])
        empty = [f"-Wl,--defsym={it}=os_nothing" for it in self.empty]
        has_cxx = self.target.precompiles or any(not it.is_c for it in self.own.units.values())
        command = [self.target.tool("g++" if has_cxx and self.target.is_virtual else "gcc"), "-o", elf, "-Wl,--gc-sections"]
        command += [*empty, *roots, *always, "-Wl,--start-group", archive, "-lm", "-lc", "-Wl,--end-group"]
        command += self.target.link_flags
        good, messages = processes.run(command, shown(self.mirror.project.folder))
        undefined = {it["symbol"]: it["place"] for it in reversed(list(UNDEFINED.finditer(messages)))}
        if not good and not undefined:
            reasons = [
                it.rpartition("ld: ")[2]
                for it in messages.splitlines()
                if not re.search("in function|collect2|warning", it, re.I)
            ]
            raise Refused(f"{shown(self.mirror.project.folder)}: it does not link: {'; '.join(reasons[:2])}")
        return self.demangled(undefined)

    def demangled(self, undefined: dict[str, str]) -> dict[str, str]:
        """The AVR linker of Debian 13 prints C++ names as they are mangled, even with --demangle."""
        if not any(it.startswith("_Z") for it in undefined):
            return undefined
        _, names = processes.run([self.target.tool("c++filt"), *undefined], "c++filt")
        return dict(zip(names.splitlines(), undefined.values()))

    def unlikely_files(self, undefined: dict[str, str], definitions: Definitions) -> list[str]:
        """A library may define a name in a form that no pattern knows, so the compiler has the last word."""
        mentions = [path for symbol in undefined for path in definitions.mentioning(symbol, set(self.objects))]
        return [it for it in dict.fromkeys(mentions) if self.mirror.libraries.holding(it)]

    def give_up(self, undefined: dict[str, str], definitions: Definitions) -> None:
        """No file that compiles defines these. A missing library's function does nothing, and the rest are errors."""
        for symbol, place in undefined.items():
            if culprit := definitions.find(symbol, set(definitions.files) - set(self.failures)):
                error = self.failures[culprit]
                raise LibraryFailed(
                    error if self.mirror.libraries.holding(error.file) else error._replace(file=culprit)
                )
            if not self.may_be_empty(symbol):
                self.refuse(symbol, place)
            self.empty.append(symbol)

    def may_be_empty(self, symbol: str) -> bool:
        if symbol in self.empty or not self.target.is_virtual or not text.WORD.fullmatch(symbol) or serves_the_display(symbol):
            return False
        users = [it for it in self.own.units.values() if it.is_c and re.search(rf"\b{symbol}\b", it.code)]
        return bool(VENDORS_NAME.match(symbol)) or any(it.may_invent(symbol, "function") for it in users)

    def refuse(self, symbol: str, place: str) -> NoReturn:
        reason = f"nothing defines {symbol}"
        if symbol.removesuffix("()") in ("setup", "loop"):
            raise NotRunnable(f"{shown(self.mirror.project.folder)}: {reason}, which an Arduino program needs")
        file, _, line = place.removeprefix(self.mirror.root).rpartition(":")
        if line.isdigit() and self.mirror.libraries.holding(file):
            raise LibraryFailed(Error(file, int(line), 1, reason))
        is_users = line.isdigit() and file in self.mirror.texts
        where = f"{shown(file)}:{line}" if is_users else self.first_use(symbol)
        raise (Refused if self.mirror.libraries.used else NotRunnable)(f"{where}: {reason}")

    def first_use(self, symbol: str) -> str:
        """The linker cites an address in a table of constants at whichever inline function came before it."""
        for path, source in self.mirror.texts.items():
            if use := re.search(rf"\b{re.escape(symbol)}\b", text.words_only(source)):
                line = source.count("\n", 0, use.start()) + 1
                return f"{shown(path)}:{line}"
        return shown(self.mirror.project.folder)

    def link(self, roots: list[str], hints: list[str], elf: str) -> None:
        """`hints` are the files and symbols that the last build needed, which saves finding them one link at a time."""
        definitions = Definitions(self.pool())
        self.objects.update(dict.fromkeys(self.mirror.project.sources))
        written = [self.generate(it, definitions) for it in hints if not it.startswith("/")]
        likely = [it for it in hints if it in definitions.files and it not in self.objects]
        self.take(list(dict.fromkeys([*self.target.always, *self.target.archived, *likely, *filter(None, written)])))
        for path in [*self.target.always, *self.target.archived]:
            if path in self.failures:
                raise Refused(str(self.failures[path]))
        while undefined := self.attempt(roots, elf):
            found = [definitions.find(it, set(self.objects)) or self.generate(it, definitions) for it in undefined]
            new = [it for it in dict.fromkeys(found) if it and it not in self.objects]
            new = new or self.unlikely_files(undefined, definitions)
            if new:
                self.take(new)
            else:
                self.give_up(undefined, definitions)

    def hints(self) -> list[str]:
        return [it for it, made in self.objects.items() if made] + list(self.generated)
