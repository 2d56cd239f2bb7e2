/* The debugger in a browser: the page's events go to the viewer, and the panes are drawn for it. */
#include "frontends/common/delegate.h"
#include "frontends/viewer/panes/panes.h"
#include "frontends/viewer/state/keys.h"
#include "frontends/web/browser.h"
#include "sim/decode/trace_writer.h"
#include "sim/input/input.h"
#include "sim/profile/profile.h"

#include <stdlib.h>
#include <string.h>

/* A worker runs one debugger, and its calls bring no context. */
static options_t settings;
static viewer_t *viewer;
static canvas_t canvas;
static words_t pins[ROLE_COUNT]; /* the texts of the pin options; `settings` points into them */
static size_t pin_count;

/* There are no other programs here, so a reader that needs one says to use the command line. */
delegate_t delegate_for(const options_t *options)
{
    (void)options;
    return (delegate_t){NULL};
}

/* ---- The input ---- */

static void on_news(void)
{
    browser_progress(document_progress(viewer->coming));
}

bool web_start(void)
{
    if (viewer) {
        viewer_free(viewer);
    }
    settings = (options_t){
        VERB_VIEW, {AUTO_MODULE, .module_yields = true}, .style = UNSET, .colour = UNSET, .at = NEVER};
    viewer = viewer_new(&settings, on_news);
    if (viewer) {
        viewer->host_shows_words = true;
    }
    return viewer;
}

const char *web_module_id(size_t index)
{
    return index < builtin_profile_count ? builtin_profiles[index].id : NULL;
}

void web_choose_module(const char *id)
{
    settings.wiring.module = AUTO_MODULE;
    viewer->module = NULL;
    for (size_t i = 0; web_module_id(i); i++) {
        if (strcmp(id, web_module_id(i)) == 0) {
            settings.wiring.module = web_module_id(i);
        }
    }
}

const char *web_chosen_module(void)
{
    return viewer->module ? viewer->module : settings.wiring.module;
}

void web_clear_options(void)
{
    settings.wiring = (wiring_t){settings.wiring.module, .module_yields = true};
    settings.allowed = (rule_set_t){0};
    pin_count = 0;
}

const char *web_set_option(const char *name, const char *value)
{
    static const char *const names[SETTING_COUNT] = {"bus", "rate", "address", "supply", "start"};
    static problem_t problem;
    const int setting = span_index(span_of(name), names, SETTING_COUNT);
    rule_t rule = RULE_NONE;
    problem = (problem_t){""};
    if (setting >= 0) {
        wiring_parse(&settings.wiring, (setting_t)setting, span_of(value), &problem);
    } else if (strcmp(name, "pin") == 0 && pin_count < ROLE_COUNT) {
        pins[pin_count] = words("%s", value);
        wiring_parse_pin(&settings.wiring, pins[pin_count++].s, &problem);
    } else if (strcmp(name, "pin") == 0) {
        problem_set(&problem, "there are more channels than the %d roles", ROLE_COUNT);
    } else if (parse_rule(span_of(value), &rule, &problem)) {
        settings.allowed.has[rule] = true;
    }
    return problem.text;
}

void web_open(const char *path, bool again, bool is_growing)
{
    settings.wiring.module = web_chosen_module();
    if (again && strcmp(path, viewer->path) == 0) {
        if (!viewer->playing && !is_growing) {
            viewer->at_end = true;
        }
        viewer_load(viewer);
    } else {
        viewer_open(viewer, path);
    }
    viewer_update(viewer);
}

const char *web_error(void)
{
    return viewer->error.text;
}

/* ---- Results ---- */

bool web_write_report(const char *path)
{
    FILE *out = viewer->shown ? fopen(path, "w") : NULL;
    if (!out) {
        return false;
    }
    const result_t result = document_result(viewer->shown);
    json_result(out, &result);
    return fclose(out) == 0;
}

bool web_write_trace(const char *path)
{
    static feed_t feed;
    static trace_writer_t writer;
    problem_t problem = {""};
    FILE *out = fopen(path, "w");
    if (!out) {
        return false;
    }
    options_feed(&settings, &feed, viewer->path, &problem);
    plan_choose_module(&feed.plan, web_chosen_module());
    feed_connect(&feed, trace_writer_sink(&writer, out));
    const bool good = input_read(&feed, NULL);
    if (good) {
        trace_writer_finish(&writer);
    }
    feed_free(&feed);
    return fclose(out) == 0 && good;
}

void web_save_picture(bool exact)
{
    const style_t style = viewer->style;
    viewer->style = exact ? STYLE_EXACT : STYLE_GLASS;
    viewer_act(viewer, ACT_SAVE_PANEL);
    viewer->style = style;
}

const char *web_describe(void)
{
    static char text[4 * sizeof(sentence_t) + 1024];
    *text = '\0';
    if (viewer->ready) {
        const entry_t *entry = player_entry(&viewer->player, viewer->player.tape.entry_count - 1);
        append(text, sizeof text, "At %s%s%s. %s", instant_text(viewer->cursor).s, entry ? ", after " : "",
               entry ? say_entry(viewer, entry).s : "", say_caption(viewer).s);
    }
    if (viewer->ready && viewer->arrangement == ARRANGE_NARROW) {
        append(text, sizeof text, " Showing %s.", tab_names[viewer->tab]);
    }
    for (size_t i = 0; viewer->help && i < binding_count; i++) {
        if (binding_is_listed(&bindings[i], viewer)) {
            append(text, sizeof text, "%s %s: %s.", i ? "" : " Keys:", bindings[i].label, bindings[i].help);
        }
    }
    if (viewer->is_picking) {
        append(text, sizeof text, " Pixel %s; %s", say_pixel(viewer).s, say_author(viewer).s);
    }
    return text;
}

/* ---- Events ---- */

void web_resize(int width, int height, double scale)
{
    image_free(&canvas.image);
    canvas = canvas_at_scale(NULL, scale);
    canvas.letter = browser_font(canvas_font_pixels(scale), canvas.line);
    const metrics_t metrics = {width, height, canvas.letter, canvas.line};
    viewer->arrangement = layout_is_roomy(metrics, scale) ? ARRANGE_WIDE : ARRANGE_NARROW;
    viewer_resize(viewer, metrics);
}

void web_point(int x, int y)
{
    viewer_point(viewer, (point_t){x, y});
}

void web_press(bool main_button)
{
    viewer_press(viewer, main_button);
}

void web_release(void)
{
    viewer_release(viewer);
}

void web_wheel(int notches)
{
    viewer_wheel(viewer, notches);
}

/* 0 for a key that the viewer has no use for. */
static int32_t key_of_name(const char *name)
{
    /* These are in the order of keys.h, from KEY_UP. */
    const int index =
        span_in(span_of(name), "ArrowUp|ArrowDown|ArrowLeft|ArrowRight|Home|End|PageUp|PageDown|F1");
    if (index >= 0) {
        return KEY_UP + index;
    }
    if (span_in(span_of(name), "Escape|Enter") >= 0) {
        return strcmp(name, "Escape") == 0 ? KEY_ESCAPE : KEY_ENTER;
    }
    return strlen(name) == 1 ? *name : 0;
}

bool web_key(const char *name)
{
    viewer_type(viewer, key_of_name(name));
    const bool read_again = viewer->coming;
    if (read_again) {
        viewer_update(viewer);
    }
    return read_again;
}

void web_show_finding(size_t index)
{
    viewer_show_finding(viewer, index);
}

unsigned web_draw(double elapsed)
{
    const bool saves = viewer->save_window;
    viewer->save_window = false;
    viewer_tick(viewer, elapsed);
    draw_window(&canvas, viewer);
    return (viewer->playing ? WEB_PLAYING : 0U) | (saves ? WEB_SAVES_WINDOW : 0U);
}
