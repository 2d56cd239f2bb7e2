"""The board's parts, worked bit by bit by firmware, and judged by the examples and formulas of their datasheets."""
import struct
import sys
from pathlib import Path

from firmware import FAMILIES, FirmwareCase
from harness import main, needs


def written(address, *values):
    return f"[w{address * 2:02x}" + "".join(f"w{value:02x}" for value in values) + "];"


def read(address, count, *pointer):
    """Replies with a line of acknowledges, and then one of bytes."""
    return written(address, *pointer)[:-2] + f"[w{address * 2 + 1:02x};" + "r" * (count - 1) + "R];"


def dallas_crc(data):
    crc = 0
    for bit in (byte >> i & 1 for byte in data for i in range(8)):
        crc = crc >> 1 ^ 0x8C * (crc & 1 ^ bit)
    return crc


def bosch(trimming, humid, raw):
    """The integer formulas of the BME280's datasheet, section 4.2.3: degrees, hectopascals and per cent."""
    t1, t2, t3, p1, p2, p3, p4, p5, p6, p7, p8, p9, _, h1 = struct.unpack("<HhhHhhhhhhhhBB", trimming)
    h2, h3, e4, e5, e6, h6 = struct.unpack("<hBbBbb", humid)
    h4, h5 = e4 << 4 | e5 & 15, e6 << 4 | e5 >> 4
    adc_p, adc_t, adc_h = int(raw[:3].hex(), 16) >> 4, int(raw[3:6].hex(), 16) >> 4, int(raw[6:].hex(), 16)
    fine = (((adc_t >> 3) - (t1 << 1)) * t2 >> 11) + ((((adc_t >> 4) - t1) ** 2 >> 12) * t3 >> 14)
    a = fine - 128000
    b = a * a * p6 + (a * p5 << 17) + (p4 << 35)
    p = ((1048576 - adc_p << 31) - b) * 3125 // (((1 << 47) + (a * a * p3 >> 8) + (a * p2 << 12)) * p1 >> 33)
    p = (p + (p9 * (p >> 13) ** 2 >> 25) + (p8 * p >> 19) >> 8) + (p7 << 4)
    v = fine - 76800
    gain = (((v * h6 >> 10) * ((v * h3 >> 11) + 32768) >> 10) + 2097152) * h2 + 8192 >> 14
    v = ((adc_h << 14) - (h4 << 20) - h5 * v + 16384 >> 15) * gain
    return (fine * 5 + 128 >> 8) / 100, p / 25600, (v - (((v >> 15) ** 2 >> 7) * h1 >> 4) >> 12) / 1024


class Probing(FirmwareCase):
    def probe(self, *steps, options=()):
        """A step is a line of script, or letters for tests/firmware/prober.h. Gives the replies."""
        lines = [f'send "{it}"\nwait 200ms' if it.endswith(";") else it for it in steps]
        return self.printed("a.elf", *self.script("\n".join(["wait 500ms", *lines]) + "\n"), *options)


@needs("avr-gcc", "oledsim-avr")
class Parts(Probing):
    def setUp(self):
        super().setUp()
        self.avr("avr_cases.c", "CASE=prober")

    def test_dht(self):
        """The examples of the AM2302's manual. A DHT11 does not wake for a short request."""
        replies = self.probe("part dht22 D6 humidity=65.2 temperature=35.1", "d01;", "part dht22 D6 temperature=-10.1", "d01;")
        self.assertEqual(replies, ["028c015fee", "028c806573"])
        short, long = self.probe("part dht11 D6 humidity=53 temperature=24", "d01;", "wait 1s", "d14;")
        self.assertEqual(long, "350018004d")
        self.assertNotEqual(short, long)

    def test_ds18b20(self):
        table = {125: "d007", 25.0625: "9101", -0.5: "f8ff", -10.125: "5eff", -55: "90fc"}
        fetch = "!>cc>be" + "<" * 9 + ";"
        steps = [it for degrees in table for it in (f"part ds18b20 D6 temperature={degrees}", "!>cc>44<;", "wait 600ms", fetch)]
        absent, first, *rest = self.probe("!;", "part ds18b20 D6", fetch, *steps)
        self.assertEqual((absent, first[:6]), ("00", "015005"))
        self.assertEqual(rest[::2], ["0100"] * len(table))
        self.assertEqual([it[2:6] for it in rest[1::2]], list(table.values()))
        self.assertEqual({dallas_crc(bytes.fromhex(it[2:])) for it in [first, *rest[1::2]]}, {0})

    def test_a_ds18b20_is_found_matched_and_set_up(self):
        found, told = self.probe("part ds18b20 D6", "!>f0?;", "!>33" + "<" * 8 + ";")
        rom = bytes.fromhex(found[2:])
        self.assertEqual((told, rom[0], dallas_crc(rom)), (found, 0x28, 0))
        match = "!>55" + "".join(f">{byte:02x}" for byte in rom)
        replies = self.probe(
            "part ds18b20 D6 temperature=25.4375",
            match + ">4e>11>22>00" + match + ">48" + match + ">44p60<;",
            match + ">be<<;",
            match.replace(">28", ">10") + ">be<;",
            "reboot",
            "wait 500ms",
            match + ">be<<<<<;",
        )
        self.assertEqual(replies, ["010101ff", "019001", "01ff", "01500511221f"])

    def test_clocks(self):
        for part in "ds1307", "ds3231":
            replies = self.probe(
                f"part {part} 68 time=2024-02-28T23:59:59",
                read(0x68, 7, 0),
                "reboot",
                "wait 1s",
                read(0x68, 7, 0),
                written(0x68, 0, 0x59, 0x59, 0x51),
                "wait 1s",
                read(0x68, 3, 0),
            )
            self.assertEqual([replies[i] for i in (1, 3, 6)], ["59592303280224", "00000004290224", "000072"], part)
        halted = self.probe("part ds1307 68", written(0x68, 0, 0x85), "wait 2s", read(0x68, 1, 0))
        self.assertEqual(halted[-1], "85")
        alarm = self.probe(
            "part ds3231 68 temperature=25.25 time=2025-01-01T00:00:00",
            written(0x68, 7, 2, 0x80, 0x80, 0x80),
            read(0x68, 4, 0xF),
            "wait 2s",
            read(0x68, 1, 0xF),
        )
        self.assertEqual([alarm[2], alarm[4]], ["08001940", "09"])

    def test_bme280(self):
        for wanted in (21.5, 987.6, 61), (-30, 450, 5), (80, 1100, 95):
            replies = self.probe(
                "part bme280 77 temperature={} pressure={} humidity={}".format(*wanted),
                read(0x77, 1, 0xD0),
                read(0x77, 26, 0x88),
                read(0x77, 7, 0xE1),
                read(0x77, 8, 0xF7),
                written(0x77, 0xF2, 5, 0xF4, 0xB5)[:-1] + read(0x77, 2, 0xF3),
                read(0x77, 2, 0xF3),
                read(0x77, 8, 0xF7),
            )
            chip, trimming, humid, asleep, busy, done, raw = replies[1::2]
            self.assertEqual((chip, asleep, busy, done), ("60", "8000008000008000", "08b5", "00b4"))
            for got, value in zip(bosch(*map(bytes.fromhex, (trimming, humid, raw))), wanted):
                self.assertAlmostEqual(got, value, delta=0.03)

    def test_bmp280(self):
        """The worked example of its datasheet: raw values of 415148 and 519888."""
        replies = self.probe(
            "part bmp280 76 temperature=25.0825 pressure=1006.5327",
            written(0x76, 0xF4, 0x27),
            read(0x76, 6, 0xF7),
            read(0x76, 1, 0xD0),
        )
        self.assertAlmostEqual(int(replies[2][:5], 16), 415148, delta=1)
        self.assertEqual((int(replies[2][6:11], 16), replies[4]), (519888, "58"))

    def test_mpu6050(self):
        replies = self.probe(
            "part mpu6050 69 ax=-0.5 ay=9 gz=100 temperature=37.53",
            read(0x69, 1, 0x75),
            read(0x69, 2, 0x3F),
            written(0x69, 0x6B, 0) + written(0x69, 0x1B, 8, 8),
            read(0x69, 14, 0x3B),
        )
        self.assertEqual([replies[1], replies[3]], ["68", "0000"])
        self.assertEqual(struct.unpack(">7h", bytes.fromhex(replies[-1])), (-4096, 32767, 8192, 340, 0, 0, 6550))

    def test_24c32_wraps_in_its_page_is_busy_and_keeps_its_bytes(self):
        storage = "--storage", "kept"
        replies = self.probe("part 24c32 57", written(0x57, 1, 0x1F, 0xAA, 0xBB) + written(0x57), written(0x57), options=storage)
        self.assertEqual(replies[1:], ["01", "00"])
        self.probe("wait 1ms", options=storage)
        replies = self.probe("part 24c32 57", read(0x57, 2, 1, 0x1F), read(0x57, 1, 1, 0), options=storage)
        self.assertEqual(replies[1::2], ["aaff", "bb"])

    def test_wide_registers(self):
        replies = self.probe(
            "device 40 01=1234 02=ABCD", read(0x40, 4, 1), "[w81rR];", written(0x40, 5, 0x56, 0x78), read(0x40, 2, 5)
        )
        self.assertEqual([replies[i] for i in (1, 2, 5)], ["1234abcd", "001234", "5678"])

    def test_mistakes(self):
        for line, cause in [
            ("part dht23 D4", "did you mean `dht22`"),
            ("part dht22", "pin or I2C address"),
            ("part bme280 68", "76 to 77"),
            ("part dht22 D4 temp=1", "which has temperature, humidity"),
            ("part dht11 D4 temperature=-5", "from 0 to 50"),
            ("part bmp280 76 pressure=101325", "in hPa"),
            ("part ds1307 68 time=2025-02-30T00:00:00", "not a time"),
            ("part ds3231 68\npart mpu6050 68", "has put a ds3231 there"),
            ("turn D2 D2 +1", "two different pins"),
            ("turn D2 D3 0", "detents"),
            ("key left turn D2 D3", "detents"),
            ("device spi D10", "byte"),
            ("device 40 01=123", "REGISTER=VALUE"),
        ]:
            self.assertRegex(self.oledsim("run", "a.elf", *self.script(line + "\n"), status=2).err, f"^a.script:[12]:.*{cause}")


@needs("avr-gcc", "arm-none-eabi-gcc", "oledsim-avr", "oledsim-arm")
class EveryEngine(Probing):
    def test_each_kind_of_part(self):
        for chip, data, select in ("AVR", "D6", "D7"), ("F1", "PB2", "PA4"), ("F3", "PB2", "PA4"), ("RP2040", "GP12", "GP13"):
            with self.subTest(chip):
                self.avr("avr_cases.c", "CASE=prober") if chip == "AVR" else self.arm(chip, "prober")
                replies = self.probe(
                    f"part dht22 {data} humidity=65.2 temperature=35.1",
                    "d02;",
                    "part bmp280 76",
                    read(0x76, 1, 0xD0),
                    f"device spi {select} 03 20",
                    "s01s03;",
                )
                self.assertEqual(replies, ["028c015fee", "000000", "58", "03032003"])
                replies = self.probe(f"part ds18b20 {data} temperature=-0.5", "!>cc>44;", "wait 600ms", "!>cc>be<<;")
                self.assertEqual(replies, ["01", "01f8ff"])

    def test_an_stm32_timer_counts_an_encoder(self):
        for family in FAMILIES:
            self.arm(family, "encoder")
            replies = self.probe("wait 1s", "turn PA6 PA7 +3", ";", "turn PA6 PA7 -4", ";")
            self.assertEqual([int(it, 16) for it in replies], [12, 96], family)

    def test_an_encoder_turns_clockwise_with_its_first_pin_falling_first(self):
        self.avr("avr_cases.c", "CASE=dial")
        self.assertEqual(self.probe("turn D2 D3 +2", "turn D2 D3 -1", "set A1 3V", "wait 300ms"), ["1", "1", "0"])

    def test_flash_is_written_only_when_unlocked_and_outlives_a_reboot_and_a_run(self):
        for family in *FAMILIES, "RP2040":
            with self.subTest(family):
                self.arm(family, "counts_starts")
                storage = "--storage", family
                told = self.probe("wait 1s", "reboot", "wait 2s", options=storage) + self.probe("wait 1s", options=storage)
                self.assertEqual([int(it, 16) for it in told], [0, 1, 2] if family == "L0" else [0xFFFF, 0, 1])


@needs("oledsim-exec", "i2ctransfer")
class Linux(FirmwareCase):
    def test_parts_are_read_through_the_kernels_files(self):
        script = self.script("part ds18b20 4 temperature=-10.125\npart dht22 17 temperature=21.5 humidity=40\npart bme280 76\n")
        program = (
            "import glob; print(*(open(it).read() for it in glob.glob('/sys/bus/w1/devices/28*/w1_slave') + "
            "sorted(f'/sys/bus/iio/devices/iio:device0/in_{name}_input' for name in ('temp', 'humidityrelative'))))"
        )
        told = self.oledsim("exec", *script, "--", sys.executable, "-c", program, status=1).out
        self.assertRegex(told, r"^5e ff .* YES\n5e ff .* t=-10125\n 40000\n 21500\n")
        self.assertIn(
            "0x60\n", self.oledsim("exec", *script, "--", "i2ctransfer", "-y", 1, "w1@0x76", "0xd0", "r1", status=1).out
        )

    def test_a_reboot_starts_the_program_again(self):
        self.oledsim(
            "exec", *self.script("wait 1s\nreboot\nwait 1s\n"), "--", "sh", "-c", "echo on >> starts; sleep 60", status=1
        )
        self.assertEqual(Path("starts").read_text(), "on\non\n")


main()
