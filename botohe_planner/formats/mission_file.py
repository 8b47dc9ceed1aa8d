"""Reads the project's own mission file, in YAML or JSON."""
import re
from typing import Any

from ..model import InputError, Origin, Robot
from ..model.elements import Terms
from ..model.limits import MAX_ARCS
from ..model.phrases import quote
from .described import keys_of, read_fields, read_position
from .draft import ARC_FIELDS, Draft, MISSION_FILE, NODE_FIELDS
from .evidence_keys import KEYS as EVIDENCE_KEYS
from .evidence_keys import read_evidence
from .faults import Faults
from .hazard_keys import KEYS as HAZARD_KEYS
from .hazard_keys import read_known_losses, read_shared_hazards
from .numerals import parse_number
from .parks import parked, ParksInDegrees, take_park_in_degrees
from .record import Record, shown
from .wind_key import read_wind

#: The format that is written. Every earlier one is read too.
FORMAT = 3

KEYS = ('format', 'name', 'frame_id', 'base', 'robots', 'repeat_arcs', *keys_of(Terms), 'origin',
        'wind', 'nodes', 'edges', *HAZARD_KEYS, 'notes', 'backdrop', *EVIDENCE_KEYS)
_NODE_KEYS = ('id', 'x', 'y', 'z', *NODE_FIELDS)
_EDGE_KEYS = ('from', 'to', 'one_way', *ARC_FIELDS)
ROBOT_KEYS = ('name', *keys_of(Robot))


def read_mission(tree: Any, faults: Faults, *, needs_survival: bool = True) -> Draft:
    """Read a parsed mission file. Hazards laid over it can stand in for its survivals."""
    if isinstance(tree, dict):
        check_format(Record(tree, '', faults), FORMAT)
    top = Record(tree, '', faults, KEYS)
    draft = Draft(
        faults, name=top.text('name'), frame_id=top.text('frame_id', 'map'),
        base=top.name('base') if top.fields.get('base') else '',
        repeat_arcs=top.flag('repeat_arcs'), terms=Terms(**read_fields(Terms, top)),
        format=MISSION_FILE)
    draft.lines |= {(key, -1): top.line_of(key) for key in top.fields}
    draft.check_size(len(top.items('nodes')), len(top.items('edges')))
    if len(top.items('edges')) > MAX_ARCS // 2:
        edges = top.records('edges', 'edge', _EDGE_KEYS)
        draft.check_size(0, sum(1 if edge.flag('one_way') else 2 for edge in edges))
    for node in top.records('nodes', 'node', _NODE_KEYS):
        if node_id := node.name('id'):
            node.what = f'node {quote(node_id)}'
            draft.add_node(node_id, read_position(node), node)
    for edge in top.records('edges', 'edge', _EDGE_KEYS):
        source, target = edge.name('from'), edge.name('to')
        if needs_survival:
            edge.require('survival', 'give the chance of getting across, such as 0.95, or lay '
                         '--hazards over the map')
        if source and target:
            draft.add_edge(source, target, edge, one_way=edge.flag('one_way'))
    draft.origin = _read_origin(top)
    draft.robots = _read_own_robots(top, draft)
    draft.wind = read_wind(top)
    draft.shared_hazards = read_shared_hazards(top, draft.lines)
    draft.known_losses = read_known_losses(top)
    draft.notes += top.words('notes')
    draft.take_backdrop(top.text('backdrop'))
    draft.evidence = read_evidence(top)
    return draft


def _read_own_robots(top: Record, draft: Draft) -> int | list[Robot] | None:
    parks: ParksInDegrees = {}
    robots = read_robots(top, draft.lines, parks)
    if isinstance(robots, list):
        for index, robot in enumerate(robots):
            try:
                robots[index] = parked(robot, parks, draft.origin)
            except InputError as error:
                top.faults.add(str(error), draft.lines.get(('robots', index), 0))
    return robots


def _read_origin(top: Record) -> Origin | None:
    if not top.has('origin'):
        return None
    advice = "give the degrees of the map's (0, 0), as in {lon: 8.55, lat: 47.37}"
    if not isinstance(top.fields['origin'], dict):
        top.fault(f'origin is {shown(top.fields["origin"])}; {advice}', 'origin')
        return None
    table = top.child('origin', keys_of(Origin))
    for key in ('lon', 'lat'):
        table.require(key, advice)
    values = read_fields(Origin, table)
    return Origin(**values) if {'lon', 'lat'} <= values.keys() else None


def commented_backdrop(text: str) -> str:
    """Return the backdrop that YAML of format 1 has as its last comment, if there is one."""
    _, found, rest = text.rpartition('\n# backdrop: ')
    return rest.partition('\n')[0].strip() if found else ''


def check_written_edges(text: str, faults: Faults) -> None:
    """Refuse YAML that spells out too many edges, without the seconds that parsing it takes."""
    if text.count('from:') > MAX_ARCS // 2:
        edges = len(re.findall(r'[\s{,]from:', re.sub('#.*', '', text)))
        one_way = edges if '<<' in text else len(re.findall(r'one[\s_-]*way', text.lower()))
        Draft(faults).check_size(0, edges + max(0, edges - one_way))


def check_format(top: Record, newest: int) -> None:
    """Refuse a file from a later version before any of it is misread."""
    version = top.number('format', newest)
    if version not in range(1, newest + 1):
        advice = 'upgrade botohe_planner to read it' if version > newest else 'the file is damaged'
        raise top.faults.fatal(
            f'format is {version:g}, and the newest that this version reads is {newest}; {advice}',
            top.line_of('format'))


def read_robots(
    top: Record, lines: dict[tuple[str, int], int], parks: ParksInDegrees | None = None,
) -> int | list[Robot] | None:
    """Read a number or a list of robots, and add the line of each to ``lines``.

    Parks in degrees go to ``parks``, and without that they are a fault.
    """
    if not top.has('robots'):
        return None
    team = top.fields['robots']
    if isinstance(team, list):
        robots: list[Robot] = []
        for place, entry in enumerate(team, 1):
            if isinstance(entry, Robot):  # From a program, and not from a file
                robots.append(entry)
                continue
            table = {'name': entry} if isinstance(entry, str) else entry
            fields = Record(table, f'robot #{place}', top.faults, ROBOT_KEYS)
            if name := fields.name('name'):
                fields.what = f'robot {quote(name)}'
                lines['robots', len(robots)] = fields.line or top.line_of('robots')
                if parks is not None:
                    take_park_in_degrees(fields, name, parks)
                robots.append(Robot(name, **read_fields(Robot, fields)))
        return robots
    try:
        if (number := parse_number(team)).is_integer():
            return int(number)
    except ValueError:
        pass
    top.fault(f'robots is {shown(team)}; give a whole number, or a list of robots', 'robots')
    return 1
