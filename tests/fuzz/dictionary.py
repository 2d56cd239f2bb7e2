"""Prints libFuzzer's dictionary for a target: the short strings in the source that reads its input."""
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TRACE = "sim/input/trace/* sim/base/quantity.c sim/pipeline/wiring.c core/bus/bus.c core/controller/registers.c"
CAPTURE = "sim/search/names.c sim/base/quantity.c sim/input/capture/"
SOURCES = {
    "any": "sim/input/*.c sim/input/common/*.c sim/input/log/* sim/input/trace/* sim/input/capture/table.c",
    "trace": TRACE, "recording": TRACE + " sim/input/common/readers.h", "library": TRACE,
    "script": TRACE + " frontends/engines/board/*s.c frontends/engines/board/network.c frontends/engines/parts/*.c",
    "storage": "frontends/engines/board/storage.c",
    "options": "frontends/common/option_table.c sim/base/quantity.c sim/pipeline/wiring.c core/bus/bus.c",
    "listing": "sim/input/source/* sim/input/paste/*", "profile": "sim/profile/* core/bus/bus.c core/module/module.c",
    "vcd": CAPTURE + "vcd*", "kingst": CAPTURE + "kingst.c", "saleae": CAPTURE + "saleae.c",
    "table": CAPTURE + "table.c sim/input/capture/[al]*[rs].c sim/input/capture/scope.c",
    "archive": CAPTURE + "s[ia][gl]*.c sim/input/capture/archive.c",
    "calls": "frontends/engines/exec/paths.c", "firmware": "sim/input/firmware.c frontends/engines/image/image.c",
    "annotations": "sim/input/log/annotations.c", "ftrace": "sim/input/log/ftrace.c",
    "esphome": "sim/input/log/esphome.c", "i2c_tools": "sim/input/log/i2c_tools.c",
    "log": "sim/input/log/hex_l*.c", "bus_pirate": "sim/input/log/bus_pirate.c sim/input/log/hex_line.c",
}
EDGES = ["0", "-1", "255", "256", "65536", "4294967295", "9223372036854775807", "1e308", "1e-308", "0x", "\r\n",
         "\xef\xbb\xbf", "\xff\xff\xff\xff", "\xff\xff\xff\x7f", "\0\0\0\0"]


def strings(patterns):
    for path in (path for pattern in patterns.split() for path in ROOT.glob(pattern)):
        for text in re.findall(r'"((?:[^"\\\n]|\\.)*)"', re.sub(r"#include.*", "", path.read_text())):
            if "%" not in text and text.count(" ") < 4:
                yield from text.split("|")


def commands():
    """Each opcode as the target `bytes` sends it: a count, and then that many bytes."""
    for pattern in strings("core/controller/s[sh]*.c core/controller/family.[ch]"):
        if re.match(r"[0-9A-F]{2}( |$)", pattern):
            yield chr(len(pattern.split())) + chr(int(pattern[:2], 16))


target = sys.argv[1]
words = {*EDGES, *(commands() if target in ("bytes", "library") else []), *strings(SOURCES.get(target, ""))}
words |= {"--" + word for word in words if target == "options"}
words |= {path.stem for path in ROOT.glob("models/*.json") if target in ("trace", "library", "options", "profile")}
for word in sorted(word for word in words if 0 < len(word) < 40):
    print('"' + "".join(f"\\x{byte:02X}" for byte in word.encode("latin-1", "ignore")) + '"')
