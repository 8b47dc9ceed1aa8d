"""The ways by which a robot gets home, or to a node that the operator names."""
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from ...execution.protocol import WayHome, Waypoint
from ...model import Arc, Robot, Route, Walk
from ...model.elements import dose_in
from ...model.paths import GaveUpError, Measure, Paths, PathTree, Reach
from .charges import nearest_charger, on_this_charge
from .site import Site
from .stands import may_wait_at
from .waypoints import waypoints_of


def safest_way(paths: Paths, robot: Robot, start: str, end: str) -> list[str] | None:
    """Return the safest way within the robot's limits, or else one that least overruns them."""
    robot = on_this_charge(robot)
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


def ways_home(
    site: Site, walked: Walk, home: str, more: Iterable[str] = (),
) -> dict[str, WayHome]:
    """Return the way home from every node of a walk, of ``more``, and of those ways.

    They are the safest ways, unless one of those breaks a limit and quicker or cooler ones do not.
    """
    if home not in site.whole.node:
        return {}
    return _ways_by(
        site, walked.robot, (*walked.nodes, *more), _tree_home(site, walked, home).reach.get)


def other_ways_home(
    site: Site, walked: Walk, home: str, first: Mapping[str, WayHome], more: Iterable[str] = (),
) -> tuple[Mapping[str, WayHome], ...]:
    """Return the quickest ways and the coolest, unless they are the same as those before."""
    found = [first]
    for measure in site.paths.budgets(on_this_charge(walked.robot)) if first else ():
        if measure != 'length':
            tree = site.paths.tree(walked.robot, home, least=measure)
            ways = _ways_by(site, walked.robot, (*walked.nodes, *more), tree.reach.get)
            if ways not in found:
                found.append(ways)
    return tuple(found[1:])


def own_chargers(site: Site, robot: Robot) -> dict[str, bool]:
    """Return the chargers that a robot may go to by itself, and whether each is sure to be free.

    At a shared one it has to wait for an order, so that must be a place where it may.
    """
    return {node: node not in site.shared_chargers for node in site.whole.chargers
            if node not in site.shared_chargers or may_wait_at(site, robot, node)}


def ways_to_charger(
    site: Site, robot: Robot, nodes: Sequence[str], chargers: Iterable[str],
) -> dict[str, WayHome]:
    """Return the safest ways from some nodes, or the quickest if one takes half a charge."""
    among = tuple(chargers)

    def ways_by(least: Measure) -> dict[str, WayHome]:
        def reach(node: str) -> Reach | None:
            nearest = None if node in among else nearest_charger(
                site, robot, node, least=least, among=among)
            return nearest.reach if nearest else None

        return _ways_by(site, robot, nodes, reach)

    safest = ways_by('risk')
    if robot.endurance is None or all(it.seconds < robot.endurance / 2 for it in safest.values()):
        return safest
    return ways_by('seconds')


def ways_back(site: Site, robot: Robot, ways: Mapping[str, WayHome]) -> dict[str, Waypoint]:
    """Return the arcs of some ways in reverse, where those are open and no single lane."""
    steps = ((way.waypoint.node, node) for node, way in ways.items())
    return {step[1]: waypoints_of(site, robot, Route(step, ()))[1] for step in steps
            if site.is_open(step, robot) and step not in site.lanes.of_arc}


def _ways_by(
    site: Site, robot: Robot, nodes: Iterable[str], reach: Callable[[str], Reach | None],
) -> dict[str, WayHome]:
    ways = dict[str, WayHome]()
    for node in nodes:
        new = dict[str, tuple[Arc, Reach]]()
        while node not in ways and node not in new and (way := reach(node)) and way.arc:
            new[node] = way.arc, way
            node = way.arc.target
        for arc, way in reversed(new.values()):
            ways[arc.source] = _way_over(site, robot, arc, way, ways.get(arc.target))
    return ways


def _way_over(site: Site, robot: Robot, arc: Arc, whole: Reach, rest: WayHome | None) -> WayHome:
    """Return the way home that begins with an arc. Without a ``rest``, that arc leads there."""
    step = arc.source, arc.target
    # A robot that goes home by itself may leave a single lane, but not enter one.
    enters_lane = step in site.lanes.of_arc and arc.source not in site.lanes.of_node
    return WayHome(
        waypoints_of(site, robot, Route(step, ()))[1], whole.seconds, whole.length, whole.dose,
        released=not enters_lane, may_wait=may_wait_at(site, robot, arc.source),
        delay=arc.delay + (rest.delay if rest else 0.0),
        delay_dose=dose_in(arc, arc.delay) + (rest.delay_dose if rest else 0.0))


def way_to_be_heard(site: Site, robot: Robot, node: str) -> list[str] | None:
    """Return the safest way from a node to where a robot may wait, through no other's lane."""
    own = site.lanes.of_node.get(node)
    foreign = {step for step, section in site.lanes.of_arc.items() if section != own}
    tree = PathTree(site.paths, robot, node, outward=True, without=foreign)
    place = next((it for it in tree.reach if may_wait_at(site, robot, it)), None)
    return None if place is None else tree.path(place)


def ways_along(site: Site, robot: Robot, nodes: Sequence[str]) -> dict[str, WayHome]:
    """Return such a way in the form of an order."""
    waypoints = waypoints_of(site, robot, Route(nodes, ()))[1:]
    return {waypoint.source: WayHome(waypoint, may_wait=False) for waypoint in waypoints}


def _tree_home(site: Site, walked: Walk, home: str) -> PathTree:
    paths, robot = site.paths, walked.robot
    if site.can_recharge(robot):
        robot = replace(robot, endurance=None, range=None)
    elif not robot.under_way:
        robot = replace(robot, start_time=robot.start_time + walked.waits.get(0, 0.0))
    budgets = paths.budgets(on_this_charge(robot))
    spent: dict[Measure, list[float]] = {
        'length': walked.distances, 'seconds': walked.departures, 'dose': walked.doses}

    def worst_share(tree: PathTree) -> float:
        return max(((used + getattr(tree.reach[node], measure)) / max(limit, 1e-9)
                    for measure, (_, limit) in budgets.items()
                    for node, used in zip(walked.nodes, spent[measure]) if node in tree.reach),
                   default=0.0)

    safest = paths.tree(walked.robot, home)
    if worst_share(safest) <= 1 + 1e-9:
        return safest
    return min((paths.tree(walked.robot, home, least=it) for it in budgets), key=worst_share)
