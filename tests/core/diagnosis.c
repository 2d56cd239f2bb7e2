/* Causes, as replay finds them. Each faulty trace is a sound one with a known slip, so that slip is the
 * answer. */
#include "tests/support/support.h"

#define SPI "bus spi4\n"
#define START "cmd AE D5 80 A8 3F D3 00 40 8D 14 20 00 A1 C8 DA 12\n"
#define WINDOW "cmd 21 00 7F 22 00 07\n"
#define FRAME "data FF 01*126 FF 5A*895 81\n"
#define SPRITE "data 7E 42 42 5A 5A 42 42 7E 18 24 42 81 81 42 24 18\n"
#define SH1106 "module sh1106-128x64\n"
#define PAGE(n, column, data) "cmd B" #n " " column "\n" data "\n"
#define PAIR(one, other, column, data) PAGE(one, column, data) PAGE(other, column, data)
#define PAGES(at, data) PAIR(0, 1, at, data) PAIR(2, 3, at, data) PAIR(4, 5, at, data) PAIR(6, 7, at, data)
#define FOUR(text) text text text text

/* The first finding's rule and line, words from its message or hint, and a rule that must follow from it. */
/* clang-format off */
static const struct {
    const char *trace, *rule;
    uint64_t line;
    const char *words, *effect;
} causes[] = {
    /* The bus routine. */
    {"i2c 3C AE 8D 14 20 00 A1 C8\n" FRAME ON, "i2c-control-byte", 1, "put 00 before", "no-panel-supply"},
    {"i2c 3C 80 AE 8D 14 20 00 A1 C8\n" FRAME ON, "i2c-control-byte", 1, "covers only one", "no-panel-supply"},
    {START "i2c 3C 3F 01*126 FF 5A*895 81\n" ON, "i2c-control-byte", 2, "40 before display data", "dc-mismatch"},
    {SPI "cmd AE A1 C8 8D\ndata 14\ncmd 20\ndata 00\n" FRAME ON, "argument-as-data", 3, "D/C low", "no-panel-supply"},
    {SPI "data AE 8D 14 20 00 A1 C8\ncmd FF 01*126 FF 5A*895 81\ndata AF", "dc-mismatch", 2, "wrong way round", "display-never-on"},
    {SPI "data AE 8D 14 20 00 A1 C8\n" FRAME "data AF", "dc-mismatch", 2, "commands arrive as data", "display-never-on"},
    {SPI "cmd 75 B1 28 04 00 85 13\ndata 00*1024\ncmd F5", "spi-bit-order", 2, "MSB first", "display-never-on"},
    {"bus 8080\ncmd 75 B1 28 04 00 85 13\ndata 00*1024\ncmd F5", "spi-bit-order", 2, "opposite order", "display-never-on"},
    {START FOUR(FOUR("data 40 01 02*63\n")) ON, "stray-byte", 2, "each of 16 transfers of data begins with an extra byte, 40", "window-mismatch"},
    {START FOUR(FOUR("data 01 02*31 0A\ndata 03*32 0A\n")) ON, "stray-byte", 2, "ends with an extra byte, 0A", "window-mismatch"},
    {START FOUR(FOUR("data 20 01 02*31\ndata 20 03*32\n")) ON, "stray-byte", 2, "its own length", "window-mismatch"},
    {"i2c 3C 00 8D 00 14 00 20 00 00 00 A1 00 C8\n" FRAME ON, "stray-byte", 2, "repeated before every byte", "no-panel-supply"},
    {"res 0\n" START "res 1\n" FRAME ON, "traffic-in-reset", 2, "RES# is low", "no-panel-supply"},
    {"power vdd 1V\npower vbat off\n" START "power vdd on\npower vbat on\n" FRAME ON, "input-while-unpowered", 3, "only 1 V", "page-wrap"},

    /* The module. */
    {SH1106 START WINDOW FRAME ON, "other-controller", 2, "--module ssd1306-128x64", "page-wrap"},
    {"module ssd1327-128x128\n" START WINDOW FRAME ON, "other-controller", 2, "--module ssd1306-128x64", "unwritten-ram-shown"},
    {"module ssd1306-64x32\ncmd A8 1F 8D 14\n" PAGE(0, "00 10", "data 01*63 FF") PAGE(1, "00 10", "data 01*63 FF") PAGE(2, "00 10", "data 01*63 FF")
        PAGE(3, "00 10", "data 01*63 FF") "cmd B1 08 11\n" SPRITE ON, "write-off-glass", 12, "add 32 to every column", "unwritten-ram-shown"},
    {SH1106 "cmd A1 C8\n" PAGES("00 10", "data FF 01*127") ON, "write-off-glass", 3, "send 02 in the place of 00, each time", "unwritten-ram-shown"},

    /* Plain facts, which no edit that happens to balance may hide. */
    {START CLEAR ON "res 0\nwait 1ms\nres 1\ncmd 00 10 40\n" FRAME, "display-never-on", 4, "resets the chip after it has been set up", "page-wrap"},
    {SH1106 "data FF 00 FF 00 FF", "display-never-on", 2, "no initialisation", NULL},
    {START "cmd 04\n" WINDOW FRAME, "display-never-on", 1, "end the initialisation with AF", NULL},
    {"module sh1107-128x128\ncmd FD 12 AE A8 7F A1 00 A2 00 A0 51 AB 01 B9 15 00 3F 75 00 7F\ndata 00*8192\n" ON, "other-controller", 2, "for an SSD1327", "page-wrap"},

    /* Data. */
    {START WINDOW "data 01 02*99\n" ON, "window-mismatch", 3, "after 100 of the 1,024", "unwritten-ram-shown"},
    {START PAGES("00 10", "data 00*31") ON, "i2c-write-truncated", 3, "at most 31", "unwritten-ram-shown"},
    {START WINDOW "data 01*256\ndata 02*256\ndata 03*255\ndata 04*256\n" ON, "window-mismatch", 5, "1 byte too few", "unwritten-ram-shown"},
    {LIT "cmd 21 08 0F 22 00 01\ndata 01*5\ncmd 21 20 27 22 04 05\ndata 02*11\n" SPRITE, "writes-interleaved", 7, "5 of its 16", "window-mismatch"},
    {LIT WINDOW FRAME "data 21 08 0F 22 00 01\n" SPRITE, "dc-mismatch", 7, "21 08 0F 22 00 01 is sent as data", "window-mismatch"},
    {START WINDOW "data 01*512\ncmd FF FF FE FE\ndata 01*508\n" ON, "dc-mismatch", 4, "4 bytes of a picture", "unwritten-ram-shown"},

    /* Commands. */
    {"cmd AE A1 C8 20 00\ncmd 8D 10\n" FRAME ON, "no-panel-supply", 2, "8D 14", NULL},
    {"cmd AE A1 C8 8D 14\n" WINDOW FRAME ON, "page-wrap", 3, "send 20 00 before the data on line 3", "unwritten-ram-shown"},
    {LIT "cmd 21 08 10 22 00 01\n" SPRITE, "window-mismatch", 5, "send 21 08 0F in the place of 21 08 10", NULL},
    {START WINDOW "cmd 07\n" FRAME ON, "stray-byte", 3, "after 22 00 07 runs as the command 07", "window-mismatch"},
    {"cmd AE A1 C8 20 00\ncmd 14\n" FRAME ON, "stray-byte", 2, "send 8D before 14", "no-panel-supply"},
    {"cmd AE A1 C8 20 00\ncmd 8E 14\n" FRAME ON, "unknown-command", 2, "send 8D in the place of 8E", "no-panel-supply"},
    {"cmd AE A1 C8 20 00\ncmd 8D 00 14\n" FRAME ON, "argument-range", 2, "00 is an extra byte", "no-panel-supply"},
    {START FRAME "cmd 81 AF", "argument-missing", 3, "after 81", "display-never-on"},
    {"cmd AF A1 C8 20 00 8D 14\ncmd AE\n" FRAME, "display-never-on", 2, "left off by AE", NULL},
    {LIT "data 00*300\nwait 1s\n" START FRAME ON, "stale-pointer", 8, "send 21 00 7F 22 00 07", "window-mismatch"},
    {"cmd AE A1 C8 8D 14\n" PAGE(0, "00 10", "data 01*128") "cmd 00 10\ndata 02*128\n" PAGE(2, "00 10", "data 03*128") PAGE(3, "00 10", "data 04*128")
        "cmd A8 1F DA 02 AF", "position-unused", 4, "send B1 before the 00", "unwritten-ram-shown"},
};
/* clang-format on */

START_TEST(the_first_finding_is_the_one_whose_cure_works)
{
    const bool small = strstr(causes[_i].trace, "A8 1F DA 02");
    const job_t *job = run_text(causes[_i].trace, small ? "--module ssd1306-128x32" : "");
    const finding_t *first = job->outcome.rules.findings.list;
    const finding_t *effect = causes[_i].effect ? finding_of(job, causes[_i].effect) : NULL;
    ck_assert_msg(strcmp(rule_info(first->rule)->id, causes[_i].rule) == 0 &&
                      first->severity == SEVERITY_ERROR && first->place.line == causes[_i].line &&
                      (strstr(first->message, causes[_i].words) || strstr(first->hint, causes[_i].words)),
                  "%s on line %d: %s; %s", rule_info(first->rule)->id, (int)first->place.line, first->message,
                  first->hint);
    ck_assert_msg(!causes[_i].effect || (effect && effect->cause == first->rule), "%s does not follow",
                  causes[_i].effect);
}
END_TEST

START_TEST(a_stray_weighs_what_it_does_to_the_glass)
{
    const finding_t *stray =
        finding_of(run_text(SH1106 START PAGES("02 10", "data 01*128") ON, ""), "other-controller");
    ck_assert(stray->severity == SEVERITY_NOTE && strstr(stray->hint, "does no harm"));
    stray = finding_of(run_text(SH1106 "start warm\ncmd B1 02 10 8D 14\n" SPRITE, ""), "other-controller");
    ck_assert(stray->severity > SEVERITY_NOTE && !strstr(stray->hint, "no harm"));
    stray =
        finding_of(run_text(SH1106 START PAGES("02 10", "data 01*128") ON "cmd 26 00 00 00 07 00 FF 2F", ""),
                   "other-controller");
    ck_assert(stray->severity == SEVERITY_WARNING && strstr(stray->hint, "cannot scroll"));
    ck_assert(severity_of(run_text(LIT "cmd E4", ""), "unknown-command") == SEVERITY_NOTE);
    ck_assert(severity_of(run_text(LIT "i2c 3C 7F 00*1024", ""), "i2c-control-byte") == SEVERITY_WARNING);
    ck_assert(!result_passed(&run_text("i2c 3C AE\ni2c 3C 8D\ni2c 3C 14", "")->result));
    ck_assert(severity_of(run_text(LIT "i2c 3C 81 20", ""), "i2c-control-byte") == SEVERITY_ERROR);
}
END_TEST

START_TEST(two_cures_that_give_different_pictures_are_both_offered)
{
    const char *hint =
        finding_of(run_text(LIT "cmd 21 00 3F 22 00 03\ndata 01 02*127", ""), "window-mismatch")->hint;
    ck_assert_msg(strstr(hint, "send 21 00 1F") && strstr(hint, "; or ") &&
                      strstr(hint, "does not show which"),
                  "%s", hint);
}
END_TEST

START_TEST(a_window_of_the_whole_glass_is_not_shrunk_round_too_few_bytes)
{
    const char *hint = run_text(START WINDOW "data 01 02*511\n" ON, "")->outcome.rules.findings.list->hint;
    ck_assert_msg(strstr(hint, "send all 1,024") && !strstr(hint, "in the place of"), "%s", hint);
}
END_TEST

START_TEST(faults_that_do_not_depend_on_each_other_stand_apart)
{
    const job_t *job = run_text("i2c 3C 81 7F\ncmd AE A1 C8 20 00\n" FRAME ON, "");
    ck_assert(finding_of(job, "i2c-control-byte")->cause == RULE_NONE &&
              finding_of(job, "no-panel-supply")->cause == RULE_NONE);
}
END_TEST

START_TEST(allowing_an_effect_silences_the_cause_that_was_found_for_it)
{
    static const char trace[] = START WINDOW "cmd 07\n" FRAME ON;
    ck_assert(result_passed(&run_text(trace, "--allow window-mismatch")->result));
    ck_assert(finding_of(run_text(trace, "--allow stray-byte"), "window-mismatch")->cause == RULE_NONE);
}
END_TEST

/* 300 frames are several journals' worth. */
static const job_t *run_long(const char *start, const char *middle)
{
    builder_t trace;
    fputs(start, builder_open(&trace));
    for (int i = 0; i < 300; i++) {
        fprintf(trace.file, WINDOW "%s" FRAME, i == 150 ? middle : "");
    }
    const job_t *job = run_text(builder_close(&trace), "");
    free(trace.text);
    return job;
}

START_TEST(a_cause_is_found_anywhere_in_a_long_input)
{
    const job_t *job = run_long(START ON, "");
    ck_assert(result_passed(&job->result) && job->simulation.diagnosis.search.replay.work == 0);
    const finding_t *first = run_long(START ON, "cmd 07\n")->outcome.rules.findings.list;
    ck_assert(first->rule == RULE_STRAY_BYTE && first->place.line == 2 + 2 * 150 + 2 &&
              strcmp(first->place.source, "cmd 07") == 0);
    first = run_long(START "cmd 81 AF\n", "")->outcome.rules.findings.list;
    ck_assert(first->rule == RULE_ARGUMENT_MISSING && first->place.line == 2);
}
END_TEST

/* Steps alone would allow some 2,000 replays of this, with 300 scans in each. */
START_TEST(judging_the_glass_counts_against_the_budget)
{
    builder_t trace;
    fputs("start warm\n", builder_open(&trace));
    for (int i = 0; i < 150; i++) {
        fputs("wait 11s\ncmd E9\n", trace.file);
    }
    fputs("cmd A8 1F\ndata 55*100\n", trace.file);
    const job_t *job = run_text(builder_close(&trace), "");
    const uint64_t scans = job->simulation.diagnosis.search.replay.scans;
    ck_assert(!result_passed(&job->result) && scans > 1000 && scans < 40000);
    free(trace.text);
}
END_TEST

START_TEST(what_was_under_way_when_the_input_was_cut_off_is_not_judged)
{
    static outcome_t outcome;
    job_t *job = (job_t *)run_text(START ON WINDOW "data 01*1023\ncmd 81", "");
    ck_assert(!result_passed(&job->result) && finding_of(job, "argument-missing"));
    job->feed.cut_off = true;
    simulation_conclude(&job->simulation, &outcome);
    ck_assert_uint_eq(outcome.rules.findings.count, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_TABLE(tests, the_first_finding_is_the_one_whose_cure_works, causes);
    tcase_add_test(tests, a_stray_weighs_what_it_does_to_the_glass);
    tcase_add_test(tests, two_cures_that_give_different_pictures_are_both_offered);
    tcase_add_test(tests, a_window_of_the_whole_glass_is_not_shrunk_round_too_few_bytes);
    tcase_add_test(tests, faults_that_do_not_depend_on_each_other_stand_apart);
    tcase_add_test(tests, allowing_an_effect_silences_the_cause_that_was_found_for_it);
    tcase_add_test(tests, a_cause_is_found_anywhere_in_a_long_input);
    tcase_add_test(tests, judging_the_glass_counts_against_the_budget);
    tcase_add_test(tests, what_was_under_way_when_the_input_was_cut_off_is_not_judged);
}
