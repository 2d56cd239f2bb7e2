#include "core/module/machine.h"

#include "core/controller/motion.h"
#include "core/controller/scan.h"

#include <string.h>

/* A recording that begins late finds the display initialised, cleared and long since lit. */
static void warm_up(machine_t *machine)
{
    chip_t *chip = &machine->chip;
    const supply_mode_t *mode = &machine->setup->module.modes[machine->setup->supply];
    for (size_t i = 0; i < mode->init_length; i++) {
        chip_command(chip, mode->init[i]);
    }
    memset(chip->gddram, 0, controller_cells(chip->controller) * chip->controller->ram->cell_bytes);
    for (size_t i = 0; i < controller_cells(chip->controller); i++) {
        chip->stamps[i] = ram_remap_stamp(chip);
    }
    chip->scan.outputs_at = LONG_AGO;
}

void machine_init(machine_t *machine, const setup_t *setup)
{
    memset(machine, 0, offsetof(machine_t, chip));
    machine->setup = setup;
    machine->port.address = setup->address;
    for (rail_t rail = 0; rail < RAIL_COUNT; rail++) {
        machine->rail_mv[rail] = voltage_nominal(setup_rail(setup, rail));
    }
    chip_init(&machine->chip, setup->module.controller, setup->module.traits);
    if (setup->warm) {
        warm_up(machine);
    }
}

void machine_copy(machine_t *to, const machine_t *from)
{
    const size_t cells = controller_cells(from->chip.controller);
    memcpy(to, from, offsetof(machine_t, chip.gddram) + cells * from->chip.controller->ram->cell_bytes);
    memcpy(to->chip.stamps, from->chip.stamps, cells * sizeof(stamp_t));
}

/* Assumed: the glass lights down to half of its minimum VBAT or VCC, since boards are often run under that
 * minimum and still light. */
bool rail_is_up(const setup_t *setup, rail_t rail, int32_t millivolts)
{
    const int32_t min_mv = setup_rail(setup, rail)->min_mv;
    return millivolts >= (rail == RAIL_PANEL ? min_mv / 2 : min_mv);
}

bool machine_powered(const machine_t *machine)
{
    return machine->rail_mv[RAIL_LOGIC] >= machine->setup->module.logic.min_mv;
}

bool machine_rail_present(const machine_t *machine)
{
    return rail_is_up(machine->setup, RAIL_PANEL, machine->rail_mv[RAIL_PANEL]);
}

bool machine_supplied(const machine_t *machine)
{
    const uint8_t *reg = machine->chip.reg;
    if (machine->setup->module.vcc_from_gpio && reg[REG_GPIO] != GPIO_DRIVES_HIGH) {
        return false;
    }
    return machine_rail_present(machine) && (machine->setup->supply == SUPPLY_EXTERNAL || reg[REG_PUMP]);
}

bool machine_listening(const machine_t *machine)
{
    return machine_powered(machine) && !machine->in_reset;
}

bool machine_driving(const machine_t *machine)
{
    return chip_outputs_on(&machine->chip) && machine_supplied(machine);
}

bool machine_lit(const machine_t *machine)
{
    return machine_driving(machine) && motion_fade(&machine->chip) > 0;
}

void machine_settle(machine_t *machine)
{
    chip_t *chip = &machine->chip;
    chip_run_until(chip, chip->scan.outputs_at);
    chip_run_until(chip, chip->now + scan_frame_period(chip));
}

/* ---- Rails and RES# ---- */

static void note_state(machine_t *machine)
{
    memcpy(machine->step.before, machine->chip.reg, sizeof machine->step.before);
    memcpy(machine->step.before_mv, machine->rail_mv, sizeof machine->rail_mv);
}

/* Assumed: the chip forgets everything under its minimum, and comes back as if it had been reset. */
static void set_rail(machine_t *machine, const event_t *event)
{
    machine->step.cold_start = !machine->rails_given && !machine->any_traffic && !machine->setup->warm;
    if (machine->step.cold_start) {
        memset(machine->rail_mv, 0, sizeof machine->rail_mv);
    }
    note_state(machine);
    machine->rails_given = true;
    machine->rail_mv[event->rail] = event->value;
    if (!machine_powered(machine)) {
        chip_reset(&machine->chip);
        ram_scramble(&machine->chip);
    }
}

static void cycle_power(machine_t *machine)
{
    note_state(machine);
    chip_reset(&machine->chip);
    ram_scramble(&machine->chip);
}

/* Assumed: a pulse that is too short resets all the same. */
static void set_res(machine_t *machine, bool level)
{
    note_state(machine);
    machine->step.was_in_reset = machine->in_reset;
    machine->in_reset = !level;
    if (machine->in_reset) {
        chip_reset(&machine->chip);
    }
}

/* ---- Bytes ---- */

/* Why the chip takes no bytes; STEP_OTHER if it does take them. */
static step_kind_t why_deaf(const machine_t *machine)
{
    if (machine->setup->bus == BUS_I2C && !machine->port.addressed) {
        return STEP_ELSEWHERE;
    }
    if (!machine_powered(machine)) {
        return STEP_UNPOWERED;
    }
    return machine->in_reset ? STEP_IN_RESET : STEP_OTHER;
}

/* Why RAM is out of reach; STEP_OTHER if it is not. Without its regulator the chip still takes commands, but
 * cannot reach RAM (SSD1327 7.10). */
static step_kind_t why_no_ram(const machine_t *machine, command_flag_t access)
{
    if (machine->chip.reg[REG_LOCK]) {
        return STEP_LOCKED;
    }
    if (!chip_ram_open(&machine->chip, access)) {
        return STEP_RAM_SHUT;
    }
    return machine->chip.reg[REG_REGULATOR_OFF] ? STEP_NO_CORE : STEP_OTHER;
}

static void write_command(machine_t *machine, uint8_t byte, bool data)
{
    static const step_kind_t steps[] = {
        [DECODE_LOCKED] = STEP_LOCKED,
        [DECODE_UNKNOWN] = STEP_UNKNOWN,
        [DECODE_PENDING] = STEP_PENDING,
        [DECODE_DONE] = STEP_COMMAND,
    };
    note_state(machine);
    machine->step.cut_short.command = NULL;
    if (!data && chip_wants_data(&machine->chip)) {
        machine->step.cut_short = machine->chip.instruction;
        chip_cut_short(&machine->chip);
    }
    machine->step.kind = steps[chip_command(&machine->chip, byte)];
    machine->step.count = 1;
    machine->command_bytes++;
}

/* Whether the pointer has come round to the column at which a run across began, on this page. */
static bool is_below_run(const chip_t *chip, const ram_run_t *run, unsigned page)
{
    return !run->vertical && !run->second && chip->reg[REG_COLUMN] == run->column &&
           chip->reg[REG_PAGE] == page;
}

/* Writes one line of the window. If the caller allows it, any whole lines right below go in the same step. */
static void write_lines(machine_t *machine, const uint8_t *bytes, size_t count)
{
    chip_t *chip = &machine->chip;
    ram_run_t *first = &machine->step.run;
    chip->controller->ram->write(chip, bytes, count, machine->author, first);
    const size_t line = first->count;
    size_t done = line;
    unsigned page = first->page + 1U;
    while (machine->joins_lines && count - done >= line && is_below_run(chip, first, page)) {
        ram_run_t next;
        chip->controller->ram->write(chip, bytes + done, line, machine->author, &next);
        first->changed |= next.changed;
        done += line;
        page++;
    }
    machine->step.count = done;
}

/* Assumed: on a chip whose arguments go with D/C low, data goes to RAM even while a command waits for an
 * argument, and the command goes on waiting. */
static void write_data(machine_t *machine, const uint8_t *bytes, size_t count)
{
    step_t *step = &machine->step;
    step->kind = why_no_ram(machine, COMMAND_WRITES);
    step->count = count;
    if (step->kind == STEP_OTHER) {
        step->kind = STEP_DATA;
        write_lines(machine, bytes, count);
    }
    machine->data_bytes += step->count;
}

/* How many of an event's bytes come before the deadline, but at least one. */
static size_t bytes_before(const machine_t *machine, const event_t *event, ps_t deadline)
{
    /* Scrolling moves RAM between frames, so no run may span one. */
    if (motion_moves_ram(&machine->chip)) {
        deadline = MIN(deadline, scan_next_frame(&machine->chip));
    }
    if (event_end(event) < deadline) {
        return event->count;
    }
    if (deadline <= event->at) {
        return 1;
    }
    return (size_t)((deadline - event->at - 1) / event->step) + 1;
}

static void write_bytes(machine_t *machine, const event_t *event, ps_t deadline)
{
    size_t count = bytes_before(machine, event, deadline);
    bool data = event->data;
    if (machine->setup->bus == BUS_I2C) {
        if (machine->port.wants_control) {
            i2c_port_control(&machine->port, event->bytes[0]);
            machine->step.kind = STEP_CONTROL;
            machine->step.count = 1;
            return;
        }
        count = i2c_port_payload(&machine->port, count);
        data = machine->port.data;
    }
    if (data && !chip_wants_data(&machine->chip)) {
        write_data(machine, event->bytes, count);
    } else {
        write_command(machine, event->bytes[0], data);
    }
}

static uint8_t read_byte(machine_t *machine, bool data)
{
    const controller_t *controller = machine->chip.controller;
    const bool i2c = machine->setup->bus == BUS_I2C;
    const bool reads_ram = i2c ? machine->port.data && controller->i2c_reads_ram : data;
    machine->step.count = 1;
    if (!reads_ram) {
        machine->step.kind = STEP_STATUS_READ;
        return chip_status(&machine->chip) | (i2c ? controller->i2c_status : 0);
    }
    machine->step.kind = why_no_ram(machine, COMMAND_READS);
    if (machine->step.kind != STEP_OTHER) {
        return 0;
    }
    machine->step.kind = STEP_RAM_READ;
    return ram_read(&machine->chip);
}

static void move_bytes(machine_t *machine, const event_t *event, ps_t deadline)
{
    enum { UNDRIVEN = 0xFF };
    step_t *step = &machine->step;
    machine->any_traffic = true;
    step->kind = why_deaf(machine);
    step->count = event->count;
    if (event->kind == EVENT_READ) {
        machine->last_read = step->kind == STEP_OTHER ? read_byte(machine, event->data) : UNDRIVEN;
        if (event->reply) {
            memset(event->reply, machine->last_read, step->count);
        }
    } else if (step->kind == STEP_OTHER) {
        write_bytes(machine, event, deadline);
    }
    chip_run_until(&machine->chip, event->at + (ps_t)(step->count - 1) * event->step);
}

size_t machine_step(machine_t *machine, const event_t *event, ps_t deadline)
{
    chip_run_until(&machine->chip, event->at);
    machine->step.kind = STEP_OTHER;
    machine->step.count = 0;
    switch (event->kind) {
    case EVENT_POWER: set_rail(machine, event); break;
    case EVENT_REBOOT: cycle_power(machine); break;
    case EVENT_RES: set_res(machine, event->value); break;
    case EVENT_STRAP: machine->port.address = (uint8_t)event->value; break;
    case EVENT_BEGIN: i2c_port_start(&machine->port, event->value); break;
    case EVENT_WRITE:
    case EVENT_READ: move_bytes(machine, event, deadline); break;
    default: break;
    }
    return machine->step.count;
}
