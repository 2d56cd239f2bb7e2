#include "sim/pipeline/expect.h"

static finding_t *raise_at(findings_t *findings, const place_t *place)
{
    return findings_raise_at(findings, RULE_EXPECTATION, SEVERITY_ERROR, place->line, 0, *place);
}

static void expect_pixel(findings_t *findings, const machine_t *machine, const picture_t *picture,
                         const event_t *event)
{
    const place_t place = place_of(event);
    const uint8_t level = picture_level(picture, event->x, event->y);
    if (level != event->value) {
        finding_t *it = raise_at(findings, &place);
        finding_say(it, "pixel (%u, %u) is at level %u, not %d", event->x, event->y, level, event->value);
        finding_hint(it, "%s",
                     machine_lit(machine) ? "`oledsim view` shows which line wrote it"
                                          : "the display is dark at this point");
    }
}

static void expect_value(rules_t *rules, const machine_t *machine, const event_t *event)
{
    const place_t place = place_of(event);
    const bool read = event->expect == EXPECT_READ;
    const uint8_t value = read ? machine->last_read : machine->chip.reg[event->x];
    if (value != event->value) {
        finding_t *it = raise_at(&rules->findings, &place);
        finding_say(it, "%s is %02X, not %02X", read ? "the last byte read" : register_id((reg_t)event->x),
                    value, (unsigned)event->value);
        if (read) {
            finding_hint(it, "the first read of RAM after setting the address is a dummy");
        } else if (rules->watch.ledger.is_set[event->x]) {
            finding_hint(it, "it was last set %s", place_text(&rules->watch.ledger.set_by[event->x]).s);
        } else {
            finding_hint(it, "values are hex, as the chip holds them");
        }
    }
}

/* Pictures and pixels are checked against what the panel would settle on if the input ended here. */
bool expect_line(comparisons_t *comparisons, const feed_t *feed, const machine_t *machine, rules_t *rules,
                 const event_t *event)
{
    if (event->expect == EXPECT_REGISTER || event->expect == EXPECT_READ) {
        expect_value(rules, machine, event);
        return true;
    }
    machine_t settled;
    picture_t picture;
    machine_copy(&settled, machine);
    machine_settle(&settled);
    picture_take(&picture, &settled);
    if (event->expect == EXPECT_PICTURE) {
        return comparisons_add(comparisons, feed, &rules->findings, place_of(event), &picture, event->text);
    }
    if (event->expect == EXPECT_PIXEL) {
        expect_pixel(&rules->findings, &settled, &picture, event);
    } else {
        const rect_t box = {(int16_t)event->x, (int16_t)event->y, (int16_t)(event->x + event->value),
                            (int16_t)(event->y + event->step)};
        comparisons_ignore(comparisons, &picture, box);
    }
    return true;
}
