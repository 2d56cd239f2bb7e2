/* esp_lcd's buses, and its driver for the SSD1306, which has the start-ups of ESP-IDF 4.4 and 5.3. */
#include "esp_lcd_panel_io.h"

struct esp_lcd_panel_io_t {
    esp_lcd_panel_io_i2c_config_t i2c;
    os_i2c_t bus;
    bool is_spi;
    spi_device_handle_t spi;
    int dc_pin;
    bool dc_low_on_param;
    esp_lcd_panel_io_color_trans_done_cb_t done;
    void *context;
};

/* ---- Buses ---- */

static esp_err_t make_io(struct esp_lcd_panel_io_t fields, esp_lcd_panel_io_handle_t *io)
{
    *io = malloc(sizeof fields);
    if (!*io) {
        return ESP_ERR_NO_MEM;
    }
    **io = fields;
    return ESP_OK;
}

esp_err_t esp_lcd_new_i2c_io(uintptr_t port_or_bus, const esp_lcd_panel_io_i2c_config_t *config,
                             esp_lcd_panel_io_handle_t *io)
{
    const os_i2c_t *bus = i2c_bus_of(port_or_bus);
    if (!bus) {
        return ESP_ERR_INVALID_STATE;
    }
    const os_i2c_t own = {bus->scl, bus->sda, config->scl_speed_hz ? config->scl_speed_hz : bus->hertz};
    return make_io((struct esp_lcd_panel_io_t){*config, own, .done = config->on_color_trans_done,
                                               .context = config->user_ctx},
                   io);
}

esp_err_t esp_lcd_new_spi_io(uintptr_t host, const esp_lcd_panel_io_spi_config_t *config,
                             esp_lcd_panel_io_handle_t *io)
{
    const spi_device_interface_config_t device = {.mode = (uint8_t)config->spi_mode,
                                                  .clock_speed_hz = (int)config->pclk_hz,
                                                  .spics_io_num = config->cs_gpio_num};
    struct esp_lcd_panel_io_t fields = {.is_spi = true,
                                        .dc_pin = config->dc_gpio_num,
                                        .dc_low_on_param = config->flags.dc_low_on_param,
                                        .done = config->on_color_trans_done,
                                        .context = config->user_ctx};
    const esp_err_t result = spi_bus_add_device((spi_host_device_t)host, &device, &fields.spi);
    gpio_set_direction(config->dc_gpio_num, GPIO_MODE_OUTPUT);
    return result == ESP_OK ? make_io(fields, io) : result;
}

esp_err_t esp_lcd_panel_io_register_event_callbacks(esp_lcd_panel_io_handle_t io,
                                                    const esp_lcd_panel_io_callbacks_t *callbacks,
                                                    void *context)
{
    io->done = callbacks->on_color_trans_done;
    io->context = context;
    return ESP_OK;
}

/* If another source file has set up the bus, it is assumed to suit the module. */
static esp_lcd_panel_io_handle_t as_set_up(esp_lcd_panel_io_handle_t io)
{
    static struct esp_lcd_panel_io_t usual = {.i2c = {.dev_addr = 0x3C, .dc_bit_offset = 6}};
    if (OS_SET_UP_ELSEWHERE(io)) {
        usual.is_spi = os_has_spi_module();
        return &usual;
    }
    return io;
}

static esp_err_t send_spi(esp_lcd_panel_io_handle_t io, bool dc, const void *bytes, size_t size)
{
    os_pin_write(io->dc_pin, dc);
    return size ? spi_device_transmit(io->spi, &(spi_transaction_t){.length = 8 * size, .tx_buffer = bytes})
                : ESP_OK;
}

/* A negative `command` is none, so only the bytes are sent. */
static esp_err_t send(esp_lcd_panel_io_handle_t io, int command, const void *bytes, size_t size, bool pixels)
{
    const uint8_t opcode = (uint8_t)command;
    if (io->is_spi) {
        send_spi(io, false, &opcode, command >= 0);
        return send_spi(io, pixels || !io->dc_low_on_param, bytes, size);
    }
    const bool dc = pixels != io->i2c.flags.dc_low_on_data;
    const uint8_t control = (uint8_t)(dc << io->i2c.dc_bit_offset);
    const bool answered = os_i2c_start(&io->bus, (uint8_t)(io->i2c.dev_addr << 1));
    if (answered) {
        os_i2c_write(&control, !io->i2c.flags.disable_control_phase);
        os_i2c_write(&opcode, command >= 0);
        os_i2c_write(bytes, size);
    }
    os_i2c_stop();
    return answered ? ESP_OK : ESP_FAIL;
}

esp_err_t esp_lcd_panel_io_tx_param(esp_lcd_panel_io_handle_t io, int command, const void *parameters,
                                    size_t size)
{
    return send(as_set_up(io), command, parameters, parameters ? size : 0, false);
}

esp_err_t esp_lcd_panel_io_tx_color(esp_lcd_panel_io_handle_t io, int command, const void *pixels,
                                    size_t size)
{
    io = as_set_up(io);
    const esp_err_t result = send(io, command, pixels, size, true);
    if (result == ESP_OK && io->done) {
        io->done(io, NULL, io->context);
    }
    return result;
}

/* ---- The SSD1306 ---- */

enum {
    SET_ADDRESSING_MODE = 0x20,
    SET_COLUMN_ADDRESS = 0x21,
    SET_PAGE_ADDRESS = 0x22,
    SET_CHARGE_PUMP = 0x8D,
    SEG_REMAP_OFF = 0xA0,
    SEG_REMAP_ON = 0xA1,
    DISPLAY_NORMAL = 0xA6,
    DISPLAY_INVERSE = 0xA7,
    SET_MULTIPLEX_RATIO = 0xA8,
    DISPLAY_OFF = 0xAE,
    DISPLAY_ON = 0xAF,
    COM_SCAN_NORMAL = 0xC0,
    COM_SCAN_REMAPPED = 0xC8,
    SET_COM_PINS = 0xDA,
};

/* Their arguments. */
enum {
    HORIZONTAL_ADDRESSING = 0x00,
    PUMP_ON = 0x14,
    COM_PINS_SEQUENTIAL = 0x02,
    COM_PINS_ALTERNATIVE = 0x12
};
enum { COLUMN_MASK = 0x7F, PAGE_MASK = 7 };

enum { NO_COMMAND = -1, RESET_MICROSECONDS = 10000, SWITCH_MICROSECONDS = 100000 };

typedef struct {
    esp_lcd_panel_t base;
    esp_lcd_panel_io_handle_t io;
    int reset_pin;
    bool reset_level, swaps;
    uint8_t height;
    int x_gap, y_gap;
} ssd1306_t;

static esp_err_t command(esp_lcd_panel_t *panel, int opcode)
{
    return esp_lcd_panel_io_tx_param(((ssd1306_t *)panel)->io, opcode, NULL, 0);
}

static esp_err_t setting(esp_lcd_panel_t *panel, int opcode, uint8_t value)
{
    return esp_lcd_panel_io_tx_param(((ssd1306_t *)panel)->io, opcode, &value, 1);
}

static esp_err_t reset(esp_lcd_panel_t *panel)
{
    const ssd1306_t *it = (ssd1306_t *)panel;
    if (it->reset_pin >= 0) {
        os_pin_write(it->reset_pin, it->reset_level);
        os_sleep(RESET_MICROSECONDS);
        os_pin_write(it->reset_pin, !it->reset_level);
        os_sleep(RESET_MICROSECONDS);
    }
    return ESP_OK;
}

static esp_err_t mirror(esp_lcd_panel_t *panel, bool x, bool y)
{
    command(panel, x ? SEG_REMAP_ON : SEG_REMAP_OFF);
    return command(panel, y ? COM_SCAN_REMAPPED : COM_SCAN_NORMAL);
}

/* Version 4.4 assumes 64 rows, and also turns the display on. */
static esp_err_t init_as_before_5(esp_lcd_panel_t *panel)
{
    command(panel, DISPLAY_OFF);
    setting(panel, SET_ADDRESSING_MODE, HORIZONTAL_ADDRESSING);
    setting(panel, SET_CHARGE_PUMP, PUMP_ON);
    return panel->disp_on_off(panel, true);
}

static esp_err_t init(esp_lcd_panel_t *panel)
{
    if (ESP_IDF_VERSION_MAJOR < 5) {
        return init_as_before_5(panel);
    }
    const uint8_t height = ((ssd1306_t *)panel)->height;
    const esp_err_t result = setting(panel, SET_MULTIPLEX_RATIO, height - 1);
    if (result != ESP_OK) {
        return result;
    }
    setting(panel, SET_COM_PINS, height == 64 ? COM_PINS_ALTERNATIVE : COM_PINS_SEQUENTIAL);
    command(panel, DISPLAY_OFF);
    setting(panel, SET_ADDRESSING_MODE, HORIZONTAL_ADDRESSING);
    setting(panel, SET_CHARGE_PUMP, PUMP_ON);
    return mirror(panel, false, false);
}

static esp_err_t draw_bitmap(esp_lcd_panel_t *panel, int x_start, int y_start, int x_end, int y_end,
                             const void *pixels)
{
    const ssd1306_t *it = (ssd1306_t *)panel;
    const int xs[2] = {x_start + it->x_gap, x_end + it->x_gap};
    const int ys[2] = {y_start + it->y_gap, y_end + it->y_gap};
    const int *columns = it->swaps ? ys : xs;
    const int *rows = it->swaps ? xs : ys;
    const uint8_t column_range[] = {columns[0] & COLUMN_MASK, (columns[1] - 1) & COLUMN_MASK};
    const uint8_t page_range[] = {(rows[0] / 8) & PAGE_MASK, ((rows[1] - 1) / 8) & PAGE_MASK};
    const size_t size = (size_t)(y_end - y_start) * (size_t)(x_end - x_start) / 8;
    esp_lcd_panel_io_tx_param(it->io, SET_COLUMN_ADDRESS, column_range, sizeof column_range);
    esp_lcd_panel_io_tx_param(it->io, SET_PAGE_ADDRESS, page_range, sizeof page_range);
    return esp_lcd_panel_io_tx_color(it->io, NO_COMMAND, pixels, size);
}

static esp_err_t swap_xy(esp_lcd_panel_t *panel, bool swaps)
{
    ((ssd1306_t *)panel)->swaps = swaps;
    return ESP_OK;
}

static esp_err_t set_gap(esp_lcd_panel_t *panel, int x, int y)
{
    ((ssd1306_t *)panel)->x_gap = x;
    ((ssd1306_t *)panel)->y_gap = y;
    return ESP_OK;
}

static esp_err_t invert_color(esp_lcd_panel_t *panel, bool inverts)
{
    return command(panel, inverts ? DISPLAY_INVERSE : DISPLAY_NORMAL);
}

static esp_err_t disp_on_off(esp_lcd_panel_t *panel, bool on)
{
    const esp_err_t result = command(panel, on ? DISPLAY_ON : DISPLAY_OFF);
    os_sleep(SWITCH_MICROSECONDS);
    return result;
}

esp_err_t esp_lcd_new_panel_ssd1306(esp_lcd_panel_io_handle_t io, const esp_lcd_panel_dev_config_t *config,
                                    esp_lcd_panel_handle_t *panel)
{
    const esp_lcd_panel_ssd1306_config_t *vendor = config->vendor_config;
    if (!io || config->bits_per_pixel != 1) {
        return ESP_ERR_INVALID_ARG;
    }
    ssd1306_t *it = malloc(sizeof *it);
    if (!it) {
        return ESP_ERR_NO_MEM;
    }
    *it = (ssd1306_t){{reset, init, NULL, draw_bitmap, mirror, swap_xy, set_gap, invert_color, disp_on_off},
                      io,
                      config->reset_gpio_num,
                      config->flags.reset_active_high,
                      .height = vendor ? vendor->height : 64};
    gpio_set_direction(it->reset_pin, GPIO_MODE_OUTPUT);
    *panel = &it->base;
    return ESP_OK;
}
