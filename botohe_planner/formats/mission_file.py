"""The project's own mission file, in YAML or JSON."""
from collections.abc import Iterator
import json
from operator import attrgetter
import os
import re
from typing import Any
import weakref

from ..model import Mission, Node, Robot
from ..model.elements import Terms
from ..model.errors import quote
from ..model.limits import MAX_ARCS
from .backdrop_text import packed
from .described import keys_of, read_fields, read_position, written_fields
from .draft import ARC_FIELDS, Draft, MISSION_FILE, NODE_FIELDS
from .evidence_keys import evidence_document, read_evidence
from .evidence_keys import KEYS as EVIDENCE_KEYS
from .faults import Faults
from .files import FilePath, write_text
from .numerals import parse_number
from .record import Record, shown

#: The newest format. A mission is written in the oldest that can hold it.
FORMAT = 2

KEYS = ('format', 'name', 'frame_id', 'base', 'robots', 'repeat_arcs', *keys_of(Terms), 'nodes',
        'edges', 'notes', 'backdrop', *EVIDENCE_KEYS)
_NODE_KEYS = ('id', 'x', 'y', 'z', *NODE_FIELDS)
_EDGE_KEYS = ('from', 'to', 'one_way', *ARC_FIELDS)
ROBOT_KEYS = ('name', *keys_of(Robot))

# A reader of format 1 refuses a key that it does not know, but passes over a comment.
_BACKDROP_COMMENT = '# backdrop: '

_PLAIN_WORD = re.compile(r'[A-Za-z][A-Za-z0-9_]*')
_YAML_WORDS = frozenset(('y', 'n', 'yes', 'no', 'on', 'off', 'true', 'false', 'null'))

# By identity, since equal missions may differ in name and order.
_json_by_mission: dict[int, str] = {}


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
    draft.robots = read_robots(top, draft.lines)
    draft.notes += top.words('notes')
    draft.take_backdrop(top.text('backdrop'))
    draft.evidence = read_evidence(top)
    return draft


def commented_backdrop(text: str) -> str:
    """Return the backdrop that `save_mission` left in a comment, if there is one."""
    _, found, rest = text.rpartition(f'\n{_BACKDROP_COMMENT}')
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


def read_robots(top: Record, lines: dict[tuple[str, int], int]) -> int | list[Robot] | None:
    """Read a number or a list of robots, and add the line of each to ``lines``."""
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
                robots.append(Robot(name, **read_fields(Robot, fields)))
        return robots
    try:
        if (number := parse_number(team)).is_integer():
            return int(number)
    except ValueError:
        pass
    top.fault(f'robots is {shown(team)}; give a whole number, or a list of robots', 'robots')
    return 1


def mission_document(mission: Mission) -> dict[str, Any]:
    """Return a mission as the plain data of its file."""
    document: dict[str, Any] = {'format': mission.format}
    document |= _set(name=mission.name)
    document |= {'frame_id': mission.frame_id, 'base': mission.base}
    document |= _set(repeat_arcs=mission.repeat_arcs) | written_fields(mission.terms)
    return document | {
        'robots': ([{'name': robot.name, **written_fields(robot)} for robot in mission.robots]
                   if mission.lists_robots else len(mission.robots)),
        'nodes': [_node_entry(node) for node in mission.nodes],
        'edges': list(_edge_entries(mission)),
    }


def mission_json(mission: Mission) -> str:
    """Return a mission's file as one line of JSON.

    It is kept as long as the mission lives, so another thread can make a large one ahead of need.
    """
    if id(mission) not in _json_by_mission:
        fields = (f'"{key}": {_json(value)}' for key, value in mission_document(mission).items())
        _json_by_mission[id(mission)] = f'{{{", ".join(fields)}}}'
        weakref.finalize(mission, _json_by_mission.pop, id(mission), None)
    return _json_by_mission[id(mission)]


def whole_mission_json(mission: Mission) -> str:
    """Return `mission_json` with the notes and the backdrop, which no released reader takes."""
    extras = _set(notes=mission.notes, backdrop=mission.backdrop and packed(mission.backdrop))
    text = mission_json(mission)
    return f'{text[:-1]}, {json.dumps(extras)[1:]}' if extras else text


def _json(value: Any) -> str:
    """Write a long list in pieces, because one call of the encoder holds the GIL throughout."""
    if not isinstance(value, list):
        return json.dumps(value)
    pieces = (json.dumps(value[at:at + 1000])[1:-1] for at in range(0, len(value), 1000))
    return f'[{", ".join(pieces)}]'


def save_mission(mission: Mission, path: FilePath) -> None:
    """Write a mission file atomically: JSON if its name ends in .json, and otherwise YAML.

    JSON of format 1 has no place for the backdrop.
    """
    document = mission_document(mission)
    if mission.evidence:
        document |= {'format': FORMAT, **evidence_document(mission.evidence)}
    if mission.backdrop and document['format'] > 1:
        document['backdrop'] = packed(mission.backdrop)
    if os.fspath(path).lower().endswith('.json'):
        write_text(path, json.dumps(document, ensure_ascii=False) + '\n')
        return
    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value:
            lines += [f'{key}:', *(f'  - {_flow(entry)}' for entry in value)]
        else:
            lines.append(f'{key}: {_flow(value)}')
    if mission.backdrop and document['format'] == 1:
        lines.append(_BACKDROP_COMMENT + packed(mission.backdrop))
    write_text(path, '\n'.join(lines) + '\n')


def _set(**fields: Any) -> dict[str, Any]:
    """Keep the fields whose default is empty, zero or false, and which differ from it."""
    return {key: value for key, value in fields.items() if value}


def _node_entry(node: Node) -> dict[str, Any]:
    position = dict(zip('xyz', map(float, node.position or ())))
    if not position.get('z'):
        position.pop('z', None)
    return {'id': node.id, **position, **written_fields(node)}


def _edge_entries(mission: Mission) -> Iterator[dict[str, Any]]:
    content = attrgetter(*ARC_FIELDS)
    written: set[tuple[str, str]] = set()
    for arc in mission.arcs:
        back = mission.arc.get((arc.target, arc.source))
        two_way = back is not None and content(back) == content(arc)
        if not (two_way and (arc.target, arc.source) in written):
            written.add((arc.source, arc.target))
            yield {'from': arc.source, 'to': arc.target, **written_fields(arc),
                   **_set(one_way=not two_way)}


def _flow(value: Any) -> str:
    """Write one value on one line, so that any YAML reader gets the same type back."""
    if isinstance(value, str):
        if _PLAIN_WORD.fullmatch(value) and value.lower() not in _YAML_WORDS:
            return value
        return '"' + ''.join(map(_escaped, value)) + '"'
    if isinstance(value, dict):
        return '{' + ', '.join(f'{key}: {_flow(part)}' for key, part in value.items()) + '}'
    if isinstance(value, list):
        return '[' + ', '.join(map(_flow, value)) + ']'
    text = json.dumps(value)
    # YAML 1.1 takes 1e-05 for text.
    return re.sub(r'^(-?\d+)e', r'\1.0e', text) if 'e' in text else text.removesuffix('.0')


def _escaped(character: str) -> str:
    if character in '"\\':
        return '\\' + character
    return character if character.isprintable() else f'\\U{ord(character):08x}'
