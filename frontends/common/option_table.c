#include "frontends/common/option_table.h"

const char *const verb_ids[VERB_COUNT] = {"run",  "check", "view",    "decode",
                                          "exec", "avr",   "modules", "explain"};

const verb_info_t verb_info[VERB_COUNT] = {
    [VERB_RUN] = {"INPUT", "Replay it, draw the panel and print the findings", 1, 1},
    [VERB_CHECK] = {"INPUT...", "The same verdict with no drawing, for CI", 1, SIZE_MAX},
    [VERB_VIEW] = {"INPUT", "Open it in the debugger's window", 1, 1},
    [VERB_DECODE] = {"INPUT", "Print the traffic as a trace, each command explained", 1, 1},
    [VERB_EXEC] = {"-- PROGRAM...", "Run a Linux program whose I2C or SPI device is the panel", 1, SIZE_MAX},
    [VERB_AVR] = {"FIRMWARE", "As `run`, but the serial port is printed as it is", 1, 1},
    [VERB_MODULES] = {"[ID]", "List the modules, or describe one", 0, 1},
    [VERB_EXPLAIN] = {"[RULE]", "List the rules, or explain one", 0, 1},
};

enum {
    RUN = 1 << VERB_RUN,
    CHECK = 1 << VERB_CHECK,
    VIEW = 1 << VERB_VIEW,
    DECODE = 1 << VERB_DECODE,
    AVR = 1 << VERB_AVR,
    FILES = RUN | CHECK | VIEW | DECODE,
    LIVE = 1 << VERB_EXEC | AVR,
    JUDGE = RUN | CHECK | LIVE,
    REPLAY = JUDGE | VIEW | DECODE,
    ALL = (1 << VERB_COUNT) - 1,
};

static const char *const rotations[] = {"0", "90", "180", "270"};

#define AT(member) offsetof(options_t, member)

/* clang-format off */
const option_t option_table[] = {
    {"module",  "ID|FILE.json", REPLAY, OPT_TEXT, AT(wiring.module), "the module, or auto for the best fit (default: the trace's, else ssd1306-128x64)"},
    {"bus",     "BUS",  REPLAY, OPT_SETTING, SETTING_BUS, "i2c, spi4, spi3, 6800 or 8080"},
    {"rate",    "RATE", REPLAY, OPT_SETTING, SETTING_RATE, "the bus clock, such as 400kHz"},
    {"address", "3C|3D", REPLAY, OPT_SETTING, SETTING_ADDRESS, "the I2C address that SA0 selects"},
    {"supply",  "internal|external", REPLAY, OPT_SETTING, SETTING_SUPPLY, "the charge pump, or a VCC from outside"},
    {"start",   "cold|warm", REPLAY, OPT_SETTING, SETTING_START, "warm: the initialisation ran before the input began"},
    {"rotate",  "90|180|270", REPLAY, OPT_CHOICE, AT(rotate), "the module is mounted that way round, clockwise", 4, rotations},
    {"pin",     "ROLE=CHANNEL", REPLAY, OPT_PIN, 0, "scl sda sclk mosi cs dc res wr rd e rw d0..d7 data vdd vbat vcc"},
    {"entry",   "FUNCTION", FILES, OPT_TEXT, AT(entry), "in source, the function to run (default: the one that starts the display)"},
    {"define",  "NAME=VALUE", FILES, OPT_DEFINE, 0, "in source, the value of a macro, argument or field that the file does not give"},
    {"library", "DIR", FILES, OPT_LIBRARY, 0, "for a project, a library or a folder of them; may be repeated"},
    {"baud",    "N", FILES, OPT_NUMBER, AT(baud), "for a serial port (default 115200)", 4000000},
    {"board",   "NAME", REPLAY, OPT_TEXT, AT(board), "for firmware: uno nano mega leonardo arduboy tinyjoypad bluepill blackpill pico esp32 esp8266; or pi"},
    {"mcu",     "NAME", FILES | AVR, OPT_TEXT, AT(mcu), "the microcontroller (default: told from the firmware)"},
    {"clock",   "RATE", FILES | AVR, OPT_RATE, AT(clock), "its crystal (default: 16MHz on an AVR; else told from the firmware)"},
    {"for",     "TIME", REPLAY, OPT_TIME, AT(duration), "how long firmware runs (default: the script's length, else 3s; in the window or under exec, until it ends)"},
    {"script",  "FILE", REPLAY, OPT_SCRIPT, 0, "press buttons, add sensors and check the screen while firmware runs; each is a run of its own"},
    {"storage", "FILE", REPLAY, OPT_TEXT, AT(storage), "keep EEPROM and written flash from one run to the next"},
    {"view",    NULL,   RUN | LIVE, OPT_FLAG, AT(view), "show it live in the window"},
    {"record",  "FILE", RUN | LIVE, OPT_TEXT, AT(record), "save the traffic as a trace"},
    {"vcd",     NULL,   DECODE, OPT_FLAG, AT(vcd), "write a waveform instead"},
    {"png",     "FILE", JUDGE, OPT_TEXT, AT(png), "save the picture"},
    {"gif",     "FILE", JUDGE, OPT_TEXT, AT(gif), "save an animation at true speed"},
    {"frames",  "DIR",  JUDGE, OPT_TEXT, AT(frames), "save a PNG of each distinct picture"},
    {"style",   "exact|glass", JUDGE | VIEW, OPT_CHOICE, AT(style), "levels, or what an eye sees (default: exact; glass for a GIF)", STYLE_COUNT, style_ids},
    {"scale",   "N",    JUDGE | VIEW, OPT_NUMBER, AT(scale), "picture pixels to a pixel of the glass", SCALE_MAX},
    {"colour",  "NAME", JUDGE | VIEW, OPT_CHOICE, AT(colour), "white, blue, yellow or yellow-blue", COLOUR_COUNT, colour_ids},
    {"at",      "TIME", JUDGE | VIEW, OPT_TIME, AT(at), "the picture at that time, each row as last scanned"},
    {"from",    "TIME", JUDGE, OPT_TIME, AT(from), "where --gif and --frames begin"},
    {"to",      "TIME", JUDGE, OPT_TIME, AT(to), "where they end"},
    {"expect",  "FILE.png", JUDGE | VIEW, OPT_TEXT, AT(expect), "fail unless the picture equals this golden one"},
    {"diff",    "FILE|DIR/", JUDGE, OPT_TEXT, AT(diff), "save a picture of where it does not; in a folder, one for each mismatch"},
    {"accept",  NULL,   JUDGE, OPT_FLAG, AT(accept), "write the golden pictures from this run"},
    {"layout",  NULL,   JUDGE | VIEW, OPT_FLAG, AT(layout), "for firmware, list what is on the screen and what drew it, and check its layout"},
    {"timing",  NULL,   JUDGE, OPT_FLAG, AT(timing), "print every timing figure with its margin"},
    {"stats",   NULL,   JUDGE, OPT_FLAG, AT(stats), "print update rate, bus load, current and wear"},
    {"report",  "FORMAT", JUDGE, OPT_CHOICE, AT(report), "text, json, junit, github or html", REPORT_COUNT, report_ids},
    {"output",  "FILE", JUDGE | DECODE, OPT_TEXT, AT(output), "write there instead of to standard output", .letter = 'o'},
    {"fail-on", "LEVEL", JUDGE, OPT_CHOICE, AT(fail_on), "error (default), warning or note", SEVERITY_COUNT - 1, severity_ids + 1},
    {"allow",   "RULE", JUDGE | VIEW, OPT_RULE, 0, "do not report this rule; may be repeated"},
    {"jobs",    "N",    CHECK, OPT_NUMBER, AT(jobs), "inputs at a time (default: one for each core)", 256, .letter = 'j'},
    {"help",    NULL,   ALL, OPT_FLAG, AT(help), "this page", .letter = 'h'},
};
/* clang-format on */

const size_t option_count = COUNT_OF(option_table);

void print_overview(FILE *out)
{
    fputs("oledsim shows what a small OLED module would show, and says why.\n\nusage: oledsim COMMAND "
          "[options] ...\n\n",
          out);
    for (verb_t verb = 0; verb < VERB_COUNT; verb++) {
        fprintf(out, "  %-20s %s\n", words("%s %s", verb_ids[verb], verb_info[verb].operands).s,
                verb_info[verb].summary);
    }
    fputs("\nINPUT is an Arduino, PlatformIO or ESP-IDF project, firmware (ELF, HEX, BIN, UF2), C or C++ "
          "source,\n"
          "a logic-analyser capture, a log, a serial port, a trace, or - for standard input.\n"
          "The exit status is 0 if it passed, 1 on a finding, and 2 if it could not run.\n\n"
          "`oledsim COMMAND --help` lists a command's options; `oledsim --version` gives the version.\n",
          out);
}

void print_help(FILE *out, verb_t verb)
{
    fprintf(out, "usage: oledsim %s [options] %s\n%s.\n\n", verb_ids[verb], verb_info[verb].operands,
            verb_info[verb].summary);
    for (const option_t *it = option_table; it < option_table + option_count; it++) {
        if (it->verbs >> verb & 1) {
            const words_t letter = it->letter ? words("-%c, ", it->letter) : (words_t){""};
            fprintf(out, "  %-27s %s\n",
                    words("%s--%s %s", letter.s, it->name, it->argument ? it->argument : "").s, it->help);
        }
    }
}
