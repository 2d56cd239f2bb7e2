/* The `glass` style: what an eye sees. Light is added up linearly and encoded as sRGB last. */
#include "sim/picture/image.h"

#include <math.h>

enum { TONES = 2048 };

/* Yellow and blue glass has two bands of colour. Any other has only the first. */
enum { BAND_FIRST, BAND_BLUE, BANDS };

/* The typical luminance maps to a little under white, so that a higher contrast still shows. Light above the
 * knee is compressed, so that it nears white and is never clipped. */
static const float exposure = 1.15F;
static const float knee = 0.75F;

/* Assumed, to suit photographs: the halo in the cover glass, and the room's light on an unlit pixel. */
static const float halo = 0.035F;
static const float ambient = 0.0022F;

typedef struct {
    double r, g, b;
} linear_t;

static double srgb_encode(double linear)
{
    return linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

static double srgb_decode(double encoded)
{
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

/* CIE 1931 to linear sRGB (IEC 61966-2-1), as bright as the screen can show it. */
static linear_t from_chromaticity(const double xy[2])
{
    const double x = xy[0] / xy[1];
    const double z = (1 - xy[0] - xy[1]) / xy[1];
    const double r = fmax(3.2406 * x - 1.5372 - 0.4986 * z, 0);
    const double g = fmax(-0.9689 * x + 1.8758 + 0.0415 * z, 0);
    const double b = fmax(0.0557 * x - 0.2040 + 1.0570 * z, 0);
    const double most = fmax(fmax(r, g), b);
    return (linear_t){r / most, g / most, b / most};
}

static unsigned band_of(const glass_t *glass, colour_t colour, unsigned x, unsigned y)
{
    return colour == COLOUR_YELLOW_BLUE && !glass_is_yellow(glass, x, y) ? BAND_BLUE : BAND_FIRST;
}

static linear_t band_colour(const glass_t *glass, colour_t colour, unsigned band)
{
    /* Assumed: the sky blue and the yellow that small modules are usually sold in. */
    static const double blue[2] = {0.19, 0.26};
    static const double yellow[2] = {0.47, 0.49};
    if (colour == COLOUR_WHITE) {
        return from_chromaticity(glass->white_point);
    }
    return from_chromaticity(colour == COLOUR_BLUE || band == BAND_BLUE ? blue : yellow);
}

/* The dimmest shades are the room's light, which has no colour. */
static rgb_t shade(linear_t colour, double light)
{
    const double room = fmin(light, ambient);
    const double own = light - room;
    return (rgb_t){(uint8_t)lround(255 * srgb_encode(room + own * colour.r)),
                   (uint8_t)lround(255 * srgb_encode(room + own * colour.g)),
                   (uint8_t)lround(255 * srgb_encode(room + own * colour.b))};
}

rgb_t glass_tint(const glass_t *glass, colour_t colour, unsigned x, unsigned y)
{
    return shade(band_colour(glass, colour, band_of(glass, colour, x, y)), 1);
}

typedef struct {
    const glow_t *glow;
    unsigned scale, shades;
    float dark;                /* what an unlit pixel gives */
    float cover[2][SCALE_MAX]; /* across and down a pixel's pitch, the share of each step that is not gap */
    uint8_t tones[TONES];      /* the shade for some light, indexed by its square root from 0 to 2 */
} painter_t;

static void mix_palette(image_t *image, painter_t *painter, const glass_t *glass, colour_t colour)
{
    const unsigned bands = colour == COLOUR_YELLOW_BLUE ? BANDS : 1;
    painter->shades = COUNT_OF(image->palette) / bands;
    image->grey = false;
    for (unsigned i = 0; i < COUNT_OF(image->palette); i++) {
        const unsigned band = i / painter->shades;
        const double encoded = (i % painter->shades) / (painter->shades - 1.0);
        image->palette[i] = shade(band_colour(glass, colour, band), srgb_decode(encoded));
    }
    for (unsigned i = 0; i < TONES; i++) {
        const double light = pow(2.0 * i / TONES, 2) * exposure;
        const double soft = light < knee ? light : 1 - (1 - knee) * exp((knee - light) / (1 - knee));
        painter->tones[i] = (uint8_t)lround(srgb_encode(soft) * (painter->shades - 1));
    }
}

/* The gap lies along the right and bottom edges, where it stays crisp at small scales. */
static void measure_cover(painter_t *painter, const glass_t *glass)
{
    for (size_t axis = 0; axis < 2; axis++) {
        const bool has_room_for_gap = painter->scale > 2;
        const double fill = has_room_for_gap ? glass->pixel_mm[axis] / glass->pitch_mm[axis] : 1;
        const double size = painter->scale * fill;
        for (unsigned i = 0; i < painter->scale; i++) {
            painter->cover[axis][i] = (float)fmin(fmax(size - i, 0), 1);
        }
    }
}

/* There is no light outside the glass. A coordinate of -1 wraps round, and so is outside too. */
static float light_at(const glow_t *glow, unsigned x, unsigned y)
{
    return x < glow->width && y < glow->height ? glow_at(glow, x, y) : 0;
}

/* The mean of the four pixels that meet at the top left of (x, y). */
static float corner(const glow_t *glow, unsigned x, unsigned y)
{
    return (light_at(glow, x - 1, y - 1) + light_at(glow, x, y - 1) + light_at(glow, x - 1, y) +
            light_at(glow, x, y)) /
           4;
}

static void paint_pixel(const painter_t *painter, unsigned x, unsigned y, uint8_t first_shade, uint8_t *to,
                        size_t stride)
{
    const glow_t *glow = painter->glow;
    const float own = glow_at(glow, x, y) + painter->dark;
    const float top_left = corner(glow, x, y);
    const float top_right = corner(glow, x + 1, y);
    const float bottom_left = corner(glow, x, y + 1);
    const float bottom_right = corner(glow, x + 1, y + 1);
    const float step = 1 / (float)painter->scale;
    for (unsigned j = 0; j < painter->scale; j++, to += stride) {
        const float down = ((float)j + 0.5F) * step;
        const float left = top_left + (bottom_left - top_left) * down;
        const float right = top_right + (bottom_right - top_right) * down;
        for (unsigned i = 0; i < painter->scale; i++) {
            const float around = left + (right - left) * ((float)i + 0.5F) * step;
            const float light = own * painter->cover[0][i] * painter->cover[1][j] + halo * around;
            const float tone = sqrtf(MAX(light, 0)) * (TONES / 2.0F);
            to[i] = (uint8_t)(first_shade + painter->tones[(int)MIN(tone, TONES - 1)]);
        }
    }
}

bool image_glass(image_t *image, const glow_t *glow, const glass_t *glass, appearance_t appearance,
                 crop_t crop, problem_t *problem)
{
    painter_t painter = {glow, appearance.scale, .dark = ambient + (float)(1 / glass->contrast_ratio)};
    if (!image_resize(image, crop.width * painter.scale, crop.height * painter.scale, problem)) {
        return false;
    }
    mix_palette(image, &painter, glass, appearance.colour);
    measure_cover(&painter, glass);
    for (unsigned y = 0; y < crop.height; y++) {
        for (unsigned x = 0; x < crop.width; x++) {
            const unsigned band = band_of(glass, appearance.colour, crop.x + x, crop.y + y);
            const uint8_t first_shade = (uint8_t)(band * painter.shades);
            uint8_t *to = image->pixels + ((size_t)y * image->width + x) * painter.scale;
            paint_pixel(&painter, crop.x + x, crop.y + y, first_shade, to, image->width);
        }
    }
    return true;
}
