"""The files that a project carries beside its code, as C."""
import os
import re
from typing import Optional

from .answer import Refused, shown
from .project import HIDDEN, Project, files_under

LIMIT = 3 << 20
NOT_EMBEDDED = re.compile(r"\..*|build|examples?")
ESCAPES = [f"\\{it:o}" for it in range(256)]


def literal(data: bytes) -> str:
    return '"' + "".join(map(ESCAPES.__getitem__, data)) + '"'


def contents(path: str) -> bytes:
    with open(path, "rb") as file:
        data = file.read(LIMIT + 1)
    if len(data) > LIMIT:
        raise Refused(f"{shown(path)}: it is past the limit of {LIMIT >> 20} MiB for a file that a project carries")
    return data


def data_folder(project: Project) -> str:
    """What SPIFFS or LittleFS starts with."""
    folder = project.path("data")
    files = {it[len(folder):]: contents(it) for it in files_under(folder, ("",), HIDDEN) if os.path.isfile(it)}
    if sum(map(len, files.values())) > LIMIT:
        raise Refused(f"{shown(folder)}: it is past the limit of {LIMIT >> 20} MiB for a project's file system")
    rows = "".join(f"{{{literal(os.fsencode(name))}, {literal(data)}, {len(data)}}},\n" for name, data in files.items())
    return f"const struct {{ const char *path, *bytes; unsigned size; }} os_data_files[] = {{\n{rows}{{0}}}};\n"


def embedded(project: Project, symbol: str) -> Optional[str]:
    """ESP-IDF's EMBED_FILES names both ends of a file after it. A NUL follows, as it does a text file."""
    match = re.fullmatch(r"_binary_(\w+)_(start|end)", symbol)
    for path in files_under(project.folder, ("",), NOT_EMBEDDED) if match else ():
        if match and re.sub(r"\W", "_", os.path.basename(path)) == match[1]:
            data, name = contents(path), "_binary_" + match[1]
            return (
                f"const char {name}_start[] = {literal(data)};\n"
                f'__asm__(".global {name}_end\\n.set {name}_end, {name}_start + {len(data)}");\n'
            )
    return None
