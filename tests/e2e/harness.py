"""What the end-to-end tests share. They run the built programs as a user would, in a scratch folder."""
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["OLEDSIM_BUILD"])
OLEDSIM = BUILD / "oledsim"
TRACES = ROOT / "traces"
os.environ["PATH"] += ":/usr/sbin"
os.environ["XDG_CACHE_HOME"] = str(BUILD / "tests/cache")

START = [0xAE, 0xA1, 0xC8, 0x20, 0x00, 0x8D, 0x14]


def hexes(values):
    return " ".join(f"{value:02X}" for value in values)


def pattern():
    """The frame that the tests' own firmware sends: byte i is i * 7 + i / 128."""
    return [(i * 7 + i // 128) & 0xFF for i in range(1024)]


def as_pixels(frame):
    """A 128x64 frame as the datasheet lays it out: eight rows to a byte, the lowest bit at the top."""
    return bytes(255 * (frame[y // 8 * 128 + x] >> y % 8 & 1) for y in range(64) for x in range(128))


def pattern_trace():
    return f"cmd {hexes(START)}\ndata {hexes(pattern())}\ncmd AF\n"


def pixels(path):
    with Image.open(path) as image:
        return image.convert("L").tobytes()


def broken_links(*pages):
    def anchors(page):
        return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)]
    links = [(page, *link) for page in pages for link in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())]
    return [f"{page.name}: {path}#{anchor}" for page, path, anchor in links
            if not (target := page.parent / (path or page.name)).exists() or (anchor and anchor not in anchors(target))]


def needs(*peers):
    """Skips a test whose peer, a command, a built program or a Python module, is missing."""
    def there(peer):
        return shutil.which(peer) or (BUILD / peer).exists() or importlib.util.find_spec(peer.replace("-", "_"))
    missing = [peer for peer in peers if not there(peer)]
    return unittest.skipIf(missing, f"needs {', '.join(missing)}")


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, ROOT)
        os.chdir(folder.name)

    def write(self, name, content):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def call(self, *command, status=0, **more):
        done = subprocess.run([str(word) for word in command], capture_output=True, timeout=300, **more)
        done.out, done.err = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
        self.assertEqual(done.returncode, status, f"{command}\n{done.out[-3000:]}{done.err[-3000:]}")
        return done

    def oledsim(self, *arguments, **more):
        return self.call(OLEDSIM, *arguments, **more)

    def results(self, verb, *arguments, **more):
        return json.loads(self.oledsim(verb, "--report", "json", *arguments, **more).out)["results"]

    def result(self, verb, *arguments, **more):
        return self.results(verb, *arguments, **more)[0]

    def rules(self, result, *severities):
        return [finding["rule"] for finding in result["findings"] if finding["severity"] in (severities or ("warning", "error"))]

    def assert_refused(self, message, *arguments, **more):
        self.assertIn(message, self.oledsim(*arguments, status=2, **more).err)

    def assert_shows_pattern(self, verb, *arguments, **more):
        result = self.result(verb, "--png", "out.png", *arguments, **more)
        self.assertTrue(pixels("out.png") == as_pixels(pattern()), f"the picture is wrong: {result}")
        self.assertEqual(self.rules(result), [])
        return result

    def wait_for(self, condition, what):
        deadline = time.monotonic() + int(os.environ.get("OLEDSIM_PATIENCE", 60))
        while not (value := condition()):
            self.assertLess(time.monotonic(), deadline, f"gave up waiting for {what}")
            time.sleep(0.05)
        return value

    def start(self, *command, **more):
        process = subprocess.Popen([str(word) for word in command], **more)
        self.addCleanup(lambda: (process.kill(), process.__exit__(None, None, None)))
        return process


def main():
    """Exits with 77, which CTest shows as skipped, if all passed but a peer was missing."""
    result = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not result.wasSuccessful() or not result.testsRun else 77 if result.skipped else 0)
