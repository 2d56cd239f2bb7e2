/* The DHT11 and the DHT22 (AM2302), after Aosong's manuals. The microcontroller holds the line low to ask,
 * and the sensor answers with 40 bits. A long high pulse is a 1, and a short one a 0.
 *
 * Left out: a real one may not answer in its first second, and gives its last result if asked too often. */
#include "frontends/engines/parts/catalogue.h"

#include <math.h>

enum { TEMPERATURE, HUMIDITY };
enum { BYTES = 5, BITS = 8 * BYTES };
enum { BELOW_ZERO = 0x80 }; /* in the high byte of a DHT22's temperature */
enum { GREETING_EDGES = 2, LAST_EDGE = GREETING_EDGES + 2 * BITS + 1 };
enum { ANSWER_AFTER_US = 30, GREETING_US = 80, BIT_LOW_US = 50, ZERO_US = 26, ONE_US = 70 };

typedef struct {
    ps_t fell_at;
    uint8_t frame[BYTES];
    unsigned edges; /* that it has made in this answer */
} dht_t;

/* Two bytes of humidity, two of temperature, and their sum. A DHT11 sends whole units and then tenths, and a
 * DHT22 sends a 16-bit count of tenths. */
static void measure(const part_t *part, uint8_t frame[BYTES])
{
    const long tenths = lround(10 * fabs(part->readings[TEMPERATURE]));
    if (part->type == &dht11_type) {
        frame[0] = (uint8_t)lround(part->readings[HUMIDITY]);
        frame[1] = 0;
        frame[2] = (uint8_t)(tenths / 10);
        frame[3] = (uint8_t)(tenths % 10);
    } else {
        const long humidity = lround(10 * part->readings[HUMIDITY]);
        frame[0] = (uint8_t)(humidity >> 8);
        frame[1] = (uint8_t)humidity;
        frame[2] = (uint8_t)(tenths >> 8 | (part->readings[TEMPERATURE] < 0 ? BELOW_ZERO : 0));
        frame[3] = (uint8_t)tenths;
    }
    frame[4] = (uint8_t)(frame[0] + frame[1] + frame[2] + frame[3]);
}

/* The manuals ask for 18 ms and for 0.8 ms. A tenth less will do, since a delay that counts ticks may fall a
 * little short. */
static ps_t shortest_request(const part_t *part)
{
    const ps_t in_manual = part->type == &dht11_type ? 18 * MILLISECOND : 800 * MICROSECOND;
    return in_manual * 9 / 10;
}

/* The answer begins when the line is let go after a request. */
static void edge(part_t *part, bool low)
{
    dht_t *it = part->state;
    if (low) {
        it->fell_at = part->now;
    } else if (part->now - it->fell_at >= shortest_request(part)) {
        measure(part, it->frame);
        it->edges = 0;
        part->holds_low = false;
        part->alarm = part->now + ANSWER_AFTER_US * MICROSECOND;
    }
}

/* The time from this edge of the answer to the next. Even edges fall, and odd ones rise. */
static unsigned microseconds_after(const dht_t *it, unsigned edge_number)
{
    if (edge_number < GREETING_EDGES) {
        return GREETING_US;
    }
    if (edge_number % 2 == 0) {
        return BIT_LOW_US;
    }
    const unsigned bit = (edge_number - GREETING_EDGES) / 2;
    const bool is_one = it->frame[bit / 8] & (0x80 >> (bit % 8));
    return is_one ? ONE_US : ZERO_US;
}

static void ring(part_t *part)
{
    dht_t *it = part->state;
    part->holds_low = it->edges % 2 == 0;
    if (it->edges < LAST_EDGE) {
        part->alarm = part->now + microseconds_after(it, it->edges) * MICROSECOND;
        it->edges++;
    }
}

static void power_on(part_t *part)
{
    ((dht_t *)part->state)->fell_at = part->now;
}

const part_type_t dht11_type = {
    .name = "dht11",
    .bus = PART_ON_PIN,
    .readings = {{"temperature", "C", .least = 0, .most = 50, .usual = 21},
                 {"humidity", "%", .least = 5, .most = 95, .usual = 45}},
    .state_size = sizeof(dht_t),
    .power_on = power_on,
    .ring = ring,
    .edge = edge,
};

const part_type_t dht22_type = {
    .name = "dht22",
    .bus = PART_ON_PIN,
    .readings = {{"temperature", "C", .least = -40, .most = 80, .usual = 21},
                 {"humidity", "%", .least = 0, .most = 100, .usual = 45}},
    .state_size = sizeof(dht_t),
    .power_on = power_on,
    .ring = ring,
    .edge = edge,
};
