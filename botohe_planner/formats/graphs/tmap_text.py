"""The oldest STRANDS maps: text in which tabs set a node's parts apart."""
import re

from ...model.phrases import quote
from ..draft import Draft
from ..faults import Faults
from ..tree import Table
from .tmap import read_tmap

HEAD = re.compile(r'(\s*#[^\n]*\n)*\s*node:[ \t]*\n\s*[^\n:]+\n\s*waypoint:', re.IGNORECASE)

_PARTS = ('node:', 'waypoint:', 'edges:', 'vertices:')


def read_tmap_text(text: str, faults: Faults) -> Draft:
    """Read the text that `HEAD` matched, as the list of nodes that later maps are."""
    nodes: list[Table] = []
    part = ''
    for line, row in enumerate(map(str.strip, text.split('\n')), 1):
        if not row or row.startswith('#'):
            continue
        if row.lower() in _PARTS:
            part = row.lower()
            if part == 'node:':
                nodes.append(Table.at(line, {'edges': []}))
        elif part == 'node:' and 'name' not in nodes[-1]:
            nodes[-1]['name'] = row
        elif part == 'waypoint:' and 'pose' not in nodes[-1]:
            nodes[-1]['pose'] = {'position': Table.at(line, zip('xyz', row.split(',')))}
        elif part == 'edges:':
            words = map(str.strip, row.split(','))
            nodes[-1]['edges'].append(Table.at(line, zip(('node', 'action'), words)))
        elif part != 'vertices:':
            raise faults.fatal(f'{quote(row)} is out of place; a node has a name, and then '
                               'waypoint:, edges: and vertices:', line)
    return read_tmap([{'node': node} for node in nodes], faults)
