"""The web page, used as someone would who has nothing else."""
import os
import shutil
import struct
from pathlib import Path

from browser import PageCase
from harness import TRACES, as_pixels, hexes, main, pattern, pattern_trace, pixels
from pastes import WITHOUT_PUMP
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from waveforms import i2c_samples

PASTE = WITHOUT_PUMP["its own writer, on Wire"]
CAPTURE = TRACES / "captures/hello-i2c.sr"


class Pastes(PageCase):
    def test_a_missing_pump_is_found_as_the_page_opens(self):
        for name, text in WITHOUT_PUMP.items():
            with self.subTest(name):
                self.assertEqual(self.paste(text), "failed")
                self.assertEqual(self.texts("#findings .rule")[0], "no-panel-supply")
                self.find("#findings .place").click()
                self.assertIn("/* on */", self.selection())

    def test_each_thing_that_is_not_settled_has_a_button_to_its_line(self):
        lines = ["void init(void) {", "write_cmd(DISPLAY_OFF);", "set_contrast(3);", "write_cmd(ROWS - 1);", "}"]
        self.assertEqual(self.paste("\n".join(lines)), "refused")
        self.assertEqual(self.texts("#verdict .place"), ["line 2", "line 3", "line 4"])
        for number in 2, 3, 4:
            self.press(f"line {number}")
            self.assertEqual(self.selection(), lines[number - 1])

    def test_after_an_edit_the_panel_shows_the_result(self):
        self.paste(pattern_trace().replace("8D 14", "") + "wait 1s\n")
        self.find("#findings .place").click()
        ActionChains(self.browser).send_keys("cmd 8D 14\nwait 1ms\ncmd AF").perform()
        self.assertEqual(self.answer(), "passed")
        self.assertTrue(pixels(self.save("#save-exact")) == as_pixels(pattern()))


class Keeping(PageCase):
    def assert_is_back(self, text, state="failed"):
        self.wait_for(lambda: self.js("return document.body.dataset.ready") and self.editor() == text, "the text")
        self.assertEqual(self.answer(), state)

    def test_a_reload_and_back_from_another_page(self):
        self.paste(PASTE)
        Select(self.find("#module")).select_by_visible_text("ssd1315-128x64")
        self.browser.refresh()
        self.assert_is_back(PASTE)
        self.assertIn("ssd1315-128x64", self.texts("#verdict")[0])
        self.browser.get("about:blank")
        self.browser.back()
        self.assert_is_back(PASTE)

    def test_an_example(self):
        self.paste(PASTE)
        for way_back in self.browser.back, lambda: self.press("Back to your text"):
            for label in "An animation", "Sixteen greys":
                self.press(label)
                self.assertEqual(self.answer(), "passed")
            way_back()
            self.assert_is_back(PASTE)

    def test_a_refused_file(self):
        self.paste(PASTE)
        self.assertEqual(self.drop(self.write("photo.jpg", b"\xFF\xD8\0\0\1")), "refused")
        self.assertFalse(self.find("#screen").is_displayed(), "the picture is of the input before")
        self.browser.refresh()
        self.wait_for(self.find("#restore").is_displayed, "the way back")
        self.press("Back to your text")
        self.assert_is_back(PASTE)

    def test_an_edited_link(self):
        self.visit("#text=cmd%20AF")
        self.answer()
        self.paste(PASTE)
        self.browser.refresh()
        self.assert_is_back(PASTE)


class Hints(PageCase):
    def follow_link(self):
        """As a colleague would, whose tab has kept nothing."""
        findings = self.texts("#verdict, #findings .message")
        self.find("#link").click()
        link = self.wait_for(lambda: self.browser.current_url.partition("#")[2], "the link")
        self.js("sessionStorage.clear()")
        self.visit("#" + link)
        self.answer()
        self.assertEqual(self.texts("#verdict, #findings .message"), findings)

    def test_each_is_a_button_and_a_link_carries_it(self):
        for text, hint in ((PASTE, "supply external"),
                           (f"data {hexes(pattern())}\n", "--start warm"),
                           ("i2c 3D 00 AE 8D 14 A1 C8 AF\n", "--address 3D"),
                           ((TRACES / "mistakes/really-an-sh1106.trace").read_text(), "--module ")):
            with self.subTest(hint):
                self.visit()
                self.assertEqual(self.paste(text), "failed")
                before = self.texts("#findings .message")[0]
                buttons = self.browser.find_elements("css selector", "#findings .hint button")
                next(it for it in buttons if it.text.startswith(hint)).click()
                self.answer()
                self.assertNotIn(before, self.texts("#findings .message"))
                self.follow_link()

    def test_channels_can_be_named(self):
        self.oledsim("decode", self.write("a.trace", pattern_trace()), "--vcd", "-o", "a.vcd")
        self.assertGreater(Path("a.vcd").stat().st_size, 100_000, "as text, it must be too long for a link")
        self.assertEqual(self.drop("a.vcd"), "passed")
        self.press("Wiring")
        self.find("#pin").send_keys("scl=clock", Keys.ENTER)
        self.assertEqual(self.answer(), "refused")
        self.assertIn("there is no channel clock", self.texts("#verdict")[0])
        self.find("#pin").send_keys(Keys.BACKSPACE * 5, "SCL sda=SDA", Keys.ENTER)
        self.assertEqual(self.answer(), "passed")
        self.follow_link()
        self.assertEqual(self.find("#pin").get_attribute("value"), "scl=SCL sda=SDA")

    def test_a_link_to_a_binary_capture_and_one_that_is_cut(self):
        self.drop(CAPTURE)
        self.follow_link()
        self.visit("#" + self.browser.current_url.partition("#")[2][:200])
        self.assertIn("damaged", self.texts("#news")[0])

    def test_what_needs_the_command_line_says_how_to_get_it(self):
        for name, content in ("main.py", "import machine\n"), ("a.hex", ":020000040800F2\n:00000001FF\n"), ("a.ino", "go();"):
            with self.subTest(name):
                self.assertEqual(self.drop(self.write(name, content)), "refused")
                self.press("the command line", "#verdict")
                self.assertIn("wsl --install", self.find("dialog").text)
                self.press("Close")


class Drops(PageCase):
    def test_a_second_capture_is_offered(self):
        self.drop(CAPTURE, shutil.copy(TRACES / "mistakes/charge-pump-off.trace", "second.trace"))
        self.press("second.trace", "#others")
        self.assertEqual((self.answer(), self.texts("#others button")), ("failed", [CAPTURE.name]))

    def test_a_folder_of_saleaes_exports(self):
        os.mkdir("export")
        samples = i2c_samples()
        for channel in 0, 1:
            edges = [at / 1e6 for at in range(1, len(samples)) if samples[at][channel] != samples[at - 1][channel]]
            head = struct.pack("<iiIddQ", 0, 0, samples[0][channel], 0, len(samples) / 1e6, len(edges))
            self.write(f"export/digital_{channel}.bin", b"<SALEAE>" + head + struct.pack(f"<{len(edges)}d", *edges))
        self.assertEqual(self.drop("export", first="digital_0.bin"), "passed")
        self.assertTrue(pixels(self.save("#save-exact")) == as_pixels(pattern()))

    def test_a_file_that_is_too_large_stays_so(self):
        with open("huge.vcd", "wb") as file:
            file.truncate(2 ** 30 + 1)
        self.drop("huge.vcd")
        Select(self.find("#module")).select_by_visible_text("sh1106-128x64")
        self.assertEqual(self.answer(), "refused")
        self.assertIn("limit of 1 GiB", self.texts("#verdict")[0])


class Debugger(PageCase):
    def frame(self):
        return self.js("return $('screen').toDataURL()")

    def click(self, x, y):
        screen = self.find("#screen")
        self.js("$('screen').scrollIntoView({block: 'center'})")
        size = screen.size
        x, y = x % size["width"] - size["width"] // 2, y - size["height"] // 2
        ActionChains(self.browser).move_to_element_with_offset(screen, x, y).click().perform()

    def test_a_pixel_is_picked_by_keyboard(self):
        self.paste("start warm\ncmd 21 03 03 22 01 01\nat 5ms\ndata 02\nwait 1s\n")
        screen = self.find("#screen")
        screen.send_keys("x", Keys.RIGHT * 3, Keys.PAGE_DOWN, Keys.DOWN)
        self.wait_for(lambda: "x 3, y 9" in self.texts("#moment")[0], "the pixel")
        self.assertIn("line 4", self.texts("#moment")[0])
        screen.send_keys(Keys.ENTER)
        self.wait_for(lambda: self.texts("#moment")[0].startswith("At 0.005"), "its write")

    def test_the_help_opens_by_a_click_and_lists_the_pages_keys(self):
        self.paste(pattern_trace())
        self.find("#screen").send_keys("?")
        self.wait_for(lambda: "Keys: " in self.texts("#moment")[0], "the help")
        self.find("#screen").send_keys(Keys.ESCAPE)
        self.wait_for(lambda: "Keys: " not in self.texts("#moment")[0], "the help to close")
        self.click(-35, 14)
        keys = self.wait_for(lambda: self.texts("#moment")[0].partition("Keys: ")[2], "the help")
        self.assertIn("pick a pixel", keys)
        self.assertNotRegex(keys, "reboot|serial|reload|close|element")

    def test_every_pane_is_reached_on_a_phone_and_a_tablet(self):
        for width, height in (390, 844), (768, 1024):
            self.resize(width, height)
            self.visit()
            self.paste(pattern_trace())
            for name, x in ("RAM", 140), ("Registers", 230), ("Commands", 50):
                for y in range(200, 420, 12):
                    if f"Showing {name}" not in self.texts("#moment")[0]:
                        self.click(x, y)
                self.wait_for(lambda: f"Showing {name}" in self.texts("#moment")[0], f"the pane {name}")

    def test_the_verdict_and_the_line_are_in_view(self):
        in_view = "const box = $(arguments[0]).getBoundingClientRect(); return box.top >= 0 && box.bottom <= innerHeight + 1"
        for width, height in (390, 844), (768, 1024), (1024, 700):
            with self.subTest(width):
                self.resize(width, height)
                self.visit()
                self.press("Blank: no charge pump")
                self.answer()
                self.assertTrue(self.js(in_view, "verdict") and self.js(in_view, "findings"))
                self.find("#findings .place").click()
                self.assertTrue(self.js(in_view, "editor"))
                self.assertLessEqual(self.js("return document.documentElement.scrollWidth"), width)


main()
