"""A verdict rests on what was sent: no pass on a guess, and nothing that the user gave is dropped in silence."""
from firmware import FirmwareCase
from harness import START, hexes, main, pattern, pattern_trace
from waveforms import sigrok, spi_samples


class Verdicts(FirmwareCase):
    def test_auto_does_not_hide_a_forgotten_pump(self):
        trace = self.write("a.trace", pattern_trace().replace("8D 14", ""))
        result = self.result("check", trace, "--module", "auto", status=1)
        self.assertEqual((result["module"], self.rules(result)[0]), ("ssd1306-128x64", "no-panel-supply"))

    def test_a_saved_capture_keeps_its_verdict(self):
        names = ["DC", "CS", "MOSI", "SCK", "RES"]
        deselected = [(dc, 1, mosi, sclk, res) for dc, _, mosi, sclk, res in spi_samples()]
        coarse = [row for i, row in enumerate(spi_samples()) if i % 16 in (0, 2, 4, 6, 8, 11, 13)]
        for samples, status in (deselected, 1), (coarse, 0):
            before = self.result("check", sigrok(samples, names), status=status)
            self.oledsim("decode", sigrok(samples, names), "-o", "saved.trace")
            after = self.result("check", "saved.trace", status=status)
            self.assertEqual(self.rules(after)[0], self.rules(before)[0])

    def test_a_sixteenth_grey_is_spare_and_no_lost_opcode(self):
        greys = hexes(range(0, 192, 12))
        trace = self.write("a.trace", f"module ssd1322-256x64\ncmd B8\ndata {greys}\ncmd B1\ndata E2\ncmd AF\n")
        rules = [it["rule"] for it in self.result("check", trace, status=1)["findings"]]
        self.assertIn("ram-not-open", rules)
        self.assertNotIn("stray-byte", rules)

    def test_a_saved_log_may_end_anywhere(self):
        log = self.write("a.log", f"3C 00 {hexes(START)}\n3C 40 {hexes(pattern())}\n3C 00 AF\n3C 00 81\n")
        self.oledsim("decode", log, "-o", "saved.trace")
        self.assertEqual(self.rules(self.result("check", "saved.trace")), self.rules(self.result("check", log)))

    def test_an_export_with_no_rows_is_not_decoded(self):
        self.assert_refused("no display traffic", "decode", self.write("a.csv", "Time [s],Channel 0,Channel 1\n0,1,1\n1,1,1\n"))

    def test_the_relay_is_no_input(self):
        self.assert_refused("is no input", "check", "-", input=b"oledsim relay 1\n" + bytes(range(256)))

    def test_each_script_is_a_run(self):
        firmware = self.avr("avr.c", "TWI")
        scripts = "--script", self.write("a", "wait 500ms\nexpect display off\n"), "--script", self.write("b", "wait 500ms\n")
        results = self.results("check", firmware, *scripts, status=1)
        self.assertEqual([(it["script"], it["passed"]) for it in results], [("a", False), ("b", True)])
        self.assert_refused("256", "check", firmware, *["--script", "b"] * 257)

    def test_a_repeated_option_is_never_dropped_in_silence(self):
        trace = self.write("a.trace", pattern_trace())
        self.assertIn("--module", self.oledsim("check", trace, "--module", "sh1106-128x64", "--module", "ssd1306-128x64").err)
        self.assert_refused("--expect", "check", trace, "--expect", "a.png", "--expect", "b.png")

    def test_a_name_is_no_command_to_a_ci_runner(self):
        for name in "::warning::z", " ::error::z", "a##[error]z":
            done = self.oledsim("check", "--report", "github", name, status=2)
            self.assertNotIn("##[", done.out + done.err)
            self.assertFalse([line for line in done.err.splitlines() if line.strip().startswith("::")])


main()
