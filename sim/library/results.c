/* Pixels, pictures and findings. */
#include "sim/library/panel.h"
#include "sim/picture/png.h"

static bool conclude(oledsim_t *panel)
{
    if (!panel) {
        return false;
    }
    if (panel->concluded) {
        return true;
    }
    if (*panel->refusal.text || !connector_sync(&panel->connector)) {
        return false;
    }
    simulation_conclude(&panel->simulation, &panel->outcome);
    panel->explained = false;
    panel->concluded = true;
    return true;
}

/* Causes take replays to find, so a test that reads only pixels does not wait for them. */
static bool explain(oledsim_t *panel)
{
    if (!conclude(panel)) {
        return false;
    }
    const findings_t *findings = &panel->outcome.rules.findings;
    if (!panel->explained) {
        simulation_explain(&panel->simulation, &panel->outcome);
    }
    for (size_t i = 0; i < findings->count; i++) {
        const finding_t *it = &findings->list[i];
        panel->findings[i] = (oledsim_finding_t){
            .rule = rule_info(it->rule)->id,
            .severity = (oledsim_severity_t)it->severity,
            .message = it->message,
            .hint = it->hint,
            .time_ns = (uint64_t)(it->place.at / NANOSECOND),
            .count = it->count,
        };
    }
    panel->explained = true;
    return true;
}

int oledsim_width(const oledsim_t *panel)
{
    return panel ? panel->feed.plan.setup.module.glass.width : 0;
}

int oledsim_height(const oledsim_t *panel)
{
    return panel ? panel->feed.plan.setup.module.glass.height : 0;
}

int oledsim_pixel(oledsim_t *panel, int x, int y)
{
    const bool inside = x >= 0 && x < oledsim_width(panel) && y >= 0 && y < oledsim_height(panel);
    if (!inside || !conclude(panel)) {
        return -1;
    }
    return picture_level(&panel->outcome.snapshot.picture, (unsigned)x, (unsigned)y);
}

oledsim_status_t oledsim_save_png(oledsim_t *panel, const char *path)
{
    return status_of(conclude(panel) &&
                     png_save_exact(&panel->outcome.snapshot.picture, path, fresh_problem(panel)));
}

int oledsim_compare_png(oledsim_t *panel, const char *path, const char *diff_path)
{
    if (!conclude(panel)) {
        return -1;
    }
    problem_t *problem = fresh_problem(panel);
    golden_t golden;
    if (!golden_compare(&golden, &panel->outcome.snapshot.picture, path, problem)) {
        return -1;
    }
    if (golden.scale == 0) {
        problem_set(problem, "%s is %ux%u, but the glass is %dx%d", path, golden.width, golden.height,
                    oledsim_width(panel), oledsim_height(panel));
        return -1;
    }
    if (diff_path && !golden_save_diff(&golden, 0, diff_path, problem)) {
        return -1;
    }
    return (int)golden.count;
}

int oledsim_count_findings(oledsim_t *panel, oledsim_severity_t least)
{
    int count = 0;
    if (!explain(panel)) {
        return -1;
    }
    for (size_t i = 0; i < panel->outcome.rules.findings.count; i++) {
        if (panel->findings[i].severity >= least) {
            count++;
        }
    }
    return count;
}

const oledsim_finding_t *oledsim_finding(oledsim_t *panel, int index)
{
    if (!explain(panel) || index < 0 || (size_t)index >= panel->outcome.rules.findings.count) {
        return NULL;
    }
    return &panel->findings[index];
}
