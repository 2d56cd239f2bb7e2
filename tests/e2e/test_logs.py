"""Hex logs as people paste them, files that are recognised and not read, and captures that are themselves at fault."""
from harness import *
from waveforms import *

# As a driver with a small buffer sends them.
SHORT = [[0x00] + START] + [[0x40] + pattern()[i:i + 32] for i in range(0, 1024, 32)] + [[0x00, 0xAF]]
NUMBERS = "23\n40\n80\n12 tasks\nMAC address: 78:21:84:AE:10:34\n3C:00:AE:12:34:56\nmac: 40:f5:20:ae:00:01\n"


def joined(values, form="{:02X}", between=" "):
    return between.join(form.format(value) for value in values)


class Logs(Case):
    def test_each_way_to_print_a_transfer(self):
        forms = [
            lambda n, it: "3C " + joined(it),
            lambda n, it: f"[0x78 {joined(it, '{:#04x}')}]",
            lambda n, it: f"write to 0x3C ack data: {joined(it, '{:#04x}')} ",
            lambda n, it: joined(it, "{:02x}"),
            lambda n, it: f"12:30:{n:02}.125 -> 3D: {joined(it, '{:X}')}",
            lambda n, it: f"\x1b[0;32mI ({n + 10}) oled: i2c0 addr=0x3c len={len(it)} {joined(it)}\x1b[0m",
            lambda n, it: f"[ {n}.000120] ssd1307fb 1-003c: wrote {len(it)} bytes: {joined(it, between=':')}",
            lambda n, it: f"2026-03-01 10:00:{n:02},120 DEBUG i2c write 0x3C, reg={it[0]:#04x}, data=[{joined(it[1:], '{:#x}', ', ')}]",
            lambda n, it: f"{n + 10} 78 {joined(it)}",
            lambda n, it: f"S 78 A {joined(it, between=' A ')} A P",
            lambda n, it: f"60 {it}",
            lambda n, it: f"writeto 60 {bytes(it)}",
            lambda n, it: f"tx: {bytes(it).hex()}",
            lambda n, it: f"[oled] {'DATA' if it[0] else 'CMD'}: {joined(it[1:])}",
            lambda n, it: f"{it[0] >> 6} {joined(it[1:])}",
            lambda n, it: "\n".join(f"{it[0] >> 6},{byte:#04x}" for byte in it[1:]),
            lambda n, it: f"\x1b[0;38m[12:00:{n:02}][VV][i2c.arduino:176]: 0x3C TX {joined(it, between='')}\x1b[0m",
            lambda n, it: f"[VV][i2c.idf:212]: 0x3C TX {joined(it, between='.')} ({len(it)})\n[VV][i2c.idf:183]: 0x76 RX 00.AE",
            lambda n, it: "[VV][i2c:079]: Beginning Transmission to 0x3C:" + joined(it, "\n[VV][i2c:117]:     Writing {0:#010b} ({0:#04x})", ""),
            lambda n, it: f"pi@pi:~ $ sudo /usr/sbin/i2cset -y 1 0x3c {joined(it, '{:#04x}')} i  # a block",
            lambda n, it: f"i2ctransfer -y 1 w{len(it)}@60 {joined(it, '{}')} && sleep 0.01",
            lambda n, it: f"spi dc={it[0] >> 6} {joined(it[1:])}",
            lambda n, it: f"  app-9 [001] ..... 5.{n * 4000:06}: i2c_write: i2c-1 #0 a=03c f=0000 l={len(it)} [{joined(it, '{:02x}', '-')}]",
            lambda n, it: f"5.{n:02}: smbus_write: i2c-1 a=03c f=0000 c={it[0]:x} I2C_BLOCK_DATA l={len(it)} [{joined([len(it) - 1] + it[1:], '{:02x}', '-')}]",
            lambda n, it: f"5.{n:02}: gpio_value: 24 set {it[0] >> 6}\n5.{n:02}: spi_transfer_start: spi0.0 c0ffee len={len(it) - 1} tx=[{joined(it[1:], '{:02x}', '-')}] rx=[]",
            lambda n, it: f"I2C>[0x78 {joined(it, '{:#04x}')}]\nI2C START BIT\n" + joined([0x78] + it, "WRITE: {:#04x} ACK \n", "") + "I2C STOP BIT",
        ]
        for form in forms:
            text = "".join(form(n, it) + "\n" for n, it in enumerate(SHORT))
            for chatter in "", "Booting 12 tasks\nstart of main\nFound a device at 0x3C, 64 rows\n", NUMBERS:
                with self.subTest(text[:90], chatter=chatter):
                    self.assertIn("read as", " ".join(self.assert_shows_pattern("run", self.write("in.txt", chatter + text + chatter))["notes"]))

    def test_saleaes_list_without_its_header(self):
        for start in "{:.6f},I2C,", "{:.6f}\tI2C\t", "I2C,", "I2C\t", "":
            cells = [cell for it in SHORT for cell in ["Setup Write to [0x78]"] + [f"'{byte}' ({byte:#04x})" for byte in it]]
            text = "".join(start.format(i * 9e-5) + cell + " + ACK\n" for i, cell in enumerate(cells))
            self.assert_shows_pattern("run", self.write("in.txt", text))

    def test_the_modes_of_i2c_tools(self):
        """The bytes are those of the tools' manual pages."""
        for line, sent in [("i2cset -y 1 0x3c 0 0x7f81 w", "00 81 7F"), ("i2cset -y 1 0x3c 0x40 7 010 s", "40 02 07 08"),
                           ("i2ctransfer -y 1 w4@0x3c 0x40 0xfe+", "40 FE FF 00"), ("i2ctransfer -y 1 w3@0x3c 0x40 5-", "40 05 04")]:
            self.assertIn("i2c 3C " + sent + " ", self.oledsim("decode", self.write("in.txt", line + "\n")).out)

    def test_a_failure_in_esphomes_log_belongs_to_the_transfer_before(self):
        text = "[VV][i2c.arduino:176]: 0x3C TX 00AE\n[VV][i2c.arduino:190]: TX failed: not acknowledged: 2\n"
        self.assertIn("i2c-no-ack", self.rules(self.result("run", self.write("in.txt", text), status=1), "note"))

    def test_a_dump_goes_on_over_lines_of_16(self):
        text = "".join(joined(([0x3C] + it)[i:i + 16]) + "\n" for it in TRANSFERS for i in range(0, len(it) + 1, 16))
        self.assert_shows_pattern("run", self.write("in.txt", text))

    def test_the_report_says_how_it_was_read(self):
        notes = self.result("run", self.write("in.txt", "hello\n90 01 3C 00\n" + "".join(f"78 {joined(it)}\n" for it in SHORT)))["notes"]
        self.assertIn("each line is an 8-bit address, a control byte", " ".join(notes))
        self.assertIn("1 other line was passed over", notes)

    def test_a_missing_control_byte_is_the_firmwares_fault(self):
        result = self.result("run", self.write("in.txt", "".join(f"W 3C {byte:02X}\n" for byte in START)), status=1)
        self.assertEqual(result["findings"][0]["rule"], "i2c-control-byte")

    def test_mistakes_are_refused(self):
        for message, text in [(":2: `AG` is not a byte", "3C 00 AE\n3C 00 AG 14\n"), (":2: `O0` is", "3C 00 AE\n3C O0 AF\n"), (":2: `0x4G` is", "3C 00 AE\n3C 0x4G\n"),
                              ("did you mean `i2c`", "i2x 3C 00 AE\ni2x 3C 00 AF\n"), ("did you mean `cmd`", "cnd 00 10 B0 AF\n"),
                              ("bytes need `cmd`", "cmd AE\n3C 00 AF\n3C 00 A6\n"), ("bytes need `cmd`", "AE D5 80\n"),
                              (":1: the event's bytes have no end", "1.0: i2c_write: i2c-1 #0 a=03c f=0000 l=2 [00-a"),
                              ("gpio_value", "1.0: spi_transfer_start: spi0.0 c0ffee len=1 tx=[ae] rx=[]\n")]:
            self.assert_refused(message, "run", self.write("in.txt", text))

    def test_what_is_not_read_is_named_with_its_way_in(self):
        for way, content in [("fst2vcd", bytes(7) + b"\1\x49" + bytes(300)), ("fst2vcd", b"\xfe" + b"\1" * 16 + b"\x1f\x8b\x08"), ("Export data", b"\x7f\1\n\1\nData save2"),
                             ("exec -- sh", "#!/bin/bash\nsend() {\n  echo;\n}\n"), ("exec -- sh", "for b in 0xae; do sudo i2cset -y 1 0x3c 0 $b; done\n"),
                             ("exec -- python3", "  self.command(0xFD, 0x12)\n  self.command(0xA0, 0x14, 0x11)\n"),
                             ("a script", "oled.write_cmd(0xAE)  # off\noled.write_cmd(0x8D, 0x14)\n"),
                             ("Rust", "const INIT: [u8; 2] = [0xAE, 0xAF];\n"), ("Rust", "i2c.write(0x3C, &[0x00, 0xAE])?;\n"),
                             ("Lua", "local init = {0xAE, 0x8D, 0x14, 0xAF}\n"), ("end the line with `i`", "i2cset -y 1 0x3c 0 0x81 0x7f\n"),
                             ("exec -- python3", "# demo\nfrom machine import I2C\n"), ("device tree", '/ {\n  oled@3c {\n    compatible = "solomon,ssd1306";\n')]:
            self.assert_refused(way, "run", self.write("in", content))


def vcd(samples, names=("dc", "cs", "mosi", "sclk", "res"), kind="reg"):
    header = "$timescale 1us $end " + " ".join(f"$var {kind} 1 {i} {name} $end" for i, name in enumerate(names)) + " $enddefinitions $end\n"
    return header + "".join(f"#{i} " + " ".join(f"{level}{n}" for n, level in enumerate(row)) + "\n" for i, row in changes(samples))


class Doubts(Case):
    def assert_blames_the_capture(self, words, path):
        """It comes first, and nothing is an error."""
        first = self.result("run", path, "--png", "out.png")["findings"][0]
        self.assertEqual(first["rule"], "capture-doubtful")
        self.assertIn(words, first["message"])

    def test_too_few_samples(self):
        fast = [row for i, row in enumerate(spi_samples()) if i % 16 in (0, 2, 4, 6, 8, 11, 13)]
        self.assert_blames_the_capture("samples to a clock", sigrok(fast, ["DC", "CS", "MOSI", "SCK", "RES"]))

    def test_a_spike_is_left_out(self):
        for channel, name in enumerate(["D/C", "CS#", None, "SCLK", "RES#"]):
            samples = [row for row in spi_samples() for _ in range(4)]
            at = next(i for i in range(9000, 9999) if not samples[i - 1][3] and samples[i][3] and samples[i - 20][1] == samples[i + 20][1] == 0) + 3
            samples[at] = tuple(level ^ (i == channel) for i, level in enumerate(samples[at]))
            if name:
                self.assert_blames_the_capture(f"spike of one sample on {name}", sigrok(samples, ["DC", "CS", "MOSI", "SCK", "RES"]))
                self.assertEqual(pixels("out.png"), as_pixels(pattern()))

    def test_an_unknown_level_matters_only_where_it_is_sampled(self):
        between = [(dc, cs, "x" if cs else mosi, sclk, res) for dc, cs, mosi, sclk, res in spi_samples()]
        self.assert_shows_pattern("run", self.write("in.vcd", vcd(between)))
        inside = [(dc, cs, "x" if dc else mosi, sclk, res) for dc, cs, mosi, sclk, res in spi_samples()]
        self.assert_blames_the_capture("MOSI has an unknown level (x)", self.write("in.vcd", vcd(inside)))

    def test_a_gap(self):
        lines = vcd(spi_samples()).split("\n")
        self.assert_blames_the_capture("gap", self.write("in.vcd", "\n".join(lines[:900] + ["$dumpoff x0 x1 x2 x3 x4 $end", lines[5000].replace(" ", " $dumpon ", 1) + " $end"] + lines[5001:])))

    def test_a_log_that_is_cut(self):
        for form in "1.0: i2c_write: i2c-1 #0 a=03c f=0000 l={} [{}]\n", "addr=3c len={} {}\n":
            self.assert_blames_the_capture("only 64 of this transfer's 1025", self.write("in.txt", "".join(form.format(len(it), joined(it[:64], between="-")) for it in TRANSFERS)))

    def test_guessed_boundaries(self):
        rows = [(n * 3 + (n == 1 and i > 9), byte) for n, transfer in enumerate(TRANSFERS) for i, byte in enumerate(transfer)]
        text = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n" + "".join(f"{(i + pauses) * 9e-5:.9f},0,0x3C,{byte:#04x},Write,ACK\n" for i, (pauses, byte) in enumerate(rows))
        self.assert_blames_the_capture("where transfers begin", self.write("in.csv", text))
        self.assertEqual(pixels("out.png"), as_pixels(pattern()))

    def test_traffic_for_another_device(self):
        def clocked(words):
            return [row for dc, byte in words for row in [(dc, 0, byte >> i & 1, clock) for i in range(7, -1, -1) for clock in (0, 0, 1, 1)] + [(dc, 0, 0, 0), (dc, 1, 0, 0)]]
        lcd = [(i > 0, byte) for command in ([0x11], [0x3A, 5], [0x36, 0xC8], [0x29], [0x2A, 0, 0, 0, 127], [0x2B, 0, 0, 0, 159], [0x2C] + pattern()) for i, byte in enumerate(command)]
        for names in ["DC", "CS", "MOSI", "SCK"], "ABCD":
            self.assertEqual(self.rules(self.result("run", sigrok(clocked(lcd), names), status=1)), ["other-device"])
        latched = [row[1:] for row in clocked([(0, byte) for byte in pattern()[100:200]])]
        self.assert_refused("not for this display", "run", sigrok(latched, "ABC"))

    def test_a_designs_own_reset_is_not_the_displays(self):
        samples = [row[:4] + (int(i < 5),) for i, row in enumerate(spi_samples())]
        self.assertIn("own reset", " ".join(self.assert_shows_pattern("run", self.write("in.vcd", vcd(samples, ["dc", "cs", "mosi", "sclk", "rst"])))["notes"]))
        for text in vcd(samples, ["dc", "cs", "mosi", "sclk", "oled_rst"]), vcd(samples, ["dc", "cs", "mosi", "sclk", "rst"], "wire"):
            self.assertIn("traffic-in-reset", self.rules(self.result("run", self.write("in.vcd", text), status=1)))


main()
