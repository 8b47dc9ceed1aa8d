"""The ways by which a robot gets home, or to a node that the operator names."""
from collections import deque
from collections.abc import Sequence

from ...execution.protocol import WayHome
from ...model import Robot, Route, Walk
from ...model.elements import within_limit
from ...model.paths import GaveUpError, Measure, Paths, PathTree
from .site import Site
from .waypoints import waypoints_of


def safest_way(paths: Paths, robot: Robot, start: str, end: str) -> list[str] | None:
    """Return the safest way within the robot's limits, or else one that least overruns them."""
    if not {start, end} <= paths.mission.node.keys():
        return None
    try:
        if nodes := paths.safest_within_limits(robot, start, end):
            return nodes
    except GaveUpError:
        pass
    budgets = paths.budgets(robot)
    measures: list[Measure] = list(budgets) or ['length']
    trees = [paths.tree(robot, end, least=measure) for measure in measures]
    if start not in trees[0].reach:
        return None

    def worst_share(tree: PathTree) -> float:
        return max(((spent + getattr(tree.reach[start], measure)) / max(limit, 1e-9)
                    for measure, (spent, limit) in budgets.items()), default=0.0)

    return min(trees, key=worst_share).path(start)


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


def ways_home(site: Site, walked: Walk, home: str) -> dict[str, WayHome]:
    """Return the way home from every node of a walk, and from every node of those ways.

    They are the safest ways, unless one of those breaks a limit; then they take the least of that.
    """
    if home not in site.whole.node:
        return {}
    robot, nodes = walked.robot, walked.nodes
    tree = site.paths.tree(robot, home)
    spent: dict[Measure, list[float]] = {
        'length': walked.distances, 'seconds': walked.departures, 'dose': walked.doses}
    for measure, (_, limit) in site.paths.budgets(robot).items():
        if not all(within_limit(used + getattr(tree.reach[node], measure), limit)
                   for node, used in zip(nodes, spent[measure]) if node in tree.reach):
            tree = site.paths.tree(robot, home, least=measure)
            break
    ways: dict[str, WayHome] = {}
    for node in nodes:
        while node not in ways and (way := tree.reach.get(node)) and (arc := way.arc):
            waypoint = waypoints_of(site, robot, Route((node, arc.target), ()))[1]
            # A robot that goes home by itself may leave a single lane, but not enter one.
            enters_lane = (node, arc.target) in site.lanes.of_arc and (
                node not in site.lanes.of_node)
            ways[node] = WayHome(waypoint, way.seconds, way.length, way.dose, not enters_lane)
            node = arc.target
    return ways
