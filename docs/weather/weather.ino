// An ESP32 with a DHT22 on pin 4. The button on pin 0 turns between the room and the forecast.
#include <Adafruit_SSD1306.h>
#include <DHT.h>
#include <HTTPClient.h>

const int BUTTON = 0;

Adafruit_SSD1306 display(128, 64);
DHT dht(4, DHT22);
String forecast;
bool outside = false;

void setup() {
  pinMode(BUTTON, INPUT_PULLUP);
  display.begin(SSD1306_SWITCHCAPVCC, 0x3C);
  dht.begin();
  draw();

  WiFi.begin("home", "password");
  WiFi.waitForConnectResult();
  HTTPClient http;
  http.begin("http://weather.example/today");
  forecast = http.GET() == HTTP_CODE_OK ? http.getString() : "No network";
}

void loop() {
  if (digitalRead(BUTTON) == LOW) {
    outside = !outside;
    draw();
    delay(200);
  }
}

void draw() {
  display.clearDisplay();
  display.setTextColor(SSD1306_WHITE);
  display.setTextSize(1);
  display.setCursor(0, 0);
  display.print(outside ? "Outside" : "Inside");
  display.setTextSize(2);
  display.setCursor(0, 24);
  display.print(outside ? forecast : String(dht.readTemperature(), 1) + " C");
  display.display();
}
