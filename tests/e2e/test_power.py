"""Power cycles, storage files, and the short cuts that must change nothing."""
import os
import random
from pathlib import Path

from firmware import FirmwareCase, arm_command
from harness import main, needs, pixels


@needs("avr-gcc", "oledsim-avr")
class Storage(FirmwareCase):
    def setUp(self):
        super().setUp()
        self.avr("avr_cases.c", "CASE=counts_starts")

    def starts(self, *options):
        return self.printed("a.elf", "--storage", "kept", "--allow", "firmware-stalled,display-never-on", *options)[1::3]

    def test_a_reboot_loses_ram_and_the_picture_and_keeps_eeprom(self):
        options = *self.script("wait 1s\nexpect display on\nreboot\nwait 1s\nexpect display off\n"), "--allow", "display-never-on"
        told = self.printed("a.elf", *options, "--png", "a.png")
        self.assertEqual(told[1:], ["0", "0", "1", "1", "0"])
        self.assertFalse(any(pixels("a.png")))

    def test_a_reboot_at_any_moment_is_no_fault_of_the_firmware(self):
        for define in "TWI", "SPI", "BANGED_I2C", "BANGED_SPI":
            self.avr("avr.c", define)
            for microseconds in random.Random(define).sample(range(150000), 8):
                script = self.script(f"wait {microseconds}us\nreboot\nwait 500ms\n")
                self.assert_shows_pattern("check", "a.elf", *script)
        self.oledsim("run", "a.elf", *script, "--record", "a.trace")
        self.assertIn("\nreboot", Path("a.trace").read_text())
        self.assert_shows_pattern("check", "a.trace")

    def test_each_run_goes_on_from_the_last_and_choosing_a_module_is_no_run(self):
        self.assertEqual(
            self.starts() + self.starts("--module", "auto") + self.starts(*self.script("wait 1s") * 2), ["0", "1", "2", "3"]
        )
        self.assertIn("\neeprom 03E0 FF FF FF FF FF FF FF FF 03 FF", Path("kept").read_text())

    def test_a_file_may_be_empty_or_written_by_hand(self):
        self.write("kept", "")
        self.assertEqual(self.starts(), ["0"])
        self.write("kept", "\ufeffoledsim storage 1\r\nchip ATmega328P\r\n# the count\r\n\r\neeprom 3e8 29\r\nend\r\n")
        self.assertEqual(self.starts(), ["42"])

    def test_a_file_that_does_not_fit_is_refused_and_left_alone(self):
        head = "oledsim storage 1\nchip atmega328p\n"
        for cause, text in [
            ("kept:1: this is not a storage file", "wait 1s\n"),
            ("later oledsim", "oledsim storage 2\n"),
            ("kept:2: it is for the stm32f1", "oledsim storage 1\nchip stm32f1\nend\n"),
            ("kept:3: it does not fit", head + "eeprom 03FF 01 02\nend\n"),
            ("no memory `flash`", head + "flash 0 1\nend\n"),
            ("`G1` is not a byte", head + "eeprom 0 G1\nend\n"),
            ("cut off", head + "eeprom 0 01\n"),
        ]:
            self.assert_refused(cause, "run", "a.elf", "--storage", self.write("kept", text))
            self.assertEqual(Path("kept").read_text(), text)
        self.assert_refused("also as an input", "run", "a.elf", "--storage", "a.elf")
        self.assert_refused("not firmware", "run", self.write("a.trace", "cmd AF"), "--storage", "new")

    def test_a_long_text_is_typed_whole(self):
        self.avr("avr_cases.c", "CASE=prober")
        told = self.printed("a.elf", *self.script("wait 300ms\n" + f'send "{"x" * 999};"\n' * 8 + "wait 5s\n"))
        self.assertEqual("".join(told), "x" * 999 * 8)


@needs("avr-gcc", "arm-none-eabi-gcc", "oledsim-avr", "oledsim-arm")
class Skipping(FirmwareCase):
    def test_traffic_and_times_are_those_of_the_long_way(self):
        for chip, pin in ("AVR", "PD2"), ("F1", "PA0"), ("F4", "PA0"), ("L0", "PA0"), ("RP2040", "GP2"):
            for seed in range(3):
                with self.subTest(chip, seed=seed):
                    if chip == "AVR":
                        self.avr("avr_cases.c", "CASE=waits", f"SEED={seed}")
                    else:
                        self.call(*arm_command(chip, "waits"), f"-DSEED={seed}", "-o", "a.elf")
                    times = random.Random(seed).sample(range(1, 20000), 60)
                    script = self.script("".join(f"wait {time}us\nset {pin} {i % 2}\n" for i, time in enumerate(times)))
                    short, long = (
                        self.oledsim("decode", "a.elf", *script, env={**os.environ, **more}).out
                        for more in ({}, {"OLEDSIM_NO_SKIPPING": "1"})
                    )
                    self.assertGreater(short.count("\nat "), 10)
                    self.assertEqual(short, long)

    def test_a_press_is_seen_at_once_wherever_in_the_loop_it_falls(self):
        self.write("a.c", """#include <avr/io.h>
            int main(void) {
                TCCR0B = 5, TIMSK0 = 1, DDRB = 1;
                for (;;) { while (!(PIND & 4)) {} PORTB = 1; while (PIND & 4) {} PORTB = 0; }
            }""")
        self.call("avr-gcc", "-mmcu=atmega328p", "-Os", "a.c", "-o", "a.elf")
        steps = "".join(f"wait {100 + i}us\nset PD2 {i % 2}\nwait 2us\nexpect pin PB0 {i % 2}\n" for i in range(40))
        result = self.result("run", "a.elf", *self.script("set PD2 0\n" + steps), status=1)
        self.assertEqual([it["message"] for it in result["findings"] if "expect" in it["rule"]], [])


main()
