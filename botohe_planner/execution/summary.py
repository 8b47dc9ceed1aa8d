"""A flight as the operator sees it."""
from dataclasses import dataclass
import math

from ..model.errors import quote
from ..model.paths import Step
from .flight import Flight
from .protocol import BLOCKED, LOST, Pose
from .site import Site
from .supervisor import Supervisor
from .track import Track


@dataclass(frozen=True)
class RobotSummary:
    """The fields are those of the RobotProgress message."""

    robot: str
    state: str
    in_contact: bool
    acknowledged: bool
    command: str
    node: str
    next_node: str
    remaining: tuple[str, ...]
    arcs_done: int
    arcs_total: int
    distance: float
    survival: float
    pose: Pose | None
    detail: str


@dataclass(frozen=True)
class Summary:
    """The fields are those of the MissionState message."""

    phase: str = 'idle'
    mission_id: str = ''
    plan_id: str = ''
    reward_collected: float = 0.0
    visited: tuple[str, ...] = ()
    expected_reward: float = 0.0
    expected_survivors: float = 0.0
    planned_reward: float = 0.0
    planned_survivors: float = 0.0
    robots: tuple[RobotSummary, ...] = ()
    unacknowledged: tuple[str, ...] = ()
    closed_arcs: tuple[Step, ...] = ()
    flagged_arcs: tuple[Step, ...] = ()
    warnings: tuple[str, ...] = ()


def summarise(supervisor: Supervisor, now: float) -> Summary:
    """Describe the flight under way, or the last one."""
    flight, site = supervisor.ledger.flight, supervisor.ledger.site
    closed = tuple(sorted(site.closed)) if site else ()
    if flight is None or site is None:
        return Summary(closed_arcs=closed)
    reward, survivals = flight.expectation(site)
    silent = supervisor.roster.silent(flight.tracks, now, supervisor.policy)
    robots = tuple(_robot(site, track, survivals[name], name not in silent)
                   for name, track in flight.tracks.items())
    over = supervisor.ledger.closed
    return Summary(
        flight.phase, flight.brief.mission_id, flight.plan_id,
        math.fsum(flight.collected.values()),
        tuple(flight.collected), reward, math.fsum(survivals.values()),
        flight.brief.planned_reward, flight.brief.planned_survivors, robots,
        tuple(robot.robot for robot in robots
              if not (robot.acknowledged or robot.state == LOST or over)),
        closed, tuple(sorted(flight.flagged)),
        () if over else _warnings(supervisor, flight, robots, now))


def _robot(site: Site, track: Track, survival: float, in_contact: bool) -> RobotSummary:
    report, remaining = track.report, track.remaining
    detail = f'refused its order: {track.refusal}' if track.refusal else report and report.detail
    return RobotSummary(
        track.name, track.state, in_contact, track.acknowledged, track.order.command,
        track.path[-1], track.heading or '', remaining, len(track.path) - 1,
        len(track.path) + len(remaining) - 2, site.length(track.path), survival,
        report.pose if report else None, detail or '')


def _warnings(
    supervisor: Supervisor, flight: Flight, robots: tuple[RobotSummary, ...], now: float,
) -> tuple[str, ...]:
    found = [f'{name} is out of contact' for name in supervisor.out_of_contact(flight, now)]
    if not supervisor.confirmed:
        found.append('this mission is from the journal, and no robot has reported on it since')
    for robot in robots:
        if flight.tracks[robot.robot].refusal:
            found.append(f'{robot.robot} {robot.detail}')
        elif robot.state == BLOCKED:
            found.append(f'{robot.robot} is blocked after {quote(robot.node)}: {robot.detail}')
        elif robot.survival == 0 and robot.state != LOST:
            found.append(f'{robot.robot} has a closed arc on its trail, and will hold before it')
    return (*found, *filter(None, [supervisor.ledger.trouble]))
