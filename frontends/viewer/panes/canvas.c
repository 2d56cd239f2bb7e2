#include "frontends/viewer/panes/canvas.h"

#include "sim/base/text.h"

#include <fontconfig/fontconfig.h>
#include <stdlib.h>
#include <string.h>

enum { FONT_PIXELS = 12, ELLIPSIS = 0x2026 };

static TTF_Font *open_font(int pixels)
{
    FcPattern *wanted = FcNameParse((const FcChar8 *)"monospace:scalable=true");
    FcResult result = FcResultNoMatch;
    FcChar8 *path = NULL;
    FcConfigSubstitute(NULL, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcPattern *found = FcFontMatch(NULL, wanted, &result);
    const bool has_file = found && FcPatternGetString(found, FC_FILE, 0, &path) == FcResultMatch;
    TTF_Font *font = has_file ? TTF_OpenFont((const char *)path, pixels) : NULL;
    if (found) {
        FcPatternDestroy(found);
    }
    FcPatternDestroy(wanted);
    return font;
}

void canvas_open(canvas_t *canvas, SDL_Renderer *renderer, double scale)
{
    const int pixels = (int)(FONT_PIXELS * scale);
    *canvas =
        (canvas_t){renderer, .letter = pixels * 3 / 5, .line = pixels * 4 / 3, .stroke = MAX((int)scale, 1)};
    canvas->font = TTF_Init() == 0 ? open_font(pixels) : NULL;
    if (canvas->font) {
        TTF_SizeUTF8(canvas->font, "0", &canvas->letter, NULL);
        canvas->letter = MAX(canvas->letter, 1);
    }
    SDL_SetRenderDrawBlendMode(renderer, SDL_BLENDMODE_BLEND);
}

void canvas_close(canvas_t *canvas)
{
    for (size_t i = 0; i < COUNT_OF(canvas->letters); i++) {
        if (canvas->letters[i].texture) {
            SDL_DestroyTexture(canvas->letters[i].texture);
        }
    }
    if (canvas->font) {
        TTF_CloseFont(canvas->font);
    }
    image_free(&canvas->image);
    TTF_Quit();
}

/* ---- Boxes ---- */

static SDL_Rect rect_of(box_t box)
{
    return (SDL_Rect){box.x, box.y, MAX(box.w, 0), MAX(box.h, 0)};
}

void canvas_clip(canvas_t *canvas, const box_t *box)
{
    const SDL_Rect rect = box ? rect_of(*box) : (SDL_Rect){0};
    SDL_RenderSetClipRect(canvas->renderer, box ? &rect : NULL);
}

void canvas_fill(canvas_t *canvas, box_t box, ink_t ink)
{
    const SDL_Rect rect = rect_of(box);
    if (rect.w > 0 && rect.h > 0) {
        SDL_SetRenderDrawColor(canvas->renderer, (Uint8)(ink >> 24), (Uint8)(ink >> 16), (Uint8)(ink >> 8),
                               (Uint8)ink);
        SDL_RenderFillRect(canvas->renderer, &rect);
    }
}

void canvas_outline(canvas_t *canvas, box_t box, ink_t ink)
{
    const int n = canvas->stroke;
    canvas_fill(canvas, (box_t){box.x - n, box.y - n, box.w + 2 * n, n}, ink);
    canvas_fill(canvas, (box_t){box.x - n, box.y + box.h, box.w + 2 * n, n}, ink);
    canvas_fill(canvas, (box_t){box.x - n, box.y, n, box.h}, ink);
    canvas_fill(canvas, (box_t){box.x + box.w, box.y, n, box.h}, ink);
}

void canvas_image(canvas_t *canvas, box_t box)
{
    const image_t *image = &canvas->image;
    const SDL_Rect rect = rect_of(box);
    rgb_t *colours = image_colours(image);
    SDL_Texture *texture = SDL_CreateTexture(canvas->renderer, SDL_PIXELFORMAT_RGB24,
                                             SDL_TEXTUREACCESS_STATIC, (int)image->width, (int)image->height);
    if (colours && texture) {
        SDL_UpdateTexture(texture, NULL, colours, (int)(image->width * sizeof *colours));
        SDL_RenderCopy(canvas->renderer, texture, NULL, &rect);
    }
    if (texture) {
        SDL_DestroyTexture(texture);
    }
    free(colours);
}

/* ---- Text, a cell for each character ---- */

static void draw_letter(canvas_t *canvas, point_t at, ink_t ink, uint32_t code)
{
    letter_t *letter = &canvas->letters[code % COUNT_OF(canvas->letters)];
    if (letter->code != code) {
        SDL_Surface *surface = TTF_RenderGlyph32_Blended(canvas->font, code, (SDL_Color){255, 255, 255, 255});
        if (letter->texture) {
            SDL_DestroyTexture(letter->texture);
        }
        *letter = (letter_t){code, surface ? SDL_CreateTextureFromSurface(canvas->renderer, surface) : NULL};
        SDL_FreeSurface(surface);
    }
    SDL_Rect rect = {at.x, at.y};
    if (letter->texture && SDL_QueryTexture(letter->texture, NULL, NULL, &rect.w, &rect.h) == 0) {
        rect.y += (canvas->line - rect.h) / 2;
        SDL_SetTextureColorMod(letter->texture, (Uint8)(ink >> 24), (Uint8)(ink >> 16), (Uint8)(ink >> 8));
        SDL_RenderCopy(canvas->renderer, letter->texture, NULL, &rect);
    }
}

int canvas_measure(const canvas_t *canvas, const char *text)
{
    int width = 0;
    for (; *text; text_next_character(&text)) {
        width += canvas->letter;
    }
    return width;
}

int canvas_text(canvas_t *canvas, box_t box, ink_t ink, const char *text)
{
    int x = 0;
    for (; canvas->font && *text && x + canvas->letter <= box.w; x += canvas->letter) {
        const uint32_t code = text_next_character(&text);
        const bool cut = *text && x + 2 * canvas->letter > box.w;
        if (code > ' ' || cut) {
            draw_letter(canvas, (point_t){box.x + x, box.y}, ink, cut ? ELLIPSIS : code);
        }
    }
    return x;
}

box_t canvas_paragraph(canvas_t *canvas, box_t box, ink_t ink, const char *text)
{
    char line[512];
    const size_t room = (size_t)MAX(MIN(box.w / canvas->letter, (int)sizeof line - 1), 1);
    for (; *text && box.h >= canvas->line; box.y += canvas->line, box.h -= canvas->line) {
        const bool last = strlen(text) <= room || box.h < 2 * canvas->line;
        const char *space = last ? NULL : memrchr(text, ' ', room + 1);
        const size_t length = last ? strlen(text) : space ? (size_t)(space - text) : room;
        snprintf(line, sizeof line, "%.*s", (int)length, text);
        canvas_text(canvas, box, ink, line);
        text += length + (space != NULL);
    }
    return box;
}

void canvas_title(canvas_t *canvas, box_t pane, const char *title)
{
    canvas_text(canvas, (box_t){pane.x, pane.y - canvas->line * 5 / 4, pane.w, canvas->line}, INK_DIM, title);
}
