/* ESP-IDF's GPIO driver. */
#ifndef DRIVER_GPIO_H
#define DRIVER_GPIO_H

#include "esp_system.h"

OLEDSIM_BEGIN_C

#define OLEDSIM_TEN_PINS(tens)                                                                          \
    GPIO_NUM_##tens##0, GPIO_NUM_##tens##1, GPIO_NUM_##tens##2, GPIO_NUM_##tens##3, GPIO_NUM_##tens##4, \
        GPIO_NUM_##tens##5, GPIO_NUM_##tens##6, GPIO_NUM_##tens##7, GPIO_NUM_##tens##8, GPIO_NUM_##tens##9

typedef enum {
    GPIO_NUM_NC = -1,
    OLEDSIM_TEN_PINS(),
    OLEDSIM_TEN_PINS(1),
    OLEDSIM_TEN_PINS(2),
    OLEDSIM_TEN_PINS(3),
    OLEDSIM_TEN_PINS(4),
    GPIO_NUM_MAX = CHIP_PINS
} gpio_num_t;
typedef enum {
    GPIO_MODE_DISABLE,
    GPIO_MODE_INPUT,
    GPIO_MODE_OUTPUT,
    GPIO_MODE_INPUT_OUTPUT,
    GPIO_MODE_OUTPUT_OD = 6,
    GPIO_MODE_INPUT_OUTPUT_OD
} gpio_mode_t;
typedef enum { GPIO_PULLUP_DISABLE, GPIO_PULLUP_ENABLE } gpio_pullup_t;
typedef enum { GPIO_PULLDOWN_DISABLE, GPIO_PULLDOWN_ENABLE } gpio_pulldown_t;
typedef enum { GPIO_PULLUP_ONLY, GPIO_PULLDOWN_ONLY, GPIO_PULLUP_PULLDOWN, GPIO_FLOATING } gpio_pull_mode_t;
typedef enum {
    GPIO_INTR_DISABLE,
    GPIO_INTR_POSEDGE,
    GPIO_INTR_NEGEDGE,
    GPIO_INTR_ANYEDGE,
    GPIO_INTR_LOW_LEVEL,
    GPIO_INTR_HIGH_LEVEL
} gpio_int_type_t;
typedef void (*gpio_isr_t)(void *);

typedef struct {
    uint64_t pin_bit_mask;
    gpio_mode_t mode;
    gpio_pullup_t pull_up_en;
    gpio_pulldown_t pull_down_en;
    gpio_int_type_t intr_type;
} gpio_config_t;

esp_err_t gpio_config(const gpio_config_t *config);
esp_err_t gpio_reset_pin(gpio_num_t pin);
esp_err_t gpio_set_direction(gpio_num_t pin, gpio_mode_t mode);
esp_err_t gpio_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t mode);
esp_err_t gpio_set_pull(gpio_num_t pin, unsigned which, bool on);
esp_err_t gpio_set_level(gpio_num_t pin, uint32_t level);
int gpio_get_level(gpio_num_t pin);
esp_err_t gpio_set_intr_type(gpio_num_t pin, gpio_int_type_t type);
esp_err_t gpio_intr_enable(gpio_num_t pin);
esp_err_t gpio_intr_disable(gpio_num_t pin);
esp_err_t gpio_isr_handler_add(gpio_num_t pin, gpio_isr_t function, void *argument);

#define GPIO_MODE_DEF_INPUT GPIO_MODE_INPUT
#define GPIO_MODE_DEF_OUTPUT GPIO_MODE_OUTPUT
#define GPIO_PIN_INTR_DISABLE GPIO_INTR_DISABLE
#define GPIO_PIN_INTR_POSEDGE GPIO_INTR_POSEDGE
#define GPIO_PIN_INTR_NEGEDGE GPIO_INTR_NEGEDGE
#define GPIO_IS_VALID_GPIO(pin) ((pin) >= 0 && (pin) < GPIO_NUM_MAX)
#define GPIO_IS_VALID_OUTPUT_GPIO GPIO_IS_VALID_GPIO
#define digitalPinIsValid GPIO_IS_VALID_GPIO
#define digitalPinCanOutput GPIO_IS_VALID_GPIO
#define gpio_pullup_en(pin) gpio_set_pull(pin, OS_PIN_PULL_UP, true)
#define gpio_pullup_dis(pin) gpio_set_pull(pin, OS_PIN_PULL_UP, false)
#define gpio_pulldown_en(pin) gpio_set_pull(pin, OS_PIN_PULL_DOWN, true)
#define gpio_pulldown_dis(pin) gpio_set_pull(pin, OS_PIN_PULL_DOWN, false)
#define gpio_isr_handler_remove(pin) gpio_isr_handler_add(pin, NULL, NULL)
#define gpio_install_isr_service(flags) ESP_OK
#define gpio_pad_select_gpio(pin) ((void)(pin))
#define esp_rom_gpio_pad_select_gpio gpio_pad_select_gpio

/* The registers that libraries use to move pins quickly. */
typedef union {
    uint32_t val, data;
} gpio_high_pins_t;

typedef volatile struct {
    uint32_t out;
    gpio_high_pins_t out1;
    uint32_t out_w1ts;
    gpio_high_pins_t out1_w1ts;
    uint32_t out_w1tc;
    gpio_high_pins_t out1_w1tc;
    uint32_t enable;
    gpio_high_pins_t enable1;
    uint32_t enable_w1ts;
    gpio_high_pins_t enable1_w1ts;
    uint32_t enable_w1tc;
    gpio_high_pins_t enable1_w1tc;
    uint32_t in;
    gpio_high_pins_t in1;
} gpio_dev_t;

extern gpio_dev_t GPIO;

OLEDSIM_END_C

#endif
