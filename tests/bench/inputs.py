"""The benchmark's inputs: an SSD1306 that is sent frames of seeded noise, a page at a time, in each format."""
import random
import zipfile

START = [0xAE, 0xA1, 0xC8, 0x8D, 0x14, 0xAF]


def transfers(frames):
    """(is data, bytes)"""
    noise = random.Random(1)
    yield 0, START
    for page in range(8 * frames):
        yield 0, [0xB0 + page % 8, 0x00, 0x10]
        yield 1, noise.randbytes(128)


def bits(byte):
    return [byte >> i & 1 for i in range(7, -1, -1)]


def i2c_samples(frames):
    """SCL and SDA in bits 0 and 1, at six samples to a clock."""
    waves = [bytes(sda << 1 | scl for sda in bits(byte) + [0] for scl in (0, 0, 0, 1, 1, 0)) for byte in range(256)]
    for data, payload in transfers(frames):
        yield b"\3" * 2000 + b"\1\1\0" + b"".join(waves[byte] for byte in [0x78, data << 6, *payload]) + b"\0\0\0\1\1\1\3"


def spi_samples(frames):
    """SCLK, MOSI, DC and CS in bits 0 to 3, at sixteen samples to a clock."""
    waves = [[bytes(dc << 2 | mosi << 1 | i // 8 for mosi in bits(byte) for i in range(16)) for byte in range(256)] for dc in (0, 1)]
    for data, payload in transfers(frames):
        yield b"\x09" * 2000 + bytes([data << 2 | 1]) * 8 + b"".join(waves[data][byte] for byte in payload) + b"\x09"


def archive(path, samples, rate, names):
    probes = "".join(f"probe{i + 1}={name}\n" for i, name in enumerate(names))
    data, chunk = b"".join(samples), 4 << 20
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as out:
        out.writestr("version", "2")
        out.writestr("metadata", f"[device 1]\ncapturefile=logic-1\ntotal probes={len(names)}\nsamplerate={rate}\n{probes}unitsize=1\n")
        for at in range(0, len(data), chunk):
            out.writestr(f"logic-1-{at // chunk + 1}", data[at:at + chunk])
    return path


def i2c_archive(path, frames):
    return archive(path, i2c_samples(frames), "2 MHz", ["SCL", "SDA"])


def spi_archive(path, frames):
    return archive(path, spi_samples(frames), "10 MHz", ["SCLK", "MOSI", "DC", "CS"])


def text(path, lines):
    with open(path, "w") as out:
        out.writelines(line + "\n" for line in lines)
    return path


def trace(path, frames):
    """At 30 frames a second."""
    def lines():
        yield "bus spi4 8MHz"
        for i, (data, payload) in enumerate(transfers(frames)):
            yield ("data " if data else "cmd ") + bytes(payload).hex(" ") + ("\nwait 32.3ms" if i % 16 == 0 else "")
    return text(path, lines())


def annotations(path, frames):
    return text(path, ("i2c-1: " + line for data, payload in transfers(frames) for line in
                       ["Start", "Address write: 3C", *(f"Data write: {byte:02X}" for byte in [data << 6, *payload]), "Stop"]))


def design(path, signals):
    """The header of a large design, with the start-up on two of its signals."""
    noise, names = random.Random(1), "clk rst data addr valid ready state count q d en sel mem_wr next alu_out".split()
    def lines():
        yield '$timescale 500 ns $end\n$scope module bench $end\n$var wire 1 ! scl $end\n$var wire 1 " sda $end'
        for i in range(signals):
            width = noise.choice([1, 1, 1, 8, 32])
            yield (f"$scope module unit{i} $end\n" * (i % 50 == 0) + f"$var wire {width} s{i} {noise.choice(names)}{f'_{i % 50}' * (i % 50 > 5)}"
                   + f" [{width - 1}:0]" * (width > 1) + " $end" + "\n$upscope $end" * (i % 50 == 49))
        yield "$upscope $end\n$enddefinitions $end"
        yield from (f'#{i}\n{levels & 1}!\n{levels >> 1}"' for i, levels in enumerate(next(i2c_samples(0))[1990:]))
    return text(path, lines())


def table(path, frames):
    samples = b"".join(i2c_samples(frames))
    return text(path, ["Time [s],SCL,SDA"] + [f"{i / 2e6:.9f},{now & 1},{now >> 1}" for i, (before, now)
                                              in enumerate(zip(b"\4" + samples, samples)) if now != before])
