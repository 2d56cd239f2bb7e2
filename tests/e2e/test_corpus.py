"""Real drivers, real bug reports, and the project's own traces."""
import re
import subprocess

from harness import *

DATA = ROOT / "tests/data"


class Corpus(Case):
    def test_drivers_give_their_pictures_before_and_after_decoding(self):
        traces = sorted(DATA.glob("drivers/*.trace"))
        self.assertGreater(len(traces), 10)
        for trace in traces:
            self.oledsim("decode", trace, "-o", "decoded.trace")
            self.oledsim("decode", trace, "--vcd", "-o", "decoded.vcd")
            for form in trace, "decoded.trace", "decoded.vcd":
                with self.subTest(trace=trace.name, form=str(form)):
                    self.oledsim("check", form, "--png", "out.png")
                    self.assertTrue(pixels("out.png") == pixels(trace.with_suffix(".png")))

    def test_auto_finds_a_module_that_gives_each_drivers_picture(self):
        for trace in sorted(DATA.glob("drivers/*.trace")):
            with self.subTest(trace.name):
                Path("bare.trace").write_text(re.sub(r"(?m)^module .*", "", trace.read_text()))
                result = self.result("check", "bare.trace", "--module", "auto", "--expect", trace.with_suffix(".png"))
                self.assertIn(f"chose {result['module']}", result["notes"][0])

    def test_auto_reads_a_pipe_and_names_the_rivals(self):
        trace = DATA / "drivers/adafruit-ssd1306-128x64-i2c.trace"
        done = subprocess.run([OLEDSIM, "check", "--module", "auto", "-"], input=trace.read_text(), capture_output=True, text=True)
        self.assertRegex(done.stdout, "passed on ssd1306-128x64[^$]*cannot tell it from ssd1315-128x64")

    def test_each_bug_is_named_first_and_its_cure_is_quiet(self):
        for line in (DATA / "bugs/cases.tsv").read_text().splitlines()[1:]:
            name, rules, _ = line.split("\t")
            with self.subTest(name):
                bad = self.result("check", DATA / f"bugs/{name}.bad.trace", "--fail-on", "note", status=1)
                self.assertIn(bad["findings"][0]["rule"], rules.split(","))
                self.assertEqual(self.result("check", DATA / f"bugs/{name}.good.trace")["findings"], [])

    def test_the_first_finding_states_the_fact_of_each_report(self):
        for line in (DATA / "diagnoses/cases.tsv").read_text().splitlines()[1:]:
            name, severity, words = line.split("\t")
            with self.subTest(name):
                findings = self.result("check", DATA / f"diagnoses/{name}.bad.trace", "--fail-on", severity, status=1)["findings"]
                first = findings if severity == "note" else findings[:1]
                self.assertRegex(" ".join(f"{it['message']} {it['hint']}" for it in first), f"(?i){words}")

    def test_odd_sequences_that_work_draw_no_alarm(self):
        for line in (DATA / "working/cases.tsv").read_text().splitlines()[1:]:
            name, worst = line.split("\t")
            self.oledsim("check", DATA / f"working/{name}.trace", "--fail-on", {"note": "warning", "warning": "error"}[worst])

    def test_each_mistake_has_the_finding_that_it_says(self):
        for trace in TRACES.glob("mistakes/*"):
            with self.subTest(trace.name):
                result = self.result("check", trace, status=1)
                self.assertEqual(result["findings"][0]["rule"], re.search(r"Finding: (\S+)", trace.read_text())[1])
                self.assertNotIn("which was meant", result["findings"][0]["hint"])

    def test_demos_and_start_ups_are_careful(self):
        inputs = [path for folder in ("demos", "vendors", "captures") for path in (TRACES / folder).iterdir()]
        self.assertIn(f"{len(inputs)} passed", self.oledsim("check", "--fail-on", "warning", *inputs).out)


main()
