"""Declares the names that an absent header would have declared. None gets a value: the run knows them as unknown."""
import re
from typing import Optional

from .. import text

UNKNOWN = "oledsim_unknown"
KEYWORDS = "return|else|case|new|delete|goto|sizeof|do|and|or|not|operator|template|int|long|char|void|const"

# Values that nearly every vendor agrees on. SUCCESS and ERROR are not among them.
CONSTANTS = {
    **dict.fromkeys("LOW false FALSE DISABLE RESET Bit_RESET TW_WRITE I2C_Direction_Transmitter I2C_DIRECTION_TX".split(), 0),
    **dict.fromkeys("HIGH true TRUE ENABLE SET Bit_SET TW_READ portTICK_PERIOD_MS portTICK_RATE_MS".split(), 1),
}
INTEGERS = [
    (r"bool", "_Bool"),
    (r"bit|__bit|boolean|BOOL|byte|BYTE|uchar|UCHAR|v?u8|u_?int_?8(_t)?|U(INT)?8|INT8U|\w+_uint8_t|__u8", "unsigned char"),
    (r"[si]8|s?int_?8|INT8S?|\w+_int8_t", "signed char"),
    (r"word|WORD|ushort|v?u16|u_?int_?16(_t)?|U(INT)?16|INT16U|\w+_uint16_t|__u16", "unsigned short"),
    (r"[si]16|s?int_?16|INT16S?|\w+_int16_t", "short"),
    (r"uint|ulong|DWORD|v?u32|u_?int_?32(_t)?|U(INT)?32|INT32U|\w+_uint32_t|__u32", "unsigned"),
]


class Unknowns:
    def __init__(self, code: str, is_c: bool) -> None:
        self.code = code
        self.is_c = is_c
        self.declarations: dict[str, str] = {}
        self.withdrawn: set[str] = set()

    def used(self, pattern: str, name: str) -> bool:
        """NAME stands for it in the pattern. Only the places near it are searched, since a file may be large."""
        whole = re.compile(pattern.replace("NAME", rf"(?<![\w.])(?<!->){name}\b"), re.M)
        places = re.finditer(rf"{name}\b", self.code)
        return any(whole.search(self.code, max(it.start() - 40, 0), it.end() + 80) for it in places)

    def is_type(self, name: str) -> bool:
        declares = r"NAME(\s*::|[ \t]+(?!and\b|or\b)[A-Za-z_])|(^|const|static|extern)\s*NAME\s*[*&]+\s*\w+\s*[=;,)[]"
        casts = r"\(\s*(const\s+)?NAME\s*\*+\s*\)|(?<![\w\s)\]])\s*\(NAME\)\s*[\w(~!]|\b(new|public)\s+NAME"
        return name.endswith(("_t", "TypeDef")) or self.used(f"{declares}|{casts}", name)

    def has_fields(self, name: str) -> bool:
        """Something of that type is used as a struct."""
        aliases = "|".join([name, *re.findall(rf"typedef\s+{name}\b[\s*]+(\w+)", self.code)])
        lists = re.findall(rf"\b(?:{aliases})\b((?:[\s*&,]+\w+(?=\s*[=;,)\[({{]))+)", self.code)
        variables = "|".join(text.WORD.findall(" ".join(lists))) or "$^"
        uses = rf"\b({variables})\b(\[[^]]*\])?\s*\)*\s*(\.|->|=\s*\{{)|\(({aliases})[\s*]*\)([^;]*\)\s*->|\s*\{{)"
        uses += "" if self.is_c else rf"|\b({aliases})\s+\w+\s*(\{{|\([^;]*\b\d[^;]*\);)"
        return bool(re.search(uses, self.code))

    def class_of(self, name: str) -> str:
        """It has only the members that are named after it, so that it hides none of the user's names from a method."""
        members = dict(re.findall(rf"\b{name}\s*::\s*(\w+)\s*(\(?)", self.code))
        members.pop(name, "")
        rows = "".join(f"static long {it}{'(...)' * bool(call)}; " for it, call in members.items())
        base = "" if self.used(r"(public|protected|private)\s+NAME", name) else f": {UNKNOWN}"
        return f"struct {name} {base} {{ template <class... A> {name}(const A &...) {{}} {rows}}};"

    def type_of(self, name: str) -> str:
        if integer := next((kind for pattern, kind in INTEGERS if re.fullmatch(pattern, name)), None):
            return f"typedef {integer} {name};"
        if not self.is_c and self.used(r"NAME\s*::|(public|protected|private)\s+NAME", name):
            return self.class_of(name)
        return f"typedef {'struct ' + UNKNOWN if self.has_fields(name) else 'long'} {name};"

    def value_of(self, name: str) -> str:
        if name in CONSTANTS or re.fullmatch(r"B[01]{1,8}", name):
            return f"enum {{ {name} = {CONSTANTS.get(name, '0b' + name[1:])} }};"
        forms = [
            (r"NAME\s*\(", f"long {name}({'' if self.is_c else '...'})"),
            (r"NAME\s*\)*\s*->", f"struct {UNKNOWN} *{name}"),
            (r"NAME\s*\)*\s*\.", f"struct {UNKNOWN} {name}"),
            (r"NAME\s*\[[^]]*\]\s*\.", f"struct {UNKNOWN} {name}[]"),
            (r"NAME\s*\[[^]]*\]\s*\[", f"unsigned char *{name}[]"),
            (r"NAME\s*\[|(^|[(=,])\s*\*\s*\(*\s*NAME", f"unsigned char *{name}"),
            (r"[(,=]\s*&\s*NAME", f"{'long' if self.is_c else 'struct ' + UNKNOWN} {name}"),
        ]
        form = next((form for pattern, form in forms if self.used(pattern, name)), f"long {name}")
        return f"extern {form};" if self.is_c else f'extern "C" {form};'

    def invent(self, name: str, is_type: Optional[bool] = None) -> bool:
        if name in self.declarations or name in self.withdrawn:
            return False
        is_integer = any(re.fullmatch(pattern, name) for pattern, _ in INTEGERS)
        is_type = is_type or is_integer or (name not in CONSTANTS and self.is_type(name))
        self.declarations[name] = self.type_of(name) if is_type else self.value_of(name)
        return True

    def invent_struct(self, tag: str) -> bool:
        if "struct " + tag in self.declarations or re.search(rf"\b(struct|class)\s+{tag}\s*[{{:]", self.code):
            return False
        self.declarations["struct " + tag] = f"struct {tag} {{ {self.members(UNKNOWN + '_inner')} }};"
        return True

    def withdraw(self, name: str) -> bool:
        """The user does declare it, but an earlier error had hidden that."""
        self.withdrawn.add(name)
        return self.declarations.pop(name, None) is not None

    def members(self, inner: str) -> str:
        """One for each name that follows a dot or an arrow, of the type that what follows it needs."""
        nested = f"struct {inner}" if inner else "long"
        forms = {
            "->": f"struct {UNKNOWN} *NAME",
            ".": f"{nested} NAME",
            "={": f"{nested} NAME",
            "[].": f"{nested} NAME[2]",
            "[]": "long NAME[8]",
            "(": "long (*NAME)()" if self.is_c else "static long NAME(...)",
            "": "long NAME",
        }
        uses: dict[str, set[str]] = {"oledsim_value": {""}}
        for name, after in re.findall(r"(?:\.|->)\s*([A-Za-z_]\w*)(?=\s*(->|\.|=\s*\{|\[[^]]*\]\.?|\(|))", self.code):
            uses.setdefault(name, set()).add(re.sub(r"\s|(?<=\[)[^]]*", "", after))
        chosen = {name: next(form for use, form in forms.items() if use in found) for name, found in uses.items()}
        return "".join(form.replace("NAME", name) + "; " for name, form in chosen.items() if not re.fullmatch(KEYWORDS, name))

    def header(self) -> str:
        converts = (
            ""
            if self.is_c
            else (
                f"template <class... A> {UNKNOWN}(const A &...) {{}} operator long() const {{ return oledsim_value; }}"
                "template <class T> operator T *() const { return (T *)oledsim_value; }"
            )
        )
        rows = list(self.declarations.values())
        if any(UNKNOWN in it for it in rows):
            rows[:0] = [
                f"struct {UNKNOWN}; struct {UNKNOWN}_leaf {{ {self.members('')} }};",
                f"struct {UNKNOWN}_inner {{ {self.members(UNKNOWN + '_leaf')} }};",
                f"struct {UNKNOWN} {{ {self.members(UNKNOWN + '_inner')} {converts} }};",
            ]
        return "\n".join(rows)

    def variables(self) -> list[str]:
        return [name for name, it in self.declarations.items() if it.startswith("extern") and "(" not in it]
