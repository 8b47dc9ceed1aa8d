"""The ways by which a robot gets home, or to a node that the operator names."""
from collections import deque
from collections.abc import Sequence

from ..execution.protocol import Waypoint
from ..model import Robot
from ..model.paths import GaveUpError, Paths
from .site import Site
from .waypoints import Waypoints


def safest_way(paths: Paths, robot: Robot, start: str, end: str) -> list[str] | None:
    """Return the safest way that is within the robot's range, or else the shortest, or None."""
    if not {start, end} <= paths.mission.node.keys():
        return None
    try:
        if nodes := paths.safest_within_limits(robot, start, end):
            return nodes
    except GaveUpError:
        pass
    shortest = paths.tree(robot, end, least='length')
    return shortest.path(start) if start in shortest.reach else None


def gets_round(site: Site, robot: Robot, route: Sequence[str], home: str) -> bool:
    """Tell whether open arcs lead home from the start of a route that has a closed one.

    A closure mostly has a way round close by, so this looks no further than for the route's open
    end, where a search for the best way would cover the whole map.
    """
    last_closed = site.closed_along(route, robot)[-1]
    goals = {home, *route[last_closed + 1:]} if route[-1] == home else {home}
    seen, frontier = {route[0]}, deque(route[:1])
    while frontier:
        if (node := frontier.popleft()) in goals:
            return True
        for arc in site.whole.arcs_from.get(node, ()):
            if arc.target not in seen and site.is_open((node, arc.target), robot):
                seen.add(arc.target)
                frontier.append(arc.target)
    return False


def ways_home(
    site: Site, robot: Robot, nodes: Sequence[str], home: str, driven: float,
) -> tuple[Waypoint, ...]:
    """Return the arcs that lead home from every node of a trail, one for each node on the way.

    They are the safest ways, unless one of those is out of range; then they are the shortest.
    """
    if home not in site.whole.node:
        return ()
    tree = site.paths.tree(robot, home)
    for before, node in zip((nodes[0], *nodes), nodes):
        driven += site.length((before, node)) if before != node else 0.0
        if node in tree.reach and not robot.within_range(driven + tree.reach[node].length):
            tree = site.paths.tree(robot, home, least='length')
            break
    ways: dict[str, Waypoint] = {}
    for node in nodes:
        while node not in ways and node in tree.reach and (arc := tree.reach[node].arc):
            ways[node] = Waypoints(site, robot, (node, arc.target), dwells=False)[1]
            node = arc.target
    return tuple(ways.values())
