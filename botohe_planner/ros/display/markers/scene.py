"""Where the map, the chart and the legend stand, and how large things are drawn."""
from std_msgs.msg import Header

from ....model import Mission
from ....model.elements import RADIO
from ....plots.bearings import hazard_arcs, is_to_scale
from ....plots.layout import Box, Layout
from ....plots.palette import (
    DARK_DOSE_RAMP,
    DARK_REWARD_RAMP,
    DARK_RISK_RAMP,
    dose_scale,
    reward_scale,
    risk_scale,
    robot_colour,
)
from ....plots.scenery import area_on, marks_on, outlines_on
from .canvas import Canvas

# RViz computes in single precision, which is too coarse for coordinates such as UTM's.
_FAR = 100_000.0

# The metres beyond which a map is wide for `Canvas`.
_WIDE = 500.0


class Scene:
    """What all drawing of one map agrees on. It never changes; a new map gets a new one.

    ``em`` is the height of text, and ``unit`` the usual distance between neighbours. The chart and
    the legend are to the right of the map.
    """

    def __init__(self, mission: Mission, *, unfold_floors: bool = True) -> None:
        self.mission = mission
        self.layout = layout = Layout(mission, unfold_floors=unfold_floors, aspect=0.7)
        box = layout.box
        self.em = em = max(box.size.imag, 0.8 * box.size.real) / 23
        self.unit = layout.unit
        self.risks = risk_scale(mission, DARK_RISK_RAMP)
        self.rewards = reward_scale(mission, DARK_REWARD_RAMP)
        self.doses = dose_scale(mission, DARK_DOSE_RAMP)
        self.radios = [
            node.id for node in mission.nodes if node.radio and mission.delivery == RADIO]
        #: Each once, whichever ways it is driven.
        self.single_lanes = sorted(
            {min(step, step[::-1]) for step, arc in mission.arc.items() if arc.single_lane})
        self.keep_outs = outlines_on(
            layout, mission.backdrop.keep_outs if mission.has_positions else ())
        self.area, self.shared_hazards = area_on(layout), hazard_arcs(layout)
        self.sources, self.doubts = marks_on(layout)
        self.colours = {name: robot_colour(index, on_dark=True)
                        for index, name in enumerate(mission.robot)}
        #: Robots must stay visible when all of a large map is in view.
        self.mark = min(max(self.unit, 1.3 * em), 2 * em)
        self._is_wide = is_to_scale(mission) and max(box.size.real, box.size.imag) > _WIDE
        self.origin = box.low if abs(box.low) > _FAR else 0j
        #: The upper left corner of the title.
        self.title = complex(box.high.real + em, (box.low.imag + box.high.imag) / 2 + 12.5 * em)
        self.chart = Box(self.title + (2.4 - 16j) * em, self.title + (19 - 4.6j) * em)
        rows = ['risks', 'rewards', 'signs']
        if 'dose_rate' in mission.later_keys:
            rows.append('doses')
        if self.keep_outs or self.sources or self.doubts or self.area:
            rows.append('site')
        if mission.chargers or mission.depots or 'demand' in mission.later_keys:
            rows.append('stations')
        if self.single_lanes:
            rows.append('lanes')
        #: Where each row of the legend begins.
        self.legend = {row: self.title - (20.6j + 1.4j * place) * em
                       for place, row in enumerate(rows)}
        #: Where the key to the robots begins, below the legend.
        self.key = self.legend[rows[-1]] - 1.6j * em
        #: The height of the notes under a node.
        self.note = min(0.5 * em, 0.3 * self.unit)

    def below(self, node: str, line: int) -> complex:
        """Return the middle of a line of notes under a node, counting from 0."""
        return self.layout.points[node] - 1j * (self.room(node) + (line + 0.5) * self.note)

    def room(self, node: str) -> float:
        """Return how far text keeps from a node, and from the sign of a charger or a depot."""
        is_station = node in self.mission.chargers or self.mission.node[node].depot
        return max(0.26 * self.unit, 0.45 * self.mark if is_station else 0.0)

    def canvas(self, header: Header) -> Canvas:
        """Return an empty canvas."""
        return Canvas(header, self.unit, self.origin, is_wide=self._is_wide)
