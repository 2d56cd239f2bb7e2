"""The installed product, moved elsewhere, and the library as other projects take it in."""
from firmware import *
from micropython_programs import DRIVER, HEAD, needs_micropython
from projects import ProjectCase, needs_esp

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

    @needs("oledsim-source", "arm-none-eabi-gcc")
    def test_an_installation_checks_a_driver(self):
        self.call("cmake", "--install", BUILD, "--prefix", "installed here")
        self.write("oled.c", "void oled_init(void) { for (int i = 0; i < 3; i++) write_cmd(0xAF); }")
        self.assertIn("no-panel-supply", self.call(Path("installed here/bin/oledsim").resolve(), "check", "oled.c", status=1).out)

    @needs_esp
    def test_an_installation_builds_a_project(self):
        self.call("cmake", "--install", BUILD, "--prefix", "installed here")
        self.call(Path("installed here/bin/oledsim").resolve(), "run", *self.ino(), "--png", "out.png")
        self.assertTrue(pixels("out.png") == as_pixels(pattern()))

    @needs_micropython
    def test_an_installation_runs_micropython(self):
        self.call("cmake", "--install", BUILD, "--prefix", "installed here")
        self.files({"app/main.py": HEAD + "oled.pattern()", "app/screen.py": DRIVER})
        self.call(Path("installed here/bin/oledsim").resolve(), "run", "app", "--png", "out.png")
        self.assertTrue(pixels("out.png") == as_pixels(pattern()))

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
    def test_a_debian_package_is_built(self):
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


main()
