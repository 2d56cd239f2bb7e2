/* Who answers on I2C: the panel, and the script's devices. And the calls of an engine's I2C peripherals. */
#include "frontends/engines/board/board.h"

/* Until the wiring is known, the panel is on every I2C bus that the options allow. */
bool i2c_is_panel(const board_t *board, line_t scl, uint8_t address)
{
    const wiring_t *given = &board->feed->plan.given;
    const connection_t *connection = board_is_wired(board) ? &board->panel.connection : &board->wiring.pinned;
    const line_t its_scl = connection->lines[ROLE_SCL];
    const int64_t its_address =
        given->has[SETTING_ADDRESS] ? given->value[SETTING_ADDRESS] : I2C_ADDRESS_SA0_LOW;
    const bool may_be_on_i2c = connection->bus == BUS_I2C || connection->bus == BUS_COUNT;
    return address == its_address && may_be_on_i2c && (its_scl == scl || its_scl == NO_LINE);
}

bool i2c_answers(const board_t *board, line_t scl, uint8_t address)
{
    const part_t *part = board->i2c.parts[address];
    if (i2c_is_panel(board, scl, address)) {
        return !board_is_wired(board) || machine_listening(&board->panel.machine);
    }
    if (!part) {
        return false;
    }
    return !part->type->is_busy || !part->type->is_busy(part);
}

static void start_part(part_t *part, ps_t at)
{
    part->now = MAX(part->now, at);
    part->written = 0;
    if (part->type->catch_up) {
        part->type->catch_up(part);
    }
    if (part->type->start) {
        part->type->start(part);
    }
}

bool i2c_call(board_t *board, ps_t at, line_t scl, uint8_t address)
{
    i2c_t *i2c = &board->i2c;
    if (i2c->parts[address]) {
        start_part(i2c->parts[address], at);
    }
    const bool answered = i2c_answers(board, scl, address);
    if (!answered && !i2c->parts[address]) {
        i2c->refusals[address]++;
        i2c->refused_on[address] = scl;
        const uint64_t site = board->panel.drew ? 0 : board_site(board);
        i2c->last_refusal = (activity_t){at, site, ACTIVITY_START, .value = address};
    }
    return answered;
}

void i2c_part_write(board_t *board, ps_t at, uint8_t address, uint8_t byte)
{
    part_t *part = board->i2c.parts[address];
    if (part) {
        part->now = MAX(part->now, at);
        part->type->write(part, byte);
        part->written++;
    }
}

void i2c_part_stop(board_t *board, ps_t at, uint8_t address)
{
    part_t *part = board->i2c.parts[address];
    if (part && part->type->stop) {
        part->now = MAX(part->now, at);
        part->type->stop(part);
        part->written = 0;
    }
}

uint8_t i2c_part_read(board_t *board, ps_t at, uint8_t address)
{
    i2c_t *i2c = &board->i2c;
    part_t *part = i2c->parts[address];
    if (!part) {
        return UINT8_MAX;
    }
    const bool again = part->pointer != NO_POINTER && i2c->polled_address == address &&
                       i2c->polled_register == part->pointer;
    i2c->polls = again ? i2c->polls + 1 : 1;
    i2c->polled_address = address;
    i2c->polled_register = (uint8_t)part->pointer;
    part->now = MAX(part->now, at);
    return part->type->read(part);
}

/* ---- Peripherals ---- */

static void pass_on(board_t *board, const i2c_master_t *master, activity_t activity)
{
    spi_run_until(board, activity.at);
    activity.line = master->scl;
    activity.site = master->site;
    wiring_take(board, activity);
}

/* Called for each byte of a transfer. The first byte to the panel settles the wiring. Its address alone does
 * not, since a scan of the bus calls that too. */
static bool reaches_panel(board_t *board, const i2c_master_t *master)
{
    const bool is_panel = master->answered && i2c_is_panel(board, master->scl, master->address);
    if (is_panel && !board_is_wired(board)) {
        wiring_settle_i2c(board, master->scl, master->sda, master->cycle);
    }
    return is_panel;
}

bool board_i2c_start(board_t *board, i2c_master_t *master, ps_t at, uint8_t address, bool reading)
{
    i2c_t *i2c = &board->i2c;
    if (i2c_address_is_near(address) || !i2c->near_miss) {
        i2c->likeliest = *master;
    }
    i2c->any_call = true;
    i2c->near_miss |= i2c_address_is_near(address);
    master->open = true;
    master->address = address;
    master->answered = i2c_call(board, at, master->scl, address);
    pass_on(board, master,
            (activity_t){at, .kind = ACTIVITY_START, .value = (uint8_t)(address << 1 | reading),
                         .cycle = (uint32_t)MIN(master->cycle, UINT32_MAX)});
    return master->answered;
}

void board_i2c_write(board_t *board, i2c_master_t *master, ps_t at, uint8_t byte)
{
    const bool is_panel = reaches_panel(board, master);
    if (!is_panel && master->answered) {
        i2c_part_write(board, at, master->address, byte);
    }
    pass_on(board, master, (activity_t){at, .kind = ACTIVITY_WRITE, .value = byte});
}

uint8_t board_i2c_read(board_t *board, i2c_master_t *master, ps_t at)
{
    const bool is_panel = reaches_panel(board, master);
    pass_on(board, master, (activity_t){at, .kind = ACTIVITY_READ});
    if (is_panel) {
        return board->panel.last_read;
    }
    return master->answered ? i2c_part_read(board, at, master->address) : UINT8_MAX;
}

void board_i2c_stop(board_t *board, i2c_master_t *master, ps_t at)
{
    if (master->open) {
        i2c_part_stop(board, at, master->address);
        master->open = master->answered = false;
        pass_on(board, master, (activity_t){at, .kind = ACTIVITY_STOP});
    }
}
