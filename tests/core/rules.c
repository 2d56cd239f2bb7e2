/* Each byte-level rule, on either side of its limit, before any cause is sought. */
#include "tests/support/support.h"

#define PULSE "res 0\nwait 1ms\nres 1\nwait 1ms\n"
#define UP "power vdd on\npower vbat on\nwait 100ms\n" PULSE
#define EO "module eo12864e3-wgu8\n"
#define GREY "module ssd1327-128x128\n"
#define SMALL "module ssd1306-72x40\n"
#define SHORT "module ssd1306-128x32\n" INIT "cmd A8 1F DA 02\n" CLEAR ON
#define SCROLL "cmd 26 00 00 00 07 00 FF 2F\n"
#define AGAIN "cmd AE D5 80 A8 3F D3 00 8D 14 20 00 C8 DA 12\n"
#define FRAME "data 55*1000 01*24\n"
#define PAGE(n) "cmd B" #n " 00 10\ndata 01 02*127\n"
#define PAGED "cmd AE A1 C8 8D 14\n"
#define THRICE(text) text text text
#define N SEVERITY_NOTE
#define W SEVERITY_WARNING
#define E SEVERITY_ERROR

/* The trace is `before`, then either `bad` or `good`, then `after`. */
#define GLYPH(high, low) "cmd B1 1" #high " 0" #low "\ndata 7E*8\n"

/* clang-format off */
static const struct {
    const char *rule;
    severity_t severity;
    const char *before, *bad, *good, *after, *hint;
} cases[] = {
    {"no-panel-supply", E, "cmd A1 C8 ", "8D 10", "8D 14", " AF", "send 8D 14 before AF"},
    {"no-panel-supply", E, "power vdd on\n", "", "power vbat on\n", LIT, "turn VBAT on"},
    {"no-panel-supply", E, LIT "cmd AE 8D 10\nwait 1s\n", "", "cmd 8D 14\n", ON "cmd AE"},
    {"no-panel-supply", E, LIT, PULSE, "", ON, "repeat the whole initialisation"},
    {"no-panel-supply", W, ON, "wait 101ms\n", "wait 99ms\n", LIT},
    {"display-never-on", E, INIT CLEAR, "", ON, "", "end the initialisation with AF"},
    {"display-never-on", E, "", "", "start warm\n", "cmd B0\ndata 01", "--start warm"},
    {"display-never-on", E, LIT "cmd AE\n" PULSE, "data 01", "", ""},
    {"display-never-on", W, LIT, "", "cmd AE\n", "res 0", "keep RES# driven high"},
    {"display-never-on", E, LIT "cmd AE\ndata ", "01", "00", "", "AE turns it off"},
    {"display-never-on", E, LIT "cmd AE\ndata 01\n", "", ON, "cmd AE"},
    {"no-panel-supply", E, "cmd 8D ", "80", "94", " AF", "send 8D 14"},
    {"dc-mismatch", E, "bus spi4\n" INIT, "cmd", "data", " 00*1024\n" ON, "raise D/C"},
    {"dc-mismatch", E, INIT "cmd 00*", "9", "8", "", "control byte 40"},
    {"dc-mismatch", E, "bus spi4\ndata AE D5 80 A8 3F D3 00 40 8D 14 20 00 A1 ", "C8", "FF", " DA 12", "D/C low"},
    {"pump-order", W, "cmd ", "AF 8D 14", "8D 14 AF", "", "before AF"},
    {"pump-order", W, LIT, "cmd 8D 10 AE", "cmd AE 8D 10", "", "after AE"},
    {"pump-with-external-vcc", W, "supply external\ncmd ", "8D 14", "8D 10", " AF"},
    {"pump-with-external-vcc", W, "module sh1106-128x64\nsupply external\ncmd ", "", "AD 8A", " AF", "AD 8A"},
    {"supply-range", W, "power vdd ", "3.31V", "3.3V", "\ncmd AE"},
    {"supply-range", W, EO "power vdd on\npower vbat ", "3.49V", "3.5V", "\ncmd AE"},
    {"supply-range", W, EO "power vdd on\npower vbat 2V\nwait 1ms\n", "cmd AE\n", "", "power vbat on\ncmd AE"},
    {"supply-range", W, LIT "power vbat ", "4.3V", "4.2V", "\nwait 1ms"},
    {"supply-range", E, "power vdd ", "4.01V", "4V", ""},
    {"supply-range", E, "module n091-2832tswfg05\npower vdd on\npower vbat ", "4.4V", "4.3V", ""},
    {"supply-range", W, "module zjy042-7240tswpg01\npower vdd on\npower vbat ", "3.79V", "3.8V", "\ncmd 8D 95 AF", "8D 14"},
    {"power-up-order", E, "power vbat on\n", "wait 1ns\n", "", "power vdd on"},
    {"power-up-order", E, GREY "power vci ", "1.6V", "1.65V", "\npower vcc on"},
    {"power-down-order", E, UP LIT, "", "cmd AE\n", "power vbat off"},
    {"power-down-order", E, UP LIT "cmd AE\n", "", "power vbat off\n", "power vdd off"},
    {"power-down-order", E, UP LIT, "", "cmd AE\n", "power vdd off\npower vbat off"},
    {"power-up-delay", W, EO "bus spi4\npower vdd on\ncmd 8D 14\npower vbat on\nwait ", "99.9ms", "100ms", "\n" ON},
    {"power-up-delay", W, "power vdd on\n", ON, "", "power vbat on"},
    {"power-down-delay", W, EO UP LIT "cmd AE\nwait 1s\npower vbat off\nwait ", "99.9ms", "100ms", "\npower vdd off"},
    {"power-down-delay", W, UP LIT "cmd AE 8D 10\nwait ", "90ms", "100ms", "\npower vbat off\nwait 5ms\npower vdd off"},
    {"input-while-unpowered", E, "power vdd ", "1.64V", "1.65V", "\ncmd AE"},
    {"input-while-unpowered", E, GREY "cmd AB ", "00", "01", "\ndata 00", "AB 01"},
    {"reset-missing", W, "power vdd on\n", "", PULSE, "cmd AE"},
    {"reset-missing", W, "res 0\nwait 1ms\n", "res 1\npower vdd on\n", "power vdd on\nwait 3us\nres 1\n", "cmd AE"},
    {"reset-missing", W, UP LIT "power vdd off\npower vdd on\n", "", PULSE, "cmd AE"},
    {"reset-missing", W, "power vdd on\npower vbat on\n", LIT, "cmd AE\n", PULSE},
    {"reset-too-short", W, "res 0\nwait ", "2.999us", "3us", "\nres 1\ncmd AE"},
    {"reset-too-short", W, GREY "res 0\nwait ", "99us", "100us", "\nres 1\ncmd AE"},
    {"reset-too-short", W, "module sh1106-128x64\npower vdd ", "2.3V", "2.4V", "\nres 0\nwait 5us\nres 1"},
    {"reset-too-short", W, "res 0\nres 1\n", "", PULSE, "cmd AE"},
    {"reset-too-soon", N, "module ssd1315-128x64\npower vdd on\nres 0\nwait ", "19.9ms", "20ms", "\nres 1\ncmd AE", "wait 20 ms"},
    {"reset-too-soon", N, GREY "power vci on\nres 0\nwait ", "999us", "1ms", "\nres 1\ncmd AE"},
    {"vcc-before-reset", N, GREY "power vci on\nres 0\nwait ", "99us", "100us", "\npower vcc on\nwait 1ms\nres 1", "100 us"},
    {"vcc-before-reset", N, "supply external\npower vdd on\n", "power vcc on\n", "", PULSE},
    {"power-down-order", E, EO "power vdd on\npower vbat ", "3.3V", "1.7V", "\nwait 1ms\npower vdd off"},
    {"power-up-order", E, EO "power vbat ", "1.75V", "1.74V", "\nwait 1ms\npower vdd on"},
    {"traffic-in-reset", E, "res 0\n", "", "res 1\n", "cmd AE"},
    {"traffic-too-soon", N, "res 0\nwait 1ms\nres 1\nwait ", "2.999us", "3us", "\ncmd AE"},
    {"traffic-too-soon", N, "power vdd on\nwait ", "9.99ms", "10ms", "\ncmd AE"},
    {"traffic-too-soon", N, "module ssd1315-128x64\npower vdd on\nwait ", "19.9ms", "20ms", "\ncmd AE"},
    {"traffic-too-soon", N, GREY "power vci on\nwait ", "299ms", "300ms", "\ncmd AE"},
    {"bus-not-available", E, "module n091-2832tswfg05\nbus ", "i2c", "spi4", "\ncmd AE", "spi4"},
    {"bus-not-available", E, "module rb132-2896gswhg01\nbus ", "spi3", "8080", "\ncmd AE"},
    {"clock-too-fast", W, "bus i2c ", "401kHz", "400kHz", "\ncmd AE", "400 kHz"},
    {"clock-too-fast", W, "module n091-2832tswfg05\nbus spi4 ", "2.01MHz", "2MHz", "\ncmd AE"},
    {"clock-too-fast", W, "module rb132-2896gswhg01\nbus spi4 ", "6.3MHz", "6.25MHz", "\ncmd AE"},
    {"clock-too-fast", W, "bus 8080 1MHz\ncmd AE\nbus 8080 ", "3.34MHz", "3.33MHz", "\ncmd AE"},
    {"i2c-address", E, "i2c 3D 00 AE\n", "", "cmd AE", "", "--address 3D"},
    {"i2c-address", E, "i2c 78 40 01\n", "", LIT, "", "7-bit form, 3C"},
    {"i2c-address", E, "i2c 48 01\n", "", LIT, "", "7-bit address 3C"},
    {"i2c-address", E, "i2c 48 01\ni2c 1E 00 AE\n", "", LIT, "", "give it 78"},
    {"i2c-address", E, "i2c 3D", " 00 AE", "", "\ni2c 3C"},
    {"i2c-control-byte", E, "i2c 3C ", "", "00 ", "AE AF", "00 before commands"},
    {"i2c-control-byte", E, "i2c 3C", " AF", " 00", ""},
    {"i2c-control-byte", E, "i2c 3C 80 81 ", "", "80 ", "7F", "repeat 80"},
    {"i2c-write-truncated", W, LIT "cmd 21 00 7F 22 00 07\ndata 00*", "31", "30", ""},
    {"i2c-write-truncated", W, LIT "cmd 22 00 00 21 00 ", "1F", "1E", "\ndata 00*31"},
    {"i2c-write-truncated", W, "cmd B0 00 10\ndata 00*127\n", "", "data 00\n", "cmd B1 00 10\ndata 00*127"},
    {"i2c-write-truncated", W, LIT "cmd 22 02 07 21 0A ", "6F", "7F", "\ndata 7E*31"},
    {"spi-bit-order", W, "bus spi4\ncmd ", "75 AB 01 15 FC", "AE D5 80 A8 3F", ""},
    {"spi-bit-order", W, "bus spi4\ncmd ", "AB\ncmd 01\ncmd F5", "FF\ncmd 01\ncmd F5", ""},
    {"unknown-command", W, "cmd ", "E4", "E3", ""},
    {"unknown-command", W, "module sh1106-128x64\ncmd ", "B8", "B7", "", "one too far"},
    {"other-controller", W, "cmd ", "AD 8B", "AD 30", "", "--module sh1106-128x64"},
    {"other-controller", W, "module sh1106-128x64\ncmd ", "8D 14", "AD 8B", "", "--module ssd1306-128x64"},
    {"other-controller", W, "cmd ", "FD 12 AB 01 BC 08", "FF", "", "--module ssd1327-128x128"},
    {"other-controller", N, "", "", "module ssd1315-128x64\n", "cmd 2C 00 00 01 07 00 7F"},
    {"argument-range", W, "cmd A8 ", "0E", "0F", "", "A8 3F for this glass"},
    {"argument-range", W, "cmd A8 ", "40", "3F", ""},
    {"argument-range", W, "cmd 20 ", "03", "02", "", "horizontal"},
    {"argument-range", W, "cmd D9 ", "F0", "F1", ""},
    {"argument-range", W, "cmd 22 ", "03 02", "02 02", ""},
    {"argument-range", N, "module sh1106-128x64\ncmd AD ", "8C", "8A", ""},
    {"argument-range", W, GREY "cmd 15 00 ", "40", "3F", "", "pair of pixels"},
    {"argument-range", W, GREY "cmd B8 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D ", "0D", "0E", ""},
    {"argument-range", N, "cmd DB ", "31", "40", ""},
    {"argument-range", N, "cmd ", "A8 01 ", "", "A8 3F AF"},
    {"argument-range", W, GREY_LIT "cmd B1 F1 B8 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E ", "10", "11", ""},
    {"argument-range", W, GREY_LIT "cmd B1 ", "EE", "ED", "", "shorten the phases"},
    {"argument-range", N, "cmd 21 00 ", "FF", "7F", ""},
    {"argument-range", W, "module ssd1315-128x64\ncmd 8D ", "15", "95", ""},
    {"argument-as-data", E, "cmd 81\n", "data", "cmd", " 7F"},
    {"argument-missing", W, "cmd 21 00", "", " 7F", ""},
    {"argument-missing", W, "cmd A8 ", "", "3F ", "D3 00"},
    {"argument-missing", W, "cmd D5 ", "", "80 ", "A8 3F"},
    {"argument-missing", W, "module ssd1315-128x64\ncmd 29 01 00 00 07 01 ", "", "00 7F ", "2F 40"},
    {"argument-missing", W, "cmd 81 ", "", "7F ", "8D 14"},
    {"command-locked", E, GREY "cmd FD 16 ", "", "FD 12 ", "AF", "FD 12"},
    {"command-locked", E, "module ssd1309-128x64\ncmd FD ", "16", "12", "\ndata 00"},
    {"glass-mismatch", E, SHORT "cmd DA ", "12", "02", "", "`DA 02`"},
    {"glass-mismatch", E, LIT "cmd A8 ", "3E", "3F", "", "`A8 3F`"},
    {"glass-mismatch", E, LIT "cmd DA ", "32", "12", "", "`DA 12`"},
    {"glass-mismatch", W, SHORT "cmd A8 3F ", "C8", "C0", ""},
    {"glass-mismatch", E, SHORT "cmd A8 3F 22 ", "00 03", "04 07", "\ndata 01", "`A8 1F`"},
    {"glass-mismatch", N, LIT "data 01\ncmd A8 ", "1F", "3F", ""},
    {"glass-mismatch", E, LIT "data 01\ncmd 48 21 00 7F\n", FRAME, "data 01", "", "`40`"},
    {"glass-mismatch", E, LIT "data 01\ncmd 48 ", "", "50", " 21 00 7F\n" FRAME},
    {"picture-mirrored", W, "cmd AE 20 00 8D 14 ", "C8", "C8 A1", "\n" CLEAR ON, "A1 before drawing"},
    {"picture-mirrored", N, LIT "cmd ", "A0", "A0 C0", "", "mirrors it back"},
    {"picture-mirrored", N, LIT "data 01\ncmd ", "C0", "C8", "", "C8"},
    {"glass-mismatch", E, GREY_LIT "cmd A0 ", "11", "42", "", "`A0 51`"},
    {"glass-mismatch", E, LIT "cmd D3 ", "01", "00", "", "`D3 00`"},
    {"glass-mismatch", E, "module ssd1327-128x96\ncmd A8 5F A0 42 A2 ", "20", "60", " AF", "`A2 60`"},
    {"glass-mismatch", W, INIT "cmd DA 02 AF\nwait ", "110ms", "90ms", "\ncmd DA 12"},
    {"write-off-glass", E, SMALL "cmd 20 00 21 ", "1B", "1C", " 63\ndata 01 02", "column 28"},
    {"write-off-glass", E, SMALL "cmd 20 00\ndata FF*1023 ", "81", "FF", ""},
    {"write-off-glass", E, SHORT "cmd 22 04 07\ndata 01 02\n", "", "cmd 60", ""},
    {"write-off-glass", E, SHORT "cmd 22 04 07\ndata 01 02\n", "", "cmd 29 00 04 00 04 01 2F", ""},
    {"write-off-glass", W, SMALL "cmd 20 00 21 60 7F\ndata 01*", "5", "4", ""},
    {"page-wrap", W, "data 00*", "256", "255", "", "never advances"},
    {"page-wrap", E, "data 01 02*", "128", "127", ""},
    {"page-wrap", E, "data 00*128 01*", "129", "128", ""},
    {"page-wrap", E, "module sh1106-128x64\ncmd 02\ndata 01 02*", "130", "129", "", "page addressing only"},
    {"page-wrap", W, LIT "cmd B0 02 10\ndata 01*", "128", "126", "", "from column 0"},
    {"page-wrap", E, LIT, PAGE(0), "", "cmd B1 00 10\ndata 01 02*131"},
    {"window-mismatch", E, LIT FRAME, "+ 01", "", ""},
    {"window-mismatch", E, LIT "data 55*1000 01*", "23", "20", ""},
    {"window-mismatch", E, LIT "cmd 21 00 7F ", "07", "", "\n" FRAME, "set the window"},
    {"window-mismatch", E, LIT "cmd 21 08 ", "10", "0F", " 22 00 01\ndata 01 02*15"},
    {"window-mismatch", E, LIT "cmd 21 08 0F 22 00 01\ndata 01 02*15\n", "data 03*8\ndata 04*8", "wait 6ms\ndata 03*16", ""},
    {"window-mismatch", W, LIT "cmd 21 08 0F 22 00 0", "3", "1", "\ndata 01 02*15"},
    {"window-mismatch", N, LIT "cmd 21 08 0F 22 00 0", "2", "1", "\ndata 01 02*15"},
    {"window-mismatch", E, GREY_LIT "cmd 15 ", "14 1B", "0A 0D", " 75 02 05\ndata 01 02*15", "divide x by 2"},
    {"window-mismatch", E, LIT "cmd 21 78 08\ndata 01*", "9", "8", "", "not a width"},
    {"window-mismatch", E, LIT "data 55*1000 ", "01*24 55*1000 02*24", "01*24\n" FRAME, ""},
    {"window-mismatch", E, LIT "data 00*1024 01*", "1025", "1000", " 02"},
    {"position-unused", W, LIT "cmd ", "0E 11 21 00 7D", "21 00 7D 0E 11", "\ndata 01", "window first"},
    {"position-unused", W, LIT "cmd 21 08 ", "0F", "7F", " 21 10 17\ndata 01", "two tasks"},
    {"position-unused", E, PAGED PAGE(0) PAGE(1) PAGE(2), PAGE(2), PAGE(3), PAGE(4) PAGE(5) PAGE(6) PAGE(7), "as the others"},
    {"position-unused", E, LIT GLYPH(0, 0) GLYPH(0, 8), "cmd B1 04\ndata 7E*8\n", GLYPH(1, 0), GLYPH(1, 8) GLYPH(2, 0), "as the others"},
    {"position-unused", E, LIT GLYPH(0, 0) GLYPH(2, 0), "cmd B1 FE 04\ndata 7E*8\n", GLYPH(4, 4), "", "as the write before"},
    {"stray-byte", E, PAGED PAGE(0) PAGE(1) PAGE(2), "cmd 48\n", "cmd 81 10\n", PAGE(3) PAGE(4) PAGE(5) PAGE(6) PAGE(7), "between two frames"},
    {"writes-interleaved", W, LIT GLYPH(6, 0) GLYPH(0, 0) "cmd B1 10 08\n", GLYPH(4, 0) "data 3C*8\n", "data 3C*8\n" GLYPH(4, 0), "", "hold a lock"},
    {"write-off-glass", E, "module ssd1306-72x40\nstart warm\ncmd 21 00 7F 22 00 00\ndata ", "01*9 02*119", "AA*16 55*16 AA*16 55*16 AA*16 55*16 AA*16 55*16", ""},
    {"i2c-control-byte", E, "", "i2c 3C 00\ni2c 3C AF", "i2c 3C 00 AF", "", "same transfer"},
    {"stale-pointer", N, "module ssd1315-128x64\n" INIT, "", "cmd 21 00 7F 22 00 07\n", CLEAR, "21 00 7F"},
    {"flicker", W, LIT "data 01\ncmd AE\nwait 1s\n", THRICE("cmd AF\nwait 40ms\ncmd AE\nwait 1s\n"), THRICE("cmd AF\nwait 60ms\ncmd AE\nwait 1s\n"), ""},
    {"flicker", W, LIT FRAME, THRICE("wait 1s\ncmd AE\n" FRAME ON), THRICE("wait 1s\n" FRAME), "", "leave it on"},
    {"flicker", W, LIT FRAME THRICE("cmd 21 00 7F\n" CLEAR "cmd 21 00 7F\n" FRAME "wait 500ms\n"), "", "wait 200ms\n", "cmd 21 00 7F\n" CLEAR "cmd 21 00 7F\n" FRAME, "over the old one"},
    {"stale-pointer", W, LIT "data 00*300\ncmd AE 8D 14 ", "20 00 A1 C8", "", " AF\ndata 01"},
    {"stale-pointer", W, LIT "data 00*300\n" AGAIN, "", "cmd 21 00 7F 22 00 07\n", "data 01"},
    {"stale-pointer", W, LIT "cmd 21 08 0F\ndata 00*64\n", "", PULSE, AGAIN "cmd 00 10 B0\ndata 01"},
    {"unwritten-ram-shown", W, INIT, "", CLEAR, ON, "refuses so long a write"},
    {"unwritten-ram-shown", W, INIT, ON "wait 200ms\n", "", CLEAR ON},
    {"unwritten-ram-shown", E, INIT "data 00*", "1023", "1024", "\n" ON "wait 2s\ncmd AE"},
    {"unwritten-ram-shown", E, INIT "data 00*", "1023", "1024", "\n" ON},
    {"unwritten-ram-shown", E, "module sh1106-128x64\ncmd A1 A8 00 D3 3F C8 ", "00", "02", "\ndata 00*128\n" ON, "columns 2 to 129"},
    {"unwritten-ram-shown", N, INIT, ON, "", CLEAR ON},
    {"remap-without-redraw", W, LIT "data 01\ncmd A0\n", "", CLEAR, ""},
    {"remap-without-redraw", W, LIT "data 01\ncmd A0\nwait ", "1.1s", "0.9s", "\n" CLEAR},
    {"remap-without-redraw", W, LIT "data FF*1023 ", "7F", "FF", "\ncmd A0"},
    {"write-while-scrolling", E, LIT SCROLL, "", "cmd 2E\n", "data 01"},
    {"write-while-scrolling", E, "bus 6800\n" LIT SCROLL "read ", "data", "status", ""},
    {"scroll-setup", W, LIT SCROLL, "", "cmd 2E\n", SCROLL},
    {"scroll-setup", W, LIT, "", "cmd 27 00 00 00 07 00 FF\n", "cmd 2F"},
    {"scroll-setup", W, "cmd 26 00 ", "04", "03", " 00 03 00 FF"},
    {"scroll-setup", W, "cmd 26 ", "01", "00", " 00 00 07 00 FF"},
    {"scroll-setup", W, SHORT, "", "cmd A3 00 20\n", "cmd 29 00 00 00 03 01 2F", "A3 00 20"},
    {"scroll-setup", W, "cmd 26 00 00 00 ", "1F", "0F", " 00 FF"},
    {"scroll-setup", N, "cmd 26 00 00 00 07 ", "01", "00", " FF"},
    {"write-while-scrolling", E, LIT SCROLL "cmd AE ", "", "2E", "\ndata 01"},
    {"scroll-too-fast", W, LIT "cmd 2C 00 00 01 07 00 7F\nwait ", "18ms", "19ms", "\ncmd 2C 00 00 01 07 00 7F", "wait 18.68 ms"},
    {"scroll-too-fast", W, LIT "cmd 2C 00 00 01 07 00 7F\nwait ", "18ms", "19ms", "\ndata 01"},
    {"all-pixels-on", E, LIT "cmd ", "A5", "A4", "\ndata 01"},
    {"iref-missing", W, SMALL "cmd A8 27 8D 14 AD ", "00", "10", " AF"},
    {"iref-missing", W, "module ", "zjy042-7240tswpg01", "ssd1315-128x64", "\n" LIT},
    {"all-pixels-on", W, LIT "cmd A5\nwait 5s\n", "", "cmd A4", ""},
    {"all-pixels-off", W, GREY_LIT "cmd ", "A6", "A4", "", "A4"},
    {"burn-in", N, LIT "data 01\nwait ", "10min", "9.9min", ""},
    {"burn-in", N, LIT "data 01\nwait 6min\ncmd 21 00 7F\ndata ", "01", "02", "\nwait 6min"},
    {"burn-in", N, LIT "data 01\n", "", SCROLL, "wait 1h"},
    {"dark-but-on", N, LIT, "", "cmd AE\n", "wait 10min"},
    {"expectation", E, LIT "data 01\nexpect pixel 0 0 ", "0", "1", ""},
    {"expectation", E, "cmd 81 20\nexpect contrast ", "21", "20", "", "line 1"},
    {"expectation", E, "read status\nexpect read ", "06", "46", ""},
};
/* clang-format on */

static const job_t *run_case(int i, const char *middle)
{
    static job_t unexplained;
    char text[2048];
    snprintf(text, sizeof text, "%s%s%s\n", cases[i].before, middle, cases[i].after);
    simulation_conclude(&run_text(text, "")->simulation, &unexplained.outcome);
    return &unexplained;
}

START_TEST(a_rule_fires_just_past_its_limit_and_not_before)
{
    const finding_t *finding = finding_of(run_case(_i, cases[_i].bad), cases[_i].rule);
    ck_assert_msg(finding && finding->severity == cases[_i].severity, "%s: got severity %d", cases[_i].rule,
                  finding ? (int)finding->severity : 0);
    ck_assert(*finding->message && *finding->hint && finding->place.line);
    ck_assert_msg(!cases[_i].hint || strstr(finding->hint, cases[_i].hint), "%s", finding->hint);
    finding = finding_of(run_case(_i, cases[_i].good), cases[_i].rule);
    ck_assert_msg(!finding, "false alarm: %s", finding ? finding->message : "");
}
END_TEST

START_TEST(repeats_fold_into_the_worst)
{
    const finding_t *worst =
        finding_of(run_text("bus i2c 500kHz\ncmd AE\nbus i2c 1MHz\ncmd AE\nbus i2c 800kHz\ncmd AE", ""),
                   "clock-too-fast");
    ck_assert(worst->count == 3 && worst->place.line == 4 && strstr(worst->message, "1 MHz") &&
              strcmp(worst->symbol, "tcycle") == 0);
}
END_TEST

START_TEST(what_cannot_be_decided_is_listed)
{
    ck_assert(is_unchecked(run_text(LIT, ""), "power-up-order", NULL));
    ck_assert(is_unchecked(run_text(LIT, ""), "bus-timing", NULL));
    ck_assert(!is_unchecked(run_text(UP LIT, ""), "power-up-order", NULL));
    const job_t *job = run_text("res 0\nwait ?\nres 1\n" LIT, "");
    ck_assert(is_unchecked(job, "reset-too-short", NULL) && !finding_of(job, "reset-too-short"));
}
END_TEST

START_TEST(a_rule_can_be_allowed_and_the_bar_moved)
{
    ck_assert(!result_passed(&run_text("cmd A5 AF", "")->result));
    ck_assert(result_passed(&run_text("allow no-panel-supply\ncmd A5 AF", "")->result));
    ck_assert(!result_passed(&run_text("cmd A5 AF", "--allow no-panel-supply --fail-on warning")->result));
    ck_assert(result_passed(
        &run_text("cmd A5 AF", "--allow no-panel-supply,all-pixels-on --fail-on note")->result));
}
END_TEST

START_TEST(a_flood_of_findings_leaves_room_for_every_rule)
{
    builder_t trace;
    builder_open(&trace);
    for (int i = 0; i < 500; i++) {
        fputs("expect contrast 00\n", trace.file);
    }
    fputs("cmd AF", trace.file);
    const job_t *job = run_text(builder_close(&trace), "");
    uint64_t total = 0;
    free(trace.text);
    for (size_t i = 0; i < job->outcome.rules.findings.count; i++) {
        total += job->outcome.rules.findings.list[i].rule == RULE_EXPECTATION
                     ? job->outcome.rules.findings.list[i].count
                     : 0;
    }
    ck_assert(total == 500 && finding_of(job, "no-panel-supply"));
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_TABLE(tests, a_rule_fires_just_past_its_limit_and_not_before, cases);
    tcase_add_test(tests, repeats_fold_into_the_worst);
    tcase_add_test(tests, what_cannot_be_decided_is_listed);
    tcase_add_test(tests, a_rule_can_be_allowed_and_the_bar_moved);
    tcase_add_test(tests, a_flood_of_findings_leaves_room_for_every_rule);
}
