#include "driver/gpio.h"

enum { MODE_OUTPUT = 2, MODE_OPEN_DRAIN = 4, PULLS = OS_PIN_PULL_UP | OS_PIN_PULL_DOWN };

static uint8_t edges_of_pin[CHIP_PINS];

static esp_err_t result_for(gpio_num_t pin)
{
    return GPIO_IS_VALID_GPIO(pin) ? ESP_OK : ESP_ERR_INVALID_ARG;
}

esp_err_t gpio_set_direction(gpio_num_t pin, gpio_mode_t mode)
{
    const unsigned flags =
        (mode & MODE_OUTPUT ? OS_PIN_OUTPUT : 0) | (mode & MODE_OPEN_DRAIN ? OS_PIN_OPEN_DRAIN : 0);
    os_pin_set_up(pin, OS_PIN_OUTPUT | OS_PIN_OPEN_DRAIN, flags);
    return result_for(pin);
}

esp_err_t gpio_set_pull(gpio_num_t pin, unsigned which, bool on)
{
    os_pin_set_up(pin, which, on ? which : 0);
    return result_for(pin);
}

esp_err_t gpio_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t mode)
{
    static const uint8_t pulls[] = {OS_PIN_PULL_UP, OS_PIN_PULL_DOWN, PULLS, 0};
    os_pin_set_up(pin, PULLS, pulls[mode % 4]);
    return result_for(pin);
}

/* It leaves an input with a pull-up. */
esp_err_t gpio_reset_pin(gpio_num_t pin)
{
    gpio_set_direction(pin, GPIO_MODE_DISABLE);
    return gpio_set_pull_mode(pin, GPIO_PULLUP_ONLY);
}

esp_err_t gpio_config(const gpio_config_t *config)
{
    for (int pin = 0; pin < CHIP_PINS; pin++) {
        if (config->pin_bit_mask >> pin & 1) {
            gpio_set_pull(pin, OS_PIN_PULL_UP, config->pull_up_en);
            gpio_set_pull(pin, OS_PIN_PULL_DOWN, config->pull_down_en);
            gpio_set_direction(pin, config->mode);
            gpio_set_intr_type(pin, config->intr_type);
        }
    }
    return config->pin_bit_mask ? ESP_OK : ESP_ERR_INVALID_ARG;
}

esp_err_t gpio_set_level(gpio_num_t pin, uint32_t level)
{
    os_pin_write(pin, level);
    return result_for(pin);
}

int gpio_get_level(gpio_num_t pin)
{
    return os_pin_read(pin);
}

/* An interrupt on a level is modelled as one on the edge that leads to it, so it comes only once. */
esp_err_t gpio_set_intr_type(gpio_num_t pin, gpio_int_type_t type)
{
    static const uint8_t edges[] = {
        [GPIO_INTR_DISABLE] = 0,
        [GPIO_INTR_POSEDGE] = OS_EDGE_RISE,
        [GPIO_INTR_NEGEDGE] = OS_EDGE_FALL,
        [GPIO_INTR_ANYEDGE] = OS_EDGE_RISE | OS_EDGE_FALL,
        [GPIO_INTR_LOW_LEVEL] = OS_EDGE_FALL,
        [GPIO_INTR_HIGH_LEVEL] = OS_EDGE_RISE,
    };
    if (!GPIO_IS_VALID_GPIO(pin) || type > GPIO_INTR_HIGH_LEVEL) {
        return ESP_ERR_INVALID_ARG;
    }
    edges_of_pin[pin] = edges[type];
    return gpio_intr_enable(pin);
}

esp_err_t gpio_intr_enable(gpio_num_t pin)
{
    os_pin_set_edges(pin, GPIO_IS_VALID_GPIO(pin) ? edges_of_pin[pin] : 0);
    return result_for(pin);
}

esp_err_t gpio_intr_disable(gpio_num_t pin)
{
    os_pin_set_edges(pin, 0);
    return result_for(pin);
}

esp_err_t gpio_isr_handler_add(gpio_num_t pin, gpio_isr_t function, void *argument)
{
    os_pin_listen(pin, 0, function, argument);
    return gpio_intr_enable(pin);
}
