"""Builds the tests' own firmware."""
import struct

from harness import *

FIRMWARE = ROOT / "tests/firmware"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
needs_arduino = unittest.skipUnless(ARDUINO.exists(), "needs arduino-core-avr")


FAMILIES = ["F0", "F1", "F3", "F4", "G0", "G4", "L0", "L4"]


def uf2(address, image, family=0xE48BFF56):
    count = -(-len(image) // 256)
    return b"".join(struct.pack("<4s7I476sI", b"UF2\n", 0x9E5D5157, 0x2000, address + 256 * i, 256, i, count, family, image[256 * i:][:256], 0x0AB16F30)
                    for i in range(count))


def arm_command(family, case, flash=None):
    rp2040 = family == "RP2040"
    cpu = {"F1": "-mcpu=cortex-m3", **dict.fromkeys(["F3", "F4", "G4", "L4"], "-mcpu=cortex-m4 -mfloat-abi=hard")}.get(family, "-mcpu=cortex-m0")
    flash = flash if flash is not None else 0x10000100 if rp2040 else 0x8000000
    return ["arm-none-eabi-gcc", *cpu.split(), "-Og", "-g", "-Wall", "-Werror", "-ffreestanding", "-nostdlib", "-ffunction-sections", f"-D{family}", f"-DCASE={case}",
            f"-Wl,--gc-sections,-n,--defsym=FLASH={flash}", "-T", FIRMWARE / "arm/link.ld", FIRMWARE / "arm" / ("rp2040.c" if rp2040 else "stm32.c"), "-lgcc"]


class FirmwareCase(Case):
    def avr(self, source, *defines, mcu="atmega328p"):
        self.call("avr-gcc", f"-mmcu={mcu}", "-DF_CPU=16000000UL", "-Os", "-gdwarf-2", f"-I{ROOT}", "-std=gnu99", "-Wall", "-Werror",
                  "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections",
                  *(f"-D{it}" for it in defines), FIRMWARE / source, "-o", "a.elf")
        return "a.elf"

    def arm(self, family, case, flash=None):
        self.call(*arm_command(family, case, flash), "-o", "a.elf")
        return "a.elf"

    def sketch(self, source, *defines, leonardo=False, options=()):
        core, wire = ARDUINO / "cores/arduino", ARDUINO / "libraries/Wire/src"
        flags = ["-mmcu=atmega32u4" if leonardo else "-mmcu=atmega328p", "-DF_CPU=16000000UL", "-Os", "-DARDUINO=10807", "-DDECIMAL_DIG=__DECIMAL_DIG__",
                 "-DUSB_VID=0x2341", "-DUSB_PID=0x8036", "-ffunction-sections", "-fno-threadsafe-statics", "-w", f"-I{core}", f"-I{wire}",
                 f"-I{ARDUINO}/variants/{'leonardo' if leonardo else 'standard'}"]
        names = "main.cpp abi.cpp wiring_digital.c wiring.c hooks.c Print.cpp " + ("CDC.cpp USBCore.cpp PluggableUSB.cpp" if leonardo else "HardwareSerial.cpp HardwareSerial0.cpp")
        if not Path("twi.o").exists():
            self.call("avr-gcc", *flags, "-std=gnu++11", "-c", *(core / name for name in names.split()), wire / "Wire.cpp", wire / "utility/twi.c")
        self.call("avr-gcc", *flags, *options, *(f"-D{it}" for it in defines), *Path().glob("*.o"), "-xc++", source, "-Wl,--gc-sections", "-o", "sketch.elf")
        return "sketch.elf"

    def script(self, text):
        return "--script", self.write("a.script", text)

    def printed(self, *arguments, **more):
        """The lines of the serial port."""
        return [line[len("serial: "):].strip() for line in self.oledsim("run", *arguments, **more).out.splitlines() if line.startswith("serial: ")]

    def numbers(self, *arguments, **more):
        return [int(line, 16) for line in self.printed("a.elf", *arguments, **more)]

    def assert_fails(self, rule, words, *arguments):
        finding = self.result("run", *arguments, status=1)["findings"][0]
        self.assertEqual((finding["rule"], finding["severity"]), (rule, "error"), finding)
        self.assertRegex(finding["message"] + "\n" + finding.get("hint", ""), words)
        return finding

    def line_of(self, source, marker):
        return next(number for number, line in enumerate((FIRMWARE / source).read_text().splitlines(), 1) if marker in line)
