"""The HTML report in Chromium, as a reviewer would open it on a desktop and on a phone."""
import base64
import io
import json
import sys
from pathlib import Path

from PIL import Image
from selenium.webdriver import ActionChains, Keys

from browser import PageCase

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import main  # noqa: E402
from projects import ProjectCase, needs_esp  # noqa: E402

SIZES = {"desktop": (1366, 768, 1), "phone": (360, 740, 3)}
HOSTILE = '<img src=x onerror=document.title=1>&amp;"'


class Report(PageCase, ProjectCase):
    def visit(self, fragment=""):
        self.browser.get_log("performance")
        self.browser.get(Path("report.html").resolve().as_uri() if Path("report.html").exists() else "about:blank")

    def report(self, *arguments, status):
        self.oledsim("check", *arguments, "--report", "html", "-o", "report.html", status=status)
        self.visit()

    def moved_label(self):
        script = self.script("wait 300ms\nexpect picture home.png\n")
        draw = 'oled.print(8, 0, "A<B&C");\noled.print(%d, 24, "LIVING ROOM");'
        self.oledsim("check", *self.drawing(draw % 20), *script, "--accept")
        self.report(*self.drawing(draw % 60), *script, status=1)

    def lit_columns(self, picture):
        """From the first column of the moved label to its last, in pixels of the glass."""
        glass = Image.open(io.BytesIO(picture)).convert("L").resize((128, 64), Image.BOX)
        return glass.crop((2, 24, 126, 29)).point(lambda value: 255 * (value > 90)).getbbox()[::2]

    def picture(self, name):
        return base64.b64decode(self.find(f"img[alt={name}]").get_attribute("src").partition(",")[2])

    @needs_esp
    def test_a_mismatch_has_words_and_three_pictures_and_loads_nothing(self):
        self.moved_label()
        self.assertEqual(self.browser.title, "oledsim: 1 of 1 failed")
        self.assertEqual(self.texts(".mismatch h3"), ["mismatch home.png: the text at app.ino:6 is 40 pixels further right"])
        self.assertEqual(self.texts(".mismatch .cited"), ["   2 expect picture home.png"])
        self.assertEqual([self.lit_columns(self.picture(it)) for it in ("expected", "actual")], [(18, 61), (58, 101)])
        self.assertEqual(Image.open(io.BytesIO(self.picture("difference"))).getpixel((20 * 4, 24 * 4)), (255, 64, 64))
        events = [json.loads(it["message"])["message"] for it in self.browser.get_log("performance")]
        loaded = {it["params"]["request"]["url"][:5] for it in events if it["method"] == "Network.requestWillBeSent"}
        self.assertEqual(loaded, {"file:", "data:"})

    @needs_esp
    def test_the_slider_and_the_elements_work_at_each_size(self):
        self.moved_label()
        for name, size in SIZES.items():
            with self.subTest(name):
                self.resize(*size)
                self.visit()
                self.assertLessEqual(self.js("return document.documentElement.scrollWidth"), size[0])
                self.assertGreater(self.find("img[alt=actual]").size["width"], 290)
                for key, columns in (Keys.END, (18, 61)), (Keys.HOME, (58, 101)):
                    self.find(".slider input").send_keys(key)
                    self.js("arguments[0].scrollIntoView({block: 'center'})", self.find(".slider"))
                    self.assertEqual(self.lit_columns(self.find(".slider .glass").screenshot_as_png), columns)
                actual = self.find("img[alt=actual]")
                self.js("arguments[0].scrollIntoView({block: 'center'})", actual)
                pixel = actual.size["width"] / 128
                ActionChains(self.browser).move_to_element_with_offset(actual, 16 * pixel, -6 * pixel).click().perform()
                self.assertIn('"LIVING ROOM", 43 x 5 at (60, 24), drawn at app/app.ino:6', self.texts("output"))
                self.assertIn('"A<B&C", ', self.find(".glass button").get_attribute("title"))

    def test_users_text_stays_text_and_failures_come_first(self):
        good = self.write("good.trace", "start warm\ndata 01\n")
        bad = self.write(HOSTILE + ".trace", f"start warm\nexpect pixel 0 0 1 # </pre></script>{HOSTILE}\n")
        self.report(good, bad, self.write("broken.trace", "start warm\n<b>\n"), status=2)
        self.assertEqual(self.browser.title, "oledsim: 2 of 3 failed")
        self.assertEqual(self.texts("h2"), ["passed good.trace", f"failed {bad}", "could not run broken.trace"])
        self.assertEqual(self.texts(".cited"), [f"   2 expect pixel 0 0 1 # </pre></script>{HOSTILE}"])
        self.assertIn("`<b>` is not a statement", self.texts("p.finding")[0])
        self.assertEqual(len(self.texts("img")), 2)
        self.assertGreater(self.find(".result.passed").location["y"], self.find(".result.failed").location["y"])


if __name__ == "__main__":
    main()
