#include "sim/input/firmware.h"

#include "sim/base/quantity.h"

#include <string.h>

enum { RP2040_BOOT_STAGE = 0x100 };

bool is_vector_table(const uint8_t *bytes)
{
    const uint32_t stack = load_le32(bytes);
    const uint32_t reset = load_le32(bytes + 4);
    return (stack >> 24 == 0x20 || stack >> 20 == 0x100 || stack >> 20 == 0x240) && stack % 4 == 0 &&
           reset & 1 && (reset >> 24 == 0x08 || reset >> 24 == 0x10 || reset >> 20 == 0);
}

static firmware_kind_t kind_of_elf(const uint8_t *bytes)
{
    enum { MACHINE = 18, ENTRY = 24, ARM = 40, AVR = 83, XTENSA = 94, MSP430 = 105, RISCV = 243 };
    /* A program for Linux on ARM starts in ARM state or is position-independent; a Cortex-M has
     * only Thumb. */
    const bool bare = bytes[16] != 3 && (bytes[ENTRY] & 1 || bytes[16] == 1 ||
                                         load_le32(bytes + ENTRY) >= 0x08000000 || !load_le32(bytes + ENTRY));
    switch (bytes[MACHINE] | bytes[MACHINE + 1] << 8) {
    case AVR: return (firmware_kind_t){IMAGE_ELF, HELPER_AVR};
    case ARM: return (firmware_kind_t){bare ? IMAGE_ELF : IMAGE_NONE, HELPER_ARM};
    case XTENSA: return (firmware_kind_t){IMAGE_ELF, .foreign = "an ESP32 or ESP8266"};
    case MSP430: return (firmware_kind_t){IMAGE_ELF, .foreign = "an MSP430"};
    case RISCV:
        return (firmware_kind_t){IMAGE_ELF, .foreign = "a RISC-V chip, such as an ESP32-C3 or a CH32V"};
    default: return (firmware_kind_t){IMAGE_NONE};
    }
}

/* It goes by the first record that is not empty: an address above any AVR's, or else the first bytes. */
static firmware_kind_t kind_of_hex(span_t head)
{
    enum { KIND = 3, DATA = 4, LINEAR = 4, SHORTEST = 11 };
    bool arm = false;
    for (unsigned records = 0; head.length > 0 && records < 8; records++) {
        const span_t line = span_trim(span_take_line(&head));
        uint8_t record[DATA + 8] = {0};
        const bool sound = line.length >= SHORTEST && *line.at == ':' &&
                           strspn(line.at + 1, "0123456789ABCDEFabcdef") >= SHORTEST - 1;
        if (records == 0 && !sound) {
            return (firmware_kind_t){IMAGE_NONE};
        }
        for (size_t i = 0; sound && i < sizeof record && 2 * i + 2 < line.length; i++) {
            record[i] = (uint8_t)(digit_value(line.at[2 * i + 1]) << 4 | digit_value(line.at[2 * i + 2]));
        }
        arm |= record[KIND] == LINEAR ? record[DATA] != 0
                                      : is_vector_table(record + DATA) && !record[1] && !record[2];
    }
    return (firmware_kind_t){IMAGE_HEX, arm ? HELPER_ARM : HELPER_AVR};
}

/* An AVR's table of vectors is all JMPs, or all RJMPs. */
static bool is_avr_code(const uint8_t *bytes)
{
    bool jumps = true;
    bool relative = true;
    for (size_t i = 0; i < 16; i += 2) {
        jumps &= i % 4 || (bytes[i] == 0x0C && bytes[i + 1] == 0x94) ||
                 (bytes[i + 1] >> 4 == 0xC && !bytes[i + 2] && !bytes[i + 3]);
        relative &= bytes[i + 1] >> 4 == 0xC && (i > 0 || bytes[1] < 0xC8);
    }
    return jumps || relative;
}

static bool is_esp_image(span_t head, size_t at)
{
    const uint8_t *bytes = (const uint8_t *)head.at + MIN(at, head.length);
    return head.length >= at + 24 && bytes[0] == 0xE9 && bytes[1] <= 16 && bytes[2] <= 5 &&
           bytes[7] >> 1 == 0x20;
}

firmware_kind_t firmware_kind(span_t head)
{
    const uint8_t *bytes = (const uint8_t *)head.at;
    if (span_starts(head, "\x7F"
                          "ELF")) {
        return kind_of_elf(bytes);
    }
    if (span_starts(head, "UF2\nWQ]\x9E")) {
        return (firmware_kind_t){IMAGE_UF2, HELPER_ARM};
    }
    if (is_esp_image(head, 0) || is_esp_image(head, 0x1000)) {
        return (firmware_kind_t){IMAGE_BIN, .foreign = "an ESP32 or ESP8266"};
    }
    if (is_vector_table(bytes) ||
        (head.length > RP2040_BOOT_STAGE && is_vector_table(bytes + RP2040_BOOT_STAGE) &&
         bytes[RP2040_BOOT_STAGE + 7] == 0x10)) {
        return (firmware_kind_t){IMAGE_BIN, HELPER_ARM};
    }
    return is_avr_code(bytes)                  ? (firmware_kind_t){IMAGE_BIN, HELPER_AVR}
           : span_starts(span_trim(head), ":") ? kind_of_hex(span_trim(head))
                                               : (firmware_kind_t){IMAGE_NONE};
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
    return feed->link.delegate.has && feed->link.delegate.has(kind.engine)
               ? feed->link.delegate.run(feed, stream, kind.engine)
               : FAIL(feed->problem, "this is firmware, which needs %s",
                      link_lacks(&feed->link, kind.engine));
}
