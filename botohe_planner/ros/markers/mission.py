"""A mission under way: the robots, their losses, and the nodes that they have collected."""
import cmath

from ...execution.protocol import LOST, MOVING
from ...execution.summary import Summary
from ...plots.layout import arrowhead
from ...plots.palette import INK, robot_colour
from .canvas import Canvas, Layer
from .site import COLLECTED, draw_cross, LOSS, node_size
from .stage import Stage


def draw_mission(canvas: Canvas, stage: Stage, summary: Summary) -> None:
    """Draw what a mission's state says, as far as it is on this map."""
    layout, mission, em = stage.layout, stage.mission, stage.em
    canvas.rings('collected', (layout.points[node] for node in summary.visited
                               if node in mission.node and mission.node[node].reward),
                 COLLECTED, node_size(stage, 6), Layer.MARKS)
    for step in filter(mission.arc.__contains__, summary.closed_arcs):
        start, end = layout.beside(*step, 0.0)
        bar = 0.3j * stage.mark * cmath.exp(1j * cmath.phase(end - start))
        canvas.lines('closed', [[(start + end) / 2 - bar, (start + end) / 2 + bar]], LOSS,
                     0.14 * stage.mark, Layer.MARKS)
    colours = {name: robot_colour(index) for index, name in enumerate(mission.robot)}
    labels: list[complex] = []
    for robot in summary.robots:
        if robot.node not in layout.points:
            continue
        at = layout.place(robot.pose and robot.pose.position, robot.node, robot.next_node)
        colour, size = colours.get(robot.robot, INK), 0.6 * stage.mark
        if robot.state == LOST:
            draw_cross(canvas, 'losses', [at], size)
        else:
            canvas.dots('robots', [at], colour, size, Layer.ROBOTS)
            canvas.rings('robots', [at], INK, size, Layer.ROBOTS)
        if robot.state != LOST and robot.pose is not None:
            canvas.triangles('robots', [arrowhead(
                at, at + cmath.exp(1j * robot.pose.yaw), 0.55 * size, 0.0)], '#ffffff', Layer.TEXT)
        label = at + 0.8 * size
        while any(abs(label.imag - other.imag) < 0.9 * em and abs(label - other) < 8 * em
                  for other in labels):
            label -= 0.5j * em
        labels.append(label)
        state = robot.state if robot.in_contact or robot.state == LOST else 'out of contact'
        canvas.text('robots', robot.robot + f' {state}' * (state != MOVING), label,
                    LOSS if robot.state == LOST else INK, 0.85 * em)
    if summary.mission_id:
        canvas.text('progress', f'{summary.phase}: collected {summary.reward_collected:.2f}, '
                    f'expecting {summary.expected_reward:.2f}', stage.title + (-3 + 1.4j) * em,
                    COLLECTED, 0.9 * em)
