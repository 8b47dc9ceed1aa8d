"""The last steps in making a mission with chargers and cargo, once its team is known."""
import dataclasses

from ..model import Mission, Node, Robot
from ..model.validation import refill_problems
from .borrowed_keys import without_key
from .described import read_valid_fields
from .draft import Draft, MISSION_FILE
from .faults import Faults
from .record import Record
from .team_file import Team


def has_cargo(robots: int | list[Robot] | None) -> bool:
    """Tell whether some robot of a team has a capacity."""
    return isinstance(robots, list) and any(robot.capacity for robot in robots)


def with_base_keys(mission: Mission, charger: bool | int | str | None, *, depot: bool) -> Mission:
    """Make the base a charger with so much room, or a depot."""
    faults = Faults('the base')
    given = Record({'charger': charger, 'depot': depot or None}, '', faults)
    keys = read_valid_fields(Node, given)
    faults.check()
    return mission.replace(nodes=[
        dataclasses.replace(node, **keys) if node.id == mission.base else node
        for node in mission.nodes]) if keys else mission


def settled(mission: Mission, draft: Draft, team: Team | None = None) -> Mission:
    """Return a mission without the demands that were not meant for its team, or raise."""
    mission = draft.borrowed.settle(mission)
    is_own = draft.format == MISSION_FILE and any(node.demand for node in draft.nodes)
    if 'demand' in mission.given_keys and 'capacity' not in mission.given_keys and not is_own:
        mission = without_key(mission, 'demand', 'left out the DEMANDS, since no robot has a '
                              'capacity; to plan deliveries, give a --team that has one')
    listed = team if team and team.robots is not None else None
    faults = Faults(listed.source) if listed else draft.faults
    for problem in refill_problems(mission):
        faults.add(problem.text, (listed or draft).lines.get((problem.part, problem.index), 0))
    faults.check()
    return mission
