"""An edge list from a spreadsheet."""
from ...model import Position
from ...model.errors import quote
from ...model.limits import MAX_ARCS
from ..draft import Draft
from ..record import FLAGS, Record
from ..sheet import Columns, Sheet

COLUMNS = Columns({
    'from': ('source', 'start', 'origin', 'from_node', 'src', 'u'),
    'to': ('target', 'end', 'destination', 'to_node', 'dst', 'v'),
    'survival': ('survival_probability', 'probability_of_survival', 'omega'),
    'length': ('distance', 'length_m'), 'one_way': ('oneway', 'directed'), 'needs': (),
    'from_x': ('source_x', 'x1'), 'from_y': ('source_y', 'y1'), 'from_z': ('source_z', 'z1'),
    'to_x': ('target_x', 'x2'), 'to_y': ('target_y', 'y2'), 'to_z': ('target_z', 'z2'),
}, required=(('from', 'to'),))


def read_edge_list(sheet: Sheet, *, needs_survival: bool) -> Draft:
    """Read one edge from each row. Nodes are whatever the edges name."""
    draft = Draft(sheet.faults)
    if sheet.lines > MAX_ARCS // 2:
        draft.check_edges((source, target, FLAGS.get(one_way.lower(), False))
                          for source, target, one_way in sheet.skim('from', 'to', 'one_way')
                          if source and target)
    known: dict[str, Position | None] = {}
    for row in sheet.rows():
        ends = [row.name('from'), row.name('to')]
        for role, node in zip(('from', 'to'), ends):
            position = _position(row, role) if f'{role}_x' in sheet.columns else None
            if node and node not in known:
                known[node] = position
                draft.add_node(node, position, Record({}, '', sheet.faults))
                draft.lines['nodes', len(draft.nodes) - 1] = row.line
            elif node and position not in (None, known[node]):
                row.fault(f'{quote(node)} is at {position}, but was at {known[node]}; keep one')
        if needs_survival and 'survival' in sheet.columns:
            row.require('survival', 'give the chance of getting across, such as 0.95')
        if all(ends):
            draft.add_edge(ends[0], ends[1], row, one_way=row.flag('one_way'))
        draft.check_size(len(draft.nodes), 0)
    draft.notes += sheet.notes
    if 'one_way' not in sheet.columns:
        draft.notes.append('assumed that every edge is two-way; a one_way column says otherwise')
    return draft


def _position(row: Record, role: str) -> Position | None:
    x, y, z = (row.number(f'{role}_{axis}') for axis in 'xyz')
    return None if x is None or y is None else (x, y, z or 0.0)
