"""Makes sdkconfig.h, from a project's settings and the defaults in its Kconfig files."""
import os
import re
from typing import Any

from . import cache
from .answer import Refused, shown
from .project import Project, entries_of, text_if_there

BASE = {"IDF_TARGET": '"esp32"', "IDF_TARGET_ESP32": "y", "FREERTOS_HZ": "100"}
NEWEST_VERSION = ("5", "3")
ARDUINO_VERSION = ("4", "4")


def settings_text(project: Project) -> str:
    """A whole sdkconfig comes after the defaults, and so wins. PlatformIO adds the environment to its name."""
    files = [
        it
        for it in entries_of(project.folder)
        if re.fullmatch(r"sdkconfig(\.(?!old|ci|defaults).*)?", os.path.basename(it))
    ]
    return "\n".join(map(text_if_there, [project.path("sdkconfig.defaults"), *files[:1]]))


def defaults(project: Project, settings: str, work: str) -> dict[str, str]:
    menus = [
        it
        for folder in project.components
        for it in entries_of(folder)
        if os.path.basename(it) in ("Kconfig", "Kconfig.projbuild")
    ]
    if not menus:
        return {}
    try:
        library: Any = __import__("kconfiglib")
    except ImportError:
        raise Refused(f"{shown(menus[0])}: reading it needs Kconfiglib: sudo apt install python3-kconfiglib") from None
    library._shell_fn = lambda *arguments: ""  # $(shell ...) would run the project's own command.
    top = 'config IDF_TARGET_ESP32\n\tdef_bool y\nconfig IDF_TARGET\n\tstring\n\tdefault "esp32"\n'
    values = {}
    for menu in menus:
        # A copy has plain line ends, and leaves out the files of ESP-IDF's that it would bring in.
        copy = re.sub(r"(?m)^\s*o?r?source\s.*", "", text_if_there(menu))
        try:
            tree = library.Kconfig(
                cache.write(os.path.join(work, "Kconfig"), top + copy), warn=False, encoding="latin-1"
            )
            tree.load_config(cache.write(os.path.join(work, "settings"), settings))
            lines = "".join(it.config_string for it in tree.unique_defined_syms)
        except library.KconfigError as error:
            raise Refused(f"{shown(menu)}: {str(error).rpartition(os.path.join(work, 'Kconfig'))[2]}") from None
        except (AttributeError, IndexError, KeyError, TypeError, ValueError, RecursionError):
            # Kconfiglib stumbles on some mistakes, such as a type or a help text that belongs to no `config`.
            raise Refused(f"{shown(menu)}: Kconfiglib cannot read it; look for a line that belongs to no `config`") from None
        values.update(assignments(os.fsdecode(lines.encode("latin-1"))))
    return values


def assignments(settings: str) -> dict[str, str]:
    return {
        name or unset: value
        for name, value, unset in re.findall(r"(?m)^CONFIG_(\w+)=(.*)|^# CONFIG_(\w+) is not set", settings)
    }


def header(project: Project, work: str) -> str:
    if project.framework == "arduino":
        values = {**BASE, "FREERTOS_HZ": "1000"} if project.board == "esp32" else {"FREERTOS_HZ": "1000"}
        major, minor = ARDUINO_VERSION
    else:
        settings = settings_text(project)
        values = {**BASE, **assignments(settings), **defaults(project, settings, work)}
        major, minor = (re.findall(r"\(ESP-IDF\) (\d+)\.(\d+)", settings) or [NEWEST_VERSION])[0]
    lines = [
        f"#define CONFIG_{name} {1 if value == 'y' else value}"
        for name, value in values.items()
        if value not in ("", "n")
    ]
    return "\n".join([*lines, f"#define ESP_IDF_VERSION_MAJOR {major}", f"#define ESP_IDF_VERSION_MINOR {minor}", ""])
