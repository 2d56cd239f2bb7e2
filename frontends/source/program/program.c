#include "frontends/source/program/program.h"

#include "frontends/engines/image/frames.h"
#include "frontends/engines/image/manifest.h"

#include <dwarf.h>
#include <fcntl.h>
#include <gelf.h>
#include <string.h>

uint32_t program_symbol(const program_t *program, const char *name)
{
    for (size_t i = 0; i < program->symbol_count; i++) {
        if (strcmp(program->symbols[i].name, name) == 0) {
            return program->symbols[i].address;
        }
    }
    return 0;
}

const char *program_says(const program_t *program, const char *word)
{
    span_t manifest = program->statements.manifest;
    const span_t row = manifest_next(&manifest, word);
    return row.at ? keep_text(row) : NULL;
}

/* BL is 11110 S imm10, and then 11 J1 1 J2 imm11. Its offset is S:I1:I2:imm10:imm11:0, extended by its sign
 * (ARMv6-M manual, A6.7.13). */
const function_t *program_callee(const program_t *program, uint32_t address)
{
    const uint32_t first = halfword_at(program, address);
    const uint32_t second = halfword_at(program, address + 2);
    const bool is_bl = (first & 0xF800) == 0xF000 && (second & 0xD000) == 0xD000;
    if (!is_bl) {
        return NULL;
    }
    const uint32_t sign = (first >> 10) & 1;
    const uint32_t j1 = (second >> 13) & 1;
    const uint32_t j2 = (second >> 11) & 1;
    const uint32_t i1 = ~(j1 ^ sign) & 1;
    const uint32_t i2 = ~(j2 ^ sign) & 1;
    const uint32_t imm10 = first & 0x3FF;
    const uint32_t imm11 = second & 0x7FF;
    const uint32_t offset = (sign ? 0xFF000000 : 0) | i1 << 23 | i2 << 22 | imm10 << 12 | imm11 << 1;
    return function_starting_at(program, address + 4 + offset);
}

bool program_calls(const program_t *program, const function_t *caller, const function_t *callee)
{
    for (uint32_t at = caller->start; at < caller->end; at += 2) {
        if (program_callee(program, at) == callee) {
            return true;
        }
    }
    return false;
}

/* ---- The ELF file ---- */

static bool load_memories(program_t *program, Elf *elf)
{
    size_t size = 0;
    const char *file = elf_rawfile(elf, &size);
    GElf_Phdr header;
    program->code = keep(CODE_SIZE + sizeof(uint32_t));
    program->data = keep(STACK_BASE - DATA_BASE);
    for (int i = 0; gelf_getphdr(elf, i, &header); i++) {
        const bool is_code = header.p_vaddr >= CODE_BASE;
        const uint64_t start = header.p_vaddr - (is_code ? CODE_BASE : DATA_BASE);
        const uint64_t end = start + header.p_filesz;
        if (header.p_type != PT_LOAD) {
            continue;
        }
        const uint64_t room = is_code ? CODE_SIZE : STACK_BASE - DATA_BASE;
        if (end > room || header.p_offset + header.p_filesz > size) {
            return false;
        }
        memcpy((is_code ? program->code : program->data) + start, file + header.p_offset, header.p_filesz);
        uint32_t *used = is_code ? &program->code_size : &program->data_size;
        *used = MAX(*used, header.p_filesz ? (uint32_t)end : 0);
    }
    program->spots = keep((program->code_size / 2 + 1) * sizeof *program->spots);
    program->function_of = keep((program->code_size / 2 + 1) * sizeof(function_t *));
    return program->code_size > 0;
}

/* A template's name has its result's type before it and its arguments after it, as in `int put<char>`. Both
 * are dropped. */
static function_t function_named(const char *symbol)
{
    words_t full = plain_name(symbol);
    size_t length = 0;
    int depth = 0;
    for (const char *at = full.s; *at; at++) {
        if (*at == '<' || *at == '[') {
            depth++;
        } else if (depth > 0 && (*at == '>' || *at == ']')) {
            depth--;
        } else if (depth == 0 && *at == ' ') {
            length = 0;
        } else if (depth == 0) {
            full.s[length++] = *at;
        }
    }
    const char *full_name = keep_text((span_t){full.s, length});
    const char *colon = strrchr(full_name, ':');
    const char *name = colon ? colon + 1 : full_name;
    return (function_t){symbol, full_name, name, .meaning = c_name_meaning(span_of(name))};
}

static void take_symbol(program_t *program, const GElf_Sym *symbol, const char *name)
{
    const bool is_function = GELF_ST_TYPE(symbol->st_info) == STT_FUNC;
    const uint32_t address = (uint32_t)symbol->st_value & (is_function ? ~THUMB_BIT : ~0U);
    *APPEND(program->symbols, program->symbol_count) = (program_symbol_t){name, address};
    if (is_function && in_code(program, address)) {
        function_t *function = APPEND(program->functions, program->function_count);
        *function = function_named(name);
        function->start = address;
        function->end = MIN(address + (uint32_t)symbol->st_size, CODE_BASE + program->code_size);
    } else if (in_absent_slots(address)) {
        program->absent[(address - ABSENT_BASE) / SLOT_SIZE] =
            (variable_t){function_named(name).name, .place = address, .size = SLOT_SIZE};
    }
}

static void load_symbols(program_t *program, Elf *elf)
{
    GElf_Shdr header;
    GElf_Sym symbol;
    for (Elf_Scn *section = elf_nextscn(elf, NULL); section; section = elf_nextscn(elf, section)) {
        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_SYMTAB) {
            continue;
        }
        Elf_Data *table = elf_getdata(section, NULL);
        for (int i = 0; table && gelf_getsym(table, i, &symbol); i++) {
            const char *name = elf_strptr(elf, header.sh_link, symbol.st_name);
            if (name && *name && *name != '$') {
                take_symbol(program, &symbol, name);
            }
        }
    }
    const uint32_t lacking = program_symbol(program, "os_lacking_start");
    for (function_t *it = program->functions; it < program->functions + program->function_count; it++) {
        it->is_lacking = it->start >= lacking;
        program->function_of[(it->start - CODE_BASE) / 2] = it;
    }
    program->library_start = program_symbol(program, "os_library_start");
    program->library_end = program_symbol(program, "os_library_end");
}

/* ---- Its debugging information ---- */

static spot_t declared_at(const program_t *program, Dwarf_Die *die)
{
    int line = 0;
    if (dwarf_decl_line(die, &line) != 0) {
        return 0;
    }
    return statements_spot(&program->statements, dwarf_decl_file(die), (uint32_t)line);
}

static void take_absent(program_t *program, Dwarf_Die *die, variable_t declared)
{
    for (variable_t *it = program->absent; it < program->absent + ABSENT_SLOTS; it++) {
        if (it->name && strcmp(it->name, declared.name) == 0) {
            it->type = declared.type;
            it->is_register = !declared.spot || is_volatile(*die) || type_is_invented(declared.type);
            it->is_declared_volatile = is_volatile(*die);
            it->is_hardware =
                it->is_register && (is_volatile(*die) || statements_set(&program->statements, it->name, ""));
        }
    }
}

static void take_variable(program_t *program, Dwarf_Die *die, function_t *function)
{
    Dwarf_Attribute attribute;
    Dwarf_Op *place = NULL;
    size_t length = 0;
    variable_t it = {.name = dwarf_diename(die),
                     .type = type_of(*die),
                     .size = type_size(type_of(*die)),
                     .spot = declared_at(program, die)};
    if (!it.name) {
        return;
    }
    if (dwarf_getlocation(dwarf_attr(die, DW_AT_location, &attribute), &place, &length) != 0 || length != 1) {
        take_absent(program, die, it);
        return;
    }
    it.place = (uint32_t)place->number;
    if (place->atom == DW_OP_addr && it.spot) {
        *APPEND(program->globals, program->global_count) = it;
    } else if (place->atom == DW_OP_fbreg && function) {
        *APPEND(function->locals, function->local_count) = it;
    }
}

static function_t *take_function(const program_t *program, Dwarf_Die *die)
{
    Dwarf_Addr start = 0;
    const bool has_code = dwarf_lowpc(die, &start) == 0 && in_code(program, (uint32_t)start);
    function_t *function = has_code ? program->function_of[(start - CODE_BASE) / 2] : NULL;
    if (function) {
        function->die = *die;
        function->spot = spot_at(program, function->start);
    }
    return function;
}

static void take_scope(program_t *program, Dwarf_Die scope, function_t *function)
{
    Dwarf_Die it;
    for (bool more = dwarf_child(&scope, &it) == 0; more; more = dwarf_siblingof(&it, &it) == 0) {
        const int tag = dwarf_tag(&it);
        if (tag == DW_TAG_variable || tag == DW_TAG_formal_parameter) {
            take_variable(program, &it, function);
        } else {
            take_scope(program, it, tag == DW_TAG_subprogram ? take_function(program, &it) : function);
        }
    }
}

static void take_lines(program_t *program, Dwarf_Die *unit)
{
    Dwarf_Lines *lines = NULL;
    size_t count = 0;
    for (size_t i = 0; dwarf_getsrclines(unit, &lines, &count) == 0 && i + 1 < count; i++) {
        Dwarf_Line *row = dwarf_onesrcline(lines, i);
        Dwarf_Addr start = 0;
        Dwarf_Addr end = 0;
        int line = 0;
        bool is_last = false;
        dwarf_lineaddr(row, &start);
        dwarf_lineaddr(dwarf_onesrcline(lines, i + 1), &end);
        dwarf_lineno(row, &line);
        dwarf_lineendsequence(row, &is_last);
        const spot_t spot =
            statements_spot(&program->statements, dwarf_linesrc(row, NULL, NULL), (uint32_t)line);
        for (uint32_t at = (uint32_t)start; !is_last && at < end && in_code(program, at); at += 2) {
            program->spots[(at - CODE_BASE) / 2] = spot;
        }
    }
}

program_t *program_load(const char *path)
{
    elf_version(EV_CURRENT);
    program_t *program = keep(sizeof *program);
    Elf *elf = elf_begin(open(path, O_RDONLY | O_CLOEXEC), ELF_C_READ_MMAP, NULL);
    if (!elf || !manifest_of(elf).at || !load_memories(program, elf)) {
        return NULL;
    }
    statements_read(&program->statements, manifest_of(elf));
    load_symbols(program, elf);
    Dwarf *dwarf = dwarf_begin_elf(elf, DWARF_C_READ, NULL);
    Dwarf_Die unit;
    for (Dwarf_CU *at = NULL; dwarf && dwarf_get_units(dwarf, at, &at, NULL, NULL, &unit, NULL) == 0;) {
        take_lines(program, &unit);
        take_scope(program, unit, NULL);
    }
    return program;
}
