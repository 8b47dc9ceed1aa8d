"""botohe plan"""
from collections.abc import Callable
import heapq
from typing import Any

from ..analysis.landing import landing_warnings
from ..analysis.left_out import beyond_reach
from ..analysis.separation import separation_warnings
from ..formats import save_front
from ..model import Front, Plan
from .listing import show_front
from .options import add_command, add_mission, Arguments, check_output, mission_of
from .searching import add_search, run_search, search_of
from .terminal import tell, warn

_MOST_ASKED = 20
_MOST_WARNINGS = 3


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'plan', run)
    parser.add_argument('--output', metavar='FRONT.json', help='write the front to this file')
    parser.add_argument('--all', action='store_true', help='list every plan')
    add_mission(parser)
    add_search(parser)


def run(given: Arguments) -> None:
    """Search for the front of expected reward against the robots, or the value, kept."""
    search_of(given)
    check_output(given)
    front = run_search(mission_of(given), given)
    try:
        if given.output:
            save_front(front, given.output)
            tell(f'wrote {given.output}')
    finally:
        show_front(front, whole=given.all)
    _warn_of_targets_beyond_reach(front)
    _warn_of_flights(front, separation_warnings)
    _warn_of_flights(front, lambda plan: landing_warnings(plan.mission, plan.walks))


def _warn_of_flights(front: Front, warnings_of: Callable[[Plan], list[str]]) -> None:
    """Say what is wrong with the knee's flights, or failing that with the boldest plan's."""
    for plan in (front.knee, front.plans[-1]):
        if warnings := warnings_of(plan):
            warn(f'in plan {plan.id}, {warning}' for warning in warnings)
            return


def _warn_of_targets_beyond_reach(front: Front) -> None:
    """Say why the richest of the targets that even the boldest plan leaves out cannot be had."""
    mission = front.mission
    worked = {node for walk in front.plans[-1].walks for node in walk.findings}
    missed = heapq.nlargest(_MOST_ASKED, (node for node in mission.nodes if node.id not in worked),
                            key=lambda node: node.reward)
    # On a large map, asking takes a second, which pays only where targets often are hindered.
    warnings = beyond_reach(mission, (node for node in missed if mission.later_keys or node.needs))
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = ['more targets are beyond every robot; check lists them']
    warn(warnings)
