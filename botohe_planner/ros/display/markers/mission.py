"""A mission under way: the robots, their losses, what they have collected, and what is closed."""
import cmath

from ....control.status.snapshot import RobotSnapshot, Snapshot
from ....execution.protocol import LOST
from ....model.backdrop import ring_round
from ....model.phrases import percent
from ....plots.layout import arrowhead, direction
from ....web.areas import areas_on
from .canvas import Canvas, Layer, shortened
from .colours import COLLECTED, HAZARD, LOSS, TEXT
from .labels import draw_labels
from .scene import Scene
from .signs import draw_cross
from .site import node_size

# The ring round a collected node is as wide as a node at this step of the scale would be.
_RING_STEP = 7


def draw_mission(canvas: Canvas, scene: Scene, snapshot: Snapshot) -> None:
    """Draw what a mission's state says, as far as it is on this map."""
    layout, mission, em = scene.layout, scene.mission, scene.em
    canvas.rings('collected', (layout.points[node] for node in snapshot.visited
                               if node in mission.node and mission.node[node].reward),
                 COLLECTED, node_size(scene, _RING_STEP), Layer.MARKS)
    for step in filter(mission.arc.__contains__, snapshot.closed_arcs):
        start, end = layout.beside(*step, 0.0)
        middle, bar = (start + end) / 2, 0.3j * scene.mark * direction(start, end)
        canvas.lines(
            'closed', [[middle - bar, middle + bar]], LOSS, 0.14 * scene.mark, Layer.MARKS)
    _draw_areas(canvas, scene, snapshot)
    _name_shared_hazards(canvas, scene, snapshot)
    placed = [(robot, layout.place(robot.pose.position if robot.pose else None, robot.node,
                                   robot.next_node))
              for robot in snapshot.robots if robot.node in layout.points]
    size = 0.6 * scene.mark
    for robot, at in placed:
        _draw_robot(canvas, robot, at, scene.colours.get(robot.robot, TEXT), size)
    draw_labels(canvas, scene, placed, size, snapshot.mission_seconds)
    if snapshot.mission_id:
        canvas.text('progress', f'{snapshot.phase}: collected {snapshot.reward_collected:.2f}, '
                    f'expecting {snapshot.expected_reward:.2f}', scene.title + 1.2j * em,
                    COLLECTED, 0.9 * em)


def _draw_areas(canvas: Canvas, scene: Scene, snapshot: Snapshot) -> None:
    """Draw the outline of each area, with its name and what it does above it."""
    height = 0.6 * scene.em
    for area, _, centre in areas_on(scene.layout, snapshot.areas):
        colour = LOSS if area.closed else HAZARD
        rim = [centre + area.radius * complex(*corner) for corner in ring_round(0.0, 0.0, 1.0)]
        canvas.lines('areas', [[*rim, rim[0]]], colour, 0.08 * scene.mark, Layer.MARKS)
        effects = [word for word, is_so in (
            ('closed', area.closed), ('risk', area.risk_per_metre), ('dose', area.dose_rate))
            if is_so]
        canvas.note('areas', f'{shortened(area.name)}: {", ".join(effects)}',
                    centre + 1j * (area.radius + 0.7 * height), colour, height)


def _name_shared_hazards(canvas: Canvas, scene: Scene, snapshot: Snapshot) -> None:
    """Write each one's name, with the chance that it holds by what the mission has shown."""
    chances = {hazard.name: percent(hazard.chance) for hazard in snapshot.shared_hazards}
    for hazard in scene.shared_hazards:
        canvas.note('shared_hazards',
                    f'{shortened(hazard.name)}: {chances.get(hazard.name, hazard.chance)}',
                    hazard.centre + 0.7j * scene.em, hazard.colour, 0.6 * scene.em)


def _draw_robot(
    canvas: Canvas, robot: RobotSnapshot, at: complex, colour: str, size: float,
) -> None:
    if robot.state == LOST:
        draw_cross(canvas, 'losses', at, size)
        return
    canvas.dots('robots', [at], colour, size, Layer.ROBOTS)
    canvas.rings('robots', [at], TEXT, size, Layer.ROBOTS)
    if robot.pose is not None:
        heading = at, at + cmath.rect(1, robot.pose.yaw)
        canvas.triangles('robots', [arrowhead(heading, 0.55 * size, 0.0)], TEXT, Layer.TEXT)
