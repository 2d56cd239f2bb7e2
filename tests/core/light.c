/* Brightness, current and wear. */
#include "tests/support/support.h"

/* The module datasheets' figures, for the start-ups in traces/vendors/. */
static const struct {
    const char *trace;
    double cd_m2, ma;
} datasheets[] = {
    {"eo12864e3-wgu8-internal", 90, 27},      {"eo12864e3-wgu8-external", 120, 15.3},
    {"tox096ksweg01-internal", 120, 25.6},    {"tox096ksweg01-external", 120, 9},
    {"n091-2832tswfg05-internal", 150, 18},   {"n091-2832tswfg05-external", 120, 10},
    {"zjy042-7240tswpg01-internal", 430, 22}, {"zjy042-7240tswpg01-external", 360, 5},
    {"rb132-2896gswhg01-external", 100, 25},
};

static panel_figures_t after_vendor(const char *name, const char *more)
{
    char text[8192] = "";
    char path[PATH_SIZE];
    snprintf(path, sizeof path, ROOT "/traces/vendors/%s.trace", name);
    FILE *file = fopen(path, "r");
    ck_assert_uint_gt(fread(text, 1, sizeof text - 100, file), 0);
    fclose(file);
    append(text, sizeof text, "%s", more);
    return run_text(text, "")->outcome.panel;
}

START_TEST(each_vendors_start_up_gives_its_datasheets_figures)
{
    const panel_figures_t lit = after_vendor(datasheets[_i].trace, "cmd A5");
    ck_assert_double_eq_tol(lit.luminance_cd_m2 / datasheets[_i].cd_m2, 1, 0.05);
    ck_assert_double_eq_tol(lit.supply_ma / datasheets[_i].ma, 1, 0.05);
    const panel_figures_t asleep = after_vendor(datasheets[_i].trace, "cmd AE");
    ck_assert(!asleep.on && asleep.luminance_cd_m2 == 0);
    ck_assert_double_eq_tol(asleep.supply_ma, 0.002, 0.0001);
}
END_TEST

#define ZJY "module zjy042-7240tswpg01\nstart warm\n"

static double cd_m2(const char *trace)
{
    return run_text(trace, "")->outcome.panel.luminance_cd_m2;
}

START_TEST(light_goes_with_contrast_reference_and_duty)
{
    /* SSD1315 table 8-1: 165 uA at AF and 240 at FF; 104 with the lower reference. */
    ck_assert_double_eq_tol(cd_m2(ZJY "cmd 81 FF") / 430, 240.0 / 165, 0.02);
    ck_assert_double_eq_tol(cd_m2(ZJY "cmd AD 10") / 430, 104.0 / 165, 0.02);
    ck_assert_double_eq_tol(cd_m2(ZJY "cmd A8 13") / 430, 2, 0.001);
    ck_assert_double_eq_tol(cd_m2(ZJY "cmd D9 11") / 430, (99.0 + 16) / (99 + 2), 0.001);
    /* About 30 %, by rust-embedded-community/ssd1306 pull request 141. */
    ck_assert_double_eq_tol(cd_m2(ZJY "cmd AD 00") / 430, 0.3, 0.03);
    /* An SSD1322 stays visible at contrast 00, by u8g2 issue 741. */
    ck_assert_double_gt(cd_m2("module ssd1322-256x64\nstart warm\ncmd C1\ndata 00"), 1);
}
END_TEST

START_TEST(grey_levels_follow_the_table)
{
    const glow_t *glow =
        &run_text("module rb132-2896gswhg01\nstart warm\ndata 18 F0", "")->outcome.snapshot.glow;
    ck_assert_float_eq_tol(glow_at(glow, 0, 0), 2.0F / 63, 1e-4);
    ck_assert_float_eq_tol(glow_at(glow, 1, 0), 28.0F / 63, 1e-4);
    glow = &run_text("module rb132-2896gswhg01\nstart warm\ncmd B9\ndata 18 F0", "")->outcome.snapshot.glow;
    ck_assert(glow_at(glow, 0, 0) == 0);
    ck_assert_float_eq_tol(glow_at(glow, 1, 0) / glow_at(glow, 2, 0), 0.5, 1e-4);
}
END_TEST

START_TEST(current_follows_the_lit_pixels)
{
    const double none = run_text("start warm", "")->outcome.panel.supply_ma;
    ck_assert_double_lt(none, 2);
    ck_assert_double_eq_tol(run_text("start warm\ndata AA*1024", "")->outcome.panel.supply_ma,
                            (none + 27) / 2, 0.01);
    ck_assert(run_text("start warm\npower vbat off", "")->outcome.panel.supply_ma == 0);
}
END_TEST

START_TEST(page_flipping_looks_grey)
{
    const glow_t *glow = &run_file(ROOT "/traces/demos/flicker.trace", "--at 240ms")->snapshot_at.glow;
    ck_assert_float_eq_tol(glow_at(glow, 50, 6), 0.5, 0.07);
    ck_assert_float_eq_tol(glow_at(glow, 90, 6), 1, 0.001);
    ck_assert(glow_at(glow, 10, 6) == 0);
}
END_TEST

START_TEST(half_life_passes_through_the_datasheets_points)
{
    const module_t *module = &run_text("module eo12864e3-wgu8", "")->feed.plan.setup.module;
    ck_assert_double_eq_tol(light_half_life_hours(module, 120), 10000, 1);
    ck_assert_double_eq_tol(light_half_life_hours(module, 80), 30000, 1);
    ck_assert_double_eq_tol(light_half_life_hours(module, 60), 50000, 1);
    ck_assert(light_half_life_hours(module, 100) > 10000 && light_half_life_hours(module, 100) < 30000);
    ck_assert(light_half_life_hours(module, 200) < 10000 && light_half_life_hours(module, 30) > 50000);
}
END_TEST

START_TEST(stats_count_updates_load_and_charge)
{
    builder_t trace;
    fputs("bus spi4 1MHz\nstart warm\n", builder_open(&trace));
    for (int i = 0; i < 20; i++) {
        fprintf(trace.file, "at %dms\ndata FF*768 %s*256\n", 50 * i, i % 2 ? "00" : "FF");
    }
    fputs("at 1s", trace.file);
    const stats_t *stats = &run_text(builder_close(&trace), "--stats")->stats;
    free(trace.text);
    ck_assert_int_eq(stats->updates, 20);
    ck_assert_double_eq_tol(stats->updates_hz, 20, 0.01);
    ck_assert_double_eq_tol(stats->bus_load, 20 * 1024 * 8e-6, 0.001);
    ck_assert_double_eq_tol(stats->unchanged_share, 19 * 768.0 / (20 * 1024), 0.001);
    ck_assert_double_eq_tol(stats->peak_ma, 27, 0.01);
    ck_assert_double_eq_tol(stats->mean_ma / 27, 0.875, 0.02);

    stats =
        &run_text("module eo12864e3-wgu8\nsupply external\nstart warm\ncmd A5\nwait 2h", "--stats")->stats;
    ck_assert_double_eq_tol(stats->charge_mah, 2 * 15.3, 0.01);
    ck_assert_double_eq_tol(stats->half_life_hours, 10000, 5);
    stats = &run_text("start warm\ndata FF*128\ncmd 26 00 00 07 07 00 FF 2F\nwait 2000h", "--stats")->stats;
    ck_assert_double_eq_tol(stats->worn_cd_m2, 90, 0.1);
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_TABLE(tests, each_vendors_start_up_gives_its_datasheets_figures, datasheets);
    tcase_add_test(tests, light_goes_with_contrast_reference_and_duty);
    tcase_add_test(tests, grey_levels_follow_the_table);
    tcase_add_test(tests, current_follows_the_lit_pixels);
    tcase_add_test(tests, page_flipping_looks_grey);
    tcase_add_test(tests, half_life_passes_through_the_datasheets_points);
    tcase_add_test(tests, stats_count_updates_load_and_charge);
}
