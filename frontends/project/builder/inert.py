"""Writes the declarations that stand in for what a missing library would have declared."""
import re
from typing import Iterator

# What a name gives when it is called or read: the first row that fits counts. The time is the imagined world's.
VALUES = [
    (r"^set(Hostname|AutoReconnect|AutoConnect|Sleep|SleepMode|TxPower)$", "bool", "true"),
    (r"^(request|set|enable|disable|on)[A-Z_]", "::oledsim::Inert", "{}"),
    (r"formattedtime|timestring", "const char *", '"10:09:00"'),
    (r"^c_str$", "const char *", '""'),
    (r"^touchread$", "int", "70"),
    (r"string$|str$", "::String", "{}"),
    (r"fahrenheit|tempf", "float", "74.3f"),
    (r"temp(?!l)|celsius|heatindex", "float", "23.5f"),
    (r"humid", "float", "45.0f"),
    (r"pressure", "float", "101325.0f"),
    (r"altitude|lux|lightlevel|distance|weight|units", "float", "120.0f"),
    (r"co2|ppm", "int", "450"),
    (r"volt", "float", "3.3f"),
    (r"^[xyz]$|^(get)?(current|power|energy|lat|lng|kmph|angle[xyz])(_m[aw])?$", "float", "0.0f"),
    (r"epoch|unixtime", "unsigned long", "1749982140UL + ::millis() / 1000"),
    (r"^year$", "int", "2025"),
    (r"^getyear$", "int", "25"),
    (r"^(get)?month$", "int", "6"),
    (r"^(day|getdate|dayofmonth)$", "int", "15"),
    (r"^(get)?hours?$", "int", "(609 + ::millis() / 60000) / 60 % 24"),
    (r"^(get)?minutes?$", "int", "(9 + ::millis() / 60000) % 60"),
    (r"^(get)?seconds?$", "int", "::millis() / 1000 % 60"),
    (r"^(run|tick|update|loop|forceupdate)$", "bool", "::oledsim::Timers::run()"),
    (
        r"^(begin|init|setup|start|publish|subscribe|perform|getaddress|getdevicecount|getevent)|"
        r"(?<!dis)connect(ed|ion)?$|ready$|^is(valid|running|timeset)",
        "bool",
        "true",
    ),
    (r"", "::oledsim::Inert", "{}"),
]
TIMERS = {"setInterval": "true", "every": "true", "setTimeout": "false"}
TEXT_NAME = re.compile(
    r"ssid|pass|pwd|psk|key|token|secret|auth|user|host|server|url|broker|topic|name|city|mail|id$|^TZ_", re.I
)
NUMBER_NAME = re.compile(r"port|pin|len$|size|^ESP_|^WIFI_(AUTH|MODE)|^BLE_|^ARDUINO_", re.I)

# From the variants of the ESP32's core, for the Heltec and TTGO boards that carry a display.
BOARD_PINS = {
    "SDA_OLED": 4,
    "SCL_OLED": 15,
    "RST_OLED": 16,
    "OLED_SDA": 4,
    "OLED_SCL": 15,
    "OLED_RST": 16,
    "Vext": 21,
    "LED_BUILTIN": 2,
    "BUILTIN_LED": 2,
    "KEY_BUILTIN": 0,
}

NOT_MEMBERS = set(
    """Inert Unknown auto bool char const decltype delete double false float int long new operator short signed
                     sizeof template this true typename unsigned void""".split()
)

TYPE = """struct {name} : {base} {{ template <class... A> constexpr {name}(const A &...) {{}} {more} }};"""
OPERATORS = """
    template <class... A> constexpr Inert(const A &...) {}
    template <class... A> Inert operator()(const A &...) const { return {}; }
    template <class A> Inert &operator[](const A &) const { static Inert it; return it; }
    template <class A> Inert &operator=(const A &) { return *this; }
    template <class A> Inert &operator+=(const A &) { return *this; }
    template <class A> Inert &operator-=(const A &) { return *this; }
    template <class A> Inert &operator<<(const A &) { return *this; }
    Inert *operator->() { return this; }
#ifdef __AVR__
    operator ::String() const { return {}; }
#endif
"""


def value_of(name: str, has_string: bool) -> tuple[str, str]:
    rows = (row for row in VALUES if has_string or ("String" not in row[1] and "millis" not in row[2]))
    return next(
        (kind, value) for pattern, kind, value in rows if re.search(pattern, name, 0 if "A-Z" in pattern else re.I)
    )


def function(name: str, kind: str, value: str) -> str:
    if name in TIMERS:
        return (
            f"static int {name}(unsigned long period, void (*call)()) "
            f"{{ return ::oledsim::Timers::add({TIMERS[name]}, period, call); }} static int {name}(...) {{ return 0; }}"
        )
    return f"template <class... A> static {kind} {name}(const A &...) {{ return {value}; }}"


def member(name: str, uses: set[str], has_string: bool) -> tuple[str, str]:
    """Its declaration, and its definition if it is data. `uses` holds what follows it in the code."""
    kind, value = value_of(name, has_string)
    if "Inert" in kind and "awaited" in uses:
        kind, value = "bool", "true"
    uses = uses - {"awaited"}
    if "type" in uses:
        return f"typedef Inert {name};", ""
    if "<" in uses:
        return (
            f"template <class T = Inert, class... A> static T {name}(const A &...) {{ return T(); }} "
            f"template <int, int..., class... A> static Inert {name}(const A &...) {{ return {{}}; }}"
        ), ""
    if uses == {"("} or ("(" in uses and "Inert" not in kind):
        return function(name, kind, value), ""
    return f"static {kind} {name};", f"__attribute__((weak)) {kind} Inert::{name} = {value};"


def awaited(code: str) -> set[str]:
    """The methods that a program waits for, or gives up without. Each must succeed, or it would go no further."""
    call = r"\s*\w+(?:\.|->)([A-Za-z_]\w*)\s*\("
    tested = {
        it for it in re.findall(r"if\s*\(\s*!" + call, code) if not re.match("is|has|was|get|read|available|lost", it)
    }
    return (tested | set(re.findall(r"while\s*\(\s*!" + call, code))) - set(re.findall(r"while\s*\(" + call, code))


def members(code: str) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for scope, name, after in re.findall(
        r"(\.|->|::)\s*([A-Za-z_]\w*)(?=(\s*\(|\s*<[\w\s:,*]+>\s*\(|[ \t]+[A-Za-z_]|))", code
    ):
        is_type = scope == "::" and after[-1:].isalpha()
        found.setdefault(name, set()).add("type" if is_type else after.strip()[:1] if after.endswith("(") else "")
    for name in awaited(code):
        found[name].add("awaited")
    return {name: uses for name, uses in sorted(found.items()) if name not in NOT_MEMBERS}


def inert_class(code: str, has_string: bool) -> Iterator[str]:
    parts = {name: member(name, uses, has_string) for name, uses in members(code).items()}
    yield "#include <oledsim/inert.h>\nnamespace oledsim {\nstruct Inert : Unknown {" + OPERATORS
    yield from (f"#ifndef {name}\n    {declaration}\n#endif" for name, (declaration, _) in parts.items())
    yield "};"
    yield from (f"#ifndef {name}\n{definition}\n#endif" for name, (_, definition) in parts.items() if definition)
    yield "}\ntypedef oledsim::Inert OledsimInert;"
    yield f"template <class A> {'String' if has_string else 'const char *'} oledsim_as_text(const A &) {{ return \"\"; }}"


def kind_of(name: str, code: str, is_type: bool) -> str:
    """What the way in which a name is used says that it is."""

    def used(pattern: str) -> bool:
        return bool(re.search(pattern.replace("NAME", rf"(?<![\w.>]){name}\b"), code, re.M))

    if used(r"namespace\s+NAME"):
        return "namespace"
    if used(r"public\s+NAME(?!\s*::)"):
        return "base"
    if used(r"^NAME\s*\([^;{}]*\)\s*\{"):
        return "handler"
    if used(r"^[ \t]+NAME\s*\([^;{}()]*\)\s*\{") and name.isupper():
        return "block"
    if used(r"NAME\s*<[\w\s:,*]+>\s*[\w*&(]") and (is_type or not name.isupper()):
        return "number template" if used(r"NAME\s*<\s*[A-Z\d_]+\s*[,>*]") else "template"
    is_type |= used(r"(?<!define )NAME([ \t]+(?!and|or)[A-Za-z_]|\s*::)|new\s+NAME")
    if is_type or (
        not name.isupper() and used(r"(^|[(,;{]|const)\s*NAME\s*[*&]+\s*(\w+\s*[=;,)]|\))") and not name.islower()
    ):
        return "type"
    if name.endswith("_t") or (not name.isupper() and used(r"<\s*NAME\s*\*?>")):
        return "type"
    if used(r"NAME\s*\("):
        return "function"
    if used(r"NAME\s*(\.|->)"):
        return "object"
    if used(r"(case|[=!]=)\s*NAME"):
        return "constant"
    is_literal = used(r'(\]\s*=|"|\bF\(|\.\w+\s*=)\s*NAME|NAME\s*"')
    if (TEXT_NAME.search(name) and not NUMBER_NAME.search(name)) or used(r'"\s*NAME|NAME\s*"'):
        return "literal" if is_literal else "text"
    return "constant"


def constant_value(name: str, index: int) -> int:
    """Each differs, so that it can label a case, and as a byte none is a pin. A name for success is 0."""
    return BOARD_PINS.get(name, 0 if re.search(r"_(OK|SUCCESS|NONE)$", name) else 200 + 256 * index)


def cxx_declaration(name: str, kind: str, index: int, has_string: bool) -> str:
    is_vendors = bool(re.match(r"[a-z]+_", name))
    general = TYPE.format(name=name, base="::oledsim::Inert", more="using Inert::operator=;")
    return {
        "namespace": f"namespace {name} {{}}",
        # With no members, so that none hides one of the user's own names from a method.
        "base": TYPE.format(name=name, base="::oledsim::Unknown", more="") + "\n#define override",
        "type": general,
        "template": "template <class...> " + general,
        "number template": "template <int...> " + general,
        "function": function(name, *value_of("" if is_vendors else name, has_string)),
        "object": f"static ::oledsim::Inert {name};",
        "handler": f"#define {name}(...) static void OLEDSIM_NEVER_CALLED(__COUNTER__)()",
    }.get(kind) or c_declaration(name, kind, index, "")


def c_declaration(name: str, kind: str, index: int, code: str) -> str:
    """A function needs none in C: it gets a body when the linker misses it."""
    if kind in ("text", "literal"):
        return f'#define {name} "oledsim"' if kind == "literal" else f'static char {name}[] = "oledsim";'
    if kind == "attribute":
        return f"#define {name}"
    if kind == "block":
        return f"#define {name}(...) if (1)"
    if kind == "constant":
        return f"enum {{ {name} = {constant_value(name, index)} }};"
    fields = "".join(f"\n#ifndef {it}\nlong {it};\n#endif\n" for it in members(code)) or "long unused;"
    if kind == "struct":
        return f"struct {name} {{ {fields} }};"
    if kind == "object":
        return f"static struct {{ {fields} }} {name};"
    variables = "|".join(re.findall(rf"\b{name}\b[\s*]+(\w+)", code)) or "$^"
    has_fields = re.search(rf"\b({variables})(\[\w*\])?\s*(\.|->|=\s*\{{)", code)
    return f"typedef struct {{ {fields} }} {name};" if has_fields else f"typedef long {name};"


def header(names: dict[str, str], code: str, is_c: bool, has_string: bool) -> str:
    """`names` gives the kind of each. One with a scope goes into that namespace."""
    lines = [f"#include <{name}>" for name, kind in names.items() if kind == "header"]
    lines += [] if is_c else inert_class(code, has_string)
    names = {name: kind for name, kind in names.items() if kind not in ("header", "method")}
    for index, (full_name, kind) in enumerate(sorted(names.items())):
        scope, _, name = full_name.rpartition("::")
        line = c_declaration(name, kind, index, code) if is_c else cxx_declaration(name, kind, index, has_string)
        lines.append(f"namespace {scope} {{\n{line}\n}}" if scope else line)
    return "\n".join(lines) + "\n"
