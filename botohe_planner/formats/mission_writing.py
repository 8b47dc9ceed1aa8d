"""Writes the project's own mission file, in YAML or JSON."""
from collections.abc import Iterator
import json
from operator import attrgetter
import os
import re
from typing import Any
import weakref

import yaml

from ..model import Mission, Node
from ..model.limits import MAX_FILE_BYTES
from .backdrop_text import packed
from .described import written_fields
from .draft import ARC_FIELDS
from .evidence_keys import evidence_document
from .files import FilePath, write_text
from .hazard_keys import hazards_document
from .mission_file import FORMAT

_PLAIN_WORD = re.compile(r'[A-Za-z][A-Za-z0-9_]*')
_SAFE_DUMPER: Any = getattr(yaml, 'CSafeDumper', yaml.SafeDumper)

# By identity, since equal missions may differ in name and order.
_json_by_mission: dict[int, str] = {}


def mission_document(mission: Mission) -> dict[str, Any]:
    """Return a mission as the plain data of its file."""
    document: dict[str, Any] = {'format': FORMAT}
    document |= _set(name=mission.name)
    document |= {'frame_id': mission.frame_id, 'base': mission.base}
    document |= _set(repeat_arcs=mission.repeat_arcs) | written_fields(mission.terms)
    if mission.origin:
        document['origin'] = written_fields(mission.origin)
    if mission.wind:
        document['wind'] = {
            'speed': float(mission.wind.speed), 'from': float(mission.wind.blows_from)}
    return document | {
        'robots': ([{'name': robot.name, **written_fields(robot)} for robot in mission.robots]
                   if mission.lists_robots else len(mission.robots)),
        'nodes': [_node_entry(node) for node in mission.nodes],
        'edges': list(_edge_entries(mission)),
        **hazards_document(mission),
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


def _json(value: Any) -> str:
    """Write a long list in pieces, because one call of the encoder holds the GIL throughout."""
    if not isinstance(value, list):
        return json.dumps(value)
    pieces = (json.dumps(value[at:at + 1000])[1:-1] for at in range(0, len(value), 1000))
    return f'[{", ".join(pieces)}]'


def save_mission(mission: Mission, path: FilePath) -> None:
    """Write a mission file atomically: JSON if its name ends in .json, and otherwise YAML."""
    document = mission_document(mission)
    if mission.evidence:
        document |= evidence_document(mission.evidence)
    if mission.backdrop:
        document['backdrop'] = packed(mission.backdrop)
    if os.fspath(path).lower().endswith('.json'):
        write_text(path, json.dumps(document, ensure_ascii=False) + '\n')
        return
    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value:
            # One at a time, since PyYAML takes many times the memory of what it writes.
            lines += [f'{key}:\n', *(f'  - {_yaml(entry, in_one_line=True)}' for entry in value)]
        else:
            lines.append(_yaml({key: value}, in_one_line=False))
    write_text(path, ''.join(lines))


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


def _represent_text(dumper: yaml.SafeDumper, text: str) -> yaml.ScalarNode:
    """Quote all but words. PyYAML leaves 09 and 1e3 bare, which others take for numbers."""
    style = None if _PLAIN_WORD.fullmatch(text) else '"'
    return dumper.represent_scalar('tag:yaml.org,2002:str', text, style)


class _Dumper(_SAFE_DUMPER):
    """A class of our own, so that other users of PyYAML keep its way of writing text."""


_Dumper.add_representer(str, _represent_text)


def _yaml(value: Any, *, in_one_line: bool) -> str:
    return yaml.dump(value, Dumper=_Dumper, default_flow_style=in_one_line, sort_keys=False,
                     allow_unicode=True, width=MAX_FILE_BYTES)
