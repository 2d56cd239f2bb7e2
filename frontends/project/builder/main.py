import argparse
import os
import threading

from . import processes
from .answer import NotRunnable, Refused, say
from .project import add_named_components, read_project

# To define a chip's macro is to ask for that chip.
BOARD_MACROS = {"__AVR__": "uno", "ESP32": "esp32", "ESP8266": "esp8266"}


def stop_when_abandoned() -> None:
    """oledsim closes our input when it no longer wants the build, as when the file is saved again."""
    try:
        while os.read(0, 64):
            pass
    except OSError:
        pass
    processes.stop_all()
    os._exit(1)


def build_project(options: argparse.Namespace) -> str:
    from .build import build  # Each route reads only its own modules, since that is much of a short build's time.

    macros = [it.partition("=")[0] for it in options.define]
    implied_board = next((BOARD_MACROS[it] for it in macros if it in BOARD_MACROS), None)
    project = read_project(options.path, options.board or implied_board)
    add_named_components(project, options.library)
    project.defines += ["-D" + it for it in options.define]
    return build(project, options.library, options.script)


def build_driver(options: argparse.Namespace) -> str:
    from .driver.build import build

    return build(options.path, options.driver, options.define, options.entry, options.caller_of.split())


def main() -> None:
    parser = argparse.ArgumentParser(prog="oledsim-build", description="Builds a project for oledsim.")
    parser.add_argument("path")
    parser.add_argument("--board")
    parser.add_argument("--script")
    parser.add_argument("--library", action="append", default=[])
    parser.add_argument("--define", action="append", default=[])
    parser.add_argument("--driver", type=int, help="the path is one driver file, whose text this descriptor has")
    parser.add_argument("--entry", default="")
    parser.add_argument("--caller-of", default="")
    options = parser.parse_args()
    threading.Thread(target=stop_when_abandoned, daemon=True).start()
    try:
        say("built", build_project(options) if options.driver is None else build_driver(options))
    except NotRunnable as reason:
        say("driver", str(reason))
    except Refused as reason:
        say("refused", str(reason))
    except OSError as error:
        say("refused", f"{error.filename or options.path}: {error.strerror}")
    except Exception as error:
        say("refused", f"{options.path}: oledsim-build has a fault of its own, which is not the project's: {error!r}")
    processes.stop_all()
    os._exit(0)
