/* oledsim view: the window and its event loop. It sleeps until something happens, unless it is playing. */
#include "frontends/desktop/surface.h"
#include "frontends/desktop/watch.h"
#include "frontends/viewer/panes/panes.h"
#include "frontends/viewer/state/keys.h"
#include "sim/picture/png.h"

#include <errno.h>
#include <unistd.h>

enum { WIDTH = 1280, HEIGHT = 760, LEAST_PANEL = 128, FRAME_MS = 16 };
enum { NEWS_LOADED = SDL_USEREVENT, NEWS_SAVED };

typedef struct {
    SDL_Window *window;
    SDL_Renderer *renderer;
    surface_t surface;
    canvas_t canvas;
    viewer_t *viewer;
    file_watch_t *watch;
    double density; /* the screen's pixels to one of the window's units */
    double scale;   /* and to one of the layout's */
    double desktop_scale;
    bool news;
} app_t;

static void notify_loaded(void)
{
    SDL_PushEvent(&(SDL_Event){.type = NEWS_LOADED});
}

static void notify_saved(void)
{
    SDL_PushEvent(&(SDL_Event){.type = NEWS_SAVED});
}

static void open_input(app_t *app, const char *path)
{
    viewer_t *viewer = app->viewer;
    viewer_open(viewer, path);
    const char *const watched[WATCHED_FILES] = {viewer->path, viewer->options->expect,
                                                viewer->options->wiring.module, viewer->options->script};
    watch_stop(app->watch);
    app->watch = viewer->rereadable ? watch_start(watched, notify_saved) : NULL;
}

static void set_title(app_t *app)
{
    char *name = text_plain(app->viewer->status.name);
    char title[PATH_SIZE];
    snprintf(title, sizeof title, "%s - oledsim", name ? name : "");
    if (strcmp(title, SDL_GetWindowTitle(app->window)) != 0) {
        SDL_SetWindowTitle(app->window, title);
    }
    free(name);
}

/* ---- Events ---- */

/* 0 for a key that the viewer has no name for. */
static int32_t key_of(SDL_Keycode code)
{
    static const SDL_Keycode named[] = {SDLK_UP,  SDLK_DOWN,   SDLK_LEFT,     SDLK_RIGHT, SDLK_HOME,
                                        SDLK_END, SDLK_PAGEUP, SDLK_PAGEDOWN, SDLK_F1};
    for (int32_t i = 0; i < (int32_t)COUNT_OF(named); i++) {
        if (named[i] == code) {
            return KEY_UP + i;
        }
    }
    return code <= '~' ? code : 0;
}

/* A key that types something comes again as text. */
static void take_key(viewer_t *viewer, const SDL_KeyboardEvent *event)
{
    const int32_t key = key_of(event->keysym.sym);
    if (!event->repeat) {
        viewer_hold(viewer, key, event->type == SDL_KEYDOWN);
    }
    if (event->type == SDL_KEYDOWN && (key < ' ' || key > '~')) {
        viewer_type(viewer, key);
    }
}

static void point_at(app_t *app, int x, int y)
{
    viewer_point(app->viewer, (point_t){(int)(x * app->density), (int)(y * app->density)});
}

static void handle(app_t *app, const SDL_Event *event)
{
    viewer_t *viewer = app->viewer;
    switch (event->type) {
    case SDL_QUIT: viewer->quit = true; break;
    case SDL_TEXTINPUT:
        for (const char *at = event->text.text; *at; at++) {
            viewer_type(viewer, (uint8_t)*at);
        }
        break;
    case SDL_KEYDOWN:
    case SDL_KEYUP: take_key(viewer, &event->key); break;
    case SDL_MOUSEMOTION:
        /* Only the latest place matters, and each may cost a seek. */
        if (!SDL_HasEvent(SDL_MOUSEMOTION) || SDL_HasEvents(SDL_KEYDOWN, SDL_TEXTINPUT) ||
            SDL_HasEvents(SDL_MOUSEBUTTONDOWN, SDL_MOUSEWHEEL)) {
            point_at(app, event->motion.x, event->motion.y);
        }
        break;
    case SDL_MOUSEBUTTONDOWN:
        point_at(app, event->button.x, event->button.y);
        viewer_press(viewer, event->button.button == SDL_BUTTON_LEFT);
        break;
    case SDL_MOUSEBUTTONUP: viewer_release(viewer); break;
    case SDL_MOUSEWHEEL: viewer_wheel(viewer, event->wheel.y); break;
    case SDL_DROPFILE:
        open_input(app, event->drop.file);
        SDL_free(event->drop.file);
        break;
    case NEWS_LOADED: app->news = true; break;
    case NEWS_SAVED: viewer_load(viewer); break;
    default: break;
    }
}

/* ---- Drawing ---- */

static void save_window(app_t *app)
{
    const metrics_t size = app->viewer->metrics;
    const words_t name = viewer_free_name();
    problem_t problem = {""};
    rgb_t *pixels = calloc((size_t)size.width * (size_t)size.height, sizeof *pixels);
    if (pixels && SDL_RenderReadPixels(app->renderer, NULL, SDL_PIXELFORMAT_RGB24, pixels,
                                       size.width * (int)sizeof *pixels) < 0) {
        problem_set(&problem, "cannot read the window: %s", SDL_GetError());
    } else {
        png_save_rgb(pixels, (unsigned)size.width, (unsigned)size.height, name.s, &problem);
    }
    free(pixels);
    app->viewer->save_window = false;
    viewer_saved(app->viewer, name.s, &problem);
}

/* Desktops announce their scale in the resource Xft.dpi, which SDL 2 does not read. SDL has loaded Xlib. */
static double announced_dpi(void)
{
    void *library = SDL_LoadObject("libX11.so.6");
    void *(*open_display)(const char *) = NULL;
    const char *(*get_default)(void *, const char *, const char *) = NULL;
    int (*close_display)(void *) = NULL;
    *(void **)&open_display = library ? SDL_LoadFunction(library, "XOpenDisplay") : NULL;
    *(void **)&get_default = library ? SDL_LoadFunction(library, "XGetDefault") : NULL;
    *(void **)&close_display = library ? SDL_LoadFunction(library, "XCloseDisplay") : NULL;
    void *display = open_display && get_default && close_display ? open_display(NULL) : NULL;
    const char *value = display ? get_default(display, "Xft", "dpi") : NULL;
    const double dpi = value ? strtod(value, NULL) : 0;
    if (display) {
        close_display(display);
    }
    SDL_UnloadObject(library);
    return dpi;
}

/* X11 does not scale windows itself. */
static double desktop_scale(void)
{
    enum { USUAL_DPI = 96, DENSE_DPI = 168 };
    const char *given = getenv("GDK_SCALE");
    float dpi = 0;
    if (strcmp(SDL_GetCurrentVideoDriver(), "x11") != 0) {
        return 1;
    }
    if (given && *given >= '1' && *given <= '4') {
        return *given - '0';
    }
    const double announced = announced_dpi() / USUAL_DPI;
    if (announced >= 1) {
        return MIN(announced, 4);
    }
    const bool is_dense = SDL_GetDisplayDPI(0, NULL, &dpi, NULL) == 0 && dpi >= DENSE_DPI;
    return is_dense ? 2 : 1;
}

static void measure(app_t *app)
{
    viewer_t *viewer = app->viewer;
    metrics_t metrics;
    int width = 1;
    SDL_GetWindowSize(app->window, &width, NULL);
    SDL_GetRendererOutputSize(app->renderer, &metrics.width, &metrics.height);
    app->density = (double)metrics.width / MAX(width, 1);
    const double scale = app->density * app->desktop_scale;
    if (SDL_fabs(scale - app->scale) > 0.1) {
        surface_close(&app->surface);
        image_free(&app->canvas.image);
        app->canvas = surface_open(&app->surface, app->renderer, scale);
        app->scale = scale;
    }
    metrics.letter = app->canvas.letter;
    metrics.line = app->canvas.line;
    viewer->arrangement = app->surface.font && layout_is_roomy(metrics, scale) ? ARRANGE_WIDE : ARRANGE_PANEL;
    viewer_resize(viewer, metrics);
}

static void draw(app_t *app)
{
    measure(app);
    draw_window(&app->canvas, app->viewer);
    if (app->viewer->save_window) {
        save_window(app);
        draw_window(&app->canvas, app->viewer);
    }
    SDL_RenderPresent(app->renderer);
}

static void run(app_t *app)
{
    viewer_t *viewer = app->viewer;
    for (Uint64 last = SDL_GetTicks64(); !viewer->quit;) {
        const bool was_playing = viewer->playing;
        SDL_Event event;
        draw(app);
        if (was_playing || viewer->status.state == LOAD_READING) {
            SDL_Delay((Uint32)(FRAME_MS - MIN(SDL_GetTicks64() - last, FRAME_MS)));
        }
        for (bool more = was_playing ? SDL_PollEvent(&event) : SDL_WaitEvent(&event); more;
             more = SDL_PollEvent(&event)) {
            handle(app, &event);
        }
        if (app->news) {
            app->news = false;
            viewer_update(viewer);
            set_title(app);
        }
        const Uint64 now = SDL_GetTicks64();
        viewer_tick(viewer, was_playing ? (double)(now - last) / 1000 : 0);
        last = now;
    }
}

/* ---- Starting ---- */

/* With no display, SDL falls back on drivers that show nothing. */
static bool start_video(problem_t *problem)
{
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    const bool chosen = getenv("SDL_VIDEODRIVER");
    const bool possible = chosen || getenv("DISPLAY") || getenv("WAYLAND_DISPLAY");
    const bool has_started = possible && SDL_Init(SDL_INIT_VIDEO) == 0;
    if (has_started && (chosen || span_in(span_of(SDL_GetCurrentVideoDriver()), "offscreen|dummy") < 0)) {
        return true;
    }
    return FAIL(problem, "oledsim: there is no display to open a window on; `oledsim run` draws the panel in "
                         "the terminal, or saves it with --png");
}

static bool open_window(app_t *app, problem_t *problem)
{
    SDL_Rect screen = {0, 0, WIDTH, HEIGHT};
    app->desktop_scale = desktop_scale();
    SDL_GetDisplayUsableBounds(0, &screen);
    app->window = SDL_CreateWindow("oledsim", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                   MIN((int)(WIDTH * app->desktop_scale), screen.w),
                                   MIN((int)(HEIGHT * app->desktop_scale), screen.h),
                                   SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI | SDL_WINDOW_HIDDEN);
    app->renderer = app->window ? SDL_CreateRenderer(app->window, -1, 0) : NULL;
    if (!app->renderer) {
        return FAIL(problem, "oledsim: cannot open a window: %s; `oledsim run` needs none", SDL_GetError());
    }
    SDL_SetWindowMinimumSize(app->window, LEAST_PANEL, LEAST_PANEL);
    SDL_ShowWindow(app->window);
    SDL_StartTextInput();
    return true;
}

int main(int argc, char **argv)
{
    options_t options;
    exit_status_t status = EXIT_PASSED;
    if (!options_parse(&options, VERB_VIEW, argc, argv, &status)) {
        return (int)status;
    }
    options.relayed = strcmp(argv[0], RELAYED_VIEW) == 0;
    const char *path = options.operands[0];
    problem_t problem = {""};
    app_t app = {.viewer = viewer_new(&options, notify_loaded)};
    if (!app.viewer) {
        problem_set(&problem, "oledsim: out of memory");
    } else if (strcmp(path, "-") != 0 && access(path, R_OK) != 0) {
        problem_set(&problem, "%s: %s", path, strerror(errno));
    } else if (start_video(&problem) && open_window(&app, &problem)) {
        open_input(&app, path);
        run(&app);
        problem = app.viewer->error;
    }
    watch_stop(app.watch);
    viewer_free(app.viewer);
    surface_close(&app.surface);
    image_free(&app.canvas.image);
    /* No SDL_Quit(): it can destroy the window before X has delivered SDL's own last wake-up, and Xlib then
     * ends the program with an error. */
    return (int)(*problem.text ? complain(&problem) : EXIT_PASSED);
}
