/* The debugger's state and actions, with no window. */
#include "frontends/viewer/state/wording.h"
#include "tests/support/support.h"

#include <semaphore.h>
#include <sys/stat.h>
#include <unistd.h>

/* At 1 MHz a byte takes 8 us. */
#define TRACE                                                                                                \
    "bus spi4 1MHz\nstart warm\nat 1ms\ncmd 21 08 0F 22 01 01\ndata 00 00 04\nmark drawn\nat 100ms\ncmd 81 " \
    "20\nat 200ms\ncmd FF\n"

static sem_t news;
static options_t options = {VERB_VIEW, .style = UNSET, .colour = UNSET, .at = NEVER};
static viewer_t *viewer;
static char folder[] = "/tmp/oledsim-test-XXXXXX";

static void notify(void)
{
    sem_post(&news);
}

static void settle(void)
{
    while (viewer->coming || viewer->status.state == LOAD_READING) {
        sem_wait(&news);
        viewer_update(viewer);
    }
}

static void save(const char *text)
{
    FILE *file = fopen("a.trace", "w");
    fputs(text, file);
    fclose(file);
}

static void set_up(void)
{
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    sem_init(&news, 0, 0);
    save(TRACE);
    viewer = viewer_new(&options, notify);
    viewer_resize(viewer, (metrics_t){1024, 600, 7, 16});
    viewer_open(viewer, "a.trace");
    settle();
}

static void tear_down(void)
{
    viewer_free(viewer);
    unlink("a.trace");
    unlink("oledsim-1.png");
    rmdir(folder);
}

static void point_at_pixel(int x, int y)
{
    const box_t box = viewer_glass_box(viewer);
    viewer_point(viewer,
                 (point_t){box.x + x * viewer_zoom_level(viewer), box.y + y * viewer_zoom_level(viewer)});
}

static void click(box_t box, int row)
{
    viewer_point(viewer, (point_t){box.x + box.w / 2, box.y + row * 16 + 2});
    viewer_press(viewer, true);
    viewer_release(viewer);
}

START_TEST(a_pixel_knows_who_drew_it)
{
    point_at_pixel(10, 10);
    ck_assert_str_eq(say_pixel(viewer).s, "x 10, y 10   SEG117, COM58   page 1, column 10, bit 2");
    ck_assert_str_eq(say_author(viewer).s, "level 1, written on line 5 at 0.001072 s");
    viewer_press(viewer, true);
    viewer_release(viewer);
    ck_assert_int_eq(viewer->cursor, 1072 * MICROSECOND);
    point_at_pixel(0, 0);
    ck_assert_str_eq(say_author(viewer).s, "cleared before the input began");
    viewer_point(viewer, (point_t){viewer->layout.ram.x + 9 * viewer->layout.ram_zoom,
                                   viewer->layout.ram.y + 8 * viewer->layout.ram_zoom});
    ck_assert(strstr(say_pixel(viewer).s, "page 1, column 9, bit 0") &&
              viewer->hover.author.at == 1064 * MICROSECOND);
}
END_TEST

START_TEST(dragging_measures_and_zoom_keeps_the_pixel_under_the_mouse)
{
    point_at_pixel(20, 30);
    viewer_press(viewer, true);
    point_at_pixel(11, 33);
    viewer_release(viewer);
    ck_assert_str_eq(say_author(viewer).s, "10 x 4 pixels, from (11, 30) to (20, 33)");
    ck_assert(viewer->at_end);
    viewer_wheel(viewer, 1);
    viewer_wheel(viewer, 1);
    ck_assert(viewer->zoom == viewer->layout.fit_zoom + 2 && viewer->hover.pixel.x == 11 &&
              viewer->hover.pixel.y == 33);
    const int x = viewer_glass_box(viewer).x;
    viewer_press(viewer, false);
    viewer_point(viewer, (point_t){viewer->mouse.x + 30, viewer->mouse.y});
    ck_assert_int_eq(viewer_glass_box(viewer).x, x + 30);
}
END_TEST

START_TEST(a_scroll_opens_on_the_picture_that_run_gives_and_plays_on)
{
    const char *trace = "start warm\ndata 01 02 03\ncmd 26 00 00 07 07 00 FF 2F\nwait 1s\n";
    save(trace);
    viewer_load(viewer);
    settle();
    const ps_t opened_at = viewer->cursor;
    ck_assert(picture_hash(&viewer->player.snapshot.picture) ==
              picture_hash(picture_of(run_text(trace, ""))));
    viewer_act(viewer, ACT_PLAY);
    viewer_tick(viewer, 0.5);
    ck_assert_int_eq(viewer->cursor, opened_at + 500 * MILLISECOND);
}
END_TEST

START_TEST(steps_go_either_way)
{
    static const struct {
        action_t action;
        ps_t microseconds;
    } steps[] = {
        {ACT_START, 0},
        {ACT_NEXT_COMMAND, 1024},
        {ACT_NEXT_COMMAND, 1048},
        {ACT_NEXT_COMMAND, 1072},
        {ACT_PREVIOUS_COMMAND, 1048},
        {ACT_NEXT_TRANSFER, 1072},
        {ACT_NEXT_TRANSFER, 100016},
        {ACT_PREVIOUS_TRANSFER, 1072},
        {ACT_NEXT_FRAME, 9340},
        {ACT_NEXT_FRAME, 18681},
        {ACT_PREVIOUS_FRAME, 9340},
        {ACT_NEXT_FINDING, 200008},
    };
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        viewer_act(viewer, steps[i].action);
        ck_assert_int_eq(viewer->cursor / MICROSECOND, steps[i].microseconds);
    }
}
END_TEST

START_TEST(lists_and_track_jump_and_registers_show_the_change)
{
    register_row_t rows[REGISTER_ROWS];
    click(viewer->layout.commands, 4);
    say_registers(viewer, rows);
    ck_assert_str_eq(say_entry(viewer, player_entry(&viewer->player, 4)).s, "contrast: 32");
    for (size_t i = 0; i < REGISTER_ROWS; i++) {
        ck_assert_int_eq(rows[i].changed, strcmp(rows[i].value.s, "32 of 255") == 0);
    }
    click(viewer->layout.findings, 0);
    ck_assert_int_eq(viewer->cursor, 200008 * MICROSECOND);
    click(viewer->layout.track, 0);
    ck_assert_double_eq_tol((double)viewer->cursor / (double)viewer->player.overview.end, 0.5, 0.002);
}
END_TEST

START_TEST(playing_keeps_its_speed_and_loops)
{
    click(viewer->layout.buttons[BUTTON_PLAY], 0);
    viewer_tick(viewer, 0.1);
    viewer_act(viewer, ACT_SLOWER);
    viewer_tick(viewer, 0.1);
    ck_assert_int_eq(viewer->cursor, 150 * MILLISECOND);
    viewer_act(viewer, ACT_LOOP);
    viewer_tick(viewer, 0.3);
    ck_assert(viewer->playing && viewer->cursor == 300 * MILLISECOND - viewer->player.overview.end);
    viewer_act(viewer, ACT_LOOP);
    viewer_tick(viewer, 1);
    ck_assert(!viewer->playing && viewer->at_end);
}
END_TEST

START_TEST(a_reload_keeps_the_view_and_an_error_keeps_the_picture)
{
    viewer_seek(viewer, 50 * MILLISECOND);
    viewer_act(viewer, ACT_ZOOM_IN);
    const int zoom = viewer->zoom;
    save(TRACE "oops");
    viewer_act(viewer, ACT_RELOAD);
    settle();
    ck_assert(strstr(viewer->error.text, "a.trace:11:1") &&
              picture_level(&viewer->player.snapshot.picture, 10, 10) == 1);
    save("start warm\ndata 01\nwait 1s");
    viewer_load(viewer);
    settle();
    ck_assert(!*viewer->error.text && picture_level(&viewer->player.snapshot.picture, 0, 0) == 1 &&
              viewer->cursor == 50 * MILLISECOND && viewer->zoom == zoom);
    viewer_act(viewer, ACT_NEXT_MODULE);
    settle();
    ck_assert_str_eq(viewer_module(viewer)->id, "ssd1306-64x32");
}
END_TEST

START_TEST(a_saved_picture_serves_as_a_golden_one)
{
    viewer_act(viewer, ACT_STYLE);
    viewer_act(viewer, ACT_SAVE_PANEL);
    ck_assert_str_eq(say_status(viewer).s, "saved oledsim-1.png");
    options.expect = "oledsim-1.png";
    viewer_act(viewer, ACT_START);
    ck_assert(viewer->golden.count == 1 && golden_verdict(&viewer->golden, 10, 10) == PIXEL_TOO_DARK);
}
END_TEST

START_TEST(a_pipe_is_followed_as_it_comes)
{
    int ends[2];
    ck_assert(pipe(ends) == 0 && write(ends[1], "start warm\ndata 01\n", 19) == 19);
    viewer_open(viewer, words("/proc/self/fd/%d", ends[0]).s);
    for (unsigned x = 0; x < 2; x++) {
        while (viewer->coming || !viewer->ready || !picture_level(&viewer->player.snapshot.picture, x, 0)) {
            sem_wait(&news);
            viewer_update(viewer);
        }
        ck_assert(write(ends[1], "data 01\n", 8) == 8);
    }
    ck_assert_str_eq(say_status(viewer).s, "live");
}
END_TEST

START_TEST(a_fifo_is_followed_from_one_writer_to_the_next)
{
    ck_assert(unlink("a.trace") == 0 && mkfifo("a.trace", 0600) == 0);
    viewer_open(viewer, "a.trace");
    for (unsigned x = 0; x < 2; x++) {
        save(x ? "data 01\n" : "start warm\ndata 01\n");
        while (viewer->coming || !viewer->ready || !picture_level(&viewer->player.snapshot.picture, x, 0)) {
            sem_wait(&news);
            viewer_update(viewer);
        }
    }
    ck_assert_str_eq(say_status(viewer).s, "live");
}
END_TEST

START_TEST(a_pixel_that_was_written_in_the_dark_says_so)
{
    save("cmd A1 C8 8D 14 20 00\ndata FF*1024\ncmd AF\n");
    viewer_load(viewer);
    settle();
    ck_assert_str_eq(say_caption(viewer).s, "");
    click(viewer_glass_box(viewer), 1);
    ck_assert(strstr(say_caption(viewer).s, "the display is off. The RAM pane"));
}
END_TEST

START_TEST(panes_never_overlap_from_1024_by_600_up)
{
    static const char *const modules[] = {"sh1106-128x64", "n091-2832tswfg05", "zjy042-7240tswpg01",
                                          "ssd1327-128x128"};
    static const metrics_t screens[] = {{1024, 600, 7, 16}, {1280, 760, 8, 16}, {3840, 2160, 14, 32}};
    for (size_t i = 0; i < COUNT_OF(modules) * COUNT_OF(screens); i++) {
        const metrics_t screen = screens[i % COUNT_OF(screens)];
        const module_t *module =
            &run_text(words("module %s", modules[i / COUNT_OF(screens)]).s, "")->feed.plan.setup.module;
        const layout_t it = layout_of(screen, module, (contents_t){9, true, true, 12}, ARRANGE_WIDE);
        const box_t boxes[] = {it.header,   it.glass, it.inspector, it.ram,    it.registers,     it.commands,
                               it.findings, it.board, it.track,     it.serial, it.finding_detail};
        const size_t count = COUNT_OF(boxes) - (it.finding_detail.h == 0); /* it gives way to a large board */
        ck_assert(it.inspector.w - it.rulers.x >=
                  (int)strlen("x 127, y 127   SEG127, COM127   row 127, column 63, high nibble") *
                      screen.letter);
        ck_assert(it.fit_zoom >= 2 && it.registers.h >= 8 * screen.line);
        for (const box_t *a = boxes; a < boxes + count; a++) {
            ck_assert(a->w > 0 && a->h > 0 && a->x >= 0 && a->y >= 0 && a->x + a->w <= screen.width &&
                      a->y + a->h <= screen.height);
            for (const box_t *b = boxes; b < a; b++) {
                ck_assert(a->x >= b->x + b->w || b->x >= a->x + a->w || a->y >= b->y + b->h ||
                          b->y >= a->y + a->h);
            }
        }
    }
}
END_TEST

/* Each turn is one transfer of a whole frame, and all of them are the turn's number. */
START_TEST(a_full_history_forgets_its_start_and_stays_true)
{
    enum { ROOM = 1 << 18, TURNS = 2000 };
    static player_t player;
    static feed_t feed;
    problem_t problem = {""};
    uint8_t bytes[1024];
    struct stat status;
    history_t *history = history_new(ROOM);
    feed_init(&feed, "turns", &(wiring_t){0}, &problem);
    feed_connect(&feed, history_sink(history));
    ck_assert(feed_open(&feed, false) && feed_write(&feed, (const uint8_t[]){0x20, 0x00}, 2, false));
    for (int turn = 0; turn < TURNS; turn++) {
        memset(bytes, turn, sizeof bytes);
        ck_assert(feed_open(&feed, true) && feed_write(&feed, bytes, sizeof bytes, true) && feed_end(&feed));
        ck_assert(feed_wait(&feed, (turn + 1) * SECOND - feed.clock.now));
    }
    ck_assert(history_publish(history) && player_follow(&player, history));
    ck_assert(fstat(fileno(history->file), &status) == 0 && status.st_size <= ROOM);
    ck_assert(player.overview.start > (TURNS - 256) * SECOND &&
              player.overview.start < (TURNS - 128) * SECOND);
    for (int turn = TURNS - 1; turn * SECOND > player.overview.start; turn -= 7) {
        player_seek(&player, turn * SECOND + SECOND / 2);
        ck_assert_int_eq(player.tape.machine.chip.gddram[500], turn % 256);
    }
    history_free(history);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_pixel_knows_who_drew_it);
    tcase_add_test(tests, dragging_measures_and_zoom_keeps_the_pixel_under_the_mouse);
    tcase_add_test(tests, a_scroll_opens_on_the_picture_that_run_gives_and_plays_on);
    tcase_add_test(tests, steps_go_either_way);
    tcase_add_test(tests, a_full_history_forgets_its_start_and_stays_true);
    tcase_add_test(tests, lists_and_track_jump_and_registers_show_the_change);
    tcase_add_test(tests, playing_keeps_its_speed_and_loops);
    tcase_add_test(tests, a_reload_keeps_the_view_and_an_error_keeps_the_picture);
    tcase_add_test(tests, a_saved_picture_serves_as_a_golden_one);
    tcase_add_test(tests, a_fifo_is_followed_from_one_writer_to_the_next);
    tcase_add_test(tests, a_pixel_that_was_written_in_the_dark_says_so);
    tcase_add_test(tests, a_pipe_is_followed_as_it_comes);
    tcase_add_test(tests, panes_never_overlap_from_1024_by_600_up);
}
