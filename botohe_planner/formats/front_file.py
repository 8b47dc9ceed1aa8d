"""The front file: plans, with the mission, settings and version that made them."""
from collections.abc import Iterator
import functools
import json
import math
import os
from typing import Any

from ..model import (
    broken_rules,
    Front,
    InputError,
    Milestone,
    Mission,
    Pheromone,
    Plan,
    Route,
    Trail,
)
from ..model.bulk import without_garbage_collection
from ..model.limits import MAX_ROBOTS
from ..model.walk import walk
from ..version import __version__
from .backdrop_text import packed
from .faults import Faults
from .files import FilePath, read_text, replacing
from .mission_file import check_format, read_mission
from .mission_writing import mission_json
from .record import Record, shown

#: The format that is written. Every earlier one is read too.
FORMAT = 3

#: A front holds a map and the trails of many plans, so it may be larger than a map file.
MAX_FRONT_BYTES = 1024 * 2**20

# How far a stored objective may be from what its trails give.
_AGREEMENT = 1e-9

_FIGURES = 'expected_reward', 'expected_survivors', 'expected_value_kept'


def _plan_lines(front: Front) -> Iterator[str]:
    # Neighbouring plans share most of their trails.
    @functools.lru_cache(maxsize=4 * MAX_ROBOTS)
    def trail_text(trail: Trail) -> str:
        entry = {'robot': trail.robot, 'nodes': trail.nodes, 'survival': trail.survival}
        if trail.work is not None:
            entry |= {'work': trail.work, 'seconds': trail.seconds, 'dose': trail.dose}
        else:
            walked = walk(front.mission, front.mission.robot[trail.robot], trail.route)
            entry |= {'work': walked.work, 'seconds': walked.seconds, 'dose': walked.dose}
        stops = {'waits': trail.waits, 'reloads': trail.reloads, 'recharges': trail.recharges}
        return json.dumps(entry | {key: value for key, value in stops.items() if value})

    for plan in front:
        head = {'id': plan.id, **{key: getattr(plan, key) for key in _FIGURES}}
        yield f'{json.dumps(head)[:-1]}, "trails": [{", ".join(map(trail_text, plan.trails))}]}}'


def front_text(front: Front) -> Iterator[str]:
    """Yield a front file in pieces, a plan to a line, so that it is never whole in memory."""
    head = {
        'format': FORMAT, 'version': __version__, 'area': front.area,
        'search_seconds': front.search_seconds, 'iterations': front.iterations,
        'cancelled': front.cancelled, 'knee': front.knee.id, 'settings': dict(front.settings),
        'notes': front.mission.notes,
    }
    yield json.dumps(head)[:-1] + ',\n"plans": ['
    for index, line in enumerate(_plan_lines(front)):
        yield (',\n' if index else '\n') + line
    yield '],\n"mission": ' + mission_json(front.mission)
    if front.mission.backdrop:
        yield f',\n"backdrop": "{packed(front.mission.backdrop)}"'
    yield ',\n"history": ' + json.dumps([
        {'iterations': point.iterations, 'seconds': point.seconds, 'area': point.area}
        for point in front.history])
    if front.pheromone is not None:
        yield ',\n"pheromone": ' + json.dumps([
            {'from': source, 'to': target, 'reward': reward,
             'survival': front.pheromone.survival[source, target]}
            for (source, target), reward in front.pheromone.reward.items()])
    yield '}\n'


def save_front(front: Front, path: FilePath) -> None:
    """Write a front file atomically."""
    with replacing(path) as file:
        for piece in front_text(front):
            file.write(piece.encode())


def load_front(path: FilePath) -> Front:
    """Read a front file, and check every plan against the mission inside it."""
    return parse_front(read_text(path, MAX_FRONT_BYTES), os.fspath(path))


def parse_front(text: str, source: str) -> Front:
    """Read the text of a front file. ``source`` names it in errors."""
    faults = Faults(source)
    with without_garbage_collection():
        top = Record(_parse(text, faults), '', faults)
        check_format(top, FORMAT)
        if not (top.has('mission') and top.items('plans')):
            raise faults.fatal('this is not a front file, or it is damaged: it has no mission or '
                               'no plans; write one with botohe plan --output')
        draft = read_mission(top.fields['mission'], faults)
        draft.notes += top.words('notes')
        draft.take_backdrop(top.text('backdrop'))
        mission = draft.build()
        trails: dict[Trail, Trail] = {}
        dose_cost = _amount(top.child('settings'), 'dose_cost')
        plans = [_read_plan(mission, entry, trails, dose_cost)
                 for entry in top.records('plans', 'plan')]
        front = Front(
            mission, tuple(sorted(filter(None, plans), key=lambda plan: plan.expected_reward)),
            settings=top.child('settings').fields, search_seconds=_amount(top, 'search_seconds'),
            iterations=int(_amount(top, 'iterations')), cancelled=top.flag('cancelled'),
            history=tuple(
                Milestone(int(_amount(point, 'iterations')), _amount(point, 'seconds'),
                          _amount(point, 'area'))
                for point in top.records('history', 'history point')),
            pheromone=_read_pheromone(mission, top))
    faults.check()
    return front


def _parse(text: str, faults: Faults) -> dict[str, Any]:
    advice = 'this is not a front file, or it is damaged'
    try:
        tree = json.loads(text)
    except json.JSONDecodeError as error:
        raise faults.fatal(f'{advice}: it is not valid JSON ({error.msg})', error.lineno) from None
    except (RecursionError, ValueError):
        raise faults.fatal(f'{advice}: its nesting or a number is beyond the limit') from None
    if not isinstance(tree, dict):
        raise faults.fatal(f'{advice}: it holds {shown(tree)}')
    return tree


def _amount(fields: Record, key: str) -> float:
    number = fields.number(key, 0.0)
    if 0 <= number < math.inf:
        return number
    fields.fault(f'{key} is {number}; the file is damaged')
    return 0.0


def route_of(nodes: tuple[str, ...], trail: Record) -> tuple[str, ...]:
    """Return a trail's nodes, as a `Route` if its table says what the robot does at any."""
    work = None if trail.fields.get('work') is None else _indices(trail, 'work')
    stops = _waits(trail), _indices(trail, 'reloads'), _indices(trail, 'recharges')
    return nodes if work is None and not any(stops) else Route(nodes, work, *stops)


def _is_index(value: object) -> bool:
    return str(value).isdecimal() and len(str(value)) < 10


def _indices(trail: Record, key: str) -> list[int]:
    indices = trail.items(key)
    if all(map(_is_index, indices)):
        return list(map(int, indices))
    trail.fault(f'{key} is {shown(indices)}; give indices into the nodes, such as [0, 3]', key)
    return []


def _waits(trail: Record) -> list[tuple[int, float]]:
    waits = trail.items('waits')
    if all(isinstance(wait, list) and len(wait) == 2 and _is_index(wait[0]) for wait in waits):
        return [(int(index), Record({'waits': seconds}, trail.what, trail.faults).duration('waits')
                 or 0.0) for index, seconds in waits]
    trail.fault(f'waits is {shown(waits)}; give pairs of an index into the nodes and seconds, '
                'such as [[0, 90]]', 'waits')
    return []


def _read_plan(
    mission: Mission, entry: Record, known: dict[Trail, Trail], dose_cost: float,
) -> Plan | None:
    trails = {trail.name('robot'): route_of(trail.words('nodes'), trail)
              for trail in entry.records('trails', 'trail')}
    try:
        plan = Plan.from_trails(mission, trails)
        broken = broken_rules(mission, trails)
    except InputError as error:
        broken = list(error.problems)
    for rule in broken:
        entry.fault(f'{rule}; the file is damaged')
    if broken:
        return None
    reward = entry.number('expected_reward', math.nan)
    survivors = entry.number('expected_survivors', math.nan)
    # Format 1 lacks this figure, since all its robots have the value 1.
    value_kept = entry.number('expected_value_kept', survivors)
    stored = reward, survivors, value_kept
    if entry.text('id') != plan.id or not all(
            math.isclose(number, getattr(plan, key), rel_tol=_AGREEMENT, abs_tol=_AGREEMENT)
            for number, key in zip(stored, _FIGURES)):
        entry.fault('its id or objectives do not match its trails and the mission; the file is '
                    'damaged or was edited, so plan again')
    return Plan(mission, tuple(known.setdefault(trail, trail) for trail in plan.trails), *stored,
                dose_cost)


def _read_pheromone(mission: Mission, top: Record) -> Pheromone | None:
    if not top.has('pheromone'):
        return None
    reward, survival = {}, {}
    for entry in top.records('pheromone', 'pheromone entry'):
        pair = entry.name('from'), entry.name('to')
        if not all(node in mission.node for node in pair):
            entry.fault('it names a node that is not in the mission; the file is damaged')
        reward[pair], survival[pair] = _amount(entry, 'reward'), _amount(entry, 'survival')
    return Pheromone(reward, survival)
