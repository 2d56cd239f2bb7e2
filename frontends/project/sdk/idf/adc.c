#include "driver/adc.h"

enum { CHANNELS = 10, FULL_SCALE = 4095, FULL_SCALE_MILLIVOLTS = 3300 };

/* The ESP32's pins, by unit and channel. */
static const int8_t pins[2][CHANNELS] = {{36, 37, 38, 39, 32, 33, 34, 35, -1, -1},
                                         {4, 0, 2, 15, 13, 12, 14, 27, 25, 26}};

static int convert(const int8_t *unit, unsigned channel)
{
    return (int)(os_pin_millivolts(unit[channel % CHANNELS]) * FULL_SCALE / FULL_SCALE_MILLIVOLTS);
}

int adc1_get_raw(adc1_channel_t channel)
{
    return convert(pins[0], channel);
}

esp_err_t adc_oneshot_new_unit(const adc_oneshot_unit_init_cfg_t *config, adc_oneshot_unit_handle_t *unit)
{
    *unit = pins[config->unit_id == ADC_UNIT_2];
    return ESP_OK;
}

esp_err_t adc_oneshot_read(adc_oneshot_unit_handle_t unit, adc_channel_t channel, int *raw)
{
    *raw = convert(unit, channel);
    return ESP_OK;
}
