"""botohe select"""
from typing import Any, TYPE_CHECKING

from ..analysis.choice import Choice
from ..formats import load_front
from ..model import InputError
from .listing import show_trail
from .options import add_choice, add_command, add_planner, Arguments, planner_of
from .terminal import percent, show

if TYPE_CHECKING:
    from ..ros.client import PlannerClient


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'select', run)
    add_choice(parser, optional=False)
    parser.add_argument('--from', dest='front', metavar='FRONT.json',
                        help="choose from this file instead of the planner's front")
    parser.add_argument('--preview', action='store_true', help='show the plan, and send nothing')
    parser.add_argument('--replace', action='store_true',
                        help='give new trails to robots that are under way')
    parser.add_argument('--trails', action='store_true',
                        help='in a mission, list the new trails too, and not only what changes')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Have a running planner dispatch a plan."""
    choice = Choice.parse(given.choice)
    plan = choice.pick(load_front(given.front)) if given.front else None
    with planner_of(given) as planner:
        if not given.preview:
            _wait_unless_called_off(planner)
        words = given.choice if plan is None else planner.submit(plan)
        planner.wait_for_search()
        # In a mission, the answer says what changes, which matters more than every node.
        snapshot = planner.snapshot()
        answer = planner.select(words, preview=given.preview, replace=given.replace)
    done, *notes = answer.notes
    show(done.text)
    for note in notes:
        show(f'  {note.text}')
    if given.trails or not snapshot.is_under_way:
        for trail in answer.plan.trails:
            length = sum(waypoint.length for waypoint in trail.waypoints) or None
            show_trail(trail.robot, trail.nodes, length, trail.survival)
    for node, chance in zip(answer.plan.must_visit, answer.plan.must_visit_chances):
        show(f'it reaches the must_visit node {node} with {percent(chance)}')


def _wait_unless_called_off(planner: 'PlannerClient') -> None:
    """Wait for the search to end. A stop meanwhile is the operator's later word."""
    if planner.status().state == 'ready':
        return
    before = planner.snapshot().stops
    planner.wait_for_search()
    if planner.snapshot().stops > before:
        raise InputError('a pause, an abort or a recall came while this waited for the search, so '
                         'nothing was sent; select again if you still want the plan')
