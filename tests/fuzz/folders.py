"""Fuzzes what is read in Python, which libFuzzer cannot reach: projects, driver files and MicroPython programs.

usage: folders.py TARGET SECONDS BUILD

An input is a folder written as one text, in which a line `--- PATH` begins each file. Every input goes through the
target's readers in this process, and a share of them through the whole of `oledsim check`.
"""
import ast
import contextlib
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path
from typing import Callable, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
LIBRARIES = ROOT / "tests/projects/libraries"
sys.path += [str(ROOT / "frontends/project"), str(ROOT / "frontends/micropython")]

from builder import libraries, sdkconfig, sketch, text  # noqa: E402
from builder.answer import Refused  # noqa: E402
from builder.driver import dialect, harness, statements  # noqa: E402
from builder.mirror import Mirror  # noqa: E402
from builder.project import read_project  # noqa: E402
from preparer import main as preparer  # noqa: E402
from preparer.source import Source  # noqa: E402

HEADING = re.compile(rb"^--- (\w[\w.]*(?:/\w[\w.]*)*)\n", re.M)
TOKEN = re.compile(rb"\w+|\s+|.", re.S)
EDGES = [
    b"\0", b"\xff", b"\xef\xbb\xbf", b"\xff\xfe", b"\xc3\xa9", b"\r", b"\x0c", b"\t", b"\\\n", b"\n", b"-1", b"0x", b"9" * 30,
    b"/*", b"//", b'R"(', b'"""', b"${", b"$(", b"..", b"%", *(bytes([it]) for it in b"\"'\\(){}[]<>#;:,=*&"),
]
HANG_SECONDS = 20


def unpack(packed, folder):
    pieces = HEADING.split(packed)
    for name, content in zip(pieces[1::2], pieces[2::2]):
        path = folder / name.decode()
        with contextlib.suppress(OSError):  # A mutation may give a file the name of a folder.
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def read_as_project(folder, work):
    project = read_project(str(folder), None)
    sdkconfig.header(project, str(work))
    found = libraries.Libraries(libraries.installed([str(LIBRARIES)], project.library_folders, []), "")
    mirror = Mirror(project, found, [], str(work))
    tabs = [text.read(it) for it in project.tabs]
    for path, before, after in zip(project.tabs, tabs, sketch.with_prototypes(tabs)):
        assert before.count("\n") == after.count("\n"), "a prototype has moved a line"
        mirror.add(path, after)
    for path in project.sources:
        mirror.add(path)


def read_as_driver(folder, work):
    for path in filter(Path.is_file, folder.rglob("*")):
        before = dialect.decode(path.read_bytes())
        after = dialect.simplify(before)
        assert before.count("\n") == after.count("\n"), "a line has moved"
        statements.Layout(f'# 1 "{statements.OWN_FILE}0"\n{harness.with_function(after)}')


def read_as_micropython(folder, work):
    main = folder / "main.py"
    if not main.is_file():
        return
    preparer.answer = lambda kind, text: None
    preparer.prepare(main, [], "", work)
    before = Source(main, "main.py")
    if before.tree and (work / "flash").exists():
        after = (work / "flash/main.py").read_bytes().decode()
        ast.parse(after)
        assert before.text.count("\n") == after.count("\n"), "a line has moved"


class Target(NamedTuple):
    read: Callable
    entry: str  # what is given to oledsim
    whole_one_in: int


TARGETS = {
    "project": Target(read_as_project, ".", 400),
    "driver": Target(read_as_driver, "oled.c", 50),
    "micropython": Target(read_as_micropython, "main.py", 50),
}


def check_whole(target, folder, build):
    options = [] if target.entry == "oled.c" else ["--library", LIBRARIES, "--for", "500ms"]
    done = subprocess.run([build / "oledsim", "check", target.entry, *options], cwd=folder, capture_output=True, timeout=300)
    said = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode in (0, 1, 2), f"status {done.returncode}: {said}"
    assert done.returncode != 2 or done.stderr, "it is refused with no message"
    assert not re.search(rb"(?m)^Traceback|fault of its own|Sanitizer|runtime error", done.stderr), said
    return done.returncode


def hang(*_):
    raise AssertionError(f"it takes more than {HANG_SECONDS} s")


def run(target, packed, build=None):
    """With a build, gives the status of its `oledsim check`."""
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGALRM, hang)
    with tempfile.TemporaryDirectory() as scratch:
        # A sketch's libraries are looked for two folders up.
        folder, work = Path(scratch, "a/b/app"), Path(scratch, "work")
        folder.mkdir(parents=True)
        work.mkdir()
        unpack(packed, folder)
        signal.alarm(HANG_SECONDS)
        try:
            with contextlib.suppress(Refused, OSError):  # Both programs report these.
                target.read(folder, work)
        finally:
            signal.alarm(0)
        return check_whole(target, folder, build) if build else None


def mutate(packed, seeds, dice):
    tokens = TOKEN.findall(packed)
    others = TOKEN.findall(dice.choice(seeds))
    for _ in range(dice.choice([1, 1, 2, 4, 8])):
        at = dice.randrange(len(tokens) + 1)
        start = dice.randrange(len(others))
        borrowed = others[start:start + dice.choice([1, 1, 3, 12])]
        new = dice.choice([[], borrowed, borrowed, [dice.choice(EDGES)], borrowed * dice.choice([2, 30, 300])])
        tokens[at:at + dice.choice([0, 1, 1, 5])] = new
    return b"".join(tokens)


def kept(name, pattern="*"):
    return sorted((ROOT / "tests/fuzz/inputs" / name).glob(pattern))


def main(name, seconds, build):
    target = TARGETS[name]
    seeds = [it.read_bytes() for it in kept(name)]
    dice = random.Random()
    os.environ["XDG_CACHE_HOME"] = str(build / "tests/cache")
    began = time.monotonic()
    runs = 0
    while time.monotonic() < began + seconds:
        packed = mutate(dice.choice(seeds), seeds, dice)
        runs += 1
        try:
            run(target, packed, None if runs % target.whole_one_in else build)
        except Exception:
            traceback.print_exc()
            Path(f"{name}-crash-{runs}").write_bytes(packed)
            return 1
    print(f"exec_per_sec: {runs / seconds:.0f}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], float(sys.argv[2]), Path(sys.argv[3]).resolve()))
