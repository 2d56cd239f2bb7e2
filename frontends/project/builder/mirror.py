"""A copy of the user's files, which can be mended, since the project's own folder is never written to."""
import os
import re
from typing import Optional, Sequence

from . import cache, text
from .libraries import Libraries, Library
from .project import Project, entries_of, files_under

# How an example of a header that holds secrets is named, round the name of the real one.
EXAMPLE = r"(?:(?:example|sample|template)[._-])?{stem}(?:[._-]?(?:example|sample|template|default|dist))?\.h(?:pp)?(?:[._-]\w+)?"
MISSING = "oledsim lacks "


def find_in(folders: Sequence[str], name: str) -> Optional[str]:
    return next((path for it in folders if os.path.isfile(path := os.path.normpath(os.path.join(it, name)))), None)


def find_in_any_case(folders: Sequence[str], name: str) -> Optional[str]:
    """Windows and macOS would find it, and most projects are written there."""
    for path in folders:
        for part in name.split("/"):
            alike = [it for it in entries_of(path) if os.path.basename(it).lower() == part.lower()]
            path = alike[0] if alike else os.path.normpath(os.path.join(path, part))
        if os.path.isfile(path):
            return path
    return None


class Mirror:
    def __init__(self, project: Project, libraries: Libraries, given: Sequence[str], work: str) -> None:
        self.project = project
        self.libraries = libraries
        self.given = given  # the folders of the SDK and the compiler
        self.root = os.path.join(work, "tree")
        self.texts: dict[str, str] = {}
        self.own_includes: dict[str, list[str]] = {}
        self.foreign: dict[str, set[str]] = {}  # for each file, the other headers that it includes
        self.missing: set[str] = set()
        self.notes: list[str] = []

    def path_of(self, path: str) -> str:
        return self.root + path

    def add(self, path: str, source: Optional[str] = None) -> None:
        """Copies the file and all of the user's that it includes, and takes up the libraries that they name."""
        if path in self.texts:
            return
        source = self.texts[path] = text.read(path) if source is None else source
        self.own_includes[path] = []
        self.foreign[path] = set()
        places = [(it, self.resolve(it[1], path)) for it in text.INCLUDE.finditer(text.without_comments(source))]
        for match, name in reversed(places):
            source = source[:match.start(1)] + name + source[match.end(1):]
        self.put(path, source)

    def put(self, path: str, source: str) -> None:
        self.texts[path] = source
        cache.write(self.path_of(path), source + "\n")

    def resolve(self, written: str, includer: str) -> str:
        """Gives what to include in its place."""
        name = written.replace("\\", "/").strip()
        near = [os.path.dirname(includer), *self.project.include_folders]
        own = find_in(near, name)
        if own == includer and self.is_foreign(name):
            own = None
        if not own and not self.is_foreign(name):
            other = find_in_any_case([*self.given, *(it.root for it in self.libraries.candidates)], name)
            own = find_in_any_case(near, name) or (
                None if other else self.find_anywhere(name) or self.find_example(near, name)
            )
            if not own and other and other[-len(name):] != name:
                return self.resolve(other[-len(name):], includer)
        if own:
            self.add(own)
            self.own_includes[includer].append(own)
            return self.path_of(own)
        self.foreign[includer].add(name)
        return name if self.is_foreign(name) else self.give_up(name)

    def is_foreign(self, name: str) -> bool:
        if find_in(self.given, name):
            return True
        library = self.libraries.offering(name)
        if not library or self.libraries.stands_aside(library):
            return False
        self.take_up(library)
        return True

    def take_up(self, library: Library) -> None:
        if library not in self.libraries.used:
            self.libraries.used.append(library)
            for name in sorted(library.wants()):
                if not find_in(self.given, name) and (needed := self.libraries.offering(name)):
                    self.take_up(needed)

    def find_anywhere(self, name: str) -> Optional[str]:
        """A build script, which is not run, may have named another folder of headers."""
        folders = self.project.components or [it for it in self.project.include_folders if it != self.project.folder]
        return next(
            (it for folder in folders for it in files_under(folder, (".h", ".hpp")) if it.endswith("/" + name)), None
        )

    def find_example(self, folders: Sequence[str], name: str) -> Optional[str]:
        pattern = EXAMPLE.format(stem=re.escape(os.path.splitext(os.path.basename(name))[0]))
        for folder in [*(os.path.join(it, os.path.dirname(name)) for it in folders), self.project.folder]:
            for path in entries_of(os.path.normpath(folder)):
                if re.fullmatch(pattern, os.path.basename(path).strip(), re.I) and os.path.isfile(path):
                    self.notes.append(f"{name} is not there, so {os.path.basename(path)} took its place")
                    return path
        return None

    def give_up(self, name: str) -> str:
        """The stub says that it was reached, since the line may be under an #if."""
        self.missing.add(name)
        stub = os.path.join(self.root, "missing", cache.digest(name) + ".h")
        return cache.write(stub, f'#pragma message "{MISSING}{name}"\n')

    def closure(self, path: str) -> list[str]:
        found = [path]
        for it in found:
            found += [other for other in dict.fromkeys(self.own_includes[it]) if other not in found]
        return found


def lacked_headers(messages: str) -> list[str]:
    return list(dict.fromkeys(re.findall(MISSING + r"([^'\n]+)", messages)))
