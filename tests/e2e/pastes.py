"""Initialisations in the shapes that people have them. Each sends NO_PUMP, and turns the display on at the comment."""

NO_PUMP = [0xAE, 0xA8, 0x3F, 0xA1, 0xC8, 0xAF]

WITHOUT_PUMP = {
    "a loop over an array": """
static const uint8_t table[] PROGMEM = {
    0xAE, 0xA8, 0x3F, 0xA1, 0xC8,
    0xAF /* on */
};
void oled_init(void) {
    for (uint8_t i = 0; i < sizeof(table); i++) oledCommand(pgm_read_byte(&table[i]));
}""",
    "its own writer, on Wire": """
#include <Wire.h>
#define ADDRESS 0x3C
void put(uint8_t c) { Wire.beginTransmission(ADDRESS); Wire.write(0x00); Wire.write(c); Wire.endTransmission(); }
void oled_init() {
    Wire.begin();
    delay(100);
    put(0xAE); put(0xA8); put(0x3F); put(0xA1); put(0xC8);
    put(0xAF); /* on */
}""",
    "one call of HAL": """
void oled_init(void) {
    uint8_t list[] = {0xAE, 0xA8, 0x3F, 0xA1, 0xC8,
                      0xAF}; /* on */
    HAL_Delay(100);
    if (HAL_I2C_Mem_Write(&hi2c1, 0x78, 0x00, 1, list, sizeof list, 100) != HAL_OK) Error_Handler();
}""",
    "macros, enums and #if": """
#define ROWS 64
#define COMMAND(name, bits) write_cmd(CMD_##name | (bits))
enum { CMD_POWER = 0xAE, CMD_REMAP = 0xA0, CMD_MUX = 0xA8 };
void oled_init(void) {
    COMMAND(POWER, 0); COMMAND(MUX, 0);
#if ROWS == 32
    write_cmd(0x1F);
#else
    write_cmd(ROWS - 1);
#endif
    COMMAND(REMAP, 1); write_cmd(0xC8);
    write_cmd(CMD_POWER | 1); /* on */
    OLED_Clear();
}""",
    "a goto, and a test for NULL": """
#include <stddef.h>
static void command(uint8_t opcode, const uint8_t *argument) {
    write_cmd(opcode);
    if (NULL == argument) { goto done; }
    write_cmd(*argument);
done:
    return;
}
void oled_init(void) {
    const uint8_t rows = 0x3F;
    command(0xAE, NULL); command(0xA8, &rows); command(0xA1, NULL); command(0xC8, NULL);
    command(0xAF, NULL); /* on */
}""",
    "a writer that moves pins": """
#define OLED_CMD 0
void OLED_WR_Byte(unsigned char value, unsigned char mode) {
    if (mode) OLED_DC_Set(); else OLED_DC_Clr();
    for (int i = 0; i < 8; i++) {
        OLED_SCL_Clr();
        if (value & 0x80) OLED_SDA_Set(); else OLED_SDA_Clr();
        OLED_SCL_Set();
        value <<= 1;
    }
}
void oled_init(void) {
    OLED_RES_Clr(); delay_ms(10); OLED_RES_Set(); delay_ms(10);
    OLED_WR_Byte(0xAE, OLED_CMD); OLED_WR_Byte(0xA8, OLED_CMD); OLED_WR_Byte(0x3F, OLED_CMD);
    OLED_WR_Byte(0xA1, OLED_CMD); OLED_WR_Byte(0xC8, OLED_CMD);
    OLED_WR_Byte(0xAF, OLED_CMD); /* on */
}""",
    "a method": """
bool Oled::begin(uint8_t rows = 64) {
    pinMode(_dc, OUTPUT);
    SPI.begin();
    sendCommand(0xAE); sendCommand(0xA8); this->sendCommand(rows - 1); sendCommand(0xA1); sendCommand(0xC8);
    sendCommand(0xAF); /* on */
    return true;
}""",
}
