"""The details of the emulated chips, how a chip is told, and the faults that only a whole program shows.

The expected figures follow from the reference manuals, ST's HAL and the Pico SDK.
"""
import json
import zipfile
from pathlib import Path

from firmware import FirmwareCase, arm_command, uf2
from harness import main, needs


class ChipCase(FirmwareCase):
    def assert_warns(self, rule, words, *arguments):
        findings = [it for it in self.result("run", *arguments)["findings"] if it["severity"] == "warning"]
        self.assertEqual([it["rule"] for it in findings], [rule])
        self.assertRegex(findings[0]["message"] + "\n" + findings[0].get("hint", ""), words)

    def raw(self, family, case):
        self.call("arm-none-eabi-objcopy", "-O", "binary", self.arm(family, case), "a.bin")
        return Path("a.bin").read_bytes()


@needs("arm-none-eabi-gcc", "oledsim-arm")
class Details(ChipCase):
    def test_what_works_on_silicon_works_here(self):
        script = self.script("set PA0 1V\nset PA1 2V\nwait 400ms\nset PA0 3V\nwait 2s")
        one_volt, two_volts, three_volts = (round(4095 * volts / 3.3) for volts in (1, 2, 3))
        for family, case, told, tolerance in [
            ("F1", "delay_near_top", [15], 0),
            ("F1", "repetition", [100], 1),
            ("F1", "tim16", [5], 1),
            ("F1", "crc", [0xDF8A8A2B], 0),
            ("F1", "dma_by_timer", [0], 0),
            ("F1", "dma_not_disabled", [4], 0),
            ("F4", "adc2", [one_volt], 1),
            ("F4", "adc_discontinuous", [one_volt, two_volts, one_volt], 1),
            ("F4", "adc_continuous", [three_volts], 1),
            ("F4", "calibration", [3300, 500], 5),
            ("F4", "rtc_wakeup", [100], 3),
            ("F4", "rtc_12_hours", [1 << 22 | 0x030001], 0),
            ("F4", "backup_over_reset", [0, 0, 1, 7], 0),
            ("F4", "reset_values", [0xA8000000, 0x280, 0], 0),
            ("L0", "blank_eeprom", [0], 0),
            ("RP2040", "fixed_values", [1, 0x44570140, 0x20004000, 0x20004000, 5], 0),
            ("RP2040", "rtc_alarm", [1], 0),
            ("RP2040", "watchdog_timeout", [0, 0, 1, 7], 0),
        ]:
            with self.subTest(case):
                self.arm(family, case)
                numbers = self.numbers(*(script if family != "RP2040" else ()))
                self.assertEqual(len(numbers), len(told))
                for number, wanted in zip(numbers, told):
                    self.assertAlmostEqual(number, wanted, delta=tolerance)

    def test_what_fails_on_silicon_fails_here(self):
        self.assert_shows_pattern("run", self.arm("RP2040", "dma_of_words"))
        for family, case, rule, words in [
            ("F4", "fpu_off", "program-failed", "FPU"),
            ("F4", "dma_from_ccm", "program-failed", "CCM"),
            ("F4", "no_thumb_bit", "program-failed", "Thumb"),
            ("F4", "no_trcena", "peripheral-setup", "TRCENA"),
            ("F0", "no_trcena", "peripheral-setup", "Cortex-M0"),
            ("RP2040", "tar_while_enabled", "peripheral-setup", "TAR is written while the unit is enabled"),
            ("RP2040", "wrong_dreq", "peripheral-setup", "DREQ"),
        ]:
            with self.subTest(family + " " + case):
                self.assert_fails(rule, words, self.arm(family, case), "--for", "300ms")
        self.assertLess(self.result("run", self.arm("RP2040", "dma_of_bytes"), status=1)["traffic"]["data_bytes"], 1024)

    def test_a_named_member_has_only_its_own_ram(self):
        self.assert_shows_pattern("run", self.arm("F1", "beyond_ram"))
        self.assert_fails("program-failed", "2000F000", "a.elf", "--board", "bluepill")

    def test_a_slip_that_a_chip_may_get_away_with_is_a_warning(self):
        self.assert_warns("peripheral-setup", "(?s)PB6.*open.drain", self.arm("F1", "push_pull"))
        self.assert_warns("peripheral-setup", "open.drain", self.arm("F4", "push_pull"))
        self.assert_warns("peripheral-setup", "wait state", self.arm("F1", "no_wait_states"))
        image = bytes(256) + self.raw("RP2040", "i2c")[256:]
        self.assert_warns("peripheral-setup", "boot stage", self.write("a.uf2", uf2(0x10000000, image)))

    def test_a_wait_on_what_is_not_modelled_gets_no_verdict(self):
        self.assert_refused("PIO0->FSTAT", "run", self.arm("RP2040", "waits_on_pio"), "--for", "300ms")
        self.assert_refused("does not model that", "run", self.arm("F1", "waits_on_can"), "--for", "300ms")
        self.assertNotIn("USB", self.oledsim("run", self.arm("RP2040", "usb_powered_down"), status=1).out)


@needs("arm-none-eabi-gcc", "oledsim-arm")
class Telling(ChipCase):
    def test_a_chip_that_is_not_run_is_refused_by_name(self):
        self.call("arm-none-eabi-objcopy", "--add-symbol", "system_stm32h7xx.c=0", self.arm("F4", "i2c"))
        self.assert_refused("for an STM32H7, told from its symbols", "run", "a.elf")
        self.call(*arm_command("F4", "i2c"), "-DIRQS=104", "-o", "a.elf")
        self.assert_refused("for an STM32F7, told from its code", "run", "a.elf")
        self.assert_shows_pattern("run", "a.elf", "--mcu", "stm32f4")

    def test_a_chip_is_not_named_without_evidence(self):
        self.assert_refused("nothing shows which chip", "run", self.arm("F1", "sets_up_nothing"))
        self.assert_refused("MSPM0", "run", self.arm("F0", "sets_up_nothing", flash=0))

    def test_a_uf2_file_gives_the_blocks_of_the_family_that_is_run(self):
        image = self.raw("RP2040", "i2c")
        ours, rp2350, samd21 = (uf2(0x10000000, image, family) for family in (0xE48BFF56, 0xE48BFF59, 0x68ED2B88))
        self.assert_shows_pattern("run", self.write("a.uf2", ours + rp2350))
        self.assert_shows_pattern("run", self.write("a.uf2", rp2350 + ours))
        self.assert_refused("UF2 family 68ED2B88", "run", self.write("a.uf2", samd21))


@needs("arm-none-eabi-gcc", "oledsim-arm")
class WholeArm(ChipCase):
    def test_a_reset_loop_is_named_with_its_cause(self):
        self.assert_shows_pattern("run", self.arm("G4", "fed"), "--for", "4s")
        self.assert_fails("program-failed", "3 times in 3.* s, since the watchdog", self.arm("G4", "bitten"), "--for", "3500ms")
        self.assert_fails("program-failed", "since it asks for that", self.arm("F1", "asks_to_restart"))

    def test_ram_that_runs_out_is_given_in_numbers(self):
        self.assert_fails("program-failed", "no room for 1,024 bytes: of 16,384 bytes of RAM", self.arm("F1", "allocates"))
        self.assert_fails("program-failed", "the stack grows into the variables", self.arm("F1", "deep_stack"))

    def test_a_stop_after_the_splash_screen_is_a_warning(self):
        self.assert_warns("firmware-stalled", "stops for good after drawing", self.arm("F1", "stops_after_splash"))

    def test_an_absent_sensor_is_not_blamed_for_a_wait_on_a_button(self):
        self.assert_fails("firmware-stalled", "keeps reading pin PA0", self.arm("F1", "sensor_then_button"))


@needs("avr-gcc", "oledsim-avr")
class WholeAvr(ChipCase):
    def build(self, case, *defines):
        return self.avr("avr_cases.c", f"CASE={case}", *defines)

    def test_a_reset_loop_is_named_with_its_cause(self):
        self.assert_fails("program-failed", "since the watchdog runs out", self.build("bitten"))
        self.assert_fails("program-failed", "an interrupt with no handler", self.build("unhandled_interrupt"))

    def test_ram_that_runs_out_is_given_in_numbers(self):
        self.assert_shows_pattern("run", self.build("allocates", "SPARE=1200"))
        words = "no room for 1,024 bytes: of 2,048 bytes of RAM, variables take 1,0[5-9]"
        self.assert_fails("program-failed", words, self.build("allocates", "SPARE=1000"))
        self.assert_shows_pattern("run", self.build("deep_stack", "SPARE=400"))
        self.assertIn("the stack grows into the variables", self.oledsim("run", self.build("deep_stack", "SPARE=200")).out)

    def test_a_stack_pointer_outside_ram_is_not_taken_for_a_shortage(self):
        self.assert_warns("program-failed", "the stack pointer has left RAM", self.build("wild_stack"))

    def test_a_sketch_that_never_leaves_setup_is_a_warning(self):
        self.assert_warns("firmware-stalled", "stops for good after drawing", self.build("setup"))

    def test_a_blinking_pin_is_not_taken_for_dc_when_there_is_no_cs(self):
        self.assertIn("mosi=PB3 dc=PB1 ", self.assert_shows_pattern("run", self.build("no_select"))["notes"][1])

    def test_an_arduboy_package_runs_the_binary_that_is_for_the_arduboy(self):
        binaries = [{"filename": "devkit.hex", "device": "DevKit"}, {"filename": "game.hex", "device": "Arduboy"}]
        with zipfile.ZipFile("a.arduboy", "w") as package:
            package.writestr("info.json", json.dumps({"binaries": binaries}))
            for name, case in ("devkit.hex", "no_pump"), ("game.hex", "draw"):
                self.call("avr-objcopy", "-O", "ihex", self.build(case), name)
                package.write(name)
        self.assert_shows_pattern("run", "a.arduboy", "--board", "uno")


main()
