/* What firmware authors tune for. Current and wear are estimates: see docs/fidelity.md. */
#ifndef SIM_OUTPUT_STATS_H
#define SIM_OUTPUT_STATS_H

#include "sim/pipeline/simulation.h"

typedef struct {
    double duration_s;
    uint64_t updates;
    double updates_hz;      /* 0 with fewer than two updates */
    double bus_load;        /* from 0 to 1; negative if the clock is unknown */
    double unchanged_share; /* of the data bytes */
    double mean_ma, peak_ma, charge_mah;
    double worn_cd_m2; /* the mean luminance of the most-worn pixel */
    unsigned worn_x, worn_y;
    double half_life_hours; /* of that pixel, if this input ran for ever; 0 if unknown */
} stats_t;

typedef struct {
    uint32_t count;
    ps_t first, last;
} cell_writes_t;

typedef struct {
    sampler_t sampler;
    ps_t busy, cycle;
    uint64_t data_bytes, unchanged_bytes;
    cell_writes_t writes[GDDRAM_MAX]; /* for each byte, in order of address */

    ps_t sampled_at;
    snapshot_t snapshot;
    double ma, peak_ma, ma_seconds;
    double exposure[PIXELS_MAX];
} meter_t;

/* The meter starts from all zeros. */
void meter_attach(meter_t *meter, simulation_t *simulation);

/* Call it once, after simulation_run_out(). The meter cannot be used afterwards. */
stats_t meter_read(meter_t *meter, const simulation_t *simulation);

#endif
