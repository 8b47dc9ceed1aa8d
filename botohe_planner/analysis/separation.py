"""Where flying robots that share an altitude come close to each other. Points are x + iy.

A robot flies straight and evenly from node to node, and hovers at its stays. Since none keeps to
its timetable exactly, two robots count as close if their places are at times `SLACK` apart.
"""
import bisect
from collections.abc import Iterator
from dataclasses import dataclass
import itertools
import math

from ..formats.positions import origin_of_degrees, shown_position
from ..model import Mission, Plan, Robot, Walk
from ..model.durations import duration
from ..model.phrases import quote
from ..model.sorties import sorties_of
from ..model.stays import stays_of

#: Robots whose heights differ by less than so many metres share an altitude.
LEAST_HEIGHT_APART = 5.0

#: The seconds by which one robot may be ahead of the plan, or behind it, against another.
SLACK = 30.0

# Two robots are close within what they cover, head on, in so many seconds, or in so many metres.
_SECONDS_APART, _LEAST_METRES_APART = 1.5, 10.0

_MOST_WARNINGS = 3


@dataclass(frozen=True, slots=True)
class Encounter:
    """The closest that two robots come: the metres, and where and when the first is then."""

    robots: tuple[str, str]
    distance: float
    point: complex
    time: float
    #: The nearest to the point of their starts, their ends and the nodes where they work.
    near: str


@dataclass(frozen=True, slots=True)
class _Piece:
    """A time in the air at one velocity. It has a ``pad`` if it leaves or approaches one."""

    begins: float
    ends: float
    start: complex
    velocity: complex
    pad: complex | None

    def at(self, time: float) -> complex:
        return self.start + self.velocity * (time - self.begins)


def separation_warnings(plan: Plan) -> list[str]:
    """Say who comes close to whom, where and when, for the first few pairs of robots."""
    found = list(itertools.islice(encounters(plan), _MOST_WARNINGS + 1))
    warnings = [_worded(plan.mission, each) for each in found[:_MOST_WARNINGS]]
    if len(found) > _MOST_WARNINGS:
        warnings.append('more robots come close in the air; give each an altitude of its own')
    return warnings


def _worded(mission: Mission, encounter: Encounter) -> str:
    first, second = (mission.robot[name] for name in encounter.robots)
    if first.altitude == second.altitude:
        heights = f'both fly at {first.altitude:g} m'
    else:
        heights = f'fly less than {LEAST_HEIGHT_APART:g} m above each other'
    point, place = encounter.point, quote(encounter.near)
    if away := round(abs(point - _point(mission, encounter.near))):
        position = shown_position(origin_of_degrees(mission), point.real, point.imag)
        place = f'{position}, {away:,} m from {place}'
    metres = round(encounter.distance)
    meet = f'come within {metres} m of each other' if metres else 'collide'
    return (f'{first.name} and {second.name} {heights}, and may {meet} at {place}, '
            f'{duration(encounter.time)} into the mission; give them altitudes that are '
            f'{2 * LEAST_HEIGHT_APART:g} m or more apart')


def encounters(plan: Plan) -> Iterator[Encounter]:
    """Yield the closest approach of each pair of robots that share an altitude and come close.

    Robots that use one pad are close there whatever the plan, and their pilots take turns. So it
    does not count while both are just leaving that pad, or about to land on it.
    """
    mission = plan.mission
    if not mission.has_positions or all(robot.altitude is None for robot in mission.robots):
        return
    flying = [walk for walk in plan.walks if walk.robot.altitude and len(walk.nodes) > 1]
    for one, other in itertools.combinations(flying, 2):
        height_apart = abs(_level(mission, one.robot) - _level(mission, other.robot))
        if height_apart >= LEAST_HEIGHT_APART - 1e-9:
            continue
        close = max(_LEAST_METRES_APART, _SECONDS_APART * (one.robot.speed + other.robot.speed))
        ours, theirs = (list(_pieces(mission, walk, 2 * close)) for walk in (one, other))
        if approach := min(_approaches(ours, theirs, close), default=None,
                           key=lambda approach: (round(approach[0], 3), approach[1])):
            distance, time, point = approach
            away = {walk.nodes[index]: abs(_point(mission, walk.nodes[index]) - point)
                    for walk in (one, other) for index in (0, *walk.work, -1)}
            yield Encounter((one.robot.name, other.robot.name), distance, point, time,
                            min(away, key=away.__getitem__))


def _level(mission: Mission, robot: Robot) -> float:
    """Return the map's z at which a robot flies."""
    return (mission.node[mission.start_of(robot)].position or (0, 0, 0))[2] + (robot.altitude or 0)


def _point(mission: Mission, name: str) -> complex:
    return complex(*(mission.node[name].position or (0, 0))[:2])


def _pieces(mission: Mission, walk: Walk, approach: float) -> Iterator[_Piece]:
    """Yield a robot's time in the air. It is at a pad for ``approach`` metres of its way."""
    points = [_point(mission, name) for name in walk.nodes]
    stays, arcs = stays_of(mission, walk), mission.arcs_along(walk.nodes)
    for number, sortie in enumerate(sorties_of(mission, walk)):
        take_off = None if number == 0 and walk.robot.under_way else points[sortie.first]
        landing = points[sortie.last]
        climbed = walk.distances[sortie.first] + approach
        descends = walk.distances[sortie.last] - approach
        for index in range(sortie.first, sortie.last + 1):
            here, stay = points[index], stays[index]
            pad = {sortie.first: take_off, sortie.last: landing}.get(index)
            if stay.hover and (number == 0 or index > sortie.first):
                yield _Piece(stay.hovers_from, stay.hovers_from + stay.hover, here, 0j, pad)
            if index == sortie.last:
                break
            leaves, arrives = walk.departures[index] + arcs[index].delay, walk.arrivals[index + 1]
            if arcs[index].delay:
                yield _Piece(walk.departures[index], leaves, here, 0j, pad)
            near, far = walk.distances[index], walk.distances[index + 1]
            if arrives <= leaves or far <= near:
                continue
            velocity = (points[index + 1] - here) / (arrives - leaves)
            pace = (arrives - leaves) / (far - near)
            cuts = sorted({near, far, *(cut for cut in (climbed, descends) if near < cut < far)})
            for low, high in itertools.pairwise(cuts):
                pad = take_off if high <= climbed else landing if low >= descends else None
                yield _Piece(leaves + (low - near) * pace, leaves + (high - near) * pace,
                             here + velocity * (low - near) * pace, velocity, pad)


def _approaches(
    ours: list[_Piece], theirs: list[_Piece], close: float,
) -> Iterator[tuple[float, float, complex]]:
    """Yield the distance, with our time and place, for each two pieces that come close."""
    begins, ends = [piece.begins for piece in theirs], [piece.ends for piece in theirs]
    for one in ours:
        first = bisect.bisect_left(ends, one.begins - SLACK)
        for other in theirs[first:bisect.bisect_right(begins, one.ends + SLACK)]:
            if one.pad is not None and other.pad is not None and abs(one.pad - other.pad) < close:
                continue
            distance, time = _closest(one, other)
            if distance < close:
                yield distance, time, one.at(time)


def _closest(one: _Piece, other: _Piece) -> tuple[float, float]:
    """Return the least distance between two pieces at times within `SLACK`, and the first's time.

    The pairs of times form a convex polygon, over which the gap is linear. So the gap is least on
    an edge of that polygon, unless the two ways cross within it.
    """
    def gap(times: complex) -> complex:
        return one.at(times.real) - other.at(times.imag)

    corners = [complex(one.begins, other.begins), complex(one.ends, other.begins),
               complex(one.ends, other.ends), complex(one.begins, other.ends)]
    corners = _within_slack(_within_slack(corners, 1), -1)
    candidates = []
    for start, end in zip(corners, corners[1:] + corners[:1]):
        change = gap(end) - gap(start)
        share = min(1.0, max(0.0, -(gap(start) / change).real)) if change else 0.0
        candidates.append(start + share * (end - start))
    if turn := (one.velocity.conjugate() * other.velocity).imag:
        between = (other.start - one.start).conjugate()
        ours = one.begins + (between * other.velocity).imag / turn
        theirs = other.begins + (between * one.velocity).imag / turn
        if (one.begins <= ours <= one.ends and other.begins <= theirs <= other.ends
                and abs(ours - theirs) <= SLACK):
            candidates.append(complex(ours, theirs))
    return min(((round(abs(gap(times)), 6), times.real) for times in candidates),
               default=(math.inf, 0.0))


def _within_slack(corners: list[complex], sign: int) -> list[complex]:
    """Cut off the pairs of times in which one robot, chosen by the sign, is too far ahead."""
    kept = []
    for start, end in zip(corners, corners[1:] + corners[:1]):
        before, after = (sign * (times.real - times.imag) - SLACK for times in (start, end))
        if before <= 0:
            kept.append(start)
        if before * after < 0:
            kept.append(start + (end - start) * before / (before - after))
    return kept
