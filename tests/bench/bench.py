"""bench.py BUILD [CAPTURE.sr | FIRMWARE | SKETCH.ino | LIBRARIES]...: each figure beside its peer or baseline, from the same run.
ONLY=library,engines in the environment runs those alone."""
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import inputs

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(sys.argv[1]).resolve()
OLEDSIM = BUILD / "oledsim"
CAPTURES = [Path(it).resolve() for it in sys.argv[2:] if it.endswith(".sr")]
SKETCHES = [Path(it).resolve() for it in sys.argv[2:] if it.endswith(".ino")]
FOLDERS = [Path(it).resolve() for it in sys.argv[2:] if os.path.isdir(it)]
BINARIES = [Path(it).resolve() for it in sys.argv[2:] if not it.endswith((".sr", ".ino")) and not os.path.isdir(it)]
os.environ["OLEDSIM_BUILD"] = str(BUILD)
sys.path.append(str(ROOT / "tests/e2e"))


def output(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True, errors="replace").stdout


def measure(runs, *command):
    """Seconds and KiB. Status 1 is a finding, and as much work as a pass."""
    took, memory, status = output(BUILD / "tests/bench_process", str(runs), *command).split()
    if int(status) > (command[0] == OLEDSIM):
        sys.exit(f"{command} gave status {status}")
    return float(took), int(memory)


def in_turn(ours, theirs):
    """The best of each, run alternately. A shared processor can run at half speed for seconds on end."""
    times = [[measure(1, *command)[0] for command in (ours, theirs)] for _ in range(15)]
    return [min(column) for column in zip(*times)]


def time_text(seconds):
    unit, scale = next((it for it in [("s", 1), ("ms", 1e3), ("us", 1e6)] if seconds * it[1] >= 1), ("ns", 1e9))
    return f"{seconds * scale:.3g} {unit}"


def row(work, ours, peer, theirs, limit, note=""):
    """A limit under 1 is shown as a speed-up."""
    ratio = f"{theirs / ours:.1f}x faster" if limit < 1 else f"{ours / theirs:.2f}x the time"
    goal = f"{1 / limit:.2g}x" if limit < 1 else f"{limit:g}x"
    verdict = "met" if ours / theirs <= limit else "MISSED"
    print(f"{work:<36}{time_text(ours):>9}  {peer:<18}{time_text(theirs):>9}  {ratio:>16}  {goal:>5} {verdict:<7}{note}", flush=True)


def against(work, ours, runs, command, limit):
    if shutil.which(command[0]):
        row(work, ours, Path(command[0]).name, measure(runs, *command)[0], limit)
    else:
        print(f"{work:<36}{time_text(ours):>9}  skipped: {command[0]} is not installed")


def captures():
    for capture in [inputs.i2c_archive(Path("i2c.sr"), 90), inputs.spi_archive(Path("spi.sr"), 90), *CAPTURES]:
        # sigrok-cli is given the channels that we found by ourselves.
        found = dict(word.strip(",;").split("=") for word in subprocess.run([OLEDSIM, "check", capture], capture_output=True, text=True).stdout.split() if "=" in word)
        decoder = (["i2c:scl={scl}:sda={sda}".format(**found), "-A", "i2c=address-write:data-write"] if "scl" in found else
                   ["spi:clk={sclk}:mosi={mosi}:cs={cs}".format(**found), "-A", "spi=mosi-data"])
        ours = measure(15, OLEDSIM, "run", capture, "--png", "out.png")[0]
        against(capture.name, ours, 1, ["sigrok-cli", "-i", capture, "-P", *decoder], 1 / 30)
        against(capture.name, ours, 15, ["unzip", "-p", capture], 1.5)


def waveform(path, frames):
    output(OLEDSIM, "decode", inputs.trace("waveform.trace", frames), "--vcd", "-o", path)
    return path


def big_waveform():
    path = waveform("big.vcd", 375)
    against(f"SPI VCD of {os.path.getsize(path) / 1e6:.0f} MB", measure(5, OLEDSIM, "run", path)[0], 3, ["vcd2fst", path, "out.fst"], 1 / 3)
    path = inputs.design("design.vcd", 100000)
    against("VCD of 100,000 signals", measure(9, OLEDSIM, "check", path)[0], 9, ["vcd2fst", path, "out.fst"], 1)


def library():
    for module, size in ("ssd1306-128x64", "1024"), ("ssd1327-128x128", "8192"):
        ours, plain = map(float, output(BUILD / "tests/bench_library", module, size).split())
        row(f"library, a byte to {module}", ours, "a plain loop", plain, 2)


def start_up():
    init = min((ROOT / "traces/vendors").glob("*.trace"))
    row("check on one init trace", measure(500, OLEDSIM, "check", init)[0], "an empty program", measure(500, BUILD / "tests/bench_empty")[0], 5)


def long_waits():
    def scroll(wait):
        return measure(300, OLEDSIM, "check", inputs.text("scroll.trace", ["start warm", "data 5A*99", "cmd 29 00 00 00 07 01 2F", f"wait {wait}"]))[0]
    row("scroll and wait 2000h", scroll("2000h"), "wait 1s", scroll("1s"), 1.1)


def seeking():
    path = inputs.trace("long.trace", 30 * 600)
    row("slowest seek in ten minutes", float(output(BUILD / "tests/bench_seek", path)), "replay", measure(3, OLEDSIM, "check", path)[0], 1 / 10)


def scaling():
    for name, make, frames in [("trace", inputs.trace, 2000), ("annotations", inputs.annotations, 100),
                               ("CSV", inputs.table, 10), ("VCD", waveform, 40), ("sigrok archive", inputs.spi_archive, 90)]:
        (short, small), (long, large) = (measure(7, OLEDSIM, "check", make("scaled", n)) for n in (frames, 10 * frames))
        flat = large < min(small + 1024, 32 << 10)
        row(f"{name}, ten times as long", long, "the short one", short, 11, f"{small / 1024:.1f} and {large / 1024:.1f} MB {'met' if flat else 'MISSED'}")


def engines():
    for case, work in ("animation", "AVR, always busy"), ("fast_spi", "AVR, idle"):
        output("avr-gcc", "-mmcu=atmega328p", "-DF_CPU=16000000UL", "-Os", f"-DCASE={case}", ROOT / "tests/firmware/avr_cases.c", "-o", "avr.elf")
        ours, alone = in_turn([OLEDSIM, "check", "avr.elf", "--for", "5s"], [BUILD / "tests/bench_simavr", "avr.elf", "5"])
        row(f"{work}, 5 s", ours, "simavr alone", alone, 1 / 2)
    ours = float(output(OLEDSIM, "exec", "--start", "warm", "--", BUILD / "tests/bench_calls").split()[0])
    row("exec, a write of one byte", ours, "the byte at 100 kHz", 90e-6, 0.6)


def page():
    if not (ROOT / "build-web/oledsim.html").exists() or not shutil.which("chromedriver"):
        return print("the page is skipped: run ./dev test-web first")
    for capture in CAPTURES:
        for module in "auto", "ssd1306-128x64":
            ours = float(output(sys.executable, "-B", ROOT / "tests/bench/page.py", capture, module))
            row(f"page, {capture.name[-6:]}, {module}", ours, "native", measure(9, OLEDSIM, "run", capture, "--module", module)[0], 3)


def simulated_rate(path, seconds=3):
    """Simulated seconds to a second of processor time, start-up included."""
    def spent():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    before = spent()
    subprocess.run([OLEDSIM, "check", path, "--for", f"{seconds}s"], capture_output=True)
    return seconds / (spent() - before)


def cortex():
    from firmware import arm_command
    for case in "busy", "clock":
        output(*arm_command("F1", case), "-o", f"{case}.elf")
    output("arm-none-eabi-objcopy", "-O", "binary", "busy.elf", "busy.bin")
    ours, alone = in_turn([OLEDSIM, "check", "busy.bin", "--for", "10s"], [BUILD / "tests/bench_unicorn", "busy.bin"])
    row("STM32, always busy", ours, "Unicorn, no hooks", alone, 1, f"{simulated_rate('busy.bin'):.0f} simulated s a CPU s")
    print(f"STM32, ten frames a second: {simulated_rate('clock.elf'):.0f} simulated s a CPU s")
    if rates := [simulated_rate(it) for it in BINARIES]:
        print(f"{len(rates)} binaries: median {statistics.median(rates):.1f} and least {min(rates):.1f} simulated s a CPU s; the goals are 10 and 0.5")


def projects():
    """Each save changes the sketch's text, in a copy of its folder, and the run goes as far as a picture."""
    from projects import LIBRARIES, sketch_text
    Path("own").mkdir()
    Path("own/own.ino").write_text(sketch_text())
    for number, sketch in enumerate([Path("own/own.ino"), *SKETCHES]):
        copy = Path(shutil.copytree(sketch.parent, f"project{number}")) / sketch.name
        os.environ["XDG_CACHE_HOME"] = os.path.abspath(f"cache{number}")
        libraries = [word for it in [LIBRARIES, *FOLDERS] for word in ("--library", it)]
        times = []
        for save in range(6):
            copy.write_bytes(copy.read_bytes() + f"\nint saved_{save};\n".encode())
            times.append(measure(1, OLEDSIM, "run", copy, *libraries, "--for", "1s", "--png", "out.png")[0])
        row(f"{sketch.name}, from a save", min(times[1:]), "its first build", times[0], 1 / 3,
            f"1 s and 10 s {'met' if min(times[1:]) < 1 and times[0] < 10 else 'MISSED'}")


def layouts():
    """The tests' own sketch draws four lines of text and sends them, without a pause."""
    from projects import LIBRARIES, drawing_text
    Path("text").mkdir()
    lines = "".join(f'oled.print(0, {y}, "THE QUICK BROWN FOX 0123456789");' for y in range(0, 64, 16))
    Path("text/text.ino").write_text(drawing_text(lines, loop="oled.frame(draw);"))
    for board in "uno", "esp32":
        plain = [OLEDSIM, "check", "text", "--library", LIBRARIES, "--board", board, "--for"]
        build = measure(3, *plain, "1ms")[0]
        (ours, small), large = measure(3, *plain, "30s", "--layout"), measure(1, *plain, "300s", "--layout")[1]
        row(f"--layout on {board}, always drawing", ours - build, "without it", measure(3, *plain, "30s")[0] - build, 2,
            f"{small / 1024:.0f} and {large / 1024:.0f} MB {'met' if large < small + 4096 else 'MISSED'}")
    if ratios := [measure(3, OLEDSIM, "check", it, "--layout")[0] / measure(3, OLEDSIM, "check", it)[0] for it in BINARIES]:
        print(f"--layout on {len(ratios)} binaries: median {statistics.median(ratios):.2f}x and most {max(ratios):.2f}x the time; the goal is 2x")


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    print(f"{'work':<36}{'oledsim':>9}  {'peer or baseline':<27}  {'ratio':>16}  {'goal':>5}")
    for benchmark in captures, big_waveform, library, start_up, long_waits, seeking, scaling, engines, cortex, projects, layouts, page:
        if benchmark.__name__ in os.environ.get("ONLY", benchmark.__name__):
            benchmark()
