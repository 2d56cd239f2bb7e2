"""STM32 and RP2040 binaries. The expected figures follow from the reference manuals."""
import random
import struct

from firmware import *


@needs("arm-none-eabi-gcc", "oledsim-arm")
class Arm(FirmwareCase):
    def each(self, case, families=FAMILIES):
        for family in families:
            self.arm(family, case)
            yield family

    def notes(self, *arguments):
        return "\n".join(self.assert_shows_pattern("run", *arguments)["notes"])

    def test_each_family_is_told_and_draws_on_each_bus(self):
        for case, wiring in [("i2c", "scl=PB[68] sda=PB7"), ("spi", "sclk=PA5 mosi=PA7 cs=PA4 dc=PA3"), ("spi_by_dma", "cs=PA4 dc=PA3"), ("by_hand", "sclk=PA5 mosi=PA7 dc=PA3")]:
            for family in self.each(case):
                with self.subTest(family + " " + case):
                    self.assertRegex(self.notes("a.elf", "--for", "1s"), f"^STM32{family}, told.*\n.*{wiring}")

    def test_rates_follow_from_the_registers(self):
        for family in self.each("pll"):
            self.assertIn("SPI at 8 MHz", self.notes("a.elf", "--for", "100ms"), family)
        self.assertIn("SPI at 4 MHz", self.notes("a.elf", "--clock", "4MHz"))
        self.assertIn("I2C at 100 kHz", self.notes(self.arm("F1", "i2c")))
        self.assertIn("I2C at 399.4 kHz, with scl=GP5 sda=GP4", self.notes(self.arm("RP2040", "i2c")))
        self.assertIn("SPI at 6.25 MHz, with sclk=GP18 mosi=GP19 cs=GP17 dc=GP20", self.notes(self.arm("RP2040", "spi")))

    def test_every_format_loads(self):
        for family, flash in ("F1", 0x8000000), ("F1", 0x8002000), ("F1", 0), ("RP2040", 0x10000100):
            with self.subTest(hex(flash)):
                self.call("arm-none-eabi-objcopy", "-O", "ihex", self.arm(family, "i2c", flash), "a.hex")
                self.call("arm-none-eabi-objcopy", "-O", "binary", "a.elf", "a.bin")
                image = Path("a.bin").read_bytes()
                for name in "a.hex", self.write("a.bin", image), self.write("a.uf2", uf2(flash & ~0xFFF, image, 0xE48BFF56 if family == "RP2040" else 0x5EE21072)):
                    self.assert_shows_pattern("check", name, "--for", "300ms")
        self.assert_refused("cut off", "run", self.write("cut.uf2", uf2(0x10000000, image)[:-512]))
        self.assert_refused("RP2350", "run", self.write("new.uf2", uf2(0x10000000, image, 0xE48BFF59)))
        self.assert_refused("where an STM32F1 has no flash", "run", "a.elf", "--board", "bluepill")
        self.assert_refused("not an rp2040", "run", "a.elf", "--mcu", "z80")
        self.assert_refused("neither an STM32 nor an RP2040", "run", self.write("samd.bin", struct.pack("<2I", 0x20008000, 0x101) + bytes(300)))
        self.assert_refused("ESP32 or ESP8266, which oledsim does not run; give it the driver's source", "run", self.write("esp.bin", bytes.fromhex("E9030220 00000840") + bytes(99)))

    def test_a_finding_has_its_call_stack(self):
        for family in self.each("no_pump", ["F0", "F4"]):
            finding = self.assert_fails("no-panel-supply", "charge pump", "a.elf")
            self.assertEqual([frame["function"] for frame in finding["stack"]][-3:], ["i2c_send", "no_pump", "reset"])
            self.assertRegex(self.oledsim("check", "a.elf", status=1).out, f"stm32.c:{self.line_of('arm/stm32.c', '/* cited */')}: error: .* in no_pump")

    def test_what_is_forgotten_is_named(self):
        for family, case, words in [
            ("F1", "i2c_without_clock", "I2C1->CCR is written while I2C1 has no clock.*\n.*bit 21 of RCC->APB1ENR"), ("L4", "i2c_without_clock", "RCC->APB1ENR1"),
            ("F1", "i2c_without_pins", "no pin has been given its SCL"), ("F0", "i2c_without_pins", "PB6 as AF1"),
            ("F4", "port_without_clock", "GPIOA has no clock"), ("F1", "jtag_pin", "PB3 .* JTAG"),
            ("RP2040", "i2c_without_pins", "GPIO_FUNC_I2C"), ("RP2040", "i2c_in_reset", "I2C0 is held in reset"),
        ]:
            with self.subTest(family + " " + case):
                self.assert_fails("peripheral-setup", words, self.arm(family, case), "--for", "300ms")

    def test_a_hang_or_a_fault_says_where_and_on_what(self):
        for family, case, rule, words in [
            ("F3", "polls_for_ever", "firmware-stalled", "polls SPI1->SR"), ("F1", "sensor", "firmware-stalled", "address 68"),
            ("F1", "breakpoint", "firmware-stalled", "breakpoint"), ("F4", "bad_pointer", "program-failed", "reads address 30000000"),
            ("L0", "button", "firmware-stalled", "reading pins? PA0"),
        ]:
            with self.subTest(case):
                finding = self.assert_fails(rule, words, self.arm(family, case), "--for", "300ms")
                self.assertIn(case, [frame["function"] for frame in finding["stack"]])

    def test_scripts_reach_pins_sensors_the_adc_and_the_serial_port(self):
        for family in self.each("button", ["F0", "F1", "F4", "G0", "G4"]):
            self.assert_shows_pattern("run", "a.elf", *self.script("wait 1s\npress PA0 1ms\nwait 1s"))
        for family in self.each("sensor", ["F1", "F3"]):
            self.assertEqual(self.numbers(*self.script("device 68 75=5A")), [0x5A], family)
        for family in self.each("inputs"):
            self.assertEqual(self.printed("a.elf", *self.script('set PA1 1.65V\nwait 500ms\nsend "ok*"\nwait 100ms')), ["00000800", "OK"], family)
        self.assertEqual(self.printed(self.arm("RP2040", "inputs"), *self.script('set A1 0.825V\nwait 200ms\npress GP2 10ms\nsend "ok*"\nwait 100ms')),
                         ["00002000", "00000400", "OK"])
        self.arm("RP2040", "sensor")
        self.assertEqual(self.numbers(*self.script("device 69 75=5A")), [0xFFFFFFFF, 0x5A])

    def test_timers_keep_time_with_each_other(self):
        for family in self.each("timers"):
            ticks, seconds = self.numbers("--for", "5s")
            self.assertAlmostEqual(ticks, 3500, delta=1, msg=family)
            self.assertEqual(seconds, 3, family)
        self.arm("F1", "cycle_counter")
        self.assertEqual(self.numbers(), [500])

    def test_the_system_control_registers(self):
        self.assertEqual(self.printed(self.arm("F1", "system_control")),
                         ["00000C23", "00000008", "00000008", "00000001", "FA050300", "00000001", "e", "00000000"])

    def test_the_rp2040s_rom_writes_flash_and_its_calendar_turns(self):
        self.arm("RP2040", "memory_and_bits")
        self.assertEqual(self.numbers(), [16, 4, 0x5A5A5A, 0xFFFFFFFF, 0x1234ABCD])
        self.arm("RP2040", "calendar")
        self.assertEqual(self.numbers(), [125000, 4 << 24, 2024 << 12 | 2 << 8 | 29])

    def test_priorities_and_masks(self):
        self.assertEqual(self.printed(self.arm("F1", "priorities")), ["(u)eubpues"])

    def test_tasks_keep_their_registers_and_their_call_stacks(self):
        for family in self.each("tasks", ["F1", "F4"]):
            self.assertEqual(self.numbers("--for", "5s", status=1), [500000, 300000], family)
            stack = self.assert_fails("no-panel-supply", "pump", "a.elf", "--for", "5s")["stack"]
            self.assertEqual([frame["function"] for frame in stack][-3:], ["no_pump", "tasks", "reset"])

    def test_spoilt_images_end_in_a_report(self):
        chance = random.Random(15)
        for family, case in ("F1", "spi_by_dma"), ("F4", "tasks"), ("RP2040", "two_cores"):
            self.call("arm-none-eabi-objcopy", "-O", "binary", self.arm(family, case), "a.bin")
            for name in ["a.bin", "a.elf"] * 4:
                image = bytearray(Path(name).read_bytes())
                for _ in range(len(image) // 150):
                    image[chance.randrange(len(image))] = chance.randrange(256)
                done = subprocess.run([OLEDSIM, "check", self.write("spoilt", bytes(image)), "--for", "50ms"], capture_output=True, timeout=120)
                self.assertIn(done.returncode, (0, 1, 2))
                self.assertNotRegex(done.stderr.decode(errors="replace"), "crashed|without a word|Sanitizer")

    def test_a_reset_starts_the_program_again(self):
        self.assert_shows_pattern("run", self.arm("F4", "reboot"))

    def test_the_second_core_and_the_boot_rom(self):
        self.assert_shows_pattern("run", self.arm("RP2040", "two_cores"))
        self.assertEqual(self.numbers(), [0x41, 40000])
        self.arm("RP2040", "arithmetic")
        self.assertEqual(self.numbers(), [9, 0x8F0F0000, 0x20C8A1AE, 0xC0F00000, -8 % 2**32, 0x3FC00000, 0x3FD00000, -2 % 2**32, -14 % 2**32])


main()
