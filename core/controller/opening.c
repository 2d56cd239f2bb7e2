#include "core/controller/opening.h"

#include <stdlib.h>

/* A stranger is a controller that is not modelled. */
typedef struct {
    const char *name;
    bool arguments_as_data;
    const char *commands; /* an opcode or a range of them, and after a colon the number of arguments */
} stranger_t;

/* From the chips' command tables, checked against the start-ups of u8g2 and luma.oled. */
static const stranger_t strangers[] = {
    {"SSD1325", false,
     "15:2 23:1 24:5 25:6 26:3 2E-2F 75:2 81:1 84-86 A0-A2:1 A4-A7 A8:1 AD:1 AE-AF B0-B4:1 B8:8 BC:1 BE-BF:1 "
     "E3"},
    {"SSD1331", false,
     "15:2 21:7 22:10 23:6 24-25:4 26:1 27:5 2E-2F 75:2 81-83:1 87:1 8A-8C:1 A0-A2:1 A4-A7 A8:1 AB:5 AC AD:1 "
     "AE-AF B0-B1:1 B3:1 B8:32 B9 BB:1 BC-BD BE:1 E3 FD:1"},
    {"SSD1351", true,
     "15:2 5C:255 75:2 96:5 9E-9F A0-A2:1 A4-A7 AB:1 AD-B0 B1:1 B2:3 B3:1 B4:3 B5-B6:1 B8:63 B9 BB:1 BE:1 "
     "C1:3 "
     "C7:1 CA:1 D1 E3 FD:1"},
    {"SSD1362", false,
     "15:2 23:1 75:2 81:1 A0-A2:1 A3:2 A4-A7 A8:1 AB:1 AD:1 AE-AF B1:1 B3:1 B5-B6:1 B8:15 B9 BC-BE:1 FD:1"},
    {"ST7565", false, "00-2F 40-7F 81:1 A0-A7 AC-AD:1 AE-CF E0 E2-E3 EE F8:1"},
};

/* Two special counts of arguments. */
enum { UNKNOWN = -1, ANY_NUMBER = UINT8_MAX };

enum { FIRST_SETTING = 0x80 }; /* an opcode below this could as well be an argument */

void opening_hear(opening_t *opening, bool data, uint8_t byte, uint64_t count)
{
    if (!data && opening->count == OPENING_MAX) {
        opening->full = true;
    }
    if (opening->full) {
        return;
    }
    if (!data) {
        opening->bytes[opening->count++] = byte;
    } else if (opening->count > 0) {
        uint8_t *followers = &opening->followers[opening->count - 1];
        *followers = (uint8_t)MIN(*followers + count, UINT8_MAX);
    }
}

bool opening_suits(const opening_t *opening, size_t at, const command_t *command)
{
    return command &&
           (command->flags & COMMAND_WRITES || opening->followers[at] + 1 == command_length(command));
}

/* For a chip whose arguments go as commands: whether the command at `at` is unknown, has data right after its
 * opcode in the place of an argument, or has an argument that no working driver sends. */
static bool is_flawed(const opening_t *opening, size_t at, const controller_t *controller,
                      const instruction_t *it)
{
    if (!it->command) {
        return true;
    }
    if (it->length > 1 && opening->followers[at]) {
        return true;
    }
    const unsigned last = it->length - 1U;
    return (it->off_pattern || it->out_of_range) &&
           !controller_tolerates(controller, it->bytes[0], last, it->bytes[last]);
}

/* How many commands of the opening would be wrong on a modelled chip. */
static size_t flaws_for(const opening_t *opening, const controller_t *controller)
{
    size_t flaws = 0;
    for (size_t at = 0; at < opening->count;) {
        const instruction_t it = controller_parse(controller, &opening->bytes[at], opening->count - at);
        bool flawed = false;
        if (controller->arguments_as_data) {
            flawed = !opening_suits(opening, at, it.command);
            at++;
        } else {
            flawed = is_flawed(opening, at, controller, &it);
            at += it.length;
        }
        if (flawed) {
            flaws++;
        }
    }
    return flaws;
}

/* Turns the stranger's list into a table of how many arguments each opcode takes, since an opening asks about
 * many opcodes. If two ranges have an opcode, the first counts. */
static void count_arguments(const stranger_t *stranger, int16_t arguments[UINT8_MAX + 1])
{
    char *end = NULL;
    for (size_t opcode = 0; opcode <= UINT8_MAX; opcode++) {
        arguments[opcode] = UNKNOWN;
    }
    for (const char *at = stranger->commands; *at; at = end) {
        const long first = strtol(at, &end, 16);
        const long last = *end == '-' ? strtol(end + 1, &end, 16) : first;
        const long count = *end == ':' ? strtol(end + 1, &end, 10) : 0;
        for (long opcode = first; opcode <= last; opcode++) {
            if (arguments[opcode] == UNKNOWN) {
                arguments[opcode] = (int16_t)count;
            }
        }
    }
}

/* Whether the opcode at `at` has the arguments that a stranger wants for it. Where they go as commands, no
 * data may come in the middle of them, and they may run off the end only if the opening is full. */
static bool has_its_arguments(const opening_t *opening, const stranger_t *stranger, size_t at, long arguments)
{
    if (arguments == UNKNOWN) {
        return false;
    }
    if (stranger->arguments_as_data) {
        return arguments == ANY_NUMBER || arguments == opening->followers[at];
    }
    const size_t last = at + (size_t)arguments;
    for (size_t i = at; i < MIN(last, opening->count); i++) {
        if (opening->followers[i]) {
            return false;
        }
    }
    return last < opening->count || opening->full;
}

/* How many commands of the opening would be wrong on a stranger. It returns SIZE_MAX if the opening makes too
 * few different settings to tell, or has too many flaws for the settings that it makes. */
static size_t flaws_for_stranger(const opening_t *opening, const stranger_t *stranger)
{
    enum { FEWEST_SETTINGS = 6, SETTINGS_TO_A_FLAW = 12 };
    int16_t counts[UINT8_MAX + 1];
    count_arguments(stranger, counts);
    bool seen[UINT8_MAX + 1] = {false};
    size_t flaws = 0;
    size_t settings = 0;
    for (size_t at = 0; at < opening->count && flaws <= opening->count / SETTINGS_TO_A_FLAW; at++) {
        const uint8_t opcode = opening->bytes[at];
        const long arguments = counts[opcode];
        if (!has_its_arguments(opening, stranger, at, arguments)) {
            flaws++;
        } else if (opcode >= FIRST_SETTING && !seen[opcode]) {
            settings++;
        }
        seen[opcode] = true;
        if (!stranger->arguments_as_data && arguments != UNKNOWN) {
            at += (size_t)arguments;
        }
    }
    if (settings < FEWEST_SETTINGS || flaws > settings / SETTINGS_TO_A_FLAW) {
        return SIZE_MAX;
    }
    return flaws;
}

/* One flaw may be a slip, so a stranger must have at least two fewer than every modelled chip. */
const char *opening_stranger(const opening_t *opening)
{
    const char *name = NULL;
    size_t fewest = SIZE_MAX;
    for (size_t i = 0; i < COUNT_OF(strangers); i++) {
        const size_t flaws = flaws_for_stranger(opening, &strangers[i]);
        if (flaws < fewest) {
            name = strangers[i].name;
            fewest = flaws;
        }
    }
    if (!name) {
        return NULL;
    }
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        if (flaws_for(opening, controllers[i]) < fewest + 2) {
            return NULL;
        }
    }
    return name;
}
