#include "core/controller/command.h"

#include <stdio.h>
#include <string.h>

/* A token is the part of a pattern for one byte: two hex digits, or eight symbols with the top bit first. */
enum { HEX_WIDTH = 2, BITS_WIDTH = 8 };

static bool is_hex(const char *token)
{
    return token[HEX_WIDTH] == ' ' || token[HEX_WIDTH] == '\0';
}

static const char *next_token(const char *token)
{
    token += is_hex(token) ? HEX_WIDTH : BITS_WIDTH;
    return *token ? token + 1 : NULL;
}

static int digit_value(char digit)
{
    return digit <= '9' ? digit - '0' : digit - 'A' + 10;
}

static uint8_t hex_value(const char *token)
{
    return (uint8_t)(digit_value(token[0]) << 4 | digit_value(token[1]));
}

static int field_of(char symbol)
{
    return symbol >= 'a' && symbol < 'a' + COMMAND_FIELDS_MAX ? symbol - 'a' : -1;
}

static bool fits(const char *token, uint8_t byte)
{
    if (is_hex(token)) {
        return byte == hex_value(token);
    }
    for (int i = 0; i < BITS_WIDTH; i++) {
        const bool bit = byte & (0x80 >> i);
        const bool must_be_clear = token[i] == '0' || token[i] == 'x';
        const bool must_be_set = token[i] == '1';
        if (bit ? must_be_clear : must_be_set) {
            return false;
        }
    }
    return true;
}

bool command_matches(const command_t *command, uint8_t opcode)
{
    return fits(command->pattern, opcode);
}

uint8_t command_length(const command_t *command)
{
    uint8_t length = 0;
    for (const char *token = command->pattern; token; token = next_token(token)) {
        length++;
    }
    return length;
}

int command_field(const command_t *command, reg_t reg)
{
    for (int i = 0; i < COMMAND_FIELDS_MAX && command->fields[i].reg; i++) {
        if (command->fields[i].reg == reg) {
            return i;
        }
    }
    return -1;
}

/* Shifts each lettered bit of a byte into its field's value, from the low end. */
static void gather_bits(instruction_t *it, const char *token, uint8_t byte)
{
    for (int i = 0; i < BITS_WIDTH; i++) {
        const int field = field_of(token[i]);
        if (field >= 0) {
            const int bit = (byte >> (BITS_WIDTH - 1 - i)) & 1;
            it->values[field] = (uint8_t)(it->values[field] << 1 | bit);
            it->lettered |= (uint16_t)(1U << field);
        }
    }
}

void instruction_unpack(instruction_t *it)
{
    memset(it->values, 0, sizeof it->values);
    it->off_pattern = it->out_of_range = it->lettered = 0;
    const char *token = it->command->pattern;
    for (unsigned i = 0; token; i++, token = next_token(token)) {
        if (!fits(token, it->bytes[i])) {
            it->off_pattern |= (uint16_t)(1U << i);
        }
        if (!is_hex(token)) {
            gather_bits(it, token, it->bytes[i]);
        }
    }
    for (unsigned i = 0; i < COMMAND_FIELDS_MAX && it->command->fields[i].reg; i++) {
        const field_t *field = &it->command->fields[i];
        const bool is_sent = it->lettered & (1U << i);
        const uint8_t value = is_sent ? it->values[i] ^ field->inverted : field->preset;
        it->values[i] = value;
        if (value < field->min || (field->max && value > field->max)) {
            it->out_of_range |= (uint16_t)(1U << i);
        }
    }
}

/* Builds a byte from its token. It shifts each field's bits out from the low end, so it runs through the
 * token backwards. */
static uint8_t scatter_bits(const char *token, uint8_t values[COMMAND_FIELDS_MAX])
{
    unsigned byte = 0;
    for (int i = BITS_WIDTH - 1; i >= 0; i--) {
        const int field = field_of(token[i]);
        unsigned bit = token[i] == '1';
        if (field >= 0) {
            bit = values[field] & 1U;
            values[field] >>= 1;
        }
        byte |= bit << (BITS_WIDTH - 1 - i);
    }
    return (uint8_t)byte;
}

instruction_t instruction_pack(const command_t *command, const uint8_t reg[REG_COUNT])
{
    instruction_t it = {.command = command};
    for (unsigned i = 0; i < COMMAND_FIELDS_MAX; i++) {
        it.values[i] = reg[command->fields[i].reg] ^ command->fields[i].inverted;
    }
    for (const char *token = command->pattern; token; token = next_token(token)) {
        it.bytes[it.count++] = is_hex(token) ? hex_value(token) : scatter_bits(token, it.values);
    }
    it.length = it.count;
    instruction_unpack(&it);
    return it;
}

void instruction_describe(const controller_t *controller, const instruction_t *it, char *text, size_t size)
{
    const char *separator = ": ";
    snprintf(text, size, "%s", it->command->name);
    if (command_sets(it->command, REG_COLUMN_START) || command_sets(it->command, REG_PAGE_START)) {
        append(text, size, ": %u to %u", it->values[0], it->values[1]);
        return;
    }
    for (unsigned i = 0; it->lettered >> i; i++) {
        const reg_t reg = it->command->fields[i].reg;
        const words_t label = register_label(controller, reg);
        const bool is_only_field = it->lettered == 1;
        const bool is_grey_level = reg >= REG_GREY1;
        const bool labelled = !is_only_field && !is_grey_level && strcmp(label.s, it->command->name) != 0;
        append(text, size, "%s%s%s%s", separator, labelled ? label.s : "", labelled ? " " : "",
               register_text(controller, reg, it->values[i]).s);
        separator = is_grey_level ? " " : ", ";
    }
}
