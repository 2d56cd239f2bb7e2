"""Puts the page, its scripts, the compiled core and the examples into one HTML file.

usage: bundle.py CORE.js CJSON_LICENCE OUTPUT.html
"""
import base64
import json
import re
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
TRACES = HERE.parents[1] / "traces"

EXAMPLES = {
    "Blank: no charge pump": "mistakes/charge-pump-off.trace",
    "Snow: really an SH1106": "mistakes/really-an-sh1106.trace",
    "Squashed: wrong height": "mistakes/wrong-height.trace",
    "An initialisation in C": "listings/init.txt",
    "A logic-analyser capture": "captures/hello-i2c.sr",
    "An animation": "demos/night.trace",
    "Sixteen greys": "demos/spheres.trace",
}


def encoded(path: Path) -> str:
    return base64.b64encode(path.read_bytes()).decode()


def script(*paths: Path) -> str:
    code = "\n".join(path.read_text() for path in paths)
    if re.search(r"</script|<!--", code, re.IGNORECASE):
        sys.exit("bundle.py: a script holds text that would end its element")
    return code


def main(core: Path, licence: Path, output: Path) -> None:
    examples = [{"label": label, "name": Path(name).name, "base64": encoded(TRACES / name)}
                for label, name in EXAMPLES.items()]
    parts = {
        "STYLE": (HERE / "page.css").read_text(),
        "WASM": encoded(core.with_suffix(".wasm")),
        "EXAMPLES": json.dumps(examples),
        "WORKER": script(HERE / "unzip.js", core, HERE / "worker.js"),
        "PAGE": script(*(HERE / name for name in ("engine.js", "words.js", "serial.js", "options.js",
                                                  "links.js", "drafts.js", "drops.js", "page.js"))),
        "NOTICES": "This page holds parts of Emscripten and musl, both under the MIT licence, and cJSON:\n"
                   + licence.read_text(),
    }
    output.write_text(re.sub(r"@([A-Z]+)@", lambda name: parts[name[1]], (HERE / "page.html").read_text()))


main(*map(Path, sys.argv[1:]))
