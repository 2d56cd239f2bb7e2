"""Projects that are built from their source: their layouts, missing libraries, mistakes and the cache."""
import os
import shutil
import subprocess
from pathlib import Path

from PIL import Image

from firmware import needs_arduino
from harness import OLEDSIM, as_pixels, main, needs, pattern, pixels
from projects import LIBRARIES, ProjectCase, needs_esp, sketch_text

IDF_DRIVER = """
#include "driver/i2c.h"
#include "panel.h"
static void send(uint8_t control, uint8_t value) {
    ESP_ERROR_CHECK(i2c_master_write_to_device(I2C_NUM_0, 0x3C, ((uint8_t[]){control, value}), 2, 10));
}
void panel_show(int step) {
    i2c_config_t config = {.mode = I2C_MODE_MASTER, .sda_io_num = CONFIG_PANEL_SDA, .scl_io_num = 22, .master.clk_speed = 400000};
    i2c_param_config(I2C_NUM_0, &config);
    i2c_driver_install(I2C_NUM_0, I2C_MODE_MASTER, 0, 0, 0);
    for (int i = 0; i < 7; i++) send(0, "\\xAE\\xA1\\xC8\\x20\\x00\\x8D\\x14"[i]);
    for (int i = 0; i < 1024; i++) send(0x40, i * step + i / 128);
    send(0, 0xAF);
}
"""


@needs_esp
class Layouts(ProjectCase):
    def test_tabs_are_joined_and_functions_may_be_used_early(self):
        self.files(
            {
                "app/steps.ino": "struct Step { int size; };\nint seven() { return size_of({7}); }\n"
                "int size_of(Step it) { return it.size; }\n",
                "app/other.ino": "void setup() {}\nvoid loop() {}\n",
            }
        )
        self.ino(above="struct { int (*get)(); } table[] = {{seven}};", first="oled.showPattern(table[0].get());")
        before = sorted(Path().rglob("*"))
        self.oledsim("check", "app", "--library", LIBRARIES)
        self.assertEqual(sorted(Path().rglob("*")), before)
        self.assert_shows_pattern("run", "app", "--library", LIBRARIES / "TinyOled")

    def test_the_ides_libraries_are_found(self):
        shutil.copytree(LIBRARIES, "home/Arduino/libraries")
        self.assert_shows_pattern("run", self.ino()[0], env={**os.environ, "HOME": os.path.abspath("home")})

    def test_a_library_may_define_a_function_in_any_form(self):
        forms = {
            "one": "__attribute__((noinline)) int one() { return 1; }",
            "two": "auto two() -> int { return 2; }",
            "three": "#define GIVES(name, value) int name() { return value; }\nGIVES(three, 3)",
        }
        self.files({f"app/libraries/Odd/{name}.cpp": body + "\n" for name, body in forms.items()})
        self.files({"app/libraries/Odd/Odd.h": "int one(), two(), three();\n"})
        self.assertEqual(self.says("one()", "two()", "three()", above="#include <Odd.h>"), ["1", "2", "3"])

    def test_a_file_as_people_save_it(self):
        text = sketch_text(above='#include "SUB\\step.H" // café', first="oled.showPattern(STEP);")
        self.files({"my app/sub/Step.h": "#define STEP 7"})
        for encoding, ending in ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r"):
            self.write("my app/a $(b).ino", text.replace("\n", ending).encode(encoding))
            self.assert_shows_pattern("run", "my app", "--library", LIBRARIES)

    def test_platformio_gives_the_board_and_the_macros_and_runs_no_script(self):
        shutil.copytree(LIBRARIES, "app/lib")
        self.files(
            {
                "app/platformio.ini": "[platformio]\ndefault_envs = b\n[common]\nflags = -D STEP=7\n"
                "[env:a]\nplatform = espressif32\n"
                "[env:b]\nplatform = espressif8266 ; old\nextra_scripts = x.py\n"
                "build_flags = ${common.flags} -fplugin=./x.so\n  !touch ran\n",
                "app/src/plain.cpp": "int plain() { return 1; }\n",
                "app/x.py": "open('ran', 'w')",
                "app/src/main.cpp": sketch_text(first="oled.showPattern(STEP);"),
            }
        )
        self.assert_shows_pattern("run", "app")
        self.assertIn("scl=GPIO5 sda=GPIO4", self.notes("app/platformio.ini"))
        self.assertEqual(list(Path().rglob("ran")), [])

    @needs("kconfiglib")
    def test_esp_idf_takes_its_components_and_settings(self):
        self.files(
            {
                "app/main/main.c": '#include "panel.h"\n#include "sdkconfig.h"\n'
                'void app_main(void) { panel_show(CONFIG_STEP); }\n',
                "app/main/Kconfig.projbuild": 'config STEP\n\tint "Step"\n\tdefault 7\n'
                'config RAN\n\tstring\n\tdefault "$(shell,touch ran)"\n',
                "app/components/panel/Kconfig": 'config PANEL_SDA\n\tint "SDA"\n\tdefault 21\n',
                "app/components/panel/include/panel.h": "void panel_show(int step);\n",
                "app/components/panel/panel.c": IDF_DRIVER,
            }
        )
        self.assert_shows_pattern("run", "app")
        self.files({"app/sdkconfig": "CONFIG_PANEL_SDA=19\n"})
        self.assertIn("sda=GPIO19", self.notes("app"))
        self.assertEqual(list(Path().rglob("ran")), [])

    @needs_arduino
    @needs("avr-g++", "oledsim-avr")
    def test_an_uno_has_its_real_core(self):
        arguments = (
            *self.ino("Serial.println(sizeof(int)); Serial.println(dht.readHumidity());", "#include <DHT.h>\nDHT dht(2, DHT22);"),
            "--board",
            "uno",
        )
        self.assert_shows_pattern("run", *arguments)
        self.assertEqual(self.printed(*arguments), ["2", "45.00"])

    @needs_arduino
    @needs("avr-g++", "oledsim-avr")
    def test_what_compiles_only_for_an_uno_is_built_for_one(self):
        self.assertIn("built for `--board uno`", self.notes(*self.ino(above='static_assert(sizeof(int) == 2, "");')))

    def test_a_mounted_module_turns_the_picture(self):
        upright = Image.frombytes("L", (128, 64), as_pixels(pattern()))
        for angle in 90, 180, 270:
            result = self.result("run", *self.ino(), "--rotate", angle, "--png", "out.png")
            self.assertEqual(self.rules(result, "note", "warning", "error"), [])
            self.assertTrue(pixels("out.png") == upright.rotate(-angle, expand=True).tobytes(), angle)

    def test_a_main_cpp_needs_no_platformio_ini(self):
        self.files({"app/src/main.cpp": "#include <Arduino.h>\n" + sketch_text()})
        self.assert_shows_pattern("run", "app", "--library", LIBRARIES)

    def test_a_pin_of_an_uno_may_be_a_bare_number(self):
        sketch = self.ino("pinMode(9, OUTPUT); digitalWrite(9, HIGH);")
        self.oledsim("check", *sketch, "--board", "uno", *self.script("wait 500ms\nexpect pin 9 1\nexpect pin PB1 1\n"))

    def test_a_folder_may_have_any_name(self):
        self.files({"app/src/tools/a.cpp": "int helper() { return 7; }", "app/src/examples/b.cpp": "void setup() {}",
                    "app/data/docs/a.txt": "there"})
        above = "#include <LittleFS.h>\nint helper();"
        self.assertEqual(self.says("helper()", 'LittleFS.open("/docs/a.txt").readString()', above=above), ["7", "there"])
        Path("app/data/big").write_bytes(bytes(4 << 20))
        self.assert_refused("app/data/big: it is past the limit of 3 MiB", "check", *self.ino("LittleFS.exists(\"/a\");", above))

    def test_a_platformio_ini_that_leads_nowhere_is_refused(self):
        for settings, message in (
            ("[platformio]\ndefault_envs = b\n[env:a]\n", "default_envs names [env:b], and there is no such section"),
            ("[platformio]\nsrc_dir = Source\n[env:a]\n", "app/Source: there is no source there"),
            ("[env:a]\nboard = uno\n", "app: nothing defines setup, which an Arduino program needs"),
            ("[env:a]\nboard\n", "[line  2]"),
        ):
            self.files({"app/platformio.ini": settings, "app/src/main.cpp": "int unused;"})
            self.assert_refused(message, "check", "app")

    def test_a_folder_that_is_no_project_is_refused(self):
        os.mkdir("empty")
        self.assert_refused("holds no sketch, no platformio.ini", "check", "empty")
        self.files({"empty/clock/clock.ino": ""})
        self.assert_refused("name a folder that does, such as empty/clock", "check", "empty")
        self.write("empty/empty.ino", "")
        self.assert_refused("empty/empty.ino: a sketch needs a setup() and a loop()", "check", "empty")
        self.assert_refused("--library: `nowhere` is not a folder", "check", self.ino()[0], "--library", "nowhere")
        self.assert_refused("this project can be built for esp32", "check", *self.ino(), "--board", "pico")


@needs_esp
class MissingLibraries(ProjectCase):
    def test_a_sensor_reads_plausibly_and_is_named(self):
        above = "#include <Climate.h>\nClimate climate(4, CLIMATE_B);"
        lines = self.says(
            "climate.readTemperature()",
            "climate.event().relative_humidity",
            '"[" + String(climate.label()) + "]"',
            above=above,
            before="if (!climate.calibrate()) for (;;);",
        )
        self.assertEqual(lines, ["23.50", "45.00", "[]"])
        self.assertRegex(self.notes("app", "--library", LIBRARIES), r"(?s)took the place of Climate.h.*inert: CLIMATE_B, Climate")

    def test_an_installed_sensor_library_is_real_only_with_its_part(self):
        self.files(
            {
                "libraries/DHT/library.properties": "category=Sensors\n",
                "libraries/DHT/DHT.h": "struct DHT { int readTemperature() { return -1; } };\n",
            }
        )
        above = "#include <DHT.h>\nDHT dht;"
        self.assertEqual(self.says("dht.readTemperature()", above=above), ["23.50"])
        self.assertEqual(self.says("dht.readTemperature()", above=above, options=self.script("part dht22 4\nwait 1s")), ["-1"])

    def test_a_timer_library_calls_back(self):
        arguments = self.ino(
            "timer.setInterval(400, [] { Serial.println(millis() / 400); });",
            "#include <Timers.h>\nTimers timer;",
            "timer.run();",
        )
        self.assertEqual(self.printed(*arguments, "--for", "1.1s"), ["1", "2"])

    def test_secrets_come_from_the_example_or_are_text(self):
        self.assertEqual(self.says("WIFI_PASSWORD", above='#include "secrets.h"'), ["oledsim"])
        self.files({"app/secrets.h.example": '#define WIFI_PASSWORD "hunter"\n'})
        self.assertEqual(self.says("WIFI_PASSWORD", above='#include "secrets.h"'), ["hunter"])

    def test_what_a_missing_header_would_have_included_is_real(self):
        self.assertEqual(self.says("WiFi.localIP()", above="#include <WiFiManager.h>"), ["192.168.1.42"])

    def test_a_cut_is_a_warning_on_its_line(self):
        result = self.result("check", *self.ino("radio.tune({1, 2});", "#include <Radio.h>"))
        self.assertEqual(
            [(it["rule"], it["file"], it["line"]) for it in result["findings"]], [("statement-cut", "app/app.ino", 8)]
        )

    def test_drawing_is_never_cut(self):
        self.assert_refused("app/app.ino:8: ", "check", *self.ino("oled.showPattern(radio.tune({1, 2}));", "#include <Radio.h>"))
        self.assert_refused(
            "app/app.ino:8: ",
            "check",
            *self.ino("radio.tune({1, 2}, paint());", "#include <Radio.h>", loop="} int paint() { oled.begin(); return 0;"),
        )

    def test_a_missing_library_that_is_given_the_display_is_a_warning(self):
        result = self.result("check", *self.ino("Menu menu(3, &oled);", "#include <Menu.h>"))
        self.assertEqual([(it["rule"], it["line"]) for it in result["findings"]], [("statement-cut", 8)])

    def test_a_method_that_the_sdk_lacks_is_inert_and_named(self):
        self.assertIn("WiFiClass.setSleep", self.notes(*self.ino("WiFi.setSleep(false);", "#include <WiFi.h>")))

    def test_a_missing_display_library_is_refused_by_name(self):
        self.assert_refused("app/app.ino:1: TinyOled.h is not there", "check", self.ino()[0])
        self.assert_refused("--library", "check", self.ino()[0])

    def test_a_panel_driver_that_the_sdk_lacks_is_not_made_empty(self):
        self.files({"app/main/main.c": "void app_main(void) {\n  esp_task_wdt_reset();\n  esp_lcd_new_panel_other();\n}\n"})
        self.assert_refused("app/main/main.c:3: nothing defines esp_lcd_new_panel_other", "check", "app")

    def test_an_error_names_what_may_be_behind_it(self):
        loop = 'for (JsonObject item : doc["a"].as<JsonArray>()) Serial.println(item["b"]);'
        self.assert_refused("because Json.h is missing", "check", *self.ino(loop, "#include <Json.h>\nJsonDocument doc;"))
        self.assert_refused("for an STM32 or an RP2040", "check", *self.ino("pinMode(PA11, INPUT);"))
        self.assert_refused("for d1_mini, say --board esp8266", "check", *self.ino(), "--board", "d1_mini")

    def test_a_typing_mistake_is_not_made_inert(self):
        for slip, error in [
            ("oled.showPatern();", "no member named 'showPatern'"),
            ("int counter; countr++;", "'countr' was not declared"),
            ("const int PAGE_WIDTH = 1; oled.showPattern(PAGE_WIDHT);", "'PAGE_WIDHT' was not declared"),
            ("oled.showPattern(FINE_SETP);", "'FINE_SETP' was not declared"),
            ("Serial.prnt(1);", "no member named 'prnt'"),
            ("radio.begin() radio.end();", "expected ';'"),
        ]:
            error_text = self.oledsim("check", *self.ino(slip, "#include <Radio.h>"), status=2).err
            self.assertRegex(error_text, "^app/app.ino:8: .*" + error)


@needs_esp
class Failures(ProjectCase):
    def test_a_crash_and_an_endless_loop_are_findings_on_the_users_line(self):
        finding = self.assert_fails("program-failed", "address 00000000", *self.ino("Serial.println(*(volatile int *)0);"))
        self.assertEqual((finding["file"], finding["line"]), ("app/app.ino", 8))
        self.write("app/app.ino", "void setup() {\n  Serial.begin(9600);\n  for (;;) {}\n}\nvoid loop() {}\n")
        self.assertEqual(self.assert_fails("display-never-on", "waits in a loop", "app")["line"], 3)

    def test_a_compiler_that_runs_away_meets_a_limit(self):
        self.oledsim("check", *self.ino())
        os.mkfifo("never")
        above = f'#define NEVER "{os.path.abspath("never")}"\n#include NEVER'
        self.assert_refused("limit of 3 s", "check", *self.ino(above=above), env={**os.environ, "OLEDSIM_COMPILE_SECONDS": "3"})

    def test_a_font_that_nothing_defines_is_cited_where_it_is_used(self):
        font = "extern const char font_6x10[];"
        self.files({"app/libraries/Glyphs/Glyphs.h": font + "\n"})
        sketch = self.ino("Serial.println(font_6x10);", "#include <Glyphs.h>")
        self.assert_refused("app/app.ino:8: nothing defines font_6x10", "check", *sketch)

    def test_a_missing_compiler_is_named(self):
        self.assert_refused(
            "sudo apt install gcc-arm-none-eabi", "check", Path(self.ino()[0]).parent, env={**os.environ, "PATH": "/nowhere"}
        )


@needs_esp
class TheCache(ProjectCase):
    def test_it_follows_a_header_and_a_library_whose_dates_do_not_change(self):
        shutil.copytree(LIBRARIES, "libraries")
        self.ino("Serial.println(NUMBER);", '#include "number.h"')
        library = Path("libraries/TinyOled/src/TinyOled.cpp")
        for number in "1", "2":
            os.utime(self.write("app/number.h", f"#define NUMBER {number}"), (1, 1))
            self.assertEqual(self.printed("app"), [number])
        dates = library.stat()
        library.write_text(library.read_text().replace("0x8D, 0x14", "0x8D, 0x10"))
        os.utime(library, ns=(dates.st_atime_ns, dates.st_mtime_ns))
        self.assertIn("no-panel-supply", self.rules(self.result("check", "app", status=1)))

    def test_a_name_that_was_inert_can_become_the_users(self):
        self.assertEqual(self.says("Limit()", above="#include <Radio.h>"), ["0"])
        self.assertEqual(self.says("Limit()", above="#include <Radio.h>\nint Limit() { return 5; }"), ["5"])

    def test_runs_may_share_it(self):
        arguments = self.ino()
        runs = [self.start(OLEDSIM, "run", *arguments, "--png", f"{it}.png", stdout=subprocess.DEVNULL) for it in range(3)]
        self.assertEqual([it.wait(200) for it in runs], [0, 0, 0])
        self.assertTrue(all(pixels(f"{it}.png") == as_pixels(pattern()) for it in range(3)))

    def test_what_is_oldest_goes_when_it_is_full(self):
        old = Path("cache/oledsim/build/old")
        old.mkdir(parents=True)
        with open(old / "large", "wb") as file:
            file.truncate(600 << 20)
        os.utime(old, (1, 1))
        self.oledsim("check", *self.ino(), env={**os.environ, "XDG_CACHE_HOME": os.path.abspath("cache")})
        self.assertFalse(old.exists())


main()
