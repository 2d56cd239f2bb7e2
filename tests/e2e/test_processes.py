"""The programs beside oledsim end when it does, say why they cannot run, and cite the user's line."""
import os
import resource
import signal
import subprocess
from pathlib import Path

from firmware import FIRMWARE, FirmwareCase
from harness import BUILD, OLEDSIM, main, needs

SANITIZED = b"__asan_init" in OLEDSIM.read_bytes()


def children(process):
    return [pid for path in Path(f"/proc/{process.pid}/task").glob("*/children") for pid in path.read_text().split()]


def is_alive(pid):
    status = Path(f"/proc/{pid}/stat")
    return status.exists() and ") Z " not in status.read_text()


def limit(which, size):
    return {"preexec_fn": lambda: resource.setrlimit(which, (size, size))}


class Processes(FirmwareCase):
    @needs("oledsim-source")
    def test_a_helper_does_not_outlive_oledsim(self):
        """The loop is long, so the helper is still at work when it is stopped."""
        process = self.start(OLEDSIM, "check", self.write("a.c", "void oled_init(void) { for (unsigned i = 1; i; i++) {} }"))
        helper = self.wait_for(lambda: children(process), "the helper")[0]
        self.wait_for(lambda: int(Path(f"/proc/{helper}/stat").read_text().split()[13]) > 30, "the helper to be at work")
        os.kill(int(helper), signal.SIGSTOP)
        process.terminate()
        self.wait_for(lambda: not is_alive(helper), "the helper to end")

    @needs("oledsim-exec")
    def test_a_program_that_ignores_an_interrupt_is_ended(self):
        program = "trap '' INT TERM; touch started; while :; do sleep 1; done"
        process = self.start(OLEDSIM, "exec", "--", "sh", "-c", program, stdout=subprocess.DEVNULL)
        self.wait_for(Path("started").exists, "the program")
        process.send_signal(signal.SIGINT)
        self.wait_for(lambda: process.poll() is not None, "oledsim to end")

    @needs("oledsim-exec")
    def test_no_room_for_the_traffic_is_named(self):
        self.assert_refused(
            "TMPDIR", "exec", "--module", "auto", "--", BUILD / "tests/spi_client", "v2", 0, **limit(resource.RLIMIT_FSIZE, 512)
        )

    @needs("arm-none-eabi-gcc", "oledsim-arm")
    def test_arm_firmware_goes_through_each_verb_or_says_what_it_lacks(self):
        self.assert_shows_pattern("avr", self.arm("F1", "i2c"))
        self.assert_shows_pattern("run", "a.elf", "--record", "a.trace")
        self.assert_shows_pattern("run", "a.trace")
        if not SANITIZED:
            self.assert_refused("ulimit -v", "run", "a.elf", **limit(resource.RLIMIT_AS, 1 << 30))

    @needs("avr-gcc", "oledsim-avr")
    def test_lines_in_stabs_get_a_hint(self):
        self.call(
            "avr-gcc",
            "-mmcu=atmega328p",
            "-DF_CPU=16000000UL",
            "-Os",
            "-gstabs",
            "-DCASE=draw",
            FIRMWARE / "avr_cases.c",
            "-o",
            "a.elf",
        )
        if ".stab" not in self.call("avr-objdump", "-h", "a.elf").out:
            self.skipTest("gcc writes no stabs from version 13")
        self.assertIn("-gdwarf-2", " ".join(self.result("run", "a.elf")["notes"]))
        self.assertNotIn("-gdwarf-2", " ".join(self.result("run", self.avr("avr_cases.c", "CASE=draw"))["notes"]))

    @needs("avr-gcc", "oledsim-avr")
    def test_a_call_stack_goes_on_past_tail_calls(self):
        finding = self.assert_fails("no-panel-supply", "charge pump", self.avr("avr_cases.c", "CASE=tail_calls"))
        self.assertIn("tail_calls", [frame["function"] for frame in finding["stack"]])


main()
