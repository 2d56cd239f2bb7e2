"""The module `framebuf`, while the layout is followed. The real one draws, and this tells which bits each call meant."""
from typing import Any

from . import link
from .native import framebuf, uctypes

MASK_FOLLOWS, ALL_BITS, CHANGED_BITS = range(3)
TEXT_SITE, GLYPH_SITE = -1, -2
TEXT_ADDRESS = 1 << 30
GLYPH_SIDE = 8
EVERY_BIT = 0xFFFF

PIXELS_TO_A_BYTE = {framebuf.MONO_HLSB: 8, framebuf.MONO_HMSB: 8, framebuf.GS2_HMSB: 4, framebuf.GS4_HMSB: 2,
                    framebuf.GS8: 1, framebuf.RGB565: 0.5}

# The engine follows the heap as it would a chip's RAM. This lies near the start of it.
_HEAP_START = uctypes.addressof(bytearray(1))


class FrameBuffer(framebuf.FrameBuffer):  # type: ignore[misc]
    def __init__(self, buffer: Any, width: int, height: int, form: int, *stride: int) -> None:
        super().__init__(buffer, width, height, form, *stride)
        self._oledsim = Canvas(buffer, (width, height, form) + stride)

    def fill(self, colour: int) -> None:
        self._oledsim.draw_all("fill", (colour,), ALL_BITS)

    def scroll(self, *steps: int) -> None:
        self._oledsim.draw_all("scroll", steps, ALL_BITS)

    def blit(self, source: Any, x: int, y: int, *more: Any) -> None:
        self._oledsim.blit(source, x, y, more)

    def text(self, text: Any, x: int, y: int, colour: int = 1) -> None:
        self._oledsim.text(text, x, y, colour)

    def pixel(self, x: int, y: int, *colour: int) -> Any:
        if not colour:
            return self._oledsim.real.pixel(x, y)
        self._oledsim.draw("pixel", (x, y) + colour, 2, (x, y, x + 1, y + 1))

    def hline(self, x: int, y: int, width: int, colour: int) -> None:
        self._oledsim.draw("hline", (x, y, width, colour), 3, (x, y, x + width, y + 1))

    def vline(self, x: int, y: int, height: int, colour: int) -> None:
        self._oledsim.draw("vline", (x, y, height, colour), 3, (x, y, x + 1, y + height))

    def fill_rect(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        self._oledsim.draw("fill_rect", (x, y, width, height, colour), 4, (x, y, x + width, y + height))

    def rect(self, *arguments: Any) -> None:
        self._oledsim.draw("rect", arguments, 4)

    def line(self, *arguments: Any) -> None:
        self._oledsim.draw("line", arguments, 4)

    def ellipse(self, *arguments: Any) -> None:
        self._oledsim.draw("ellipse", arguments, 4)

    def poly(self, *arguments: Any) -> None:
        self._oledsim.draw("poly", arguments, 3)


def FrameBuffer1(buffer: Any, width: int, height: int, *stride: int) -> FrameBuffer:
    return FrameBuffer(buffer, width, height, framebuf.MONO_VLSB, *stride)


class Canvas:
    """Each call is made twice. On a blank twin of the buffer it leaves the bits that it draws, changed or not."""

    def __init__(self, buffer: Any, shape: tuple[int, ...]) -> None:
        self.real = framebuf.FrameBuffer(buffer, *shape)
        self.width, self.height, self.form = shape[:3]
        self.stride = shape[3] if len(shape) > 3 else self.width
        self.shape = shape
        self.buffer = buffer
        self.twin: Any = None

    def _prepare(self) -> None:
        """Many a buffer is only a glyph to be copied from, and never needs this."""
        size = len(bytes(self.buffer))
        self.offset = uctypes.addressof(self.buffer) - _HEAP_START
        self.bytes = memoryview(uctypes.bytearray_at(uctypes.addressof(self.buffer), size))
        self.mask = memoryview(bytearray(size))
        self.twin = framebuf.FrameBuffer(self.mask, *self.shape)

    def _span(self, box: Any) -> tuple[int, int]:
        """The bytes that hold a box, and those between them."""
        if not box:
            return 0, len(self.bytes)
        left, top = max(box[0], 0), max(box[1], 0)
        right, bottom = min(box[2], self.width), min(box[3], self.height)
        if left >= right or top >= bottom:
            return 0, 0
        if self.form == framebuf.MONO_VLSB:
            return top // 8 * self.stride + left, (bottom - 1) // 8 * self.stride + right
        row = int(-(-self.stride // PIXELS_TO_A_BYTE[self.form]))
        return top * row, bottom * row

    def _tell(self, how: int, box: Any) -> None:
        start, end = self._span(box)
        data = bytes(self.bytes[start:end]) + (bytes(self.mask[start:end]) if how == MASK_FOLLOWS else b"")
        link.tell(link.PAINT, ((self.offset + start) & 0x7FFFFFFF, how), data)

    def draw_all(self, name: str, arguments: Any, how: int) -> None:
        getattr(self.real, name)(*arguments)
        if not self.twin:
            self._prepare()
        self._tell(how, None)

    def draw(self, name: str, arguments: Any, colour_at: int, box: Any = None) -> None:
        getattr(self.real, name)(*arguments)
        self._mark(name, arguments, colour_at, box)

    def _mark(self, name: str, arguments: Any, colour_at: int, box: Any) -> None:
        if not self.twin:
            self._prepare()
        on_twin = getattr(self.twin, name)
        before, after = arguments[:colour_at], arguments[colour_at + 1:]
        on_twin(*(before + (EVERY_BIT,) + after))
        self._tell(MASK_FOLLOWS, box)
        on_twin(*(before + (0,) + after))

    def blit(self, source: Any, x: int, y: int, more: Any) -> None:
        """With no key colour it covers its whole box."""
        canvas = getattr(source, "_oledsim", None)
        if not canvas or (more and more[0] != -1):
            self.draw_all("blit", (source, x, y) + more, CHANGED_BITS)
            return
        self.real.blit(source, x, y, *more)
        self._mark("fill_rect", (x, y, canvas.width, canvas.height, 0), 4, (x, y, x + canvas.width, y + canvas.height))

    def text(self, text: Any, x: int, y: int, colour: int) -> None:
        """To the engine it looks as it would in C: a function reads a string, and hands each byte to another."""
        self.real.text(text, x, y, colour)
        letters = (text.encode() if isinstance(text, str) else bytes(text)).split(b"\0")[0]
        link.stack.append((TEXT_SITE, (TEXT_ADDRESS,)))
        for place, code in enumerate(letters):
            link.tell(link.LOAD, (TEXT_ADDRESS + place,), letters[place:place + 3])
            left = x + GLYPH_SIDE * place
            if -GLYPH_SIDE < left < self.width:
                link.stack.append((GLYPH_SITE, (code,)))
                self._mark("text", (bytes([code]), left, y, 0), 3, (left, y, left + GLYPH_SIDE, y + GLYPH_SIDE))
                link.leave()
        link.tell(link.LOAD, (TEXT_ADDRESS + len(letters),))
        link.leave()
