"""Writes small MicroPython programs, which draw with a driver of the tests' own."""
from harness import needs
from projects import ProjectCase

needs_micropython = needs("micropython", "oledsim-python")

DRIVER = """\
import framebuf

class Screen(framebuf.FrameBuffer):
    def __init__(self, bus, dc=None, pump=0x14):
        self.bus, self.dc = bus, dc
        self.buffer = bytearray(1024)
        super().__init__(self.buffer, 128, 64, framebuf.MONO_VLSB)
        self.write(False, bytes([0xAE, 0xA1, 0xC8, 0x20, 0x00, 0x8D, pump]))
        self.show()
        self.write(False, bytes([0xAF]))

    def write(self, is_data, data):
        if self.dc:
            self.dc(is_data)
            self.bus.write(data)
        else:
            self.bus.writevto(0x3C, [b"\\x40" if is_data else b"\\x00", data])

    def show(self):
        self.write(True, self.buffer)

    def pattern(self, step=7):
        for i in range(1024):
            self.buffer[i] = (i * step + i // 128) & 0xFF
        self.show()
"""
HEAD = """\
import machine, time
from machine import Pin
from screen import Screen
oled = Screen(machine.I2C(0, scl=Pin(22), sda=Pin(21)))
"""
FIRST_LINE = 5


class MicroPythonCase(ProjectCase):
    def program(self, body, head=HEAD, **other_files):
        """With the usual head, `body` begins on FIRST_LINE."""
        self.files({"app/main.py": head + body + "\n", "app/screen.py": DRIVER})
        self.files({f"app/{name}.py": text for name, text in other_files.items()})
        return "app/main.py"

    def prints(self, body, *options, script="", **more):
        """What a program prints once it has drawn."""
        scripted = self.script(script) if script else ()
        return self.printed(self.program("oled.pattern()\n" + body, **more), *options, *scripted)
