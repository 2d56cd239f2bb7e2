"""Each capture format, written here from its description, and by sigrok-cli and Icarus Verilog."""
from harness import *
from waveforms import *


class Archives(Case):
    def test_sigrok_sessions(self):
        for size, chunks, first, rate in (1, 12, 0, "1 MHz"), (2, 0, 9, "1000000"), (4, 1, 20, "1 mHz"), (5, 3, 35, "0.75MHz"):
            with self.subTest(size=size):
                self.assert_shows_pattern("run", sigrok(i2c_samples(), ["D0", "D1"], size, chunks, rate, first))
        self.assert_shows_pattern("run", "-", input=Path("in.sr").read_bytes())

    def test_dsview(self):
        samples = i2c_samples()
        planes = [sum(row[channel] << i for i, row in enumerate(samples)).to_bytes(len(samples) // 8 + 8, "little") for channel in (0, 1)]
        members = {f"L-{channel + 2}/{block}": planes[channel][4096 * block:4096 * (block + 1)] for channel in (0, 1) for block in (0, 1)}
        header = f"[header]\ntotal samples = {len(samples)}\nsamplerate = 1 MHz\nprobe0 = off\nprobe2 = SCL\nprobe3 = SDA\n"
        self.assert_shows_pattern("run", archive("in.dsl", {"header": header, **members}))
        part = header.replace(str(len(samples)), str(9 * len(samples))) + "total blocks = 2\n"
        self.assert_shows_pattern("run", archive("between cursors.dsl", {"header": part, **members}))
        self.assert_refused("`L-2/2`", "run", archive("in.dsl", {"header": part.replace("blocks = 2", "blocks = 3"), **members}))

    def test_what_cannot_be_read_says_why(self):
        self.assert_refused("no digital channel", "run", archive("a.sal", {"meta.json": "{}"}))
        self.assert_refused("save it as CSV", "run", archive("a.xlsx", {"[Content_Types].xml": ""}))
        self.assert_refused("no sample rate", "run", archive("a.sr", {"metadata": "capturefile=logic-1\nunitsize=1"}))
        self.assert_refused("no logic channels", "run", archive("a.sr", {"metadata": "samplerate=1 MHz"}))
        self.assert_refused("`logic-1-2`", "run", archive("a.sr", {"metadata": "samplerate=1 MHz\ncapturefile=logic-1\nunitsize=1", "logic-1-1": "a", "logic-1-3": "a"}))
        whole = Path(sigrok(i2c_samples(), ["SCL", "SDA"], chunks=1)).read_bytes()
        self.assert_refused("cut.sr: this ZIP archive is cut off", "run", self.write("cut.sr", whole[:-30]))
        self.assert_refused("damaged", "run", self.write("bad.sr", whole[:300] + b"x" * 20 + whole[320:]))


class Channels(Case):
    def test_spi_is_found_by_name_or_by_behaviour(self):
        for names in ["D/C", "nCS", "SDA", "SCL", "RST"], ["oled_a0", "oled_cs_n", "DIN", "CLK", "x"], list("01234"):
            with self.subTest(names):
                result = self.assert_shows_pattern("run", sigrok(spi_samples(), names))
                self.assertIn(f"sclk={names[3]} mosi={names[2]} cs={names[1]} dc={names[0]}", result["notes"][0])

    def test_doubt_lists_the_channels_and_the_flags(self):
        capture = sigrok([row + row[:1] for row in spi_samples()], ["D0", "D1", "D2", "D3", "D4", "D5"])
        self.assert_refused("Say `--pin dc=D0` or `--pin dc=D5`", "run", capture)
        self.assert_shows_pattern("run", capture, "--pin", "dc=5")
        self.assert_refused("no channel `D9`. Its channels, with their edges, are D0 (2)", "run", capture, "--pin", "dc=D9")
        self.assert_refused("no D/C channel", "run", sigrok([row[1:] for row in spi_samples()], ["CS", "MOSI", "SCK", "RES"]))

    def test_a_second_chip_select_is_asked_about_and_a_button_is_no_reset(self):
        first, second = [row[:4] + (1,) for row in spi_samples()], [(dc, 1, mosi, sclk, cs) for dc, cs, mosi, sclk, _ in spi_samples()]
        for names in ["DC", "CE0", "MOSI", "SCK", "CE1"], ["A", "CE0", "B", "C", "CE1"], ["A", "X", "B", "C", "Y"]:
            self.assert_refused(f"Say `--pin cs={names[1]}` or `--pin cs={names[4]}`", "run", sigrok(first + second, names))
            self.assert_shows_pattern("run", sigrok(first, names))
        self.assert_shows_pattern("run", sigrok([row[:4] + (1,) for row in spi_samples()] + [(0, 1, 0, 0, 0), (0, 1, 0, 0, 1)], "ABCDF"))
        self.assert_refused("SDA is stuck low", "run", sigrok([(1, 0)] * 9, ["SCL", "SDA"]))

    def test_the_display_may_come_long_after_other_traffic(self):
        others = i2c_samples([[1, 2, 3]] * 2000, 0x48)
        self.assert_refused("no display traffic: it holds I2C transfers to address 48", "run", sigrok([row + (0,) for row in others], "ABC"))
        self.assert_shows_pattern("run", sigrok([row + (0,) for row in others + i2c_samples(address=0x3D)], "ABC"))
        self.assert_refused("no bus was found", "run", sigrok([(0, 0), (1, 0)] * 50, "AB"))


class Tables(Case):
    def test_raw_csv_as_each_tool_and_spreadsheet_writes_it(self):
        rows = changes(i2c_samples())
        forms = {
            "logic 2": "Time [s],Channel 0,Channel 1\n" + "".join(f"{i / 1e6 - 0.01:.9f},{a},{b}\n" for i, (a, b) in rows),
            "logic 1": "Time[s], SCL, SDA\r\n" + "".join(f"{i / 1e6:.15f}, {a}, {b}\r\n" for i, (a, b) in rows),
            "iso": "Time [s],SCL,SDA\n" + "".join(f"2024-03-01T10:00:{59 + (i + 990000) // 10**6}.{(i + 990000) % 10**6:06}000+00:00,{a},{b}\n" for i, (a, b) in rows),
            "since 1970": "Time [s],SCL,SDA\n" + "".join(f"1700000000.{i:06},{a},{b}\n" for i, (a, b) in rows),
            "dsview": "; Sample rate: 1 MHz\nTime(s), SCL, SDA\n" + "".join(f"{i / 1e6:g},{a},{b}\n" for i, (a, b) in rows),
            "waveforms": "#Digilent\n#Sample rate: 1e+06Hz\n\nTime (s)\tSCL\tSDA\n-1\tX\tX\n" + "".join(f"{i / 1e6}\t{a}\t{b}\n" for i, (a, b) in rows),
            "spreadsheet": 'My capture;;\n;;\n"Time [s]";"SCL";"SDA";notes\n' + "".join(f'"{i / 1e6:.6E}";{a};{b};\n'.replace(".", ",") for i, (a, b) in rows) + ";;\n",
            "sigrok in a spreadsheet": '"; Channels (2/8): SCL";" SDA"\n"; Samplerate: 1\xa0MHz";\nlogic;logic\n' + "".join(f"{a};{b}\n" for a, b in i2c_samples()),
            "units": "Time,SCL,SDA\n(us),,\n" + "".join(f"{i},{a},{b}\n" for i, (a, b) in rows),
            "few digits": "Time [s],SCL,SDA\n" + "".join(f"{i / 1e6:.2E},{a},{b}\n" for i, (a, b) in rows),
        }
        for name, text in forms.items():
            with self.subTest(name):
                self.assert_shows_pattern("run", self.write("in.csv", text))
        self.assert_shows_pattern("run", self.write("in.csv", forms["logic 2"].encode("utf-16")))

    def test_rounded_times_do_not_pass_for_fine_sampling(self):
        # MOSI changes in the very sample in which SCLK rises: at 24 MHz that proves nothing.
        samples = [(dc, 0, byte >> i & 1 if clock else 0, clock) for dc, byte in WORDS for i in range(7, -1, -1) for clock in (0, 0, 0, 1, 1)]
        text = "Time [s],DC,CS,MOSI,SCK\n" + "".join(f"{i / 24e6:.9f},{','.join(map(str, row))}\n" for i, row in changes(samples))
        self.assertIn("grid of 41.67 ns", " ".join(self.assert_shows_pattern("run", self.write("in.csv", text))["notes"]))

    def test_sigroks_exact_times_are_not_stretched(self):
        text = "; Channels (2/8): SCL, SDA\n; Samplerate: 48 MHz\nnanoseconds,logic,logic\n"
        text += "".join(f"{int(i * 50 * 1000 / 48)},{a},{b}\n" for i, (a, b) in changes(i2c_samples()))
        self.assertIn("I2C at 240 kHz", self.assert_shows_pattern("run", self.write("in.csv", text))["notes"][0])

    def test_damaged_tables(self):
        for message, rows in (":3: SDA is `2`", "0,1,1\n1,1,2"), (":3: time goes back", "1,1,1\n0,1,0"), ("cut off", "0,1,1\n1,1"), ("not a time", "x,1,1"), (":3: `#VALUE!`", "0,1,1\n#VALUE!,1,0"):
            self.assert_refused(message, "run", self.write("in.csv", "Time [s],SCL,SDA\n" + rows))
        self.assert_refused("neither times nor a sample rate", "run", self.write("in.csv", "logic,logic\n1,1\n"))

    def test_i2c_analyzer_exports(self):
        def export(address, value, packet=lambda n: n):
            rows = [(n, byte) for n, transfer in enumerate(TRANSFERS) for byte in transfer]
            return "".join(f"{(i + 2 * n) * 9e-5:.9f},{packet(n)},{address},{value(byte)},Write,ACK\n" for i, (n, byte) in enumerate(rows))
        header = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n"
        table = 'name,type,start_time,duration,"ack","address","read","data"\n' + "".join(
            f'"I2C","start",{n},1,,,,\n"I2C","address",{n},1,true,0x3D,false,\n' + "".join(f'"I2C","data",{n},1,true,,,{byte:#04x}\n' for byte in transfer)
            + f'"Serial","data",{n},1,,,,0x41\n"I2C","stop",{n},1,,,,\n' for n, transfer in enumerate(TRANSFERS))
        results = "Time [s], Analyzer Name, Decoded Protocol Result\n" + "".join(
            f"{n},I2C,Setup Write to [0x78] + ACK\n" + "".join(f"{n},I2C,{byte:#04x} + ACK\n" for byte in transfer) for n, transfer in enumerate(TRANSFERS))
        kingst = "Time[s],Packet ID,Address,Read/Write,Data\n" + "".join(f"{n},{n},0x78,W,{' '.join(map(hex, it))}\n" for n, it in enumerate(TRANSFERS))
        for text in (header + "0,,0x3D,,Write,NAK\n" + export("0x3C", hex), header + export("120", str), export("0x7A", bin),
                     header + export("0x3C", lambda byte: f"'{byte}' ({byte:#04x})", lambda n: 0), table, results, kingst):
            with self.subTest(text[:120]):
                self.assert_shows_pattern("run", self.write("in.csv", text))
        self.assert_refused("`Daten` is not a type", "run", self.write("in.csv", table.replace('"I2C","data"', '"I2C","Daten"')))
        self.assert_refused("not ASCII", "run", self.write("in.csv", header + "0,0,<,'174',Write,ACK\n"))

    def test_spi_analyzer_exports(self):
        header = "Time [s],Packet ID,MOSI,MISO\n"
        for text in (header + "".join(f"{i}e-5,0,{byte:#04x},{dc * 255:#04x}\n" for i, (dc, byte) in enumerate(WORDS)),
                     header + "".join(f"{i}e-5,0,{dc << 8 | byte:#06x},\n" for i, (dc, byte) in enumerate(WORDS)),
                     "name,type,start_time,duration,mosi,miso\nSPI,enable,0,0,,\n" + "".join(f"SPI,result,{i}e-5,0,{byte},{dc * 255}\n" for i, (dc, byte) in enumerate(WORDS))):
            self.assert_shows_pattern("run", self.write("in.csv", text))
        for miso in "", "0x91", "0xFF":
            self.assert_refused("no D/C", "run", self.write("in.csv", f"{header}0,0,0xAE,{miso}\n"))
        self.assertIn("spi-dc-race", self.rules(self.result("run", self.write("in.csv", header + "0,0,0xAE,0x00\n1,0,0xAF,0x0F\n"), status=1)))

    def test_pulseview_annotations(self):
        lines = [text for transfer in TRANSFERS for text in ["Address write: 78", "Start", "ACK"] + [f"Data write: {byte:02X}" for byte in transfer] + ["Stop"]]
        self.assert_shows_pattern("run", self.write("in.txt", "".join(f"{i}-{i + 1} I²C: Address/data: {text}\n" for i, text in enumerate(lines))))
        listed = "Id,Time[ns],1:I²C: Address/Data\n" + "".join(f"{i},{i * 90000}.00,{text}\n" for i, text in enumerate(lines))
        self.assert_shows_pattern("run", self.write("dsview.csv", listed))
        self.assert_refused("do not show D/C", "run", self.write("in.txt", "spi-1: AE\n"))


class Waveforms(Case):
    def test_wokwis_habits(self):
        samples = spi_samples()
        header = "$timescale\n1ns\n$end $scope module logic $end " + " ".join(f"$var wire 1 {id} D{i} $end" for i, id in enumerate('#$b"1'))
        body = "".join(f"#{1000 * i} {level}{id}\n" for i in range(1, len(samples)) for level, before, id in zip(samples[i], samples[i - 1], '#$b"1') if level != before)
        self.assert_shows_pattern("run", self.write("in.vcd", header + " $upscope $end $enddefinitions $end\n" + body))

    def test_long_ids_z_and_femtoseconds(self):
        header = "$timescale 100 fs $end $var wire 1 s1 scl $end $var wire 1 s2 sda $end $var real 64 r volts $end $enddefinitions $end $dumpvars xs1 Us2 r3.3 r $end "
        body = " ".join(f"#{i * 10**7} {'0z'[a]}s1 b{'LH'[b]} s2 $comment {i} $end" for i, (a, b) in changes(i2c_samples()))
        self.assert_shows_pattern("run", self.write("in.vcd", header + body))

    def test_a_bit_of_any_vector_can_be_named(self):
        header = "$timescale 1us $end $var wire 300 ! pads [309:10] $end $enddefinitions $end\n"
        body = "".join(f"#{i} b{a << 290 | b << 70:b} !\n" for i, (a, b) in changes(i2c_samples()))
        self.assert_shows_pattern("run", self.write("in.vcd", header + body), "--pin", "scl=pads[300]", "--pin", "sda=pads[80]")
        self.assert_refused("no channel `pads[9]`", "run", "in.vcd", "--pin", "scl=pads[9]")
        body = "".join(f"#{i} b{a << 9 | b << 2:b} !\n" for i, (a, b) in changes(i2c_samples()))
        narrow = self.write("in.vcd", header.replace("300 ! pads [309:10]", "32 ! pads [31:0]") + body)
        self.assert_shows_pattern("run", narrow, "--pin", "scl=pads[9]")

    def test_damaged_waveforms(self):
        header = "$timescale 1s $end\n$var wire 1 ! SCL $end\n$enddefinitions $end\n"
        for message, text in [("cut off", header[:30]), ("no $timescale", header[19:]), (":5: time goes back", header + "#2\n#1"), ("100 days", header + "#8640001"),
                              ("merge conflict", header + "<<<<<<< HEAD"), ("no $var declares", header + "1?"), ("not a timescale", "$timescale 1 $end"),
                              ("limit of a million signals", "$timescale 1s $end\n" + "$var wire 99 ! a $end\n" * 1000001)]:
            self.assert_refused(message, "run", self.write("in.vcd", text))

    @needs("sigrok-cli")
    def test_sigrok_decodes_our_waveforms_to_the_same_bytes(self):
        def decoded(bus, decoder, annotation):
            self.oledsim("decode", self.write("a.trace", pattern_trace()), "--bus", bus, "--rate", "250kHz", "--vcd", "-o", "a.vcd")
            out = self.call("sigrok-cli", "-I", "vcd:downsample=10", "-i", "a.vcd", "-P", decoder, "-A", annotation).out
            return [int(line.split()[-1], 16) for line in out.splitlines() if "Write" not in line]
        self.assertEqual(decoded("i2c", "i2c:scl=SCL:sda=SDA", "i2c=address-write:data-write"), [byte for it in TRANSFERS for byte in [0x3C] + it])
        self.assertEqual(decoded("spi4", "spi:clk=SCLK:mosi=MOSI:cs=CS", "spi=mosi-data"), [byte for _, byte in WORDS])
        self.assertEqual(decoded("spi4", "spi:clk=SCLK:mosi=DC:cs=CS", "spi=mosi-data"), [255 * dc for dc, _ in WORDS])
        self.assertEqual(decoded("spi3", "spi:clk=SCLK:mosi=MOSI:cs=CS:wordsize=9", "spi=mosi-data"), [dc << 8 | byte for dc, byte in WORDS])

    @needs("sigrok-cli")
    def test_what_sigrok_writes_is_read(self):
        capture = sigrok(i2c_samples(), ["SCL", "SDA"], rate="1.5 MHz")
        for options in ["-O vcd", "-O csv", "-O csv:label=channel", "-O csv:time=true:dedup=true", "-O csv:time=true:label=channel", "-P i2c", "-P i2c --protocol-decoder-samplenum"]:
            with self.subTest(options):
                self.assert_shows_pattern("run", "-", input=self.call("sigrok-cli", "-i", capture, *options.split()).stdout)

    @needs("iverilog")
    def test_an_icarus_test_bench_gives_its_picture(self):
        for bus in "SPI", "PARALLEL":
            self.call("iverilog", f"-D{bus}", "-o", "bench", ROOT / "tests/firmware/bench.v")
            self.call("vvp", "bench")
            self.assertIn("4-wire SPI" if bus == "SPI" else "8080", self.assert_shows_pattern("run", "bench.vcd")["notes"][0])


main()
