"""Unmodified Linux programs on the virtual devices."""
import signal

from harness import *

CLIENT = BUILD / "tests/spi_client"

LUMA = """
import sys
from PIL import Image, ImageDraw
from luma.core.interface.serial import i2c
import luma.oled.device
device = getattr(luma.oled.device, sys.argv[1])(i2c(port=1, address=0x3C))
device.persist = True
image = Image.new(device.mode, device.size)
draw = ImageDraw.Draw(image)
draw.fontmode = "1"  # The default font of Pillow 11 has shades.
draw.ellipse((3, 5, 90, 60), outline="white")
draw.text((20, 25), "luma", fill="white")
image.save("meant.png")
device.display(image)
"""

KERNEL = """
import smbus2
assert os.path.exists("/dev/i2c-7") and not os.path.exists("/dev/i2c-x")
fails(errno.EACCES, os.open, "/dev/gpiomem", os.O_RDWR)
os.chdir("/dev")
fd = os.dup(os.open("i2c-7", os.O_RDWR))
fails(errno.EINVAL, fcntl.ioctl, fd, 0x0703, 0x80)
fails(errno.ENOTTY, fcntl.ioctl, fd, 0x0799, 0)
fcntl.ioctl(fd, 0x0703, 0x50)
fails(errno.EREMOTEIO, os.write, fd, b"a")
fcntl.ioctl(fd, 0x0703, 0x3C)
assert os.read(fd, 1) == b"\\x08"
assert os.write(fd, b"\\x40" + bytes(9000)) == 8192
bus = smbus2.SMBus(1)
fails(errno.EINVAL, bus.i2c_rdwr, *[smbus2.i2c_msg.write(0x3C, [0])] * 43)
fails(errno.EINVAL, bus.i2c_rdwr, smbus2.i2c_msg.write(0x3C, bytes(8193)))
fails(errno.EOPNOTSUPP, bus.read_block_data, 0x3C, 0)
bus.write_quick(0x3C)
bus.write_word_data(0x3C, 0x00, 0x1002)
bus.write_block_data(0x3C, 0x40, [0x55, 0x66])
bus.write_i2c_block_data(0x3C, 0x00, [0x02, 0x10])
assert bus.read_i2c_block_data(0x3C, 0x40, 4)[1:] == [2, 0x55, 0x66]
assert bus.read_word_data(0x3C, 0x00) == 0x0808 and bus.read_byte_data(0x3C, 0x00) == bus.read_byte(0x3C) == 8
"""


class Exec(Case):
    @needs("i2cset")
    def test_i2c_tools_in_child_processes_share_the_panel(self):
        self.assertRegex(self.oledsim("exec", "--address", "3D", "--", "i2cdetect", "-y", "1", status=1).out, r"30: (-- ){13}3d --")
        script = (f"i2cset -y 1 0x3c 0x00 {' '.join(map(hex, START))} i && env -i {shutil.which('i2ctransfer')} -y 3 w1025@0x3c 0x40 {' '.join(map(hex, pattern()))}"
                  " && i2cget -y 1 0x3c 0x00 > status && i2cset -y 1 0x3c 0x00 0xaf && ! i2cget -y 1 0x50")
        self.assert_shows_pattern("exec", "--record", "a.trace", "--", "sh", "-c", script)
        self.assertEqual(Path("status").read_text(), "0x46\n")
        self.assert_shows_pattern("run", "a.trace")

    def test_auto_runs_the_program_once(self):
        result = self.assert_shows_pattern("exec", "--module", "auto", "--", "sh", "-c", f"echo >> runs; {CLIENT} v2 0")
        self.assertEqual((result["module"], Path("runs").read_text()), ("ssd1306-128x64", "\n"))
        self.assert_refused("cannot go with --view", "exec", "--module", "auto", "--view", "--", "true")

    @needs("luma")
    def test_luma_oled(self):
        for chip, module in ("ssd1306", "ssd1306-128x64"), ("sh1106", "sh1106-128x64"), ("ssd1327", "ssd1327-128x128"):
            with self.subTest(chip):
                self.oledsim("exec", "--module", module, "--png", "out.png", "--", sys.executable, "-c", LUMA, chip)
                self.assertTrue(pixels("out.png") == pixels("meant.png"))

    @needs("smbus2")
    def test_the_kernels_errors_and_limits(self):
        self.oledsim("exec", "--module", "sh1106-128x64", "--start", "warm", *self.python(KERNEL))

    def test_spi_with_gpio_lines(self):
        for arguments in ("v1", "0"), ("v2", "3"), ("nine", "0"):
            with self.subTest(arguments):
                self.assert_shows_pattern("exec", "--", CLIENT, *arguments)
        self.assertEqual(self.result("exec", "--", CLIENT, "v2", "1", status=1)["findings"][0]["symbol"], "tDHW")
        self.assertIn("spi-not-selected", self.rules(self.result("exec", "--pin", "cs=0.1", "--", CLIENT, "v2", "0", status=1)))
        self.assertIn("traffic-in-reset", self.rules(self.result("exec", "--pin", "dc=25", "--pin", "res=24", "--", CLIENT, "v2", "0", status=1)))
        self.assertEqual(self.result("exec", "--bus", "i2c", "--", CLIENT, "v2", "0", status=1)["traffic"]["command_bytes"], 0)

    def test_a_shells_own_writes_arrive(self):
        result = self.result("exec", "--start", "warm", "--", "bash", "-c", r"printf '\x81\x10' > /dev/spidev0.0")
        self.assertEqual(result["traffic"]["command_bytes"], 2)

    def test_a_transfer_blocks_for_its_time_on_the_bus(self):
        began = time.monotonic()
        result = self.result("exec", "--start", "warm", "--rate", "1kHz", "--", "bash", "-c", r"printf '\xe3%.0s' {1..25} > /dev/spidev0.0")
        self.assertGreater(time.monotonic() - began, 25 * 8 / 1000)
        self.assertIn("no pin acts as D/C", result["notes"][0])

    def test_a_program_that_sends_nothing_fails(self):
        self.assertEqual(self.rules(self.result("exec", "--", "true", status=1), "error"), ["display-never-on"])

    def test_output_and_failure_come_through(self):
        done = self.oledsim("exec", "--", "sh", "-c", "echo out; echo err >&2; exit 7", status=7)
        self.assertTrue(done.out.startswith("out\n") and done.err == "err\n")
        self.assertEqual(self.rules(self.result("exec", "--", "sh", "-c", "exit 7", status=7), "error"), ["program-failed"])
        self.assertEqual(self.oledsim("exec", "--report", "json", "--", "echo", "aside", status=1).err, "aside\n")
        self.oledsim("exec", "--", "sh", "-c", "kill -USR1 $$", status=128 + signal.SIGUSR1)
        self.assert_refused("no such program", "exec", "--", "no-such-program")

    @needs("cc")
    def test_a_static_program_gets_the_virtual_devices_too(self):
        self.call("cc", "-static", f"-I{ROOT}", "-o", "static", ROOT / "tests/e2e/spi_client.c")
        self.assert_shows_pattern("exec", "--", "./static", "v2", "0")

    def python(self, program):
        return "--", sys.executable, "-c", (ROOT / "tests/e2e/linux_calls.py").read_text() + program

    def test_settings_are_read_back_and_mistakes_get_linuxs_errno(self):
        self.assert_shows_pattern("exec", *self.python("""
fd = spi('0.0', 3, 2000000)
fcntl.ioctl(fd, 0x40016B02, b'\\1'), fcntl.ioctl(fd, 0x40016B03, b'\\x09')
assert [fcntl.ioctl(fd, 0x80016B00 + number, b'.')[0] for number in (1, 2, 3)] == [3 | 8, 1, 9]
assert fcntl.ioctl(fd, 0x80046B04, b'....') == struct.pack('I', 2000000)
fails(errno.EINVAL, os.write, fd, b'odd'), fails(errno.EINVAL, fcntl.ioctl, fd, 0x40046B04, bytes(4))
fails(errno.EINVAL, fcntl.ioctl, fd, 0x40216B00, bytes(33)), fails(errno.EFAULT, fcntl.ioctl, fd, 0x40046B04, 0)
fails(errno.ENOTTY, fcntl.ioctl, fd, 0x80016B09, b'.'), fails(errno.ENOTTY, fcntl.ioctl, fd, 0x0703, 0x3C)
fcntl.ioctl(fd, 0x40016B03, b'\\x08'), fcntl.ioctl(fd, 0x40016B01, b'\\0')
fails(errno.EINVAL, i2c, 0x80), fails(errno.EINVAL, fcntl.ioctl, i2c(0x3C), 0x0707, bytes(16))

chip, request = os.open('/dev/gpiochip0', os.O_RDWR), bytearray(struct.pack('I252xI96xII', 5, 1, 1, 0))
fcntl.ioctl(chip, 0xC16CB403, request)
old = struct.unpack_from('i', request, 360)[0]
fcntl.ioctl(old, 0xC054B40A, struct.pack('IB79x', 2, 1))
assert fcntl.ioctl(old, 0xC040B408, bytes(64))[0] == 1
assert struct.unpack_from('II', fcntl.ioctl(chip, 0xC048B402, struct.pack('I68x', 5))) == (5, 1 | 2)
assert struct.unpack_from('Q', fcntl.ioctl(chip, 0xC100B405, struct.pack('64xI188x', 5)), 72)[0] == OUTPUT | 1
fcntl.ioctl(chip, 0xC030B404, struct.pack('III36x', 6, 0, 3))
fails(errno.EBUSY, output, 6), fails(errno.EINVAL, output, 512), fails(errno.EINVAL, fcntl.ioctl, chip, 0xC048B402, b'\\xFF' * 72)
os.chdir('/dev'), os.close(os.open('../dev/./i2c-1', os.O_RDWR))
draw_by_spi(fd, output(24))"""))

    def test_a_pi_has_the_speed_and_the_busy_lines_of_its_device_tree(self):
        self.assert_shows_pattern("exec", "--board", "pi", *self.python("""
speed = lambda fd: struct.unpack('I', fcntl.ioctl(fd, 0x80046B04, b'....'))[0]
os.close(spi('0.0'))
assert speed(os.open('/dev/spidev0.0', os.O_RDWR)) == 125000000
fails(errno.EBUSY, output, 8), fails(errno.EBUSY, output, 7)
draw_by_spi(spi('0.0'), output(24))"""))

    def test_flags_and_access_modes_are_checked_as_the_kernel_does(self):
        self.assert_shows_pattern("exec", *self.python("""
for flags in INPUT | OUTPUT, FALLING, PULL_UP:
    fails(errno.EINVAL, line, 5, flags)
dc = output(24)
fcntl.ioctl(dc, 0xC110B40D, bytes(272))
fails(errno.EBADF, os.write, os.open('/dev/spidev0.0', os.O_RDONLY), b'a')
draw_by_spi(spi('0.0'), dc)"""))

    def test_buses_nodes_and_chips_are_independent(self):
        for options, program in [
            ([], "fails(errno.EREMOTEIO, os.write, i2c(0x76), b'a'); draw_by_spi(spi('0.0'), output(24))"),
            ([], "os.write(spi('0.1'), b'\\x01\\x80\\x00'); draw_by_i2c(os.write)"),
            (["--pin", "cs=0.0"], "ours = spi('0.0'); os.write(spi('0.1', 1, 20000000), b'abc'); draw_by_spi(ours, output(24))"),
            ([], "dc = output(24); output(24, chip=1); output(25, chip=1); draw_by_spi(spi('0.0'), dc)"),
            ([], "draw_by_spi(spi('1.0'), output(198))"),
            ([], "reset = output(27); time.sleep(0.01); put(reset, 1); draw_by_spi(spi('0.0'), output(25))"),
            ([], "draw_by_i2c(lambda fd, data: os.pwrite(fd, data, 0))"),
        ]:
            with self.subTest(program):
                self.assert_shows_pattern("exec", *options, *self.python(program))

    def test_each_piece_of_a_writev_is_a_transfer(self):
        result = self.result("exec", *self.python("draw_by_i2c(lambda fd, data: os.writev(fd, [data[:1], data[1:]]))"), status=1)
        self.assertIn("i2c-control-byte", self.rules(result))

    def test_a_bit_banged_bus_is_decoded(self):
        self.assertIn("sclk=5 mosi=6", self.assert_shows_pattern("exec", *self.python("draw_by_hand(output(5), output(6), output(7))"))["notes"][0])

    def test_inputs_have_pulls_and_edge_events(self):
        program = """
button = line(17, INPUT | PULL_UP | FALLING)
assert (get(button), get(line(18, INPUT))) == (1, 0) and not select.select([button], [], [], 0)[0]
assert struct.unpack_from("II", os.read(button, 48), 8) == (2, 17)
draw_by_i2c(os.write)
"""
        self.assert_shows_pattern("exec", "--script", self.write("a.script", "wait 2s\npress 17 100ms\n"), "--for", "60s", *self.python(program))

    def test_for_ends_a_program_without_failing_it(self):
        self.assert_shows_pattern("exec", "--for", "2s", "--", "sh", "-c", f"{CLIENT} v2 0; sleep 600")

    @needs("gpiodetect")
    def test_a_raspberry_pi_is_known_by_its_files(self):
        out = self.oledsim("exec", "--board", "pi", "--", "sh", "-c", "gpiodetect; cat /proc/device-tree/model /proc/cpuinfo; ls /dev", status=1).out
        for wanted in "gpiochip0 [pinctrl-rp1] (54 lines)", "Raspberry Pi 5", "c04170", "\nspidev0.0\n":
            self.assertIn(wanted, out)

    def test_ctrl_c_still_gives_the_report(self):
        process = self.start(OLEDSIM, "exec", "--png", "out.png", "--", "sh", "-c", f"{CLIENT} v2 0; echo drawn; exec sleep 600", stdout=subprocess.PIPE)
        self.assertEqual(process.stdout.readline(), b"drawn\n")
        process.send_signal(signal.SIGINT)
        self.assertIn(b"passed", process.stdout.read())
        self.assertTrue(process.wait() == 0 and pixels("out.png") == as_pixels(pattern()))


main()
