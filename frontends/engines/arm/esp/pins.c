/* The virtual chip's pins. */
#include "frontends/engines/arm/esp/esp.h"
#include "sim/base/quantity.h"

#include <string.h>

/* Assumed: what digitalWrite() and digitalRead() take on the real chips, which is mostly their slow bus. */
#define ACCESS_TIME (150 * NANOSECOND)

static bool bit_of(const unit_t *unit, size_t pair, unsigned pin)
{
    return REG(pair + pin / 32 * sizeof(uint32_t)) >> pin % 32 & 1;
}

words_t esp_pin_name(void *mcu, line_t line)
{
    return line < ((const mcu_t *)mcu)->family->line_count ? words("GPIO%u", line) : words("%s", "");
}

line_t esp_find_pin(void *mcu, span_t name)
{
    size_t prefix = 0;
    if (span_starts(name, "GPIO")) {
        prefix = strlen("GPIO");
    } else if (span_starts(name, "IO")) {
        prefix = strlen("IO");
    }
    uint64_t number = 0;
    const bool valid = scan_unsigned((span_t){name.at + prefix, name.length - prefix}, 10, &number);
    return valid && number < ((const mcu_t *)mcu)->family->line_count ? (line_t)number : NO_LINE;
}

static pad_t pad_of(const unit_t *unit, unsigned pin)
{
    const bool high = bit_of(unit, AT(out), pin);
    pad_t pad = {.open_drain = bit_of(unit, AT(open_drain), pin)};
    if (bit_of(unit, AT(enable), pin) && !(pad.open_drain && high)) {
        pad.drive = level_of(high);
    }
    if (bit_of(unit, AT(pull_up), pin) || bit_of(unit, AT(pull_down), pin)) {
        pad.pull = level_of(bit_of(unit, AT(pull_up), pin));
    }
    return pad;
}

static void update_interrupt(unit_t *unit)
{
    unit_interrupt(unit, CHIP_PIN_IRQ, REG(AT(edges[0])) | REG(AT(edges[1])));
}

void esp_pins_changed(void *context, line_t line)
{
    mcu_t *mcu = context;
    unit_t *unit = unit_at(mcu, CHIP_BASE);
    if (bit_of(unit, board_level(mcu->board, line) ? AT(on_rise) : AT(on_fall), line)) {
        REG(AT(edges) + line / 32U * sizeof(uint32_t)) |= 1U << line % 32;
        update_interrupt(unit);
    }
}

uint32_t esp_pins_read(unit_t *unit, uint32_t offset)
{
    mcu_t *mcu = unit->mcu;
    if (offset >= AT(pin)) {
        const line_t line = (line_t)MIN((offset - AT(pin)) / 4, CHIP_PINS);
        mcu_stall(mcu, ACCESS_TIME);
        board_watch_pin(mcu->board, line);
        return board_level(mcu->board, line);
    }
    if (offset == AT(in[0]) || offset == AT(in[1])) {
        return board_read_port(mcu->board, (line_t)((offset - AT(in)) * 8), 32);
    }
    if (offset == AT(adc_millivolts)) {
        return (uint32_t)board_millivolts(mcu->board, (line_t)MIN(REG(AT(adc_pin)), CHIP_PINS));
    }
    return REG(offset);
}

/* Applies a write to a set or clear register, such as `out_set`, to the register that it changes, such as
 * `out`, and returns it as a write to that one. Any other write is returned as it is. */
static write_t apply_set_or_clear(unit_t *unit, write_t write)
{
    enum { PLAIN, SET, CLEAR };
    const size_t base = write.offset < AT(enable) ? AT(out) : AT(enable);
    const size_t kind = (write.offset - base) / sizeof(uint32_t[2]);
    if (write.offset >= AT(in) || kind == PLAIN) {
        return write;
    }
    REG(write.offset) = 0;
    write.offset = (uint32_t)base + write.offset % 8;
    write.old = REG(write.offset);
    REG(write.offset) = kind == SET ? write.old | write.bits : write.old & ~write.bits;
    return write;
}

void esp_pins_write(unit_t *unit, write_t write)
{
    mcu_t *mcu = unit->mcu;
    write = apply_set_or_clear(unit, write);
    if (write.offset == AT(edges[0]) || write.offset == AT(edges[1])) {
        REG(write.offset) = write.old & ~write.bits;
        update_interrupt(unit);
    }
    const uint32_t changed = REG(write.offset) ^ write.old;
    if (write.offset < AT(on_rise)) { /* the registers before it set the pads */
        const unsigned first_pin = write.offset % 8 == 0 ? 0 : 32;
        for (uint32_t left = changed; left; left &= left - 1) {
            const unsigned pin = first_pin + (unsigned)__builtin_ctz(left);
            board_set_pad(mcu->board, mcu->now, (line_t)pin, pad_of(unit, pin));
        }
    }
    board_commit_pads(mcu->board);
    if (changed) {
        mcu_stir(mcu);
    }
    mcu_stall(mcu, ACCESS_TIME);
}
