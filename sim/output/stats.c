#include "sim/output/stats.h"

#include <stdlib.h>

/* Light and current are taken to have been constant since the last visit. */
static void integrate(meter_t *meter, ps_t until)
{
    const double span = seconds(until - meter->sampled_at);
    const glow_t *glow = &meter->snapshot.glow;
    for (unsigned i = 0; i < glow->width * glow->height; i++) {
        meter->exposure[i] += glow->light[i] * span;
    }
    meter->ma_seconds += meter->ma * span;
    meter->sampled_at = until;
}

static bool visit(void *context, const simulation_t *simulation)
{
    meter_t *meter = context;
    const machine_t *machine = &simulation->machine;
    integrate(meter, machine->chip.now);
    snapshot_steady(&meter->snapshot, machine);
    meter->ma = light_supply_ma(machine, &meter->snapshot.glow);
    meter->peak_ma = MAX(meter->peak_ma, meter->ma);
    return true;
}

static void count_data(meter_t *meter, const simulation_t *simulation, const event_t *event)
{
    const chip_t *chip = &simulation->machine.chip;
    const ram_run_t run = simulation->machine.step.run;
    meter->data_bytes++;
    if (run.column >= chip->controller->columns) {
        meter->unchanged_bytes++;
        return;
    }
    const size_t cell = (size_t)run.page * chip->controller->columns + run.column;
    cell_writes_t *writes = &meter->writes[cell * chip->controller->ram->cell_bytes + run.second];
    /* After a cold start RAM holds noise. A first write that happens to equal it was still needed. */
    const bool was_known = writes->count > 0 || simulation->feed->plan.setup.warm;
    if (was_known && *event->bytes == simulation->byte_before) {
        meter->unchanged_bytes++;
    }
    if (writes->count == 0) {
        writes->first = event->at;
    }
    writes->last = event->at;
    if (writes->count < UINT32_MAX) {
        writes->count++;
    }
}

static void step(void *context, const simulation_t *simulation, const event_t *event)
{
    meter_t *meter = context;
    const setup_t *setup = &simulation->feed->plan.setup;
    const bus_info_t *bus = &bus_info[setup->bus];
    if (event->kind == EVENT_BEGIN) {
        meter->cycle = event->step ? event->step : setup->cycle;
        meter->busy += (bus->lead_cycles + bus->tail_cycles) * meter->cycle;
    }
    meter->busy += (ps_t)simulation->machine.step.count * bus->byte_cycles * meter->cycle;
    if (simulation->machine.step.kind == STEP_DATA) {
        count_data(meter, simulation, event);
    }
}

void meter_attach(meter_t *meter, simulation_t *simulation)
{
    meter->sampler =
        (sampler_t){.until = NEVER, .visit = visit, .step = step, .thins_out = true, .context = meter};
    simulation_add(simulation, &meter->sampler);
}

static int most_written_first(const void *a, const void *b)
{
    const uint32_t first = ((const cell_writes_t *)a)->count;
    const uint32_t second = ((const cell_writes_t *)b)->count;
    return (first < second) - (first > second);
}

/* The number of updates is the median number of writes among the bytes that are ever rewritten. That suits
 * whole frames and partial updates alike, and is not misled by a few bytes that spill into the next page. */
static void count_updates(meter_t *meter, const controller_t *controller, stats_t *stats)
{
    const size_t size = controller_cells(controller) * controller->ram->cell_bytes;
    size_t rewritten = 0;
    qsort(meter->writes, size, sizeof *meter->writes, most_written_first);
    while (rewritten < size && meter->writes[rewritten].count > 1) {
        rewritten++;
    }
    const cell_writes_t *middle = &meter->writes[rewritten / 2];
    stats->updates = middle->count;
    stats->updates_hz =
        middle->last > middle->first ? (middle->count - 1) / seconds(middle->last - middle->first) : 0;
}

static void find_wear(const meter_t *meter, const setup_t *setup, stats_t *stats)
{
    const unsigned width = (unsigned)setup->module.glass.width;
    unsigned worn = 0;
    for (unsigned i = 0; i < meter->snapshot.glow.width * meter->snapshot.glow.height; i++) {
        if (meter->exposure[i] > meter->exposure[worn]) {
            worn = i;
        }
    }
    stats->worn_x = worn % width;
    stats->worn_y = worn / width;
    stats->worn_cd_m2 = meter->exposure[worn] / stats->duration_s * light_typical_cd_m2(setup);
    stats->half_life_hours = light_half_life_hours(&setup->module, stats->worn_cd_m2);
}

stats_t meter_read(meter_t *meter, const simulation_t *simulation)
{
    const setup_t *setup = &simulation->feed->plan.setup;
    integrate(meter, meter->sampler.until);
    stats_t stats = {.duration_s = seconds(MAX(meter->sampler.until, 1)),
                     .peak_ma = meter->peak_ma,
                     .charge_mah = meter->ma_seconds / seconds(HOUR)};
    stats.mean_ma = meter->ma_seconds / stats.duration_s;
    const double busy_share = (double)meter->busy / (double)MAX(simulation->feed->clock.now, 1);
    stats.bus_load = setup->clock_unknown ? -1 : MIN(busy_share, 1);
    stats.unchanged_share = (double)meter->unchanged_bytes / (double)MAX(meter->data_bytes, 1);
    count_updates(meter, setup->module.controller, &stats);
    find_wear(meter, setup, &stats);
    return stats;
}
