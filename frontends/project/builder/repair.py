"""Makes one of the user's files compile without its missing libraries, by reading the compiler's errors.

Names are invented first. What still fails is reworded, and then cut. None of that is done to what draws, or
to an error that has nothing to do with what is missing: that is the user's to mend."""
import difflib
import functools
import os
import re
from typing import Iterator, NamedTuple, Optional

from . import cuts, inert, sketch, text
from .diagnostics import Error
from .libraries import DISPLAY_NAME
from .mirror import Mirror
from .project import files_under
from .target import AVR_CORE, SDK

UNDECLARED = re.compile(
    r"'(?P<name>\w+)' (?:(?:was not|has not been) declared(?! in ')|undeclared|is not a namespace-name)"
)
NOT_A_TYPE = re.compile(r"(?:unknown type name |expected type-specifier before )'(\w+)'|^'(\w+)' does not name a type")
IN_NAMESPACE = re.compile(r"'(?P<name>\w+)' (?:in namespace|is not a member of) '(?P<scope>BearSSL|fs)'")

# How the SDK's headers declare a name: as a macro or a type, a variable, a function, or a member of an enum.
SDK_DECLARATION = (
    r"^(#define|class|enum|using) NAME\b|^(extern|inline|typedef|\}) [^(\n]*\bNAME[,;]|"
    r"^\w[\w *]*[ *]NAME\(|^ +NAME(?<=[A-Z]{2})\b[ ,]"
)

# How the user's code declares one: after a word that can be a type, or as a macro.
DECLARATION = (
    r"\b(?!(?:return|else|case|new|public|namespace|delete|const|struct|if|elif|while|do|sizeof)\b)"
    r"\w+>?(?:[ \t]+[*&]*|[*&]+[ \t]+)NAME\s*[=;,(\[){]|define\s+NAME\b"
)
ATTRIBUTE = re.compile(r"expected (?:initializer|'=', ',', ';', 'asm' or '__attribute__') before '(_*[A-Z][A-Z_]+)'")
USERS_OWN = re.compile(r"expected (?!primary)|stray|missing term|redefinition|conflicting|#error")
INCOMPLETE = re.compile(r"incomplete|isn't known|undefined type")

# The vendors' names that the stand-in SDK may lack, and its classes that may lack a method. None is a bus's.
VENDORS_NAME = re.compile(
    r"""
    (?i: esp | ledc | rtc | adc\d? | dac | uart | wifi | system | sntp | i2s | pcnt | mcpwm | nvs | os | ets | timer[01]? | tim
       | heap | tcpip | httpc? | event | ip | arduino | serial | touch | rmt | wake | enc | wl | wdt | settimeofday | rf
       | spi_flash | chip_feature | gpio_(hold|deep|wakeup) | config_(freertos|esp|arduino|idf) | _binary )_
    | (ledc | touch | dac | timer | port | config | WiFi) [A-Z]
    | (x | v | ux | pv) (Task | Port | Queue | Timer | Semaphore)
    | analog(Set|Write) | hallRead | temperatureRead | [sg]etCpuFreq | btStop
    | (RGB_BUILTIN | neopixelWrite | [ADT]\d+ | Dir | FSInfo | X509List) $""",
    re.X,
)
LENIENT_CLASS = re.compile(
    r"\b(WiFi\w*|EspClass|HTTPClient|HardwareSerial|IPAddress|fs::\w+|EEPROMClass|Preferences|Ticker|"
    r"(wifi|esp_(?!lcd)|adc|ip_event)\w*_t)\b"
)
BUS_NAME = re.compile(r"^(Wire1?|SPI|esp_lcd_\w+|(i2c|spi)_\w+)$")

VALUE_KINDS = ("function", "object", "constant", "text", "literal")
TYPE_KINDS = ("type", "base", "template", "number template", "struct")

# What an inert value is tried as, in turn, where the compiler cannot choose.
CASTS = ["(int)(", "oledsim_as_text(", "(unsigned char *)(", "(const char *)("]


class Mending(NamedTuple):
    edits: list[cuts.Edit]
    is_cut: bool


def serves_the_display(name: str) -> bool:
    return bool(DISPLAY_NAME.search(name) or BUS_NAME.match(name))


def misspells_a_member(error: Error) -> bool:
    """It is within a letter of the compiler's suggestion. One that only adds to it, as BSSID to SSID, is another member."""
    match = re.search(r"no member named '(\w+)'; did you mean '(\w+)'", error.text)
    if not match or match[2] in match[1]:
        return False
    changed = [it for it in difflib.ndiff(match[1], match[2]) if not it.startswith(" ")]
    return len(changed) <= 2


class Unit:
    """A file that is compiled, with the user's headers that it includes."""

    def __init__(self, path: str, mirror: Mirror) -> None:
        self.path = path
        self.mirror = mirror
        self.files = mirror.closure(path)
        self.is_c = path.endswith(".c")
        self.names: dict[str, str] = {}  # what has been invented, and the kind of each
        self.lacks: list[str] = []
        self.flags: list[str] = []
        self.is_mended = False

    @functools.cached_property
    def code(self) -> str:
        return "\n".join(text.words_only(text.INCLUDE.sub("", self.mirror.texts[it])) for it in self.files)

    def declares(self, name: str) -> bool:
        """In `#define A B(1)`, the A is no type."""
        found = re.finditer(DECLARATION.replace("NAME", name), self.code)
        return any(not self.code[max(it.start() - 20, 0):it.start()].rstrip().endswith("define") for it in found)

    # ---- Names ----

    def may_invent(self, name: str, kind: str) -> bool:
        if name in inert.BOARD_PINS and name not in self.names:
            return not self.declares(name)
        if (serves_the_display(name) and kind not in ("text", "literal")) or name in self.names:
            return False
        if kind not in ("type", "base", "handler", "block", "struct") and self.declares(name):
            return False
        is_vendors = bool(VENDORS_NAME.match(name))
        if kind in VALUE_KINDS and not (name.isupper() and is_vendors) and self.is_slip(name):
            return False
        if kind in VALUE_KINDS and self.misspells_a_display_macro(name):
            return False
        # A library's names are types, calls and capitals. Only a header of settings has plain variables.
        lacks_settings = any(re.search("secret|cred|conf|priv", it, re.I) for it in self.lacks)
        is_variable = kind == "constant" and name.islower()
        return is_vendors or (bool(self.lacks) and (lacks_settings or not is_variable))

    def is_slip(self, name: str) -> bool:
        """It is a letter or so from a name that the user has declared."""
        near = difflib.get_close_matches(name, set(text.WORD.findall(self.code)) - {name}, 5, 0.85)
        if VENDORS_NAME.match(name):
            near = list(filter(VENDORS_NAME.match, near))
        letters = name.replace("_", "").lower()
        return any(
            self.declares(it) and it.replace("_", "").lower() != letters and not name[-1].isdigit() for it in near
        )

    def misspells_a_display_macro(self, name: str) -> bool:
        """It is given to the display, and is a letter or so from a macro of its library's, as WHTIE is from WHITE."""
        displays = "|".join(self.displays) or "$^"
        if not re.search(rf"\b(?:{displays})\s*(?:\.|->)\s*\w+\s*\((?:[^();]*,)?\s*{name}\s*[,)]", self.code):
            return False
        macros = {macro for it in self.mirror.libraries.used if it.draws for macro in it.macros}
        return bool(difflib.get_close_matches(name, macros, 1, 0.8))

    def sdk_header_with(self, name: str) -> Optional[str]:
        """A missing header, or one of the vendor's own, would have brought in others."""
        if self.declares(name) or not (
            self.lacks or VENDORS_NAME.match(name) or self.mirror.project.framework == "idf"
        ):
            return None
        declaration = re.compile(SDK_DECLARATION.replace("NAME", name), re.M)
        for folder in (it for it in self.mirror.given if it.startswith((SDK, AVR_CORE))):
            for path in sorted(files_under(folder, (".h",)), key=lambda it: os.path.basename(it) != name + ".h"):
                if "/oledsim/" not in path[len(folder):] and declaration.search(text.words_only(text.read(path))):
                    return os.path.relpath(path, folder)
        return name + ".h" if BUS_NAME.match(name) and self.mirror.is_foreign(name + ".h") else None

    def names_in(self, error: Error) -> list[tuple[str, bool]]:
        """Those that the error misses, and whether each is surely a type."""
        line = text.words_only(self.mirror.texts[error.file]).split("\n")[error.line - 1]
        if match := NOT_A_TYPE.search(error.text):
            return [(match[1] or match[2], True)]
        if match := UNDECLARED.match(error.text):
            return [(match["name"], "has not been" in error.text)]
        if match := IN_NAMESPACE.match(error.text):
            return [(f"{match['scope']}::{match['name']}", True)]
        if error.text.startswith("expected class-name"):
            return [(it, True) for it in re.findall(r"public\s+(\w+)(?!\s*:)", self.code) if not self.declares(it)]
        if error.text.startswith("expected constructor"):
            return [(it, False) for it in re.findall(r"^\s*([A-Z_]+)\s*\(", line)]
        return []

    def invent(self, errors: list[Error]) -> bool:
        """A header of the SDK's comes first, since it may declare names that would otherwise be invented."""
        missed = dict(it for error in errors for it in self.names_in(error))
        known = {name for name, kind in self.names.items() if kind == "header"}
        if headers := set(filter(None, map(self.sdk_header_with, missed))) - known:
            self.names = dict.fromkeys(sorted(known | headers), "header")
            return True
        kinds = {name: inert.kind_of(name, self.code, is_type) for name, is_type in missed.items()}
        for error in errors:
            kinds.update(dict.fromkeys(ATTRIBUTE.findall(error.text), "attribute"))
            if self.is_c and INCOMPLETE.search(error.text):
                line = self.mirror.texts[error.file].split("\n")[error.line - 1]
                tags = re.findall(r"struct (\w+)", error.text + " " + line)
                kinds.update({it: "struct" for it in tags if not re.search(rf"struct\s+{it}\s*\{{", self.code)})
        new = {name: kind for name, kind in kinds.items() if self.may_invent(name.rpartition("::")[2], kind)}
        self.names.update(new)
        return bool(new)

    # ---- Statements ----

    def inert_words(self) -> set[str]:
        """The invented names, and the variables that have an invented type or are set from one."""
        words = {"OledsimInert", *(it.rpartition("::")[2] for it in self.names)}
        types = "|".join(it for it, kind in self.names.items() if kind in TYPE_KINDS) or "$^"
        for listed in re.findall(
            rf"\b(?:{types})\b(?:<[^;>]*>|::\w+)?[\s*&>]+(\w+(?:\s*,\s*\w+(?=\s*[,;]))*)", self.code
        ):
            words.update(text.WORD.findall(listed))
        return words | {
            name for name, root in re.findall(r"auto[\s*&]+(\w+)\s*[=:]\s*(\w+)", self.code) if root in words
        }

    @functools.cached_property
    def displays(self) -> set[str]:
        """The variables that have a display library's type."""
        code = "\n".join(map(text.code_only, self.mirror.texts.values()))
        variables = re.findall(r"(\w+)(?:<[^;>]*>)?[ \t*&]+(?=(\w+)\s*[=;(])", code)
        return {name for kind, name in variables if DISPLAY_NAME.search(kind)}

    @functools.cached_property
    def drawing_words(self) -> set[str]:
        """The display's own names, its variables, and the functions that use any of those."""
        code = "\n".join(map(text.code_only, self.mirror.texts.values()))
        names = {it for it in text.WORD.findall(code) if BUS_NAME.match(it) or not it.isupper()}
        words = self.displays | set(filter(serves_the_display, names))
        bodies = [(it.name, set(text.WORD.findall(it.span.of(code)))) for it in sketch.functions(code)]
        while more := {name for name, used in bodies if name not in words and used & words}:
            words |= more
        return words

    def hand_overs(self) -> Iterator[Error]:
        """The places where something inert is given the display, and so would have drawn on it."""
        if not self.lacks or not self.displays:
            return
        takers = "|".join(map(re.escape, self.inert_words()))
        call = re.compile(rf"\b({takers})(?:\s*(?:\.|->)\s*\w+)?\s*\((?:[^();]*,)?\s*&?\s*(?:{'|'.join(self.displays)})\s*[,)]")
        for path in self.files:
            code = text.code_only(self.mirror.texts[path])
            for match in call.finditer(code):
                reason = f"it gives the display to {match[1]}, whose library is missing, so what that would draw is not shown"
                yield Error(path, code.count("\n", 0, match.start()) + 1, 1, reason)

    def reword(self, error: Error, code: str, statement: text.Span) -> list[cuts.Edit]:
        """Gives an inert value the type that its place needs, or stands in for a method that the SDK lacks."""
        source = self.mirror.texts[error.file]
        lacked = re.match(r"'([^']*)'.* has no member named '(\w+)'", error.text)
        if lacked and LENIENT_CLASS.search(lacked[1]):
            uses = re.compile(rf"\w+\s*(\.|->)\s*{lacked[2]}\b").finditer(code, *statement)
            self.names.update({f"{lacked[1].split()[-1]}.{lacked[2]}": "method"})
            return [cuts.Edit(text.Span(*it.span()), f"OledsimInert::{lacked[2]}") for it in uses]
        roots = self.inert_words() - {it for it, kind in self.names.items() if kind in ("constant", "text", "literal")}
        found = list(cuts.chains(code, statement, roots))
        tried = [(it, index) for it in found for index, cast in enumerate(CASTS) if code.endswith(cast, 0, it.start)]
        if tried:
            return [
                cuts.Edit(text.Span(it.start - len(CASTS[index]), it.start), CASTS[index + 1])
                for it, index in tried
                if index + 1 < len(CASTS)
            ]
        if "non-class type" in error.text:
            return [cuts.Edit(it, "OledsimInert()") for it in found]
        if re.search("ambiguous|no match|operands|invalid cast|conversion", error.text):
            cast = CASTS[1] if re.search("operands of types 'const char", error.text) else CASTS[0]
            return [cuts.Edit(it, f"{cast}{it.of(source)})") for it in found]
        return []

    def mend(self, error: Error) -> Optional[Mending]:
        """None if the error is the user's own, or if only cutting a drawing statement would mend it."""
        code = text.code_only(self.mirror.texts[error.file])
        offset = text.offset_of(self.mirror.texts[error.file], error.line, error.column)
        if error.text.startswith("#error") and self.lacks:
            line = text.offset_of(self.mirror.texts[error.file], error.line, 1)
            return Mending([cuts.Edit(text.Span(line, line), "// ")], is_cut=True)
        edit = cuts.cut(code, offset, self.is_c)
        statement = text.statement_at(code, offset)
        words = set(text.WORD.findall(code[statement.start:edit.span.end] + " " + error.text))
        is_users = USERS_OWN.match(error.text) or self.names_in(error) or misspells_a_member(error)
        if is_users or not (words & self.inert_words() or "Inert" in words or LENIENT_CLASS.search(error.text)):
            return None
        if not self.is_c and (edits := self.reword(error, code, text.Span(statement.start, edit.span.end))):
            return Mending(edits, is_cut=False)
        lost = edit.span.of(code)
        was_cut_already = lost.strip() in (edit.new, "")
        if was_cut_already or set(text.WORD.findall(lost)) & self.drawing_words:
            return None
        return Mending([edit], is_cut=True)
