/* The functions that a driver's run does itself: the kernel's (sdk/include/oledsim/os.h), and those of the C
 * library that must cope with an unknown size. */
#include "frontends/source/bus/bus.h"

#include <dwarf.h>
#include <stdlib.h>
#include <string.h>

enum {
    SERVICE_ARGUMENTS = 4,
    UNKNOWN_SIZE = SLOT_SIZE,    /* what is allocated when the size is unknown */
    CLOCK_READ_MICROSECONDS = 2, /* how long it takes to read the clock */
    READS_OF_A_WAIT = 100, /* after this many reads of the clock with nothing sent, the code is waiting */
    WAITING_MICROSECONDS = 100, /* how long each further read then waits */
};

typedef struct {
    bus_listener_t *bus;
    memory_t *memory;
    spot_t spot;
    value_t given[SERVICE_ARGUMENTS];
} request_t;

uint32_t buffer_length(value_t length)
{
    return length.origin ? 1 : MIN(length.bits, STEPS_MAX + 1U);
}

value_t buffer_byte(bus_listener_t *bus, value_t buffer, value_t length, uint32_t index)
{
    memory_t *memory = &bus->run->memory;
    const variable_t variable = memory_variable(memory, buffer.bits);
    if (length.origin) {
        return length;
    }
    if (buffer.origin && !variable.name) {
        return buffer;
    }
    if (variable.spot && buffer.bits + index - variable.place >= variable.size) {
        return (value_t){0, origin_named(memory->origins, ORIGIN_BEYOND, variable.name, (type_t){NULL}),
                         length.spot};
    }
    value_t byte = memory_load(memory, buffer.bits + index, 1);
    byte.spot = byte.spot ? byte.spot : buffer.spot;
    return byte;
}

/* ---- Buses ---- */

static value_t i2c_start(const request_t *it)
{
    const value_t address = it->given[1];
    const bool reads = !address.origin && address.bits & 1;
    traffic_stop(&it->bus->traffic);
    if (!reads) {
        traffic_address(&it->bus->traffic, (value_t){address.bits >> 1 & 0x7F, address.origin, it->spot},
                        true);
    }
    return known(true);
}

static value_t i2c_write(const request_t *it)
{
    const value_t bytes = it->given[0];
    const value_t count = it->given[1];
    for (uint32_t i = 0; it->bus->traffic.state.open && i < buffer_length(count); i++) {
        traffic_byte(&it->bus->traffic, buffer_byte(it->bus, bytes, count, i), true);
    }
    return known(0);
}

static value_t unknown_result(const request_t *it, const char *name, unsigned size)
{
    return memory_unknown(it->memory, origin_named(it->memory->origins, ORIGIN_RESULT, name, (type_t){NULL}),
                          size);
}

static value_t i2c_read(const request_t *it)
{
    const value_t bytes = it->given[0];
    const value_t count = it->given[1];
    for (uint32_t i = 0; i < buffer_length(count); i++) {
        memory_store(it->memory, bytes.bits + i, 1, unknown_result(it, "a device on I2C", 1));
    }
    return known(0);
}

static value_t i2c_stop(const request_t *it)
{
    traffic_stop(&it->bus->traffic);
    return known(0);
}

static value_t spi_write(const request_t *it)
{
    const value_t channel = it->given[0];
    const value_t bytes = it->given[1];
    const value_t count = it->given[2];
    for (uint32_t i = 0; i < buffer_length(count); i++) {
        wires_send_spi(it->bus, channel.bits, buffer_byte(it->bus, bytes, count, i), i == 0);
    }
    return known(0);
}

static value_t spi_bits(const request_t *it)
{
    const value_t channel = it->given[0];
    const value_t word = it->given[1];
    const unsigned bits = it->given[2].origin ? 8 : MIN(it->given[2].bits, 32);
    const bool lsb_first = !it->given[3].origin && it->given[3].bits;
    for (unsigned sent = 0; sent + 8 <= bits; sent += 8) {
        uint32_t byte = 0;
        for (unsigned i = sent; i < sent + 8; i++) {
            const unsigned position = lsb_first ? i : bits - 1 - i;
            byte = byte << 1 | ((word.bits >> position) & 1);
        }
        wires_send_spi(it->bus, channel.bits, (value_t){byte, word.origin, word.spot}, false);
    }
    return known(0);
}

static value_t pin_write(const request_t *it)
{
    const value_t pin = it->given[0];
    const value_t level = it->given[1];
    wire_write(it->bus, pin.bits, (value_t){level.bits != 0, level.origin, it->spot});
    return known(0);
}

static value_t pin_set_up(const request_t *it)
{
    enum { OS_PIN_OUTPUT = 1 };
    const value_t pin = it->given[0];
    const value_t mask = it->given[1];
    const value_t flags = it->given[2];
    if ((mask.bits & OS_PIN_OUTPUT) && !flags.origin) {
        wire_set_input(it->bus, pin.bits, !(flags.bits & OS_PIN_OUTPUT));
    }
    return known(0);
}

static value_t pin_read(const request_t *it)
{
    return unknown_result(it, "an input pin", 1);
}

/* ---- Time ---- */

static value_t pause_for(const request_t *it)
{
    const value_t time = it->given[0];
    it->bus->microseconds += time.origin ? UINT16_MAX : time.bits;
    if (time.origin || time.bits > 0) {
        traffic_wait(&it->bus->traffic, time.origin ? NEVER : time.bits * MICROSECOND, it->spot);
    }
    return known(0);
}

/* The clock moves with each read, so that a loop which watches it will end. Such a loop counts as a wait. */
static value_t now(const request_t *it)
{
    const traffic_t *traffic = &it->bus->traffic;
    const bool has_sent = traffic->count != it->bus->clock_read_at && traffic->count > 0 &&
                          traffic->steps[traffic->count - 1].kind != SENT_WAIT;
    it->bus->clock_reads = has_sent ? 0 : it->bus->clock_reads + 1;
    it->bus->clock_read_at = traffic->count;
    if (it->bus->clock_reads > READS_OF_A_WAIT) {
        pause_for(&(request_t){it->bus, it->memory, it->spot, {known(WAITING_MICROSECONDS)}});
    }
    it->bus->microseconds += CLOCK_READ_MICROSECONDS;
    return known((uint32_t)it->bus->microseconds);
}

/* ---- What the SDK asks of the run ---- */

static value_t is_unknown(const request_t *it)
{
    return known(it->given[0].origin != 0);
}

static value_t as_key(const request_t *it)
{
    return known(it->given[0].bits);
}

static value_t polls(const request_t *it)
{
    return known(it->bus->run->polls);
}

static value_t has_spi_module(const request_t *it)
{
    return known(it->bus->has_spi_module);
}

static value_t wire_buffer(const request_t *it)
{
    it->bus->uses_wire = true;
    return known(it->bus->wire_buffer ? (uint32_t)it->bus->wire_buffer : UINT32_MAX);
}

static value_t note_odd_bits(const request_t *it)
{
    it->bus->odd_bits = it->given[0].bits;
    return known(0);
}

static value_t unread(const request_t *it)
{
    const char *failure = statement_at(it->memory->program, it->spot)->failure;
    traffic_unread(&it->bus->traffic, it->spot, failure ? failure : "this statement does not compile");
    return unknown_result(it, "a statement that does not compile", 4);
}

/* ---- The C library ---- */

/* For memcpy() and memset(). If the size is unknown, all the rest of the variable is written. */
static uint32_t size_to_write(const request_t *it, value_t to, value_t size)
{
    if (!size.origin) {
        return MIN(size.bits, STACK_TOP - STACK_BASE);
    }
    const variable_t variable = memory_variable(it->memory, to.bits);
    return variable.spot ? variable.place + variable.size - to.bits : PAGE_SIZE;
}

static value_t copy(const request_t *it)
{
    const value_t to = it->given[0];
    const value_t from = it->given[1];
    const value_t size = it->given[2];
    const uint32_t count = size_to_write(it, to, size);
    const bool backwards = to.bits > from.bits;
    for (uint32_t done = 0; done < count; done++) {
        const uint32_t i = backwards ? count - 1 - done : done;
        value_t byte = buffer_byte(it->bus, from, size, i);
        byte.spot = byte.spot ? byte.spot : it->spot;
        memory_store(it->memory, to.bits + i, 1, byte);
    }
    return to;
}

static value_t fill(const request_t *it)
{
    const value_t to = it->given[0];
    const value_t byte = it->given[1];
    const value_t size = it->given[2];
    /* An object behind an unknown pointer keeps its fields, if it is not known how much of it to fill. */
    if (to.origin && size.origin) {
        return to;
    }
    const uint32_t count = size_to_write(it, to, size);
    for (uint32_t i = 0; i < count; i++) {
        memory_store(it->memory, to.bits + i, 1, size.origin ? size : byte);
    }
    return to;
}

static value_t allocate(const request_t *it)
{
    enum { ALIGNMENT = 8 };
    const uint32_t size = it->given[0].origin ? UNKNOWN_SIZE : it->given[0].bits;
    const uint32_t start = it->memory->heap_top;
    if (size > HEAP_END - start - ALIGNMENT) {
        return known(0);
    }
    it->memory->heap_top += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return known(start);
}

static value_t allocate_zeros(const request_t *it)
{
    const value_t count = it->given[0];
    const value_t each = it->given[1];
    const value_t size = known(count.origin || each.origin ? UNKNOWN_SIZE : count.bits * each.bits);
    const value_t zero = {.spot = it->spot};
    const value_t block = allocate(&(request_t){it->bus, it->memory, it->spot, {size}});
    if (block.bits) {
        fill(&(request_t){it->bus, it->memory, it->spot, {block, zero, size}});
    }
    return block;
}

static value_t reallocate(const request_t *it)
{
    const value_t old = it->given[0];
    const value_t size = it->given[1];
    const value_t block = allocate(&(request_t){it->bus, it->memory, it->spot, {size}});
    if (block.bits && old.bits) {
        copy(&(request_t){it->bus, it->memory, it->spot, {block, old, size}});
    }
    return block;
}

static value_t give_up(const request_t *it)
{
    run_stop(it->bus->run, it->spot, "the program gives up here");
    return known(0);
}

static value_t do_nothing(const request_t *it)
{
    (void)it;
    return known(0);
}

/* ---- The table ---- */

typedef struct {
    const char *name;
    value_t (*serve)(const request_t *it);
} service_t;

/* In the order of strcmp(). */
static const service_t services[] = {
    {"__assert_func", give_up},
    {"_sbrk", allocate},
    {"abort", give_up},
    {"calloc", allocate_zeros},
    {"exit", give_up},
    {"fflush", do_nothing},
    {"fprintf", do_nothing},
    {"fputs", do_nothing},
    {"free", do_nothing},
    {"malloc", allocate},
    {"memcpy", copy},
    {"memmove", copy},
    {"memset", fill},
    {"oledsim_unread", unread},
    {"os_as_key", as_key},
    {"os_has_spi_module", has_spi_module},
    {"os_i2c_read", i2c_read},
    {"os_i2c_start", i2c_start},
    {"os_i2c_stop", i2c_stop},
    {"os_i2c_write", i2c_write},
    {"os_is_unknown", is_unknown},
    {"os_note_odd_bits", note_odd_bits},
    {"os_now", now},
    {"os_pause", pause_for},
    {"os_pin_read", pin_read},
    {"os_pin_set_up", pin_set_up},
    {"os_pin_write", pin_write},
    {"os_polls", polls},
    {"os_spi_bits", spi_bits},
    {"os_spi_write", spi_write},
    {"os_wire_buffer", wire_buffer},
    {"perror", do_nothing},
    {"printf", do_nothing},
    {"putchar", do_nothing},
    {"puts", do_nothing},
    {"realloc", reallocate},
};

static int by_name(const void *name, const void *service)
{
    return strcmp(name, ((const service_t *)service)->name);
}

bool service_call(bus_listener_t *bus, const activation_t *call)
{
    const service_t *service =
        bsearch(call->function->symbol, services, COUNT_OF(services), sizeof *services, by_name);
    if (!service) {
        return false;
    }
    request_t request = {bus, &bus->run->memory, call->spot};
    for (size_t i = 0; i < SERVICE_ARGUMENTS; i++) {
        request.given[i] = run_argument(bus->run, call, i);
    }
    run_set_result(bus->run, service->serve(&request));
    return true;
}
