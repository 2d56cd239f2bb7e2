/* The findings, a line each, and the selected one in full. */
#include "frontends/viewer/panes/panes.h"

#include <inttypes.h>

enum { SEVERITY_LETTERS = 8 };

static void draw_row(canvas_t *canvas, box_t box, const finding_t *finding)
{
    const words_t place = line_number(finding->place.line)
                              ? words("line %" PRIu64, line_number(finding->place.line))
                              : words("%.4f s", seconds(finding->place.at));
    box = (box_t){box.x + canvas->letter / 2, box.y, box.w - canvas->letter, box.h};
    const int place_width = canvas_text_right(canvas, box, INK_DIM, place.s);
    box.w -= place_width + canvas->letter;
    canvas_text(canvas, box, severity_ink(finding->severity), severity_ids[finding->severity]);
    const bool is_effect = finding->cause != RULE_NONE;
    const words_t name = words("%s%s", is_effect ? "so " : "", rule_info(finding->rule)->id);
    canvas_text(canvas, box_from(box, SEVERITY_LETTERS * canvas->letter), is_effect ? INK_DIM : INK_TEXT,
                name.s);
}

void draw_findings(canvas_t *canvas, const viewer_t *viewer)
{
    const findings_t *findings = &viewer->status.findings;
    const box_t pane = viewer->layout.findings;
    box_t box = {pane.x, pane.y, pane.w, canvas->line};
    canvas_title(canvas, pane, findings->count ? words("Findings: %zu", findings->count).s : "Findings");
    canvas_fill(canvas, pane, INK_PANE);
    if (findings->count == 0) {
        const bool waiting = viewer->status.state == LOAD_READING && viewer->status.done >= 0;
        canvas_text(canvas, box_from(box, canvas->letter / 2), waiting ? INK_DIM : INK_GREEN,
                    waiting ? "still reading" : "none");
        return;
    }
    for (size_t i = viewer_first_finding(viewer); i < findings->count && box.y < pane.y + pane.h;
         i++, box.y += canvas->line) {
        if (i == viewer->finding) {
            canvas_fill(canvas, box, INK_RAISED);
        }
        draw_row(canvas, box, &findings->list[i]);
    }
    const finding_t *selected = &findings->list[viewer->finding];
    box = canvas_paragraph(canvas, viewer->layout.finding_detail, INK_TEXT, selected->message);
    if (sites_find(viewer->status.sites, selected->place.line)) {
        box = canvas_paragraph(canvas, box, INK_DIM, say_sender(viewer, selected->place.line).s);
    }
    canvas_paragraph(canvas, box, INK_GREEN, selected->hint);
}
