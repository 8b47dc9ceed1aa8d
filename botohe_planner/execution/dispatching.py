"""Sends a chosen plan: as a new flight, or in place of the trails of the one under way."""
import dataclasses
from dataclasses import dataclass
import math
import secrets

from ..model import InputError, Plan
from ..model.errors import some
from .catalogue import Entry
from .commands import staggered
from .flight import Brief, Flight, held_or_following, Intent
from .joining import join
from .journal import JournalError
from .protocol import FOLLOW, HOLD, Order, Pose
from .route import Route
from .site import Site
from .supervisor import Supervisor


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A plan, the orders that carry it, and what the operator should know."""

    plan: Plan
    orders: tuple[Order, ...]
    notes: tuple[str, ...] = ()


def _unheard(supervisor: Supervisor, plan: Plan, now: float) -> list[str]:
    """Note the robots that have not been heard from, or refuse if the policy says so."""
    silent = supervisor.roster.silent(plan.mission.robot, now, supervisor.policy)
    if silent and supervisor.policy.require_robots:
        raise InputError(f'not heard from: {", ".join(silent)}; start them, or unset the '
                         'parameter require_robots')
    return [f'not heard from: {", ".join(silent)}'] if silent else []


def launch(
    supervisor: Supervisor, site: Site, plan: Plan, robot_cost: float, now: float,
) -> Dispatch:
    """Begin a flight, or raise `InputError` and send nothing."""
    notes = _unheard(supervisor, plan, now)
    brief = Brief(f'm{secrets.token_hex(6)}', *plan.objectives, _parks(supervisor, site))
    flight = Flight(site, brief)
    flight.plan_id, flight.robot_cost = plan.id, robot_cost
    intents = [Intent(trail.robot, FOLLOW, trail.nodes) for trail in plan.trails]
    intents = staggered(flight, intents, supervisor.policy)
    orders = supervisor.orders_for(flight, site, intents)
    objections = (supervisor.roster.objection(order, supervisor.policy) for order in orders)
    if faults := list(filter(None, objections)):
        raise InputError(f'{some(faults)}; bring them there, for example with recall, or publish '
                         'a map with another team')
    try:
        supervisor.launch(flight, site, intents, orders)
    except JournalError as error:
        raise InputError(f'{error}; set journal_dir to a folder that can be written') from None
    return Dispatch(plan, tuple(orders), tuple(notes))


def _parks(supervisor: Supervisor, site: Site) -> dict[str, Pose]:
    """Return each robot's parking pose: its own, or where it stands if it comes back there."""
    mission, parks = site.original, {}
    for robot in mission.robots if mission.has_positions else ():
        end, pose = mission.end_of(robot), supervisor.roster.pose(robot.name)
        position = mission.node[end or mission.start_of(robot)].position or (0.0, 0.0, 0.0)
        if robot.park is not None:
            parks[robot.name] = Pose((*robot.park[:2], position[2]), robot.park[2])
        elif (pose is not None and end == mission.start_of(robot)
              and math.dist(pose.position[:2], position[:2]) <= supervisor.policy.start_tolerance):
            parks[robot.name] = pose
    return parks


def replace_trails(
    supervisor: Supervisor, flight: Flight, site: Site, entry: Entry, robot_cost: float,
    now: float,
) -> Dispatch:
    """Give the robots under way new trails, or raise `InputError` and send nothing."""
    notes = _unheard(supervisor, entry.plan, now)
    trails = join(flight, site, entry.plan, entry.request.situation)
    intents = [Intent(name, held_or_following(flight, flight.tracks[name]), nodes)
               for name, nodes in trails.items()]
    intents = staggered(flight, intents, supervisor.policy)
    orders = [dataclasses.replace(order, plan_id=entry.plan.id)
              for order in supervisor.orders_for(flight, site, intents)]
    try:
        supervisor.ledger.send(flight, intents, orders, robot_cost)
    except JournalError as error:
        raise InputError(str(error)) from None
    supervisor.outbox += orders
    if paused := [intent.robot for intent in intents
                  if intent.command == HOLD and len(intent.nodes) > 1]:
        notes.append(f'still paused: {", ".join(paused)}')
    if crossing := [name for name, nodes in trails.items()
                    if flight.flagged.intersection(zip(nodes, nodes[1:]))]:
        notes.append(f'crossing where a robot was lost: {", ".join(crossing)}')
    return Dispatch(entry.plan, tuple(orders), tuple(notes))


def previewed(site: Site, plan: Plan) -> Dispatch:
    """Return a plan with orders that belong to no mission, for showing only."""
    return Dispatch(plan, tuple(
        Order(trail.robot, HOLD, plan_id=plan.id, has_positions=site.original.has_positions,
              nodes=trail.nodes,
              waypoints=Route(site, plan.mission.robot[trail.robot], trail.nodes))
        for trail in plan.trails))


def beats_carrying_on(flight: Flight, site: Site, entry: Entry) -> bool:
    """Tell whether a proposal, joined to where the robots are, is worth more than their trails."""
    def value(trails: dict[str, tuple[str, ...]]) -> float:
        reward, survivals = flight.expectation(site, trails)
        return reward + flight.robot_cost * sum(survivals.values())

    trails = join(flight, site, entry.plan, entry.request.situation)
    return value(trails) > value({}) + 1e-9 or _frees_a_robot(flight, site, trails)


def _frees_a_robot(flight: Flight, site: Site, trails: dict[str, tuple[str, ...]]) -> bool:
    """Tell whether a robot that would never get home, or break a limit, gets a new trail."""
    for name, nodes in trails.items():
        track = flight.tracks[name]
        rest = track.remaining[len(track.committed) - 1:]
        survival = track.outlook(site, rest)[1]
        length = site.length([*track.path[:-1], *track.remaining])
        if nodes != track.remaining and not (
                survival > 0 and track.robot.above_floor(survival)
                and track.robot.within_range(length)):
            return True
    return False
