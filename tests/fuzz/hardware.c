/* Whatever reaches the connector, it makes no difference whether it comes in one piece or in many.
 * An input's first byte chooses the module, and its second the bus. */
#include "core/pins/pins.h"
#include "sim/profile/profile.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

enum { PREAMBLE = 2, SAMPLES = 2048 };

typedef bool sender_t(feed_t *feed, fuzz_input_t input, size_t piece);

static bool send_write(feed_t *feed, const uint8_t *bytes, size_t count, bool data, size_t piece)
{
    bool good = true;
    for (size_t i = 0; good && i < count; i += piece) {
        good = feed_write(feed, bytes + i, MIN(piece, count - i), data);
    }
    return good;
}

/* The top three bits of a byte say what happens, and the rest how much. */
static bool send_bytes(feed_t *feed, fuzz_input_t input, size_t piece)
{
    static const uint8_t block[32 * 64] = {0xFF, 0x81, 0x18};
    enum { COMMANDS, DATA, BLOCK, RAW, READ, WAIT, POWER, RES };
    bool good = true;
    size_t blocks_left = input.hash ? 64 : SIZE_MAX; /* a full journal would start a diagnosis */
    for (size_t i = 0; good && i < input.size; i++) {
        const unsigned kind = input.bytes[i] >> 5;
        const unsigned amount = input.bytes[i] & 31;
        const size_t count = MIN(amount, input.size - i - 1);
        switch (kind) {
        case COMMANDS:
        case DATA:
        case RAW:
            good = (kind == RAW ? feed_end(feed) && feed_begin(feed, feed->clock.address, false)
                                : feed_open(feed, kind == DATA)) &&
                   send_write(feed, input.bytes + i + 1, count, kind == DATA, piece);
            i += count;
            break;
        case BLOCK:
            good =
                feed_open(feed, true) && send_write(feed, block, MIN(amount, blocks_left) * 64, true, piece);
            blocks_left -= MIN(amount, blocks_left);
            break;
        case READ:
            good = !bus_info[feed->plan.setup.bus].reads || (feed_begin(feed, feed->clock.address, true) &&
                                                             feed_read(feed, NULL, amount / 2, amount & 1));
            break;
        case WAIT: good = feed_wait(feed, MICROSECOND << amount); break;
        case POWER: good = feed_power(feed, (rail_t)(amount & 1), (int32_t)(amount / 2 * 1100)); break;
        default: good = feed_now(feed, (event_t){EVENT_RES, .value = (int32_t)amount & 1});
        }
    }
    return good && feed_end(feed);
}

/* A byte is a pin to turn over, and in its top three bits the time since the one before. */
static bool send_pins(feed_t *feed, fuzz_input_t input, size_t piece)
{
    static const ps_t nanoseconds[] = {0, 1, 20, 100, 700, 1300, 5000, 50000000};
    static const uint32_t all_pins = 2 * PIN_PANEL - 1;
    static sample_t samples[SAMPLES];
    static pins_t pins;
    const size_t count = MIN(input.size + 1, SAMPLES);
    samples[0] = (sample_t){0, pins_idle_levels(feed->plan.setup.bus)};
    for (size_t i = 1; i < count; i++) {
        const uint8_t byte = input.bytes[i - 1];
        samples[i] = (sample_t){samples[i - 1].at + nanoseconds[byte >> 5] * NANOSECOND,
                                samples[i - 1].levels ^ 1U << (byte & 31) % 17};
    }
    pins_init(&pins, &feed->plan.setup, all_pins, feed_emit, feed);
    bool good = true;
    for (size_t i = 0; good && i < count; i += piece) {
        good = pins_feed(&pins, samples + i, MIN(piece, count - i));
    }
    good = good && pins_finish(&pins);
    feed->has_pins = true;
    feed->stopwatch = pins.stopwatch;
    return good;
}

static void send_to(feed_t *feed, fuzz_input_t input, sender_t *send, size_t piece)
{
    plan_choose_module(&feed->plan, builtin_profiles[input.bytes[0] % builtin_profile_count].id);
    plan_give(&feed->plan, SETTING_BUS, input.bytes[1] % BUS_COUNT);
    plan_give(&feed->plan, SETTING_START, input.bytes[1] >> 7);
    REQUIRE(feed_start(feed) &&
            send(feed, (fuzz_input_t){input.bytes + PREAMBLE, input.size - PREAMBLE, input.hash}, piece));
}

/* The machine and the rules, with no verdict. */
static void simulate(fuzz_input_t input, sender_t *send)
{
    static feed_t feed;
    static simulation_t simulation;
    feed_init(&feed, "fuzz", &(wiring_t){NULL}, &(problem_t){""});
    memset(&simulation, 0, offsetof(simulation_t, machine));
    feed_connect(&feed, simulation_sink(&simulation));
    send_to(&feed, input, send, SAMPLES);
}

static job_t *run(fuzz_input_t input, sender_t *send, size_t piece)
{
    job_t *job = fuzz_job("fuzz", NULL, false);
    send_to(&job->feed, input, send, piece);
    REQUIRE(fuzz_conclude(job));
    return job;
}

static bool compare_pieces(fuzz_input_t input, sender_t *send)
{
    if (input.size < PREAMBLE) {
        return false;
    }
    if (!one_in(input, 1021 + 8 * (uint32_t)input.size)) {
        input.size = MIN(input.size, send == send_bytes ? 384 : SAMPLES);
        simulate(input, send);
        return true;
    }
    input.hash = 0;
    job_t *whole = run(input, send, SAMPLES);
    job_t *pieces = run(input, send, 1 + input.size % 3);
    const outcome_t *a = &whole->outcome;
    const outcome_t *b = &pieces->outcome;
    REQUIRE(a->machine.chip.now == b->machine.chip.now);
    REQUIRE(memcmp(a->machine.chip.reg, b->machine.chip.reg, REG_COUNT) == 0);
    REQUIRE(memcmp(a->machine.chip.gddram, b->machine.chip.gddram, GDDRAM_MAX) == 0);
    REQUIRE(result_passed(&whole->result) == result_passed(&pieces->result));
    job_free(whole);
    job_free(pieces);
    return true;
}

bool fuzz_bytes(fuzz_input_t input)
{
    return compare_pieces(input, send_bytes);
}

bool fuzz_pins(fuzz_input_t input)
{
    return compare_pieces(input, send_pins);
}
