"""The stand-in SDK. Expected values are from Arduino's reference, the vendors' manuals and the buses' rates."""
from harness import main
from projects import ProjectCase, needs_esp


@needs_esp
class Arduino(ProjectCase):
    def test_text_and_numbers(self):
        cases = {
            "1.23456": "1.23",
            "1.5, 0": "2",
            "78, HEX": "4E",
            "78, BIN": "1001110",
            "String(255, HEX)": "ff",
            "B101": "5",
            "String(\"a\") + 1 + 'c' + 2.5": "a1c2.50",
            'String("hamburger").substring(3, 7)': "burg",
            "String(\"a,b,c\").lastIndexOf(',')": "3",
            "map(5, 0, 10, 100, 0)": "50",
            "max(1, 2.5)": "2.50",
        }
        self.assertEqual(self.says(*cases), list(cases.values()))

    def test_wire_has_its_buffer_its_codes_and_its_rate(self):
        before = (
            "uint8_t bytes[200] = {}; Wire.setClock(100000); Wire.beginTransmission(0x50); int taken = Wire.write(bytes, 200);"
            "long start = micros(); int code = Wire.endTransmission(); long took = micros() - start;"
            "Wire.beginTransmission(0x51);"
        )
        taken, code, took, absent = self.says(
            "taken", "code", "took", "Wire.endTransmission()", before=before, options=self.script("device 50\nwait 1s")
        )
        self.assertEqual((taken, code, absent), ("128", "0", "2"))
        self.assertAlmostEqual(int(took), 129 * 9 * 10, delta=100)

    def test_two_tasks_share_wire(self):
        above = "void poll(void *) { for (;; delay(1)) { Wire.beginTransmission(0x50); Wire.write(1); Wire.endTransmission(); } }"
        arguments = self.ino(above=above, first='xTaskCreate(poll, "poll", 4096, NULL, 1, NULL); oled.showPattern();')
        self.assert_shows_pattern("run", *arguments, *self.script("device 50\nwait 1s"))

    def test_spi_reaches_the_display(self):
        self.files(
            {
                "app/app.ino": """#include <SPI.h>
            void send(bool data, uint8_t value) {
                digitalWrite(16, data); digitalWrite(5, LOW); SPI.transfer(value); digitalWrite(5, HIGH);
            }
            void setup() {
                digitalWrite(5, HIGH); pinMode(5, OUTPUT); pinMode(16, OUTPUT); SPI.begin();
                for (int it : {0xAE, 0xA1, 0xC8, 0x20, 0x00, 0x8D, 0x14}) send(false, it);
                for (int i = 0; i < 1024; i++) send(true, i * 7 + i / 128);
                send(false, 0xAF);
            }
            void loop() {}"""
            }
        )
        self.assert_shows_pattern("run", "app")

    def test_pins_interrupts_timers_and_tasks(self):
        above = """#include <Ticker.h>
            Ticker ticker; QueueHandle_t queue = xQueueCreate(4, sizeof(int));
            void post(int it) { xQueueSendFromISR(queue, &it, NULL); }
            void report(void *) { for (int it; xQueueReceive(queue, &it, portMAX_DELAY);) Serial.println(it); }"""
        setup = (
            "pinMode(4, INPUT_PULLUP); attachInterrupt(4, [] { post(analogRead(34)); }, FALLING); ticker.once_ms(700, post, -1);"
            'xTaskCreate(report, "report", 4096, NULL, 1, NULL);'
        )
        script = self.script("set 34 3.3V\nwait 500ms\npress 4 10ms\nwait 1s")
        self.assertEqual(self.printed(*self.ino(setup, above), *script), ["4095", "-1"])

    def test_settings_and_files_outlive_a_reboot_and_a_run(self):
        self.files({"app/data/note.txt": "from the folder"})
        setup = (
            'Preferences it; it.begin("app"); Serial.println(it.getInt("boots")); it.putInt("boots", it.getInt("boots") + 1);'
            'Serial.println(LittleFS.open("/note.txt").readString());'
            'File file = LittleFS.open("/note.txt", "a"); file.print("!");'
        )
        arguments = *self.ino(setup, "#include <Preferences.h>\n#include <LittleFS.h>"), "--storage", "kept"
        self.assertEqual(
            self.printed(*arguments, *self.script("wait 1s\nreboot\nwait 1s")), ["0", "from the folder", "1", "from the folder!"]
        )
        self.assertEqual(self.printed(*arguments), ["2", "from the folder!!"])

    def test_files_that_do_not_fit_are_not_lost_in_silence(self):
        setup = 'for (const char *name : {"/a", "/b"}) LittleFS.open(name, "w").write(new uint8_t[600000], 600000);'
        self.assert_fails("program-failed", "limit of 1 MiB", *self.ino(setup, "#include <LittleFS.h>"))

    def test_the_network_answers_from_the_script(self):
        before = (
            'WiFi.begin("home", "secret"); WiFi.waitForConnectResult(500);'
            'configTime("UTC0", "pool.example"); configTime(0, 0, "pool.example");'
            'configTime(3600, 0, "pool.example"); tm now; getLocalTime(&now);'
            'HTTPClient http; http.begin("http://weather.example/today?key=1");'
        )

        def answers(script):
            return self.says(
                "WiFi.isConnected()",
                "http.GET()",
                '"[" + http.getString() + "]"',
                '&now, "%F %R"',
                before=before,
                above="#include <HTTPClient.h>",
                options=self.script(script + "\nwait 2s"),
            )

        self.write("sky.txt", "sunny")
        self.assertEqual(answers('reply "weather.example/today" sky.txt'), ["1", "200", "[sunny]", "2025-06-15 11:09"])
        self.assertEqual(answers("")[2], "[{}]")
        self.assertEqual(answers("wifi off")[:3], ["0", "-1", "[]"])


@needs_esp
class EspIdf(ProjectCase):
    def test_esp_lcd_draws_a_bitmap(self):
        self.files(
            {
                "app/main/main.c": """#include "driver/i2c_master.h"
            #include "esp_lcd_panel_io.h"
            #include "esp_lcd_panel_ops.h"
            #include "esp_lcd_panel_vendor.h"
            void app_main(void) {
                static uint8_t frame[1024];
                i2c_master_bus_handle_t bus; esp_lcd_panel_io_handle_t io; esp_lcd_panel_handle_t panel;
                i2c_master_bus_config_t pins = {.sda_io_num = 3, .scl_io_num = 4};
                esp_lcd_panel_io_i2c_config_t link = {.dev_addr = 0x3C, .scl_speed_hz = 400000, .control_phase_bytes = 1,
                                                      .lcd_cmd_bits = 8, .lcd_param_bits = 8, .dc_bit_offset = 6};
                esp_lcd_panel_dev_config_t glass = {.bits_per_pixel = 1, .reset_gpio_num = -1};
                ESP_ERROR_CHECK(i2c_new_master_bus(&pins, &bus));
                ESP_ERROR_CHECK(esp_lcd_new_panel_io_i2c(bus, &link, &io));
                ESP_ERROR_CHECK(esp_lcd_new_panel_ssd1306(io, &glass, &panel));
                esp_lcd_panel_reset(panel); esp_lcd_panel_init(panel); esp_lcd_panel_mirror(panel, true, true);
                for (int i = 0; i < 1024; i++) frame[i] = i * 7 + i / 128;
                esp_lcd_panel_draw_bitmap(panel, 0, 0, 128, 64, frame);
                esp_lcd_panel_disp_on_off(panel, true);
            }"""
            }
        )
        self.assert_shows_pattern("run", "app")
        self.assert_fails("i2c-address", "3D", "app", "--address", "3D")


main()
