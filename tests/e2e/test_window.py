"""The real window, under Xvfb, driven by xdotool and judged by screenshots."""
from PIL import ImageChops, ImageGrab

from firmware import *
from micropython_programs import DRIVER, HEAD, needs_micropython
from projects import LIBRARIES, ProjectCase, needs_esp

DARK = bytes(128 * 64)
VIOLET, GREEN = (0xC7, 0x92, 0xEA), (0x6F, 0xD6, 0x8C)


class NoDisplay(Case):
    @needs("oledsim-view")
    def test_the_error_points_to_run(self):
        self.assert_refused("`oledsim run`", "view", TRACES / "demos/night.trace", env={})


@needs("Xvfb", "xdotool", "oledsim-view")
class Window(ProjectCase):
    def setUp(self):
        super().setUp()
        self.serve("1024x600x24")

    def serve(self, screen):
        server = self.start("Xvfb", "-displayfd", 1, "-screen", 0, screen, "-noreset", "-nolisten", "tcp", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.addCleanup(lambda: (server.terminate(), server.wait()))
        self.display = ":" + server.stdout.readline().decode().strip()
        # What graphics drivers leave allocated at exit is not ours.
        self.variables = {**os.environ, "DISPLAY": self.display, "SDL_VIDEODRIVER": "x11", "ASAN_OPTIONS": "detect_leaks=0"}

    def xdo(self, *words):
        return self.call("xdotool", *words, env=self.variables).out

    def open(self, *arguments, **more):
        self.viewer = self.start(OLEDSIM, *arguments, env=self.variables, **more)
        self.window = self.xdo("search", "--sync", "--onlyvisible", "--name", "oledsim").split()[0]
        self.xdo("windowfocus", "--sync", self.window, "mousemove", 1, 1)

    def screen(self):
        return ImageGrab.grab(xdisplay=self.display)

    def panel(self):
        """With the panel alone, the glass fills the width at eight times."""
        return self.screen().convert("L").crop((0, 44, 1024, 556)).resize((128, 64), Image.NEAREST).point(lambda v: 255 * (v > 128)).tobytes()

    def expect_panel(self, wanted, what):
        self.wait_for(lambda: self.panel() == wanted, what)

    def has_colour(self, colour):
        return colour in (it for _, it in self.screen().getcolors(1 << 20))

    def test_the_edit_loop_and_time_travel(self):
        self.open("view", self.write("a.trace", pattern_trace()), "--style", "exact")
        self.wait_for(lambda: self.has_colour((0x3F, 0x7F, 0xB5)), "traffic on the timeline")
        debugger = self.screen()
        self.xdo("mousemove", 300, 150)
        self.wait_for(lambda: ImageChops.difference(debugger, self.screen()).crop((0, 300, 680, 380)).getbbox(), "the inspector")
        self.xdo("key", "p")
        self.expect_panel(as_pixels(pattern()), "the pattern")
        self.xdo("key", "Home")
        self.expect_panel(DARK, "the start")
        self.xdo("key", "space")
        self.expect_panel(as_pixels(pattern()), "playing to the end")
        self.xdo("click", 1)
        self.expect_panel(DARK, "the write, which came before AF")
        self.xdo("key", "End")
        self.write("a.trace", "start warm\ndata FF*1024\n")
        self.expect_panel(as_pixels([0xFF] * 1024), "the reload")
        self.write("a.trace", "start warm\noops\n")
        self.wait_for(lambda: self.has_colour((0xFF, 0x6F, 0x6F)), "the error's banner")
        self.assertEqual(self.panel()[128 * 8:], as_pixels([0xFF] * 1024)[128 * 8:])
        os.rename(self.write("new", pattern_trace()), "a.trace")
        self.expect_panel(as_pixels(pattern()), "a save by renaming")
        self.xdo("key", "s")
        self.wait_for(Path("oledsim-1.png").exists, "the screenshot")
        self.assertTrue(pixels("oledsim-1.png") == as_pixels(pattern()))
        self.xdo("key", "question", "Escape")
        self.expect_panel(as_pixels(pattern()), "Escape to close only the help")
        self.xdo("key", "q")
        self.assertEqual(self.viewer.wait(60), 0)

    def drop(self, path):
        """As a file manager does it, by the XDND protocol."""
        from Xlib import X, display, protocol
        server = display.Display(self.display)
        atom, target = server.intern_atom, server.create_resource_object("window", int(self.window))
        source = server.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
        source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
        for name, data in ("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]), ("XdndPosition", [0, 0, 0, atom("XdndActionCopy")]), ("XdndDrop", [0] * 4):
            target.send_event(protocol.event.ClientMessage(window=target, client_type=atom(name), data=(32, [source.id, *data])))
        while (asked := self.wait_for(lambda: server.pending_events() and server.next_event(), "the drop")).type != X.SelectionRequest:
            pass
        target.change_property(asked.property, asked.target, 8, Path(path).resolve().as_uri().encode() + b"\r\n")
        target.send_event(protocol.event.SelectionNotify(time=asked.time, requestor=target, selection=asked.selection, target=asked.target, property=asked.property))
        server.sync()

    @needs("Xlib")
    def test_a_dropped_file_opens(self):
        self.open("view", self.write("a.trace", "cmd AE"), "--style", "exact")
        self.xdo("key", "p")
        self.drop(self.write("b c.trace", pattern_trace()))
        self.expect_panel(as_pixels(pattern()), "the dropped file")
        self.assertEqual(self.xdo("getwindowname", self.window), "b c.trace - oledsim\n")

    @needs("Xlib")
    def test_a_dense_screen_doubles_everything(self):
        from Xlib import Xatom, display
        def timeline_height():
            self.open("view", self.write("a.trace", pattern_trace()))
            self.wait_for(lambda: self.has_colour((0x3F, 0x7F, 0xB5)), "traffic on the timeline")
            box = self.screen().getchannel("G").point(lambda v: 255 * (v == 0x7F)).crop((0, self.screen().height * 9 // 10, *self.screen().size))
            return max(sum(box.getpixel((x, y)) > 0 for y in range(box.height)) for x in range(40, 80))
        usual = timeline_height()
        self.serve("2048x1200x24")
        server = display.Display(self.display)
        server.screen().root.change_property(Xatom.RESOURCE_MANAGER, Xatom.STRING, 8, b"Xft.dpi:\t192\n")
        server.sync()  # the server may drop the last requests of a client that has gone
        server.close()
        self.assertAlmostEqual(timeline_height(), 2 * usual, delta=2)

    def test_a_paused_window_stops_waking_up(self):
        def switches():
            return [line for path in Path(f"/proc/{self.viewer.pid}/task").glob("*/status") for line in path.read_text().splitlines() if "ctxt" in line]
        self.open("view", TRACES / "demos/night.trace")
        self.wait_for(lambda: (switches(), time.sleep(1))[0] == switches(), "a second with no wake-up")

    def test_a_pipe_is_followed_and_no_font_is_needed(self):
        self.variables["FONTCONFIG_FILE"] = os.path.abspath(self.write("fonts.conf", "<fontconfig/>"))
        os.mkfifo("pipe")
        self.open("view", "pipe")
        with open("pipe", "w", buffering=1) as pipe:
            pipe.write(pattern_trace())
            self.expect_panel(as_pixels(pattern()), "the first part")
            pipe.write("cmd AE\n")
            self.expect_panel(DARK, "the second part")
            self.xdo("key", "Escape")
            self.assertEqual(self.viewer.wait(60), 0)

    @needs("avr-gcc", "oledsim-avr")
    def test_keys_press_pins_and_a_rebuild_restarts(self):
        self.open("view", self.avr("avr_cases.c", "CASE=button"), "--style", "exact", *self.script("key up PD2"))
        self.xdo("key", "p")
        self.wait_for(lambda: (self.xdo("key", "Up"), self.panel())[1] == as_pixels(pattern()), "the button")
        self.xdo("key", "Home")
        self.expect_panel(DARK, "the start")
        self.xdo("key", "End")
        self.expect_panel(as_pixels(pattern()), "the present")
        self.avr("avr_cases.c", "CASE=no_pump")
        self.expect_panel(DARK, "the new firmware")
        self.xdo("key", "p")
        self.wait_for(lambda: self.has_colour((0xFF, 0x6F, 0x6F)), "its finding")

    @needs("avr-gcc", "oledsim-avr")
    def test_the_board_is_worked_saved_as_a_script_and_replayed_after_a_rebuild(self):
        """The pane has the encoder on its first row, and the voltage on its second."""
        self.open("view", self.avr("avr_cases.c", "CASE=dial"), "--style", "exact", *self.script("key right turn D2 D3 +2\nset A1 1V\n"))
        self.wait_for(lambda: self.screen().getpixel((725, 57)) == (0x2E, 0x33, 0x3E), "the encoder")
        self.xdo("key", "Right", "mousemove", 750, 64, "click", 5, "mousemove", 900, 88, "mousedown", 1, "mousemove", 990, 88, "mouseup", 1, "key", "p")
        self.expect_panel(as_pixels(pattern()), "the voltage")
        self.xdo("key", "w")
        self.wait_for(Path("oledsim-1.script").exists, "the script")
        self.assertEqual(self.printed("a.elf", "--script", "oledsim-1.script"), ["1", "1", "0"])
        self.avr("avr_cases.c", "CASE=no_pump")
        self.expect_panel(DARK, "other firmware")
        self.avr("avr_cases.c", "CASE=dial")
        self.expect_panel(as_pixels(pattern()), "the same screen again")
        self.xdo("key", "R")
        self.expect_panel(DARK, "a run without the inputs")

    @needs_esp
    def test_a_save_rebuilds_a_project_and_an_error_shows_over_the_last_picture(self):
        self.ino(above='#include "step.h"', first="", loop="if (!digitalRead(4)) oled.showPattern(STEP);", setup="pinMode(4, INPUT_PULLUP);")
        self.write("app/step.h", "#define STEP 7")
        self.open("view", "app", "--library", LIBRARIES, "--style", "exact", *self.script("key up 4"))
        self.xdo("key", "p")
        self.wait_for(lambda: (self.xdo("key", "Up"), self.panel())[1] == as_pixels(pattern()), "the button")
        self.write("app/step.h", "#define STEP (")
        self.wait_for(lambda: self.has_colour((0xFF, 0x6F, 0x6F)), "the error's banner")
        self.assertEqual(self.panel()[128 * 16:], as_pixels(pattern())[128 * 16:])
        self.write("app/step.h", "#define STEP 0")
        self.expect_panel(as_pixels([i // 128 for i in range(1024)]), "the new picture, with no new press")

    @needs_micropython
    def test_a_save_restarts_a_micropython_program(self):
        self.files({"app/main.py": HEAD + "from step import STEP\noled.pattern(STEP)", "app/screen.py": DRIVER, "app/step.py": "STEP = 7"})
        self.open("view", "app", "--style", "exact")
        self.xdo("key", "p")
        self.expect_panel(as_pixels(pattern()), "the pattern")
        self.write("app/step.py", "STEP = 0")
        self.expect_panel(as_pixels([i // 128 for i in range(1024)]), "the new picture")

    def outline(self, colour):
        """The box round all that has this colour on the glass, in its pixels; with the panel alone."""
        glass = self.screen().convert("RGB").crop((0, 44, 1024, 556))
        apart = ImageChops.difference(glass, Image.new("RGB", glass.size, colour)).convert("L").point(lambda v: 255 * (v == 0))
        return tuple(round(edge / 8) for edge in apart.getbbox() or ())

    @needs_esp
    def test_elements_are_outlined_and_a_frame_is_stepped_through_by_keyboard(self):
        first, second = as_pixels([31] * 8 + [0] * 1016), as_pixels([31] * 8 + [0] * 120 + [3] * 8 + [0] * 888)
        bars = "const uint8_t a[] = {31, 31, 31, 31, 31, 31, 31, 31}, b[] = {3, 3, 3, 3, 3, 3, 3, 3};"
        self.open("view", *self.drawing("oled.bitmap(0, 0, a, 8);\noled.bitmap(0, 8, b, 8);", above=bars), "--style", "exact")
        self.xdo("key", "p")
        self.expect_panel(second, "both bars")
        self.wait_for(lambda: (self.xdo("key", "o"), time.sleep(0.2), self.outline(VIOLET))[2] == (0, 0, 8, 10), "the outlines")
        self.xdo("key", "o", "comma")
        self.expect_panel(first, "the frame without its last call")
        self.xdo("key", "period")
        self.expect_panel(second, "the whole frame")

    @needs_esp
    def test_pointing_outlines_a_text_and_a_click_goes_to_its_change(self):
        later = 'delay(200); oled.print(8, 16, "FIRST LINE"); oled.send(); delay(300); oled.print(8, 40, "LATER"); oled.send();'
        self.open("view", *self.drawing("", later), "--style", "exact", "--for", "1s")
        self.xdo("key", "p")
        self.wait_for(lambda: any(self.panel()[128 * 40:]), "the later text")
        self.xdo("mousemove", 8 * 8 + 4, 44 + 16 * 8 + 4, "click", 1, "mousemove", 1, 1)
        self.wait_for(lambda: any(self.panel()) and not any(self.panel()[128 * 40:]), "the moment of the first text")
        self.xdo("key", "p", "i")
        self.wait_for(lambda: self.has_colour(GREEN), "the outline of the chosen text")

    @needs("avr-gcc", "oledsim-avr")
    def test_at_and_the_faster_speeds_do_not_wait_for_the_wall_clock(self):
        script = self.script("wait 10min\npress PD2 10ms\nwait 1s\nreboot\nwait 3min\npress PD2 10ms\n")
        self.open("view", self.avr("avr_cases.c", "CASE=button"), "--style", "exact", "--at", "600.5s", *script)
        self.xdo("key", "p")
        self.expect_panel(as_pixels(pattern()), "ten minutes")
        self.xdo("key", "End")
        self.expect_panel(DARK, "the reboot")
        self.xdo("key", *["bracketright"] * 3)
        self.expect_panel(as_pixels(pattern()), "three more minutes")

    @needs("avr-gcc", "oledsim-avr")
    def test_typing_reaches_the_serial_port(self):
        self.open("avr", "--view", self.avr("avr_cases.c", "CASE=inputs"), stdout=subprocess.PIPE)
        self.wait_for(lambda: self.has_colour((0x3F, 0x7F, 0xB5)), "traffic on the timeline")
        self.xdo("key", "Tab", "q", "s", "Return")
        self.assertEqual([self.viewer.stdout.readline() for _ in range(3)], [b"0\n", b"0\n", b"QS\n"])

    def test_a_running_program_is_shown_live(self):
        self.open("exec", "--view", "--", "sh", "-c", f"{BUILD}/tests/spi_client v2 0; read line", stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
        self.wait_for(lambda: self.has_colour((0x3F, 0x7F, 0xB5)), "traffic on the timeline")
        self.xdo("key", "p")
        self.expect_panel(as_pixels(pattern()), "the pattern")
        self.xdo("key", "q")
        self.viewer.communicate(b"\n", 60)
        self.assertEqual(self.viewer.returncode, 0)


main()
