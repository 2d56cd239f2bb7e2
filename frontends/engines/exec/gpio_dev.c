/* /dev/gpiochipN, in both versions of the character device's interface (Documentation/userspace-api/gpio).
 * A line keeps its level when it is released, as a Raspberry Pi's do. */
#include "frontends/engines/exec/kernel.h"

#include <fcntl.h>
#include <linux/gpio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum {
    PI_LINES = 54,
    PI_CE0 = 8,
    PI_CE1 = 7,
    DIRECTIONS = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_OUTPUT
};

/* ---- Lines. Bit N of a mask or a value is the request's Nth line, not line N of the chip. ---- */

/* NULL if no request holds the line. Otherwise `device` is set to the request that does. */
static held_line_t *find_held_line(kernel_t *kernel, line_t line, device_t **device)
{
    for (*device = kernel->devices; *device < kernel->devices + kernel->device_count; ++*device) {
        for (held_line_t *it = (*device)->lines; it < (*device)->lines + (*device)->line_count; it++) {
            if (it->line == line) {
                return it;
            }
        }
    }
    return NULL;
}

static bool is_active_low(uint64_t flags)
{
    return flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW;
}

static bool is_active(const kernel_t *kernel, const held_line_t *it)
{
    return board_level(kernel->board, it->line) != is_active_low(it->flags);
}

static level_t drive_of(uint64_t flags, bool high)
{
    const bool is_output = flags & GPIO_V2_LINE_FLAG_OUTPUT;
    const bool lets_go = flags & (high ? GPIO_V2_LINE_FLAG_OPEN_DRAIN : GPIO_V2_LINE_FLAG_OPEN_SOURCE);
    return is_output && !lets_go ? level_of(high) : LEVEL_FLOATING;
}

static level_t pull_of(uint64_t flags)
{
    if (flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP) {
        return LEVEL_HIGH;
    }
    return flags & GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN ? LEVEL_LOW : LEVEL_FLOATING;
}

static void set_pad(kernel_t *kernel, line_t line, uint64_t flags, bool active)
{
    const bool high = active != is_active_low(flags);
    const pad_t pad = {.drive = drive_of(flags, high),
                       .pull = pull_of(flags),
                       .open_drain = flags & GPIO_V2_LINE_FLAG_OPEN_DRAIN};
    board_set_pad(kernel->board, kernel->now, line, pad);
}

static int64_t set_values(kernel_t *kernel, const device_t *device, uint64_t mask, uint64_t values)
{
    int64_t result = 0;
    for (unsigned i = 0; i < device->line_count; i++) {
        const bool is_chosen = mask >> i & 1;
        if (is_chosen && !(device->lines[i].flags & GPIO_V2_LINE_FLAG_OUTPUT)) {
            result = -EPERM;
        }
    }
    for (unsigned i = 0; i < device->line_count && result == 0; i++) {
        if (mask >> i & 1) {
            set_pad(kernel, device->lines[i].line, device->lines[i].flags, values >> i & 1);
        }
    }
    board_commit_pads(kernel->board);
    return result;
}

static uint64_t get_values(const kernel_t *kernel, const device_t *device)
{
    uint64_t values = 0;
    for (unsigned i = 0; i < device->line_count; i++) {
        values |= (uint64_t)is_active(kernel, &device->lines[i]) << i;
    }
    return values;
}

void gpio_input_changed(void *context, line_t line)
{
    kernel_t *kernel = context;
    device_t *device = NULL;
    held_line_t *it = find_held_line(kernel, line, &device);
    if (!it) {
        return;
    }
    const bool rising = is_active(kernel, it);
    const bool is_wanted =
        it->flags & (rising ? GPIO_V2_LINE_FLAG_EDGE_RISING : GPIO_V2_LINE_FLAG_EDGE_FALLING);
    if (!is_wanted) {
        return;
    }
    struct timespec now;
    const bool is_real_time = it->flags & GPIO_V2_LINE_FLAG_EVENT_CLOCK_REALTIME;
    clock_gettime(is_real_time ? CLOCK_REALTIME : CLOCK_MONOTONIC, &now);
    device->event_count++;
    it->event_count++;
    const struct gpio_v2_line_event event = {
        .timestamp_ns = (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec,
        .id = rising ? GPIO_V2_LINE_EVENT_RISING_EDGE : GPIO_V2_LINE_EVENT_FALLING_EDGE,
        .offset = it->offset,
        .seqno = device->event_count,
        .line_seqno = it->event_count,
    };
    /* An event of version 1 has the same layout as the first fields of one of version 2. */
    const size_t size = device->has_v1_events ? sizeof(struct gpioevent_data) : sizeof event;
    send(device->fd, &event, size, MSG_DONTWAIT | MSG_NOSIGNAL);
}

/* ---- Configuring ---- */

typedef struct {
    uint64_t flags;
    bool active;
} line_config_t;

/* Where attributes overlap, the first one counts, so they are applied from the last to the first. */
static line_config_t config_of(const struct gpio_v2_line_config *config, unsigned line)
{
    line_config_t result = {config->flags};
    for (uint32_t i = MIN(config->num_attrs, GPIO_V2_LINE_NUM_ATTRS_MAX); i-- > 0;) {
        const struct gpio_v2_line_attribute *it = &config->attrs[i].attr;
        const bool applies = config->attrs[i].mask >> line & 1;
        if (applies && it->id == GPIO_V2_LINE_ATTR_ID_FLAGS) {
            result.flags = it->flags;
        } else if (applies && it->id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES) {
            result.active = it->values >> line & 1;
        }
    }
    return result;
}

/* The same checks as Linux's gpio_v2_line_flags_validate(). */
static bool flags_are_valid(uint64_t flags)
{
    const uint64_t direction = flags & DIRECTIONS;
    const uint64_t edges = flags & (GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING);
    const uint64_t drive = flags & (GPIO_V2_LINE_FLAG_OPEN_DRAIN | GPIO_V2_LINE_FLAG_OPEN_SOURCE);
    const uint64_t bias = flags & (GPIO_V2_LINE_FLAG_BIAS_PULL_UP | GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN |
                                   GPIO_V2_LINE_FLAG_BIAS_DISABLED);
    if (direction == DIRECTIONS || __builtin_popcountll(drive) > 1 || __builtin_popcountll(bias) > 1) {
        return false;
    }
    if (edges && direction != GPIO_V2_LINE_FLAG_INPUT) {
        return false;
    }
    if (drive && direction != GPIO_V2_LINE_FLAG_OUTPUT) {
        return false;
    }
    return !bias || direction;
}

static bool config_is_valid(const struct gpio_v2_line_config *config, unsigned line_count)
{
    for (unsigned line = 0; line < line_count; line++) {
        if (!flags_are_valid(config_of(config, line).flags)) {
            return false;
        }
    }
    return true;
}

/* A line that is given no direction stays as it is. */
static int64_t configure(kernel_t *kernel, device_t *device, const struct gpio_v2_line_config *config)
{
    if (!config_is_valid(config, device->line_count)) {
        return -EINVAL;
    }
    for (unsigned line = 0; line < device->line_count; line++) {
        held_line_t *held = &device->lines[line];
        const line_config_t it = config_of(config, line);
        if (it.flags & DIRECTIONS) {
            held->flags = 0; /* so that a new pull makes no event */
            set_pad(kernel, held->line, it.flags, it.active);
        }
        if (!(held->flags & DIRECTIONS)) {
            held->flags = it.flags;
        }
    }
    board_commit_pads(kernel->board);
    return 0;
}

static uint64_t bits_of(const uint8_t values[GPIOHANDLES_MAX])
{
    uint64_t bits = 0;
    for (unsigned i = 0; i < GPIOHANDLES_MAX; i++) {
        bits |= (uint64_t)(values[i] != 0) << i;
    }
    return bits;
}

/* For each bit of version 1's flags, from bit 0, the flag of version 2 that means the same. */
static const uint64_t v1_flags[] = {GPIO_V2_LINE_FLAG_INPUT,          GPIO_V2_LINE_FLAG_OUTPUT,
                                    GPIO_V2_LINE_FLAG_ACTIVE_LOW,     GPIO_V2_LINE_FLAG_OPEN_DRAIN,
                                    GPIO_V2_LINE_FLAG_OPEN_SOURCE,    GPIO_V2_LINE_FLAG_BIAS_PULL_UP,
                                    GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN, GPIO_V2_LINE_FLAG_BIAS_DISABLED};

static struct gpio_v2_line_config as_v2(uint32_t flags, uint64_t values)
{
    struct gpio_v2_line_config config = {
        .num_attrs = 1, .attrs = {{{GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = values}, UINT64_MAX}}};
    for (size_t i = 0; i < COUNT_OF(v1_flags); i++) {
        if (flags >> i & 1) {
            config.flags |= v1_flags[i];
        }
    }
    return config;
}

/* ---- The calls ---- */

typedef union {
    struct gpiochip_info chip;
    struct gpioline_info info_v1;
    struct gpio_v2_line_info info_v2;
    struct gpiohandle_request request_v1;
    struct gpioevent_request event_v1;
    struct gpio_v2_line_request request_v2;
    struct gpiohandle_config config_v1;
    struct gpio_v2_line_config config_v2;
    struct gpiohandle_data values_v1;
    struct gpio_v2_line_values values_v2;
} argument_t;

static uint32_t line_count(const kernel_t *kernel)
{
    return kernel->is_pi ? PI_LINES : CHIP_LINES;
}

static int64_t fetch_argument(kernel_t *kernel, const call_t *call, argument_t *argument)
{
    const size_t size = _IOC_SIZE(call->request);
    const bool is_gpio_ioctl =
        call->kind == CALL_IOCTL && _IOC_TYPE(call->request) == _IOC_TYPE(GPIO_GET_CHIPINFO_IOCTL);
    if (!is_gpio_ioctl || size > sizeof *argument) {
        return -EINVAL;
    }
    memset(argument, 0, sizeof *argument);
    return copy_from_user(kernel, argument, call->argument, size) ? 0 : -EFAULT;
}

static int64_t return_argument(kernel_t *kernel, const call_t *call, const argument_t *argument)
{
    return copy_to_user(kernel, call->argument, argument, _IOC_SIZE(call->request)) ? 0 : -EFAULT;
}

/* While SPI is on, a Pi's kernel holds both chip selects. SPI is known to be on once the program has opened
 * a device of bus 0. */
static bool belongs_to_spi(const kernel_t *kernel, uint32_t offset)
{
    bool is_on = false;
    for (const spi_settings_t *it = kernel->spi; it < kernel->spi + SPI_NODES; it++) {
        is_on |= span_starts(span_of(it->node), "0.");
    }
    return kernel->is_pi && is_on && (offset == PI_CE0 || offset == PI_CE1);
}

/* `fd` is the field of `argument` that takes the new descriptor. */
static int64_t claim(kernel_t *kernel, const device_t *chip, const call_t *call, argument_t *argument,
                     int *fd, const uint32_t *offsets, uint32_t count, struct gpio_v2_line_config config)
{
    held_line_t lines[REQUEST_LINES];
    device_t *device = NULL;
    if (count == 0 || count > REQUEST_LINES || !config_is_valid(&config, count)) {
        return -EINVAL;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (offsets[i] >= line_count(kernel)) {
            return -EINVAL;
        }
        lines[i] = (held_line_t){line_of_chip(kernel, chip->node, offsets[i], true), offsets[i]};
        if (lines[i].line == NO_LINE || belongs_to_spi(kernel, offsets[i]) ||
            find_held_line(kernel, lines[i].line, &device)) {
            return -EBUSY;
        }
    }
    *fd = (int)kernel_open_device(kernel, DEVICE_GPIO_LINES, chip->node, O_CLOEXEC, &device);
    if (*fd < 0) {
        return *fd;
    }
    memcpy(device->lines, lines, count * sizeof *lines);
    device->line_count = count;
    device->has_v1_events = call->request == GPIO_GET_LINEEVENT_IOCTL;
    configure(kernel, device, &config);
    return return_argument(kernel, call, argument);
}

static int64_t claim_events(kernel_t *kernel, const device_t *chip, const call_t *call, argument_t *it)
{
    struct gpio_v2_line_config config = as_v2(it->event_v1.handleflags | GPIOHANDLE_REQUEST_INPUT, 0);
    if (it->event_v1.eventflags & GPIOEVENT_REQUEST_RISING_EDGE) {
        config.flags |= GPIO_V2_LINE_FLAG_EDGE_RISING;
    }
    if (it->event_v1.eventflags & GPIOEVENT_REQUEST_FALLING_EDGE) {
        config.flags |= GPIO_V2_LINE_FLAG_EDGE_FALLING;
    }
    return claim(kernel, chip, call, it, &it->event_v1.fd, &it->event_v1.lineoffset, 1, config);
}

static int64_t describe_line(kernel_t *kernel, const device_t *chip, const call_t *call, argument_t *it)
{
    const bool v1 = _IOC_SIZE(call->request) == sizeof it->info_v1;
    const uint32_t offset = v1 ? it->info_v1.line_offset : it->info_v2.offset;
    device_t *device = NULL;
    if (offset >= line_count(kernel)) {
        return -EINVAL;
    }
    const held_line_t *held =
        find_held_line(kernel, line_of_chip(kernel, chip->node, offset, false), &device);
    const uint64_t flags = held ? held->flags | GPIO_V2_LINE_FLAG_USED : GPIO_V2_LINE_FLAG_INPUT;
    if (v1) {
        it->info_v1 = (struct gpioline_info){offset, held ? GPIOLINE_FLAG_KERNEL : 0};
        /* In a line's description, bit 0 is GPIOLINE_FLAG_KERNEL. The other bits are those of a request. */
        for (size_t i = 1; i < COUNT_OF(v1_flags); i++) {
            if (flags & v1_flags[i]) {
                it->info_v1.flags |= 1U << i;
            }
        }
    } else {
        it->info_v2 = (struct gpio_v2_line_info){.offset = offset, .flags = flags};
    }
    snprintf(v1 ? it->info_v1.name : it->info_v2.name, GPIO_MAX_NAME_SIZE, "GPIO%u", offset);
    return return_argument(kernel, call, it);
}

int64_t gpio_chip_driver(kernel_t *kernel, device_t *device, const call_t *call)
{
    argument_t it;
    const int64_t result = fetch_argument(kernel, call, &it);
    if (result < 0) {
        return result;
    }
    switch (call->request) {
    case GPIO_GET_CHIPINFO_IOCTL:
        it.chip = (struct gpiochip_info){.lines = line_count(kernel)};
        snprintf(it.chip.name, sizeof it.chip.name, "gpiochip%s", device->node);
        snprintf(it.chip.label, sizeof it.chip.label, "%s", kernel->is_pi ? "pinctrl-rp1" : "oledsim");
        return return_argument(kernel, call, &it);
    case GPIO_GET_LINEINFO_IOCTL:
    case GPIO_GET_LINEINFO_WATCH_IOCTL:
    case GPIO_V2_GET_LINEINFO_IOCTL:
    case GPIO_V2_GET_LINEINFO_WATCH_IOCTL: return describe_line(kernel, device, call, &it);
    case GPIO_GET_LINEINFO_UNWATCH_IOCTL: return 0;
    case GPIO_GET_LINEEVENT_IOCTL: return claim_events(kernel, device, call, &it);
    case GPIO_GET_LINEHANDLE_IOCTL:
        return claim(kernel, device, call, &it, &it.request_v1.fd, it.request_v1.lineoffsets,
                     it.request_v1.lines, as_v2(it.request_v1.flags, bits_of(it.request_v1.default_values)));
    case GPIO_V2_GET_LINE_IOCTL:
        return claim(kernel, device, call, &it, &it.request_v2.fd, it.request_v2.offsets,
                     it.request_v2.num_lines, it.request_v2.config);
    default: return -EINVAL;
    }
}

int64_t gpio_lines_driver(kernel_t *kernel, device_t *device, const call_t *call)
{
    argument_t it;
    const int64_t result = fetch_argument(kernel, call, &it);
    if (result < 0) {
        return result;
    }
    switch (call->request) {
    case GPIOHANDLE_SET_LINE_VALUES_IOCTL:
        return set_values(kernel, device, UINT64_MAX, bits_of(it.values_v1.values));
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return it.values_v2.mask ? set_values(kernel, device, it.values_v2.mask, it.values_v2.bits) : -EINVAL;
    case GPIOHANDLE_SET_CONFIG_IOCTL:
        it.config_v2 = as_v2(it.config_v1.flags, bits_of(it.config_v1.default_values));
        return configure(kernel, device, &it.config_v2);
    case GPIO_V2_LINE_SET_CONFIG_IOCTL: return configure(kernel, device, &it.config_v2);
    case GPIOHANDLE_GET_LINE_VALUES_IOCTL:
        for (unsigned i = 0; i < GPIOHANDLES_MAX; i++) {
            it.values_v1.values[i] = get_values(kernel, device) >> i & 1;
        }
        return return_argument(kernel, call, &it);
    case GPIO_V2_LINE_GET_VALUES_IOCTL:
        it.values_v2.bits = get_values(kernel, device) & it.values_v2.mask;
        return return_argument(kernel, call, &it);
    default: return -EINVAL;
    }
}
