"""Writes the copy of a program and its plan.json, answers the engine, and removes them when the engine has gone.

Each line of the answer is `note TEXT`, or else the last: `ready BOARD FOLDER` or `refused TEXT`.
"""
import argparse
import json
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path
from typing import Any

from . import survey
from .program import ADDED, DRIVER, DRIVER_CLASS, FROZEN, NOT_MODELLED, Program, is_among
from .rewriting import Rewriter, Site
from .source import Import, Source

WHERE_TO_GET = {
    "ssd1306": "https://github.com/micropython/micropython-lib, in micropython/drivers/display/ssd1306",
    "sh1106": "https://github.com/robert-hh/SH1106",
}


def answer(kind: str, text: str) -> None:
    os.write(sys.stdout.fileno(), os.fsencode(f"{kind} {' '.join(text.splitlines())}\n"))


def stub_of(source: Source, it: Import) -> str:
    where = f"get it from {WHERE_TO_GET[it.name]}, and put it" if it.name in WHERE_TO_GET else "put it"
    advice = (f"the display's driver {it.name.replace('.', '/')}.py is missing; "
              f"{where} beside the program, or name its folder with --library")
    is_driver = bool(DRIVER.match(it.name))
    stub = f"__getattr__ = lambda name: _oledsim_inert.of_module(name, {is_driver}, {advice!r})\n"
    return stub + "".join(f"{name} = __getattr__({name!r})\n" for name in source.unbound_names() if it.is_starred)


def write_stubs(program: Program, board: str, flash: Path) -> list[str]:
    """An import that the program expects to fail still does. Gives the names of the inert modules."""
    names = set()
    for source, it in program.missing:
        if not it.is_optional or ("." not in it.name and is_among(it.name, NOT_MODELLED[board])):
            path = flash / program.root_of(it.name) / it.name.replace(".", "/") / "__init__.py"
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a", encoding="utf-8") as file:
                file.write(stub_of(source, it))
            names.add(it.name)
    return sorted(name for name in names if not DRIVER.match(name))


def write_files(program: Program, flash: Path) -> dict[str, Any]:
    """Every Python file is rewritten, since one may be imported by a name that is worked out."""
    sites: list[Site] = [("", 0, "")]
    files = {}
    for place, path in program.files.items():
        (flash / place).parent.mkdir(parents=True, exist_ok=True)
        if not place.endswith(".py"):
            shutil.copyfile(path, flash / place)
            continue
        source = program.sources.get(place) or Source(path, place)
        try:
            (flash / place).write_bytes(Rewriter(source, sites).rewritten())
        except RecursionError:
            (flash / place).write_bytes(source.text.encode())
        is_own = place in program.run or not (place.startswith(ADDED) or survey.is_library(source))
        files[place] = os.fsencode(os.path.normpath(path)).decode(errors="replace"), is_own
    return {"sites": sites, "files": files}


def prepare(entry: Path, libraries: list[Path], named_board: str, folder: Path) -> None:
    program = Program(entry, libraries)
    sources = list(program.sources.values())
    refusal = survey.other_way_in(sources)
    if refusal:
        answer("refused", refusal)
        return
    own = [it for it in sources if it.place in program.run or not survey.is_library(it)]
    board = named_board or survey.likeliest_board(own) or "esp32"
    plan: dict[str, Any] = {"board": board, "run": program.run, "added": ADDED, **survey.uses_of_names(sources)}
    plan["driver_classes"] = [name for name in plan["called"] if DRIVER_CLASS.match(name)]
    plan.update(write_files(program, folder / "flash"))
    inert = plan["inert"] = write_stubs(program, board, folder / "flash")
    plan["replaced"] = [alias for name in FROZEN for alias in (name, "u" + name) if program.has(alias)]
    (folder / "plan.json").write_text(json.dumps(plan, ensure_ascii=False), encoding="utf-8", errors="replace")
    for note in program.notes:
        answer("note", note)
    if inert:
        answer("note", f"missing or not modelled, and so inert: {', '.join(inert)}")
    answer("ready", f"{board} {folder}")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--board", default="")
    parser.add_argument("--library", type=Path, action="append", default=[])
    parser.add_argument("entry", type=Path)
    given = parser.parse_args()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        for library in given.library:
            library.stat()
        with tempfile.TemporaryDirectory(prefix="oledsim-") as folder:
            prepare(given.entry, given.library, given.board, Path(folder))
            sys.stdin.buffer.read()
    except (BrokenPipeError, ConnectionResetError):
        pass
    except OSError as error:
        answer("refused", f"{error.filename or 'its copy'}: {error.strerror}")
