"""Chao's team orienteering benchmarks: a complete graph without risk, and a range."""
import re

from ...model import Arc, Robot
from ...model.limits import MAX_ROBOTS
from ...model.phrases import quote
from ..described import read_position
from ..draft import Draft
from ..faults import Faults
from ..record import Record
from ..tree import Table

HEAD = re.compile(
    r'\s*n[ \t;]+(\d{1,9})[\s;]+m[ \t;]+(\d{1,9})[\s;]+tmax[ \t;]+([^\s;]+)', re.IGNORECASE)


def read_chao(head: re.Match[str], faults: Faults) -> Draft:
    """Read the text that `HEAD` matched. Robots go from the first row to the last."""
    size, robots, draft = int(head[1]), int(head[2]), Draft(faults, base='0')
    draft.check_size(size, size * (size - 1))
    for line, row in enumerate(head.string[head.end():].split('\n'), head[0].count('\n') + 1):
        cells = row.replace(';', ' ').replace(',', '.').split()
        if cells and (len(cells) != 3 or len(draft.nodes) == size):
            raise faults.fatal(f'{quote(row.strip())} is not one of {size} rows of x, y and score',
                               line)
        if cells:
            fields = Record(Table.at(line, zip(('x', 'y', 'reward'), cells)), '', faults)
            draft.add_node(str(len(draft.nodes)), read_position(fields), fields)
    if len(draft.nodes) != size:
        raise faults.fatal(f'n is {size}, but there are {len(draft.nodes)} rows')
    ids = [node.id for node in draft.nodes]
    draft.arcs = [Arc(source, target, 1.0) for source in ids for target in ids if source != target]
    reach = Record({'tmax': head[3].replace(',', '.')}, '', faults).number('tmax')
    draft.robots = [Robot(f'robot_{number + 1}', end=str(size - 1), range=reach)
                    for number in range(min(robots, MAX_ROBOTS + 1))]
    return draft
