"""What a program's files show: what it is written for, which files are libraries, and how it uses each name."""
import ast
import re
from typing import Any, Optional

from .source import Source, last_name

LINUX = {"RPi", "luma", "PIL", "smbus", "smbus2", "spidev", "gpiozero", "lgpio", "gpiod", "Adafruit_SSD1306", "subprocess"}
CIRCUITPYTHON = {"busio", "displayio", "digitalio", "adafruit_ssd1306", "adafruit_displayio_ssd1306"}

# Each match is a vote for that board.
DECISIVE = 100
SIGNS = {
    "pico": r"\brp2\b|(?i:\bpico)|['\"]LED['\"]|\bGP\d|ADC\((?:4|2[6-8])\)|\bI2C\((?:id=)?[01], *s\w\w *= *\S*Pin\(\d\)",
    "esp32": r"(?i:esp32)|\bATTN_|\bTouchPad\b|scl *= *\S*Pin\((?:22|15)\b",
    "esp8266": r"(?i:esp8266|nodemcu|wemos)|scl *= *\S*Pin\(5\)",
}


def imported_by(sources: list[Source]) -> set[str]:
    return {it.name.split(".")[0] for source in sources for it in source.imports()}


def other_way_in(sources: list[Source]) -> Optional[str]:
    """Why it is not run here, unless it is for MicroPython."""
    imported = imported_by(sources)
    if imported & {"machine", "umachine"} or not all(source.tree for source in sources):
        return None
    if imported & LINUX:
        return (f"this is Python for Linux, since it imports {min(imported & LINUX)}; "
                "run it with `oledsim exec --board pi -- python3 FILE`")
    if imported & CIRCUITPYTHON:
        return (f"this is CircuitPython, since it imports {min(imported & CIRCUITPYTHON)}; "
                "with Adafruit's Blinka installed, run it with `oledsim exec --board pi -- python3 FILE`")
    if "pyb" in imported:
        return "this is for a pyboard, and oledsim has no module pyb; use the module machine, or a log from the recorder"
    return ("this is Python that never imports machine, so it is no whole MicroPython program; name the file that makes "
            "the display, or run a Linux program with `oledsim exec -- python3 FILE`")


def likeliest_board(sources: list[Source]) -> Optional[str]:
    votes = {board: sum(len(re.findall(sign, it.text)) for it in sources) for board, sign in SIGNS.items()}
    if any("machine" in it.unbound_names() for it in sources):
        votes["pico"] += DECISIVE  # no other board has imported it already
    best = max(votes, key=lambda board: votes[board])
    return best if votes[best] else None


def is_library(source: Source) -> bool:
    """One that is copied into a project is known by its class, which draws in a frame buffer or writes to a bus."""
    classes = [node for node in source.nodes() if isinstance(node, ast.ClassDef)]
    names = {last_name(inner) for node in classes for inner in ast.walk(node)}
    is_driver = names & {"FrameBuffer", "FrameBuffer1", "writeto", "writevto", "writeto_mem", "readfrom_mem"}
    return source.place.startswith("lib/") or bool(is_driver)


def uses_of_names(sources: list[Source]) -> dict[str, Any]:
    """An inert module needs this to give something of the right kind."""
    called: set[str] = set()
    objects: set[str] = set()
    bases: set[str] = set()
    unpacked: dict[str, int] = {}
    for node in (node for source in sources for node in source.nodes()):
        if isinstance(node, ast.Call):
            called.add(last_name(node.func))
        elif isinstance(node, (ast.Attribute, ast.Subscript)):
            objects.add(last_name(node.value))
        elif isinstance(node, ast.ClassDef):
            bases.update(last_name(base) for base in node.bases)
        elif isinstance(node, ast.Assign) and isinstance(node.targets[0], (ast.Tuple, ast.List)):
            giver = node.value.func if isinstance(node.value, ast.Call) else node.value
            unpacked[last_name(giver)] = len(node.targets[0].elts)
    return {"called": sorted(called), "objects": sorted(objects), "bases": sorted(bases), "unpacked": unpacked}
