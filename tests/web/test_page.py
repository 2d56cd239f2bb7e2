"""The web page, held to the native program."""
import urllib.parse

from browser import *
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

PUMP_OFF = (TRACES / "mistakes/charge-pump-off.trace").read_text()

# A port that sends a log in pieces which end inside lines.
FAKE_PORT = """
Object.defineProperty(navigator, 'serial', {value: {requestPort: async () => ({
    async open({baudRate}) {
        window.baudRate = baudRate;
        this.readable = new ReadableStream({start: queue => window.board = text => queue.enqueue(new TextEncoder().encode(text))});
    },
    async close() { window.closed_port = true; },
})}});
"""


class Page(PageCase):
    def assert_as_native(self, path, *options):
        done = subprocess.run([OLEDSIM, "check", path, "--report", "json", "--png", "native.png", *options], capture_output=True)
        native = json.loads(done.stdout)["results"][0]
        wanted = [it["message"].replace("`", "") + (f" ({it['count']} times)" if it["count"] > 1 else "") for it in native["findings"]]
        self.assertEqual(self.texts("#findings .message"), wanted)
        self.assertEqual(self.texts("#findings .rule"), [it["rule"] for it in native["findings"]])
        self.assertEqual(self.texts("#findings .hint"), [it["hint"].replace("`", "") for it in native["findings"] if "cause" not in it])
        self.assertIn(f"{'Passed' if native['passed'] else 'Failed'} on {native['module']}", self.texts("#verdict")[0])
        self.assertTrue(pixels(self.save("#save-exact")) == pixels("native.png"), "the pictures differ")

    def test_pictures_and_findings_are_the_native_programs(self):
        inputs = sorted(TRACES.glob("*/*")) + sorted(ROOT.glob("tests/data/drivers/*-s[hs]*1[13][02][257]-*.trace"))
        self.assertGreater(len(inputs), 30)
        for path in inputs:
            with self.subTest(path.name):
                self.drop(path)
                self.assert_as_native(path, *[] if path.suffix == ".trace" else ["--module", "auto"])

    def test_it_is_one_small_file_that_asks_for_nothing(self):
        self.assertLess(PAGE.stat().st_size, 2_000_000)
        self.browser.get_log("performance")
        self.visit()
        for button in self.browser.find_elements("css selector", "#examples button:not(#restore)"):
            button.click()
            self.assertNotEqual(self.answer(), "refused")
        events = [json.loads(line["message"])["message"] for line in self.browser.get_log("performance")]
        urls = {it["params"]["request"]["url"] for it in events if it["method"] == "Network.requestWillBeSent"}
        self.assertEqual({url for url in urls if not url.startswith(("blob:", "data:"))}, {PAGE.as_uri()})

    def test_typing_mends_the_picture(self):
        self.assertEqual(self.paste(pattern_trace().replace("8D 14", "8D 10") + "module ssd1306-128x64"), "refused")
        self.assertEqual(self.paste("module ssd1306-128x64\n" + pattern_trace().replace("8D 14", "8D 10")), "failed")
        self.js("const at = $('text').value.indexOf('8D 10') + 4; $('text').setSelectionRange(at, at + 1)")
        ActionChains(self.browser).send_keys("4").perform()
        self.assertEqual(self.answer(), "passed")
        self.assertTrue(pixels(self.save("#save-exact")) == as_pixels(pattern()))
        Select(self.find("#module")).select_by_visible_text("ssd1306-128x32")
        self.assertEqual(self.answer(), "failed")

    def test_the_mouse_and_the_keys_scrub(self):
        self.drop(TRACES / "demos/night.trace")
        end = pixels(self.save("#save-exact"))
        screen = self.find("#screen")
        left, bottom = -screen.size["width"] // 2, screen.size["height"] // 2
        ActionChains(self.browser).move_to_element_with_offset(screen, 0, bottom - 25).click_and_hold().move_by_offset(left + 5, 0).release().perform()
        self.wait_for(lambda: self.texts("#moment")[0].startswith("At 0.000000 s"), "the start")
        self.assertFalse(any(pixels(self.save("#save-exact"))))
        screen.send_keys(Keys.END)
        self.assertTrue(pixels(self.save("#save-exact")) == end)
        screen.send_keys(Keys.HOME, Keys.DOWN * 12)
        self.wait_for(lambda: ", after " in self.texts("#moment")[0], "a command")
        screen.send_keys(Keys.TAB)
        self.assertEqual(self.js("return document.activeElement.id"), "report")

    def test_a_finding_leads_to_its_line(self):
        self.paste(PUMP_OFF)
        self.find("#findings .place").click()
        self.assertEqual(self.js("return $('text').value.slice($('text').selectionStart, $('text').selectionEnd)"), "cmd AF")

    def test_the_saved_trace_is_what_decode_gives(self):
        capture = TRACES / "captures/hello-i2c.sr"
        self.find("#file").send_keys(str(capture))
        self.answer()
        self.assertEqual(self.save("#save-trace").read_text(), self.oledsim("decode", "--module", "auto", capture).out)

    def test_a_link_brings_the_text_back_as_text(self):
        text = "mark <img src=x onerror=alert(1)> & (100%) µs\n" + PUMP_OFF.replace("module", "# ")
        self.visit("#text=" + urllib.parse.quote(text, safe="") + "&module=ssd1306-128x64")
        self.assertEqual((self.answer(), self.js("return $('text').value")), ("failed", text))
        self.js("history.replaceState(null, '', '#')")
        self.find("#link").click()
        self.visit("#" + self.wait_for(lambda: self.browser.current_url.partition("#")[2], "the link"))
        self.assertEqual((self.answer(), self.js("return $('text').value")), ("failed", text))
        self.paste("<b>bold</b>")
        self.assertIn("<b>bold</b>", self.texts("#verdict")[0])
        self.assertEqual(self.texts("main img, #verdict b"), [])

    def test_bad_input_gets_the_command_lines_message(self):
        capture = (TRACES / "captures/hello-i2c.sr").read_bytes()
        for name, content in ("a.trace", "cmd AE XY\n"), ("cut.sr", capture[:500]), ("empty", ""), ("a.csv", "Time [s],SCL,SDA\n0,1,x\n"):
            with self.subTest(name):
                self.assertEqual(self.drop(self.write(name, content)), "refused")
                self.assertEqual(self.texts("#verdict")[0], self.oledsim("check", name, status=2).err.strip().replace("`", ""))
        self.drop(self.write("spoilt.sr", capture[:500] + bytes(8) + capture[508:]))
        self.assertIn("the archive is damaged", self.texts("#verdict")[0])
        for name, content in ("a.hex", ":020000040800F2\n:00000001FF\n"), ("oled.c", "void f(void) { go(); }"):
            self.drop(self.write(name, content))
            self.assertIn("the command line", self.texts("#verdict")[0])
        self.assertEqual(self.paste(pattern_trace()), "passed")

    def test_a_profile_and_a_golden_picture_can_come_too(self):
        self.write("badge.json", '{"extends": "ssd1306-128x64"}')
        Image.frombytes("L", (128, 64), as_pixels(pattern())).save("a.png")
        trace = self.write("a.trace", f"module badge.json\n{pattern_trace()}expect picture a.png\n")
        self.assertEqual(self.drop(trace, "a.png", "badge.json"), "passed")
        Image.new("L", (128, 64)).save("a.png")
        self.assertEqual(self.drop(self.write("b.trace", Path(trace).read_text()), "a.png", "badge.json"), "failed")

    def test_a_large_capture_shows_progress_and_the_page_stays_alive(self):
        frames = self.write("long.trace", "bus spi4\n" + pattern_trace() + f"data {hexes(pattern())}\n" * 480)
        self.oledsim("decode", frames, "--vcd", "-o", "long.vcd")
        self.assertGreater(Path("long.vcd").stat().st_size, 100_000_000)
        self.js("window.seen = new Set(); setInterval(() => $('progress').hidden || seen.add($('progress').value), 20)")
        self.assertEqual(self.drop("long.vcd"), "passed")
        self.assertGreater(self.js("return seen.size"), 1)
        self.assertTrue(pixels(self.save("#save-exact")) == as_pixels(pattern()))
        self.start_drop(shutil.move("long.vcd", "again.vcd"))
        self.assertEqual(self.paste(PUMP_OFF), "failed")

    def test_the_canvas_has_a_pixel_for_each_of_the_screens(self):
        for width, height, density in (1366, 700, 2), (390, 844, 3):
            self.resize(width, height, density)
            self.visit()
            self.paste(PUMP_OFF)
            self.assertAlmostEqual(self.js("return $('screen').width / $('screen').clientWidth"), density, 2)
            self.assertLessEqual(self.js("return document.documentElement.scrollWidth"), width)

    def test_a_board_with_the_recorder_is_followed(self):
        script = self.cdp("Page.addScriptToEvaluateOnNewDocument", source=FAKE_PORT)
        self.addCleanup(self.cdp, "Page.removeScriptToEvaluateOnNewDocument", **script)
        log = ROOT / "tests/release/0.1.0/recorder.log"
        text = log.read_bytes().decode()
        self.visit()
        self.find("#connect").click()
        self.assertEqual(self.wait_for(lambda: self.js("return window.baudRate"), "the port"), 115200)
        self.js("board('boot: ok\\n'); board(arguments[0])", text[:len(text) // 2])
        self.answer()
        self.assertNotIn("recording-damaged", self.texts("#findings .rule"))
        self.js("board(arguments[0])", text[len(text) // 2:])
        self.wait_for(lambda: self.js("return files[0].size") > len(text), "the rest")
        self.answer()
        self.assert_as_native(log)
        self.find("#connect").click()
        self.wait_for(lambda: self.js("return window.closed_port"), "the port to close")


main()
