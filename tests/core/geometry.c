/* Chips that stretch the model: turned RAM, cells of two bytes, arguments as data; and chips that we lack. */
#include "core/controller/scan.h"
#include "tests/support/support.h"

#define SH1107 "module sh1107-128x128\nstart warm\n"
#define WING "module sh1107-64x128\nstart warm\n"
#define SSD1305 "module ssd1305-128x64\nstart warm\n"
#define SSD1322 "module ssd1322-256x64\nstart warm\n"

/* SSD1322 figure 10-5: the SEG pins of the four nibbles of column 2, for each pair of remaps. */
static const struct {
    const char *remap;
    unsigned segs[4];
} nibbles[] = {{"00", {11, 10, 9, 8}},
               {"04", {8, 9, 10, 11}},
               {"02", {468, 469, 470, 471}},
               {"06", {471, 470, 469, 468}}};

START_TEST(four_nibbles_go_to_the_pins_that_the_figure_gives)
{
    const job_t *job =
        run_text(words("cmd A0\ndata %s 11\ncmd 15\ndata 02 02\ncmd 5C\ndata 12 34", nibbles[_i].remap).s,
                 "--module ssd1322-256x64 --start warm");
    const chip_t *chip = &job->outcome.machine.chip;
    for (unsigned k = 0; k < 4; k++) {
        ck_assert_uint_eq(ram_level(chip, ram_locate(&ssd1322, nibbles[_i].segs[k], 0)), k + 1);
    }
}
END_TEST

/* Each of these states what it expects. */
static const char *const traces[] = {
    /* SH1107 figure 10: the column is x, and the page and bit are y. */
    SH1107 "cmd B2 05 10\ndata 08\nexpect pixel 5 19 1",
    SH1107 "cmd A1 B2 05 10\ndata 08\nexpect pixel 5 108 1",
    SH1107 "cmd B0 05 10\ndata 01\ncmd DC 02\nexpect pixel 3 0 1\ncmd C8\nexpect pixel 124 0 1\nallow "
           "picture-mirrored glass-mismatch",
    SH1107 "cmd 21 BF 07 10\ndata 80 01\nexpect pixel 7 127 1\nexpect pixel 7 0 1\nexpect column 07",
    SH1107 "cmd 21 B3 E0\ndata 01 01\ncmd EE\nexpect page 03",
    SH1107 "bus 8080\ncmd B1 00 10\ndata 5A\ncmd 00\nread data 2\nexpect read 5A\ncmd AE\nread "
           "status\nexpect read 47",
    WING "cmd B0 0F 13\ndata 01\nexpect pixel 63 0 1",
    SSD1305 "cmd 21 80 83\ndata 00 00 00 00\nexpect page 01\nexpect column 80",
    SSD1305 "cmd 21 00 7F\ndata 01\ncmd 26 04 00 06 07 2F\nwait 30ms\ncmd 2E\nexpect pixel 4 0 1",
    SSD1322 "data 12 34\nexpect pixel 0 0 1\nexpect pixel 3 0 4",
    SSD1322 "data F0\ndata 0F\nexpect pixel 0 0 15\nexpect pixel 3 0 15",
    SSD1322 "data F0\ncmd 5C\ndata 00 0F\nexpect pixel 0 0 0\nexpect pixel 3 0 15",
    SSD1322 "cmd A0\ndata 15 11\ncmd 5C\ndata 10 00 20 00\nexpect pixel 0 1 2",
    SSD1322 "data F0 00\ncmd A8\ndata 01 3F\nexpect pixel 0 0 0\ncmd A9\nexpect pixel 0 0 15",
    SSD1322 "cmd A0\ndata 04\ncmd A6\nexpect com-reverse 0\nallow argument-missing picture-mirrored",
    SSD1322 "bus 8080\ndata 12 34\ncmd 15\ndata 1C 5B\ncmd 5D\nread data 2\nexpect read 12\nread data "
            "1\nexpect read 34",
};

START_TEST(each_trace_meets_its_own_expectations)
{
    const job_t *job = run_text(traces[_i], "");
    ck_assert_msg(result_passed(&job->result), "%s", job->outcome.rules.findings.list[0].message);
}
END_TEST

START_TEST(dim_mode_and_master_current_scale_the_light)
{
    const double ssd1305 = run_text(SSD1305, "")->outcome.panel.luminance_cd_m2;
    ck_assert_double_eq_tol(run_text(SSD1305 "cmd AB 00 20 00 AC", "")->outcome.panel.luminance_cd_m2,
                            ssd1305 / 4, 0.01);
    ck_assert_double_eq_tol(run_text(SSD1305 "cmd AB 00 20 00 AC AF", "")->outcome.panel.luminance_cd_m2,
                            ssd1305, 0.01);
    const double ssd1322 = run_text(SSD1322, "")->outcome.panel.luminance_cd_m2;
    ck_assert_double_eq_tol(run_text(SSD1322 "cmd C7\ndata 07", "")->outcome.panel.luminance_cd_m2,
                            ssd1322 / 2, 0.01);
}
END_TEST

#define WINDOW "cmd 15\ndata 1C 5B\ncmd 75\ndata 00 3F\n"

/* The first finding, and words of its message or hint. */
static const struct {
    const char *trace, *rule, *words;
} slips[] = {
    {SSD1322 WINDOW "data 12*8192", "ram-not-open", "send 5C"},
    {SSD1322 "cmd A4 5C\ndata 12 34", "all-pixels-off", "send A6"},
    {SSD1322 "cmd CA 3F", "argument-missing", "with D/C high"},
    {SSD1322 "cmd A0\ndata 14 01", "glass-mismatch", "A0 14 11"},
    {SSD1322 "cmd 15\ndata 00 3F\ncmd 5C\ndata 12 34 56 78*8189", "write-off-glass", "column 28 (1C)"},
    {SSD1322 "cmd 15\ndata 1C 5A\ncmd 75\ndata 00 3F\ncmd 5C\ndata 12 34 56 78*8189", "", "15 1C 5B"},
    {SSD1322 "bus i2c\ncmd AF", "bus-not-available", "spi4"},
    {SH1107 "cmd A8 3F B0\ndata 01", "glass-mismatch", "64 of its 128 columns stay dark"},
    {SH1107 "cmd C8", "picture-mirrored", "left to right"},
    {SSD1305 "cmd 26 01 00 07 07", "scroll-setup", "allows is 6"},
    {"cmd AE A8 1F DA 02 A1 C8 20 00 8D 14\ndata 01*511 02\ncmd AF", "glass-mismatch",
     "`--module ssd1306-128x32`"},
    {"cmd AE A8 1F DA 02 A1 C8 20 00 8D 14 AF\nwait 2s\ndata 01*511 02", "glass-mismatch",
     "`--module ssd1306-128x32`"},
};

START_TEST(each_slip_is_named_first)
{
    const findings_t *findings = &run_text(slips[_i].trace, "")->outcome.rules.findings;
    const finding_t *first = findings->list;
    ck_assert_msg(findings->count && strstr(rule_info(first->rule)->id, slips[_i].rule) &&
                      (strstr(first->message, slips[_i].words) || strstr(first->hint, slips[_i].words)),
                  "%s; %s", first->message, first->hint);
}
END_TEST

/* Start-ups as u8g2 and luma.oled send them. */
static const struct {
    const char *name, *trace;
} strangers[] = {
    {"SSD1325",
     "cmd AE B3 91 A8 3F A2 4C A1 00 AD 02 A0 52 86 81 70 B2 51 B1 55 BC 10 B4 02 B0 28 BE 1C BF 0F A4 AF"},
    {"SSD1331",
     "cmd AE A0 72 A1 00 A2 00 A4 A8 3F AD 8E B0 0B B1 74 B3 D0 8A 80 8B 80 8C 80 BB 3E BE 3E 87 0F AF"},
    {"SSD1351",
     "cmd FD\ndata 12\ncmd FD\ndata B1\ncmd AE B3\ndata F1\ncmd CA\ndata 7F\ncmd A0\ndata 74\ncmd B4\n"
     "data A0 B5 55\ncmd C7\ndata 0F\ncmd A6 C1\ndata FF FF FF\ncmd AF"},
    {"SSD1362", "cmd AB 01 AD 9E 15 00 7F 75 00 3F A0 43 A1 00 A2 00 A4 A8 3F B1 11 B3 F0 B9 BC 04 BE 05 AF"},
    {"ST7565", "cmd E2 AE 40 A1 C0 A6 A2 2F F8 00 27 81 18 AE A5 A4 AF"},
};

START_TEST(a_chip_that_we_lack_is_not_taken_for_one_that_we_have)
{
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        const job_t *job =
            run_text(strangers[_i].trace, words("--bus spi4 --module %s", controllers[i]->usual_module).s);
        const finding_t *first = job->outcome.rules.findings.list;
        ck_assert_msg(strstr(first->message, strangers[_i].name), "%s: %s", controllers[i]->name,
                      first->message);
        ck_assert(!finding_of(job, "other-controller"));
    }
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_TABLE(tests, four_nibbles_go_to_the_pins_that_the_figure_gives, nibbles);
    ADD_TABLE(tests, each_trace_meets_its_own_expectations, traces);
    tcase_add_test(tests, dim_mode_and_master_current_scale_the_light);
    ADD_TABLE(tests, each_slip_is_named_first, slips);
    ADD_TABLE(tests, a_chip_that_we_lack_is_not_taken_for_one_that_we_have, strangers);
}
