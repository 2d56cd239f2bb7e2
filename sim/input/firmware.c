#include "sim/input/firmware.h"

#include "sim/base/quantity.h"

#include <string.h>

enum { RP2040_BOOT_STAGE = 0x100 }; /* its size; the vector table follows it */

/* Where the flash begins, in bits 31 to 24 of an address. */
enum { STM32_FLASH_TOP_BYTE = 0x08, RP2040_FLASH_TOP_BYTE = 0x10 };

enum { THUMB_BIT = 1 };

/* The usual place is 0x20000000. Some chips have more RAM at 0x10000000 or 0x24000000. */
static bool is_in_ram(uint32_t address)
{
    return address >> 24 == 0x20 || address >> 20 == 0x100 || address >> 20 == 0x240;
}

static bool is_in_flash(uint32_t address)
{
    const bool in_first_megabyte = address >> 20 == 0;
    return address >> 24 == STM32_FLASH_TOP_BYTE || address >> 24 == RP2040_FLASH_TOP_BYTE ||
           in_first_megabyte;
}

bool is_vector_table(const uint8_t *bytes)
{
    const uint32_t stack = load_le32(bytes);
    const uint32_t reset = load_le32(bytes + 4);
    return is_in_ram(stack) && stack % 4 == 0 && (reset & THUMB_BIT) && is_in_flash(reset);
}

/* ---- ELF ---- */

enum { E_TYPE = 16, E_MACHINE = 18, E_ENTRY = 24 }; /* offsets in the header */

/* A program for Linux on ARM is position-independent, or starts in ARM state at a low address. A Cortex-M
 * has only Thumb. */
static bool is_for_cortex_m(const uint8_t *header)
{
    enum { RELOCATABLE = 1, POSITION_INDEPENDENT = 3, STM32_FLASH = 0x08000000 };
    const uint32_t entry = load_le32(header + E_ENTRY);
    if (header[E_TYPE] == POSITION_INDEPENDENT) {
        return false;
    }
    return (entry & THUMB_BIT) || header[E_TYPE] == RELOCATABLE || entry >= STM32_FLASH || entry == 0;
}

static firmware_kind_t kind_of_elf(const uint8_t *bytes)
{
    enum { ARM = 40, AVR = 83, XTENSA = 94, MSP430 = 105, RISCV = 243 };
    switch (bytes[E_MACHINE] | bytes[E_MACHINE + 1] << 8) {
    case AVR: return (firmware_kind_t){IMAGE_ELF, HELPER_AVR};
    case ARM: return (firmware_kind_t){is_for_cortex_m(bytes) ? IMAGE_ELF : IMAGE_NONE, HELPER_ARM};
    case XTENSA: return (firmware_kind_t){IMAGE_ELF, .foreign = "an ESP32 or ESP8266"};
    case MSP430: return (firmware_kind_t){IMAGE_ELF, .foreign = "an MSP430"};
    case RISCV:
        return (firmware_kind_t){IMAGE_ELF, .foreign = "a RISC-V chip, such as an ESP32-C3 or a CH32V"};
    default: return (firmware_kind_t){IMAGE_NONE};
    }
}

/* ---- Intel HEX ---- */

enum { RECORD_ADDRESS = 1, RECORD_TYPE = 3, RECORD_DATA = 4 }; /* offsets in a record's bytes */

static bool is_hex_record(span_t line)
{
    enum { FEWEST_DIGITS = 10 };
    return line.length > FEWEST_DIGITS && *line.at == ':' &&
           strspn(line.at + 1, "0123456789ABCDEFabcdef") >= FEWEST_DIGITS;
}

/* Whether the record sets an address above any AVR's, or holds the start of a Cortex-M's vector table. */
static bool record_shows_arm(span_t line)
{
    enum { EXTENDED_LINEAR_ADDRESS = 4 };
    uint8_t record[RECORD_DATA + 8] = {0};
    for (size_t i = 0; i < sizeof record && 2 * i + 2 < line.length; i++) {
        record[i] = (uint8_t)(digit_value(line.at[2 * i + 1]) << 4 | digit_value(line.at[2 * i + 2]));
    }
    if (record[RECORD_TYPE] == EXTENDED_LINEAR_ADDRESS) {
        return record[RECORD_DATA] != 0;
    }
    const bool at_zero = record[RECORD_ADDRESS] == 0 && record[RECORD_ADDRESS + 1] == 0;
    return at_zero && is_vector_table(record + RECORD_DATA);
}

/* The file is for an AVR, unless one of its first lines shows that it is for a Cortex-M. */
static firmware_kind_t kind_of_hex(span_t head)
{
    enum { LINES_READ = 8 };
    for (unsigned i = 0; head.length > 0 && i < LINES_READ; i++) {
        const span_t line = span_trim(span_take_line(&head));
        const bool is_record = is_hex_record(line);
        if (i == 0 && !is_record) {
            return (firmware_kind_t){IMAGE_NONE};
        }
        if (is_record && record_shows_arm(line)) {
            return (firmware_kind_t){IMAGE_HEX, HELPER_ARM};
        }
    }
    return (firmware_kind_t){IMAGE_HEX, HELPER_AVR};
}

/* ---- Raw images ---- */

/* An AVR's vector table has two words to a vector, or one on a small chip. Two words hold a JMP, or an RJMP
 * and a NOP. One word holds an RJMP, and that of the reset vector jumps forward. */
static bool is_avr_code(const uint8_t *bytes)
{
    enum { WORDS = 8, JMP = 0x940C, NOP = 0x0000, RJMP = 0xC000, RJMP_MASK = 0xF000, RJMP_BACKWARD = 0x0800 };
    unsigned code[WORDS];
    for (size_t i = 0; i < WORDS; i++) {
        code[i] = bytes[2 * i] | (unsigned)bytes[2 * i + 1] << 8;
    }
    bool two_word_vectors = true;
    bool one_word_vectors = !(code[0] & RJMP_BACKWARD);
    for (size_t i = 0; i < WORDS; i++) {
        const bool is_rjmp = (code[i] & RJMP_MASK) == RJMP;
        one_word_vectors &= is_rjmp;
        if (i % 2 == 0) {
            two_word_vectors &= code[i] == JMP || (is_rjmp && code[i + 1] == NOP);
        }
    }
    return two_word_vectors || one_word_vectors;
}

static bool is_esp_image(span_t head, size_t at)
{
    enum { SEGMENT_COUNT = 1, FLASH_MODE = 2, ENTRY = 4, HEADER_SIZE = 24 }; /* offsets in the header */
    enum { MAGIC = 0xE9, MOST_SEGMENTS = 16, LAST_FLASH_MODE = 5 };
    if (head.length < at + HEADER_SIZE) {
        return false;
    }
    const uint8_t *header = (const uint8_t *)head.at + at;
    const uint32_t entry = load_le32(header + ENTRY);
    const bool enters_code = entry >= 0x40000000 && entry < 0x42000000;
    return header[0] == MAGIC && header[SEGMENT_COUNT] <= MOST_SEGMENTS &&
           header[FLASH_MODE] <= LAST_FLASH_MODE && enters_code;
}

static bool is_rp2040_image(span_t head)
{
    if (head.length <= RP2040_BOOT_STAGE) {
        return false;
    }
    const uint8_t *vectors = (const uint8_t *)head.at + RP2040_BOOT_STAGE;
    const uint32_t reset = load_le32(vectors + 4);
    return is_vector_table(vectors) && reset >> 24 == RP2040_FLASH_TOP_BYTE;
}

/* ---- Any format ---- */

firmware_kind_t firmware_kind(span_t head)
{
    enum { ESP32_BOOTLOADER = 0x1000 }; /* where an image of the whole flash has its first header */
    const uint8_t *bytes = (const uint8_t *)head.at;
    if (span_starts(head, "\x7F"
                          "ELF")) {
        return kind_of_elf(bytes);
    }
    if (span_starts(head, "UF2\nWQ]\x9E")) {
        return (firmware_kind_t){IMAGE_UF2, HELPER_ARM};
    }
    if (is_esp_image(head, 0) || is_esp_image(head, ESP32_BOOTLOADER)) {
        return (firmware_kind_t){IMAGE_BIN, .foreign = "an ESP32 or ESP8266"};
    }
    if (is_vector_table(bytes) || is_rp2040_image(head)) {
        return (firmware_kind_t){IMAGE_BIN, HELPER_ARM};
    }
    if (is_avr_code(bytes)) {
        return (firmware_kind_t){IMAGE_BIN, HELPER_AVR};
    }
    if (span_starts(span_trim(head), ":")) {
        return kind_of_hex(span_trim(head));
    }
    return (firmware_kind_t){IMAGE_NONE};
}

bool read_firmware(feed_t *feed, stream_t *stream)
{
    const firmware_kind_t kind = firmware_kind(stream_unread(stream));
    if (kind.foreign) {
        return FAIL(feed->problem, "this is firmware for %s, " OTHER_WAYS_IN, kind.foreign);
    }
    if (kind.format == IMAGE_NONE) {
        return FAIL(feed->problem, "this is not firmware in ELF, Intel HEX, UF2 or raw form");
    }
    const delegate_t *delegate = &feed->link.delegate;
    if (!delegate->has || !delegate->has(kind.engine)) {
        return FAIL(feed->problem, "this is firmware, which needs %s", link_lacks(&feed->link, kind.engine));
    }
    return delegate->run(feed, stream, kind.engine);
}
