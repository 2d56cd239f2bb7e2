"""The layout: what is on the screen, which line drew it, its rules, and the statements that read it.

The boxes follow from TinyText's font: a letter is 3 pixels by 5, and they are 4 apart."""
from firmware import needs_arduino
from harness import TRACES, main, needs
from projects import LIBRARIES, ProjectCase, needs_esp

BUFFERS = "WHOLE", "ONE_PAGE", "BY_COLUMNS", "NO_BUFFER"
HOME = 'oled.print(8, 0, "LIVING ROOM");\noled.print(20, 24, "21.5 °C");'
HOME_BOXES = [("LIVING ROOM", 8, 0, 43, 5), ("21.5 °C", 20, 24, 27, 5)]
LOGO = "const uint8_t logo[] = {31, 4, 31, 0, 17, 31, 17};"  # it looks like HI


def boxes(layout):
    return [(it.get("text"), it["x"], it["y"], it["width"], it["height"]) for it in layout]


class InspectorCase(ProjectCase):
    def layout(self, *arguments):
        return self.result("check", *arguments, "--layout", "--for", "1s")["layout"]

    def texts(self, *arguments):
        return [it["text"] for it in self.layout(*arguments) if "text" in it]

    def flaws(self, *arguments):
        found = self.result("check", *arguments, "--layout")["findings"]
        return [(it["rule"], it["line"], it["message"]) for it in found if it["severity"] != "note"]


@needs_esp
class Elements(InspectorCase):
    def assert_reads_each_buffer(self, *options):
        for buffer in BUFFERS:
            with self.subTest(buffer):
                layout = self.layout(*self.drawing(HOME, buffer=buffer), *options)
                self.assertEqual(boxes(layout), HOME_BOXES)
                places = [(it["function"], it["file"], it["line"]) for it in layout]
                self.assertEqual(places, [("draw", "app/app.ino", 5), ("draw", "app/app.ino", 6)])

    def test_each_kind_of_buffer_on_an_arm(self):
        self.assert_reads_each_buffer()

    @needs_arduino
    @needs("avr-g++", "oledsim-avr")
    def test_each_kind_of_buffer_on_an_avr(self):
        self.assert_reads_each_buffer("--board", "uno")

    @needs_arduino
    @needs("avr-g++", "oledsim-avr")
    def test_a_file_with_no_symbols(self):
        library = LIBRARIES / "TinyText/src"
        self.drawing(HOME)
        self.write("all.cpp", f'#include <Arduino.h>\n#include "{library}/TinyText.cpp"\n#include "app/app.ino"\n')
        self.call("avr-objcopy", "-O", "ihex", self.sketch("all.cpp", options=["-std=gnu++11", f"-I{library}"]), "a.hex")
        layout = self.layout("a.hex")
        self.assertEqual(boxes(layout), HOME_BOXES)
        self.assertNotIn("line", layout[0])

    def test_a_narrow_space_in_a_string_that_is_not_seen(self):
        for buffer in "WHOLE", "ONE_PAGE", "BY_COLUMNS":
            with self.subTest(buffer):
                sketch = self.drawing('oled.printTight(8, 16, u"ROOM 1 AT 21.5");', buffer=buffer)
                self.assertEqual(self.texts(*sketch), ["ROOM 1 AT 21.5"])

    def test_a_bitmap_of_a_word_is_no_text(self):
        layout = self.layout(*self.drawing(HOME + "\noled.bitmap(65, 48, logo, 7);", above=LOGO))
        self.assertEqual(boxes(layout), [*HOME_BOXES, (None, 65, 48, 7, 5)])
        self.assertEqual(layout[2]["line"], 7)

    def test_what_is_erased_or_not_yet_sent_is_not_listed(self):
        second = 'oled.frame([] { oled.print(0, 0, "SECOND"); }); oled.print(0, 16, "UNSENT");'
        self.assertEqual(self.texts(*self.drawing(HOME, second)), ["SECOND"])
        self.assertEqual(self.layout(*self.drawing(HOME, "oled.command(0xAE);")), [])

    def test_boxes_follow_the_start_line_and_the_mounting(self):
        moved = self.layout(*self.drawing(HOME, "oled.command(0x40 + 16);"))
        self.assertEqual(boxes(moved), [("21.5 °C", 20, 8, 27, 5), ("LIVING ROOM", 8, 48, 43, 5)])
        turned = self.layout(*self.drawing(HOME), "--rotate", "180")
        self.assertCountEqual(boxes(turned), [("LIVING ROOM", 77, 59, 43, 5), ("21.5 °C", 81, 35, 27, 5)])

    def test_the_text_report_and_what_costs_nothing(self):
        sketch = self.drawing(HOME)
        self.assertRegex(self.notes(*sketch, "--layout"), r"LIVING ROOM.*app/app.ino:5")
        self.assertNotIn("layout", self.result("check", *sketch))

    def test_a_finding_cites_the_users_line(self):
        finding = self.result("check", *self.drawing(HOME, "oled.command(0xA5);"), "--fail-on", "note", status=1)
        self.assertEqual([(it.get("file", "app/app.ino"), it["line"]) for it in finding["findings"]][0], ("app/app.ino", 9))

    def test_the_users_line_is_found_above_a_deep_library(self):
        layers = "".join(
            f"__attribute__((noipa)) void layer{it + 1}(TinyText &oled) {{ layer{it}(oled); }}\n" for it in range(18)
        )
        lowest = "#include <TinyText.h>\nvoid layer0(TinyText &oled) { oled.command(0xA5); }\n"
        self.files({"app/libraries/Deep/Deep.h": "void layer18(class TinyText &oled);\n"})
        self.files({"app/libraries/Deep/Deep.cpp": lowest + layers})
        sketch = self.drawing(HOME, "layer18(oled);", above="#include <Deep.h>")
        first = self.result("check", *sketch, "--fail-on", "note", status=1)["findings"][0]
        self.assertEqual((first.get("file", "app/app.ino"), first["line"]), ("app/app.ino", 9))

    def test_text_tells_whether_a_mirrored_picture_is_wrong(self):
        sketch = self.drawing(HOME + '\noled.print(8, 40, "TOP LEFT");', "oled.command(0xC0);")
        self.assertEqual(self.rules(self.result("check", *sketch), "note"), ["picture-mirrored"])
        self.assertEqual([it[0] for it in self.flaws(*sketch)], ["picture-mirrored"])


@needs_esp
class Rules(InspectorCase):
    def test_a_label_that_just_fits_and_one_that_does_not(self):
        for buffer in BUFFERS:
            with self.subTest(buffer):
                self.assertEqual(self.flaws(*self.drawing(HOME + '\noled.print(109, 40, "READY");', buffer=buffer)), [])
                flaws = self.flaws(*self.drawing(HOME + '\noled.print(117, 40, "READY");', buffer=buffer))
                self.assertEqual(flaws, [("text-clipped", 7, "`READY` runs about 8 pixels past the right edge")])

    def test_characters_that_are_cut_and_were_never_seen_whole(self):
        """A large letter is 6 pixels by 10, and they are 8 apart."""
        for x, y, text, edge in [
            (60, 54, "470", None), (60, 57, "470", "bottom"), (60, 61, "UNZ", "bottom"),
            (60, 0, "470", None), (60, -2, "470", "top"),
            (106, 40, "473", None), (109, 40, "473", "right"),
        ]:
            with self.subTest(x=x, y=y):
                flaws = self.flaws(*self.drawing(HOME + f'\noled.printLarge({x}, {y}, "{text}");'))
                self.assertEqual(flaws, [("text-clipped", 7, f"`{text}` is cut off by the {edge} edge")] if edge else [])
        self.assertIn("the cut is inferred", self.notes("app/app.ino", "--library", LIBRARIES, "--layout"))

    def test_a_ticker_is_not_clipped(self):
        step = "x -= 2; oled.frame(draw); delay(150);"
        sketch = self.drawing('oled.print(x, 8, "NEWS AT TEN");', above="int x = 120;", loop=step)
        self.assertEqual(self.flaws(*sketch), [])

    def test_nor_is_a_number_that_scrolls(self):
        sketch = self.drawing(HOME + '\noled.print(x, 8, "44969.36 44969.36 44969.36");', above="int x = 120;",
                              loop="x--; oled.frame(draw);")
        self.assertEqual(self.flaws(*sketch, "--for", "2s"), [])

    def test_a_word_that_wraps_and_a_line_that_ends_at_a_space(self):
        for x, messages in (100, ["a word is broken between `SOIL MO` and `ISTURE`"]), (112, []):
            found = self.result("check", *self.drawing(HOME + f'\noled.write({x}, 40, "SOIL MOISTURE");'), "--layout")["findings"]
            self.assertEqual([it["message"] for it in found if it["rule"] == "text-wrapped"], messages)

    def test_utf8_in_a_font_that_does_not_know_it(self):
        flaws = self.flaws(*self.drawing(HOME + '\noled.write(0, 40, "OUT 18 °C");'))
        self.assertEqual(flaws, [("text-garbled", 7, "each byte of `°` is drawn as a character of its own")])
        self.assertEqual(self.flaws(*self.drawing(HOME + '\noled.write(0, 40, "OUT 18 \\260C");')), [])

    def test_a_degree_sign_is_known_by_its_shape(self):
        self.assertIn("OUT 18 °C", self.texts(*self.drawing(HOME + '\noled.write(0, 40, "OUT 18 \\260C");')))

    def test_a_symmetrical_row_is_not_read_backwards(self):
        sketch = self.drawing('oled.print(73, 0, "HAT");\noled.print(44, 0, "TAH");')
        self.assertEqual([(it["text"], it["x"], it["line"]) for it in self.layout(*sketch)], [("TAH", 44, 6), ("HAT", 73, 5)])

    @needs_arduino
    def test_what_an_avr_does_straight_after_a_transfer_is_seen(self):
        loop = "TCCR1B = 1; TCNT1 = 0; oled.frame(draw);"
        sketch = self.drawing('TCNT1 = 0; oled.print(0, 0, "LIVING ROOM");', loop=loop)
        self.assertEqual(boxes(self.layout(*sketch, "--board", "uno")), [("LIVING ROOM", 0, 0, 43, 5)])

    def test_texts_that_touch_and_texts_that_collide(self):
        self.assertEqual(self.flaws(*self.drawing(HOME + '\noled.print(8, 5, "HEATING");')), [])
        flaws = self.flaws(*self.drawing(HOME + '\noled.print(8, 2, "HEATING");'))
        self.assertEqual(flaws, [("text-overlap", 7, "`HEATING` is drawn over `LIVING ROOM`")])

    def test_a_text_whose_background_wipes_out_half_of_another(self):
        self.assertEqual(self.flaws(*self.drawing(HOME + '\noled.print(8, 5, "HEAT", true);')), [])
        flaws = self.flaws(*self.drawing(HOME + '\noled.print(8, 3, "HEAT", true);'))
        self.assertEqual([it[:2] for it in flaws], [("text-overlap", 7)])

    def test_the_0_of_10_beside_9(self):
        show = "void show(const char *count) { oled.print(0, 40, count, true); oled.send(); delay(100); }"
        for buffer in "WHOLE", "NO_BUFFER":
            with self.subTest(buffer):
                counting = 'for (const char *it : {"10", "%s"}) show(it);'
                above = "#include <initializer_list>\n" + show
                self.assertEqual(self.flaws(*self.drawing(HOME, counting % "9 ", buffer, above)), [])
                flaws = self.flaws(*self.drawing(HOME, counting % "9", buffer, above))
                self.assertEqual(flaws, [("text-stale", 4, "part of an earlier `10` is left beside `9`")])

    def test_the_gap_of_yellow_and_blue_glass_is_below_row_15(self):
        for y, rules in (11, []), (12, ["colour-split"]), (16, []):
            sketch = self.drawing(HOME + f'\noled.print(70, {y}, "SPLIT");')
            self.assertEqual([it[0] for it in self.flaws(*sketch, "--colour", "yellow-blue")], rules, y)
            self.assertEqual(self.flaws(*sketch), [])


@needs_esp
class Statements(InspectorCase):
    def run_script(self, text, status=0, sketch=None):
        later = 'delay(700); oled.frame([] { oled.print(0, 0, "READY"); oled.print(30, 0, "NOW"); });'
        result = self.result("check", *(sketch or self.drawing(HOME, later)), *self.script(text), status=status)
        return [(it["line"], it["message"], it.get("hint")) for it in result["findings"] if it["rule"] == "expectation"]

    def test_what_holds(self):
        self.run_script(
            'wait 300ms\nexpect text "21.5 °C"\nexpect text "ROOM"\nexpect no text "READY"\n'
            'wait text "READY" 5s\nexpect text "READY  NOW"\nexpect no text "ROOM"\n'
        )

    def test_a_failure_says_what_the_screen_does_say(self):
        said = 'it says "LIVING ROOM", "21.5 °C"'
        failures = self.run_script('wait 300ms\nexpect text "22"\nexpect no text "ROOM"\nwait text "READY" 100ms\n', 1)
        self.assertEqual(
            failures,
            [
                (2, 'the screen does not say "22"', said),
                (3, 'the screen says "ROOM"', said),
                (4, 'the screen did not say "READY" within 100 ms', said),
            ],
        )

    def test_later_steps_follow_as_soon_as_the_text_has_come(self):
        blink = 'delay(500); oled.frame([] { oled.print(0, 0, "READY"); }); delay(300); oled.frame(draw);'
        self.run_script('wait text "READY" 9s\nwait 100ms\nexpect text "READY"\n', sketch=self.drawing(HOME, blink))

    def test_a_screen_that_cannot_be_read_passes_nothing(self):
        sketch = self.drawing("oled.bitmap(65, 48, logo, 7);", above=LOGO)
        failures = self.run_script('wait 300ms\nexpect text "HI"\nexpect no text "HI"\n', 1, sketch)
        self.assertEqual(["could not be read" in it[1] for it in failures], [True, True])

    def test_bad_statements(self):
        for text, words in [
            ("expect text Ready", "a.script:1"),
            ('expect text " "', "with something in it"),
            (f'expect text "{"x" * 128}"', "127 bytes"),
            ("expect no picture", "after `expect no` comes `text`"),
            ('wait text "READY"', "how long"),
        ]:
            self.assert_refused(words, "check", *self.drawing(HOME), *self.script(text))


class NoDrawingCalls(InspectorCase):
    def test_a_trace_is_refused_with_the_reason(self):
        reason = "follows the calls that draw"
        self.assert_refused(reason, "check", TRACES / "demos/night.trace", "--layout")
        for line in 'expect text "A"', 'expect no text "A"', 'wait text "A" 1s':
            self.assert_refused(reason, "check", self.write("a.trace", f"start warm\n{line}\n"))


if __name__ == "__main__":
    main()
