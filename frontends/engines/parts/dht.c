/* The DHT11 and the DHT22 (AM2302), after Aosong's manuals. The chip holds the line low to ask, and the
 * sensor answers with 40 bits, each told by how long the line stays high.
 *
 * Left out: a real one may not answer in its first second, and gives its last result if asked too often. */
#include "frontends/engines/parts/catalogue.h"

#include <math.h>

enum { TEMPERATURE, HUMIDITY };
enum { BYTES = 5, BITS = 8 * BYTES };
enum { ANSWER_AFTER_US = 30, GREETING_US = 80, BIT_LOW_US = 50, ZERO_US = 26, ONE_US = 70 };

typedef struct {
    ps_t fell_at;
    uint8_t frame[BYTES];
    unsigned edges; /* that it has made in this answer */
} dht_t;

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
        frame[2] = (uint8_t)(tenths >> 8 | (part->readings[TEMPERATURE] < 0 ? 0x80 : 0));
        frame[3] = (uint8_t)tenths;
    }
    frame[4] = (uint8_t)(frame[0] + frame[1] + frame[2] + frame[3]);
}

/* The manuals ask for 18 ms and for 0.8 ms. */
static void edge(part_t *part, bool low)
{
    dht_t *it = part->state;
    const ps_t shortest_request = part->type == &dht11_type ? 18 * MILLISECOND : 800 * MICROSECOND;
    if (low) {
        it->fell_at = part->now;
    } else if (part->now - it->fell_at >=
               shortest_request * 9 / 10) { /* a delay by ticks may fall a little short */
        measure(part, it->frame);
        it->edges = 0;
        part->holds_low = false;
        part->alarm = part->now + ANSWER_AFTER_US * MICROSECOND;
    }
}

/* How long the line stays as this edge leaves it. Even edges fall, and the first two are the greeting. */
static unsigned microseconds_after(const dht_t *it, unsigned edge_number)
{
    if (edge_number < 2) {
        return GREETING_US;
    }
    if (edge_number % 2 == 0) {
        return BIT_LOW_US;
    }
    const unsigned bit = edge_number / 2 - 1;
    return it->frame[bit / 8] & 0x80 >> bit % 8 ? ONE_US : ZERO_US;
}

static void ring(part_t *part)
{
    enum { LAST_EDGE = 2 + 2 * BITS + 1 };
    dht_t *it = part->state;
    part->holds_low = it->edges % 2 == 0;
    if (it->edges < LAST_EDGE) {
        part->alarm = part->now + microseconds_after(it, it->edges++) * MICROSECOND;
    }
}

static void power_on(part_t *part)
{
    ((dht_t *)part->state)->fell_at = part->now;
}

const part_type_t dht11_type = {"dht11",
                                PART_ON_PIN,
                                .readings = {{"temperature", "C", 0, 50, 21}, {"humidity", "%", 5, 95, 45}},
                                .state_size = sizeof(dht_t),
                                .power_on = power_on,
                                .ring = ring,
                                .edge = edge};

const part_type_t dht22_type = {
    "dht22",
    PART_ON_PIN,
    .readings = {{"temperature", "C", -40, 80, 21}, {"humidity", "%", 0, 100, 45}},
    .state_size = sizeof(dht_t),
    .power_on = power_on,
    .ring = ring,
    .edge = edge};
