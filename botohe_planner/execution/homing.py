"""The ways by which robots get home."""
from collections.abc import Sequence

from ..model import Robot
from ..model.paths import GaveUpError, Paths
from .protocol import Waypoint
from .route import Route
from .site import Site


def way_home(paths: Paths, robot: Robot, start: str, home: str) -> list[str] | None:
    """Return the safest way that is within the robot's range, or else the shortest, or None."""
    if not {start, home} <= paths.mission.node.keys():
        return None
    try:
        if nodes := paths.safest_in_range(robot, start, home):
            return nodes
    except GaveUpError:
        pass
    shortest = paths.tree(robot, home, shortest=True)
    return shortest.path(start) if start in shortest.reach else None


def ways_home(
    site: Site, robot: Robot, nodes: Sequence[str], home: str, driven: float,
) -> tuple[Waypoint, ...]:
    """Return the arcs that lead home from every node of a trail, one for each node on the way.

    They are the safest ways, unless one of those is out of range; then they are the shortest.
    """
    if home not in site.original.node:
        return ()
    tree = site.paths.tree(robot, home)
    for before, node in zip((nodes[0], *nodes), nodes):
        driven += site.length((before, node)) if before != node else 0.0
        if node in tree.reach and not robot.within_range(driven + tree.reach[node].length):
            tree = site.paths.tree(robot, home, shortest=True)
            break
    ways: dict[str, Waypoint] = {}
    for node in nodes:
        while node not in ways and node in tree.reach and (arc := tree.reach[node].arc):
            ways[node] = Route(site, robot, (node, arc.target), dwells=False)[1]
            node = arc.target
    return tuple(ways.values())
