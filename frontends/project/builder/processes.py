"""Runs the compiler's programs, within limits."""
import os
import re
import signal
import subprocess
from typing import Sequence

from .answer import Refused

MEMORY_KIB = 2 << 20
OUTPUT_BYTES = 4 << 20

# The shell is there only to set the limits. The command comes to it as arguments, and is never parsed.
LIMITED = ["/bin/sh", "-c", f'ulimit -v {MEMORY_KIB} 2>/dev/null; ulimit -f {1 << 20} 2>/dev/null; exec "$@"', "sh"]
ENVIRONMENT = {"LC_ALL": "C", "PATH": os.environ.get("PATH", os.defpath), "SOURCE_DATE_EPOCH": "1749982140"}

running: set[int] = set()


def stop(group: int) -> None:
    try:
        os.killpg(group, signal.SIGKILL)
    except ProcessLookupError:
        pass


def stop_all() -> None:
    for group in list(running):
        stop(group)


def seconds() -> float:
    given = os.environ.get("OLEDSIM_COMPILE_SECONDS") or "120"
    if not re.fullmatch(r"\d{1,6}(\.\d+)?", given):
        raise Refused(f"OLEDSIM_COMPILE_SECONDS: `{given}` is not a number of seconds")
    return float(given)


def run(command: Sequence[str], about: str, output_path: str = "") -> tuple[bool, str]:
    """Gives whether it succeeded, and what it printed. With a path, its standard output goes there instead."""
    limit = seconds()
    with open(output_path or os.devnull, "wb") as file, subprocess.Popen(
        [*LIMITED, *command],
        env=ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        stdout=file if output_path else subprocess.PIPE,
        stderr=subprocess.PIPE if output_path else subprocess.STDOUT,
        start_new_session=True,
    ) as child:
        running.add(child.pid)
        try:
            output = os.fsdecode(child.communicate(timeout=limit)[bool(output_path)][:OUTPUT_BYTES])
        except subprocess.TimeoutExpired:
            stop(child.pid)
            raise Refused(f"{about}: the compiler went past the limit of {limit:g} s for one file") from None
        finally:
            running.discard(child.pid)
    if child.returncode != 0 and ("memory exhausted" in output or "out of memory" in output):
        raise Refused(f"{about}: the compiler went past the limit of {MEMORY_KIB >> 20} GiB of memory")
    return child.returncode == 0, output
