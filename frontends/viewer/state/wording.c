#include "frontends/viewer/state/wording.h"

#include "core/controller/scan.h"
#include "sim/decode/disassembler.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define ADD(sentence, ...) append((sentence).s, sizeof(sentence).s, __VA_ARGS__)

sentence_t say_sender(const viewer_t *viewer, uint64_t line)
{
    const frame_t frame = sites_cite(viewer->status.sites, line, "");
    const char *slash = strrchr(frame.file, '/');
    sentence_t text = {""};
    if (*frame.function) {
        ADD(text, "in %s%s", frame.function, frame.line ? ", " : "");
    }
    if (frame.line) {
        ADD(text, "%s%s%" PRIu32, slash ? slash + 1 : frame.file, *frame.file ? ":" : "on line ", frame.line);
    }
    return text;
}

/* ---- The inspector ---- */

/* The address is the one at which the byte was written, under the remapping of that time. For a byte that was
 * never written, the present remapping is used. */
static void add_address(sentence_t *text, const chip_t *chip, ram_place_t place)
{
    const controller_t *controller = chip->controller;
    const stamp_t stamp = chip->stamps[place.cell] ? chip->stamps[place.cell] : ram_remap_stamp(chip);
    const ram_layout_t *ram = controller->ram;
    const bool remapped = stamp & STAMP_SEG_REMAP;
    const size_t address = remapped ? ram_opposite(controller, place.cell) : place.cell;
    const uint8_t remap[REG_COUNT] = {
        [REG_SEG_REMAP] = remapped, [REG_NIBBLE_REMAP] = (stamp & STAMP_NIBBLE_REMAP) != 0};
    /* Where the pixel's lowest bit was in the cell as it was sent. */
    const int sent_bit = __builtin_ctz(ram->arrange(remap, (uint16_t)(1U << place.shift)));
    ADD(*text, "%s %zu, column %zu, ", ram->page_name, address / controller->columns,
        address % controller->columns);
    if (ram->cell_bytes != 1) {
        ADD(*text, "%s byte, ", sent_bit >= 8 ? "first" : "second");
    }
    if (ram->bits == 1) {
        ADD(*text, "bit %d", sent_bit);
    } else {
        ADD(*text, "%s nibble", sent_bit % 8 ? "high" : "low");
    }
}

sentence_t say_pixel(const viewer_t *viewer)
{
    const hover_t *hover = &viewer->hover;
    sentence_t text = {""};
    if (hover->on_glass) {
        ADD(text, "x %d, y %d   SEG%u, COM%u   ", hover->pixel.x, hover->pixel.y, hover->source.seg,
            hover->source.com);
    } else if (hover->in_ram) {
        ADD(text, "RAM   SEG%u   ", hover->source.seg);
    }
    if (hover->source.scanned) {
        add_address(&text, &viewer_machine(viewer)->chip, hover->source.place);
    }
    return text;
}

sentence_t say_element_name(const element_t *element)
{
    sentence_t text = {""};
    if (*element->text) {
        ADD(text, "\"%s\"", element->text);
    } else {
        ADD(text, "a picture, %d x %d", rect_width(element->box), rect_height(element->box));
    }
    return text;
}

static sentence_t say_element(const viewer_t *viewer, const element_t *element)
{
    const inspection_t *it = &viewer->inspection;
    const rect_t box = element->box;
    sentence_t text = {""};
    if (it->is_stepping) {
        ADD(text, "call %d of %u: ", element->turn + 1, it->screen.head.count);
    }
    ADD(text, *element->text ? "\"%s\"" : "a picture", element->text);
    ADD(text, "   %d x %d at (%d, %d)", rect_width(box), rect_height(box), box.left, box.top);
    if (element->site) {
        ADD(text, "   drawn %s", say_sender(viewer, element->site).s);
    }
    return text;
}

static const char *why_no_author(stamp_t stamp)
{
    if (stamp >> STAMP_AUTHOR_SHIFT) {
        return "written before the history that is kept";
    }
    return stamp ? "cleared before the input began" : "never written: this is power-up noise";
}

sentence_t say_author(const viewer_t *viewer)
{
    const hover_t *hover = &viewer->hover;
    const chip_t *chip = &viewer_machine(viewer)->chip;
    const ram_place_t place = hover->source.place;
    const point_t *corners = viewer->corners;
    sentence_t text = {""};
    if (viewer->measuring) {
        ADD(text, "%d x %d pixels, from (%d, %d) to (%d, %d)", abs(corners[0].x - corners[1].x) + 1,
            abs(corners[0].y - corners[1].y) + 1, MIN(corners[0].x, corners[1].x),
            MIN(corners[0].y, corners[1].y), MAX(corners[0].x, corners[1].x),
            MAX(corners[0].y, corners[1].y));
    } else if (viewer->inspection.focus && !hover->in_ram) {
        text = say_element(viewer, viewer->inspection.focus);
    } else if (hover->has_author) {
        ADD(text, "level %d, written ", ram_level(chip, place));
        const sentence_t sender = say_sender(viewer, hover->author.line);
        ADD(text, "%s%sat %s", sender.s, *sender.s ? " " : "", instant_text(hover->author.at).s);
    } else if (hover->source.scanned) {
        ADD(text, "%s", why_no_author(chip->stamps[place.cell]));
    } else if (hover->on_glass) {
        ADD(text, "this row is not scanned: see the multiplex and offset");
    }
    return text;
}

/* ---- Registers ---- */

static words_t say_display(const machine_t *machine)
{
    const uint8_t *reg = machine->chip.reg;
    if (!machine_listening(machine)) {
        return words(machine_powered(machine) ? "in reset" : "unpowered");
    }
    if (!reg[REG_DISPLAY_ON]) {
        return words("off%s", reg[REG_LOCK] ? ", locked" : "");
    }
    if (!machine_supplied(machine)) {
        return words("on, no supply");
    }
    if (!machine_lit(machine)) {
        return words("turning on");
    }
    return words("on%s", reg[REG_LOCK] ? ", locked" : "");
}

sentence_t say_caption(const viewer_t *viewer)
{
    const live_state_t *live = &viewer->status.live;
    sentence_t text = {""};
    if (live->running && *live->waiting) {
        const size_t length = strcspn(live->waiting, "\n");
        const char *line_end = live->waiting + length;
        const char *second_line = *line_end ? line_end + 1 : "";
        ADD(text, "%.*s; %s", (int)length, live->waiting, second_line);
    } else if (!viewer->ready) {
        ADD(text, "%s", live->running ? "The firmware is running, and has not called the display yet." : "");
    } else if (!machine_lit(viewer_machine(viewer))) {
        ADD(text, "The glass is dark at this moment: the display is %s.%s",
            say_display(viewer_machine(viewer)).s,
            viewer_machine(viewer)->data_bytes ? " The RAM pane shows what has been written." : "");
    }
    return text;
}

static words_t say_pump(const machine_t *machine)
{
    const chip_t *chip = &machine->chip;
    if (!controller_setter(chip->controller, REG_PUMP, 1)) {
        return words("none");
    }
    if (!chip->reg[REG_PUMP]) {
        return words("off");
    }
    const bool running = chip->reg[REG_DISPLAY_ON] && machine_rail_present(machine);
    return words("%s, %s", running ? "running" : "ready",
                 register_text(chip->controller, REG_PUMP_LEVEL, chip->reg[REG_PUMP_LEVEL]).s);
}

static const char *picture_word(const uint8_t *reg)
{
    if (reg[REG_ALL_ON]) {
        return "all on";
    }
    if (reg[REG_ALL_OFF]) {
        return "all off";
    }
    return reg[REG_INVERSE] ? "RAM, inverse" : "RAM";
}

static words_t say_showing(const uint8_t *reg)
{
    const char *what = picture_word(reg);
    if (reg[REG_ZOOM]) {
        return words("%s, zoom", what);
    }
    if (reg[REG_PARTIAL]) {
        return words("%s, partial", what);
    }
    return words("%s%s", what, reg[REG_DIM] ? ", dim" : "");
}

static const char *fade_word(const uint8_t *reg)
{
    switch (reg[REG_FADE]) {
    case FADE_BLINK: return "blink";
    case FADE_OUT: return "fade";
    default: return "";
    }
}

static words_t say_motion(const uint8_t *reg)
{
    const char *fade = fade_word(reg);
    if (!reg[REG_SCROLLING]) {
        return words("%s", *fade ? fade : "none");
    }
    const char *sideways = "";
    if (reg[REG_SCROLL_SIDEWAYS]) {
        sideways = reg[REG_SCROLL_LEFT] ? "left" : "right";
    }
    return words("%s%s %s", reg[REG_SCROLL_ROWS] ? "up " : "", sideways, fade);
}

static words_t say_rail(const machine_t *machine, rail_t rail)
{
    if (!machine->rail_mv[rail]) {
        return words("off");
    }
    return words("%s%s", volts_text(machine->rail_mv[rail]).s, machine->rails_given ? "" : " assumed");
}

void say_registers(const viewer_t *viewer, register_row_t rows[REGISTER_ROWS])
{
    const machine_t *machine = viewer_machine(viewer);
    const controller_t *controller = machine->chip.controller;
    const uint8_t *reg = machine->chip.reg;
    const bool *changed = viewer->player.tape.changed;
    const char *page = controller->ram->page_name;
#define TEXT(name) register_text(controller, name, reg[name])
    const register_row_t all[REGISTER_ROWS] = {
        {"display", say_display(machine), changed[REG_DISPLAY_ON] || changed[REG_LOCK]},
        {setup_rail_name(machine->setup, RAIL_LOGIC), say_rail(machine, RAIL_LOGIC)},
        {setup_rail_name(machine->setup, RAIL_PANEL), say_rail(machine, RAIL_PANEL)},
        {"pump", say_pump(machine), changed[REG_PUMP] || changed[REG_PUMP_LEVEL]},
        {"frames", words("%.1f Hz", 1 / seconds(scan_frame_period(&machine->chip))),
         changed[REG_DIVIDER] || changed[REG_OSCILLATOR] || changed[REG_PHASE1] || changed[REG_PHASE2] ||
             changed[REG_GREY15]},
        {"contrast", words("%u of 255", reg[REG_CONTRAST]), changed[REG_CONTRAST]},
        {"showing", say_showing(reg),
         changed[REG_ALL_ON] || changed[REG_ALL_OFF] || changed[REG_INVERSE] || changed[REG_ZOOM] ||
             changed[REG_PARTIAL] || changed[REG_DIM]},
        {"motion", say_motion(reg), changed[REG_SCROLLING] || changed[REG_FADE]},
        {"addressing", TEXT(REG_ADDRESSING), changed[REG_ADDRESSING]},
        {"pointer", words("%s %u, col %u", page, reg[REG_PAGE], reg[REG_COLUMN]),
         changed[REG_PAGE] || changed[REG_COLUMN]},
        {"window",
         words("%c%u-%u, c%u-%u", *page, reg[REG_PAGE_START], reg[REG_PAGE_END], reg[REG_COLUMN_START],
               reg[REG_COLUMN_END]),
         changed[REG_PAGE_START] || changed[REG_PAGE_END] || changed[REG_COLUMN_START] ||
             changed[REG_COLUMN_END]},
        {"multiplex", TEXT(REG_MUX), changed[REG_MUX]},
        {"start line", words("%u, offset %u", reg[REG_START_LINE], reg[REG_OFFSET]),
         changed[REG_START_LINE] || changed[REG_OFFSET]},
        {"SEG remap", words("%s%s", TEXT(REG_SEG_REMAP).s, reg[REG_NIBBLE_REMAP] ? ", nibbles" : ""),
         changed[REG_SEG_REMAP] || changed[REG_NIBBLE_REMAP]},
        {"COM scan", TEXT(REG_COM_REVERSE), changed[REG_COM_REVERSE]},
        {"COM pins",
         words("%s%s", scan_is_dual(reg) ? "dual" : TEXT(REG_COM_ALTERNATE).s,
               reg[REG_COM_SWAP] ? ", swap" : ""),
         changed[REG_COM_ALTERNATE] || changed[REG_COM_DUAL] || changed[REG_COM_SWAP]},
    };
#undef TEXT
    memcpy(rows, all, sizeof all);
}

/* ---- The command list ---- */

words_t say_entry_bytes(const entry_t *entry)
{
    static const char *const keywords[] = {
        [EVENT_POWER] = "power", [EVENT_RES] = "res",   [EVENT_STRAP] = "address", [EVENT_WRITE] = "bytes",
        [EVENT_READ] = "read",   [EVENT_FAULT] = "bus", [EVENT_MARK] = "mark",     [EVENT_REBOOT] = "reboot"};
    if (entry->step == STEP_COMMAND || entry->step == STEP_UNKNOWN) {
        const instruction_t *it = &entry->instruction;
        return it->count > 3 ? words("%s ..", bytes_text(it->bytes, 2).s) : instruction_text(it);
    }
    return words("%s", entry->step == STEP_DATA ? "data" : keywords[entry->event]);
}

sentence_t say_entry(const viewer_t *viewer, const entry_t *entry)
{
    const machine_t *machine = viewer_machine(viewer);
    const controller_t *controller = machine->chip.controller;
    sentence_t text = {""};
    if (entry->step == STEP_COMMAND) {
        instruction_describe(controller, &entry->instruction, text.s, sizeof text.s);
    } else if (entry->step == STEP_DATA) {
        ADD(text, "%" PRIu64 " byte%s to %s %u, column %u", entry->count, plural(entry->count),
            controller->ram->page_name, entry->start.page, entry->start.column);
    } else if (entry->step != STEP_OTHER) {
        ADD(text, "%s%s", entry->count > 1 ? words("%" PRIu64 ", ", entry->count).s : "",
            step_text(entry->step));
    } else if (entry->event == EVENT_POWER) {
        ADD(text, "%s %s", setup_rail_name(machine->setup, entry->rail),
            entry->value ? volts_text(entry->value).s : "off");
    } else if (entry->event == EVENT_REBOOT) {
        ADD(text, "the power goes off and on");
    } else if (entry->event == EVENT_RES) {
        ADD(text, "RES# %s", entry->value ? "high" : "low");
    } else if (entry->event == EVENT_STRAP) {
        ADD(text, "%02X", (unsigned)entry->value);
    } else {
        ADD(text, "%s", entry->event == EVENT_FAULT ? fault_text(entry->fault) : entry->text);
    }
    return text;
}

static void add_pace(sentence_t *text, const viewer_t *viewer)
{
    const live_state_t *live = &viewer->status.live;
    if (!viewer->at_end) {
        ADD(*text, "paused: End goes on");
        return;
    }
    ADD(*text, "live");
    if (viewer_speed(viewer) > 1) {
        ADD(*text, " at %.1fx", (double)live->speed);
    } else if ((double)live->speed < 0.9 * viewer_speed(viewer)) {
        ADD(*text, ", behind real time at %.0f %%", 100 * (double)live->speed);
    }
    for (size_t i = 0; i < LIVE_KEYS && *live->keys[i]; i++) {
        ADD(*text, "%s %s", i ? "" : "; keys:", live->keys[i]);
    }
}

sentence_t say_status(const viewer_t *viewer)
{
    const load_status_t *status = viewer->coming ? &viewer->coming_status : &viewer->status;
    const golden_t *golden = &viewer->golden;
    sentence_t text = {""};
    if (*viewer->message) {
        ADD(text, "%s", viewer->message);
    } else if (status->live.hurrying) {
        ADD(text, "fast-forward: %.1f s", seconds(status->live.time));
    } else if ((status->live.building || !viewer->coming) && *status->live.message) {
        ADD(text, "%s", status->live.message);
    } else if (!viewer->coming && status->live.running) {
        add_pace(&text, viewer);
    } else if (viewer->coming || status->state == LOAD_READING) {
        ADD(text, "%s", status->done < 0 ? "live" : words("reading: %.0f %%", 100 * status->done).s);
    } else if (viewer->has_golden && golden->scale == 0) {
        ADD(text, "the golden picture is %ux%u", golden->width, golden->height);
    } else if (viewer->has_golden) {
        ADD(text, "%s the golden picture",
            golden->count ? words("%u pixels differ from", golden->count).s : "equals");
    }
    return text;
}
