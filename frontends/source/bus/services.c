/* The functions that a driver's run does itself: the kernel's (sdk/include/oledsim/os.h), and those of the C
 * library that must cope with an unknown size. */
#include "frontends/source/bus/bus.h"

#include <dwarf.h>
#include <stdlib.h>
#include <string.h>

/* What is made room for when a size is unknown; and how long it takes to read the clock. */
enum { UNKNOWN_SIZE = SLOT_SIZE, CLOCK_READ_MICROSECONDS = 2, SERVICE_ARGUMENTS = 4 };
enum { READS_OF_A_WAIT = 100, WAITING_MICROSECONDS = 100 };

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
    if (length.origin || (buffer.origin && !variable.name)) {
        return length.origin ? length : buffer;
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
    for (uint32_t i = 0; it->bus->traffic.state.open && i < buffer_length(it->given[1]); i++) {
        traffic_byte(&it->bus->traffic, buffer_byte(it->bus, it->given[0], it->given[1], i), true);
    }
    return known(0);
}

static value_t outside(const request_t *it, const char *name, unsigned size)
{
    return memory_unknown(it->memory, origin_named(it->memory->origins, ORIGIN_RESULT, name, (type_t){NULL}),
                          size);
}

static value_t i2c_read(const request_t *it)
{
    for (uint32_t i = 0; i < buffer_length(it->given[1]); i++) {
        memory_store(it->memory, it->given[0].bits + i, 1, outside(it, "a device on I2C", 1));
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
    for (uint32_t i = 0; i < buffer_length(it->given[2]); i++) {
        wires_send_spi(it->bus, it->given[0].bits, buffer_byte(it->bus, it->given[1], it->given[2], i),
                       i == 0);
    }
    return known(0);
}

static value_t spi_bits(const request_t *it)
{
    const value_t word = it->given[1];
    const unsigned bits = it->given[2].origin ? 8 : MIN(it->given[2].bits, 32);
    const bool lsb_first = !it->given[3].origin && it->given[3].bits;
    for (unsigned sent = 0; sent + 8 <= bits; sent += 8) {
        uint32_t byte = 0;
        for (unsigned i = sent; i < sent + 8; i++) {
            byte = byte << 1 | (word.bits >> (lsb_first ? i : bits - 1 - i) & 1);
        }
        wires_send_spi(it->bus, it->given[0].bits, (value_t){byte, word.origin, word.spot}, false);
    }
    return known(0);
}

static value_t pin_write(const request_t *it)
{
    wire_write(it->bus, it->given[0].bits, (value_t){it->given[1].bits != 0, it->given[1].origin, it->spot});
    return known(0);
}

static value_t pin_set_up(const request_t *it)
{
    enum { OS_PIN_OUTPUT = 1 };
    if (it->given[1].bits & OS_PIN_OUTPUT && !it->given[2].origin) {
        wire_set_input(it->bus, it->given[0].bits, !(it->given[2].bits & OS_PIN_OUTPUT));
    }
    return known(0);
}

static value_t pin_read(const request_t *it)
{
    return outside(it, "an input pin", 1);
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

/* A loop that watches the clock must see it move, and is then a wait. */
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
    return outside(it, "a statement that does not compile", 4);
}

/* ---- The C library ---- */

/* If the size is unknown, so is all of the variable from there on. */
static uint32_t size_to_write(const request_t *it)
{
    const variable_t variable = memory_variable(it->memory, it->given[0].bits);
    const uint32_t rest = variable.spot ? variable.place + variable.size - it->given[0].bits : PAGE_SIZE;
    return it->given[2].origin ? rest : MIN(it->given[2].bits, STACK_TOP - STACK_BASE);
}

static value_t copy(const request_t *it)
{
    const uint32_t to = it->given[0].bits;
    const uint32_t size = size_to_write(it);
    const bool backwards = to > it->given[1].bits;
    for (uint32_t done = 0; done < size; done++) {
        const uint32_t i = backwards ? size - 1 - done : done;
        value_t byte = buffer_byte(it->bus, it->given[1], it->given[2], i);
        byte.spot = byte.spot ? byte.spot : it->spot;
        memory_store(it->memory, to + i, 1, byte);
    }
    return it->given[0];
}

/* An object behind an unknown pointer has its fields, so an unknown amount of it is not filled. */
static value_t fill(const request_t *it)
{
    const uint32_t size = it->given[2].origin && it->given[0].origin ? 0 : size_to_write(it);
    for (uint32_t i = 0; i < size; i++) {
        memory_store(it->memory, it->given[0].bits + i, 1, it->given[2].origin ? it->given[2] : it->given[1]);
    }
    return it->given[0];
}

static value_t allocate(const request_t *it)
{
    const uint32_t size = it->given[0].origin ? UNKNOWN_SIZE : it->given[0].bits;
    const uint32_t start = it->memory->heap_top;
    if (size > HEAP_END - start - 8) {
        return known(0);
    }
    it->memory->heap_top += (size + 7) / 8 * 8;
    return known(start);
}

static value_t allocate_zeros(const request_t *it)
{
    const value_t size = it->given[0].origin || it->given[1].origin
                             ? known(UNKNOWN_SIZE)
                             : known(it->given[0].bits * it->given[1].bits);
    const value_t block = allocate(&(request_t){it->bus, it->memory, it->spot, {size}});
    return block.bits ? fill(&(request_t){it->bus, it->memory, it->spot, {block, {.spot = it->spot}, size}})
                      : block;
}

static value_t allocate_anew(const request_t *it)
{
    const value_t block = allocate(&(request_t){it->bus, it->memory, it->spot, {it->given[1]}});
    const bool copies = block.bits && it->given[0].bits;
    return copies ? copy(&(request_t){it->bus, it->memory, it->spot, {block, it->given[0], it->given[1]}})
                  : block;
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
    {"realloc", allocate_anew},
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
