"""Maps with single lanes, and who is in one, judged by poses alone."""
import dataclasses
import math

from botohe_planner import Mission, Node
from botohe_planner.execution.protocol import distance_to_segment
from support.missions import two_way

TO_THE_END = ['base', 'mouth', 'inner', 'end', 'inner', 'mouth', 'base']


def narrowed(mission, *passages):
    narrow = set(map(frozenset, passages))
    return mission.replace(arcs=[
        dataclasses.replace(arc, single_lane={arc.source, arc.target} in narrow)
        for arc in mission.arcs])


def dead_end(robots, **keys):
    """Along the x axis, every 10 m. All beyond 10 m is single-lane."""
    nodes = [Node(name, index, (10 * index, 0, 0)) for index, name in enumerate(TO_THE_END[:4])]
    arcs = two_way(('base', 'mouth', 1.0), ('mouth', 'inner', 1.0), ('inner', 'end', 1.0))
    return narrowed(
        Mission(nodes, arcs, 'base', robots, **keys), ('mouth', 'inner'), ('inner', 'end'))


def is_between(position, ends, mouths, margin=1e-3):
    """Tell whether a position is on a straight passage, and not at a mouth of it."""
    return distance_to_segment(position, *ends) < 1e-6 and all(
        math.dist(position, mouth) > margin for mouth in mouths)
