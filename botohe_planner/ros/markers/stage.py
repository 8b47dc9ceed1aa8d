"""Where the map, the chart and the legend stand, and how large things are drawn."""
from std_msgs.msg import Header

from ...model import Mission
from ...plots.layout import Box, Layout
from .canvas import Canvas

# RViz computes in single precision, which is too coarse for coordinates such as UTM's.
_FAR = 100_000.0


class Stage:
    """``em`` is the height of text. The chart and the legend are to the right of the map."""

    def __init__(self, mission: Mission, *, unfold_floors: bool = True) -> None:
        self.mission = mission
        self.layout = layout = Layout(mission, unfold_floors=unfold_floors)
        box = layout.box
        side = max(box.size.imag, 0.7 * box.size.real)
        self.em = side / 38
        self.unit = layout.unit
        #: Robots and trails must stay visible when all of a large map is in view.
        self.mark = max(self.unit, 1.5 * self.em)
        self.origin = box.low if abs(box.low) > _FAR else 0j
        corner = complex(box.high.real + 4.5 * self.em, (box.low.imag + box.high.imag + side) / 2)
        self.title = corner
        self.chart = Box(corner - 22j * self.em, corner + (22 - 5j) * self.em)
        self.legend = corner - (3 + 27.5j) * self.em

    def canvas(self, header: Header) -> Canvas:
        """Return an empty canvas."""
        return Canvas(header, self.unit, self.origin)
