/* What both designs of I2C share: their pins. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { SCL, SDA };

void i2c_pull_up(unit_t *unit)
{
    for (unsigned signal = SCL; signal <= SDA; signal++) {
        const line_t line = gpio_pin_of(unit, signal);
        if (line != NO_LINE) {
            board_pull_up(unit->mcu->board, line);
        }
    }
}

static void check_open_drain(unit_t *unit, line_t line, const char *signal)
{
    if (!gpio_is_open_drain(unit->mcu, line)) {
        unit_warn(unit,
                  "%s, the %s of %s, is push-pull, so it drives against a device that holds the bus low\n"
                  "make both of its pins open-drain",
                  gpio_line_name(unit->mcu, line).s, signal, unit->info.name);
    }
}

bool i2c_connect(unit_t *unit, i2c_master_t *master, ps_t cycle)
{
    master->scl = gpio_pin_of(unit, SCL);
    master->sda = gpio_pin_of(unit, SDA);
    master->cycle = cycle;
    if (master->scl == NO_LINE) {
        gpio_report_no_pin(unit, SCL, "SCL");
        return false;
    }
    if (master->sda == NO_LINE) {
        gpio_report_no_pin(unit, SDA, "SDA");
        return false;
    }
    if (!unit->has_warned) {
        check_open_drain(unit, master->sda, "SDA");
        check_open_drain(unit, master->scl, "SCL");
    }
    return true;
}
