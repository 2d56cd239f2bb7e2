/* The account of the traffic: where every data byte went, whether every position was used, and which command
 * set what. It is kept once, before any rule looks, and every family reads it. */
#ifndef CORE_RULES_COMMON_LEDGER_H
#define CORE_RULES_COMMON_LEDGER_H

#include "core/rules/common/burst.h"

/* From a START or a fall of CS# to its end. */
typedef struct {
    uint8_t address;
    bool open, nacked, reading;
    bool has_data;
    uint64_t length; /* bytes after the address */
    uint8_t head[16];
} transfer_t;

/* The commands since the last data. */
typedef struct {
    uint8_t placed;   /* placed_t */
    uint8_t replaced; /* what the latest command set a second time, before any data had used it */
    bool set[REG_COUNT];
    uint64_t bytes;
    place_t place; /* of the first that moved the pointer */
} prelude_t;

/* What has been drawn, by page. A fill is written, but is no picture. */
typedef struct {
    pages_t written, drawn;
    pages_t shown;       /* on the glass at some time since there was a picture */
    pages_t since_moved; /* written across the whole glass since the view last moved */
    unsigned moves;      /* of the start line or the offset, or by a vertical scroll, with a picture there */
    uint8_t remaps;      /* a bit for each value of ram_remap_stamp() that anything was written under */
    ps_t first_drawn_at; /* the first byte of a picture */
    ps_t drawn_at;       /* the last byte of a picture */
} ram_account_t;

typedef struct {
    transfer_t transfer;
    bool reached; /* some command or data was meant for the module */

    prelude_t prelude;
    burst_t burst;                  /* under way, if it has any bytes */
    burst_t closed;                 /* the one before */
    uint64_t bursts, uneven_bursts; /* how many have closed, and how many of those missed their goal */
    ram_account_t ram;
    uint64_t wasted; /* commands that were overridden before anything used them */

    place_t opcode_place; /* of the command under way, or else the last */
    place_t set_by[REG_COUNT];
    bool is_set[REG_COUNT]; /* by a command, since the last reset */

    bool any_pulse; /* RES# has moved */
    bool used;      /* the chip has taken a command or data since the last reset */
    bool restarted; /* it has been reset while it was in use */
    place_t restart_place;

    uint64_t unknown_waits;
    ps_t changed_at; /* the last step that could have changed the glass */
    ps_t last_lit;
} ledger_t;

void ledger_init(ledger_t *ledger, const machine_t *machine);
void ledger_begin(ledger_t *ledger, const event_t *event);

/* Enters a step of bytes. Like the next three, it returns whether that closed a burst. */
bool ledger_bytes(ledger_t *ledger, const machine_t *machine, const event_t *event);
/* ledger_bytes() calls this for a whole command. Call it directly for one that was cut short. */
bool ledger_command(ledger_t *ledger, const machine_t *machine, const command_t *command);
bool ledger_restart(ledger_t *ledger, const machine_t *machine, const event_t *event);
bool ledger_close(ledger_t *ledger, closed_t how);

/* Notes which pages the glass shows with these registers. */
void ledger_show(ledger_t *ledger, const module_t *module, const uint8_t reg[REG_COUNT]);

/* The pages that hold a picture, the burst under way included. */
static inline pages_t ledger_drawn(const ledger_t *ledger)
{
    return burst_is_fill(&ledger->burst) ? ledger->ram.drawn
                                         : pages_union(ledger->ram.drawn, ledger->burst.inked);
}

static inline bool ledger_has_picture(const ledger_t *ledger)
{
    return pages_count(ledger_drawn(ledger)) > 0;
}

/* How a command moves the pointer, as placed_t; 0 if it does not. */
uint8_t command_places(const command_t *command);

/* The pages of which the glass shows any line with these registers. */
pages_t pages_in_view(const module_t *module, const uint8_t reg[REG_COUNT]);

#endif
