"""botohe status"""
import sys
from typing import Any, TYPE_CHECKING

from ..execution.flight import PAUSED, RUNNING
from ..execution.protocol import FINISHED, LOST
from ..execution.summary import RobotSummary, Summary
from ..model.errors import count, printable, some
from .options import add_command, add_planner, Arguments, planner_of
from .terminal import percent, show, table_lines, tell, warn

if TYPE_CHECKING:
    from ..ros.client import PlannerClient


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'status', run)
    parser.add_argument('--watch', action='store_true', help='follow the mission to its end')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Show a running planner and its mission."""
    with planner_of(given) as planner:
        summary = _watch(planner) if given.watch else planner.mission()
        status = planner.status()
    if not given.watch:
        show(f'planner: {status.state}; {status.message}')
    for problem in status.problems[1:]:
        show(f'  {problem}')
    for line in _lines(summary):
        show(line)
    warn([*status.warnings, *summary.warnings])


def _watch(planner: 'PlannerClient') -> Summary:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    summary, told = planner.mission(), ''
    with Live(console=Console(stderr=True), transient=True, redirect_stderr=False) as live:
        while summary.phase in (RUNNING, PAUSED):
            if sys.stderr.isatty():
                live.update(Text(printable('\n'.join([*_lines(summary), *summary.warnings]))))
            elif told != (told := f'reward {summary.reward_collected:g}; ' + ', '.join(
                    f'{robot.robot} {robot.state}' for robot in summary.robots)):
                tell(told)
            summary = planner.mission(after=summary)
    return summary


def _lines(summary: Summary) -> list[str]:
    arcs = [f'{title}: {some(f"{source} > {target}" for source, target in steps)}'
            for title, steps in (('closed', summary.closed_arcs),
                                 ('robots were lost on', summary.flagged_arcs)) if steps]
    if not summary.mission_id:
        return ['no mission has been dispatched', *arcs]
    lost = sum(robot.state == LOST for robot in summary.robots)
    home = sum(robot.state == FINISHED or robot.state != LOST and not robot.arcs_total
               for robot in summary.robots)
    totals = [('reward', f'{summary.reward_collected:.2f}', f'{summary.expected_reward:.2f}',
               f'{summary.planned_reward:.2f}'),
              ('robots home', str(home), f'{summary.expected_survivors:.2f}',
               f'{summary.planned_survivors:.2f}')]
    return [
        f'mission {summary.mission_id}, plan {summary.plan_id}: {summary.phase}; '
        f'{count(len(summary.visited), "node")} visited, '
        f'{lost} of {count(len(summary.robots), "robot")} lost',
        *table_lines(('robot', 'state', 'at', 'arcs', 'survival', ''),
                     [_row(robot, summary) for robot in summary.robots], '<<<>><'),
        *table_lines(('', 'so far', 'expected now', 'expected at dispatch'), totals, '<>>>'),
        *arcs]


def _row(robot: RobotSummary, summary: Summary) -> tuple[str, ...]:
    silent = not robot.in_contact and robot.state != LOST
    notes = ['OUT OF CONTACT' * silent, robot.detail,
             f'has not acknowledged {robot.command}' * (robot.robot in summary.unacknowledged)]
    return (robot.robot, robot.state, ' > '.join(filter(None, (robot.node, robot.next_node))),
            f'{robot.arcs_done}/{robot.arcs_total}', percent(robot.survival),
            '; '.join(filter(None, notes)))
