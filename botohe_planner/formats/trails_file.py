"""Trails that a user wrote, or took from a front file."""
import os
import re

from ..model import Front, Trails
from ..model.phrases import quote
from .faults import Faults
from .files import FilePath, read_text
from .front_file import MAX_FRONT_BYTES, parse_front, route_of
from .record import Record, shown
from .tree import line_of, parse_tree

_FRONT = re.compile(r'"plans"\s*:\s*\[\s*\{')


def load_trails(path: FilePath) -> Trails | Front:
    """Read a mapping of robots to node ids, one plan of a front file, or a whole front file."""
    text, faults = read_text(path, MAX_FRONT_BYTES), Faults(os.fspath(path))
    if _FRONT.search(text):
        return parse_front(text, os.fspath(path))
    tree = parse_tree(text, faults)
    if not isinstance(tree, dict) or not tree:
        raise faults.fatal(f'it holds {shown(tree)}; give a mapping of robots to lists of nodes, '
                           'such as robot_1: [base, vault, base]')
    top = Record(tree, '', faults)
    listed = top.fields.get('trails')
    if isinstance(listed, list) and all(isinstance(trail, dict) for trail in listed):
        entries = [(trail.name('robot'), trail, trail.line)
                   for trail in top.records('trails', 'trail')]
    else:
        table = listed if isinstance(listed, dict) else tree
        entries = [
            (robot, Record(trail if isinstance(trail, dict) else {'nodes': trail},
                           f'the trail of {quote(robot)}', faults), line_of(table, robot))
            for robot, trail in table.items()]
    trails = {}
    for robot, trail, line in entries:
        nodes = trail.fields.get('nodes')
        if robot in trails:
            faults.add(f'{quote(robot)} has two trails; keep one', line)
        elif isinstance(nodes, list) and all(isinstance(node, str) for node in nodes):
            trails[str(robot)] = route_of(tuple(map(str, nodes)), trail)
        else:
            faults.add(f'the trail of {quote(robot)} is {shown(nodes)}; give a list of nodes, '
                       'such as [base, vault, base]', line)
    faults.check()
    return trails
