"""Screen tests as people keep them: whole frames, ignored boxes, --accept, and what a failure says."""
import os
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

from firmware import needs_arduino
from harness import Case, main, needs, pixels
from projects import ProjectCase, needs_esp

ON_UNO = "--board", "uno"


def home(x=20, y=24, title="LIVING ROOM", more=""):
    return f'oled.print(8, 0, "{title}");\noled.print({x}, {y}, "21.5 C");\n{more}'


class Traces(Case):
    def trace(self, data, *lines):
        return self.write("a.trace", f"start warm\ndata {data}\n" + "".join(f"expect picture {it}\n" for it in lines))

    def test_an_ignored_box_is_just_that_box(self):
        self.oledsim("check", self.trace("00", "a.png"), "--accept")
        for boxes, status in [("1 0 2 2", 0), ("1 0 2 1", 1), ("2 0 2 2", 1), ("1 0 1 2 ignore 2 0 1 2", 0)]:
            self.oledsim("check", self.trace("00 03 03", f"a.png ignore {boxes} # the clock"), status=status)
        findings = self.result("check", self.trace("01", "a.png ignore 0 0 1 1", "a.png"), status=1)["findings"]
        self.assertEqual([it["line"] for it in findings], [4])

    def test_a_name_may_have_spaces_and_the_word(self):
        names = "my ignore 1 2 3 4.png", '"two words.png" ignore 0 0 1 1', "three more words.PNG ignore 0 0 1 1"
        self.oledsim("check", self.trace("01", *names), "--accept")
        self.assertEqual(sorted(os.listdir()), ["a.trace", "my ignore 1 2 3 4.png", "three more words.PNG", "two words.png"])

    def test_a_bad_box(self):
        for box, words in [("0 0 129 1", "from 1 to 128"), ("0 64 1 1", "from 0 to 63"), ("0 0 1", "the height"),
                           ("0 0 1 1 2 2 1 1", "an `ignore` of its own")]:
            self.assert_refused(words, "check", self.trace("01", f"a.png ignore {box}"), "--accept")

    def test_accept_makes_folders_and_names_what_it_changed(self):
        lines = "gold/en/a.png", "gold/b.png ignore 0 0 8 8"
        notes = self.result("check", self.trace("01", *lines), "--accept")["notes"]
        self.assertIn("--accept wrote 2 golden pictures: gold/en/a.png (new), gold/b.png (new)", notes)
        before = Path("gold/b.png").read_bytes()
        notes = self.result("check", self.trace("02", *lines), "--accept")["notes"]
        self.assertIn("--accept wrote 1 golden picture: gold/en/a.png (changed)", notes)
        self.assertEqual(Path("gold/b.png").read_bytes(), before)

    def test_each_of_many_mismatches_has_a_diff_and_a_case(self):
        names = [f"s{i}.png" for i in range(40)]
        self.oledsim("check", self.trace("01", *names, "good.png"), "--accept")
        self.write("b.trace", Path(self.trace("02", *names, "good.png ignore 0 0 1 2")).read_text())
        out = self.oledsim("check", "a.trace", "b.trace", "--diff", "diffs/", "--scale", 1, "--report", "junit", status=1).out
        self.assertEqual(set(os.listdir("diffs")), {f"s{i}-run{run}-line{i + 3}-diff.png" for i in range(40) for run in (1, 2)})
        with Image.open("diffs/s0-run1-line3-diff.png") as diff:
            self.assertEqual([diff.getpixel((0, y)) for y in range(3)], [(255, 64, 64), (64, 255, 96), (0, 0, 0)])
        root = ElementTree.fromstring(out)
        cases = [it.get("name") for it in root.iter("testcase") if it.find("failure") is not None]
        self.assertEqual(cases[:41], ["a.trace"] + [f"a.trace, line {i + 3}: s{i}.png" for i in range(40)])
        self.assertEqual([root.get("tests"), root.get("failures"), len(cases)], ["82", "82", 82])


@needs_esp
class Frames(ProjectCase):
    FLIP = {"above": "int y;", "loop": "y = 56 - y; oled.frame(draw);"}

    def assert_whole_frames(self, *options, **sketch):
        """Half of one frame and half of the next would have both texts, or neither."""
        script = "wait 300ms\n" + "".join(f'wait 7ms\nexpect picture {i}.png\nexpect text "HERE"\n' for i in range(12))
        arguments = *self.drawing('oled.print(8, y, "HERE");', **sketch), *options, *self.script(script)
        self.assertNotIn("expectation", self.rules(self.result("check", *arguments, "--accept"), "note", "error"))
        halves = {(any(it[:4096]), any(it[4096:])) for it in (pixels(f"{i}.png") for i in range(12))}
        self.assertEqual(halves, {(True, False), (False, True)})

    def test_an_expectation_waits_for_the_frame(self):
        for buffer in "WHOLE", "ONE_PAGE":
            self.assert_whole_frames(buffer=buffer, **self.FLIP)

    @needs_arduino
    @needs("avr-g++", "oledsim-avr")
    def test_on_an_avr(self):
        self.assert_whole_frames(*ON_UNO, **self.FLIP)

    def test_the_final_picture_waits_too(self):
        for end in range(300, 330, 6):
            self.oledsim("check", *self.drawing('oled.print(8, y, "HERE");', **self.FLIP), "--for", f"{end}ms",
                         "--expect", "end.png", "--accept")
            self.assertNotEqual(any(pixels("end.png")[:4096]), any(pixels("end.png")[4096:]), end)

    def test_later_steps_keep_their_times(self):
        mark = "attachInterrupt(4, [] { at = millis(); }, RISING); pinMode(4, INPUT);"
        loop = "oled.frame(draw); if (at) Serial.println(at); at = 0;"
        sketch = self.drawing(home(), mark, above="volatile int at;", loop=loop)
        times = [self.printed(*sketch, "--accept", *self.script(f"wait 300ms\n{line}\nwait 1ms\nset 4 1\nwait 200ms\n"))
                 for line in ("", "expect picture a.png")]
        self.assertEqual(times, [["301"], ["301"]])

    def test_a_screen_that_never_rests_is_said_to(self):
        restless = 'oled.print(0, 0, "AB"); oled.print(0, 0, "A");'
        sketch = self.drawing("", buffer="NO_BUFFER", loop=restless)
        findings = self.result("check", *sketch, *self.script("wait 300ms\nexpect picture a.png\n"), "--accept")["findings"]
        notes = [(it["severity"], it["line"], it["message"][:29]) for it in findings if it["rule"] == "expectation"]
        self.assertEqual(notes, [("note", 2, "the screen never came to rest")])


@needs_esp
class Words(ProjectCase):
    def test_a_mismatch_says_what_has_changed(self):
        script = self.script("wait 300ms\nexpect picture a.png\n")
        self.oledsim("check", *self.drawing(home(more='oled.print(90, 50, "ECO");')), *script, "--accept")
        eco = 'oled.print(90, 50, "ECO");'
        for draw, words in [
            (home(x=23, more=eco), "the text at app.ino:6 is 3 pixels further right"),
            (home(x=19, y=30, more=eco), "the text at app.ino:6 is 1 pixel further left and 6 pixels lower"),
            (home(title="LIVING", more=eco), 'the text at app.ino:5 has changed, and says "LIVING"'),
            (home(title="DINING ROOM", more=eco), 'the text at app.ino:5 has changed, and says "DINING ROOM"'),
            (home(), "something is gone from between (90, 50) and (100, 54)"),
            (home(more=eco + '\noled.print(0, 50, "FAN");'), 'the text at app.ino:8 is new, and says "FAN"'),
        ]:
            with self.subTest(words):
                finding = self.result("check", *self.drawing(draw), *script, status=1)["findings"][0]
                self.assertEqual(finding["message"].split("a.png: ")[1], words)

    def test_what_holds_for_each_row_of_a_loop_is_said_once(self):
        script = self.script("wait 300ms\nexpect picture a.png\n")
        rows = 'for (int y = 0; y < 48; y += 16) oled.print(%d, y, "ITEM");'
        self.oledsim("check", *self.drawing(rows % 10), *script, "--accept")
        finding = self.result("check", *self.drawing(rows % 12), *script, status=1)["findings"][0]
        self.assertEqual(finding["message"].split("a.png: ")[1], "the text at app.ino:5 is 2 pixels further right")


@needs_esp
class Probes(ProjectCase):
    def failures(self, script, status):
        setup = 'pinMode(8, OUTPUT); Serial.println("one saved"); delay(400); digitalWrite(8, HIGH); Serial.println("two");'
        findings = self.result("check", *self.ino(setup), *self.script(script), status=status)["findings"]
        return [(it["line"], it["message"], it["hint"]) for it in findings if it["rule"] == "expectation"]

    def test_what_holds(self):
        early = 'wait 150ms\nexpect pin 8 0\nexpect serial "saved\\r\\n"\n'
        self.failures(early + 'wait 1s\nexpect serial "two\\n"\nexpect pin 8 1\n', 0)

    def test_what_does_not(self):
        failures = self.failures('wait 1s\nexpect serial "saved"\nexpect serial "saved"\nexpect pin 8 0\nexpect pin 9 1\n', 1)
        self.assertEqual([it[:2] for it in failures],
                         [(3, 'the firmware has not printed "saved"'), (4, "pin 8 is 1, not 0"), (5, "pin 9 is 0, not 1")])
        self.assertTrue(failures[0][2].endswith('is "\\ntwo\\n"'), failures)
        self.assertIn("does not drive it", failures[2][2])

    def test_bad_statements(self):
        for line, words in [("expect pin 8 2", "a level"), ("expect pin Z9 1", "Z9"), ('expect serial ""', "something in it")]:
            self.assert_refused(words, "check", *self.ino(), *self.script(line))
        self.assert_refused("belongs in a --script", "check", self.write("a.trace", "start warm\nexpect pin 8 1\n"))


if __name__ == "__main__":
    main()
