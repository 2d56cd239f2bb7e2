/* Seeded properties over random traffic. */
#include "sim/history/player.h"
#include "sim/input/input.h"
#include "tests/support/support.h"

static const char *const modules[] = {"ssd1306-128x64", "ssd1315-72x40", "sh1106-128x64", "ssd1309-128x64",
                                      "ssd1327-128x96"};

static void add_bytes(FILE *out, uint64_t *cuts, const char *keyword, const uint8_t *bytes, size_t count)
{
    fputs(keyword, out);
    for (size_t i = 0; i < count; i++) {
        const unsigned cut = *cuts && i ? random_below(cuts, 12) : 2;
        fprintf(out, "%s%s %02X", cut < 2 ? "\n" : "", cut == 0 ? keyword : cut == 1 ? "+" : "", bytes[i]);
    }
    fputc('\n', out);
}

/* Whole commands with any arguments, and data. `cuts` seeds where they are split; 0 is nowhere.
 * Scrolling ties RAM to the bus's speed, so it comes only with `timed`. */
static char *random_trace(int seed_number, uint64_t cuts, bool timed)
{
    uint64_t seed = 88172645463325252U + (uint64_t)seed_number;
    const char *module = modules[(size_t)seed_number % COUNT_OF(modules)];
    const controller_t *controller =
        run_text(words("module %s", module).s, "")->feed.plan.setup.module.controller;
    builder_t out;
    fprintf(builder_open(&out), "module %s\nstart warm\n", module);
    for (int i = 0; i < 60; i++) {
        uint8_t bytes[300];
        for (size_t j = 0; j < sizeof bytes; j++) {
            bytes[j] = (uint8_t)random_below(&seed, 256);
        }
        const command_t *command = controller_command(controller, bytes[0]);
        const reg_t reg = command ? command->fields[0].reg : REG_NONE;
        if (command && reg != REG_LOCK && reg != REG_REGULATOR_OFF && reg != REG_DISPLAY_ON &&
            reg != REG_PUMP && (timed || (reg != REG_SCROLLING && !(command->flags & COMMAND_TRANSIENT)))) {
            add_bytes(out.file, &cuts, "cmd", bytes, command_length(command));
        }
        add_bytes(out.file, &cuts, "data", bytes, 1 + random_below(&seed, sizeof bytes));
        if (timed) {
            fprintf(out.file, "wait %uus\nmark %d\n%s", random_below(&seed, 30000), i,
                    i == 40 ? "cmd 2F\n" : "");
        }
    }
    return builder_close(&out);
}

static void assert_same(const job_t *job, const machine_t *machine, const picture_t *picture)
{
    ck_assert_mem_eq(job->outcome.machine.chip.gddram, machine->chip.gddram, GDDRAM_MAX);
    ck_assert_mem_eq(job->outcome.machine.chip.reg, machine->chip.reg, REG_COUNT);
    ck_assert(picture_hash(picture_of(job)) == picture_hash(picture));
    ck_assert(job->outcome.machine.command_bytes == machine->command_bytes &&
              job->outcome.machine.data_bytes == machine->data_bytes);
}

START_TEST(every_bus_and_chunking_as_bytes_or_pins_gives_the_same)
{
    char *whole = random_trace(_i, 0, false);
    const job_t *job = run_text(whole, "");
    const machine_t machine = job->outcome.machine;
    const picture_t picture = *picture_of(job);
    for (bus_t bus = 0; bus < BUS_COUNT; bus++) {
        const words_t option = words("--bus %s", bus_ids[bus]);
        char *cut = random_trace(_i, 1 + bus, false);
        assert_same(run_text(cut, option.s), &machine, &picture);
        char *wave = decode_text(cut, option.s, true);
        job = run_text(wave, "");
        assert_same(job, &machine, &picture);
        ck_assert(job->feed.plan.setup.bus == bus && !finding_of(job, "bus-timing") &&
                  !finding_of(job, "clock-too-fast"));
        char *again = decode_text(wave, "", false);
        assert_same(run_text(again, ""), &machine, &picture);
        free(cut);
        free(wave);
        free(again);
    }
    free(whole);
}
END_TEST

START_TEST(decoding_keeps_the_picture_and_the_time)
{
    char *trace = random_trace(_i, 7, true);
    const job_t *job = run_text(trace, "");
    const machine_t machine = job->outcome.machine;
    const picture_t picture = *picture_of(job);
    char *decoded = decode_text(trace, "", false);
    job = run_text(decoded, "");
    assert_same(job, &machine, &picture);
    ck_assert_int_eq(job->outcome.machine.chip.now, machine.chip.now);
    free(trace);
    free(decoded);
}
END_TEST

START_TEST(decoding_keeps_rails_resets_reads_and_faults)
{
    static const char trace[] = "module sh1106-128x64\naddress 3D\nallow burn-in\nres 0\npower vdd 3V\npower "
                                "vbat on\nwait 20ms\nres 1\nwait ?\n"
                                "i2c 50 01\nrestart 50 read 2\nbus i2c 1MHz\ncmd 8D AF\nread data 3\nmark "
                                "\"a#b\"\nexpect display on\naddress 3C\n"
                                "data 01\nwait 1h\npower vbat off\n";
    const job_t *job = run_text(trace, "");
    const findings_t before = job->outcome.rules.findings;
    char *decoded = decode_text(trace, "", false);
    const findings_t *after = &run_text(decoded, "")->outcome.rules.findings;
    ck_assert(before.count > 3 && after->count == before.count && strstr(decoded, "mark \"a#b\""));
    for (size_t i = 0; i < before.count; i++) {
        ck_assert(after->list[i].rule == before.list[i].rule &&
                  after->list[i].place.at == before.list[i].place.at);
    }
    char *wave = decode_text(
        "module sh1106-128x64\nres 0\npower vdd on\nwait 1ms\nres 1\nread data 3\ncmd AF\npower vbat on",
        _i ? "--bus 6800" : "", true);
    job = run_text(wave, "");
    ck_assert(job->outcome.machine.chip.reg[REG_COLUMN] == 3 && finding_of(job, "power-up-delay") &&
              !finding_of(job, "reset-missing"));
    free(decoded);
    free(wave);
}
END_TEST

static history_t *history_of(const char *trace)
{
    static feed_t feed;
    static problem_t problem;
    history_t *history = history_new(HISTORY_BYTES);
    feed_init(&feed, file_of(0, trace, strlen(trace)), &(wiring_t){NULL}, &problem);
    feed_connect(&feed, history_sink(history));
    ck_assert(input_read(&feed, NULL) && history_publish(history));
    return history;
}

static player_t player;

START_TEST(a_checkpoint_plus_replay_equals_a_straight_run)
{
    char *trace = random_trace(_i, 3, true);
    history_t *history = history_of(trace);
    uint64_t seed = 5 + (uint64_t)_i;
    ps_t time = 0;
    ck_assert(player_follow(&player, history) && history->checkpoint_count > 1);
    for (int i = 0; i < 6; i++) {
        time = i % 3 == 2 ? time + 3 * MILLISECOND
                          : player.overview.end / 1000000 * random_below(&seed, i % 2 ? 1000000 : 100000);
        player_seek(&player, time);
        const job_t *job = run_text(trace, words("--at %lldps", (long long)time).s);
        ck_assert_msg(picture_hash(&player.snapshot.picture) == picture_hash(picture_of(job)), "at %lld",
                      (long long)time);
    }
    history_free(history);
    free(trace);
}
END_TEST

START_TEST(history_keeps_a_bounded_number_of_checkpoints)
{
    history_t *history = history_of(
        "bus spi4 8MHz\nstart warm\ndata 01*1048576 02*1048576 04*1048576 08*1048576 10*1048576 20*1048576");
    ck_assert(history->checkpoint_count >= CHECKPOINTS_MAX / 2 &&
              history->checkpoint_count <= CHECKPOINTS_MAX);
    ck_assert(player_follow(&player, history));
    for (int second = 5; second >= 0; second--) {
        player_seek(&player, second * SECOND + 500 * MILLISECOND);
        ck_assert_int_eq(player.tape.machine.data_bytes, second * 1000000 + 500000);
        ck_assert_int_eq(picture_level(&player.snapshot.picture, 0, second), 1);
    }
    history_free(history);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_bus_and_chunking_as_bytes_or_pins_gives_the_same, 0, 5);
    tcase_add_loop_test(tests, decoding_keeps_the_picture_and_the_time, 0, 10);
    tcase_add_loop_test(tests, decoding_keeps_rails_resets_reads_and_faults, 0, 2);
    tcase_add_loop_test(tests, a_checkpoint_plus_replay_equals_a_straight_run, 0, 5);
    tcase_add_test(tests, history_keeps_a_bounded_number_of_checkpoints);
}
