/* ESP-IDF's ADC, in its older driver and as one-shot conversions. Every range is 0 to 3.3 V in 12 bits. */
#ifndef DRIVER_ADC_H
#define DRIVER_ADC_H

#include "driver/gpio.h"

OLEDSIM_BEGIN_C

#define OLEDSIM_CHANNELS(prefix)                                                                       \
    prefix##0, prefix##1, prefix##2, prefix##3, prefix##4, prefix##5, prefix##6, prefix##7, prefix##8, \
        prefix##9

typedef enum { OLEDSIM_CHANNELS(ADC_CHANNEL_) } adc_channel_t;
typedef enum { OLEDSIM_CHANNELS(ADC1_CHANNEL_) } adc1_channel_t;
typedef enum { ADC_UNIT_1, ADC_UNIT_2 } adc_unit_t;
typedef enum {
    ADC_ATTEN_DB_0,
    ADC_ATTEN_DB_2_5,
    ADC_ATTEN_DB_6,
    ADC_ATTEN_DB_11,
    ADC_ATTEN_DB_12 = ADC_ATTEN_DB_11
} adc_atten_t;
typedef enum {
    ADC_BITWIDTH_DEFAULT,
    ADC_BITWIDTH_12 = 12,
    ADC_WIDTH_BIT_12 = 3,
    ADC_WIDTH_BIT_DEFAULT = 3
} adc_bitwidth_t,
    adc_bits_width_t;
typedef const void *adc_oneshot_unit_handle_t;

typedef struct {
    adc_unit_t unit_id;
    int clk_src, ulp_mode;
} adc_oneshot_unit_init_cfg_t;

typedef struct {
    adc_atten_t atten;
    adc_bitwidth_t bitwidth;
} adc_oneshot_chan_cfg_t;

int adc1_get_raw(adc1_channel_t channel);
esp_err_t adc_oneshot_new_unit(const adc_oneshot_unit_init_cfg_t *config, adc_oneshot_unit_handle_t *unit);
esp_err_t adc_oneshot_read(adc_oneshot_unit_handle_t unit, adc_channel_t channel, int *raw);

#define adc1_config_width(...) ESP_OK
#define adc1_config_channel_atten(...) ESP_OK
#define adc_oneshot_config_channel(...) ESP_OK

OLEDSIM_END_C

#endif
