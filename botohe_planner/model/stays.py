"""What a robot does at each node of a walk, and for how long a flying one hovers there."""
from dataclasses import dataclass

from .mission import Mission
from .walk import Walk


@dataclass(frozen=True, slots=True)
class Stay:
    """A robot's time at one index of its trail. It may be none."""

    #: The seconds that it waits, because its trail says so or until the node opens.
    wait: float
    works: bool
    #: The seconds that the work takes.
    work: float
    #: A flying robot hovers for so many seconds from the mission's time ``hovers_from``. It spends
    #: the rest on the ground: before it sets off, between sorties and at its end.
    hover: float
    hovers_from: float


def stays_of(mission: Mission, walked: Walk) -> list[Stay]:
    """Return a stay for each node of a walk."""
    waits, work, stays = walked.waits, set(walked.work), []
    landings = {*walked.reloads, len(walked.nodes) - 1}
    for index, name in enumerate(walked.nodes):
        node, arrival, works = mission.node[name], walked.arrivals[index], index in work
        planned = waits.get(index, 0.0)
        until_open = max(0.0, node.opens - arrival - planned) if works else 0.0
        dwell = node.dwell if works else 0.0
        hover, hovers_from = until_open + dwell, arrival
        if index == 0 and not walked.robot.under_way:
            hovers_from += planned
        elif index not in walked.recharges and (works or index not in landings):
            hover += planned
        stays.append(Stay(planned + until_open, works, dwell, hover, hovers_from))
    return stays
