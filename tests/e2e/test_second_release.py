"""What the release at commit 1ce7973 added keeps working. test_release.py holds the rest."""
import json
import re
import shutil
from pathlib import Path

from firmware import FirmwareCase
from harness import BUILD, ROOT, main, needs

RELEASE = ROOT / "tests/release/1ce7973"
INTERFACE = json.loads((RELEASE / "interface.json").read_text())
IDLE = "int main(void) { for (;;) { } }\n"


def fields(value, path=""):
    """Every path in a JSON value, with its type."""
    yield path, float if type(value) is int else type(value)
    if isinstance(value, dict):
        for key, member in value.items():
            yield from fields(member, f"{path}.{key}")
    elif isinstance(value, list):
        for member in value:
            yield from fields(member, f"{path}[]")


class Release(FirmwareCase):
    def setUp(self):
        super().setUp()
        shutil.copytree(RELEASE, ".", dirs_exist_ok=True)

    def firmware(self):
        return self.avr(Path("firmware.c").resolve())

    def idle(self, chip):
        if chip.startswith("at"):
            return self.avr(Path(self.write("idle.c", IDLE)).resolve(), mcu=chip)
        return self.arm(chip, "i2c")

    def assert_runs(self, *arguments):
        """It may pass or fail, but is not refused."""
        done = self.oledsim("run", *arguments, "--for", "10ms", "--report", "json", "--allow", ",".join(INTERFACE["rules"]))
        self.assertNotIn("error", json.loads(done.out)["results"][0])


class Names(Release):
    def test_options(self):
        """--help runs nothing, but the options before it are parsed."""
        for verb, options in INTERFACE["verbs"].items():
            if verb == "view" and not (BUILD / "oledsim-view").exists():
                continue
            for option in options.split():
                for value in INTERFACE["values"].get(option, "").split() or [None]:
                    self.oledsim(verb, *([option, value] if value else [option]), "--help")
            self.oledsim(verb, "--no-such-option", "--help", status=2)

    def test_an_option_may_be_given_again_and_the_last_counts(self):
        result = self.result("check", "hex.log", "--module", "sh1106-128x64", "--module", "ssd1315-128x64")
        self.assertEqual(result["module"], "ssd1315-128x64")

    def test_rule_and_module_ids(self):
        for rule in INTERFACE["rules"]:
            self.oledsim("explain", rule)
        for module in INTERFACE["modules"]:
            self.oledsim("modules", module)

    def test_every_function_is_still_declared_as_it_was(self):
        def declarations(path):
            text = re.sub(r"\s+", " ", re.sub(r"(?s)/\*.*?\*/", "", path.read_text()))
            return set(re.findall(r"\w+ \*?oledsim_\w+\([^)]*\);", text))
        released = declarations(RELEASE / "oledsim.h")
        self.assertGreater(len(released), 20)
        self.assertEqual(released - declarations(ROOT / "sim/include/oledsim.h"), set())

    @needs("avr-gcc", "oledsim-avr", "arm-none-eabi-gcc", "oledsim-arm")
    def test_boards_and_their_pins(self):
        for name, board in INTERFACE["boards"].items():
            with self.subTest(name):
                script = self.script("".join(f"press {pin} 1ms\n" for pin in board["pins"].split()))
                self.assert_runs(self.idle(board["chip"]), "--board", name, *script)

    @needs("oledsim-exec")
    def test_the_pi(self):
        self.oledsim("exec", "--board", "pi", *self.script("set 24 1\n"), "--allow", "display-never-on", "--", "true")

    @needs("avr-gcc", "oledsim-avr", "arm-none-eabi-gcc", "oledsim-arm")
    def test_chips(self):
        for mcu, chip in [*((it, it) for it in INTERFACE["avr_mcus"]), *INTERFACE["arm_mcus"].items()]:
            with self.subTest(mcu):
                self.assert_runs(self.idle(chip), "--mcu", mcu)


class Stored(Release):
    @needs("avr-gcc", "oledsim-avr")
    def test_every_statement_of_a_script(self):
        typed = [f"typed={byte}" for byte in b'aB\n\r\t"\\']
        self.assertEqual(self.printed(self.firmware(), "--script", "every.script"),
                         ["level=1", "tenths=12", "register=104", "register=7", *typed])

    @needs("avr-gcc", "oledsim-avr")
    def test_a_false_expectation_fails_on_its_line_of_the_script(self):
        result = self.result("check", self.firmware(), *self.script("wait 200ms\nexpect pixel 0 0 1\n"), status=1)
        self.assertIn(("expectation", "a.script", 2), [(it["rule"], it.get("file"), it["line"]) for it in result["findings"]])

    def test_a_hex_log(self):
        self.oledsim("check", "hex.log", "--expect", "columns.png")

    @needs("oledsim-source")
    def test_a_driver_file(self):
        trace = self.oledsim("decode", "driver.c", "--entry", "start_lit", "--define", "CONTRAST=5").out
        self.oledsim("check", self.write("a.trace", trace + "expect contrast 05\nexpect display on\n"))
        result = self.result("check", "driver.c", "--entry", "start_dark", status=1)
        self.assertEqual(result["findings"][0]["rule"], "no-panel-supply")

    @needs("avr-gcc", "oledsim-avr")
    def test_the_report_of_firmware(self):
        """As report.json was made."""
        today = self.oledsim("check", self.firmware(), "--module", "sh1106-128x64", "--script", "every.script",
                             "--report", "json", status=1).out
        released = set(fields(json.loads(Path("report.json").read_text())))
        self.assertIn((".results[].findings[].stack[].line", float), released)
        self.assertEqual(released - set(fields(json.loads(today))), set())


main()
