/* ESP-IDF's error codes. */
#ifndef ESP_ERR_H
#define ESP_ERR_H

#include "oledsim/os.h"
#include "sdkconfig.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

OLEDSIM_BEGIN_C

typedef int esp_err_t;

#define ESP_OK 0
#define ESP_FAIL (-1)
#define ESP_ERR_NO_MEM 0x101
#define ESP_ERR_INVALID_ARG 0x102
#define ESP_ERR_INVALID_STATE 0x103
#define ESP_ERR_INVALID_SIZE 0x104
#define ESP_ERR_NOT_FOUND 0x105
#define ESP_ERR_NOT_SUPPORTED 0x106
#define ESP_ERR_TIMEOUT 0x107
#define ESP_ERR_INVALID_RESPONSE 0x108
#define ESP_ERR_INVALID_CRC 0x109

const char *esp_err_to_name(esp_err_t code);
void esp_error_check(esp_err_t code, const char *call);

#define ESP_ERROR_CHECK(call) esp_error_check(call, #call)
#define ESP_ERROR_CHECK_WITHOUT_ABORT(call) (call)

OLEDSIM_END_C

#endif
