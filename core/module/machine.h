/* A machine_t is a running module: the chip with its supplies, its reset line and its bus. It is a plain
 * value, so a copy is a snapshot.
 *
 * Give each event to machine_step() until all its bytes are taken. Each step leaves a record in `step`,
 * which is all that the rules, the listing and the statistics see of it. */
#ifndef CORE_MODULE_MACHINE_H
#define CORE_MODULE_MACHINE_H

#include "core/bus/i2c_port.h"
#include "core/module/module.h"

typedef enum {
    STEP_OTHER,     /* not a byte */
    STEP_ELSEWHERE, /* bytes for another I2C address */
    STEP_UNPOWERED, /* bytes lost: no logic supply */
    STEP_IN_RESET,  /* bytes lost: RES# is low */
    STEP_LOCKED,    /* bytes lost: the command lock */
    STEP_NO_CORE,   /* data lost: the VDD regulator is off */
    STEP_RAM_SHUT,  /* data lost: no command has opened RAM */
    STEP_CONTROL,   /* an I2C control byte */
    STEP_PENDING,   /* a command byte, with more to come */
    STEP_COMMAND,   /* the last byte of chip.instruction */
    STEP_UNKNOWN,   /* an opcode that this chip lacks */
    STEP_DATA,      /* `run` went into RAM */
    STEP_RAM_READ,
    STEP_STATUS_READ,
} step_kind_t;

typedef struct {
    step_kind_t kind;
    size_t count; /* of the event's bytes that it took */
    /* The first line of data. `count` may take in more lines like it, on the pages that follow. */
    ram_run_t run;
    uint8_t before[REG_COUNT]; /* the registers before a command, a reset or a change of rail */
    int32_t before_mv[RAIL_COUNT];
    instruction_t cut_short; /* the command that this opcode ended early, if it has a `command` */
    bool was_in_reset;
    bool cold_start; /* this first change of rail showed that both began off */
} step_t;

static inline bool step_is_command_byte(const step_t *step)
{
    return step->kind == STEP_PENDING || step->kind == STEP_COMMAND || step->kind == STEP_UNKNOWN;
}

typedef struct {
    const setup_t *setup;
    i2c_port_t port;
    int32_t rail_mv[RAIL_COUNT];
    bool rails_given; /* else they are only assumed to be good */
    bool in_reset;
    bool any_traffic;
    bool joins_lines; /* the caller lets a step hold several lines of a window, which is quicker */
    uint8_t last_read;
    uint32_t author; /* the caller's number for the present event, with which RAM is stamped */
    uint64_t command_bytes, data_bytes;
    step_t step;
    chip_t chip;
} machine_t;

void machine_init(machine_t *machine, const setup_t *setup);

/* The same as an assignment, but it copies only as much RAM as this chip has. */
void machine_copy(machine_t *to, const machine_t *from);

/* Applies an event, or as many of its bytes as form one step and come before `deadline`: at least one.
 * Returns step.count. */
size_t machine_step(machine_t *machine, const event_t *event, ps_t deadline);

/* Whether the first byte of that write would be taken as data, if the chip is listening. */
static inline bool machine_takes_data(const machine_t *machine, const event_t *event)
{
    const i2c_port_t *port = &machine->port;
    return machine->setup->bus == BUS_I2C ? port->addressed && !port->wants_control && port->data
                                          : event->data;
}

/* Lets the turn-on delay run out and a whole frame be scanned. */
void machine_settle(machine_t *machine);

/* Whether this much on a rail runs the logic, or is enough to light the glass. */
bool rail_is_up(const setup_t *setup, rail_t rail, int32_t millivolts);

bool machine_powered(const machine_t *machine);
bool machine_listening(const machine_t *machine);    /* powered, and not in reset */
bool machine_rail_present(const machine_t *machine); /* VBAT or VCC, enough to give some light */
bool machine_supplied(const machine_t *machine);     /* the glass would have its voltage, if on */
bool machine_driving(const machine_t *machine);      /* the glass is being scanned now */
bool machine_lit(const machine_t *machine);          /* and has not faded out */

#endif
