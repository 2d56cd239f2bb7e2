"""The installed product, moved elsewhere, and the library as other projects take it in."""
from firmware import *
from micropython_programs import DRIVER, HEAD
from projects import ProjectCase

EXAMPLE = ROOT / "docs/example"


class Packaging(ProjectCase):
    def build_example(self, *options):
        shutil.copytree(EXAMPLE, "example")
        self.call("cmake", "-S", "example", "-B", "built", *options)
        self.call("cmake", "--build", "built", "-j", 2)
        self.assertIn("100%", self.call("built/display_test").out)

    def test_an_installation_can_be_moved(self):
        self.call("cmake", "--install", BUILD, "--prefix", "first")
        os.rename("first", "moved here")
        prefix = Path("moved here").resolve()
        program = prefix / "bin/oledsim"
        self.call(program, "run", self.write("a.trace", pattern_trace()), "--png", "run.png")
        self.call(program, "exec", "--png", "exec.png", "--", BUILD / "tests/spi_client", "v2", "0")
        self.assertTrue(pixels("run.png") == pixels("exec.png") == as_pixels(pattern()))
        for path in "share/man/man1/oledsim.1", "include/oledsim_recorder.h":
            self.assertTrue((prefix / path).exists(), path)
        complete = f'. "{prefix}/share/bash-completion/completions/oledsim"; COMP_WORDS=("{program}" run $1 $2); COMP_CWORD=$(($# + 1)); _oledsim; echo $COMPREPLY'
        self.assertEqual(self.call("bash", "-c", complete, "-", "--fail").out, "--fail-on\n")
        self.assertEqual(self.call("bash", "-c", complete, "-", "--module", "zjy").out, "zjy042-7240tswpg01\n")
        self.assertEqual(self.call("bash", "-c", complete, "-", "--pin", "mo").out, "mosi=\n")
        self.assertEqual(self.call("bash", "-c", complete, "-", "--board", "blu").out, "bluepill\n")
        self.assertEqual(broken_links(*prefix.rglob("*.md")), [])
        self.assertTrue(any(prefix.rglob("blank-screen.md")))
        self.build_example(f"-DCMAKE_PREFIX_PATH={prefix}")

        os.rename(prefix, "third")
        library = next(Path("third").resolve().rglob("liboledsim.so.0"))
        flags = self.call("pkg-config", "--cflags", "--libs", "oledsim", env={**os.environ, "PKG_CONFIG_PATH": str(library.parent / "pkgconfig")}).out
        self.write("a.cpp", '#include <oledsim.h>\nint main() { return oledsim_width(oledsim_open("ssd1306-72x40", nullptr, nullptr, 0)); }')
        self.call("c++", "-Wall", "-Wpedantic", "-Werror", "a.cpp", *flags.split(), f"-Wl,-rpath,{library.parent}")
        self.call("./a.out", status=72)

    def test_the_library_exports_its_header_and_nothing_else(self):
        exported = {line.split()[-1] for line in self.call("nm", "-D", "--defined-only", BUILD / "liboledsim.so").out.splitlines()}
        self.assertEqual({name for name in exported if f"{name}(" not in (ROOT / "sim/include/oledsim.h").read_text()}, set())
        self.assertNotRegex(self.call("objdump", "-p", OLEDSIM).out, "SDL|simavr")

    @needs("git")
    def test_fetch_content_builds_only_the_library(self):
        shutil.copytree(ROOT, "origin", ignore=shutil.ignore_patterns(".git", "build*"))
        for words in "init -q -b main", "add .", "-c user.name=test -c user.email=test@example.org commit -qm copy":
            self.call("git", "-C", "origin", *words.split())
        self.build_example(f"-DOLEDSIM_GIT=file://{os.path.abspath('origin')}")
        self.assertNotRegex(Path("built/CMakeCache.txt").read_text(), "SDL|LIBZIP|GIF_")
        names = self.call("nm", "--extern-only", "--defined-only", "--just-symbols", *Path("built").rglob("liboledsim.a")).out.split()
        self.assertEqual([name for name in names if not name.startswith("oledsim")], [])
        self.call("cmake", "--install", "built", "--prefix", "installed")
        shutil.rmtree("built")
        self.assertIn("100%", self.call("installed/bin/display_test").out)

    @needs("dpkg-shlibdeps")
    def test_each_debian_package_does_its_job(self):
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", os.getcwd())
        def field(package, name):
            return self.call("dpkg-deb", "--field", next(Path().glob(f"{package}_*.deb")), name).out
        self.assertIn("./usr/bin/oledsim\n", self.call("dpkg-deb", "--contents", *Path().glob("oledsim_*.deb")).out)
        self.assertRegex(field("oledsim", "Depends"), "libzip.*libpng")
        self.assertNotRegex(field("oledsim", "Depends") + field("oledsim", "Recommends"), "clang|unicorn|simavr|sdl|oledsim")
        self.assertRegex(field("oledsim", "Description"), "oledsim-avr and oledsim-arm link code under the GPL")
        for package, library in ("oledsim-avr", "simavr"), ("oledsim-arm", "unicorn"):
            if (BUILD / package).exists():
                self.assertIn(library, field(package, "Depends"))
                self.assertIn("GPL", field(package, "Description"))

        self.files({"py/main.py": HEAD + "oled.pattern()", "py/screen.py": DRIVER, "a.trace": pattern_trace()})
        self.write("oled.c", "void oled_init() { struct { int on; } s = {0xAF}; write_cmd(0x8D); write_cmd(0x14); write_cmd(s.on); }")
        jobs = [("", [], lambda: ["a.trace"]),
                ("avr", ["avr-gcc"], lambda: [self.avr("avr_cases.c", "CASE=draw")]),
                ("arm", ["arm-none-eabi-gcc"], lambda: [self.arm("F1", "i2c")]),
                ("build arm", ["arm-none-eabi-g++"], self.ino),
                ("source build", ["arm-none-eabi-gcc"], lambda: ["oled.c"]),
                ("python", ["micropython"], lambda: ["py"])]
        for names, commands, arguments in jobs:
            debs = [next(Path().glob(f"{it}_*.deb"), None) for it in ["oledsim", *(f"oledsim-{it}" for it in names.split())]]
            with self.subTest(names):
                if not all(debs) or not all(map(shutil.which, commands)):
                    self.skipTest("it is not built here")
                for deb in debs:
                    self.call("dpkg-deb", "--extract", deb, f"only {names}")
                self.call(Path(f"only {names}/usr/bin/oledsim").resolve(), "check", *arguments())


main()
