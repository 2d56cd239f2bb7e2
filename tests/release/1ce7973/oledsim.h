/* liboledsim: a virtual OLED module, for unit tests of display drivers on the host.
 *
 * Open a panel, point the driver's bus layer at it, then read its pixels and its findings. Time passes only
 * as bytes cross the bus and in oledsim_delay(), so tests are exact and take no longer than the computing.
 *
 * The library has no global state, never prints and never exits. Use a panel from one thread at a time. */
#ifndef OLEDSIM_H
#define OLEDSIM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef struct oledsim oledsim_t;

typedef enum {
    OLEDSIM_OK = 0,
    OLEDSIM_NACK = 1,  /* nothing acknowledged the I2C address */
    OLEDSIM_ERROR = -1 /* see oledsim_error() */
} oledsim_status_t;

/* ---- A panel ---- */

/* `module` is an id from `oledsim modules`, or the path of a profile. `setup` is NULL, or a trace's header
 * lines between semicolons: "bus spi4 8MHz; supply external; allow reset-missing". Without a `bus` line
 * the first traffic chooses the bus, at its highest legal rate.
 * On failure it returns NULL, and writes the reason to `error` unless `error_size` is 0.
 * Every other call accepts that NULL, and fails. */
oledsim_t *oledsim_open(const char *module, const char *setup, char *error, size_t error_size);

/* Fails only if the trace of oledsim_record() cannot be written. */
oledsim_status_t oledsim_close(oledsim_t *panel);

/* Why the last call that failed did so, or NULL. Drivers ignore what their bus layer returns, so once
 * traffic has been refused, everything after it fails too, and no test passes by accident. */
const char *oledsim_error(const oledsim_t *panel);

/* Saves all that follows as a trace, when the panel is closed. Call it before any traffic. */
oledsim_status_t oledsim_record(oledsim_t *panel, const char *path);

/* ---- Traffic ---- */

/* Whole I2C transfers, to a 7-bit address. The second is the "memory write" of many HALs. */
oledsim_status_t oledsim_i2c_write(oledsim_t *panel, uint8_t address, const uint8_t *bytes, size_t count);
oledsim_status_t oledsim_i2c_write_control(oledsim_t *panel, uint8_t address, uint8_t control,
                                           const uint8_t *bytes, size_t count);
oledsim_status_t oledsim_i2c_read(oledsim_t *panel, uint8_t address, uint8_t *bytes, size_t count);

/* The next I2C transfer ends without a STOP, so the one after it begins with a repeated START. This is
 * Wire.endTransmission(false), or the Pico SDK's `nostop`. A transfer that is not acknowledged
 * still stops. */
oledsim_status_t oledsim_i2c_no_stop(oledsim_t *panel);

/* SPI bytes, under the present levels of OLEDSIM_DC and OLEDSIM_CS. */
oledsim_status_t oledsim_spi_write(oledsim_t *panel, const uint8_t *bytes, size_t count);

/* One transfer of commands, or of display data, on any bus. */
oledsim_status_t oledsim_command(oledsim_t *panel, const uint8_t *bytes, size_t count);
oledsim_status_t oledsim_data(oledsim_t *panel, const uint8_t *bytes, size_t count);

/* RES#, SCL, SDA, WR# and RD# start high, and the others low: a CS# that is never set is tied to ground. */
typedef enum {
    OLEDSIM_RES,
    OLEDSIM_DC,
    OLEDSIM_CS,
    OLEDSIM_SCL,
    OLEDSIM_SDA,
    OLEDSIM_SCLK,
    OLEDSIM_MOSI,
    OLEDSIM_WR,
    OLEDSIM_RD,
    OLEDSIM_E,
    OLEDSIM_RW,
    OLEDSIM_D0_TO_D7 /* its level is the whole byte */
} oledsim_pin_t;

/* Bit-banging is decoded and timed. Changes with no delay between them are put one clock cycle apart. */
oledsim_status_t oledsim_pin(oledsim_t *panel, oledsim_pin_t pin, int level);

/* The level on SDA, which the panel pulls low to acknowledge. It does not answer bit-banged reads. */
int oledsim_sda(const oledsim_t *panel);

typedef enum { OLEDSIM_LOGIC_SUPPLY /* VDD or VCI */, OLEDSIM_PANEL_SUPPLY /* VBAT or VCC */ } oledsim_rail_t;
enum { OLEDSIM_TYPICAL = -1 };

/* If this comes before the first traffic, both rails start off; otherwise both have long been good. */
oledsim_status_t oledsim_power(oledsim_t *panel, oledsim_rail_t rail, int millivolts);

#define OLEDSIM_US UINT64_C(1000)
#define OLEDSIM_MS UINT64_C(1000000)
oledsim_status_t oledsim_delay(oledsim_t *panel, uint64_t nanoseconds);

/* The panel's clock, for a driver that calls millis() or HAL_GetTick(). It starts at 0, and reading it takes
 * no time, so a stand-in for a tick that is polled should call oledsim_delay() too. */
uint64_t oledsim_time_ns(const oledsim_t *panel);

/* Sets the bus clock for the traffic that follows, as Wire.setClock() does. */
oledsim_status_t oledsim_set_rate(oledsim_t *panel, uint32_t hertz);

/* A label on the timeline of the recorded trace. */
oledsim_status_t oledsim_mark(oledsim_t *panel, const char *text);

/* ---- Results: what the panel would settle on, if the traffic ended now ---- */

int oledsim_width(const oledsim_t *panel);
int oledsim_height(const oledsim_t *panel);

/* 0 or 1, or 0 to 15 on a grey panel; -1 outside the glass, or after an error. */
int oledsim_pixel(oledsim_t *panel, int x, int y);

/* In the `exact` style, which is what golden pictures hold. */
oledsim_status_t oledsim_save_png(oledsim_t *panel, const char *path);

/* How many pixels differ from a golden picture, or -1 on an error. `diff_path` may be NULL. */
int oledsim_compare_png(oledsim_t *panel, const char *path, const char *diff_path);

typedef enum {
    OLEDSIM_SEVERITY_NOTE = 1,
    OLEDSIM_SEVERITY_WARNING,
    OLEDSIM_SEVERITY_ERROR
} oledsim_severity_t;

/* Later versions may add members at the end. */
typedef struct {
    const char *rule; /* see `oledsim explain` */
    oledsim_severity_t severity;
    const char *message;
    const char *hint;
    uint64_t time_ns;
    uint64_t count;
} oledsim_finding_t;

/* How many findings are at least this severe, or -1 after an error. */
int oledsim_count_findings(oledsim_t *panel, oledsim_severity_t least);

/* The gravest cause is number 0; NULL past the last. Valid until the next traffic. */
const oledsim_finding_t *oledsim_finding(oledsim_t *panel, int index);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
