"""A hash of a mission's content: sorted, with defaults resolved, and without the name.

Plan ids are built on it and are stored by users, so the rows of format 1 must never change. A
later field enters it only where that field differs from its default, and can change a plan.
"""
from collections.abc import Iterable, Sequence
import hashlib
from typing import Any, TYPE_CHECKING

from .fields import Field, fields_of, given_values, Kind

if TYPE_CHECKING:
    from .mission import Mission


def digest_of(mission: 'Mission') -> str:
    """Hash a mission."""
    nodes = [
        _row(node.id, _exact(node.reward, node.yaw, node.dwell), bool(node.must_visit),
             _exact(*node.position) if mission.has_positions and node.position else '',
             _words(node.needs), node.floor)
        for node in mission.nodes]
    # Ten digits of a length: the last bits of a straight line differ between platforms.
    arcs = [
        _row(arc.source, arc.target, float(arc.survival).hex(),
             f'{mission.length(arc) + 0.0:.9e}', _words(arc.needs))
        for arc in mission.arcs]
    robots = [
        _row(robot.name, mission.start_of(robot), mission.end_of(robot) or '',
             _exact(robot.range, robot.min_survival, robot.risk_factor, *robot.park or ()),
             _words(robot.capabilities))
        for robot in mission.robots]
    parts = [[_row(mission.base, mission.frame_id, mission.repeat_arcs)], nodes, arcs, robots]
    if mission.later_keys:
        for rows, elements in zip(parts, mission.parts):
            _add_later_fields(rows, elements, mission.later_keys)
    if 'wind' in mission.later_keys:
        # Nine digits: a sine differs between platforms in its last bits.
        parts[0][0] += _row('wind', *(f'{round(part, 9) + 0.0:.9f}'
                                      for part in (mission.air.real, mission.air.imag)))
    if mission.shared_hazards:
        parts += _hazard_rows(mission)
    text = ''.join(_row(len(part), *sorted(part)) for part in parts)
    return hashlib.sha256(text.encode()).hexdigest()


def _hazard_rows(mission: 'Mission') -> list[list[str]]:
    hazards = [
        _row(hazard.name, _exact(hazard.chance, hazard.survival), len(hazard.passages),
             *sorted(_row(*step, _exact(share)) for step, share in hazard.passages.items()))
        for hazard in mission.shared_hazards]
    losses = [
        _row(_exact(loss.spared), len(loss.survivals),
             *sorted(_row(name, _exact(survival)) for name, survival in loss.survivals))
        for loss in mission.known_losses]
    return [hazards, losses]


def _add_later_fields(rows: list[str], elements: Sequence[Any], keys: Sequence[str]) -> None:
    if not elements:
        return
    for field in fields_of(elements[0].__class__):
        if field.name in keys:
            for index, value in given_values(field, elements):
                if field.is_set(value):
                    rows[index] += _row(field.name, _spelt(field, value))


def _spelt(field: Field, value: Any) -> str:
    if field.kind in (Kind.NUMBER, Kind.DURATION):
        return _exact(value)
    if field.kind is Kind.FLAG or value is True:
        return ''
    return _words(value) if field.kind is Kind.WORDS else str(value)


def _row(*fields: object) -> str:
    """Join fields with NUL, which valid text never holds."""
    return '\0'.join(map(str, fields)) + '\0'


def _exact(*numbers: float | None) -> str:
    return ','.join('' if number is None else (float(number) + 0.0).hex() for number in numbers)


def _words(words: Iterable[str]) -> str:
    return _row(len(set(words)), *sorted(set(words))) if words else '0'
