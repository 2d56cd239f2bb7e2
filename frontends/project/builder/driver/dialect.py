"""Turns the text of a file for Keil, SDCC, XC8 or another chip's GCC into one for ours. No line moves."""
import codecs
import re

from .. import text

ENCODINGS = ["utf-8-sig", "gb18030", "cp1252", "latin-1"]
MEMORY = "code|data|idata|xdata|pdata|bdata|rom|flash|eeprom|far|near|reentrant"
BASE_TYPE = "void|char|short|int|long|bool|u?int(?:8|16|32)_t|u8|u16|u32|uchar|esp_err_t"

# What is only blanked. A row with a group blanks that group.
FOREIGN = [
    rf"(?<!struct )(?<!enum )(?<!union )(?<!class )(?<!define )(?<!ifndef )\b(?:{MEMORY})\b(?=[ \t]+(?!PROGMEM)[A-Za-z_])",
    rf"\b(?:{BASE_TYPE}|volatile|const)[ \t]+({MEMORY})[ \t]*\*",
    r"\b(?:interrupt|using|_at_|__interrupt|__using|__at)[ \t]+\d\w*",
    r"\b(?:_at_|__interrupt|__using|__at|__align)[ \t]*\([^()\n]*\)",
    r"\)[ \t]*(reentrant)\b",
    rf"(?<!define )(?<!ifndef )\b__(?:{MEMORY}|interrupt|no_init|root)\b",
    r"@[^;=,\n]*",
    r"(?s)#[ \t]*(?:pragma[ \t]+)?asm\b.*?#[ \t]*(?:pragma[ \t]+)?endasm",
    r"(?s)\b__?asm\b(?![ \t]*(?:\(|volatile|__volatile)).*?_endasm\b",
    r"(?m)^[ \t]*#[ \t]*(?:pragma(?![ \t]+(?:once|pack))|use|fuses|line)\b(?:\\\n|[^\n])*",
]
REGISTER = re.compile(r"(?m)(?<!define )\b_*(?:sbit|sfr|sfr16)\b(?=[ \t]+\w)([^=;\n]*)(?:=[^;\n]*)?")
ASSEMBLY = re.compile(r"\b(?:asm|__asm|__asm__|__ASM)\b\s*(?:volatile|__volatile__|__volatile)?\s*(?=[({])")
ATTRIBUTE = re.compile(r"__attribute__\s*\(\(.*\)\)")
CHANGES_THE_CODE = re.compile(r"\b_*(?:section|naked|always_inline|interrupt|optimize|at|target)_*\b(?:\s*\([^()]*\))?")

# A word in capitals beside a type, as in `void IRAM_ATTR f(`, is a macro for some attribute.
ATTRIBUTE_WORD = re.compile(
    rf"\b(?:{BASE_TYPE})[ \t]+(_*[A-Z][A-Z_]{{2,}})[ \t]+(?!PROGMEM)[A-Za-z_*]|"
    rf"\b(_*[A-Z][A-Z_]{{2,}})[ \t]+(?:{BASE_TYPE}|static)\b|\][ \t]*(_*[A-Z][A-Z_]{{2,}})[ \t]*="
)
# A dash from a word processor stays, and is an error, since a number would lose its sign without it.
STRAY_SIGN = r"[^\x00-\x7f\w\u2010-\u2015\u2212]"


def decode(data: bytes) -> str:
    """GBK matters even in comments, since the second byte of a character may be a backslash."""
    encodings = ENCODINGS
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16", *encodings]
    elif 0 in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be", *encodings]
    for encoding in encodings:
        try:
            return re.sub(r"[\0\x1a]", " ", re.sub(r"\r\n?", "\n", data.decode(encoding)))
        except UnicodeDecodeError:
            pass
    return ""


def blank_comment(match: re.Match[str]) -> str:
    """One that spans lines inside a #define must not end it."""
    if match[0][0] != "/":
        return match[0]
    line = match.string[match.string.rfind("\n", 0, match.start()) + 1:match.start()]
    in_directive = line.lstrip().startswith("#") or match.string.endswith("\\\n" + line, 0, match.start())
    return " " + ("\\\n" if in_directive and match[0][1] == "*" else "\n") * match[0].count("\n")


def replace(source: str, start: int, end: int, new: str) -> str:
    old = source[start:end]
    return source[:start] + new + "".join(re.findall(r"\\?\n", old)) + source[end:]


def simplify(original: str) -> str:
    source = text.COMMENT_OR_LITERAL.sub(blank_comment, original)
    for pattern in [*FOREIGN, STRAY_SIGN]:
        for match in reversed(list(re.finditer(pattern, text.words_only(source)))):
            source = replace(source, *match.span(match.lastindex or 0), " ")
    code = text.words_only(source)
    for match in reversed(list(ASSEMBLY.finditer(code))):
        end = text.after_bracket(code, match.end())
        is_label = re.search(r"(?<!else)(?<!do)[\w\]][ \t]+$", code[max(match.start() - 20, 0):match.start()])
        is_in_macro = code[code.rfind("\n", 0, match.start()) + 1:match.start()].lstrip().startswith("#")
        call = "oledsim_assembly()" + ";" * (code[match.end()] == "{")
        source = replace(source, match.start(), end, "" if is_label and not is_in_macro else call)
    source = REGISTER.sub(r"extern volatile int\1", source)
    return ATTRIBUTE.sub(lambda it: CHANGES_THE_CODE.sub("unused", it[0]), source)


def attribute_words(source: str) -> set[str]:
    return {"".join(it) for it in ATTRIBUTE_WORD.findall(text.code_only(source))}
