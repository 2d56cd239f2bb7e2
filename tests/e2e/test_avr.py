"""AVR binaries, and the recorder as real firmware uses it."""
import re

from firmware import *

SPI_PINS = ["--pin", "res=PB0", "--pin", "dc=PB1", "--pin", "cs=PB2"]


@needs("avr-gcc", "oledsim-avr")
class Avr(FirmwareCase):
    def build(self, *defines):
        return self.avr("avr.c", *defines)

    def test_each_bus_gives_the_picture_at_its_true_speed(self):
        for defines, pins, cycle_ns in [
            (["TWI"], [], None), (["SPI"], SPI_PINS, 1000), (["SPI", "MODE=3"], SPI_PINS, 1000),
            (["BANGED_I2C"], ["--pin", "scl=PC5", "--pin", "sda=PC4"], None), (["BANGED_SPI"], SPI_PINS + ["--pin", "sclk=PB5", "--pin", "mosi=pb3"], None),
        ]:
            with self.subTest(defines):
                result = self.assert_shows_pattern("avr", self.build(*defines), *pins, "--for", "300ms", "--timing", "--record", "a.trace")
                self.assert_shows_pattern("run", "a.trace")
                if cycle_ns:
                    self.assertEqual(result["timing"][0]["worst_ns"], cycle_ns)

    def test_spi_mistakes_do_what_they_would_on_a_board(self):
        self.assertEqual(self.result("avr", self.build("SPI", "MODE=1"), *SPI_PINS, "--for", "50ms", status=1)["findings"][0]["symbol"], "tDHW")
        self.assertEqual(self.rules(self.result("avr", self.build("SPI", "HASTY"), *SPI_PINS, "--for", "50ms", status=1))[0], "partial-byte")
        self.assert_refused("such as PB2", "avr", "a.elf", "--pin", "dc=PZ1")

    def test_hex_files_and_bad_files(self):
        self.call("avr-objcopy", "-O", "ihex", self.build("TWI"), "a.hex")
        self.assert_shows_pattern("avr", "a.hex", "--for", "300ms")
        self.assertIn("auto chose", self.assert_shows_pattern("run", "a.hex", "--for", "300ms", "--module", "auto")["notes"][0])
        lines = Path("a.hex").read_text().splitlines(True)
        self.assert_refused("cut.hex:3: the end record is missing", "avr", self.write("cut.hex", "".join(lines[:3])))
        self.assert_refused("bad.hex:2:", "avr", self.write("bad.hex", lines[0] + lines[1].replace("0", "1")))
        self.assert_refused("cut.elf", "avr", self.write("cut.elf", Path("a.elf").read_bytes()[:200]))
        self.assert_refused("not for the AVR", "avr", "/bin/sh")
        self.assert_refused("simavr has no", "avr", "a.hex", "--mcu", "z80")

    def test_the_serial_output_is_a_recording(self):
        log = self.oledsim("avr", self.build("SPI"), *SPI_PINS, "--for", "500ms").stdout
        self.assert_shows_pattern("run", "-", input=log)

    @needs_arduino
    def test_arduinos_wire(self):
        for hertz in 50000, 100000, 400000:
            out = self.oledsim("avr", self.sketch(FIRMWARE / "sketch.cpp", f"CLOCK={hertz}"), "--for", "500ms", "--png", "out.png", "--fail-on", "warning").out
            self.assertTrue(pixels("out.png") == as_pixels(pattern()))
            self.assertIn("absent 2\r\nstatus 46\r\n", out)
            # 64 transfers of 18 bytes and nine clocks each, and up to 17 us a byte of the library's own, by the compiler.
            on_the_wire = 64 * 18 * 9 * 1e6 / hertz
            self.assertTrue(on_the_wire < int(re.search(r"microseconds (\d+)", out)[1]) < on_the_wire + 20000, out[:80])


main()
