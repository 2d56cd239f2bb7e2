"""Driver files are compiled and run, so behaviour decides what they send, and a name only where something is absent."""
import re
from pathlib import Path

from harness import START, Case, main, needs

WANTED = START + [0xAF]
TABLE = "static const uint8_t table[] = {" + ", ".join(f"0x{byte:02X}" for byte in WANTED) + "};\n"
HAL = "static void put(uint8_t b) { HAL_I2C_Mem_Write(&hi2c1, 0x78, 0, 1, &b, 1, 10); }\n"
LIT = "put(0x8D); put(0x14); put(0xAF);"

# Each has a helper FIRST that sends one byte, and a helper SECOND. The bytes follow from the I2C and SPI timing diagrams.
BANGED_I2C = """
    static void SECOND(uint8_t b) {
        for (int i = 0; i < 9; i++, b <<= 1) { SDA(i == 8 || b & 0x80); SCL(1); SCL(0); }
    }
    static void FIRST(uint8_t b) { SDA(1); SCL(1); SDA(0); SCL(0); SECOND(0x78); SECOND(0); SECOND(b); SDA(0); SCL(1); SDA(1); }
"""
RENAMED = {
    "hal.c": """static void SECOND(uint8_t *b) { HAL_I2C_Master_Transmit(&hi2c1, 0x78, b, 2, 10); }
        static void FIRST(uint8_t b) { SECOND((uint8_t[]){0, b}); }""",
    "pico-spi.c": """#include "hardware/spi.h"
        static void SECOND(int level) { gpio_put(8, level); }
        static void FIRST(uint8_t b) { SECOND(0); spi_write_blocking(spi0, &b, 1); SECOND(1); }""",
    "banged-hal.c": "#define SDA(x) HAL_GPIO_WritePin(GPIOB, GPIO_PIN_7, x)\n"
    "#define SCL(x) HAL_GPIO_WritePin(GPIOB, GPIO_PIN_6, x)"
    + BANGED_I2C,
    "banged-8051.c": "sbit one = P1^0;\nsbit two = P1^1;\n#define SDA(x) one = x\n#define SCL(x) two = x" + BANGED_I2C,
    "banged-spi.c": """static void SECOND(int bit) { gpio_set_level(1, 0); gpio_set_level(2, bit); gpio_set_level(1, 1); }
        static void FIRST(uint8_t b) { gpio_set_level(3, 0); for (int i = 7; i >= 0; i--) SECOND(b >> i & 1); }""",
}
NAMES = [("first", "second"), ("oled_write_data", "delay_ms"), ("oled_start", "i2c_stop"), ("oled_reset", "write_cmd")]

# Declarations, an expression, and its value by the language's own rules for a 32-bit machine.
LANGUAGE = [
    ("c", "union { struct { uint8_t low : 4, high : 4; } b; uint8_t raw; } u = {{1, 8}};", "u.raw", 0x81),
    ("c", "float gain = 0.5f;", "gain * 255", 127),
    ("c", "unsigned long pair[2];", "sizeof pair", 8),
    ("c", "#include <stdlib.h>\n", 'atoi("12")', 12),
    ("c", "struct { int port; uint8_t rows; } config = {GPIOB, 32};", "config.rows", 32),
    ("cpp", "struct A { virtual int f() { return 1; } }; struct B : A { int f() { return 2; } } b; A *a = &b;", "a->f()", 2),
    ("cpp", "template <int N> int less() { return N - 1; }", "less<32>()", 31),
    ("cpp", "#include <vector>\nstd::vector<int> v{4, 5};", "v.back()", 5),
]


@needs("oledsim-source", "arm-none-eabi-g++")
class Drivers(Case):
    def commands(self, *arguments):
        sent = []
        for line in self.oledsim("decode", *arguments).out.splitlines():
            verb, *words = line.split("#")[0].split() or [""]
            if verb in ("cmd", "+") or words[:2] == ["3C", "00"]:
                sent += [int(word, 16) for word in words[2 * (verb == "i2c"):]]
        return sent

    def init(self, body, above=HAL, name="oled.c"):
        return self.write(name, f"{above}\nvoid oled_init(void) {{ {body} }}\n")

    def events(self, file):
        return re.findall(r"(?m)^(?:wait|res) \S+", self.oledsim("decode", file).out)

    def test_renaming_every_helper_changes_no_byte(self):
        for file, helpers in RENAMED.items():
            for first, second in NAMES:
                with self.subTest(file, names=(first, second)):
                    above = TABLE + helpers.replace("FIRST", first).replace("SECOND", second)
                    self.init(f"for (int i = 0; i < 8; i++) {first}(table[i]);", above, file)
                    self.assertEqual(self.commands(file, "--entry", "oled_init"), WANTED)

    def test_the_report_admits_to_a_name_only_where_it_used_one(self):
        self.assertNotIn("known by name", self.oledsim("check", self.init(LIT)).out)
        self.init(LIT, "static void put(uint8_t b) { oled_write_cmd(b); }")
        self.assertIn("known by name: oled_write_cmd()", self.oledsim("check", "oled.c").out)

    def test_the_compiler_has_the_last_word(self):
        for ending, above, expression, value in LANGUAGE:
            with self.subTest(expression):
                file = self.init(f"put(0x81); put({expression}); put(0xAF);", above + "\n" + HAL, "oled." + ending)
                self.assertEqual(self.commands(file), [0x81, value, 0xAF])

    def test_an_unknown_value_is_followed_wherever_it_goes(self):
        for above, body, name in [
            ("", "put(ROWS * 3 / 2);", "ROWS"),
            ("static const uint8_t t[] = {1, ROWS};", "put(t[0]); put(t[1]);", "ROWS"),
            ("static const uint8_t t[256] = {1};", "put(t[(uint8_t)ROWS]);", "ROWS"),
            ("", "if (ROWS == 4711) put(0x12); else put(0x02);", "ROWS"),
            ("", "switch (ROWS) { case 48: put(1); break; default: put(2); }", "ROWS"),
            ("", "put(rows_of_panel() * 0.5f);", "rows_of_panel"),
            ("", "uint8_t b = 0; load_setting(&b); put(b);", "load_setting"),
            ("#include <stdio.h>\n", 'char s[16]; sprintf(s, "%d", ROWS); put(s[0]);', "ROWS"),
        ]:
            with self.subTest(body):
                self.assert_refused(f"--define {name}=", "check", self.init("put(0xA8); " + body + LIT, above + "\n" + HAL))
        self.assert_refused("`b`, which has no value", "check", self.init("uint8_t b; put(b);" + LIT))
        self.init("put(0xA8); put(ROWS - 1);" + LIT)
        self.assertEqual(self.commands("oled.c", "--define", "ROWS=32")[:2], [0xA8, 31])

    def test_a_statement_that_does_not_compile_matters_only_if_it_is_reached(self):
        self.init(LIT, HAL + "void draw(void) { put(1 +); }")
        self.assertEqual(self.commands("oled.c"), [0x8D, 0x14, 0xAF])
        self.assert_refused("oled.c:4: expected expression", "check", self.init("put(0xAE);\nput(1 +);" + LIT))

    def test_a_table_is_cited_by_its_row(self):
        rows = "uint8_t t[] = {\n0xAE,\n0x8D, 0x14,\n0xA8, 0x05,\n0xAF};"
        for above, own, line in (rows + HAL, "", 4), (HAL, rows, 6):
            self.init(own + "for (int i = 0; i < 6; i++) put(t[i]);", above)
            findings = self.result("check", "oled.c", status=1)["findings"]
            self.assertIn(line, [it["line"] for it in findings if it["rule"] == "argument-range"])

    def test_the_project_settles_the_entry_and_the_values(self):
        Path(".git").mkdir()
        starts = [f"void oled_init_{it}(void) {{ put(0xA8); put({it} - flip); {LIT} }}\n" for it in (32, 64)]
        self.write("oled.c", HAL + "static int flip;\nvoid oled_flip(int on) { flip = on; }\n" + "".join(starts))
        self.write("main.c", "int main(void) { if (clock_setup() != CLOCK_OK) for (;;); oled_flip(1); oled_init_32(); }")
        self.assertEqual(self.commands("oled.c")[:2], [0xA8, 31])
        self.assertIn("values are from main() at main.c:1", self.oledsim("check", "oled.c", status=1).out)

    def test_a_default_argument_and_a_field_give_values(self):
        self.write("oled.cpp", HAL + f"""class Oled {{ public: Oled(uint8_t rows = 32) : mux(rows - 1) {{}}
            void begin(uint8_t contrast = 5) {{ put(0xA8); put(mux); put(0x81); put(contrast); {LIT} }} uint8_t mux; }};""")
        self.assertEqual(self.commands("oled.cpp")[:4], [0xA8, 31, 0x81, 5])

    @needs("kconfiglib")
    def test_kconfig_gives_values_and_a_tick_is_ten_milliseconds(self):
        self.write("sdkconfig", "CONFIG_FREERTOS_HZ=100\n")
        self.write("Kconfig", 'config ROWS\n\tint "Rows"\n\tdefault 32\n')
        above = '#include "driver/i2c.h"\n'
        above += 'static void put(uint8_t b) { i2c_master_write_to_device(0, 0x3C, (uint8_t[]){0, b}, 2, 9); }'
        self.init("vTaskDelay(pdMS_TO_TICKS(1)); vTaskDelay(10); put(0xA8); put(CONFIG_ROWS - 1);" + LIT, above)
        self.assertEqual(self.commands("oled.c")[:2], [0xA8, 31])
        self.assertEqual(self.events("oled.c"), ["wait 100ms"])

    def test_other_devices_are_other_devices(self):
        self.init(
            """PIN(LORA_RST_Pin, 0); PIN(OLED_RST_Pin, 0); HAL_Delay(1); PIN(OLED_RST_Pin, 1); PIN(LORA_RST_Pin, 1);
            HAL_SPI_Transmit(&hspi2, (uint8_t[]){0xAE}, 1, 9); put(0x8D); put(0x14); put(0xAF);
            HAL_SPI_Transmit(&hspi1, (uint8_t[]){0xAE}, 1, 9); HAL_SPI_Transmit(&hspi2, (uint8_t[]){0xAE}, 1, 9);
            PIN(LORA_RST_Pin, 0);""",
            """#define PIN(pin, level) HAL_GPIO_WritePin(GPIOA, pin, level)
            static void put(uint8_t b) { PIN(DC_Pin, 0); PIN(CS_Pin, 0); HAL_SPI_Transmit(&hspi1, &b, 1, 9); PIN(CS_Pin, 1); }""",
        )
        self.assertEqual(self.commands("oled.c"), [0x8D, 0x14, 0xAF])
        self.assertEqual(self.events("oled.c"), ["res 0", "wait 1ms", "res 1"])

    def test_each_descriptor_keeps_its_address_and_libi2c_cuts_a_block(self):
        self.init(
            """int oled = open("/dev/i2c-1", O_RDWR), sensor = open("/dev/i2c-1", O_RDWR); static uint8_t page[128];
            ioctl(oled, I2C_SLAVE, 0x3C); ioctl(sensor, I2C_SLAVE, 0x76); write(sensor, "\\0\\xAE", 2);
            i2c_smbus_write_i2c_block_data(oled, 0, 8, table); i2c_smbus_write_i2c_block_data(oled, 0x40, 128, page);""",
            TABLE,
        )
        traffic = self.result("check", "oled.c", status=1)["traffic"]
        self.assertEqual((traffic["command_bytes"], traffic["data_bytes"]), (8, 32))

    def test_a_busy_handle_sends_nothing(self):
        send = "HAL_I2C_Mem_Write_DMA(&hi2c1, 0x78, 0, 1, table + i, 1);"
        waits = ["HAL_Delay(1);", "while (HAL_I2C_GetState(&hi2c1) != HAL_I2C_STATE_READY);", "while (hi2c1.State != READY);"]
        for wait, sent in [("", WANTED[:1]), *((it, WANTED) for it in waits)]:
            with self.subTest(wait):
                self.init(f"for (int i = 0; i < 8; i++) {{ {send} {wait} }}", TABLE)
                self.assertEqual(self.commands("oled.c", "--entry", "oled_init"), sent)

    def test_esp_lcd_sends_parameters_as_data_on_spi(self):
        self.init("""esp_lcd_panel_io_handle_t io; esp_lcd_panel_io_spi_config_t config = {.dc_gpio_num = 4};
            esp_lcd_new_panel_io_spi(SPI2_HOST, &config, &io); esp_lcd_panel_io_tx_param(io, 0x8D, (uint8_t[]){0x14}, 1);
            esp_lcd_panel_io_tx_param(io, -1, NULL, 0); esp_lcd_panel_io_tx_param(io, 0xAF, NULL, 0);""", "")
        trace = self.oledsim("decode", "oled.c", "--entry", "oled_init").out
        self.assertEqual(re.findall(r"(?m)^(?:cmd|data) \w+", trace), ["cmd 8D", "data 14", "cmd AF"])

    def test_both_readers_give_a_delay_the_same_length(self):
        calls = "osDelay(1); write_cmd(0xAE); SSD1306_delay_ms(100); write_cmd(0xAF); Delay_10ms(3); write_cmd(0xA4);"
        for text in calls, f"void oled_init(void) {{ if (1) {{ {calls} }} }}":
            self.assertEqual(self.events(self.write("oled.c", text)), ["wait 1ms", "wait 100ms", "wait ?"])

    def test_a_program_that_never_ends_is_read_as_far_as_its_loop(self):
        self.write("main.c", HAL + f"int main(void) {{ {LIT} while (1) {{ put(0xA4); HAL_Delay(500); }} }}")
        self.assertEqual(self.commands("main.c")[:4], [0x8D, 0x14, 0xAF, 0xA4])

    def test_plain_calls_run_the_projects_own_writer(self):
        self.write("bus.c", "void write_cmd(uint8_t b) { HAL_I2C_Mem_Write(&hi2c1, 0x3C, 0, 1, &b, 1, 10); }")
        self.write("system_config.h", "#define ON 0xAF")
        self.write("oled.c", '#include "bus.h"\nvoid oled_init(void) { write_cmd(0x8D); write_cmd(0x14); write_cmd(0xAF); }')
        self.assertIn("i2c-address", self.oledsim("check", "oled.c", status=1).out)
        self.write("oled.c", '#include "system_config.h"\n#include "gone.h"\n'
                   'void oled_init(void) { send_cmd(0xAE); send_cmd(ON); }')
        self.assertEqual(self.commands("oled.c"), [0xAE, 0xAF])
        self.write("system_config.h", "")
        self.assert_refused("not found in .: gone.h", "check", "oled.c")

    def test_many_arguments_are_all_read_or_refused(self):
        self.init(f"send_commands({'0xE3, ' * 20} 0xAF);")
        self.assertEqual(self.commands("oled.c", "--entry", "oled_init"), [0xE3] * 20 + [0xAF])
        self.init(f"send_commands({'0xE3, ' * 40} 0xAF);")
        self.assert_refused("limit of 31 arguments", "check", "oled.c", "--entry", "oled_init")

    def test_too_many_unknown_tests_are_refused(self):
        self.init("put(0xAE);" + "".join(f"if (failed{i}() != 0) return;" for i in range(300)) + LIT)
        self.assert_refused("limit of 256", "check", "oled.c", "--entry", "oled_init")

    def test_traffic_past_the_limit_is_refused_with_the_display_on_too(self):
        self.init(LIT + "for (int i = 0; i < 140000; i++) put(0xE3); put(0xAE);")
        self.assert_refused("limit of 262,144", "check", "oled.c")


main()
