"""botohe select"""
from typing import Any

from ..analysis.choice import Choice
from ..formats import load_front
from ..model.phrases import percent
from .listing import show_trail
from .options import add_choice, add_command, add_planner, Arguments, planner_of
from .terminal import show, show_notes, tell


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'select', run)
    add_choice(parser, optional=False)
    parser.add_argument('--from', dest='front', metavar='FRONT.json',
                        help="choose from this file instead of the planner's front")
    parser.add_argument('--preview', action='store_true', help='show the plan, and send nothing')
    parser.add_argument('--replace', action='store_true',
                        help='give new trails to robots under way, and never begin a mission')
    parser.add_argument('--trails', action='store_true',
                        help='in a mission, list the new trails too, and not only what changes')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Have a running planner dispatch a plan."""
    choice = Choice.parse(given.choice)
    plan = None
    if given.front:
        plan = choice.pick(front := load_front(given.front))
        if meaning := choice.meaning(front):
            tell(f'{plan.id} is {meaning}')
    with planner_of(given, moves=not given.preview) as planner:
        words = given.choice if plan is None else planner.submit(plan)
        planner.wait_for_search()
        # In a mission, the answer says what changes, which matters more than every node.
        snapshot = planner.snapshot()
        answer = planner.select(words, preview=given.preview, replace=given.replace)
    show_notes(answer.notes)
    if given.trails or not snapshot.is_under_way:
        for trail in answer.plan.trails:
            length = sum(waypoint.length for waypoint in trail.waypoints) or None
            show_trail(trail.robot, trail.nodes, length, trail.survival)
    for node, chance in zip(answer.plan.must_visit, answer.plan.must_visit_chances):
        show(f'it reaches the must_visit node {node} with {percent(chance)}')
