"""Initialisations as people paste them, read with no compiler as the web page does, and held to the compiler's route."""
import random
import re
import shutil
from pathlib import Path

from harness import OLEDSIM, START, Case, main, needs
from pastes import NO_PUMP, WITHOUT_PUMP
from test_source import WANTED, WRITERS, driver

CALLS = "".join(f"write_cmd(0x{byte:02X});" for byte in WANTED)


def commands_in(trace):
    sent = []
    for line in trace.splitlines():
        verb, *words = line.split("#")[0].split() or [""]
        if verb == "cmd" or (verb == "i2c" and words[1] != "40") or (verb == "+" and "*" not in line):
            sent += [int(word, 16) for word in words[2 * (verb == "i2c"):]]
    return sent


class PasteCase(Case):
    """A copy of the program that has no other beside it cannot compile."""

    def setUp(self):
        super().setUp()
        self.alone = Path(shutil.copy(OLEDSIM, "oledsim")).resolve()

    def commands(self, text):
        return commands_in(self.call(self.alone, "decode", self.write("paste.c", text)).out)

    def report(self, text, status=0):
        return self.call(self.alone, "check", self.write("paste.c", text), status=status).out

    def refusal(self, text):
        return self.call(self.alone, "check", self.write("paste.c", text), status=2).err


class Reading(PasteCase):
    def test_each_way_that_people_write_it(self):
        for name, text in WITHOUT_PUMP.items():
            with self.subTest(name):
                self.assertEqual(self.commands(text), NO_PUMP)
                line = next(number for number, it in enumerate(text.splitlines(), 1) if "/* on */" in it)
                self.assertRegex(self.report(text, status=1), rf"paste.c:{line}: error: .*\[no-panel-supply\]")

    def test_what_cannot_send_is_passed_over_and_listed(self):
        report = self.report(f"void init() {{ Wire.begin(); pinMode(3, OUTPUT); {CALLS} OLED_Clear(); }}")
        self.assertIn("passed over: Wire.begin(), pinMode(), OLED_Clear()", report)

    def test_an_unused_array_counts_only_where_nothing_else_is_sent(self):
        self.assertEqual(self.commands(f"void init() {{ uint8_t spare[4] = {{0}}; {CALLS} }}"), WANTED)
        self.assertEqual(self.commands("void init() { uint8_t list[] = {0xAE, 0x8D, 0x14}; }"), [0xAE, 0x8D, 0x14])

    def test_an_unknown_call_may_come_before_display_off_unless_it_looks_like_a_setting(self):
        for call in "wake_board()", "link.init()", "if (hook) hook(0)":
            with self.subTest(call):
                report = self.report(f"void init() {{ {call}; {CALLS} }}")
                self.assertRegex(report, r"before the first command, and not checked: (wake_board|init|hook)\(\)")
        for call in "display.begin()", "Base::init()", "charge_pump(1)", "poke(0x8D)", "wake_board(); write_cmd(0xA1)":
            with self.subTest(call):
                self.assertIn("cannot follow", self.refusal(f"void init() {{ {call}; write_cmd(0xAE); write_cmd(0xAF); }}"))
        self.assertIn("not checked: begin()", self.report(f"void init() {{ begin(); {CALLS} }}"))

    def test_such_a_call_may_be_what_ends_a_reset(self):
        self.assertIn("RES# is not settled", self.report(f"void init() {{ OLED_RES_Clr(); wake_board(); {CALLS} }}"))

    def test_linux_opens_its_device_and_a_bus_takes_a_time_limit(self):
        table = f"uint8_t table[] = {{{', '.join(map(str, WANTED))}}};"
        opens = 'write_cmd(0xE3); int fd = open("/dev/i2c-1", O_RDWR); if (ioctl(fd, I2C_SLAVE, 0x3C) < 0) return;'
        self.assertEqual(self.commands(f"void init() {{ {opens} {CALLS} }}"), [0xE3] + WANTED)
        self.refusal(f"void init() {{ write_cmd(0xAE); ioctl(fd, SPI_IOC_MESSAGE(1), &message); {CALLS} }}")
        sends = f"void init() {{ {table} gpio_write(DC_PIN, 0); spi.BlockingTransmit(table, sizeof table, %d); }}"
        self.assertEqual(self.commands(sends % 1000), WANTED)
        self.refusal(sends % 1)

    def test_the_report_admits_that_the_bus_of_a_write_is_inferred(self):
        text = f"void init() {{ uint8_t all[] = {{0, {', '.join(map(str, WANTED))}}}; write(fd, all, sizeof all); }}"
        self.assertIn("known by name: write()", self.report(text))

    def test_an_unknown_call_counts_from_display_off_to_display_on(self):
        self.assertIn("not checked: turn_round()", self.report(f"void init() {{ {CALLS} turn_round(); }}"))
        twice = f"void init() {{ turn_round(); write_cmd(0xAE); turn_round(); {CALLS} }}"
        self.assertIn("cannot follow turn_round()", self.refusal(twice))
        self.assertIn("cannot follow go()", self.refusal("void init() { write_cmd(0x81); write_cmd(0xAF); go(); }"))

    def test_all_that_is_not_settled_comes_in_one_message(self):
        text = """void init(int external) {
            write_cmd(DISPLAY_OFF);
            write_cmd(external ? 0x10 : 0x14);
            write_cmd(panel->rows - 1);
            set_contrast(3);
            #ifdef FLIPPED
            write_cmd(0xA1);
            #endif
            write_cmd(0xAF); }"""
        found = re.findall(r"(?:paste.c:|; line )(\d+): [^`;]*?(?:`|follow )(\w+)", self.refusal(text))
        self.assertEqual(found, [("1", "external"), ("2", "DISPLAY_OFF"), ("4", "rows"), ("5", "set_contrast"), ("6", "FLIPPED")])

    def test_the_advice_settles_it(self):
        text = "void init(int rows) { write_cmd(0xA8); write_cmd(rows - 1);\n#ifdef FLIPPED\nwrite_cmd(0xA1);\n#endif\n}\n"
        self.assertIn("add a call of init()", self.refusal(text))
        for head, more in ("#define FLIPPED", [0xA1]), ("#undef FLIPPED", []), ("// #define FLIPPED", []):
            self.assertEqual(self.commands(f"{head}\n{text}init(32);"), [0xA8, 0x1F] + more)

    def test_a_macro_settles_a_writer(self):
        text = "void init() { oled_write(true, 0xAE); oled_write(true, 0xAF); }"
        advice = re.search("`(#define put.*?)`", self.refusal(text))[1]
        self.assertEqual(self.commands(advice.replace("put", "oled_write") + "\n" + text), [0xAE, 0xAF])

    def test_one_size_that_is_defined_rules_out_the_others(self):
        text = "void init() {\n#ifdef OLED_128_32\nwrite_cmd(0xA0);\n#endif\nwrite_cmd(0xA1); }"
        self.assertEqual(self.commands("#define OLED_128_64\n" + text), [0xA1])
        self.assertIn("another size is defined: `OLED_128_32`", self.report("#define OLED_128_64\n" + text, status=1))
        self.assertIn("`OLED_128_32` is unknown", self.refusal("#define FONT_128_64\n" + text))

    def test_more_of_cpp(self):
        text = """void oledStart() { if (true and not false) write_cmd(0x81); write_cmd(min(300, max(3, 7))); }"""
        self.assertEqual(self.commands(text), [0x81, 7])

    def test_a_test_that_changes_no_command_needs_no_answer(self):
        text = f"void init() {{\n#ifdef ESP32\nWire.begin(21, 22);\n#endif\nif (verbose) Serial.print(1);\n{CALLS} }}"
        self.assertEqual(self.commands(text), WANTED)

    def test_the_main_loop_is_not_run(self):
        text = f"int main() {{ {CALLS}\nwhile (1) {{ write_cmd(0xA7); write_cmd(0xA6); }} }}"
        self.assertEqual(self.commands(text), WANTED)
        self.assertIn("the endless loop on line 2", self.report(text))
        self.assertIn("how this loop ends", self.refusal("void init() { for (int i = 0; i < 9; j++) write_cmd(0xAE); }"))

    def test_error_checks_pass_and_waits_end(self):
        text = f"""int init() {{
            if (!i2c_is_ready()) return -1;
            while (SPI1->SR & BUSY);
            for (long i = 0; i < 100000000; i++);
            const uint8_t table[] = {{{", ".join(map(str, WANTED))}}};
            for (int i = 0; i < 8; i++) if (send_command(table[i]) != OLED_OK) return -2;
            return 0; }}"""
        self.assertEqual(self.commands(text), WANTED)

    def test_what_might_differ_is_never_guessed(self):
        for body in ("uint8_t c = 1; if (jumper) c = 2; write_cmd(c);",
                     "uint8_t c; if (jumper) { write_cmd(0x81); c = 1; } else { write_cmd(0x81); c = 2; } write_cmd(c);",
                     "uint8_t c = 1; i2c_read(&c); write_cmd(c);",
                     "uint8_t c = 1; while (busy) c++; write_cmd(c);",
                     "uint8_t c = 1; config.target = &c; *config.target = 2; write_cmd(c);",
                     "uint8_t t[] = {1, 2}; t[which] = 3; write_cmd(t[0]);",
                     "uint8_t t[] = {1, 2}; write_cmd(t[2]);",
                     "uint16_t t[] = {1, 2}; write_cmd(((uint8_t *)t)[1]);",
                     "for (int n = 0; n < 3; n++) if (write_cmd(0xAE)) return;",
                     "again: write_cmd(0xA1); goto again;",
                     "write_cmd(0xAE); if (jumper) goto end; write_cmd(0xA1); end:",
                     "uint8_t *t = malloc(2); t[0] = 1; write_cmd(t[1]);",
                     "uint8_t t[] = {0, 0xAE}; i2c_dev_write(&dev, NULL, 0, t, 2);",
                     "uint8_t t[] = {0xAE}; i2c_write(0x3C, 0, 1, t, 1);",
                     "DC = 0; SPI1->DR = 0x8D14;",
                     "DC = 0; SPI.transfer16(word(0x8D, 0x14));",
                     "uint8_t t[] = {1}; for (uint8_t &it : t) it++; write_cmd(t[0]);",
                     "write_cmd(0xCA); write_data(IMAGE_HEIGHT - 1);",
                     "int i = 1; for (; i x < 0; i--) write_cmd(0xA1);",
                     "for (int i = 0; i < 1; i++ x) write_cmd(0xA1);",
                     "jumper && write_cmd(0xA1);",
                     "write_cmd(0xA8, 1, 0x3F, 0);",
                     "send_data(oled_pixels, sizeof(oled_pixels));",
                     "SPDR = 0xA1;"):
            with self.subTest(body):
                self.assertIn("paste.c:1: ", self.refusal(f"void init() {{ {body} write_cmd(0xAF); }}"))

    def test_a_value_that_is_read_only_in_part_is_not_used(self):
        for head in ("const uint8_t t[] = {64 – 1, 2};", "const uint8_t t[] = {0xA8 0x3F, 2};", "uint8_t x = 64 – 1, t[] = {x};",
                     "const int x = 64 – 1; uint8_t t[] = {x};", "enum { X = 64 – 1 }; uint8_t t[] = {X};"):
            with self.subTest(head):
                self.refusal(head + "\nvoid init() { write_cmd(t[0]); write_cmd(0xAF); }")
        self.refusal("uint8_t t[] = {0xA1, 1 – 1, 0xC8};\nvoid init() { write_cmd(t[2]); write_cmd(0xAF); }")

    def test_a_fault_on_the_way_to_the_bus_is_kept(self):
        report = self.report(driver("HAL_I2C_Mem_Write(&hi2c1, 0x3C, 0, 1, &c, 1, 10);"), status=1)
        self.assertIn("1E", report)

    def test_commands_with_no_control_byte_get_a_verdict(self):
        text = driver("Wire.beginTransmission(0x3C); Wire.write(c); Wire.endTransmission();")
        self.assertIn("control byte", self.report(text, status=1))

    def test_a_transfer_that_is_built_on_the_heap(self):
        for memory in "new uint8_t[2]", "(uint8_t *)malloc(2)":
            body = f"uint8_t *b = {memory}; if (!b) return; b[0] = 0; b[1] = c; while (bcm2835_i2c_write(b, 2));"
            self.assertEqual(self.commands(f"void go(int c) {{ {body} }} void init() {{ go(0xAE); go(0xAF); }}"), [0xAE, 0xAF])

    def test_the_registers_of_a_bus(self):
        for body in (
            "TWCR = _BV(TWINT) | _BV(TWSTA); TWDR = 0x78; TWDR = 0; TWDR = c; while (!(TWCR & 128)); TWCR = 1 << TWSTO;",
            "I2C1->CR1 |= I2C_CR1_START; I2C1->DR = 0x78; I2C1->DR = 0x80; I2C1->DR = c; I2C1->CR1 |= I2C_CR1_STOP;",
            "SSP1CON2bits.SEN = 1; SSP1BUF = 0x78; SSP1BUF = 0; SSP1BUF = c; SSP1CON2bits.PEN = 1;",
            "UCB0CTL1 |= UCTR + UCTXSTT; UCB0TXBUF = 0; UCB0TXBUF = c; UCB0CTL1 |= UCTXSTP;",
            "HAL_GPIO_WritePin(GPIOA, DC_Pin, RESET); SPI1->DR = c;",
            "enum { DC_COMD }; gpio_put(PIN_DC, DC_COMD); SPI.transfer(c);",
            "uint8_t b[] = {0x78, 0, c}; TWI_Start_Transceiver(b, 3);",
            "uint8_t b[] = {0, c}; if (write(fd, b, 2) != 2) exit(1);",
        ):
            with self.subTest(body):
                text = f"void go(int c) {{ {body} }} void init() {{ go(0xAE); go(0xAF); }}"
                self.assertEqual(self.commands(text), [0xAE, 0xAF])
        forgetful = "void init() { TWCR = _BV(TWSTA); TWDR = 0x78; TWDR = 0xAE; TWDR = 0xAF; TWDR = 0xA1; }"
        self.assertIn("i2c-control-byte", self.report(forgetful, status=1))
        self.refusal("void init() { DC = 0; USART1->DR = 0xAE; write_cmd(0xAF); }")

    def test_a_whole_driver_that_moves_pins_and_clears_the_screen(self):
        text = f"""void i2c_delay() {{ for (int t = 0; t < 9; t++); }}
            void write_byte(int b) {{ for (int i = 0; i < 8; i++, b <<= 1) {{
                GPIO_WriteBit(PORT, SDA, b & 128); i2c_delay(); SCL_Set(); i2c_delay(); SCL_Clr(); }} }}
            void write_cmd(int c) {{ i2c_start(); write_byte(0x78); write_byte(0); write_byte(c); i2c_stop(); }}
            void clear() {{ i2c_start(); write_byte(0x78); write_byte(0x40);
                for (int i = 0; i < 16384; i++) write_byte(0); i2c_stop(); }}
            void init() {{ {CALLS} clear(); }}"""
        self.assertEqual(self.commands(text), WANTED)
        self.assertIn("16384 data bytes", self.report(text))

    def test_a_time_limit_after_a_byte(self):
        text = "#define I2C_TIMEOUT 50\nvoid init() { I2C_Write(0x78, 0, 0xAE, I2C_TIMEOUT); }"
        self.assertEqual(self.commands(text), [0xAE])
        self.assertIn("arguments of I2C_Write()", self.refusal("void init() { I2C_Write(0x78, 0, 0xAE, 50); }"))
        self.assertEqual(self.commands("void init() { I2C_Write(0x78, 0, 0x81, 50); }"), [0x81, 50])

    def test_the_sh1106s_converter_counts_as_a_pump(self):
        text = "void init() { Base::init(); write_cmd(0xAE); write_cmd(0xAD); write_cmd(0x8B); write_cmd(0xAF); }"
        self.assertEqual(self.commands(text), [0xAE, 0xAD, 0x8B, 0xAF])

    def test_a_constructor_and_two_bytes_at_once(self):
        body = "digitalWrite(DC, LOW); uint16_t all[] = {0xA83F, 0x8D14}; for (uint16_t &it : all) SPI.transfer16(it);"
        self.assertEqual(self.commands(f"Panel::Panel() {{ {body} }}"), [0xA8, 0x3F, 0x8D, 0x14])

    def test_an_ifdef_with_a_default_is_taken_as_c_takes_it_and_reported(self):
        text = f"void init() {{\n#ifdef INVERTED\nwrite_cmd(0xA7);\n#else\nwrite_cmd(0xA6);\n#endif\n{CALLS} }}"
        self.assertEqual(self.commands(text), [0xA6] + WANTED)
        self.assertIn("if you defined `INVERTED`", self.report(text))
        self.assertIn("`INVERTED` is unknown", self.refusal(text.replace("#ifdef", "#if")))

    def test_default_arguments_in_a_class(self):
        text = """class Panel { void contrast(int opcode, int level = 0x7F); };
            void Panel::contrast(int opcode, int level) { write_cmd(opcode); write_cmd(level); }
            void Panel::begin() { contrast(0x81); contrast(0x81, 3); }"""
        self.assertEqual(self.commands(text), [0x81, 0x7F, 0x81, 3])
        self.assertIn("ran init() with its default arguments", self.report(f"void init(int level = 1) {{ {CALLS} }}"))

    def test_dc_in_the_bits_of_a_port(self):
        for low, high in ("GPIOB->BRR = DC;", "GPIOB->BSRR = DC;"), ("PORTB &= ~DC;", "PORTB |= DC;"):
            body = f"{low} SPI.transfer(0xAE); {high} SPI.transfer(0x55); {low} SPI.transfer(0xAF);"
            self.assertEqual(self.commands(f"#define DC 2\nvoid init() {{ {body} }}"), [0xAE, 0xAF])

    def test_a_reset_pin_that_stays_low(self):
        text = f"#define RES_Clr() GPIO_ResetBits(GPIOA, GPIO_Pin_2)\nvoid init() {{ RES_Clr(); {CALLS} }}"
        self.assertIn("traffic-in-reset", self.report(text, status=1))

    def test_a_mask_or_a_variable_is_not_taken_for_a_level(self):
        mask = "#define OLED_DC 1\nvoid init() { GPIO_ResetBits(OLED_DC_GPIO, OLED_DC); spi_write(0x8D); spi_write(0x14); }"
        self.assertEqual(self.commands(mask), [0x8D, 0x14])
        drive = "void drive(int reset) { digitalWrite(RST, reset); delay_ms(1); }"
        self.assertIn("passed", self.report(f"{drive} void init() {{ drive(0); drive(1); {CALLS} }}"))

    def test_what_stands_before_the_first_command_is_not_guessed_either(self):
        for text in (
            "void init() { int m = 1; switch (kind()) { case 0: m = 2; } write_cmd(0xAE); write_cmd(m); }",
            "void init() { if (external()) write_cmd(0xAE); else write_cmd(0xA1); write_cmd(0xAF); }",
            "void pump(int on) { if (on) goto e; return; e: write_cmd(0xAE); } void init() { if (x) pump(1); write_cmd(0xAF); }",
            "void init() { uint8_t b[] = {0, 0x25}; ioctl(fd, I2C_SLAVE, 0x68); write(fd, b, 2); write_cmd(0xAF); }",
            "void setLevel(int v) { write_cmd(v); } void init() { write_cmd(0xAE); setLevel(); write_cmd(0xAF); }",
            "class A { void set(int v = 1); }; class B { void set(int v = 2); };"
            "void A::set(int v) { write_cmd(v); } void A::begin() { write_cmd(0x81); set(); write_cmd(0xAF); }",
        ):
            with self.subTest(text):
                self.assertIn("paste.c:1: ", self.refusal(text))


def random_expression(dice, depth):
    """Its operators are defined for every value, but for a signed overflow, which the small values avoid."""
    if depth == 0:
        return dice.choice([str(dice.randrange(256)), f"{dice.randrange(256)}u", "SUM", *"abcde"])
    left, right = random_expression(dice, depth - 1), random_expression(dice, depth - 1)
    return dice.choice([
        f"({left} {dice.choice(['+', '-', '&', '|', '^', '<', '>=', '==', '&&', '||'])} {right})",
        f"{left} {dice.choice('+-&|^')} {right}",
        f"(({left}) {dice.choice(['>>', '/', '%', '*'])} {dice.randrange(1, 8)})",
        f"({dice.choice(['uint8_t', 'int8_t', 'short', 'unsigned'])})({left})",
        f"{dice.choice('~-!')}({left})",
        f"({left} ? {right} : TWICE({dice.randrange(99)}))"])


@needs("oledsim-source", "arm-none-eabi-g++")
class AgainstTheCompiler(PasteCase):
    def assert_both_give_the_same(self, name, text):
        compiled = self.oledsim("decode", self.write(name, text), "--entry", "oled_init").out
        self.assertEqual(self.commands(text), commands_in(compiled))
        self.assertGreaterEqual(len(commands_in(compiled)), len(NO_PUMP))

    def test_each_bus(self):
        for name in sorted(set(WRITERS) - {"idf-spi.c", "linux.c", "registers.c"}):
            with self.subTest(name):
                self.assert_both_give_the_same(name.replace(".ino", ".cpp"), driver(WRITERS[name][1]))

    def test_each_way_that_people_write_it(self):
        for name in sorted(set(WITHOUT_PUMP) - {"a method"}):
            with self.subTest(name):
                self.assert_both_give_the_same("oled.cpp" if "Wire" in name else "oled.c", WITHOUT_PUMP[name])

    def test_the_ways_that_cpp_gives_a_value(self):
        self.assert_both_give_the_same("oled.cpp", f"""#include <stdint.h>
            #include <iterator>
            struct {{ struct {{ int pull; }} flags; }} config;
            int twice(int);
            void write_cmd(uint8_t);
            void oled_init() {{
                config.flags = {{.pull = 1}};
                const uint8_t table[] = {{{", ".join(map(str, WANTED))}}};
                const uint8_t *end(&table[0] + std::size(table));
                for (const uint8_t *it{{table}}; it != end; ++it) write_cmd(*it);
                uint8_t opcode(0x81), level = {{7}}, sum = (level) + 1;
                write_cmd(opcode); write_cmd(sum); }}""")

    def test_arithmetic(self):
        dice = random.Random(1306)
        sends = "".join(f"write_cmd(0x81); write_cmd((uint8_t)({random_expression(dice, 3)}));\n" for _ in range(400))
        self.assert_both_give_the_same("oled.c", f"""#include <stdint.h>
            #define SUM 7 + 9
            #define TWICE(x) x * 2
            void oled_init(void) {{ uint8_t a = 200; int8_t b = -77; int c = -1000; unsigned d = 40000; uint16_t e = -2;
            {sends} write_cmd({START[0]}); }}""")


main()
