/* Traces, C listings and profiles: what they accept, and what they say about the rest. */
#include "sim/profile/profile.h"
#include "tests/support/support.h"

#include <iconv.h>

/* Each sends 81 5A and nothing else. */
static const char *const spellings[] = {
    "cmd 81 5A",
    "CMD\t0x81,0X5a,",
    "cmd 81h 05Ah // contrast",
    "\xEF\xBB\xBF"
    "cmd 81 5a\r\n",
    "# caf\xE9\rcmd 81\rcmd 5A\r\x1A",
    "cmd {0x81, /* level */ 0x5A};",
    "cmd\xC2\xA0"
    "81*1 5A * 1",
    "format 1\nModule SSD1306-128X32\nBUS SPI4 1 MHz\ncmd 81\n+ 5A",
    "wait 1.5 \xC2\xB5s\nwait 2\xB5s\nwait 1\xCE\xBCs\nwait 0\nat 1 MIN\ni2c 0x3C 00 81 5A # done",
    "mark \"a # b\"\ni2c 3C 80 81\nrestart 3C 00 5A",
    /* C */
    "{0x81, 0x5A}",
    "0x81, 90,",
    "static const uint8_t PROGMEM init[] = {\n 0x81, // contrast\n 0b01011010 };",
    "write_i(0x81); /* two\nlines */ write_i(0132);",
    "#include <reg51.h>\n#define SET 0x81u\n#define LEVEL (0x50 | (5 << 1)) // ten\nvoid init(void);\nvoid "
    "init(void)\n{\n Write_Command(SET);\n display.sendCommand(LEVEL);\n}",
    "int init(void) { HAL_GPIO_WritePin(OLED_Port, OLED_Reset_Pin, GPIO_PIN_RESET); OLED_W_RES(1);\n"
    "send_cmd(_u(0x81)); send_cmd(0x5A); return 1; }",
    "#define OLED_CMD 1\nOLED_WR_Byte(0x81, OLED_CMD); OLED_WR_Byte(0x5A, 1);",
    "#define A 0x81\n{A, (uint8_t)(200 - 10 * 11 % 256)}",
    "OLED_RES_Clr(); HAL_Delay(1); OLED_RES_Set();\nOLED_WR_Byte(0x81, OLED_CMD);\nOLED_WR_Byte(~0xA5 & "
    "0xFF, 0);",
    "void write_i(unsigned char c) { for (;;) { } }\nvoid main() { digitalWrite(OLED_RESET, HIGH); "
    "write_i(0X81); write_i(0xB4 >> 1 ^ 0 / 1 + -0); }",
};

START_TEST(text_is_read_as_people_write_it)
{
    const machine_t *machine = &run_text(spellings[_i], "")->outcome.machine;
    ck_assert(machine->chip.reg[REG_CONTRAST] == 0x5A && machine->command_bytes == 2 &&
              machine->data_bytes == 0);
}
END_TEST

static const char *const encodings[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32"};

START_TEST(wide_encodings_are_read)
{
    char text[] = "# caf\xC3\xA9\r\nwait 1\xC2\xB5s\r\ncmd 81 5A\r\n";
    char wide[256];
    char *from = text;
    char *to = wide;
    size_t left = strlen(text);
    size_t room = sizeof wide;
    iconv_t converter = iconv_open(encodings[_i], "UTF-8");
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    ck_assert_int_eq(
        run_file(file_of(0, wide, sizeof wide - room), "")->outcome.machine.chip.reg[REG_CONTRAST], 0x5A);
    assert_refused(try_file(file_of(0, wide, sizeof wide - room - 1), ""), "cut off");
}
END_TEST

/* clang-format off */
static const struct { const char *text, *message; } mistakes[] = {
    {"", "it is empty"}, {"# nothing\n", "only comments"}, {"\x89PNG\r\n", "--expect"}, {"<SALEAE>", "digital_N.bin"},
    {"cmd AE\n  cdm AF", ":2:3: `cdm` is not a statement; did you mean `cmd`?"}, {"delay 5ms", "did you mean `wait`"},
    {"module ssd1306-128x46", ":1:8: there is no module `ssd1306-128x46`; did you mean `ssd1306-128x64`?"},
    {"module sh1106", "`sh1106-128x64`"}, {"module", "module id is missing"}, {"bus sp4", "did you mean `spi4`"},
    {"cmd AE 1AE", ":1:8: `1AE` is not a byte"}, {"mark \xC3\xA9\ncmd", "at least one byte"}, {"AE AF", "need `cmd`"},
    {"data 00*1048577", "limit of 2^20"}, {"data 00*0", "from 1"}, {"wait 10", "needs a unit"}, {"wait 1,5ms", "point for decimals"},
    {"wait -1s", "is not a time"}, {"wait", "is missing"}, {"wait 2401h", "100 days"}, {"wait 2400h\ncmd AE", ":2:1: this is past the limit of 100 days"},
    {"wait 1e400s", "100 days"}, {"bus spi4 1Hz\ndata 00*1048576 00*1048576", "100 days"}, {"bus i2c 0Hz", "between 1 Hz"},
    {"at 2s\nat 1s", "cannot go back"}, {"res 2", "is not a level"}, {"res 0 1", "one word too many"}, {"power vdd 3.3", "needs a unit"},
    {"power vdd 9999V", "1000 V"}, {"power vcc on", "say `supply external`"}, {"module ssd1309-128x64\nsupply internal\ncmd AE", "has no internal supply"},
    {"address 78", "7-bit address is 3C"}, {"address 3E", "3C or 3D"}, {"i2c F0 00", "7-bit"}, {"bus spi4\ni2c 3C", "the bus is spi4"},
    {"bus spi4\nread status", "write-only"}, {"cmd AE\nwait 1s\n+ AF", "none is under way"}, {"cmd AE\nsupply external", "above line 1"},
    {"cmd AE\nmodule sh1106-128x64", "above line 1"}, {"bus i2c\nbus spi4", "contradicts"}, {"allow page-warp", "`page-wrap`"},
    {"expect pixel 128 0 1", "from 0 to 127"}, {"expect contrst 7F", "`contrast`"}, {"expect picture no.png", "--accept"}, {"format 2", "later oledsim"},
    /* C */
    {"write_i(0xAE);\nfor (i = 0; i < n; i++) write_d(0);", ":2: `i` is unknown"}, {"write_i(0xAE);\nif (x) write_i(1);", ":2: `x` is unknown"},
    {"write_i(0xAE);\nturn_round();", ":2: cannot follow turn_round()"}, {"write_i(HEIGHT - 1);", "`HEIGHT` is unknown"}, {"write_i(256);", "between 0 and 255"},
    {"write_i(1);\n#ifdef BIG\n", "before its #endif"}, {"write_i(1);\n#else\n", ":2: this #else has no #if"}, {"write_i(1);\nWrite Command(X);", ":2: cannot follow"},
    {"i2c_cmd(0x3C, 0xAE);", "arguments of i2c_cmd()"}, {"char a[] = {1};\nchar b[] = {2};", ":2: a second array"}, {"{0xAE, 0xAF", "expected `}`"},
    {"#define A A\nwrite_i(A);", "`A` is unknown"}, {"write_i(1 / 0);", "divides by zero"}, {"write_i(1);\n#error no\n", ":2: this #error"},
    {"write_i(09);", "not a C integer"}, {"write_i(1); /* open", "inside a comment"}, {"void a() { write_i(1);", "closing"}, {"/* nothing */", "sends nothing"},
    {"oled_clear_data(0);", "sends nothing"}, {"OLED_CMD_PIN(0);", "sends nothing"}, {"return 0;\nwrite_i(1);", "never run"},
    {"void a() { write_i(0xA1); write_i(0xAF); }\nvoid b() { write_i(0xA0); write_i(0xAF); }", ":2: a second function"},
    {"void init() { write_i(1); init(); }", "limit of 200"}, {"char b[999] = {0}; for (int i = 0;; i++) write_cmd(b, 999);", "limit of 2^19"},
    {"#define A(x) A2(x) A2(x)\n#define A2(x) x x x x x x x x\nA(A(A(A(A(A(A(1)))))));", "limit of"},
};
/* clang-format on */

START_TEST(a_mistake_is_named_with_its_place)
{
    assert_refused(try_text(mistakes[_i].text, ""), mistakes[_i].message);
}
END_TEST

START_TEST(limits_on_size_are_named)
{
    static char big[(1 << 20) + 2];
    memset(big, ' ', sizeof big - 1);
    memcpy(big, (char[]){'c', 'm', 'd', ' ', 'A', 'E'}, 6);
    assert_refused(try_text(big, ""), ":1: the line is past the limit of 1 MiB");
    problem_t problem = {""};
    ck_assert(!profile_load(&(module_t){""}, file_of(1, big, sizeof big - 1), NULL, &problem) &&
              strstr(problem.text, "limit of 1 MiB"));
    big[1 << 20] = '\0';
    ck_assert_int_eq(run_text(big, "")->outcome.machine.command_bytes, 1);
    assert_refused(try_file(file_of(0, "cmd AE\ncm\0d", 11), ""), ":2: a NUL byte");
    assert_refused(try_file(file_of(0, "\1\2\0\0\3", 5), ""), "binary");
    assert_refused(try_file("/", ""), "/: running a project needs oledsim-build");
}
END_TEST

START_TEST(a_listings_delays_and_options_count)
{
    const job_t *job = run_text("RES=0;\ndelay_us(2);\nRES=1;\ndelay_ms(10);\nwrite_d(0xFF);", "");
    ck_assert(finding_of(job, "reset-too-short")->place.line == 3 && job->feed.clock.now > 10 * MILLISECOND &&
              job->outcome.machine.data_bytes == 1);
    job = run_text("RES=0;\ndelay(1000);\nRES=1;\ndelay(1000);\nwrite_i(0xAE);", "");
    ck_assert(!finding_of(job, "reset-too-short") && is_unchecked(job, "reset-too-short", NULL) &&
              is_unchecked(job, "traffic-too-soon", NULL));
    ck_assert(severity_of(run_text("{0x8D, 0x14, 0xAF}", ""), "unwritten-ram-shown") == SEVERITY_NOTE);
    job = run_text("module sh1106-128x64\nbus spi4 8MHz\npower vdd on\npower vbat 3.3V\ncmd AF",
                   "--module rb132-2896gswhg01 --bus i2c");
    ck_assert(job->feed.clock.cycle == 2500 * NANOSECOND &&
              job->outcome.machine.rail_mv[RAIL_PANEL] == 15000);
}
END_TEST

/* ---- Profiles ---- */

#define EXTENDS "{\"extends\": \"ssd1306-128x64\",\n"

static const job_t *with_profile(const char *json, const char *trace)
{
    char text[512];
    snprintf(text, sizeof text, "module %s\n%s", file_of(1, json, strlen(json)), trace);
    return try_text(text, "");
}

START_TEST(a_profile_overrides_a_few_fields)
{
    const job_t *job =
        with_profile("\xEF\xBB\xBF" EXTENDS
                     "\"id\": \"mine\", \"glass\": {\"com_layout\": \"sequential\", \"colour\": \"blue\"},"
                     "\"clock_factor\": 2, \"timing_ns\": {\"i2c\": {\"tcycle\": 5000}}}",
                     "bus i2c 400kHz\n" LIT);
    ck_assert_str_eq(job->feed.plan.setup.module.id, "mine");
    ck_assert(strstr(finding_of(job, "glass-mismatch")->hint, "`DA 02`") &&
              strstr(finding_of(job, "clock-too-fast")->message, "mine needs 5 us"));
    ck_assert_double_eq_tol(job->outcome.panel.frame_hz, 214.1, 0.1);
    job = with_profile("{\"extends\": \"ssd1327-128x128\", \"vcc_from_gpio\": true}", "cmd A0 51 AF");
    ck_assert(strstr(finding_of(job, "no-panel-supply")->hint, "B5 03"));
}
END_TEST

/* clang-format off */
static const struct { const char *json, *message; } bad_profiles[] = {
    {EXTENDS "\"glass\": {\n\"hieght\": 32}}", ":3: `glass.hieght` is not a field of a profile; did you mean `height`?"},
    {EXTENDS "\"glass\": {\"width\": \"128\"}}", "`glass.width` must be a number"}, {EXTENDS "\"glass\": {\"width\": 1.5}}", "whole"},
    {EXTENDS "\"glass\": {\"width\": 129}}", "pins 127 to -1"}, {EXTENDS "\"glass\": 3}", "must be an object"},
    {EXTENDS "\"glass\": {\"com_step\": 0}}", "1 or -1"}, {EXTENDS "\"glass\": {\"pixel_mm\": [1]}}", "two numbers"},
    {EXTENDS "\"controller\": \"ssd1351\"}", "must be one of"}, {EXTENDS "\"controller\": \"ssd1309\"}", "has no pump"},
    {EXTENDS "\"buses\": [\"i2c\", \"i2c\"]}", "twice"}, {EXTENDS "\"buses\": []}", "must be a list"}, {EXTENDS "\"init\": \"AE ZZ\"}", "`ZZ`"},
    {EXTENDS "\"timing_ns\": {\"spi\": {}}}", "`spi4`"}, {EXTENDS "\"timing_ns\": {\"spi4\": {\"tDSV\": 1}}}", "`tDSW`"},
    {EXTENDS "\"logic\": {\"volts\": {\"min\": 4}}}", "`logic.volts` needs"}, {EXTENDS "\"half_life\": [[1, 1], [2, 1]]}", "brightest first"},
    {EXTENDS "\"name\": \"a\", \"name\": \"b\"}", "given twice"}, {EXTENDS "\"internal_iref\": 1}", "true or false"},
    {EXTENDS "\"format\": 2}", "later oledsim"}, {EXTENDS "\"name\": \"a\",\n}", ":3: this is not a JSON object"},
    {"{\"extends\": \"ssd1306-128x46\"}", "`ssd1306-128x64`"}, {"{\"extends\": 1}", "module id"}, {"{}", "`controller` is missing"},
};
/* clang-format on */

START_TEST(a_wrong_field_is_named)
{
    assert_refused(with_profile(bad_profiles[_i].json, "cmd AE"), bad_profiles[_i].message);
}
END_TEST

START_TEST(a_profile_that_extends_itself_is_refused)
{
    const words_t json = words("{\"extends\": \"%s\"}", file_of(1, "", 0));
    assert_refused(with_profile(json.s, "cmd AE"), "limit of 8");
}
END_TEST

/* The first byte after each module's own initialisation lands at the top left, and nothing is amiss. */
START_TEST(every_built_in_module_starts_upright)
{
    ck_assert_uint_eq(builtin_profile_count, 5 + 19);
    for (size_t i = 0; i < builtin_profile_count; i++) {
        const job_t *job = run_text(words("module %s\nstart warm\ndata 11 00", builtin_profiles[i].id).s, "");
        ck_assert_msg(picture_level(picture_of(job), 0, 0) == 1 && lit_count(job) == 2, "%s",
                      builtin_profiles[i].id);
        ck_assert_msg(job->outcome.rules.findings.count == 0, "%s", builtin_profiles[i].id);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_TABLE(tests, text_is_read_as_people_write_it, spellings);
    ADD_TABLE(tests, wide_encodings_are_read, encodings);
    ADD_TABLE(tests, a_mistake_is_named_with_its_place, mistakes);
    tcase_add_test(tests, limits_on_size_are_named);
    tcase_add_test(tests, a_listings_delays_and_options_count);
    tcase_add_test(tests, a_profile_overrides_a_few_fields);
    ADD_TABLE(tests, a_wrong_field_is_named, bad_profiles);
    tcase_add_test(tests, a_profile_that_extends_itself_is_refused);
    tcase_add_test(tests, every_built_in_module_starts_upright);
}
