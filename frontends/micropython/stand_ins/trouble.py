"""Turns an exception that nothing has caught into a finding on its line."""
import io
from typing import Any

from . import link
from .native import plan, sys

# What would have prevented the latest OSError of a stand-in's.
advice = ""


def _site_of(row: str) -> int:
    """A row is `  File "main.py", line 3, in draw`. It gives 0 for one that is not in the program."""
    parts = row.split('"')
    file = parts[1].lstrip("/") if len(parts) == 3 and parts[0] == "  File " else ""
    if file not in plan["files"]:
        return 0
    place = parts[2].split(", ")
    function = place[2][len("in "):] if len(place) > 2 else ""
    line = int(place[1][len("line "):]) if len(place) > 1 else 0
    plan["sites"].append((file, line, "" if function == "<module>" else function))
    return len(plan["sites"]) - 1


def _hint_for(error: BaseException) -> str:
    if isinstance(error, OSError) and advice:
        return advice
    if plan["inert"] and not isinstance(error, (SyntaxError, NameError)):
        return "if that comes of a missing module, give it with --library: " + ", ".join(plan["inert"])
    return "a board would print this traceback and stop"


def report(error: BaseException) -> None:
    """The rows of the stand-ins are left out, as a board's own code would be."""
    text = io.StringIO()
    sys.print_exception(error, text)
    rows = [(row, _site_of(row)) for row in text.getvalue().rstrip().split("\n")]
    rows = [(row, site) for row, site in rows if site or not row.startswith("  File ")]
    link.tell(link.PRINT, (), "".join(row + "\n" for row, _ in rows).encode())
    message = " ".join(row for row, site in rows if not site and not row.startswith("Traceback")).rstrip(": ")
    stack = link.stack
    link.stack, link.told = [(site, ()) for _, site in rows if site], 0
    link.tell(link.FAIL, (), ("the program raises " + message[:200] + "\n" + _hint_for(error)).encode())
    link.stack, link.told = stack, 0


def guard(function: Any, *arguments: Any) -> None:
    try:
        function(*arguments)
    except SystemExit:
        pass
    except BaseException as error:
        report(error)


def os_error(number: int, hint: str) -> OSError:
    global advice
    advice = hint
    return OSError(number)
