/* What each family of rules remembers. Like the machine, it is a plain value. */
#ifndef CORE_RULES_STATE_H
#define CORE_RULES_STATE_H

#include "core/machine.h"
#include "core/rules/findings.h"

/* A time, and how many waits of unknown length came before it. */
typedef struct {
    ps_t at;
    uint64_t unknown_waits;
} moment_t;

typedef struct {
    moment_t panel_up, panel_down, pump_stopped;
    rule_t orphan; /* the panel rail is up alone, which breaks this rule once time passes */
    place_t orphan_place;
    place_t rail_place[RAIL_COUNT];
    bool range_due; /* a rail or the pump's level has changed since the ranges were checked */
} power_watch_t;

typedef struct {
    moment_t logic_up, fell, rose;
    bool any_pulse;
    bool missing;     /* no valid pulse since the logic supply came up */
    bool used;        /* there has been traffic since then */
    bool fresh;       /* no transfer has started since RES# or the supply rose */
    ps_t short_pulse; /* the last pulse's length if it was too short, else -1 */
    place_t logic_place, fell_place, rose_place;
} reset_watch_t;

typedef struct {
    bool announced;
    uint8_t mirrored[64]; /* recent command bytes with their bits reversed */
    size_t mirrored_count;
    bool garbage; /* one of them is no opcode as it was sent */
    place_t garbage_place;
} bus_watch_t;

typedef struct {
    uint64_t count;
    uint8_t address;
    place_t place;
} misaddressed_t;

typedef struct {
    uint8_t address;
    bool open, nacked, reading;
    uint64_t length; /* bytes in this transfer after the address */
    uint8_t head[16];
    unsigned hallmarks; /* of an initialisation, in transfers to other addresses */
    uint8_t previous_control;
    bool suspect_control;      /* its first byte is bad, but may be a probe with nothing after it */
    bool reached;              /* some payload has reached the module */
    uint64_t seen[2];          /* a bit for each address */
    misaddressed_t stray;      /* display traffic to another address */
    misaddressed_t knock;      /* a likely address that nobody acknowledged */
    unsigned repeats;          /* transfers in a row to this address */
    bool insisted;             /* on `knock`, as a scan does not */
    misaddressed_t unanswered; /* the module's own address */
    bool answered, lost;       /* ever; and a transfer that mattered was not */
    place_t place;
} i2c_watch_t;

typedef struct {
    instruction_t last; /* the last whole command, if nothing has come since */
    place_t last_place, opcode_place;
    bool data_reported;
    uint8_t unknown[8], foreign[8];
    size_t unknown_count, foreign_count;
    uint32_t votes[CONTROLLER_COUNT];
    bool scroll_ready;
} command_watch_t;

typedef struct {
    bool ever_on, on_since_reset, data_since_reset, configured;
    bool used; /* since the last reset */
    bool restarted;
    bool opens_as_data; /* the first byte was AE, but not a command */
    place_t first_place, last_place, restart_place, swallowed_place;
    uint8_t swallowed_by; /* an opcode whose last argument was AF, or 0 */
} wake_watch_t;

/* The data between two commands that move the pointer. */
typedef struct {
    uint64_t bytes;
    uint8_t first_column, first_byte;
    bool uniform;
    bool wrapped, wrap_reported;
    uint64_t hidden_by_column, hidden_by_row; /* bytes other than 00 that the glass cannot show */
    ram_area_t glass;
    bool by_page; /* placed by the page and column commands, in horizontal mode */
    bool windowed, window_done, at_glass_edge;
    bool in_transfer;
    uint64_t transfers;
    uint64_t buffer_size; /* the length of every I2C transfer so far, or 0 if they differ */
    place_t place;
} burst_t;

typedef struct {
    burst_t burst;
    bool any_data;
    bool commands_since_data;
    bool set[REG_COUNT]; /* by those commands */
    uint64_t short_pages;
    place_t short_place;
    bool rows_move, columns_move;
    finding_t hidden_rows, hidden_columns; /* held until the end, in case they are moved into view */
} write_watch_t;

/* Something that is wrong with the glass for as long as it lasts. */
typedef struct {
    bool wrong;
    bool seen;
    ps_t shown;
    finding_t draft;
} condition_t;

enum { CONDITION_COUNT = 8 };

typedef struct {
    ps_t next, last;
    ps_t changed_at; /* the last step that could have changed the glass */
    bool stale;      /* a register has changed since the last look */
    condition_t conditions[CONDITION_COUNT];
} look_watch_t;

typedef struct {
    uint64_t hash;
    ps_t sampled_at;
    ps_t since;
    bool reported;
} wear_watch_t;

typedef struct {
    const machine_t *machine; /* only during a call */
    const event_t *event;
    ps_t now;
    uint64_t unknown_waits;
    place_t set_by[REG_COUNT];
    bool is_set[REG_COUNT]; /* by a command, since the last reset */
    ps_t last_lit;
    rule_set_t told; /* of this transfer */

    power_watch_t power;
    reset_watch_t reset;
    bus_watch_t bus;
    i2c_watch_t i2c;
    command_watch_t commands;
    wake_watch_t wake;
    write_watch_t writes;
    look_watch_t looks;
    wear_watch_t wear;
    findings_t findings;
} rules_t;

#endif
