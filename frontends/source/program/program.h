/* A driver as oledsim-build has linked it: its code and data, its functions and variables, and the statement
 * that each instruction comes from. */
#ifndef FRONTENDS_SOURCE_PROGRAM_PROGRAM_H
#define FRONTENDS_SOURCE_PROGRAM_PROGRAM_H

#include "frontends/source/program/map.h"
#include "frontends/source/program/statements.h"
#include "frontends/source/program/types.h"
#include "sim/input/source/c_names.h"

/* The low bit of a function's address says that it is Thumb code. */
#define THUMB_BIT 1U

typedef struct {
    const char *name;
    type_t type;
    uint32_t place; /* an address; or for a local, its offset from SP at the function's entry */
    uint32_t size;
    spot_t spot;
    bool is_register; /* no file defines it, and it is not a plain variable: it may be a register or a
                         constant */
    bool is_declared_volatile; /* as an sbit is */
    bool is_hardware;          /* it is certainly a register */
} variable_t;

typedef struct {
    const char *symbol;
    const char *full_name, *name; /* with its class, and without */
    uint32_t start, end;
    meaning_t meaning;
    bool is_lacking; /* no file has its body */
    Dwarf_Die die;   /* if it is the user's */
    spot_t spot;     /* of its head, if it is the user's; else 0 */
    variable_t *locals;
    size_t local_count;
} function_t;

typedef struct {
    const char *name;
    uint32_t address;
} program_symbol_t;

typedef struct {
    uint8_t *code, *data;
    uint32_t code_size, data_size; /* what comes after `data` starts as zeros */
    uint32_t library_start, library_end;
    statements_t statements;
    spot_t *spots;            /* for each halfword of code */
    function_t **function_of; /* for each halfword of code, the function that starts there; or NULL */
    function_t *functions;
    size_t function_count;
    variable_t *globals;
    size_t global_count;
    variable_t absent[ABSENT_SLOTS];
    program_symbol_t *symbols;
    size_t symbol_count;
} program_t;

/* NULL if the file is not such a program. */
program_t *program_load(const char *path);

uint32_t program_symbol(const program_t *program, const char *name); /* or 0 */

/* The first row of the manifest that begins with that word; or NULL. */
const char *program_says(const program_t *program, const char *word);

/* Whether one function has a call of the other. */
bool program_calls(const program_t *program, const function_t *caller, const function_t *callee);

/* The function that a BL at that address calls; else NULL. */
const function_t *program_callee(const program_t *program, uint32_t address);

static inline bool in_code(const program_t *program, uint32_t address)
{
    return address - CODE_BASE < program->code_size;
}

/* Whether it is in the code of the C library. */
static inline bool in_library(const program_t *program, uint32_t address)
{
    return address >= program->library_start && address < program->library_end;
}

static inline uint16_t halfword_at(const program_t *program, uint32_t address)
{
    return (uint16_t)(program->code[address - CODE_BASE] | program->code[address - CODE_BASE + 1] << 8);
}

static inline const function_t *function_starting_at(const program_t *program, uint32_t address)
{
    return in_code(program, address) ? program->function_of[(address - CODE_BASE) / 2] : NULL;
}

static inline spot_t spot_at(const program_t *program, uint32_t address)
{
    return in_code(program, address) ? program->spots[(address - CODE_BASE) / 2] : 0;
}

static inline const statement_t *statement_at(const program_t *program, spot_t spot)
{
    return &program->statements.list[spot];
}

#endif
