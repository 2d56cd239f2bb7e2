/* esp_lcd: a panel's bus, the operations on a panel, and the SSD1306's driver. Its other headers lead here.
 */
#ifndef ESP_LCD_PANEL_IO_H
#define ESP_LCD_PANEL_IO_H

#include "driver/i2c.h"
#include "driver/spi_master.h"

OLEDSIM_BEGIN_C

typedef struct esp_lcd_panel_io_t *esp_lcd_panel_io_handle_t;
typedef struct esp_lcd_panel_t esp_lcd_panel_t, *esp_lcd_panel_handle_t;
typedef void *esp_lcd_i2c_bus_handle_t, *esp_lcd_spi_bus_handle_t;

typedef struct {
    int unused;
} esp_lcd_panel_io_event_data_t;

typedef bool (*esp_lcd_panel_io_color_trans_done_cb_t)(esp_lcd_panel_io_handle_t io,
                                                       esp_lcd_panel_io_event_data_t *event, void *context);

typedef struct {
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
} esp_lcd_panel_io_callbacks_t;

typedef struct {
    uint32_t dev_addr;
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
    void *user_ctx;
    size_t control_phase_bytes;
    unsigned dc_bit_offset;
    int lcd_cmd_bits, lcd_param_bits;
    struct {
        unsigned dc_low_on_data : 1, disable_control_phase : 1;
    } flags;
    uint32_t scl_speed_hz;
} esp_lcd_panel_io_i2c_config_t;

typedef struct {
    int cs_gpio_num, dc_gpio_num, spi_mode;
    unsigned pclk_hz;
    size_t trans_queue_depth;
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
    void *user_ctx;
    int lcd_cmd_bits, lcd_param_bits;
    struct {
        unsigned dc_low_on_data : 1, dc_low_on_param : 1, lsb_first : 1, cs_high_active : 1;
    } flags;
} esp_lcd_panel_io_spi_config_t;

esp_err_t esp_lcd_new_i2c_io(uintptr_t port_or_bus, const esp_lcd_panel_io_i2c_config_t *config,
                             esp_lcd_panel_io_handle_t *io);
esp_err_t esp_lcd_new_spi_io(uintptr_t host, const esp_lcd_panel_io_spi_config_t *config,
                             esp_lcd_panel_io_handle_t *io);
esp_err_t esp_lcd_panel_io_register_event_callbacks(esp_lcd_panel_io_handle_t io,
                                                    const esp_lcd_panel_io_callbacks_t *callbacks,
                                                    void *context);

/* A command of -1 is left out. */
esp_err_t esp_lcd_panel_io_tx_param(esp_lcd_panel_io_handle_t io, int command, const void *parameters,
                                    size_t size);
esp_err_t esp_lcd_panel_io_tx_color(esp_lcd_panel_io_handle_t io, int command, const void *pixels,
                                    size_t size);

#define esp_lcd_new_panel_io_i2c(bus, config, io) esp_lcd_new_i2c_io((uintptr_t)(bus), config, io)
#define esp_lcd_new_panel_io_i2c_v1 esp_lcd_new_panel_io_i2c
#define esp_lcd_new_panel_io_i2c_v2 esp_lcd_new_panel_io_i2c
#define esp_lcd_new_panel_io_spi(host, config, io) esp_lcd_new_spi_io((uintptr_t)(host), config, io)

/* ---- Panels. A component may be the driver of another. ---- */

enum { ESP_LCD_COLOR_SPACE_RGB, ESP_LCD_COLOR_SPACE_BGR, ESP_LCD_COLOR_SPACE_MONOCHROME };
enum { LCD_RGB_ELEMENT_ORDER_RGB, LCD_RGB_ELEMENT_ORDER_BGR };

typedef struct {
    int reset_gpio_num;
    union {
        int color_space, rgb_endian, rgb_ele_order;
    };
    int data_endian;
    uint32_t bits_per_pixel;
    struct {
        uint32_t reset_active_high : 1;
    } flags;
    void *vendor_config;
} esp_lcd_panel_dev_config_t;

typedef struct {
    uint8_t height;
} esp_lcd_panel_ssd1306_config_t;

struct esp_lcd_panel_t {
    esp_err_t (*reset)(esp_lcd_panel_t *panel);
    esp_err_t (*init)(esp_lcd_panel_t *panel);
    esp_err_t (*del)(esp_lcd_panel_t *panel);
    esp_err_t (*draw_bitmap)(esp_lcd_panel_t *panel, int x_start, int y_start, int x_end, int y_end,
                             const void *pixels);
    esp_err_t (*mirror)(esp_lcd_panel_t *panel, bool x, bool y);
    esp_err_t (*swap_xy)(esp_lcd_panel_t *panel, bool swaps);
    esp_err_t (*set_gap)(esp_lcd_panel_t *panel, int x, int y);
    esp_err_t (*invert_color)(esp_lcd_panel_t *panel, bool inverts);
    esp_err_t (*disp_on_off)(esp_lcd_panel_t *panel, bool on);
    esp_err_t (*disp_sleep)(esp_lcd_panel_t *panel, bool sleeps);
    void *user_data;
};

esp_err_t esp_lcd_new_panel_ssd1306(esp_lcd_panel_io_handle_t io, const esp_lcd_panel_dev_config_t *config,
                                    esp_lcd_panel_handle_t *panel);

#define OLEDSIM_PANEL_DOES(operation, panel, ...) \
    ((panel)->operation ? (panel)->operation(panel, ##__VA_ARGS__) : ESP_ERR_NOT_SUPPORTED)
#define esp_lcd_panel_reset(panel) OLEDSIM_PANEL_DOES(reset, panel)
#define esp_lcd_panel_init(panel) OLEDSIM_PANEL_DOES(init, panel)
#define esp_lcd_panel_del(panel) OLEDSIM_PANEL_DOES(del, panel)
#define esp_lcd_panel_draw_bitmap(...) OLEDSIM_PANEL_DOES(draw_bitmap, __VA_ARGS__)
#define esp_lcd_panel_mirror(...) OLEDSIM_PANEL_DOES(mirror, __VA_ARGS__)
#define esp_lcd_panel_swap_xy(...) OLEDSIM_PANEL_DOES(swap_xy, __VA_ARGS__)
#define esp_lcd_panel_set_gap(...) OLEDSIM_PANEL_DOES(set_gap, __VA_ARGS__)
#define esp_lcd_panel_invert_color(...) OLEDSIM_PANEL_DOES(invert_color, __VA_ARGS__)
#define esp_lcd_panel_disp_on_off(...) OLEDSIM_PANEL_DOES(disp_on_off, __VA_ARGS__)
#define esp_lcd_panel_disp_off(panel, off) esp_lcd_panel_disp_on_off(panel, !(off))

#ifndef __containerof
#define __containerof(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#endif

OLEDSIM_END_C

#endif
