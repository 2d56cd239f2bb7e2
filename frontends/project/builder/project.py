"""Reads what kind of project a folder holds. Its build scripts are read as text, and never run."""
import configparser
import os
import re
import shlex
from dataclasses import dataclass, field
from typing import Iterator, Optional

from . import sketch, text
from .answer import NotRunnable, Refused, shown

FILES_LIMIT = 20000
HIDDEN = re.compile(r"\..*")
NOT_SOURCE = re.compile(r"\..*|build|examples?|tests?|test_apps|demos|docs?|extras|tools")

# What a board's name, as PlatformIO, the IDE or Wokwi writes it, says of the board. The first that fits counts.
BOARD_NAMES = {
    "esp8266": "8266|nodemcuv|d1_mini",
    "esp32": "esp32|espressif32",
    "mega": "mega(atmega)?(2560|1280)|[:-]mega",
    "leonardo": r"leonardo|32u4|micro(8|16)?\b",
    "nano": r"nano(atmega\w*)?\b",
    "uno": r"uno\b|atmelavr|arduino:avr",
}
# What a sketch's own text says of it.
BOARD_SIGNS = {
    "esp32": r"include\s*.(WiFi\.h|esp_|freertos/|driver/|BLE|Preferences|\w*ESP32)",
    "esp8266": r"include\s*.(\w*ESP8266|user_interface)|(?<![\w.])D[1-8]\s*[,;)\n]",
    "mega": r"\b(Serial3|TCCR[345][AB]|PORT[HJKL])\b",
    "uno": r"include\s*.(avr/(?!pgmspace)|util/|U8glib|\w+AvrI2c)|\bISR\s*\(|"
    r"\b(TCCR[012][AB]|PORT[BCD]|DDR[BCD]|ADCSRA|TWBR|analogReference)\b",
}


@dataclass
class Project:
    folder: str
    framework: str = "arduino"
    board: str = "esp32"
    board_is_assumed: bool = False
    tabs: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)  # compiled whether or not anything needs them
    on_demand: list[str] = field(default_factory=list)
    include_folders: list[str] = field(default_factory=list)
    library_folders: list[str] = field(default_factory=list)
    components: list[str] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)

    def path(self, *names: str) -> str:
        return os.path.normpath(os.path.join(self.folder, *names))


def files_under(folder: str, endings: tuple[str, ...], left_out: re.Pattern[str] = NOT_SOURCE) -> Iterator[str]:
    count = 0
    for at, folders, names in os.walk(folder):
        folders[:] = sorted(it for it in folders if not left_out.fullmatch(it))
        count += len(names)
        if count > FILES_LIMIT:
            raise Refused(f"{shown(folder)}: it is past the limit of {FILES_LIMIT} files")
        yield from (os.path.join(at, it) for it in sorted(names) if it.endswith(endings) and not it.startswith("."))


def entries_of(folder: str) -> list[str]:
    names = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
    return [os.path.join(folder, it) for it in names if not it.startswith(".")]


def text_if_there(path: str) -> str:
    return text.read(path) if os.path.isfile(path) else ""


def first_fit(table: dict[str, str], subject: str) -> Optional[str]:
    return next((board for board, pattern in table.items() if re.search(pattern, subject)), None)


def add_sources(project: Project, folder: str) -> None:
    """A folder such as examples/ or lib/ may hold other programs, so its files are compiled only if they are needed."""
    own = [it for it in files_under(folder, text.SOURCE_ENDINGS) if "/lib/" not in it[len(folder):]]
    project.sources += own
    project.on_demand += [it for it in files_under(folder, text.SOURCE_ENDINGS, HIDDEN) if it not in own]


# ---- A sketch ----


def read_sketch(main: str) -> Project:
    project = Project(os.path.dirname(main), tabs=sketch.tabs_of(main))
    beside = [it for it in entries_of(project.folder) if it.endswith(text.SOURCE_ENDINGS)]
    beside = [it for it in beside if not re.search(r"\bint\s+main\s*\(|\bvoid\s+setup\s*\(\s*\)\s*\{", text.read(it))]
    project.sources = beside
    add_sources(project, project.path("src"))
    project.include_folders = [project.folder, project.path("src"), project.path("include")]
    project.library_folders = [
        project.path(up, it) for up in (".", "..", "../..") for it in ("libraries", "Libraries", "lib", "libs")
    ]
    project.library_folders += [
        it
        for up in (".", "..")
        for it in entries_of(project.path(up))
        if os.path.isfile(os.path.join(it, "library.properties"))
    ]
    tabs = [text.read(it) for it in project.tabs]
    everything = "\n".join([*tabs, *map(text.read, project.sources)])
    if not sketch.defines(everything, "setup") or not sketch.defines(everything, "loop"):
        raise NotRunnable("")
    settings = "".join(text_if_there(project.path(it)) for it in ("sketch.yaml", "sketch.json", ".vscode/arduino.json"))
    named = re.findall(r"(?:fqbn|\"board)\"?\s*:\s*\"?([\w:]+)", settings)
    named += re.findall(r'"((?:wokwi-arduino|(?:wokwi|board)-esp)[\w-]*)"', text_if_there(project.path("diagram.json")))
    signs = text.without_comments("\n".join(tabs))
    project.board = first_fit(BOARD_NAMES, " ".join(named[:1]).lower()) or first_fit(BOARD_SIGNS, signs) or ""
    return project


def main_tab(folder: str) -> Optional[str]:
    tabs = [it for it in entries_of(folder) if it.endswith(text.SKETCH_ENDINGS)]
    named = [it for it in tabs if os.path.splitext(os.path.basename(it))[0] == os.path.basename(folder)]
    starts = named or [it for it in tabs if sketch.defines(text.read(it), "setup")]
    if len(starts) > 1:
        raise Refused(f"{shown(folder)}: it holds several sketches; name one, such as {shown(starts[0])}")
    return starts[0] if starts else None


# ---- ESP-IDF ----


def cmake_list(folder: str, name: str) -> list[str]:
    """The paths that follow that word in the folder's CMakeLists.txt."""
    script = re.sub(r"#.*", "", text_if_there(os.path.join(folder, "CMakeLists.txt")))
    lists = re.findall(rf"{name}\s(.*?)(?:\)|\s[A-Z_]{{4,}}\s)", script, re.S)
    words = re.sub(r"\$\{CMAKE_\w+_DIR\}", ".", " ".join(lists)).replace('"', " ").split()
    return [os.path.normpath(os.path.join(folder, it)) for it in words if "$" not in it]


def add_component(project: Project, folder: str) -> None:
    """Its files are compiled as the linker asks for them, those that its script names first."""
    script = re.sub(r"#.*", "", text_if_there(os.path.join(folder, "CMakeLists.txt")))
    project.components.append(folder)
    project.on_demand += sorted(
        files_under(folder, text.SOURCE_ENDINGS), key=lambda it: os.path.basename(it) not in script
    )
    project.include_folders += cmake_list(folder, "INCLUDE_?DIRS")
    project.include_folders += [os.path.join(folder, it) for it in ("include", "src", "csrc")] + [folder]


def add_components(project: Project, holders: list[str]) -> None:
    """Each holder is a component, or a folder of them."""
    for holder in holders:
        is_one = os.path.isfile(os.path.join(holder, "CMakeLists.txt"))
        for folder in [holder] if is_one else filter(os.path.isdir, entries_of(holder)):
            add_component(project, os.path.realpath(folder))


def add_named_components(project: Project, folders: list[str]) -> None:
    """For ESP-IDF, what --library names may have a Kconfig file, as any component may."""
    if project.framework == "idf":
        add_components(project, [os.path.realpath(it) for it in folders])


def read_idf(project: Project, main: str) -> Project:
    project.framework = "idf"
    add_component(project, main)
    add_components(project, [project.path(it) for it in ("components", "managed_components", "lib")])
    add_components(project, cmake_list(project.folder, "EXTRA_COMPONENT_DIRS"))
    starts = (
        it for it in project.on_demand if re.search(r"\bapp_main\s*\([^;)]*\)\s*\{", text.code_only(text.read(it)))
    )
    project.sources = [next(starts, "")]
    if not project.sources[0]:
        raise Refused(f"{shown(main)}: no file in it defines app_main()")
    return project


# ---- PlatformIO ----


def platformio_settings(path: str) -> dict[str, str]:
    """Those of the default environment, or else of the first."""
    ini = configparser.ConfigParser(interpolation=None, strict=False, inline_comment_prefixes=[";", "#"])
    try:
        ini.read_string(text.read(path), shown(path))
    except configparser.Error as error:
        raise Refused(f"{shown(path)}: {error.message}") from None
    sections = {name: dict(ini[name]) for name in ini.sections()}
    wanted = ["env:" + it for it in re.findall(r"[^\s,]+", sections.get("platformio", {}).get("default_envs", ""))]
    if wanted and wanted[0] not in sections:
        raise Refused(f"{shown(path)}: default_envs names [{wanted[0]}], and there is no such section")
    chosen: dict[str, str] = next((sections[it] for it in wanted + list(sections) if it.startswith("env:")), {})
    settings = {
        **sections.get("platformio", {}),
        **sections.get("env", {}),
        **sections.get(chosen.get("extends", ""), {}),
        **chosen,
    }
    for _ in range(3):
        settings = {
            key: re.sub(r"\$\{([^.}]+)\.(\w+)\}", lambda it: sections.get(str(it[1]), {}).get(str(it[2]), ""), value)
            for key, value in settings.items()
        }
    return settings


def take_flags(project: Project, flags: str) -> None:
    """Only macros and folders of headers: another flag could load a plug-in, and a `!` would run a command."""
    try:
        words = shlex.split(re.sub(r"(?<!\S)(-[DUI])\s+", r"\1", re.sub(r"(?m)^\s*!.*", "", flags)))
    except ValueError as error:
        raise Refused(f"{shown(project.path('platformio.ini'))}: build_flags: {error}") from None
    project.defines += [it for it in words if re.match(r"-[DU] *\w", it)]
    project.include_folders += [project.path(it[2:]) for it in words if it.startswith("-I")]


def read_platformio(folder: str) -> Project:
    project = Project(folder)
    settings = platformio_settings(project.path("platformio.ini"))
    source = project.path(settings.get("src_dir", "src"))
    project.include_folders = [project.path(settings.get("include_dir", "include")), source]
    take_flags(project, settings.get("build_flags", ""))
    target = settings.get("platform", "") + " " + settings.get("board", "")
    project.board = first_fit(BOARD_NAMES, target.lower()) or ""
    framework = settings.get("framework", "arduino")
    if "arduino" not in framework and "espidf" not in framework:
        raise Refused(
            f"{shown(project.path('platformio.ini'))}: only the frameworks arduino and espidf are built "
            f"from source, and this is {framework}; give oledsim the firmware.elf that PlatformIO builds"
        )
    if "arduino" not in framework:
        return read_idf(project, source)
    main = main_tab(source)
    project.tabs = sketch.tabs_of(main) if main else []
    add_sources(project, source)
    if not project.tabs and not project.sources:
        raise Refused(f"{shown(source)}: there is no source there, which is where platformio.ini has it")
    project.library_folders = [
        project.path(settings.get("lib_dir", "lib")),
        project.path("libraries"),
        *entries_of(project.path(".pio", "libdeps")),
        *(project.path(it) for it in settings.get("lib_extra_dirs", "").split()),
    ]
    return project


def read_sources_alone(folder: str, source: str) -> Project:
    """People often publish a PlatformIO project without its platformio.ini."""
    project = Project(folder, include_folders=[os.path.join(folder, "include"), source])
    add_sources(project, source)
    project.library_folders = [project.path("lib"), project.path("libraries")]
    project.board = first_fit(BOARD_SIGNS, text.without_comments(text.read(os.path.join(source, "main.cpp")))) or ""
    return project


def looks_like_project(folder: str) -> bool:
    return any(it.endswith((*text.SKETCH_ENDINGS, "/platformio.ini")) for it in entries_of(folder))


def find_project(path: str) -> Project:
    folder = path if os.path.isdir(path) else os.path.dirname(path)
    if path.endswith(text.SKETCH_ENDINGS) and os.path.isfile(path):
        return read_sketch(path)
    if os.path.isfile(os.path.join(folder, "platformio.ini")):
        return read_platformio(folder)
    if main := main_tab(folder):
        try:
            return read_sketch(main)
        except NotRunnable:
            raise Refused(f"{shown(main)}: a sketch needs a setup() and a loop()") from None
    if os.path.isdir(os.path.join(folder, "main")):
        return read_idf(Project(folder), os.path.join(folder, "main"))
    for source in os.path.join(folder, "src"), folder:
        if sketch.defines(text_if_there(os.path.join(source, "main.cpp")), "setup"):
            return read_sources_alone(folder, source)
    lack = f"{shown(folder)}: it is a folder, and holds no sketch, no platformio.ini and no main/ of ESP-IDF's"
    inner = next(filter(looks_like_project, entries_of(folder)), None)
    raise Refused(f"{lack}; name a folder that does, such as {shown(inner)}" if inner else lack)


def read_project(path: str, board: Optional[str]) -> Project:
    project = find_project(os.path.realpath(path))
    project.board_is_assumed = not board and not project.board
    project.board = board or project.board or "esp32"
    project.include_folders = [it for it in dict.fromkeys(project.include_folders) if os.path.isdir(it)]
    return project
