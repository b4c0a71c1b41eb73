"""How a figure comes apart into panels, which a phone shows one under another."""

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

PHONE_POINTS = 300  # the widest that a legend may be there
BAR = 0.1  # of the figure's width: axes so narrow are a colour bar, which stays with its panel


def narrow_legends(figure: Figure) -> list[Legend]:
    """A twin of each legend, with as many columns as fit. The twins are no part of the figure."""
    twins = []
    for legend in figure.legends:
        for columns in (3, 2, 1):
            twin = Legend(
                figure, legend.legend_handles, [text.get_text() for text in legend.texts], ncols=columns, loc="center"
            )
            if twin.get_window_extent().width <= PHONE_POINTS:
                break
        twins.append(twin)
    return twins


def panels_of(figure: Figure, parts: list[Artist]) -> tuple[list[list[float]], list[int]]:
    """Each panel's left, top, width and height in the SVG; and for each of the figure's parts, its panel."""
    boxes = [part.get_tightbbox() or Bbox.unit() for part in parts]
    count = len(figure.axes)
    is_bar = [number < count and part.bbox.width < BAR * figure.bbox.width for number, part in enumerate(parts)]
    leaders = list(range(len(parts)))
    for bar in (number for number in range(count) if is_bar[number]):
        to_its_left = [number for number in range(count) if not is_bar[number] and boxes[number].x0 < boxes[bar].x0]
        leaders[bar] = max(to_its_left, key=lambda number: boxes[number].x0, default=bar)

    def in_reading_order(number: int) -> tuple[float, float]:
        """Column by column, and the legends last."""
        left, _, _, top = parts[number].get_position(original=True).extents if number < count else (2, 0, 0, 0)
        return round(left / BAR), -top

    order = sorted(set(leaders), key=in_reading_order)
    joined = [Bbox.union([box for box, leader in zip(boxes, leaders) if leader == each]) for each in order]
    placed = [[box.x0, figure.bbox.height - box.y1, box.width, box.height] for box in joined]
    return [[round(float(number), 1) for number in box] for box in placed], [order.index(each) for each in leaders]
