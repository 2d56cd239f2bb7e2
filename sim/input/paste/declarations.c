/* Types, variables, arrays and enums. */
#include "sim/input/paste/run.h"

/* Words that change nothing here, with those of Keil, SDCC and the like. */
#define QUALIFIERS                                                                                          \
    "volatile register inline __inline __IO PROGMEM __flash __code __xdata __idata __data __far DRAM_ATTR " \
    "IRAM_ATTR "                                                                                            \
    "ICACHE_RODATA_ATTR"
#define MEMORY_SPACES "code xdata idata pdata rom flash far"
#define INTEGER_WORDS "signed unsigned char short int long"
#define TYPE_WORDS \
    INTEGER_WORDS " const constexpr static extern typedef void float double struct union enum class auto"

static const struct {
    const char *names;
    type_t type;
} named_types[] = {
    {"uint8_t u8 U8 uint8 UINT8 uchar byte BYTE u8_t INT8U prog_uchar", {TYPE_INTEGER, .bytes = 1}},
    {"int8_t s8 int8", {TYPE_INTEGER, .bytes = 1, .is_signed = true}},
    {"uint16_t u16 U16 uint16 word", {TYPE_INTEGER, .bytes = 2}},
    {"int16_t s16 int16", {TYPE_INTEGER, .bytes = 2, .is_signed = true}},
    {"uint32_t u32 U32 uint32 size_t uint", {TYPE_INTEGER, .bytes = 4}},
    {"int32_t s32 int32", {TYPE_INTEGER, .bytes = 4, .is_signed = true}},
    {"bool _Bool boolean", {TYPE_BOOL, .bytes = 1}},
    {"void", {TYPE_OPAQUE, .bytes = 1}},
    {"float double uint64_t int64_t bit", {TYPE_OPAQUE}},
};

/* NULL if it names none. */
static const type_t *type_named(run_t *run, const token_t *token)
{
    const variable_t *own = token->kind == TOKEN_NAME ? memory_find(run, token->text) : NULL;
    if (own) {
        return own->is_type ? &own->type : NULL;
    }
    for (size_t i = 0; i < COUNT_OF(named_types); i++) {
        if (token_in(token, named_types[i].names)) {
            return &named_types[i].type;
        }
    }
    return NULL;
}

bool begins_type(run_t *run, const token_t *token)
{
    return token->kind == TOKEN_NAME &&
           (token_in(token, TYPE_WORDS " " QUALIFIERS) || type_named(run, token));
}

/* A type from some header is known by the name that follows it. */
bool begins_declaration(run_t *run)
{
    const token_t *next = run->at + 1;
    if (run->at->kind != TOKEN_NAME || token_is(next, "(")) {
        return token_is(run->at, "__attribute__");
    }
    while (token_is(next, "*")) {
        next++;
    }
    return begins_type(run, run->at) || (next->kind == TOKEN_NAME && !memory_find(run, run->at->text));
}

size_t size_of_type(type_t type)
{
    return type.stars > 0 || type.kind == TYPE_OPAQUE ? 0 : type.bytes;
}

/* ---- Types. NESTING_MAX bounds the recursion. ---- */
/* NOLINTBEGIN(misc-no-recursion) */

static bool take_qualifier(run_t *run, type_t *type)
{
    const token_t *word = run->at;
    if (token_is(word, "__attribute__") && token_is(word + 1, "(")) {
        if (token_is(word + 3, "cleanup")) {
            run_gap(run, word, "cannot follow `cleanup`");
        }
        run->at = token_after(token_partner(word + 1));
        return true;
    }
    const bool is_space =
        token_in(word, MEMORY_SPACES) && (word[1].kind == TOKEN_NAME || token_is(word + 1, "*"));
    if (!is_space && !token_in(word, "const constexpr static " QUALIFIERS)) {
        return false;
    }
    type->is_const |= type->stars == 0 && token_in(word, "const constexpr code");
    type->is_static |= token_is(word, "static");
    run->at++;
    return true;
}

/* A value that is followed by anything but one of those signs has been read only in part. */
static value_t take_whole_value(run_t *run, const char *signs)
{
    const value_t value = take_assignment(run);
    const bool is_whole = run_goes_on(run) && (token_in(run->at, signs) || run->at->kind == TOKEN_END);
    return is_whole ? value : unknown(run->at);
}

/* Two enums may share a name in C++, and then it is not settled. */
static void take_enumerators(run_t *run)
{
    static const type_t constant = {TYPE_INTEGER, .bytes = 4, .is_signed = true, .is_const = true};
    value_t value = known(0, run->at);
    while (run->at->kind == TOKEN_NAME && run_goes_on(run)) {
        const token_t *name = run->at++;
        const bool is_shared = memory_find(run, name->text);
        if (run_takes(run, "=")) {
            value = take_whole_value(run, ", }");
        }
        const variable_t *it = memory_declare(run, name, constant, 1);
        if (it && !is_shared) {
            memory_store(run, memory_address(run, it, name), value);
        }
        value = value_combine(value, span_of("+"), known(1, name), name);
        run_takes(run, ",");
    }
    run_wants(run, "}");
}

/* Of the members of a class, only the constants can be known. */
static void take_members(run_t *run)
{
    const token_t *end = token_partner(run->at);
    for (const token_t *it = run->at + 1; it < end && !run->limit;) {
        const token_t *stop = token_find(it, "; { : (");
        const bool is_constant = token_is(it, "static") && token_in(it + 1, "const constexpr");
        if (token_is(it, "enum") || (is_constant && token_find(it, "= ; { (")->text.at[0] == '=')) {
            run->at = it;
            run_declaration(run);
            run->is_lost = false;
        }
        it = token_after(token_in(stop, "{ (") ? token_partner(stop) : stop);
    }
    run->at = token_after(end);
}

/* After `struct`, `enum` or the like. */
static type_kind_t take_tagged_type(run_t *run, bool is_enum)
{
    run->at += is_enum && token_in(run->at, "class struct");
    run->at += run->at->kind == TOKEN_NAME;
    if (token_is(run->at, ":")) {
        run->at = token_find(run->at, "{ ;");
    }
    if (is_enum && run_takes(run, "{")) {
        take_enumerators(run);
    } else if (token_is(run->at, "{")) {
        take_members(run);
    }
    return is_enum ? TYPE_FOREIGN : TYPE_OPAQUE;
}

/* A plain char has no sign, as on an ARM. */
static type_t take_integer_words(run_t *run, type_t type)
{
    unsigned longs = 0;
    bool says_sign = false;
    type.bytes = 4;
    type.is_signed = true;
    while (token_in(run->at, INTEGER_WORDS)) {
        const token_t *word = run->at++;
        longs += token_is(word, "long");
        if (token_in(word, "signed unsigned")) {
            says_sign = true;
            type.is_signed = token_is(word, "signed");
        } else if (token_in(word, "char short")) {
            type.bytes = token_is(word, "char") ? 1 : 2;
        }
        while (take_qualifier(run, &type)) {
        }
    }
    type.is_signed &= says_sign || type.bytes > 1;
    type.kind = longs > 1 || run_takes(run, "double") ? TYPE_OPAQUE : TYPE_INTEGER;
    return type;
}

static type_t take_base_type(run_t *run)
{
    type_t type = {TYPE_FOREIGN};
    while (take_qualifier(run, &type)) {
    }
    while (run->at->kind == TOKEN_NAME && token_is(run->at + 1, "::")) {
        run->at += 2;
    }
    const token_t *word = run->at;
    const type_t *named = type_named(run, word);
    if (token_in(word, INTEGER_WORDS)) {
        return take_integer_words(run, type);
    }
    run->at += word->kind == TOKEN_NAME;
    if (token_in(word, "struct union class enum")) {
        type.kind = take_tagged_type(run, token_is(word, "enum"));
    } else if (named) {
        type = (type_t){named->kind,      named->bytes,  named->stars,
                        named->is_signed, type.is_const, type.is_static};
    } else if (token_is(run->at, "<")) {
        run->at = token_after(token_find(run->at, "> ;"));
        type.kind = TYPE_OPAQUE;
    }
    return type;
}

static type_t take_stars(run_t *run, type_t type)
{
    for (;;) {
        if (run_takes(run, "*")) {
            type.stars = (uint8_t)MIN(type.stars + 1, 8);
            type.is_const = false; /* the pointer itself may change */
        } else if (run_takes(run, "&")) {
            type.is_reference = true;
        } else if (!take_qualifier(run, &type)) {
            return type;
        }
    }
}

type_t take_type(run_t *run)
{
    return take_stars(run, take_base_type(run));
}

/* ---- Variables ---- */

/* How many values there are between braces; SIZE_MAX if they are more than a plain list. */
static size_t count_values(const token_t *opening)
{
    size_t count = 0;
    if (!token_is(opening, "{")) {
        return SIZE_MAX;
    }
    for (const token_t *it = opening; token_in(it, "{ ,") && !token_is(it + 1, "}"); count++) {
        if (token_in(it + 1, "{ [ .")) {
            return SIZE_MAX;
        }
        it = token_find(it + 1, ",");
    }
    return count;
}

void pass_over_values(run_t *run, const token_t *end)
{
    for (; run->at < end; run->at++) {
        const variable_t *it = run->at->kind == TOKEN_NAME ? memory_find(run, run->at->text) : NULL;
        if (it && (it->is_array || token_is(run->at - 1, "&"))) {
            memory_lose(run, memory_address(run, it, run->at));
        }
    }
}

static void take_values(run_t *run, const variable_t *variable)
{
    value_t element = memory_address(run, variable, variable->name);
    const token_t *opening = run->at++;
    while (!token_is(run->at, "}") && run_goes_on(run)) {
        memory_store(run, element, take_whole_value(run, ", }"));
        element.number++;
        if (!token_is(run->at, "}")) {
            run_wants(run, ",");
        }
    }
    const value_t rest = run_goes_on(run) ? known(0, opening) : unknown(run->at);
    for (; element.number < variable->count; element.number++) {
        memory_store(run, element, rest);
    }
    run_wants(run, "}");
}

/* At its first square bracket. An array of arrays is not followed. */
static variable_t *take_array(run_t *run, type_t type, const token_t *name)
{
    run->at++;
    const bool has_length = !token_is(run->at, "]");
    const value_t length = has_length ? take_assignment(run) : unknown(name);
    run_wants(run, "]");
    const bool is_nested = token_is(run->at, "[");
    run->at = token_find(run->at, "= , ; {");
    run->at += token_is(run->at, ")");
    const bool has_values = run_takes(run, "=") || token_is(run->at, "{");
    const size_t listed = has_values ? count_values(run->at) : 0;
    size_t count = is_number(length) ? (size_t)MAX(length.number, 0) : listed;
    if (is_nested || listed == SIZE_MAX || listed > count) {
        count = 0;
    }
    variable_t *it = memory_declare(run, name, type, count);
    if (!it) {
        return NULL;
    }
    it->is_array = true;
    it->has_size = !has_length || is_number(length);
    if (has_values && it->count > 0) {
        take_values(run, it);
    } else if (has_values) {
        pass_over_values(run, token_is(run->at, "{") ? token_after(token_partner(run->at))
                                                     : token_find(run->at, ", ;"));
    }
    return it;
}

value_t take_compound_literal(run_t *run, type_t type, const token_t *name)
{
    const variable_t *it = take_array(run, type, name);
    return it ? memory_address(run, it, name) : unknown(name);
}

/* Whether a value follows in one of C++'s forms, `int i{0}` and `int i(0)`. The second could be a prototype,
 * so its brackets must begin with something that is known to be no type. */
static bool has_value_in_brackets(run_t *run, type_t type)
{
    const token_t *first = token_after(run->at);
    const bool is_plain = (type.kind == TYPE_INTEGER || type.kind == TYPE_BOOL) && !type.is_reference;
    if (token_is(run->at, "{")) {
        return is_plain && count_values(run->at) == 1;
    }
    const bool is_variable =
        first->kind == TOKEN_NAME && memory_find(run, first->text) && !begins_type(run, first);
    const bool is_value = first->kind == TOKEN_NUMBER || token_in(first, "& -") || is_variable;
    return is_plain && token_is(run->at, "(") && is_value;
}

static variable_t *take_scalar(run_t *run, type_t type, const token_t *name)
{
    value_t value = unknown(name);
    const bool has_value = run_takes(run, "=");
    const bool begins_expression = has_value && token_is(run->at, "("); /* as in `i = (a) + 1` */
    if (!begins_expression && has_value_in_brackets(run, type)) {
        const token_t *end = after_brackets(run->at++);
        value = take_whole_value(run, ") }");
        run->at = end;
    } else if (token_is(run->at, "{")) {
        pass_over_values(run, token_after(token_partner(run->at)));
    } else if (has_value && type.is_reference) {
        run_lose(run, "no reference");
    } else if (has_value) {
        value = take_whole_value(run, ", ; )");
    }
    variable_t *it = memory_declare(run, name, type, 1);
    if (it) {
        memory_store(run, memory_address(run, it, name), value);
    }
    return it;
}

/* Its memory is given up when its function returns, so on a second call what it held is not known. */
static void note_static(run_t *run, const variable_t *variable)
{
    for (size_t i = 0; i < run->static_count; i++) {
        if (run->store->statics[i] == variable->name) {
            memory_wipe(run, memory_address(run, variable, variable->name), variable->name);
            return;
        }
    }
    if (run->static_count == VARIABLES_MAX) {
        run_stop(run, "4,096 variables");
    } else {
        run->store->statics[run->static_count++] = variable->name;
    }
}

/* A prototype, or an object of C++. `Write Command(0xAE)`, from a PDF that has lost its underscores, is
 * neither. */
static void pass_over_brackets(run_t *run, const token_t *first, const token_t *name)
{
    const bool has_value = run->at[1].kind == TOKEN_NUMBER || token_is(run->at + 2, ")");
    const bool is_like_call =
        has_value && name == first + 1 && !begins_type(run, first) && !begins_type(run, run->at + 1);
    if (is_like_call && c_name_meaning(tokens_written(first, run->at)).role != ROLE_OF_NOTHING) {
        run_gap(run, first, "cannot follow `%.*s`; has it lost an underscore?",
                SPAN(tokens_written(first, run->at)));
    }
    run->at = token_find(run->at, ";");
}

static bool is_class_with_code(run_t *run, const token_t *type)
{
    const token_t *name = type + token_in(type, "const static struct class");
    run_spend(run, run->function_count / 8);
    for (size_t i = 0; i < run->function_count; i++) {
        if (same_text(run->store->functions[i].name->text, name->text)) {
            return true;
        }
    }
    return false;
}

static void take_declarator(run_t *run, type_t type, const token_t *first)
{
    while (run->at->kind == TOKEN_NAME && (token_is(run->at + 1, "::") || run->at[1].kind == TOKEN_NAME) &&
           !token_in(run->at + 1, "__attribute__ " QUALIFIERS)) {
        run->at += 1 + token_is(run->at + 1, "::"); /* a class, or a word of some compiler's */
    }
    const token_t *name = run->at;
    if (run->function && type.stars == 0 && is_class_with_code(run, first)) {
        run_gap(run, first, "cannot follow the constructor of `%.*s`", SPAN(name->text));
    }
    run->at += name->kind == TOKEN_NAME;
    while (take_qualifier(run, &type)) {
    }
    if (token_is(run->at, "(") && !has_value_in_brackets(run, type)) {
        pass_over_brackets(run, first, name);
        return;
    }
    if (name->kind != TOKEN_NAME) {
        run_lose(run, "a name");
        return;
    }
    const bool is_array = token_is(run->at, "[");
    variable_t *it = is_array ? take_array(run, type, name) : take_scalar(run, type, name);
    if (it && token_is(name - 1, "::") && !type.is_const) {
        it->is_lost = true; /* a constructor may have changed it */
    }
    if (it && token_is(first, "typedef")) {
        it->is_type = true;
        it->type = is_array ? (type_t){TYPE_OPAQUE} : type;
    } else if (it && type.is_static && !type.is_const && run->function) {
        note_static(run, it);
    }
}

/* What is only declared here, or is a register, stays absent. */
void run_declaration(run_t *run)
{
    const token_t *first = run->at;
    if (token_in(first, "extern sbit sfr __sbit __sfr using")) {
        run->at = token_after(token_find(first, ";"));
        return;
    }
    run->nesting++;
    run_takes(run, "typedef");
    const type_t type = run_spend(run, 1) ? take_base_type(run) : (type_t){TYPE_OPAQUE};
    while (!token_is(run->at, ";") && run_goes_on(run)) {
        take_declarator(run, take_stars(run, type), first);
        if (!run_takes(run, ",")) {
            break;
        }
    }
    run_wants(run, ";");
    run->nesting--;
}

/* NOLINTEND(misc-no-recursion) */
