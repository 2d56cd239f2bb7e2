/* Remedies that leave the traffic alone and change the module: was the driver written for another one? */
#include "core/diagnosis/common/search.h"

/* ---- Another controller ---- */

/* `choice` is the index of the other controller. It is far less likely if its commands did no harm here, and
 * a little less if it is not the chip that they resemble. */
static void propose_controller(search_t *search)
{
    const survey_t *survey = &search->survey;
    if (!survey->meant_for || !survey->journal->opening) {
        return;
    }
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        if (controllers[i] == survey->setup->module.controller) {
            continue;
        }
        uint8_t cost = search->harmless.has[RULE_OTHER_CONTROLLER] ? 10 : 0;
        if (controllers[i] != survey->meant_for) {
            cost++;
        }
        search_try(search, (cure_t){.choice = (int32_t)i, .cost = cost});
    }
}

/* Puts the same glass, as far as it fits, in the middle of the other chip's segments. A chip with another
 * layout of RAM gets the largest glass that is usual for it. */
static void rewire_controller(setup_t *setup, const cure_t *cure)
{
    enum { WIDEST = 256 };
    module_t *module = &setup->module;
    glass_t *glass = &module->glass;
    const controller_t *other = controllers[cure->choice];
    const bool has_pump = controller_setter(other, REG_PUMP, 1);
    if (other->ram != module->controller->ram) {
        glass->turned = other->ram->turned;
        glass->com_dual = controller_setter(other, REG_COM_DUAL, 1);
        glass->com_alternate = !glass->com_dual && controller_setter(other, REG_COM_ALTERNATE, 1);
        glass->width = (int32_t)MIN(controller_segs(other), WIDEST);
        glass->height = glass->com_dual ? other->coms / 2 : other->coms;
    }
    glass->width = MIN(glass->width, (int32_t)controller_segs(other));
    glass->seg_first = ((int32_t)controller_segs(other) - glass->seg_step * (glass->width - 1) - 1) / 2;
    glass->com_first = glass->com_step < 0 ? glass->height - 1 : 0;
    if (!has_pump || !controller_setter(module->controller, REG_PUMP, 1)) {
        const supply_mode_t mode = module->modes[setup->supply];
        setup->supply = has_pump ? SUPPLY_INTERNAL : SUPPLY_EXTERNAL;
        module->modes[setup->supply] = mode;
    }
    module->controller = other;
    module_complete(module);
}

static void explain_controller(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                               finding_t *cause)
{
    const controller_t *own = survey->setup->module.controller;
    const controller_t *other = controllers[cure->choice];
    if (!*cause->message) {
        cause->place = worst->place;
    }
    cause->plain = survey->foreign.count > 1;
    if (!*cause->message || other != survey->meant_for) {
        finding_say(cause, "this traffic is meant for an %s, but this module has an %s", other->name,
                    own->name);
    }
    const bool page_mode_only = !controller_setter(own, REG_ADDRESSING, ADDRESSING_VERTICAL);
    finding_hint(
        cause,
        "use a driver for the %s%s; or, if the chip is really an %s, on which this works, say `--module %s`",
        own->name, page_mode_only ? ", which has page addressing only" : "", other->name,
        other->usual_module);
}

/* ---- Glass on other columns ---- */

/* How far the glass must move, along the pins of its columns, to show columns this much further on. */
static int32_t pin_shift(const survey_t *survey, int32_t columns)
{
    const ram_layout_t *ram = survey->setup->module.controller->ram;
    const int32_t pins = columns * ram->column_pixels;
    const bool mirrored = survey->reg[ram->turned ? REG_COM_REVERSE : REG_SEG_REMAP];
    return mirrored ? -pins : pins;
}

/* Whether the chip has pins for all of the glass, once that is moved by `shift` pins. */
static bool fits_when_shifted(const module_t *module, int32_t shift)
{
    const glass_t *glass = &module->glass;
    int32_t first = glass->seg_first + shift;
    int32_t last = first + glass->seg_step * ((int32_t)glass_row_length(glass) - 1);
    int32_t pins = (int32_t)controller_segs(module->controller);
    if (module->controller->ram->turned) {
        first = glass->com_first + shift;
        last = first + glass->com_step * ((int32_t)glass_rows(glass) - 1);
        pins = module->controller->coms;
    }
    return MIN(first, last) >= 0 && MAX(first, last) < pins;
}

/* Tries to move the glass so that it begins at the driver's leftmost column. `choice` is how far that is, in
 * pins, and `at` is that column. */
static void propose_offset(search_t *search)
{
    const survey_t *survey = &search->survey;
    if (survey->suspect_count == 0) {
        return;
    }
    int32_t leftmost = UINT8_MAX;
    for (size_t i = 0; i < survey->burst_count; i++) {
        leftmost = MIN(leftmost, survey->bursts[i].column);
    }
    const int32_t shift = pin_shift(survey, leftmost - survey->suspects[0].glass.first_column);
    if (shift && fits_when_shifted(&survey->setup->module, shift)) {
        search_try(search, (cure_t){.choice = shift, .at = (size_t)leftmost, .cost = 4});
    }
}

static void rewire_offset(setup_t *setup, const cure_t *cure)
{
    glass_t *glass = &setup->module.glass;
    if (setup->module.controller->ram->turned) {
        glass->com_first += cure->choice;
    } else {
        glass->seg_first += cure->choice;
    }
    module_complete(&setup->module);
}

static void explain_offset(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                           finding_t *cause)
{
    const area_t *glass = &survey->suspects[0].glass;
    const int32_t columns = glass->first_column - (int32_t)cure->at;
    (void)worst;
    if (!*cause->message) {
        cause->place = journal_place(survey->journal, survey->bursts[0].first);
        finding_say(cause, "the driver begins at column %zu, but this glass shows columns %u to %u", cure->at,
                    glass->first_column, glass->last_column);
    }
    finding_hint(cause,
                 "the left edge of this glass is column %u (%02X), not %zu: %s %d %s every column address",
                 glass->first_column, glass->first_column, cure->at, columns > 0 ? "add" : "subtract",
                 MAX(columns, -columns), columns > 0 ? "to" : "from");
}

const remedy_t module_remedies[] = {
    {RULE_OTHER_CONTROLLER, propose_controller, .rewire = rewire_controller, .explain = explain_controller},
    {RULE_WRITE_OFF_GLASS, propose_offset, .rewire = rewire_offset, .explain = explain_offset},
    {RULE_NONE},
};
