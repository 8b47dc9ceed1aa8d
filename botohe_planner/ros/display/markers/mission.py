"""A mission under way: the robots, their losses, and the nodes that they have collected."""
import cmath

from ....control.snapshot import Snapshot
from ....execution.protocol import LOST, MOVING
from ....plots.layout import arrowhead, Box
from .canvas import Canvas, Layer, text_width
from .colours import COLLECTED, LOSS, SHEET, TEXT
from .site import draw_cross, node_size
from .stage import Stage


def draw_mission(canvas: Canvas, stage: Stage, summary: Snapshot) -> None:
    """Draw what a mission's state says, as far as it is on this map."""
    layout, mission, em = stage.layout, stage.mission, stage.em
    canvas.rings('collected', (layout.points[node] for node in summary.visited
                               if node in mission.node and mission.node[node].reward),
                 COLLECTED, node_size(stage, 7), Layer.MARKS)
    for step in filter(mission.arc.__contains__, summary.closed_arcs):
        start, end = layout.beside(*step, 0.0)
        bar = 0.3j * stage.mark * cmath.exp(1j * cmath.phase(end - start))
        canvas.lines('closed', [[(start + end) / 2 - bar, (start + end) / 2 + bar]], LOSS,
                     0.14 * stage.mark, Layer.MARKS)
    placed = [(robot, layout.place(robot.pose.position if robot.pose else None, robot.node,
                                   robot.next_node))
              for robot in summary.robots if robot.node in layout.points]
    labels = [at for _, at in placed]  # Labels keep clear of the robots too.
    for robot, at in placed:
        colour, size = stage.colours.get(robot.robot, TEXT), 0.6 * stage.mark
        if robot.state == LOST:
            draw_cross(canvas, 'losses', [at], size)
        else:
            canvas.dots('robots', [at], colour, size, Layer.ROBOTS)
            canvas.rings('robots', [at], TEXT, size, Layer.ROBOTS)
        if robot.state != LOST and robot.pose is not None:
            canvas.triangles('robots', [arrowhead(
                (at, at + cmath.exp(1j * robot.pose.yaw)), 0.55 * size, 0.0)], TEXT, Layer.TEXT)
        state = robot.state if robot.in_contact or robot.state == LOST else 'out of contact'
        text = robot.robot if state == MOVING else f'{robot.robot} {state}'
        half = complex(text_width(text + '  ', 0.7 * em), 0.9 * em) / 2
        label = complex(min(at.real, stage.title.real - half.real), at.imag - size / 2 - 0.6 * em)
        while any(abs(label.imag - other.imag) < 0.9 * em and abs(label - other) < 5 * em
                  for other in labels):
            label -= 0.5j * em
        labels.append(label)
        canvas.box('robots', Box(label - half, label + half), SHEET, Layer.MARKS)
        canvas.text('robots', text, label, LOSS if robot.state == LOST else TEXT, 0.7 * em, 0.5)
    if summary.mission_id:
        canvas.text('progress', f'{summary.phase}: collected {summary.reward_collected:.2f}, '
                    f'expecting {summary.expected_reward:.2f}', stage.title + 1.2j * em,
                    COLLECTED, 0.9 * em)
