"""What is done about each of the compiler's errors: a name is declared, or a statement is reworded, or it is cut.

A cut statement becomes a call of oledsim_unread(), so the error is reported only if the run comes to it."""
import re

from .. import text
from .statements import Line
from .unknowns import UNKNOWN, Unknowns

UNDECLARED = re.compile(r"'(\w+)' (?:was not declared(?! in ')|undeclared)|no arguments to '(\w+)' that depend")
NOT_A_TYPE = re.compile(
    r"(?:unknown type name |expected type-specifier before )'(\w+)'|^'(\w+)' (?:does not name a type|has not)"
)
CONFLICT = re.compile(r"conflicting|redeclar|redefinition|ambiguat|static declaration of")
INCOMPLETE = re.compile(r"incomplete|isn't known|undefined type")
LEAD = re.compile(r"\s*(?:(?:else|do)\b\s*|\{\s*|(?:case\b(?:[^:]|::)*|\w+\s*):(?!:)\s*)*")
CONDITION = re.compile(r"(if|while|for|switch)\b.*", re.S)
DECLARATION = re.compile(r"(?!return|delete|goto)[\w}][\w\s:<>]*?[\s*]+(\w+)\s*(\[[^]]*\]\s*)*(?==)")
CALL = re.compile(r"\b(?!sizeof)[A-Za-z_]\w*\s*\(")


def declare(unknowns: Unknowns, line: Line, error: str) -> bool:
    if match := NOT_A_TYPE.search(error):
        return unknowns.invent(match[1] or match[2], True)
    if match := UNDECLARED.search(error):
        return unknowns.invent(match[1] or match[2])
    if error.startswith("expected class-name"):
        bases = re.findall(r"(?:public|protected|private)\s+(\w+)", line.statement)
        absent = [it for it in bases if not re.search(rf"\b(class|struct)\s+{it}\s*[{{:]", unknowns.code)]
        return any([unknowns.invent(it, True) for it in absent])
    if INCOMPLETE.search(error):
        return any([unknowns.invent_struct(it) for it in re.findall(r"struct (\w+)", error + " " + line.statement)])
    if CONFLICT.search(error) or "as different kind" in error:
        quoted = " ".join(re.findall(r"'([^']*)'", error)[:1])
        return any([unknowns.withdraw(it) for it in text.WORD.findall(quoted)[-1:] if it in unknowns.declarations])
    return False


def set_at_start(statement: str, unknowns: Unknowns) -> str:
    """C wants constants in a global's initialiser. So it gets placeholders, and its true values when the run starts."""
    match = DECLARATION.match(statement.strip())
    if not match or not unknowns.variables():
        return statement
    name, values = match[1], statement.strip()[match.end():]
    placeholders = re.sub(rf"(?<![\w.&])({'|'.join(unknowns.variables())})\b(\s*(->|\.)\s*\w+)*", "1", values)
    if placeholders == values:
        return statement
    setter = f"__typeof__({name}) it {' '.join(values.split())} __builtin_memcpy((void *)&{name}, &it, sizeof it);"
    head = re.sub(r"\bconst\b", "", match[0])
    return f"{head}{placeholders} __attribute__((constructor)) static void oledsim_set_{name}(void) {{ {setter} }}"


def reworded(unknowns: Unknowns, line: Line, error: str) -> str:
    statement = line.statement
    if "initializer element is not constant" in error and not line.function:
        return set_at_start(statement, unknowns)
    if "initializer element is not constant" in error:
        return re.sub(r"\bstatic\b", "", statement)
    if "case label" in error or (re.match(r"\s*case\b", statement) and "constant expression" in error):
        return re.sub(r"\bcase\b(?:[^:]|::)*:", lambda it: f"case {0x7E000000 + 256 * line.number + it.start()}:", statement)
    if "invalid initializer" in error or ("when assigning" in error and UNKNOWN in error):
        # A struct is wanted from an absent function. The call is made, and the struct stays unknown.
        return re.sub(r"=(?!=)([^{}]*);", r"; (void)(\1);", statement, count=1) if line.function else statement
    if "marked 'override'" in error:
        return re.sub(r"\boverride\b", "", statement)
    if "constant expression" in error or "'constexpr' needed" in error:
        return re.sub(r"\bconstexpr\b", "inline const" if not line.function else "const", statement)
    if member := re.search(r"has no (?:non-static data )?member named '(\w+)'", error):
        statement = re.sub(rf"(?<=[{{,])\s*?(\.\w+)*\.{member[1]}\s*=[^,{{}}]*,?", "", statement)
        statement = re.sub(rf"\bthis\s*->\s*(?={member[1]}\b)", "", statement)
        if not unknowns.is_c and re.search(rf"(\.|->)\s*{member[1]}\s*\(", statement):
            unknowns.declarations[UNKNOWN] = f"struct {UNKNOWN};"
            statement = re.sub(rf"(\w+\s*(\.|->)\s*)+(?={member[1]}\s*\()", UNKNOWN + "::", statement)
    return statement


def cut_in_function(line: Line, error: str) -> None:
    statement = line.statement
    lead = LEAD.match(statement)
    start, rest = (lead[0], statement[lead.end():]) if lead else ("", statement)
    declaration = DECLARATION.match(rest)
    has_call = CALL.search(rest)
    if condition := CONDITION.match(rest):
        test = "(;oledsim_unread();)" if condition[1] == "for" else "(oledsim_unread())"
        new = condition[1] + test
    elif declaration and not has_call and "[]" not in declaration[0]:
        # It is left with no value, which the run knows to be unknown.
        new = re.sub(r"\b(const|static|constexpr)\b", "", declaration[0]) + ";"
    elif "no member named" in error and not has_call and re.match(r"[\w.>\s-]+=(?!=)", rest):
        new = "oledsim_assembly();"
    else:
        new = "oledsim_unread();"
    line.rewrite(start + new)


def cut(line: Line, error: str) -> bool:
    """False if there is nothing more to cut."""
    line = line.first
    function = line.function
    is_whole = (
        line.opens and line.opens.kind != "plain" or line.code.lstrip().startswith("}") or "oledsim_unread" in line.code
    )
    block = (function or line.opens or line.scope) if is_whole else None
    before = [it.code for it in (block.lines if block else [line])]
    (block.head if block else line).failure = line.failure or error
    if block:
        for it in block.lines:
            it.code = ""
    elif function:
        cut_in_function(line, error)
    else:
        line.rewrite("".join(re.findall(r"\b(?:public|private|protected)\s*:", line.code)))
    return before != [it.code for it in (block.lines if block else [line])]


def mend(unknowns: Unknowns, errors: list[tuple[Line, str]]) -> bool:
    """Names come first, since the lack of one causes other errors. False if nothing could be done."""
    if any([declare(unknowns, line, error) for line, error in errors]):
        return True
    changed = False
    of_statements: dict[Line, list[str]] = {}
    for line, error in errors:
        of_statements.setdefault(line.first, []).append(error)
    # An error among the declarations causes others in the functions, which must not be cut for it.
    outer = [it for it in of_statements if not it.function or it.opens is it.function]
    for line in outer or of_statements:
        before = line.statement
        for error in dict.fromkeys(of_statements[line]):
            line.rewrite(reworded(unknowns, line, error))
        changed |= line.statement != before or cut(line, of_statements[line][0])
    return changed
