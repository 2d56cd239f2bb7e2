/* A module_t describes one display module: its controller, how the glass is wired to it, and its
 * datasheet's limits. It is loaded from a JSON profile (sim/profile/).
 *
 * A setup_t adds how the module is used in one run: the bus, the address and the supply. */
#ifndef CORE_MODULE_MODULE_H
#define CORE_MODULE_MODULE_H

#include "core/base/event.h"
#include "core/controller/chip.h"

enum { INIT_MAX = 128, LIFETIME_POINTS = 4, NO_ROW = -1 };

typedef enum { SUPPLY_INTERNAL, SUPPLY_EXTERNAL, SUPPLY_COUNT } supply_t;
typedef enum { COLOUR_WHITE, COLOUR_BLUE, COLOUR_YELLOW, COLOUR_YELLOW_BLUE, COLOUR_COUNT } colour_t;

typedef struct {
    int32_t min_mv, typical_mv, max_mv, absolute_max_mv; /* typical is 0 where none is printed */
} voltage_range_t;

/* The module with its pump, or with an external VCC. Figures hold for `init` with every pixel lit. */
typedef struct {
    bool available;
    voltage_range_t rail; /* VBAT or VCC */
    voltage_range_t pump_output;
    double current_ma[2]; /* typical, maximum */
    double luminance_cd_m2, luminance_min_cd_m2;
    double iref_ua; /* set by a resistor; 0 if there is none */
    uint8_t init[INIT_MAX];
    size_t init_length;
    double reference_drive; /* derived: module_drive() after `init` */
} supply_mode_t;

/* A row is the pixels of one COM pin, whichever way it runs on the glass. */
typedef struct {
    int32_t width, height;
    int32_t seg_first, seg_step;
    int32_t com_first, com_step;
    bool com_alternate, com_swap;
    bool com_dual;          /* each row hangs on a pin of both banks */
    bool turned;            /* x runs along the COM pins, and y along the SEG pins */
    unsigned quarter_turns; /* by which module_rotate() has turned it */
    double pitch_mm[2], pixel_mm[2];
    double white_point[2]; /* CIE 1931 x, y */
    double contrast_ratio;
    colour_t colour;
    uint8_t pin_of_row[COM_MAX]; /* derived */
    int16_t row_of_pin[COM_MAX]; /* derived */
} glass_t;

typedef struct {
    char id[64];
    char name[128];
    char source[256];
    const controller_t *controller;
    chip_traits_t traits;
    glass_t glass;

    bus_t buses[BUS_COUNT];
    size_t bus_count;
    timing_table_t timing[BUS_COUNT];
    uint64_t own_timing[BUS_COUNT]; /* a bit for each figure given; the others are the controller's */

    voltage_range_t logic;
    supply_mode_t modes[SUPPLY_COUNT];
    ps_t ready_delay;         /* logic supply to the first transfer */
    ps_t on_delay;            /* VBAT or VCC to AF */
    ps_t off_delay;           /* VBAT or VCC off to the logic supply off */
    bool off_delay_from_pump; /* it may count from the pump stopping instead */
    bool vcc_from_gpio;
    bool has_internal_iref;

    double logic_ua[2], logic_sleep_ua[2], panel_sleep_ua[2]; /* typical, maximum */
    double contrast_floor;                                    /* what is left of the current at contrast 00 */
    double lifetime_cd_m2[LIFETIME_POINTS], lifetime_hours[LIFETIME_POINTS];
    size_t lifetime_count;
} module_t;

/* How a module is wired up and where its input comes from. Fixed before the first event. */
typedef struct {
    module_t module;
    bool module_assumed;
    unsigned quarter_turns; /* clockwise, by which it is mounted; its glass has been turned to match */
    bus_t bus;
    ps_t cycle;
    uint8_t address;
    supply_t supply;
    bool warm;
    bool capture;                             /* a recording, which may begin and end anywhere */
    bool commands_only;                       /* the input is of a kind that cannot hold data */
    bool clock_unknown;                       /* `cycle` is a guess */
    bool rail_unseen[RAIL_COUNT], res_unseen; /* a capture has no channel for it */
    ps_t resolution;                          /* how uncertain an interval is */
} setup_t;

extern const char *const supply_ids[SUPPLY_COUNT];
extern const char *const colour_ids[COLOUR_COUNT];

/* Works out the derived fields, once the others are in range. */
void module_complete(module_t *module);

/* Turns its glass clockwise, as it is mounted. */
void module_rotate(module_t *module, unsigned quarter_turns);

/* The mean current through a pixel of this level, in arbitrary units. */
double module_drive(const module_t *module, const supply_mode_t *mode, const chip_t *chip, unsigned level);

bool module_has_bus(const module_t *module, bus_t bus);
words_t module_buses_text(const module_t *module);

/* A timing figure by the module's datasheet, by the controller's, and the stricter of the two. */
ps_t module_limit(const module_t *module, bus_t bus, figure_t figure, int32_t logic_mv);
ps_t controller_limit(const module_t *module, bus_t bus, figure_t figure, int32_t logic_mv);
ps_t strictest_limit(const module_t *module, bus_t bus, figure_t figure, int32_t logic_mv);

/* The voltage of a rail that is only known to be on: the typical one, or else the middle of the range. */
int32_t voltage_nominal(const voltage_range_t *range);

const voltage_range_t *setup_rail(const setup_t *setup, rail_t rail);
const char *setup_rail_name(const setup_t *setup, rail_t rail);

static inline unsigned glass_rows(const glass_t *glass)
{
    return (unsigned)(glass->turned ? glass->width : glass->height);
}

static inline unsigned glass_row_length(const glass_t *glass)
{
    return (unsigned)(glass->turned ? glass->height : glass->width);
}

/* The SEG pin of the pixel that is this far along a row. */
static inline unsigned glass_seg(const glass_t *glass, unsigned along)
{
    return (unsigned)(glass->seg_first + glass->seg_step * (int32_t)along);
}

static inline unsigned glass_lowest_seg(const glass_t *glass)
{
    return MIN(glass_seg(glass, 0), glass_seg(glass, glass_row_length(glass) - 1));
}

/* Two-colour glass is yellow in the quarter that is on top before the module is turned. */
static inline bool glass_is_yellow(const glass_t *glass, unsigned x, unsigned y)
{
    const unsigned width = (unsigned)glass->width;
    const unsigned height = (unsigned)glass->height;
    const unsigned from_top[] = {y, width - 1 - x, height - 1 - y, x};
    const unsigned depth = glass->quarter_turns % 2 ? width : height;
    return from_top[glass->quarter_turns % 4] < depth / 4;
}

/* Where the pixel that is this far along a row is in a picture, which holds one line of the glass after
 * another. */
static inline size_t glass_pixel(const glass_t *glass, unsigned row, unsigned along)
{
    return glass->turned ? (size_t)along * (size_t)glass->width + row
                         : (size_t)row * (size_t)glass->width + along;
}

#endif
