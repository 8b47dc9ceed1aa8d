"""What slows a robot on a Nav2 route graph: speed limits, measured times, doors and lifts."""
from collections.abc import Container, Sequence
import dataclasses
import math
import re
from typing import NamedTuple

from ...model import Robot
from ...model.limits import MAX_MAGNITUDE
from ...model.paths import Step
from ...model.phrases import count
from ..draft import Draft
from ..record import Record

#: Beside speed_limit, which Nav2 has in per cent: metres a second, and the seconds of a passage.
PACE_KEYS = ('abs_speed_limit', 'abs_time_taken')

# Nav2 has no doors or lifts of its own. They are operations that their users name so.
_DOOR = re.compile(r'(?<!in)(?<!out)door|(?<![a-z])gate(?!way)|(open|pass).?gate', re.IGNORECASE)
_CLOSING = re.compile(r'^(?!.*open).*(close|shut)', re.IGNORECASE)
_LIFT = re.compile(r'elevator|(call|take|ride|use).?lift', re.IGNORECASE)


class Operation(NamedTuple):
    """Either may tell what it does, since a type may be as general as TriggerEvent."""

    name: str
    type: str


def read_paces(draft: Draft, edges: Sequence[tuple[Step, Record]]) -> None:
    """Read the limits of the draft's arcs, which are these edges. Nav2's 0 is no limit."""
    percents: dict[Step, float] = {}
    for index, (step, fields) in enumerate(edges):
        if limit := _amount(fields, 'abs_speed_limit', MAX_MAGNITUDE, 'metres a second'):
            draft.arcs[index] = dataclasses.replace(draft.arcs[index], speed_limit=limit)
        if seconds := _amount(fields, 'abs_time_taken', MAX_MAGNITUDE, 'seconds'):
            draft.least_seconds[step] = max(seconds, draft.least_seconds.get(step, 0.0))
        if percent := _amount(fields, 'speed_limit', 100, "per cent of the robot's top speed"):
            percents[step] = min(percent, percents.get(step, 100.0))
    draft.forget_unread('speed_limit')
    full = 100.0
    if percents and max(percents.values()) <= 1:  # As in Nav2's own sample graph.
        full = 1.0
        draft.notes.append('took each speed_limit for a share of 1 and not for per cent, since '
                           'none is above 1')
    draft.speed_shares = {step: value / full for step, value in percents.items() if value < full}


def _amount(fields: Record, key: str, most: float, unit: str) -> float:
    number = fields.number(key, 0.0)
    if 0 <= number <= most:
        return number
    fields.fault(f'{key} is {number:g}; give {unit}, or 0 for none', key)
    return 0.0


def mark_operations(
    draft: Draft, at_nodes: Sequence[tuple[str, Operation]],
    on_arcs: Sequence[tuple[Step, Operation]], timed: Container[Step],
) -> None:
    """Mark the arcs with a door or a lift, unless they are ``timed`` already.

    That of a node is waited for on each arc that leads there.
    """
    entering: dict[str, dict[Step, None]] = {node: {} for node, _ in at_nodes}
    for arc in draft.arcs:
        if arc.target in entering:
            entering[arc.target][arc.source, arc.target] = None
    for step, operation in [*on_arcs, *((step, operation) for node, operation in at_nodes
                                        for step in entering[node])]:
        if step in timed:
            continue
        words = f'{operation.name}, {operation.type}'
        if _LIFT.search(words):
            draft.lifts[step] = 1.0
        elif _DOOR.search(words) and not _CLOSING.search(words):
            draft.doors[step] = draft.doors.get(step, 0) + 1


def limit_speeds(draft: Draft, robots: int | list[Robot] | None) -> None:
    """Turn shares of a robot's speed, and measured times, into limits in metres a second.

    An arc has one limit for all robots, so a share is one of the slowest robot's speed. The map
    keeps that speed, so that a slower team is refused later.
    """
    if not (draft.speed_shares or draft.least_seconds):
        return
    team = robots if isinstance(robots, list) and robots else [Robot('robot')]
    speed = min(robot.speed for robot in team)
    positions = {node.id: node.position or () for node in draft.nodes}
    for index, arc in enumerate(draft.arcs):
        step, limits = (arc.source, arc.target), [arc.speed_limit]
        if step in draft.speed_shares and speed > 0:
            limits.append(draft.speed_shares[step] * speed)
        if step in draft.least_seconds and all(positions.get(end) for end in step):
            length = arc.length or math.dist(positions[arc.source], positions[arc.target])
            limits.append(length / draft.least_seconds[step])
        draft.arcs[index] = dataclasses.replace(
            arc, speed_limit=min(filter(None, limits), default=None))
    if draft.speed_shares:
        draft.premises = dataclasses.replace(draft.premises, full_speed=speed)
        whose = ("the slowest robot's speed" if team is robots
                 else "a robot's speed; for slower robots, give --team together with this graph")
        draft.notes.append(f'the speed_limit of {count(len(draft.speed_shares), "arc")} is a '
                           f'share of {speed:g} m/s, which is {whose}')
