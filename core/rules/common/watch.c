#include "core/rules/common/watch.h"

#include <string.h>

severity_t usual_severity(const watch_t *watch, rule_t rule)
{
    return rule_among(watch->family->rules, watch->family->rule_count, rule)->severity;
}

finding_t *report_as(watch_t *watch, rule_t rule, severity_t severity, uint64_t key, int64_t worst,
                     const place_t *place)
{
    finding_t *it = findings_raise(watch->findings, rule, severity, key, worst);
    if (it) {
        it->place = place ? *place : place_of(watch->event);
    }
    return it;
}

finding_t *report_at(watch_t *watch, rule_t rule, const place_t *place)
{
    return report_as(watch, rule, usual_severity(watch, rule), 0, 0, place);
}

finding_t *report(watch_t *watch, rule_t rule)
{
    return report_at(watch, rule, NULL);
}

finding_t *report_transfer(watch_t *watch, rule_t rule, uint64_t key)
{
    if (watch->told.has[rule]) {
        return NULL;
    }
    watch->told.has[rule] = true;
    return report_as(watch, rule, usual_severity(watch, rule), key, 0, NULL);
}

finding_t *report_loss(watch_t *watch, rule_t rule, severity_t severity, uint64_t key, uint64_t amount,
                       const place_t *place)
{
    finding_t *it = report_as(watch, rule, severity, key, 0, place);
    finding_t *folded = it ? it : findings_find(watch->findings, rule, key);
    if (folded) {
        folded->amount += amount;
    }
    return it;
}

void report_draft(watch_t *watch, const finding_t *draft, severity_t severity)
{
    finding_t *it = report_loss(watch, draft->rule, severity, draft->key,
                                severity == draft->severity ? draft->amount : 0, &draft->place);
    finding_say(it, "%s", draft->message);
    finding_hint(it, "%s", draft->hint);
}

/* Before AF, a start-up may send its commands, clear RAM and draw one picture. Three times the size of RAM
 * allows for all that. */
bool is_still_starting(watch_t *watch, rule_t rule)
{
    const controller_t *controller = controller_of(watch);
    const uint64_t ram_bytes = controller_cells(controller) * controller->ram->cell_bytes;
    const uint64_t sent = watch->machine->data_bytes + watch->machine->command_bytes;
    const bool starting = watch->ending == ENDING_CUT && sent < 3 * ram_bytes;
    if (starting) {
        findings_unchecked(watch->findings, rule, NULL, "the input is cut off during the start-up");
    }
    return starting;
}

moment_t moment_now(const watch_t *watch)
{
    return (moment_t){watch->event->assumed ? LONG_AGO : watch->event->at, watch->ledger.unknown_waits};
}

bool too_soon(watch_t *watch, rule_t rule, moment_t since, ps_t needed)
{
    const ps_t passed = watch->event->at - since.at;
    const ps_t doubt = setup_of(watch)->resolution;
    if (passed - doubt >= needed) {
        return false;
    }
    if (since.unknown_waits != watch->ledger.unknown_waits) {
        findings_unchecked(watch->findings, rule, NULL, "it depends on a delay that has no unit");
        return false;
    }
    if (passed + doubt >= needed) {
        findings_unchecked(watch->findings, rule, NULL, "the interval is within one sample of its limit");
        return false;
    }
    return true;
}

words_t bytes_to_set(const watch_t *watch, reg_t reg, uint8_t value)
{
    uint8_t wanted[REG_COUNT];
    memcpy(wanted, registers_of(watch), sizeof wanted);
    wanted[reg] = value;
    if (reg == REG_PUMP) {
        wanted[REG_PUMP_LEVEL] = 0; /* a stray bit must not raise the voltage that is advised */
    }
    return controller_bytes_for(controller_of(watch), reg, wanted);
}
