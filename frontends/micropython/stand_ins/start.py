"""Puts the stand-ins in place, and runs boot.py and the program in a copy of their folder."""
from typing import Any

from . import clock, console, drawing, hooks, inert, link, machine, native, network, ntptime, requests, select, sensors, socket
from . import system, tasks, threads, time, trouble
from .native import builtins, os, plan, sys

IS_FOLDER = 0x4000

WHOLE_MODULES = {"machine": machine, "time": time, "network": network, "socket": socket, "select": select, "_asyncio": tasks,
                 "_thread": threads, "requests": requests, "ntptime": ntptime, "dht": sensors, "onewire": sensors,
                 "ds18x20": sensors}
TLS = {"wrap_socket": socket.wrap_socket, "SSLContext": socket.SSLContext, "PROTOCOL_TLS_CLIENT": 0, "PROTOCOL_TLS_SERVER": 1,
       "CERT_NONE": 0, "CERT_OPTIONAL": 1, "CERT_REQUIRED": 2}

# A board's own _boot.py imports these, and programs come to rely on it.
LEFT_BY_BOOT = ["machine"] if native.BOARD == "pico" else ["gc", "os", "uos"]


def new_module(members: dict[str, Any]) -> Any:
    """MicroPython makes a module only by importing a file."""
    sys.modules.pop("stand_ins.empty", None)
    __import__("stand_ins.empty")
    module = sys.modules["stand_ins.empty"]
    for name, value in members.items():
        setattr(module, name, value)
    return module


def changed(real: Any, changes: dict[str, Any]) -> Any:
    members = {name: getattr(real, name) for name in dir(real) if not name.startswith("__")}
    members.update(changes)
    return new_module(members)


def install_modules() -> None:
    modules: dict[str, Any] = {name: changed(__import__(name), changes) for name, changes in system.CHANGES.items()}
    modules.update(WHOLE_MODULES)
    modules["ssl"] = modules["tls"] = new_module(TLS)
    if native.LAYOUT == "layout":
        modules["framebuf"] = changed(native.framebuf, {"FrameBuffer": drawing.FrameBuffer, "FrameBuffer1": drawing.FrameBuffer1})
    for name, module in modules.items():
        for alias in name, "u" + name:
            if alias not in plan["replaced"]:
                sys.modules[alias] = module
    del sys.modules["typing"]


def install_builtins() -> None:
    builtins.print, builtins.input = console.print, console.input
    builtins._oledsim_call, builtins._oledsim_turn, builtins._oledsim_idle = hooks.call, hooks.turn, hooks.idle
    builtins._oledsim_shown, builtins._oledsim_plain, builtins._oledsim_inert = hooks.shown, hooks.plain, inert


def copy_tree(source: str, target: str) -> None:
    os.mkdir(target)
    for entry in list(os.ilistdir(source)):
        name = "/" + entry[0]
        if os.stat(source + name)[0] & IS_FOLDER:
            copy_tree(source + name, target + name)
        else:
            with open(source + name, "rb") as old, open(target + name, "wb") as new:
                new.write(old.read())


def enter_copy() -> None:
    """The copy becomes the whole file system, as on a board. After a restart it is there already."""
    root = native.PREPARED + "/" + native.COPY_NAME
    if native.COPY_NAME not in os.listdir(native.PREPARED):
        copy_tree(native.PREPARED + "/flash", root)
    os.umount("/")
    os.mount(os.VfsPosix(root), "/")
    os.chdir("/")
    sys.path[:] = ["", "/lib", "/" + plan["added"], ".frozen"]


def run_file(name: str, names: dict[str, Any]) -> None:
    with open("/" + name) as file:
        source = file.read()
    exec(compile(source, name, "exec"), names)


def main() -> None:
    machine.cause, machine.RTC.kept = link.ask(link.HELLO, (), system.RELEASE.encode())
    clock.booted_at = link.now
    system.seed()
    install_modules()
    install_builtins()
    enter_copy()
    names: dict[str, Any] = {name: __import__(name) for name in LEFT_BY_BOOT}
    names["__name__"] = "__main__"
    for name in plan["run"]:
        trouble.guard(run_file, name, names)
    clock.sleep(clock.NEVER, "has run to its end")


main()
