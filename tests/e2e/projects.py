"""Writes small projects, which draw with the tests' own library."""
import os
from pathlib import Path

from firmware import FirmwareCase
from harness import BUILD, ROOT, needs

LIBRARIES = ROOT / "tests/projects/libraries"
os.environ["HOME"] = str(BUILD / "tests/no-home")
needs_esp = needs("arm-none-eabi-g++", "oledsim-arm", "oledsim-build")


def sketch_text(setup="", above="", loop="", first="oled.showPattern();"):
    """`above` is line 2, `first` line 7, and `setup` line 8."""
    return (
        f"#include <TinyOled.h>\n{above}\nTinyOled oled;\nvoid setup() {{\n  Serial.begin(115200);\n  oled.begin();\n"
        f"  {first}\n  {setup}\n}}\nvoid loop() {{ {loop} }}\n"
    )


def drawing_text(draw, after="", buffer="WHOLE", above="", loop=""):
    """A sketch that draws with TinyText. `above` is line 3, `draw` begins on line 5, and `after` follows it."""
    return (
        f"#include <TinyText.h>\nTinyText oled;\n{above}\nvoid draw() {{\n{draw}\n}}\n"
        f"void setup() {{ Serial.begin(115200); oled.begin({buffer}); oled.frame(draw);\n{after}\n}}\n"
        f"void loop() {{ {loop} }}\n"
    )


class ProjectCase(FirmwareCase):
    def files(self, contents):
        for name, content in contents.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            self.write(name, content)

    def ino(self, *parts, **more):
        self.files({"app/app.ino": sketch_text(*parts, **more)})
        return "app/app.ino", "--library", LIBRARIES

    def says(self, *expressions, above="", before="", options=()):
        """What a sketch prints for each expression."""
        lines = "".join(f"Serial.println({it});" for it in expressions)
        return self.printed(*self.ino(before + lines, above), *options)

    def notes(self, *arguments, **more):
        return self.oledsim("check", *arguments, **more).out

    def drawing(self, *parts, **more):
        self.files({"app/app.ino": drawing_text(*parts, **more)})
        return "app/app.ino", "--library", LIBRARIES
