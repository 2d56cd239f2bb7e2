/* The virtual chip: its time, its buses and its imagined network. Its pins are in pins.c. */
#include "frontends/engines/arm/esp/esp.h"

#include <string.h>

/* Assumed: what millis() and micros() take. */
#define CLOCK_READ_TIME (500 * NANOSECOND)

enum { FLASH_BASE = 0x10000000, TEXT_MAX = 1024, I2C_BYTE_CLOCKS = 9 };

typedef struct {
    i2c_master_t i2c;
    span_t reply;
} esp_t;

/* ---- Time ---- */

static uint32_t read_time(unit_t *unit, ps_t tick)
{
    mcu_t *mcu = unit->mcu;
    const ps_t count = (mcu->now - mcu->powered_at) / tick;
    mcu_read_counter(mcu, mcu->powered_at + (count + 1) * tick);
    mcu_stall(mcu, CLOCK_READ_TIME);
    if (tick == MICROSECOND) {
        REG(AT(microseconds[1])) = (uint32_t)(count >> 32);
    }
    return (uint32_t)count;
}

static void set_alarm(unit_t *unit)
{
    const uint64_t microseconds = (uint64_t)REG(AT(alarm[1])) << 32 | REG(AT(alarm[0]));
    const bool is_reachable = microseconds < TIME_LIMIT / MICROSECOND;
    unit_interrupt(unit, CHIP_ALARM_IRQ, false);
    unit_set_alarm(unit, is_reachable ? unit->mcu->powered_at + (ps_t)microseconds * MICROSECOND : NEVER);
}

static void ring(unit_t *unit)
{
    unit_interrupt(unit, CHIP_ALARM_IRQ, true);
}

/* ---- Buses ---- */

static line_t pin_in(const unit_t *unit, size_t offset)
{
    return (line_t)MIN(REG(offset), CHIP_PINS);
}

static ps_t cycle_in(const unit_t *unit, size_t offset)
{
    return cycles_time(1, MAX(REG(offset), 1000));
}

static void start_i2c(unit_t *unit, uint32_t address_byte)
{
    mcu_t *mcu = unit->mcu;
    i2c_master_t *master = &((esp_t *)unit->state)->i2c;
    master->scl = pin_in(unit, AT(i2c_scl));
    master->sda = pin_in(unit, AT(i2c_sda));
    master->cycle = cycle_in(unit, AT(i2c_hertz));
    master->site = mcu_site(mcu);
    board_pull_up(mcu->board, master->scl);
    board_pull_up(mcu->board, master->sda);
    REG(AT(i2c_start)) =
        board_i2c_start(mcu->board, master, mcu->now, address_byte >> 1 & 0x7F, address_byte & 1);
    mcu_stall(mcu, (1 + I2C_BYTE_CLOCKS) * master->cycle);
}

static void send_spi(unit_t *unit, uint32_t value)
{
    mcu_t *mcu = unit->mcu;
    const spi_word_t word = {.clock = pin_in(unit, AT(spi_sck)),
                             .data = pin_in(unit, AT(spi_mosi)),
                             .at = mcu->now,
                             .half_cycle = cycle_in(unit, AT(spi_hertz)) / 2,
                             .word = value,
                             .bits = (uint8_t)MAX(MIN(REG(AT(spi_bits)), 32), 1),
                             .cpol = REG(AT(spi_mode)) & 2,
                             .cpha = REG(AT(spi_mode)) & 1,
                             .lsb_first = REG(AT(spi_lsb_first))};
    REG(AT(spi_data)) = board_spi(mcu->board, &word);
    mcu_stall(mcu, word.half_cycle * (2 * word.bits + 1));
}

/* ---- Text in the chip's memory ---- */

static const char *text_at(const mcu_t *mcu, uint32_t address, char text[TEXT_MAX])
{
    size_t length = 0;
    while (length + 1 < TEXT_MAX) {
        const uint8_t *byte = mcu_memory(mcu, address + (uint32_t)length, 1);
        if (!byte || *byte == '\0') {
            break;
        }
        text[length++] = (char)*byte;
    }
    text[length] = '\0';
    return text;
}

static void request_url(unit_t *unit, uint32_t address)
{
    esp_t *it = unit->state;
    char url[TEXT_MAX] = "";
    it->reply = board_request(unit->mcu->board, text_at(unit->mcu, address, url));
    REG(AT(request)) = (uint32_t)it->reply.length;
}

static void copy_reply(unit_t *unit, uint32_t address)
{
    const span_t reply = ((const esp_t *)unit->state)->reply;
    for (uint32_t i = 0; i < reply.length && mcu_memory(unit->mcu, address + i, 1); i++) {
        mcu_store(unit->mcu, address + i, 1, (uint8_t)reply.at[i]);
    }
}

static void panic(mcu_t *mcu, uint32_t message)
{
    char text[TEXT_MAX];
    text_at(mcu, message, text);
    text[strcspn(text, "\r\n")] = '\0';
    board_failed(mcu->board, mcu->now, "the program aborts: %.200s\na real chip would print this and restart",
                 text);
    mcu->stopped = true;
    mcu->limit = mcu->attention = mcu->now;
}

/* ---- The registers ---- */

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    mcu_t *mcu = unit->mcu;
    i2c_master_t *master = &((esp_t *)unit->state)->i2c;
    switch (offset) {
    case AT(milliseconds): return read_time(unit, MILLISECOND);
    case AT(microseconds): return read_time(unit, MICROSECOND);
    case AT(serial_waiting): return (uint32_t)board_serial_waiting(mcu->board);
    case AT(wifi): return board_has_wifi(mcu->board);
    case AT(serial): mcu_stir(mcu); return board_serial_take(mcu->board);
    case AT(i2c_data):
        REG(offset) = board_i2c_read(mcu->board, master, mcu->now);
        mcu_stall(mcu, I2C_BYTE_CLOCKS * master->cycle);
        mcu_stir(mcu);
        return REG(offset);
    default: return esp_pins_read(unit, offset);
    }
}

static void write_register(unit_t *unit, uint32_t offset, uint32_t value)
{
    mcu_t *mcu = unit->mcu;
    i2c_master_t *master = &((esp_t *)unit->state)->i2c;
    switch (offset) {
    case AT(alarm[1]): set_alarm(unit); break;
    case AT(i2c_start): start_i2c(unit, value); break;
    case AT(i2c_data):
        board_i2c_write(mcu->board, master, mcu->now, (uint8_t)value);
        mcu_stall(mcu, I2C_BYTE_CLOCKS * master->cycle);
        break;
    case AT(i2c_stop):
        board_i2c_stop(mcu->board, master, mcu->now);
        mcu_stall(mcu, 2 * master->cycle);
        break;
    case AT(spi_data): send_spi(unit, value); break;
    case AT(serial): board_serial_print(mcu->board, (uint8_t)value); break;
    case AT(request): request_url(unit, value); break;
    case AT(reply_into): copy_reply(unit, value); break;
    case AT(restart): mcu_reboot(mcu, RESET_BY_SOFTWARE); break;
    case AT(panic): panic(mcu, value); break;
    default: break;
    }
}

/* A pause changes nothing, so a loop that has one may still be idle. */
static void on_write(unit_t *unit, write_t write)
{
    if (write.offset < AT(milliseconds)) {
        esp_pins_write(unit, write);
    } else if (write.offset == AT(pause_ns)) {
        mcu_stall(unit->mcu, write.bits * NANOSECOND);
    } else {
        write_register(unit, write.offset, write.bits);
        mcu_stir(unit->mcu);
    }
}

static void reset(unit_t *unit)
{
    const double hertz = unit->mcu->family == &esp8266 ? 80e6 : 240e6;
    unit->mcu->powered_at = unit->mcu->now;
    mcu_set_clocks(unit->mcu, hertz, hertz, hertz, 0);
}

static void store_in_flash(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value)
{
    if (address >= CHIP_STORE_BASE) {
        memcpy(mcu_memory(mcu, address, size), &value, size);
        mcu_stir(mcu);
    }
}

/* In the order of chip.h, for a message that says what the firmware polls. */
static const char register_names[] = "out out - - - - enable enable - - - - in in - - - - - - - - - - edges "
                                     "edges - adc milliseconds microseconds "
                                     "microseconds - - - - - - i2c i2c - - - - - - - spi serial serial wifi";

static const unit_type_t chip_type = {.names = register_names,
                                      .state_size = sizeof(esp_t),
                                      .reset = reset,
                                      .read = on_read,
                                      .write = on_write,
                                      .ring = ring,
                                      .reports_own_changes = true};

static const unit_info_t units[] = {{"ESP", CHIP_BASE, &chip_type, 0, {CHIP_ALARM_IRQ, CHIP_PIN_IRQ}},
                                    {NULL}};

/* There is as much RAM as on a module with PSRAM. */
static const memory_info_t memories[MEMORY_COUNT] = {
    [MEMORY_FLASH] = {FLASH_BASE, CHIP_STORE_BASE + CHIP_STORE_SIZE - FLASH_BASE, NO_ALIAS},
    [MEMORY_RAM] = {0x20000000, 4 << 20, NO_ALIAS},
    [MEMORY_MORE_RAM] = {.alias = NO_ALIAS},
    [MEMORY_ROM] = {.alias = NO_ALIAS},
};

#define VIRTUAL_CHIP                                                                         \
    .cortex = CORTEX_M4, .memories = memories, .units = units, .gate_unit = CHIP_BASE,       \
    .line_name = esp_pin_name, .find_line = esp_find_pin, .input_changed = esp_pins_changed, \
    .store_in_flash = store_in_flash, .has_network = true, .has_fpu_on_at_reset = true

/* An ESP8266's GPIO17 is its ADC. */
const mcu_family_t esp32 = {"esp32", "a virtual ESP32", .line_count = CHIP_PINS, VIRTUAL_CHIP};
const mcu_family_t esp8266 = {"esp8266", "a virtual ESP8266", .line_count = 18, VIRTUAL_CHIP};
