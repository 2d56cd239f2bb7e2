/* Commands, addressing and COM mapping, against the datasheets' tables. */
#include "core/controller/scan.h"
#include "tests/support/support.h"

static chip_t chip;

static void send(const char *hex)
{
    for (char *end = NULL; *hex; hex = end) {
        chip_command(&chip, (uint8_t)strtoul(hex, &end, 16));
    }
}

static void check_mapping(const controller_t *controller, const char *name, const char *commands,
                          const char *pins)
{
    chip_init(&chip, controller, (chip_traits_t){0, 1, 1});
    send(commands);
    for (char *end = NULL; *pins > '\n'; pins = end + (*end == '-')) {
        const unsigned pin = (unsigned)strtoul(pins, &end, 10);
        const long wanted = *++end == '-' ? NOT_SCANNED : strtol(end, &end, 10);
        const int slot = scan_slot_of_pin(controller, chip.reg, pin);
        ck_assert_msg((slot < 0 ? slot : (long)scan_line(&chip, (unsigned)slot)) == wanted, "%s, COM%u", name,
                      pin);
        ck_assert(slot < 0 || scan_pin_of_slot(controller, chip.reg, (unsigned)slot) ==
                                  (scan_is_dual(chip.reg) ? pin % 64 : pin));
    }
}

START_TEST(com_pins_show_the_rows_that_the_datasheets_print)
{
    FILE *file = fopen(ROOT "/tests/data/com-mapping.tsv", "r");
    char line[1024];
    int cases = 0;
    while (fgets(line, sizeof line, file)) {
        char *rest = line;
        const char *name = strsep(&rest, "\t");
        const char *id = strsep(&rest, "\t");
        const char *commands = strsep(&rest, "\t");
        /* The SSD1306's tables are its relatives' too. */
        const char *ids = *name == '#'                 ? ""
                          : strcmp(id, "ssd1306") == 0 ? "ssd1306 ssd1315 ssd1309 ssd1305"
                                                       : id;
        for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
            if (strstr(ids, controllers[i]->id)) {
                check_mapping(controllers[i], name, commands, rest);
                cases++;
            }
        }
    }
    fclose(file);
    ck_assert_int_eq(cases, 4 * 21 + 12 + 11 + 2);
}
END_TEST

/* Arguments on the SSD1306, SSD1315, SSD1309, SH1106, SSD1327, SH1107, SSD1305 and SSD1322; - where it is no
 * command. */
static const struct {
    uint8_t opcode;
    const char *arguments;
} counts[] = {
    {0x15, "00002002"}, {0x18, "0-00-00-"}, {0x20, "111--01-"}, {0x21, "222--02-"}, {0x22, "222---2-"},
    {0x23, "11------"}, {0x26, "667-7-4-"}, {0x27, "667-7-4-"}, {0x29, "577---5-"}, {0x2A, "577---5-"},
    {0x2C, "667-----"}, {0x2D, "667-----"}, {0x2E, "000-0-0-"}, {0x30, "---0----"}, {0x75, "00002-02"},
    {0x81, "1111111-"}, {0x84, "----0---"}, {0x8D, "11------"}, {0xA0, "00001002"}, {0xA1, "00001001"},
    {0xA2, "----1--1"}, {0xA3, "222---2-"}, {0xA8, "11111112"}, {0xAB, "----1-31"}, {0xAD, "11-1-11-"},
    {0xB1, "00001001"}, {0xB3, "00001001"}, {0xB8, "----F0-F"}, {0xB9, "----00-0"}, {0xBC, "----10--"},
    {0xBE, "----10-1"}, {0xC1, "---0-0-1"}, {0xD3, "1111-11-"}, {0xD5, "1111111-"}, {0xD6, "11------"},
    {0xD9, "1111-11-"}, {0xDA, "1111--1-"}, {0xDB, "1111-11-"}, {0xDC, "--1--1--"}, {0xE0, "---0-00-"},
    {0xE3, "0000-00-"}, {0xFD, "--1-1--1"}, {0xFF, "--------"}, {0x00, "0000-000"}, {0x5C, "0000--00"},
    {0x82, "------1-"}, {0x91, "------4-"}, {0x93, "------4-"}, {0xA9, "-------0"}, {0xAC, "------0-"},
    {0xB4, "0000-002"}, {0xC7, "---0-0-1"}, {0xCA, "---0-0-1"}, {0xD1, "-------2"}, {0xD8, "------1-"},
};

START_TEST(each_chip_has_its_own_argument_counts)
{
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        const command_t *command = controller_command(controllers[i], counts[_i].opcode);
        const char got = command ? "0123456789ABCDEF"[command_length(command) - 1] : '-';
        ck_assert_msg(got == counts[_i].arguments[i], "%02X on the %s", counts[_i].opcode,
                      controllers[i]->name);
    }
}
END_TEST

#define SH1106 "module sh1106-128x64\n"
#define GREY "module ssd1327-128x128\n"
#define PARALLEL "bus 8080\n"

/* Each trace checks itself. */
static const char *const behaviours[] = {
    /* Reset values, and masks. */
    "cmd E3\nexpect contrast 7F\nexpect addressing page\nexpect multiplex 3F\nexpect pump off\nexpect "
    "com-alternate 1",
    SH1106 "cmd E3\nexpect contrast 80\nexpect pump on\nexpect column-end 83",
    GREY
    "cmd 84\nexpect multiplex 7F\nexpect column-end 3F\nexpect page-end 7F\nexpect addressing horizontal",
    "cmd 22 00 FF 20 10 D3 C5\nexpect page-end 07\nexpect addressing horizontal\nexpect offset 05",
    "cmd 20 01 20 03\nexpect addressing vertical",
    GREY "cmd 15 00 7F A2 80 A8 05\nexpect column-end 3F\nexpect offset 00\nexpect multiplex 7F",
    SH1106 "cmd AD 30\nexpect pump on\ncmd AD 8A CF\nexpect pump off\nexpect com-reverse 1",
    /* Addressing (SSD1306 10.1.3). */
    "cmd 20 00 21 02 05 22 01 02\ndata 00*5\nexpect column 03\nexpect page 2\ndata 00*3\nexpect column "
    "02\nexpect page 1",
    "cmd 20 01 21 02 03 22 01 03\ndata 00*4\nexpect column 03\nexpect page 2\ndata 00*2\nexpect column "
    "02\nexpect page 1",
    "cmd B3 0E 17\ndata 00*3\nexpect column 01\nexpect page 3",
    "cmd 20 00 B2 05 11\nexpect column 15\nexpect page 2\nexpect column-start 0",
    "cmd 20 00 21 7E 01\ndata 00*3\nexpect column 01\ndata 00\nexpect column 7E\nexpect page 1",
    SH1106 "cmd 03 18\ndata 00\nexpect column 00\ncmd 0E 1F\ndata 00*2\nexpect column 00",
    GREY "cmd A0 04 15 02 03 75 05 06\ndata 00*3\nexpect column 03\nexpect page 06",
    /* Arguments that other chips take for commands. */
    SH1106 "cmd 21 00 7F\nexpect start-line 3F",
    "module ssd1309-128x64\ncmd 8D 14\nexpect column 40",
    /* I2C framing. */
    "i2c 3C 80 81\ni2c 3C 80 22\nexpect contrast 22",
    "i2c 3C 80 B1 C0 FF 80 A7 40 01 02\nexpect column 03\nexpect inverse on\nexpect page 1",
    "address 3D\ni2c 3C 00 81 11\nexpect contrast 7F\ni2c 3D 00 81 11\nexpect contrast 11",
    /* Data while an argument is due goes to RAM, and the command waits on. */
    "cmd 81\ndata 55\ncmd 33\nexpect contrast 33\nexpect column 01",
    /* Lock, reset and power. */
    GREY "cmd FD 16 81 11\ndata 00\nexpect contrast 7F\nexpect column 0\ncmd FD 12 81 11\nexpect contrast 11",
    GREY "cmd AB 00\ndata 00\nexpect column 0\ncmd AB 01\ndata 00\nexpect column 1",
    LIT "data 01\ncmd 81\nres 0\ncmd AF\nres 1\nexpect display off\ncmd C8 8D 14 AF\nexpect contrast "
        "7F\nexpect pixel 0 0 1\nexpect pixel 1 0 0",
    LIT "cmd 81 11\npower vdd 1.6V\npower vdd on\nexpect contrast 7F\nexpect display off",
    LIT "cmd 81 11\npower vdd 1.65V\nexpect contrast 11",
    LIT "data 01\ncmd AE\nexpect pixel 0 0 0\ndata 01\ncmd AF\nexpect pixel 0 0 1\nexpect pixel 1 0 1",
    LIT "data 01\npower vbat off\nexpect pixel 0 0 0\npower vbat on\nexpect pixel 0 0 1",
    /* Reads. */
    PARALLEL "read status\nexpect read 40\ncmd AF\nread status\nexpect read 00",
    PARALLEL "data 11 22 33\ncmd 00\nread data 2\nexpect read 11\nread data\nexpect read 22",
    GREY "bus 6800\ncmd A0 03\ndata 12\ncmd 15 00 3F\nread data 2\nexpect read 12",
    "data 11\ncmd 00\nread data 2\nexpect read 46\nexpect column 0",
    SH1106 "data 11\ni2c 3C 80 00 C0\nrestart 3C read 2\nexpect read 11\nread status\nexpect read 48",
    SH1106 PARALLEL
    "cmd 05 E0\nread data 2\nexpect column 05\ndata 00 00\nexpect column 07\ncmd EE\nexpect column 05",
    "i2c 50 read 1\nexpect read FF",
    /* Segment remap acts on the way in, and the COM scan at once. */
    LIT "data 01\ncmd A0 C0\nexpect pixel 0 63 1\ncmd 21 00 7F\ndata 01\nexpect pixel 127 63 1",
    LIT "data 01\ncmd A7\nexpect pixel 0 0 0\nexpect pixel 1 0 1\ncmd A5\nexpect pixel 0 0 1",
    LIT "data 02\ncmd D6 01\nexpect pixel 0 1 0\nexpect pixel 0 2 1\nexpect pixel 0 3 1\nexpect pixel 0 4 0",
    /* SSD1327 tables 7-6 and 7-8: A0 51 has the left pixel in the high nibble, and A0 53 in the low. */
    GREY_LIT "data 3C\nexpect pixel 0 0 3\nexpect pixel 1 0 12\ncmd A0 53\ndata 3C\nexpect pixel 2 0 "
             "12\nexpect pixel 3 0 3",
    GREY_LIT "cmd A0 57\ndata 12 34\nexpect pixel 0 0 2\nexpect pixel 0 1 4",
    GREY_LIT "data 30\ncmd A7\nexpect pixel 0 0 12\ncmd A5\nexpect pixel 0 0 15\ncmd A6\nexpect pixel 0 0 "
             "0\ncmd A4\nexpect pixel 0 0 3",
    /* Wrong COM settings, as users report them: stretched with dark lines between, and squashed. */
    LIT "data 03\ncmd A8 1F DA 02\nexpect pixel 0 0 0\nexpect pixel 0 1 1\nexpect pixel 0 2 0\nexpect pixel "
        "0 3 1",
    "module ssd1306-128x32\n" LIT "data 0A\nexpect pixel 0 0 1\nexpect pixel 0 1 1\nexpect pixel 0 2 0",
    "module ssd1306-72x40\n" LIT "cmd 21 1C 63 22 03 07\ndata 01\nexpect pixel 0 0 1",
    GREY_LIT "cmd A5 A8 5F A2 10\nexpect pixel 0 15 0\nexpect pixel 0 16 15\nexpect pixel 0 111 15\nexpect "
             "pixel 0 112 0",
};

START_TEST(the_chip_does_what_its_datasheet_says)
{
    const finding_t *failed = finding_of(run_text(behaviours[_i], ""), "expectation");
    ck_assert_msg(!failed, "%s: %s", failed ? failed->place.source : "", failed ? failed->message : "");
}
END_TEST

START_TEST(unwritten_ram_is_the_same_noise_each_time)
{
    const unsigned lit = lit_count(run_text(INIT ON, ""));
    const uint64_t first = picture_hash(picture_of(run_text(INIT ON, "")));
    ck_assert(lit > 8192 * 45 / 100 && lit < 8192 * 55 / 100);
    ck_assert(picture_hash(picture_of(run_text(LIT "power vdd off\npower vdd on\n" INIT ON, ""))) == first);
}
END_TEST

static const struct {
    const char *bus;
    ps_t time;
} durations[] = {
    {"i2c 100kHz", 10 * MICROSECOND *(1 + 9 * 12 + 1)},
    {"spi4 1MHz", 80 * MICROSECOND},
    {"spi3 1MHz", 90 * MICROSECOND},
    {"6800 1MHz", 10 * MICROSECOND},
    {"8080", 3 * MICROSECOND},
};

START_TEST(bytes_take_their_bus_time)
{
    ck_assert_int_eq(run_text(words("bus %s\ndata 00*10", durations[_i].bus).s, "")->feed.clock.now,
                     durations[_i].time);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, com_pins_show_the_rows_that_the_datasheets_print);
    ADD_TABLE(tests, each_chip_has_its_own_argument_counts, counts);
    ADD_TABLE(tests, the_chip_does_what_its_datasheet_says, behaviours);
    tcase_add_test(tests, unwritten_ram_is_the_same_noise_each_time);
    ADD_TABLE(tests, bytes_take_their_bus_time, durations);
}
