"""Whole driver files. Each driver here sends START and then AF, in the manner of some SDK or compiler."""
import re
from pathlib import Path

from harness import START, Case, hexes, main, needs

WANTED = START + [0xAF]
TABLE = "{" + ", ".join(f"0x{byte:02X}" for byte in WANTED) + "}"
EACH = f"static const uint8_t table[] = {TABLE};\nvoid oled_init(void) {{ for (unsigned i = 0; i < sizeof table; i++) put(table[i]); }}\n"

# How one command reaches the bus, and the bus that this makes it.
WRITERS = {
    "hal-i2c.c": ("i2c", "HAL_I2C_Mem_Write(&hi2c1, 0x78, 0x00, I2C_MEMADD_SIZE_8BIT, &c, 1, HAL_MAX_DELAY);"),
    "hal-spi.c": ("spi4", "HAL_GPIO_WritePin(DC_GPIO_Port, DC_Pin, GPIO_PIN_RESET); HAL_SPI_Transmit(&hspi1, &c, 1, 10);"),
    "idf-legacy.c": ("i2c", """i2c_cmd_handle_t h = i2c_cmd_link_create(); i2c_master_start(h);
        i2c_master_write_byte(h, 0x3C << 1 | I2C_MASTER_WRITE, true); i2c_master_write_byte(h, 0x80, true);
        i2c_master_write_byte(h, c, true); i2c_master_stop(h); ESP_ERROR_CHECK(i2c_master_cmd_begin(0, h, 10));"""),
    "idf-master.c": ("i2c", "i2c_master_transmit(device, (uint8_t[]){0x00, c}, 2, -1);"),
    "idf-spi.c": ("spi4", """spi_transaction_t t = {.length = 8, .tx_buffer = &c};
        gpio_set_level(PIN_DC, 0); spi_device_polling_transmit(device, &t);"""),
    "pico.c": ("i2c", "uint8_t b[2] = {0x80, c}; i2c_write_blocking(i2c0, 0x3C, b, 2, false);"),
    "wire.ino": ("i2c", "Wire.beginTransmission(0x3C); Wire.write(0); Wire.write(c); Wire.endTransmission();"),
    "spi.cpp": ("spi4", "digitalWrite(OLED_DC, LOW); SPI.transfer(c);"),
    "linux.c": ("i2c", "unsigned char b[] = {0, c}; if (write(fd, b, 2) != 2) perror(\"oled\");"),
    "by-name.c": ("i2c", "IIC_Start(); IIC_SendByte(0x78); IIC_SendByte(0x00); IIC_SendByte(c); IIC_Stop();"),
    "registers.c": ("spi4", "PORTB &= ~(1 << OLED_DC); SPDR = c; while (!(SPSR & (1 << SPIF)));"),
}


def driver(body, head="#include <stdint.h>\n"):
    return f"{head}static void put(uint8_t c) {{\n{body}\n}}\n{EACH}"


@needs("oledsim-source", "arm-none-eabi-g++")
class Source(Case):
    def commands(self, *arguments, **more):
        sent = []
        for line in self.oledsim("decode", *arguments, **more).out.splitlines():
            verb, *words = line.split("#")[0].split() or [""]
            if verb in ("cmd", "+", "i2c"):
                sent += [int(word, 16) for word in words[2 * (verb == "i2c"):]]
        return sent

    def test_follows_bytes_to_each_bus(self):
        for name, (bus, body) in WRITERS.items():
            with self.subTest(name):
                self.assertEqual(self.commands(self.write(name, driver(body))), WANTED)
                self.assertRegex(self.oledsim("decode", name).out, rf"(?m)^bus {bus}\b")

    def test_finds_faults_on_the_way_to_the_bus(self):
        for body, words in (("HAL_I2C_Mem_Write(&hi2c1, 0x3C, 0, 1, &c, 1, 10);", "1E"),
                            ("uint8_t b[] = {c, 0xE3}; i2c_write_blocking(i2c0, 0x3C, b, 2, false);", "control byte")):
            with self.subTest(body):
                self.assertIn(words, self.result("check", self.write("oled.c", driver(body)), status=1)["findings"][0]["message"])
        self.write("oled.c", driver("uint8_t b[] = {0, c}; i2c_write_blocking(i2c0, 0x3C, b, 3, false);"))
        self.assert_refused("past the end of `b`", "check", "oled.c")

    def test_wire_keeps_what_fits_the_buffer_of_the_named_core(self):
        self.write("oled.ino", driver(WRITERS["wire.ino"][1] + """
            if (c == 0xAF) { put(0x21); put(0); put(127); put(0x22); put(0); put(7);
            Wire.beginTransmission(0x3C); Wire.write(0x40);
            for (int i = 0; i < 1024; i++) Wire.write(0); Wire.endTransmission(); }"""))
        self.assertEqual(re.findall(r"`--define (\w+)` checks", self.oledsim("check", "oled.ino").out), ["__AVR__", "ESP32", "ESP8266"])
        for macro, size in ("__AVR__", 32), ("ESP32", 128):
            self.assertIn(f"stops at exactly {size} bytes", self.oledsim("check", "oled.ino", "--define", macro, status=1).out)

    def test_says_that_esp_idf_counts_bits(self):
        self.write("oled.c", f"""static const uint8_t table[] = {TABLE[:-1]}, 0xA4}};
            void oled_init(void) {{ spi_transaction_t t = {{.length = sizeof table, .tx_buffer = table}};
            gpio_set_level(PIN_DC, 0); spi_device_transmit(device, &t); }}""")
        self.assertIn("has length 9, but that counts bits", self.oledsim("check", "oled.c", status=1).out)

    def test_cites_the_line_that_chose_the_byte(self):
        Path("inc").mkdir()
        self.write("inc/OLED_conf.h", "enum { PUMP = 0x8D };\n#define ROWS 64\n")
        self.write("oled.c", '#include "inc\\oled_conf.h"\n// 初始化\nvoid oled_init(void) {\n  write_cmd(PUMP);\n'
                   "#if ROWS == 64\n  write_cmd(0x10);\n#endif\n  write_cmd(0xAF);\n}\n".encode("gbk"))
        self.assertRegex(self.oledsim("check", "oled.c", "--report", "github", status=1).out, r"::error file=oled.c,line=[46],")
        self.assertEqual(self.commands("oled.c"), [0x8D, 0x10, 0xAF])

    def test_never_guesses_a_byte(self):
        self.write("oled.c", """struct oled { int height; };
            void oled_init(struct oled *o, int flip) { write_cmd(0xA8); write_cmd(o->height - 1);
            if (flip) write_cmd(0xA1); else write_cmd(0xA0); write_cmd(0xAF); }""")
        refusal = self.oledsim("check", "oled.c", status=2).err
        self.assertEqual(re.findall(r"--define (\w+)=", refusal), ["height", "flip"])
        self.assertEqual(self.commands("oled.c", "--define", "height=32", "--define", "flip=1"), [0xA8, 0x1F, 0xA1, 0xAF])

    def test_takes_arguments_from_the_only_caller(self):
        self.write("oled.c", "void oled_init(int rows) { write_cmd(0xAE); write_cmd(0xA8); write_cmd(rows - 1); write_cmd(0xAF); }")
        self.write("main.c", "void oled_init(int);\nint main(void) { oled_init(32); }")
        self.assertEqual(self.commands("oled.c"), [0xAE, 0xA8, 0x1F, 0xAF])
        self.write("other.c", "int main(void) { oled_init(64); }")
        self.assert_refused("--define rows=", "check", "oled.c")

    def test_runs_methods_templates_and_progmem(self):
        self.write("oled.cpp", f"""#include <Arduino.h>
            static const uint8_t PROGMEM table[] = {TABLE};
            template <int N> struct Count {{ static constexpr int value = N; }};
            class Oled : public Print {{ public: bool begin(); void startScroll(); private: int sent = 0; }};
            bool Oled::begin() {{ while (sent < Count<8>::value) sendCommand(pgm_read_byte(table + sent++)); return true; }}
            void Oled::startScroll() {{ for (int c : table) sendCommand(0x2E); }}""")
        self.assertEqual(self.commands("oled.cpp"), WANTED)
        self.assertEqual(self.commands("oled.cpp", "--entry", "Oled::startScroll"), [0x2E] * 8)
        self.assert_refused("did you mean `Oled::begin`", "check", "oled.cpp", "--entry", "Oled::begn")

    def test_reads_keil_and_a_flag_for_commands(self):
        self.write("oled.c", f"""#include <reg52.h>
            sbit LED = P1^0;
            unsigned char code table[] = {TABLE};
            void tick(void) interrupt 1 {{ LED = !LED; }}
            void oled_send(unsigned char value, char is_command) {{ P2 = value; P3 = is_command; }}
            void oled_init(void) {{ unsigned char i; for (i = 0; i < 8; i++) oled_send(table[i], 1); }}""")
        self.assertEqual(self.commands("oled.c"), WANTED)

    def test_takes_a_paste_on_standard_input(self):
        for paste in (EACH.replace("put", "oled_command"), f"uint8_t t[] = {TABLE};\nfor (int i = 0; i < 8; i++) oled_command(t[i]);\n"):
            self.assertEqual(self.commands("-", input=paste.encode()), WANTED)

    def test_lists_the_candidates(self):
        self.write("oled.c", "".join(f"void oled_init_{n}(void) {{ for (int i = 0; i < 3; i++) write_cmd(0xAF); }}\n" for n in "ab"))
        self.assert_refused("--entry: oled_init_a, oled_init_b", "check", "oled.c")

    def test_silence_and_endless_work_are_refused(self):
        for body, words in (("gpio_setup();", "sends no command"),
                            ("write_cmd(0xAE); oled_init();", "limit of 64"),
                            ("for (long i = 0; i >= 0; i++) write_cmd(0xE3);", "limit of 262,144"),
                            ("static char big[1 << 30]; write_cmd(big[5]); write_cmd(0xAF);", "limit of 8 MiB")):
            with self.subTest(body):
                self.assert_refused(words, "check", self.write("oled.c", f"void oled_init(void) {{ {body} }}"), "--entry", "oled_init")


class Arrays(Case):
    def test_counts_and_control_bytes_are_not_commands(self):
        counted = [1, 0xAE, 1, 0xA1, 1, 0xC8, 2, 0x20, 0x00, 2, 0x8D, 0x14, 1, 0xAF]
        for values in (counted, [byte for command in WANTED for byte in (0x80, command)]):
            with self.subTest(hexes(values)):
                self.write("init.txt", "const uint8_t init[] = {" + ", ".join(f"0x{value:02X}" for value in values) + "};")
                self.assertEqual(self.result("check", "init.txt")["traffic"]["command_bytes"], len(WANTED))


if __name__ == "__main__":
    main()
