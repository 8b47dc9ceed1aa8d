"""A mission under way: the robots, their losses, and the nodes that they have collected."""
import cmath
from collections import defaultdict
import itertools

from ....control.snapshot import Snapshot
from ....execution.protocol import LOST, MOVING
from ....plots.layout import arrowhead, Box
from .canvas import Canvas, Layer, line_width, shortened
from .colours import COLLECTED, LOSS, MUTED, SHEET, TEXT
from .names import Occupancy
from .site import draw_cross, node_size
from .stage import Stage


def draw_mission(canvas: Canvas, stage: Stage, snapshot: Snapshot) -> None:
    """Draw what a mission's state says, as far as it is on this map."""
    layout, mission, em = stage.layout, stage.mission, stage.em
    canvas.rings('collected', (layout.points[node] for node in snapshot.visited
                               if node in mission.node and mission.node[node].reward),
                 COLLECTED, node_size(stage, 7), Layer.MARKS)
    for step in filter(mission.arc.__contains__, snapshot.closed_arcs):
        start, end = layout.beside(*step, 0.0)
        bar = 0.3j * stage.mark * cmath.exp(1j * cmath.phase(end - start))
        canvas.lines('closed', [[(start + end) / 2 - bar, (start + end) / 2 + bar]], LOSS,
                     0.14 * stage.mark, Layer.MARKS)
    placed = [(robot, layout.place(robot.pose.position if robot.pose else None, robot.node,
                                   robot.next_node))
              for robot in snapshot.robots if robot.node in layout.points]
    size, taken = 0.6 * stage.mark, Occupancy(4 * em)
    # Robots that are alike and in one place, as at the base, share a label.
    groups: dict[tuple[str, str], list[tuple[str, complex]]] = defaultdict(list)
    for robot, at in placed:
        if robot.state == LOST:
            draw_cross(canvas, 'losses', [at], size)
        else:
            canvas.dots('robots', [at], stage.colours.get(robot.robot, TEXT), size, Layer.ROBOTS)
            canvas.rings('robots', [at], TEXT, size, Layer.ROBOTS)
        if robot.state != LOST and robot.pose is not None:
            canvas.triangles('robots', [arrowhead(
                (at, at + cmath.exp(1j * robot.pose.yaw)), 0.55 * size, 0.0)], TEXT, Layer.TEXT)
        taken.take(Box(at, at).grown(size / 2))
        state = robot.state if robot.in_contact or robot.state == LOST else 'out of contact'
        state = f'waits for {robot.waits_for[0]}' if robot.waits_for else state
        where = (f'{shortened(robot.node)} > {shortened(robot.next_node)}' if robot.next_node
                 else f'at {shortened(robot.node)}')
        groups[state, where].append((robot.robot, at))
    for (state, where), members in groups.items():
        names = [name for name, _ in members]
        who = ', '.join(names) if len(names) <= 2 else f'{names[0]} and {len(names) - 1} more'
        _draw_label(canvas, stage, taken, members[0][1], who, state, where)
    if snapshot.mission_id:
        canvas.text('progress', f'{snapshot.phase}: collected {snapshot.reward_collected:.2f}, '
                    f'expecting {snapshot.expected_reward:.2f}', stage.title + 1.2j * em,
                    COLLECTED, 0.9 * em)


def _draw_label(
    canvas: Canvas, stage: Stage, taken: Occupancy, at: complex, who: str, state: str, where: str,
) -> None:
    """Write a label in the nearest free spot below or above a point, to the left of the chart."""
    em = stage.em
    who = who if state == MOVING else f'{who} {state}'
    size = complex(max(line_width(who, 0.7 * em), line_width(where, 0.55 * em)) + 0.5 * em,
                   1.5 * em)
    corner = complex(min(at.real - size.real / 2, stage.title.real - size.real),
                     at.imag - size.imag / 2)
    lows = (corner + side * 0.2j * em * step for step in itertools.count() for side in (-1, 1))
    low = next(low for low in lows if taken.is_free(Box(low, low + size)))
    taken.take(box := Box(low, low + size))
    canvas.lines('labels', [[at, low + size / 2]], MUTED, 0.05 * em, Layer.NODES)
    canvas.box('labels', box, SHEET, Layer.MARKS)
    colour, middle = LOSS if state == LOST else TEXT, low + size.real / 2
    canvas.text('labels', who, middle + 1.08j * em, colour, 0.7 * em, 0.5)
    canvas.text('labels', where, middle + 0.38j * em, MUTED, 0.55 * em, 0.5)
