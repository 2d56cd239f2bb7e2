"""What is round the firmware: scripts, devices, the wiring search, and the reasons for a dark panel."""
import zipfile

from firmware import *

MENU = ROOT / "docs/menu"


@needs("avr-gcc", "oledsim-avr")
class Board(FirmwareCase):
    def case(self, name):
        return self.avr("avr_cases.c", f"CASE={name}")

    def test_a_script_sets_pins_and_voltages_and_types(self):
        self.assertEqual(self.printed(self.case("inputs")), ["0", "0"])
        script = self.script('set D2 1\nset A1 1.25V\nwait 100ms\nsend "menu\\x21\\n"\nwait 100ms\n')
        first = self.printed("a.elf", *script)
        self.assertEqual([first[0], first[2]], ["1", "MENU!"])
        self.assertAlmostEqual(int(first[1]), 1.25 / 5 * 1024, delta=1)
        self.assertEqual(*(self.oledsim("decode", "a.elf", *script).out for _ in range(2)))

    def test_an_absent_sensor_is_named_and_can_be_stood_in_for(self):
        self.assert_fails("firmware-stalled", "address 68\n.*`device 68`", self.case("sensor"))
        self.assert_fails("firmware-stalled", "register 75 of the device at 68", "a.elf", *self.script("device 68"))
        self.assert_shows_pattern("check", "a.elf", *self.script("device 68 75=68"))

    def test_a_pin_that_is_waited_for_is_named_and_can_be_pressed(self):
        self.assert_fails("firmware-stalled", r"reading pin PD2 \(1\)\n", self.case("button"))
        self.assert_shows_pattern("run", "a.elf", *self.script("wait 1s\npress PD2 10ms\nwait 200ms"))

    def test_a_mistake_in_a_script_has_its_line_and_cause(self):
        self.case("inputs")
        for line, cause in [("set PZ9 1", "not a pin of the atmega328p"), ("set PD2 9V", "more than the supply"), ("press PD2", "time"),
                            ("device D0", "the 7-bit address is 68"), ("device 3C", "display's own"), ("device 68 75", "REGISTER=VALUE"),
                            ("send menu", "straight quotes"), ('send "\\q"', "after a backslash"), ("key shift PD2", "not a key"),
                            ("pres PD2 1ms", "did you mean `press`"), ("cmd AF", "cmd"), ("expect picture absent.png", "--accept")]:
            with self.subTest(line):
                done = self.oledsim("run", "a.elf", *self.script(f"wait 1ms\n{line}\n"), status=2)
                self.assertRegex(done.err, f"^a.script:2:.*{cause}")
                self.assertEqual(done.out, "")
        self.assert_refused("after --for has ended", "run", "a.elf", "--for", "1ms", *self.script("wait 1s\nexpect pixel 0 0 1"))
        self.assert_refused("not firmware", "run", self.write("a.trace", "cmd AF"), *self.script("wait 1s"))
        self.assert_refused("goes with ARM firmware", "run", "a.elf", "--board", "pico")

    def test_bit_banged_i2c_is_acknowledged_with_either_pull_up(self):
        self.assertEqual(self.printed(self.case("acknowledge")), ["1", "1"])

    def test_the_end_of_the_run_may_cut_a_command_off(self):
        self.case("endless_commands")
        for tenths in range(2001, 2005):
            self.assertEqual(self.result("run", "a.elf", "--for", f"{tenths / 10}ms")["findings"], [])

    def test_pins_are_found_on_each_bus(self):
        for source, define, found in [("avr.c", "BANGED_I2C", "scl=PC5 sda=PC4"), ("avr.c", "BANGED_SPI", "sclk=PB5 mosi=PB3 cs=PB2 dc=PB1 res=PB0"),
                                      ("avr_cases.c", "CASE=fast_spi", "SPI at 8 MHz, with sclk=PB5 mosi=PB3 cs=PB2 dc=PB1 res=PB0"),
                                      ("avr_cases.c", "CASE=parallel", "wr=PB3")]:
            with self.subTest(define):
                result = self.assert_shows_pattern("run", self.avr(source, define), "--for", "300ms", "--timing")
                self.assertIn(found, "\n".join(result["notes"]))
                self.assertGreaterEqual(min(it.get("worst_ns", 0) for it in result["timing"]), 0)

    def test_a_recording_has_the_true_rate(self):
        self.oledsim("avr", self.case("fast_spi"), "--for", "200ms", "--record", "a.trace")
        self.assertRegex(Path("a.trace").read_text(), "bus spi4 8 ?MHz")

    def test_a_peripheral_that_is_set_up_wrongly_says_how(self):
        self.assert_fails("peripheral-setup", "SCK pin is left as an input", self.case("spi_pins_left_as_inputs"))
        self.assert_fails("peripheral-setup", "PRSPI", self.case("spi_clock_stopped"))
        self.assert_fails("peripheral-setup", "TWWC", self.case("early_twdr"))
        self.assertEqual(self.printed("a.elf", status=1), ["1"])
        self.assert_fails("program-failed", "jumps out of its program", self.case("wild_jump"))

    def test_it_draws_after_the_watchdog_has_reset_it(self):
        self.assert_shows_pattern("run", self.case("watchdog"))

    def test_the_clock_prescaler_slows_the_bus(self):
        self.assertIn("I2C at 400 kHz", "".join(self.assert_shows_pattern("run", self.case("prescaled"))["notes"]))

    def test_phase_correct_timers_count_both_ways(self):
        for counted, cycles in zip(self.printed(self.case("timers")), (256 * 8, 2 * 255 * 8, 2 * 255 * 8), strict=True):
            self.assertAlmostEqual(int(counted), 1.6e6 / cycles, delta=2)

    def test_counted_delays_keep_their_length_though_they_are_skipped(self):
        self.assertEqual(self.printed(self.case("delays")), ["31250", "500"])

    def test_an_attiny_by_usi_and_by_a_port_that_is_too_fast(self):
        self.assert_shows_pattern("run", self.avr("tiny.c", "USI", mcu="attiny85"))
        result = self.result("run", self.avr("tiny.c", mcu="attiny85"), "--png", "out.png")
        self.assertEqual(self.rules(result), ["clock-too-fast"])
        self.assertTrue(pixels("out.png") == as_pixels(pattern()))

    def test_the_chip_is_told_from_a_hex_file_or_an_archive(self):
        self.write("loop.c", '#include <avr/io.h>\nint main(void) { for (;;) PORTB++; }')
        for mcu in "atmega8", "atmega328p", "atmega2560", "atmega32u4", "attiny85":
            with self.subTest(mcu):
                self.call("avr-objcopy", "-O", "ihex", self.avr(Path("loop.c").resolve(), mcu=mcu), "a.hex")
                self.assertTrue(self.result("run", "a.hex", "--for", "10ms", status=1)["notes"][0].startswith(mcu + " "))
        self.call("avr-objcopy", "-O", "ihex", self.case("draw"), "a.hex")
        with zipfile.ZipFile("game.arduboy", "w") as archive:
            archive.writestr("info.json", "{}")
            archive.write("a.hex")
        self.assert_shows_pattern("run", "game.arduboy")

    def test_a_finding_cites_the_line_that_chose_the_byte(self):
        finding = self.assert_fails("no-panel-supply", "charge pump", self.case("no_pump"))
        line = self.line_of("avr_cases.c", "/* cited */")
        self.assertEqual([frame["function"] for frame in finding["stack"]][-3:], ["twi_send", "no_pump", "main"])
        self.assertEqual((Path(finding["file"]).name, finding["line"]), ("avr_cases.c", line))
        self.assertRegex(self.oledsim("check", "a.elf", status=1).out, f"avr_cases.c:{line}: error: .* in no_pump")
        self.assertRegex(self.oledsim("check", "a.elf", "--report", "github", status=1).out, f"::error file=.*avr_cases.c,line={line}")

    @needs_arduino
    def test_a_leonardo_prints_by_usb(self):
        sketch = self.write("a.ino", '#include <Arduino.h>\nvoid setup() { Serial.begin(9600); while (!Serial); Serial.println("hello"); }\n'
                                     "void loop() { if (Serial.available()) Serial.println(Serial.read()); }")
        self.assertEqual(self.printed(self.sketch(sketch, leonardo=True), *self.script('wait 1s\nsend "A"\nwait 1s'), status=1), ["hello", "65"])

    @needs_arduino
    def test_the_manuals_menu(self):
        shutil.copytree(MENU, "menu")
        self.oledsim("check", self.sketch(MENU / "menu.ino"), "--script", "menu/menu.script")
        picture = pixels("menu/pump-on.png")
        self.assertEqual([picture[y * 128 + x] for x, y in [(60, 3), (60, 11), (122, 11)]], [0, 255, 0])
        self.write("menu/menu.script", (MENU / "menu.script").read_text().replace("press D3 50ms", "wait 50ms"))
        self.assertRegex(self.oledsim("check", "sketch.elf", "--script", "menu/menu.script", status=1).out, "menu.script:11: error: .*25 pixels")


main()
