"""A figure whose still part is rendered once, so that each new picture costs only what moves."""

import io
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from .style import BLACK, INK, WHITE, zoom

CAPTION_INCHES = 0.52  # room for two lines
CAPTION_LETTERS_PER_INCH = 11.8
EITHER_THEME = 120  # the grey whose contrast is over 4 with both of JupyterLab's backgrounds


@dataclass(frozen=True)
class Picture:
    """Pixels, and the caption that is written across their top."""

    image: Image.Image
    caption: str
    lettering: tuple[tuple[slice, slice], ...] = ()  # the rows and columns of each text that is written on a colour

    def quick_png(self) -> bytes:
        """For a live widget, where time matters and size does not."""
        return _png(self.image, compress_level=1)

    def small_png(self) -> bytes:
        """For keeping."""
        return _png(self.paletted(), compress_level=9)

    def clear_png(self) -> bytes:
        """For a saved notebook, which cannot know its theme: clear paper, and a grey ink that shows on white and black."""
        colour = np.asarray(self.image, dtype=float)
        palest, darkest = colour.max(axis=2), colour.min(axis=2)
        is_ink = palest - darkest < 8
        # A pale tint becomes a strong colour laid on thinly, which looks the same on white.
        cover = np.minimum((255 - darkest) / 130, 1)
        strong = 255 - (255 - colour) / np.maximum(cover, 1e-9)[..., None]
        cover[is_ink] **= 0.7  # or a pale grey line would vanish on black
        pixels = np.dstack([np.where(is_ink[..., None], EITHER_THEME, strong), 255 * cover])
        for box in self.lettering:
            pixels[box] = np.dstack([colour[box], np.full_like(cover[box], 255)])
        image = Image.fromarray(pixels.round().astype(np.uint8))
        return _png(image.quantize(256, Image.Quantize.FASTOCTREE), compress_level=9)

    def paletted(self) -> Image.Image:
        """The image in 256 colours, with white kept white."""
        image = self.image.quantize(256, Image.Quantize.FASTOCTREE)
        palette = np.reshape(image.getpalette() or [], (-1, 3))
        palette[palette.min(axis=1) >= 250] = 255
        image.putpalette(palette.ravel().tolist())
        return image


def _png(image: Image.Image, compress_level: int) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=compress_level)
    return buffer.getvalue()


class SteadyLayout(ConstrainedLayoutEngine):
    """Matplotlib's layout differs from run to run in its last digit, and that is enough to move a line by a pixel."""

    def execute(self, figure: Figure) -> None:
        super().execute(figure)
        if any(axes.get_aspect() != "auto" or axes.get_box_aspect() for axes in figure.axes):
            for axes in figure.axes:
                axes.apply_aspect()
            super().execute(figure)  # a panel of fixed shape has moved, and its labels with it
        for axes in figure.axes:
            axes.set_position(np.round(axes.get_position(original=True).bounds, 9))


class Canvas:
    """Lays out and renders `frame` once, then paints over copies of it."""

    def __init__(self, size: tuple[float, float], frame: Callable[[Figure], None]) -> None:
        self.figure = Figure(size, dpi=100 * zoom())
        self.figure.set_layout_engine(SteadyLayout(rect=(0, 0, 1, 1 - CAPTION_INCHES / size[1])))
        self._agg = FigureCanvasAgg(self.figure)
        frame(self.figure)
        self._caption = self.figure.text(0.008, 1 - 0.06 / size[1], "", va="top", color=INK, parse_math=False)
        self._line_length = int(size[0] * CAPTION_LETTERS_PER_INCH)
        self._agg.draw()
        self.figure.set_layout_engine("none")
        for axes in self.figure.axes:
            axes.set_autoscale_on(False)
        self._background = self._agg.copy_from_bbox(self.figure.bbox)
        self._still = {artist for axes in self.figure.axes for artist in axes.get_children()}

    @contextmanager
    def holding(self, draw: Callable[[], str]) -> Iterator[tuple[list[Artist], str]]:
        """The artists that `draw` adds, from back to front, and the caption that it returns. Then they are removed."""
        try:
            caption = draw()
            yield sorted(self._moving(), key=lambda artist: artist.get_zorder()), caption
        finally:
            for artist in self._moving():
                artist.remove()

    def _moving(self) -> list[Artist]:
        return [artist for axes in self.figure.axes for artist in axes.get_children() if artist not in self._still]

    def _wrapped(self, caption: str) -> str:
        return "\n".join(textwrap.fill(line, self._line_length) for line in caption.splitlines())

    def vector(self, draw: Callable[[], str], kind: str) -> bytes:
        """What `paint` shows, as a "pdf" or an "svg" file."""
        with self.holding(draw) as (_, caption), rc_context({"pdf.fonttype": 42}), io.BytesIO() as file:
            self._caption.set_text(self._wrapped(caption))
            try:
                self.figure.savefig(file, format=kind, dpi=300)
            finally:
                self._caption.set_text("")
            return file.getvalue()

    def paint(self, draw: Callable[[], str]) -> Picture:
        """The frame, with whatever `draw` adds to its axes, under the caption that `draw` returns."""
        with self.holding(draw) as (moving, caption):
            self._agg.restore_region(self._background)
            caption = self._wrapped(caption)
            self._caption.set_text(caption)
            try:
                for artist in [*moving, self._caption]:
                    self.figure.draw_artist(artist)
                return _picture(self._agg, caption)
            finally:
                self._caption.set_text("")


def picture_of(figure: Figure) -> Picture:
    """An ordinary figure's pixels."""
    agg = FigureCanvasAgg(figure)
    agg.draw()
    return _picture(agg, "")


def _picture(agg: FigureCanvasAgg, caption: str) -> Picture:
    image, boxes = Image.fromarray(np.asarray(agg.buffer_rgba())).convert("RGB"), []
    for text in (text for axes in agg.figure.axes for text in axes.texts):
        if to_hex(text.get_color()).upper() in (BLACK, WHITE):
            left, bottom, right, top = text.get_window_extent().extents.round().astype(int).clip(0)
            boxes.append((slice(max(0, image.height - top), image.height - bottom), slice(left, right)))
    return Picture(image, caption, tuple(boxes))
