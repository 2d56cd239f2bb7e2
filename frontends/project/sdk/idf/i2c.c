#include "driver/i2c.h"

struct i2c_master_bus_t {
    os_i2c_t bus;
    bool installed;
};

struct i2c_master_dev_t {
    os_i2c_t bus;
    uint8_t address;
    bool ignores_nack;
};

static struct i2c_master_bus_t ports[I2C_NUM_MAX];

static bool is_port(i2c_port_t port)
{
    return port >= 0 && port < I2C_NUM_MAX;
}

static bool is_ready(i2c_port_t port)
{
    return OS_IS_DRIVER || (is_port(port) && ports[port].installed && ports[port].bus.hertz);
}

const os_i2c_t *i2c_bus_of(uintptr_t port_or_bus)
{
    if (OS_IS_DRIVER) {
        return &ports[0].bus;
    }
    const struct i2c_master_bus_t *port =
        port_or_bus < I2C_NUM_MAX ? &ports[port_or_bus] : (void *)port_or_bus;
    return port->installed ? &port->bus : NULL;
}

/* ---- The older driver ---- */

typedef enum { COMMAND_START, COMMAND_WRITE, COMMAND_READ, COMMAND_STOP } command_kind_t;

/* As in the real driver, a block of bytes is not copied, and must last until the list is run. */
typedef struct {
    command_kind_t kind;
    uint8_t *bytes;
    size_t count;
    uint8_t byte;
    bool checks_ack;
} command_t;

typedef struct {
    command_t *commands;
    size_t count, room;
} list_t;

esp_err_t i2c_param_config(i2c_port_t port, const i2c_config_t *config)
{
    if (!is_port(port) || config->master.clk_speed == 0) {
        return ESP_ERR_INVALID_ARG;
    }
    ports[port].bus = (os_i2c_t){config->scl_io_num, config->sda_io_num, config->master.clk_speed};
    return ESP_OK;
}

esp_err_t i2c_driver_install(i2c_port_t port, i2c_mode_t mode, size_t slave_rx, size_t slave_tx, int flags)
{
    if (!is_port(port)) {
        return ESP_ERR_INVALID_ARG;
    }
    if (ports[port].installed) {
        return ESP_FAIL;
    }
    ports[port].installed = true;
    return ESP_OK;
}

esp_err_t i2c_driver_delete(i2c_port_t port)
{
    return is_port(port) ? i2c_del_master_bus(&ports[port]) : ESP_ERR_INVALID_ARG;
}

i2c_cmd_handle_t i2c_cmd_link_create(void)
{
    return calloc(1, sizeof(list_t));
}

void i2c_cmd_link_delete(i2c_cmd_handle_t list)
{
    free(list ? ((list_t *)list)->commands : NULL);
    free(list);
}

static esp_err_t add(list_t *list, command_t command)
{
    if (list->count == list->room) {
        const size_t room = 2 * list->room + 8;
        command_t *larger = realloc(list->commands, room * sizeof command);
        if (!larger) {
            return ESP_ERR_NO_MEM;
        }
        list->commands = larger;
        list->room = room;
    }
    list->commands[list->count++] = command;
    return ESP_OK;
}

esp_err_t i2c_master_start(i2c_cmd_handle_t list)
{
    return add(list, (command_t){COMMAND_START});
}

esp_err_t i2c_master_write_byte(i2c_cmd_handle_t list, uint8_t byte, bool checks_ack)
{
    return add(list, (command_t){COMMAND_WRITE, NULL, 1, byte, checks_ack});
}

esp_err_t i2c_master_write(i2c_cmd_handle_t list, const uint8_t *bytes, size_t count, bool checks_ack)
{
    return bytes ? add(list, (command_t){COMMAND_WRITE, (uint8_t *)bytes, count, 0, checks_ack})
                 : ESP_ERR_INVALID_ARG;
}

esp_err_t i2c_master_read(i2c_cmd_handle_t list, uint8_t *bytes, size_t count, i2c_ack_type_t ack)
{
    return bytes && count ? add(list, (command_t){COMMAND_READ, bytes, count}) : ESP_ERR_INVALID_ARG;
}

esp_err_t i2c_master_stop(i2c_cmd_handle_t list)
{
    return add(list, (command_t){COMMAND_STOP});
}

/* The first byte after a START is the address. */
esp_err_t i2c_master_cmd_begin(i2c_port_t port, i2c_cmd_handle_t list, TickType_t ticks)
{
    const list_t *it = list;
    bool wants_address = false;
    if (!is_ready(port)) {
        return ESP_ERR_INVALID_STATE;
    }
    for (const command_t *command = it->commands; command < it->commands + it->count; command++) {
        const uint8_t *bytes = command->bytes ? command->bytes : &command->byte;
        if (command->kind == COMMAND_WRITE && command->count == 0) {
            continue;
        }
        if (command->kind == COMMAND_WRITE) {
            if (wants_address && !os_i2c_start(&ports[port].bus, bytes[0]) && command->checks_ack) {
                os_i2c_stop();
                return ESP_FAIL;
            }
            const size_t sent = wants_address ? 1 : 0;
            os_i2c_write(bytes + sent, command->count - sent);
        } else if (command->kind == COMMAND_READ) {
            os_i2c_read(command->bytes, command->count);
        } else if (command->kind == COMMAND_STOP) {
            os_i2c_stop();
        }
        wants_address = command->kind == COMMAND_START;
    }
    return ESP_OK;
}

esp_err_t i2c_master_write_read_device(i2c_port_t port, uint8_t address, const uint8_t *out, size_t out_count,
                                       uint8_t *in, size_t in_count, TickType_t ticks)
{
    if (!is_ready(port)) {
        return ESP_ERR_INVALID_STATE;
    }
    return os_i2c_transfer(&ports[port].bus, address, out, out_count, in, in_count) ? ESP_OK : ESP_FAIL;
}

/* ---- The newer driver ---- */

/* A port of -1 asks for any that is free. */
esp_err_t i2c_new_master_bus(const i2c_master_bus_config_t *config, i2c_master_bus_handle_t *bus)
{
    const i2c_port_t free_port = ports[0].installed ? 1 : 0;
    const i2c_port_t port = config->i2c_port == -1 ? free_port : config->i2c_port;
    if (!is_port(port)) {
        return ESP_ERR_INVALID_ARG;
    }
    if (ports[port].installed) {
        return ESP_ERR_INVALID_STATE;
    }
    ports[port] = (struct i2c_master_bus_t){{config->scl_io_num, config->sda_io_num, 100000}, true};
    *bus = &ports[port];
    return ESP_OK;
}

esp_err_t i2c_del_master_bus(i2c_master_bus_handle_t bus)
{
    bus->installed = false;
    return ESP_OK;
}

esp_err_t i2c_master_get_bus_handle(i2c_port_num_t port, i2c_master_bus_handle_t *bus)
{
    *bus = is_port(port) && ports[port].installed ? &ports[port] : NULL;
    return *bus ? ESP_OK : ESP_ERR_INVALID_STATE;
}

esp_err_t i2c_master_bus_add_device(i2c_master_bus_handle_t bus, const i2c_device_config_t *config,
                                    i2c_master_dev_handle_t *device)
{
    if (!OS_IS_DRIVER && (!bus || config->scl_speed_hz == 0)) {
        return ESP_ERR_INVALID_ARG;
    }
    *device = malloc(sizeof **device);
    if (!*device) {
        return ESP_ERR_NO_MEM;
    }
    **device = (struct i2c_master_dev_t){{bus->bus.scl, bus->bus.sda, config->scl_speed_hz},
                                         (uint8_t)config->device_address,
                                         config->flags.disable_ack_check};
    return ESP_OK;
}

esp_err_t i2c_master_bus_rm_device(i2c_master_dev_handle_t device)
{
    free(device);
    return ESP_OK;
}

esp_err_t i2c_master_probe(i2c_master_bus_handle_t bus, uint16_t address, int timeout_ms)
{
    return os_i2c_transfer(&bus->bus, (uint8_t)address, NULL, 0, NULL, 0) ? ESP_OK : ESP_ERR_NOT_FOUND;
}

esp_err_t i2c_master_transmit_receive(i2c_master_dev_handle_t device, const uint8_t *out, size_t out_count,
                                      uint8_t *in, size_t in_count, int timeout_ms)
{
    if (!device || out_count + in_count == 0) {
        return ESP_ERR_INVALID_ARG;
    }
    const bool answered = os_i2c_transfer(&device->bus, device->address, out, out_count, in, in_count);
    return answered || device->ignores_nack ? ESP_OK : ESP_ERR_INVALID_STATE;
}

esp_err_t i2c_master_multi_buffer_transmit(i2c_master_dev_handle_t device,
                                           i2c_master_transmit_multi_buffer_info_t *buffers, size_t count,
                                           int timeout_ms)
{
    if (!device || !buffers) {
        return ESP_ERR_INVALID_ARG;
    }
    const bool answered = os_i2c_start(&device->bus, (uint8_t)(device->address << 1));
    for (size_t i = 0; answered && i < count; i++) {
        os_i2c_write(buffers[i].write_buffer, buffers[i].buffer_size);
    }
    os_i2c_stop();
    return answered || device->ignores_nack ? ESP_OK : ESP_ERR_INVALID_STATE;
}
