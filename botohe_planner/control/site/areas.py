"""Positions on the map: which arcs a circle covers, and where a new target joins the graph."""
from collections.abc import Sequence
import math
from typing import Any

from ...model import Arc, Mission, Node
from ...model.limits import MAX_MAGNITUDE
from ...model.paths import Step
from ...model.phrases import quote, some, suggest
from ..messages import RefusalError
from ..wording import Say
from .edits import Circle, NewTarget

#: A new target may be this far from its node, or as far as that node's longest arc is long.
MAX_SPUR_METRES = 10.0

#: Where floors have no names, places that differ in height by more than this are on two floors.
FLOOR_HEIGHT = 2.0


def floor_of(node: Node) -> str:
    """Return the name of a node's floor, or else its height."""
    return node.floor or f'{(node.position or (0, 0, 0))[2] + 0.0:g}'


def _is_on(node: Node, floor: str) -> bool:
    if node.floor or not floor or node.position is None:
        return floor in ('', node.floor)
    try:
        return abs(node.position[2] - float(floor)) <= FLOOR_HEIGHT / 2
    except ValueError:
        return False


def on_two_floors(one: Node, other: Node) -> bool:
    """Tell whether two nodes are on different floors."""
    if one.floor and other.floor or one.position is None or other.position is None:
        return one.floor != other.floor
    return abs(one.position[2] - other.position[2]) > FLOOR_HEIGHT


def check_place(mission: Mission, x: float, y: float, floor: str) -> None:
    """Raise `RefusalError` unless this can be a place on the map."""
    if not mission.has_positions:
        raise RefusalError(Say.NO_POSITIONS())
    if not abs(x) + abs(y) <= MAX_MAGNITUDE:
        raise RefusalError(Say.BAD_POSITION(given=f'({x:g}, {y:g})'))
    if not any(_is_on(node, floor) for node in mission.nodes):
        floors = sorted(set(map(floor_of, mission.nodes)))
        advice = suggest(floor, floors, f'it has {some(map(quote, floors))}')
        raise RefusalError(Say.NOT_A_FLOOR(floor=floor, advice=advice))


def metres_inside(mission: Mission, circle: Circle, arcs: Sequence[Arc]) -> dict[Step, float]:
    """Return the arcs that pass through a circle, each with its length inside.

    Of an arc that leads to the circle's floor from another, half counts.
    """
    import numpy as np

    from ...mapping.exposure import Segments

    points = {node.id: complex(*node.position[:2]) for node in mission.nodes if node.position}
    shares = Segments(np.array([points[arc.source] for arc in arcs], complex),
                      np.array([points[arc.target] for arc in arcs], complex),
                      ).in_circle(complex(circle.x, circle.y), circle.radius)
    inside = {}
    for index in np.flatnonzero(shares).tolist():
        arc = arcs[index]
        ends = sum(_is_on(mission.node[end], circle.floor) for end in (arc.source, arc.target))
        if ends:
            inside[arc.source, arc.target] = float(shares[index]) * mission.length(arc) * ends / 2
    return inside


def spur_to(mission: Mission, target: NewTarget) -> tuple[Node, tuple[Arc, Arc]]:
    """Return a target's node, and the arcs that join it to the nearest node.

    Nobody has assessed that ground, so it is as risky and as hot as the worst at that node.
    """
    check_place(mission, target.x, target.y, target.floor)
    metres = {node.id: math.dist(node.position[:2], (target.x, target.y))
              for node in mission.nodes if node.position and _is_on(node, target.floor)}
    anchor = mission.node[min(metres, key=metres.__getitem__)]
    around = [*mission.arcs_from[anchor.id], *mission.arcs_into[anchor.id]]
    distance, reach = metres[anchor.id], max([MAX_SPUR_METRES, *map(mission.length, around)])
    if distance > reach:
        raise RefusalError(
            Say.TARGET_TOO_FAR(target=target.name, metres=distance, node=anchor.id, limit=reach))
    near = [mission.node[node] for node, away in metres.items() if away <= distance + reach / 2]
    if not target.floor and any(on_two_floors(anchor, node) for node in near):
        floors = sorted(set(map(floor_of, near)))
        raise RefusalError(Say.SEVERAL_FLOORS(x=target.x, y=target.y, floors=floors))
    rate = max((-math.log(arc.survival) / max(mission.length(arc), 1.0) for arc in around),
               default=0.0)
    survival = max(1e-12, math.exp(-rate * distance))
    height = anchor.position[2] if anchor.position else 0.0
    exposure: dict[str, Any] = {key: max(getattr(where, key) for where in (anchor, *around))
                                for key in ('risk_per_second', 'dose_rate')}
    node = Node(target.name, target.reward, (target.x, target.y, height), floor=anchor.floor,
                **exposure)
    return node, (Arc(anchor.id, node.id, survival, **exposure),
                  Arc(node.id, anchor.id, survival, **exposure))
