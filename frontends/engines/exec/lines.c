/* The board's numbers for a Linux machine's lines. The lines of the first GPIO chip that the program uses
 * keep their own numbers. A line of another chip, or of an SPI controller, gets a number when it is first
 * named: "1:24", "SCLK0", "0.1". */
#include "frontends/engines/exec/kernel.h"
#include "sim/base/quantity.h"

#include <stdlib.h>
#include <string.h>

static line_t find_named(kernel_t *kernel, const char *name, bool add)
{
    for (size_t i = 0; i < COUNT_OF(kernel->line_names); i++) {
        if (add && !*kernel->line_names[i]) {
            snprintf(kernel->line_names[i], sizeof kernel->line_names[i], "%s", name);
        }
        if (strcmp(kernel->line_names[i], name) == 0) {
            return (line_t)(CHIP_LINES + i);
        }
    }
    return NO_LINE;
}

line_t line_by_name(kernel_t *kernel, const char *name)
{
    return find_named(kernel, name, true);
}

/* On a Pi 5, gpiochip4 is another name for gpiochip0. */
line_t line_of_chip(kernel_t *kernel, const char *node, uint32_t offset, bool claim)
{
    const long given = strtol(node, NULL, 10);
    const long chip = kernel->is_pi && given == 4 ? 0 : given;
    const words_t name = words("%ld:%u", chip % 1000000, offset);
    if (claim && kernel->home_chip < 0) {
        kernel->home_chip = chip;
    }
    const bool is_home = chip == kernel->home_chip;
    const line_t named = find_named(kernel, name.s, claim && !is_home);
    return named == NO_LINE && is_home ? (line_t)offset : named;
}

static bool scan_line_number(span_t digits, uint64_t *number)
{
    return scan_unsigned(digits, 10, number) && *number < CHIP_LINES;
}

/* A name is "24", "1:24" for a line of gpiochip1, or "0.1" for an SPI chip select. It may begin with "gpio".
 */
line_t lines_find(void *context, span_t name)
{
    const size_t prefix = span_starts(name, "gpio") ? strlen("gpio") : 0;
    const size_t digits = MIN(strspn(name.at + prefix, "0123456789"), name.length - prefix);
    const span_t rest = {name.at + prefix + digits, name.length - prefix - digits};
    uint64_t first = 0;
    uint64_t second = 0;
    if (!scan_line_number((span_t){name.at + prefix, digits}, &first)) {
        return NO_LINE;
    }
    if (rest.length == 0) {
        return (line_t)first;
    }
    const char separator = *rest.at;
    if (!strchr(".:", separator) || !scan_line_number((span_t){rest.at + 1, rest.length - 1}, &second)) {
        return NO_LINE;
    }
    return line_by_name(context, words("%u%c%u", (unsigned)first, separator, (unsigned)second).s);
}

words_t lines_name(void *context, line_t line)
{
    return line < CHIP_LINES ? words("%u", line)
                             : words("%s", ((const kernel_t *)context)->line_names[line - CHIP_LINES]);
}
