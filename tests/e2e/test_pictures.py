"""PNGs, goldens and animation."""
from PIL import ImageSequence

from harness import *

GREYS = "module ssd1327-128x128\nstart warm\ndata 01 23 45 67 89 AB CD EF\n"
BLINK = "bus 8080\nstart warm\nat 500ms\ncmd A5\nat 800ms\ncmd A4\nat 1.2s\ncmd A5\nat 2s\n"


class Stills(Case):
    def glass(self, trace, *options):
        self.oledsim("run", "-", "--png", "out.png", "--style", "glass", "--scale", 20, *options, input=trace.encode())
        with Image.open("out.png") as image:
            return image.convert("RGB")

    def test_exact_is_grey_levels_times_17(self):
        self.oledsim("run", "-", "--png", "out.png", "--scale", 2, input=(GREYS + "cmd 81 10").encode())
        with Image.open("out.png") as image:
            self.assertEqual((image.mode, image.size), ("L", (256, 256)))
            self.assertEqual([image.getpixel((2 * x + 1, 1)) for x in range(16)], list(range(0, 256, 17)))

    def test_glass_has_gaps_contrast_and_colour(self):
        lit = "module zjy042-7240tswpg01\nstart warm\ndata FF*72\n"
        image = self.glass(lit)
        # 0.108 mm in a pitch of 0.128 mm is 17 of 20.
        self.assertEqual(sum(image.getpixel((x, 25))[1] > 128 for x in range(20, 40)), 17)
        self.assertLess(self.glass(lit + "cmd 81 20").getpixel((25, 25))[1], image.getpixel((25, 25))[1] * 0.6)
        red, _, blue = image.getpixel((25, 25))
        self.assertGreater(red, blue)  # x 0.32, y 0.35 is warmer than sRGB's white
        red, _, blue = self.glass("start warm\ndata FF*8").getpixel((25, 25))
        self.assertLess(red, blue)  # and x 0.27, y 0.30 is colder
        image = self.glass("start warm\ndata FF*1024", "--colour", "yellow-blue")
        self.assertTrue(image.getpixel((5, 15 * 20 + 5))[2] < 60 and image.getpixel((5, 16 * 20 + 5))[0] < 100)


class Goldens(Case):
    def test_accept_then_fail_with_count_box_and_diff(self):
        self.write("a.trace", "start warm\ndata 01 01\n")
        self.assert_refused("--accept", "check", "a.trace", "--expect", "golden.png")
        self.oledsim("check", "a.trace", "--expect", "golden.png", "--accept")
        self.oledsim("check", "a.trace", "--expect", "golden.png")
        self.write("a.trace", "start warm\ndata 00 01 04\n")
        out = self.oledsim("check", "a.trace", "--expect", "golden.png", "--diff", "diff.png", "--scale", 1, status=1).out
        self.assertIn("2 pixels differ from golden.png, between (0, 0) and (2, 2)", out)
        with Image.open("diff.png") as diff:
            self.assertTrue(diff.getpixel((0, 0))[0] == 255 and diff.getpixel((2, 2))[1] == 255)
        self.assertIn("but the glass is 128x32", self.oledsim("check", "a.trace", "--expect", "golden.png", "--module", "ssd1306-128x32", status=1).out)
        self.oledsim("check", "a.trace", "--png", "glass.png", "--style", "glass")
        self.assertIn("is in colour", self.oledsim("check", "a.trace", "--expect", "glass.png", status=1).out)
        Image.new("RGB", (128, 64), "green").save("green.png")
        self.assertIn("is in colour", self.oledsim("check", "a.trace", "--expect", "green.png", status=1).out)
        self.assert_refused("a.trace: cannot read", "check", "a.trace", "--expect", "a.trace", "--accept")

    def test_a_trace_names_goldens_beside_it(self):
        os.mkdir("sub")
        self.write("sub/a.trace", "start warm\ndata 01\nexpect picture one.png\ndata 01\nexpect picture two.png\n")
        self.assertIn("wrote 2 golden pictures", self.oledsim("check", "sub/a.trace", "--accept").out)
        shutil.copy("sub/two.png", "sub/one.png")
        findings = self.result("check", "sub/a.trace", "--diff", "diff.png", status=1)["findings"]
        self.assertEqual([finding["line"] for finding in findings], [3])

    def test_a_golden_saved_by_an_editor_still_compares(self):
        for trace, modes in (pattern_trace(), ["1", "P", "RGB", "RGBA", "LA"]), (GREYS, ["P", "RGB"]):
            self.oledsim("run", self.write("a.trace", trace), "--png", "golden.png")
            with Image.open("golden.png") as golden:
                for mode in modes:
                    golden.convert(mode).save(f"{mode}.png")
                golden.resize((golden.width * 3, golden.height * 3), Image.NEAREST).save("big.png")
                golden.point(lambda value: value * 257, "I").save("deep.png", bits=16)
            for name in modes + ["big", "deep"]:
                self.oledsim("check", "a.trace", "--expect", f"{name}.png")


class Animation(Case):
    def gif(self, trace, *options):
        self.oledsim("check", "-", "--gif", "out.gif", *options, input=trace.encode())
        with Image.open("out.gif") as image:
            return [(frame.info["duration"], frame.convert("L").getpixel((0, 0))) for frame in ImageSequence.Iterator(image)]

    def test_a_gif_has_true_speed_and_merges_equal_frames(self):
        self.assertEqual(self.gif(BLINK, "--style", "exact", "--to", "2s"), [(520, 0), (300, 255), (400, 0), (780, 255)])
        self.assertEqual(self.gif(BLINK, "--style", "exact", "--from", "700ms", "--to", "1s"), [(120, 255), (180, 0)])
        frames = self.gif(BLINK)
        self.assertTrue(6 < len(frames) < 14 and abs(sum(time for time, _ in frames) - 2000) < 120, frames)

    def test_a_long_still_is_cheap_and_an_endless_scroll_is_refused(self):
        frames = self.gif("start warm\nwait 1h", "--to", "1h")
        self.assertEqual((len(frames), sum(time for time, _ in frames)), (6, 3600000))
        scroll = b"module ssd1306-96x16\nstart warm\ncmd 26 00 00 03 07 00 FF 2F\nwait 2000h"
        self.assert_refused("--from and --to", "check", "-", "--gif", "x.gif", "--style", "exact", input=scroll)
        self.assertFalse(Path("x.gif").exists())

    def test_frames_are_the_distinct_pictures(self):
        self.oledsim("check", "-", "--frames", "frames", input=b"start warm\nat 1s\ndata 01\nat 2s\ndata 01\nat 3s\ncmd AE\n")
        self.assertEqual([pixels(path).count(255) for path in sorted(Path("frames").iterdir())], [0, 1, 2])
        self.assertIn("this run did not write", self.oledsim("check", "-", "--frames", "frames", input=b"start warm\n").out)

    def test_a_display_that_was_turned_off_says_when_it_was_lit(self):
        out = self.oledsim("check", self.write("a.trace", "start warm\ndata FF\nat 1s\ncmd AE")).out
        self.oledsim("check", "a.trace", "--png", "out.png", "--at", out.split("`--at ")[1].split("`")[0])
        self.assertEqual(pixels("out.png").count(255), 8)


main()
