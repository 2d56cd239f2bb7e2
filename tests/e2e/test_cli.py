"""The command line, the reports, and what happens when things go wrong."""
import pty
import resource
import signal
import xml.etree.ElementTree as xml

from harness import *

GOOD = TRACES / "demos/night.trace"
BAD = TRACES / "mistakes/charge-pump-off.trace"
NASTY = '::error "a"\n<b>&\x1b[31m,%.trace'


class Commands(Case):
    def test_help_version_modules_and_explain(self):
        self.assertRegex(self.oledsim("--version").out, r"^oledsim \d+\.\d+\.\d+\n$")
        self.assertIn("check INPUT...", self.oledsim("--help").out)
        self.assertIn("--fail-on", self.oledsim("check", "--help").out)
        ids = [line.split()[0] for line in self.oledsim("modules").out.splitlines()]
        self.assertEqual(sorted(ids), sorted(path.stem for path in (ROOT / "models").iterdir()))
        self.assertIn("VCC 14.5 to 15.5 V", self.oledsim("modules", "rb132-2896gswhg01").out)
        self.assertIn("8D 95", self.oledsim("modules", "ZJY042-7240TSWPG01").out)
        self.assertIn("page-wrap", self.oledsim("explain").out)
        self.assertIn("On hardware:", self.oledsim("explain", "page-wrap").out)

    def test_mistakes_on_the_command_line(self):
        for message, *arguments in [
            ("did you mean `run`", "rnu"), ("try `oledsim run", GOOD), ("argument is missing", "run"),
            ("did you mean `--module`", "run", GOOD, "--modul", "x"), ("needs a value", "run", GOOD, "--png"),
            ("`ssd1306-128x32`", "run", GOOD, "--module", "ssd1306-128x23"), ("does not apply", "decode", GOOD, "--png", "x"),
            ("from 1 to 32", "run", GOOD, "--scale", "0"), ("ROLE=CHANNEL", "run", GOOD, "--pin", "scl"),
            ("100 days", "run", GOOD, "--at", "9999h"), ("one input and one script only", "check", GOOD, BAD, "--png", "x.png"),
            ("later than", "run", GOOD, "--gif", "x", "--from", "2s", "--to", "1s"), ("No such file", "run", "nothing"),
            ("`burn-in`", "explain", "burnin"), ("--diff needs", "run", GOOD, "--diff", "x.png"),
        ]:
            with self.subTest(arguments):
                self.assert_refused(message, *arguments)

    def test_findings_look_like_a_compilers(self):
        out = self.oledsim("run", "-", input=b"bus spi4\ncmd A5\ncmd AF\n", status=1).out
        self.assertIn("<stdin>:3: error: display turned on with no panel supply: the charge pump is off [no-panel-supply]\n"
                      "    3 | cmd AF\n  hint: send 8D 14 before AF", out)
        self.assertIn("(assumed", out)
        self.assertNotIn("\x1b", out)

    def on_terminal(self, columns, trace, **variables):
        master, slave = pty.openpty()
        self.call("stty", "cols", columns, stdin=slave)
        self.start(OLEDSIM, "run", trace, stdout=slave, env={"TERM": "xterm", **variables})
        os.close(slave)
        out = b""
        while b"bytes;" not in out:
            out += os.read(master, 1 << 16)
        os.close(master)
        return out.decode(errors="replace")

    def test_the_terminal_gets_what_it_can_show(self):
        dots = self.write("dots.trace", "start warm\ndata 01 02 03")
        self.assertTrue(self.oledsim("run", dots).out.splitlines()[1].startswith("│▀▄█ "))
        self.assertTrue(self.on_terminal(80, dots, NO_COLOR="1").splitlines()[1].startswith("│⠑⠃"))
        greys = self.write("greys.trace", "module ssd1327-128x128\nstart warm\ndata 48 CF 00*62 48 CF")
        self.assertTrue(self.oledsim("run", greys).out.splitlines()[1].startswith("│░▒▓█ "))
        self.assertGreater(len(set(self.on_terminal(200, greys).split("38;5;")[1:5])), 3)
        self.assertIn("\x1b[38;2;", self.on_terminal(80, greys, COLORTERM="truecolor"))
        self.assertNotIn("\x1b", self.on_terminal(200, greys, NO_COLOR="1"))


class Reports(Case):
    def test_json_has_the_promised_fields_and_carries_on(self):
        done = self.oledsim("check", "--report", "json", BAD, "nothing", GOOD, status=2)
        report = json.loads(done.out)
        bad, missing, good = report["results"]
        self.assertEqual((report["format"], bad["passed"], missing["passed"], good["passed"]), (1, False, False, True))
        self.assertLessEqual({"rule", "severity", "time_ns", "line", "count", "message", "hint"}, set(bad["findings"][0]))
        self.assertIn({"rule": "power-up-order", "reason": "the input has no supply events"}, good["unchecked"])
        self.assertEqual(bad["traffic"], {"command_bytes": 12, "data_bytes": 1024 + 80})
        self.assertEqual((good["panel"]["on"], good["panel"]["frame_hz"], good["panel"]["luminance_cd_m2"]), (True, 107.1, 90))
        self.assertIn(missing["error"], done.err)

    def test_timing_and_stats(self):
        capture = TRACES / "captures/hello-i2c.sr"
        out = self.oledsim("check", capture, "--timing", "--stats").out
        self.assertRegex(out, r"tcycle +clock cycle +>= 2.5 us +4 us +\+1.5 us +pass")
        self.assertIn("are estimates", out)
        result = self.result("check", capture, "--timing", "--stats")
        self.assertEqual((result["timing"][0]["margin_ns"], result["stats"]["updates"]), (1500, 2))
        self.assertIn("No timing table", self.oledsim("check", GOOD, "--timing").out)

    def test_users_text_stays_text(self):
        self.write(NASTY, b'cmd AF # \x1b]0;x\x07 <"\xe9>\n')
        self.assertEqual(self.result("check", NASTY, status=1)["input"], NASTY)
        self.oledsim("check", NASTY, GOOD, "nothing", "--report", "junit", "-o", "out.xml", status=2)
        suite = xml.parse("out.xml").getroot()[0]
        self.assertEqual([suite.get(key) for key in ("tests", "failures", "errors")], ["3", "1", "1"])
        self.assertIn('<"é>', suite[0].find("failure").text)
        lines = self.oledsim("check", NASTY, "nothing", "--report", "github", status=2).out.splitlines()
        self.assertEqual(len(lines), 2)
        self.assertRegex(lines[0], r"^::error file=[^:,\x1b]+,line=1,title=no-panel-supply::display turned on")
        text = self.oledsim("run", NASTY, status=1).out
        self.assertNotRegex(text, "[\x1b\x07]|(^|\n)::")
        marks = self.oledsim("decode", "-", input=b"mark a\x1b[2Jb\ncmd AE").out
        self.assertNotIn("\x1b", marks)

    def test_many_cores_give_the_same_report(self):
        inputs = sorted(TRACES.glob("*/*")) * 3
        one, many = (self.oledsim("check", "-j", jobs, *inputs, status=1).out for jobs in (1, 5))
        self.assertEqual(one, many)


class Outputs(Case):
    def test_an_output_may_not_be_an_input(self):
        self.write("a.trace", GOOD.read_text())
        os.symlink("a.trace", "link")
        for arguments in ("run", "--png", "./a.trace"), ("decode", "-o", "link"), ("run", "--png", "x", "-o", "x"):
            self.assert_refused("also as an input", *arguments, "a.trace")
        self.assertEqual(Path("a.trace").read_text(), GOOD.read_text())

    def test_no_report_is_written_over_a_profile_or_its_parent(self):
        parent = '{"extends": "ssd1306-128x64"}'
        self.write("parent.json", parent)
        self.write("child.json", '{"extends": "parent.json"}')
        for arguments in (self.write("a.trace", "module child.json\ncmd AF"),), (GOOD, "--module", "child.json"):
            self.assert_refused("also as an input", "check", *arguments, "--report", "json", "-o", "parent.json")
            self.assertEqual(Path("parent.json").read_text(), parent)

    def test_an_annotation_names_the_line_that_could_not_be_read(self):
        self.assertIn("file=a.trace,line=2,", self.oledsim("check", self.write("a.trace", "cmd AE\ncmd ZZ"), "--report", "github", status=2).out)

    def test_a_golden_or_a_profile_that_a_trace_names_is_an_input_too(self):
        self.oledsim("run", GOOD, "--png", "golden.png")
        self.write("board.json", '{"extends": "ssd1306-128x64"}')
        before = Path("golden.png").read_bytes()
        self.write("a.trace", "module board.json\nstart warm\nexpect picture golden.png")
        self.assert_refused("also as an input", "run", "a.trace", "--png", "golden.png")
        self.assert_refused("also as an input", "decode", "a.trace", "-o", "board.json")
        self.assertEqual(Path("golden.png").read_bytes(), before)

    def test_a_full_disk_harms_nothing(self):
        no_counts = {**os.environ, "GCOV_PREFIX": os.devnull}  # a coverage build would have its own files cut short
        for verb, option in ("run", "--png"), ("run", "--gif"), ("check", "-o"), ("decode", "-o"):
            self.write("old", "precious")
            self.assert_refused("cannot write", verb, GOOD, option, "old", env=no_counts, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)))
            self.assertEqual((os.listdir(), Path("old").read_text()), (["old"], "precious"))
            self.assert_refused("No space left", verb, GOOD, option, "/dev/full")
        with open("/dev/full", "w") as full:
            self.assertEqual(subprocess.run([OLEDSIM, "run", GOOD], stdout=full, stderr=subprocess.DEVNULL).returncode, 2)

    def test_ctrl_c_and_a_closed_pipe_harm_nothing(self):
        self.write("old.gif", "precious")
        process = self.start(OLEDSIM, "run", "-", "--gif", "old.gif", "-o", "report", stdin=subprocess.PIPE)
        process.stdin.write(GOOD.read_bytes() + b"#" * 200000)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), -signal.SIGINT)
        self.assertEqual((os.listdir(), Path("old.gif").read_text()), (["old.gif"], "precious"))
        process = self.start(OLEDSIM, "run", GOOD, "--png", "new.png", stdout=subprocess.PIPE)
        process.stdout.close()
        process.wait()
        self.assertEqual(len(pixels("new.png")), 128 * 64)

    def test_profiles_extend_eight_deep_and_no_further(self):
        for depth in range(1, 10):
            self.write(f"{depth}.json", json.dumps({"extends": f"{depth - 1}.json" if depth > 1 else "tox096ksweg01"}))
        self.assertEqual(self.result("check", GOOD, "--module", "8.json")["module"], "8")
        self.assert_refused("limit of 8", "check", GOOD, "--module", "9.json")

    def test_a_serial_port_is_read_until_ctrl_c(self):
        master, slave = pty.openpty()
        process = self.start(OLEDSIM, "decode", os.ttyname(slave), stdout=subprocess.PIPE)
        self.wait_for(lambda: b"-icanon" in self.call("stty", "-a", stdin=slave).stdout, "raw mode")
        os.write(master, b"\xff\x00boot\r\n@oled 00 cmd AF ~CB\r\n")
        self.assertIn(b"AF", next(line for line in process.stdout if b"display on" in line))
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 0)


main()
