"""MicroPython programs. What the stand-ins must give is from MicroPython's documentation of each module."""
import os
from pathlib import Path

from harness import BUILD, as_pixels, main, needs, pattern, pixels
from micropython_programs import DRIVER, FIRST_LINE, HEAD, MicroPythonCase, needs_micropython


@needs("oledsim-python")
class WithoutMicroPython(MicroPythonCase):
    def test_it_says_how_to_get_it(self):
        os.mkdir("bin")
        os.symlink("/usr/bin/python3", "bin/python3")
        self.assert_refused("apt install micropython", "run", self.program(""), env={"PATH": os.path.abspath("bin")})

    def test_other_pythons_are_told_their_way_in(self):
        self.assert_refused("Python for Linux, since it imports luma", "run", self.write("a.py", "import luma.oled\n"))
        self.assert_refused("CircuitPython, since it imports busio", "run", self.write("a.py", "import board, busio\n"))


@needs_micropython
class Drawing(MicroPythonCase):
    def test_over_i2c_from_a_file_or_its_folder(self):
        self.assert_shows_pattern("run", self.program("oled.pattern()"))
        self.assert_shows_pattern("run", "app", "--module", "auto")

    def test_over_spi(self):
        head = HEAD.replace("oled = ", "# ") + """
reset, select = Pin(20, Pin.OUT, value=0), Pin(17, Pin.OUT, value=1)
time.sleep_ms(10)
reset(1)
time.sleep_ms(10)
select(0)
oled = Screen(machine.SPI(0, 8000000, sck=Pin(18), mosi=Pin(19)), Pin(16, Pin.OUT))
"""
        self.assert_shows_pattern("run", self.program("oled.pattern()", head), "--board", "pico")

    def test_a_finding_is_on_the_users_line(self):
        program = self.program("oled.pattern()", HEAD.replace("21)))", "21)), pump=0x10)"))
        found = self.assert_fails("no-panel-supply", "charge pump", program)
        self.assertEqual((found["file"], found["line"]), ("app/main.py", FIRST_LINE - 1))

    def test_a_decoded_run_replays(self):
        self.oledsim("decode", self.program("oled.pattern()"), "-o", "a.trace")
        self.assert_shows_pattern("run", "a.trace")

    def test_text_is_read_with_its_line_and_clipping_is_found(self):
        program = self.program('oled.text("21.5 C", 8, 16)\noled.text("Living room", 60, 40)\noled.show()')
        result = self.result("check", program, "--layout")
        self.assertEqual([(it["text"], it["y"], it["line"]) for it in result["layout"]][0], ("21.5 C", 16, FIRST_LINE))
        flaws = [(it["rule"], it["line"]) for it in result["findings"] if it["severity"] != "note"]
        self.assertEqual(flaws, [("text-clipped", FIRST_LINE + 1)])
        self.assertRegex(self.oledsim("check", program, "--layout").out, rf'"21.5 C" +app/main.py:{FIRST_LINE}\n')

    def test_a_script_checks_text_and_pictures(self):
        loop = """button = Pin(4, Pin.IN, Pin.PULL_UP)
while True:
    oled.fill(0)
    oled.text("up" if button() else "down", 0, 0)
    oled.show()"""
        script = self.script('wait text "up" 1s\nexpect picture up.png\nhold 4\nwait text "down" 1s\n')
        self.oledsim("check", self.program(loop), *script, "--accept")
        self.oledsim("check", "app", *script)
        self.oledsim("check", self.program(loop.replace("0, 0", "1, 0")), *script, status=1)

    def test_a_file_as_people_save_it(self):
        text = HEAD + "# 21 °C\nif True:\n\toled.pattern()"
        self.program("")
        for encoding, ending in ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r"):
            self.write("app/main.py", text.replace("\n", ending).encode(encoding))
            self.oledsim("run", "app", "--png", "out.png")
            self.assertTrue(pixels("out.png") == as_pixels(pattern()), encoding)


@needs_micropython
class Hardware(MicroPythonCase):
    def test_an_hours_sleep_and_the_calendar(self):
        body = "began = time.ticks_ms()\ntime.sleep(3600)\nprint(time.ticks_diff(time.ticks_ms(), began), time.localtime()[:5])"
        self.assertEqual(self.prints(body, "--for", "3700s"), ["3600000 (2025, 6, 15, 11, 9)"])

    def test_a_run_repeats_exactly(self):
        body = "import random, os\nprint(random.getrandbits(30), os.urandom(4), time.ticks_us())"
        self.assertEqual(self.prints(body), self.prints(body))

    def test_floats_have_a_boards_seven_digits(self):
        body = 'x = 0.1 + 0.2\nprint(x, str(1 / 3), f"{x}", "{}".format(x), "%s" % x, "%.2f" % x)'
        self.assertEqual(self.prints(body), ["0.3 0.3333333 0.3 0.3 0.3 0.30"])

    def test_a_pin_interrupts_on_the_edge_that_it_names(self):
        body = 'Pin(4, Pin.IN, Pin.PULL_UP).irq(lambda pin: print(time.ticks_ms() // 100, pin()), Pin.IRQ_FALLING)'
        script = "wait 510ms\npress 4 100ms\nat 910ms\npress GPIO4 100ms\nwait 1s\n"
        self.assertEqual(self.prints(body, script=script), ["5 0", "9 0"])

    def test_outputs_voltages_and_touch(self):
        body = """Pin(2, Pin.OUT).on()
pad = machine.TouchPad(Pin(4))
time.sleep(0.5)
print(machine.ADC(Pin(34)).read(), pad.read() < 100)"""
        script = "set 34 1.65V\nwait 400ms\nhold 4\nwait 600ms\nexpect pin 2 1\n"
        self.assertEqual(self.prints(body, "--board", "esp32", script=script), ["2047 True"])

    def test_the_picos_names(self):
        body = 'print(Pin("LED"), Pin("GP3"), machine.ADC(0).read_u16())'
        self.assertEqual(self.prints(body, "--board", "pico", script="set GP26 3.3V\nwait 1s\n"), ["Pin(25) Pin(3) 65535"])

    def test_a_name_that_only_the_picos_boot_leaves(self):
        head = HEAD.replace("import machine, time", "import sys")
        self.assertEqual(self.prints("print(sys.platform)", head=head), ["rp2"])

    def test_timers(self):
        body = """ticks = []
machine.Timer(0).init(period=100, callback=lambda timer: ticks.append(1))
machine.Timer(1).init(mode=machine.Timer.ONE_SHOT, period=1050, callback=lambda timer: print(len(ticks)))"""
        self.assertEqual(self.prints(body), ["10"])

    def test_asyncio_keeps_simulated_time(self):
        body = """import asyncio
async def say(word, seconds):
    await asyncio.sleep(seconds)
    print(word, round(time.ticks_ms() / 1000))
async def both():
    await asyncio.gather(say("late", 600), say("soon", 2))
    try:
        await asyncio.wait_for(asyncio.Event().wait(), 5)
    except asyncio.TimeoutError:
        print("timed out")
asyncio.run(both())"""
        self.assertEqual(self.prints(body, "--for", "700s"), ["soon 2", "late 600", "timed out"])

    def test_threads_take_turns(self):
        body = """import _thread
def other():
    for word in "ac":
        print(word)
        time.sleep(0.2)
_thread.start_new_thread(other, ())
time.sleep(0.1)
print("b")"""
        self.assertEqual(self.prints(body), ["a", "b", "c"])

    def test_the_serial_port(self):
        self.assertEqual(self.prints("print(input().upper())", script='wait 500ms\nsend "menu\\n"\nwait 1s\n'), ["menu", "MENU"])

    def test_parts(self):
        body = """import dht, onewire, ds18x20
air = dht.DHT22(Pin(4))
air.measure()
water = ds18x20.DS18X20(onewire.OneWire(Pin(5)))
water.convert_temp()
print(air.temperature(), air.humidity(), water.read_temp(water.scan()[0]))
print(oled.bus.scan(), oled.bus.readfrom_mem(0x76, 0xD0, 1)[0])"""
        script = "part dht22 4 temperature=-3.5 humidity=61\npart ds18b20 5 temperature=18.25\npart bme280 76\nwait 1s\n"
        self.assertEqual(self.prints(body, script=script), ["-3.5 61.0 18.25", f"[60, 118] {0x60}"])

    def test_the_network_is_imagined(self):
        body = """import network, ntptime, requests, socket
station = network.WLAN(network.STA_IF)
station.connect("home", "secret")
print(station.isconnected(), requests.get("http://weather.example/today").json()["sky"])
plain = socket.socket()
plain.connect(socket.getaddrinfo("weather.example", 80)[0][-1])
plain.send(b"GET /today HTTP/1.0\\r\\n\\r\\n")
print(plain.readline().strip())
machine.RTC().datetime((2001, 1, 1, 0, 0, 0, 0, 0))
print(time.localtime()[0], ntptime.settime() or time.localtime()[0])
time.sleep(1)
print(station.isconnected())"""
        self.write("sky.json", '{"sky": "rain"}')
        script = 'reply "weather.example/today" sky.json\nwait 1s\nwifi off\nwait 1s\n'
        self.assertEqual(self.prints(body, script=script), ["True rain", "b'HTTP/1.0 200 OK'", "2001 2025", "False"])

    def test_files_outlive_deep_sleep_and_a_reboot_and_never_reach_the_folder(self):
        body = """with open("/count", "a") as file:
    file.write("x")
print(len(open("count").read()), machine.reset_cause() == machine.DEEPSLEEP_RESET)
machine.deepsleep(1000)"""
        self.assertEqual(self.prints(body, script="wait 2s\nreboot\nwait 700ms\n"), ["1 False", "2 True", "3 False"])
        self.assertEqual(sorted(os.listdir("app")), ["main.py", "screen.py"])

    def test_the_watchdog(self):
        body = "print(machine.reset_cause() == machine.WDT_RESET)\nmachine.WDT(timeout=2000)"
        self.assertEqual(self.prints(body, "--for", "3s"), ["False", "True"])

    def test_boot_runs_first_and_shares_its_names(self):
        self.assertEqual(self.prints("print(early)", boot="early = 42"), ["42"])


@needs_micropython
class Trouble(MicroPythonCase):
    def test_a_traceback_is_a_finding_on_its_line(self):
        program = self.program("import shapes\nshapes.area(0)", shapes="def area(side):\n    return 1 / side\n")
        found = self.assert_fails("program-failed", "ZeroDivisionError", program)
        self.assertEqual((found["file"], found["line"]), ("app/shapes.py", 2))

    def test_so_is_a_syntax_error(self):
        found = self.assert_fails("program-failed", "SyntaxError", self.program("x = = 1"))
        self.assertEqual(found["line"], FIRST_LINE)

    def test_a_device_that_does_not_answer(self):
        self.assert_fails("program-failed", r"OSError[\s\S]*`device 48`", self.program("oled.bus.readfrom(0x48, 2)"))

    def test_a_missing_driver_is_named_and_may_come_from_a_library(self):
        program = self.program("oled.pattern()", HEAD.replace("from screen", "from ssd1306"))
        self.assert_refused("ssd1306.py is missing; get it from https://github.com/micropython/micropython-lib", "run", program)
        self.files({"elsewhere/ssd1306.py": DRIVER})
        self.assert_shows_pattern("run", program, "--library", "elsewhere")

    def test_a_driver_under_another_name_is_not_made_up(self):
        self.assert_refused("glass.py is missing", "run", self.program("import glass\nglass.SH1106_I2C(oled.bus)"))

    def test_other_missing_modules_are_inert_and_listed(self):
        self.files({"app/oled_app/__init__.py": "from .config import ssid\n"})
        program = self.program("import oled_app\nfrom aht import AHT20\nprint(AHT20(oled.bus).temperature)\noled.pattern()")
        out = self.oledsim("run", program).out
        self.assertIn("inert: aht, oled_app.config", out)
        self.assertIn("serial: 23.5", out)

    def test_an_import_that_may_fail_does(self):
        self.assertEqual(self.prints('try:\n import extras\nexcept ImportError:\n print("none")'), ["none"])

    def test_a_loop_that_never_yields_meets_its_limit(self):
        self.assert_refused("limit of 5 s of work", "run", self.program("for i in range(1 << 60):\n pass"))

    def test_a_while_loop_only_uses_up_the_time(self):
        self.assertEqual(self.prints("n = 0\nwhile True:\n n += 1", "--for", "1s"), [])

    def test_its_copy_is_removed(self):
        os.mkdir("scratch")
        self.oledsim("run", self.program("oled.pattern()"), env={**os.environ, "TMPDIR": os.path.abspath("scratch")})
        self.wait_for(lambda: not any(Path("scratch").iterdir()), "an empty folder")
        self.assertFalse(list((BUILD / "oledsim-micropython").rglob("__pycache__")))


main()
