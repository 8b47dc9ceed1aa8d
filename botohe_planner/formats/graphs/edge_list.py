"""An edge list from a spreadsheet."""
from collections.abc import Iterator
import itertools

from ...model import Position
from ...model.limits import MAX_ARCS
from ...model.phrases import count, quote, some
from ..draft import ARC_FIELDS, Declaration, Draft
from ..record import FLAGS, Record
from ..sheet import Columns, Sheet
from .coordinates import line_in


def _position_columns(role: str, other: str, number: int) -> dict[str, tuple[str, ...]]:
    spellings = {'x': ('x',), 'y': ('y',), 'z': ('z',), 'lon': ('lon', 'lng', 'longitude'),
                 'lat': ('lat', 'latitude')}
    return {f'{role}_{axis}': tuple(spelling for word in words for spelling in (
        f'{role}_{word}', f'{other}_{word}', f'{word}{number}') if spelling != f'{role}_{axis}')
        for axis, words in spellings.items()}


COLUMNS = Columns(dict.fromkeys(ARC_FIELDS, ()) | {
    'from': ('source', 'start', 'origin', 'from_node', 'src', 'u', 'from_node_id', 'from_id',
             'source_id', 'start_node', 'start_id', 'startid'),
    'to': ('target', 'end', 'destination', 'to_node', 'dst', 'v', 'to_node_id', 'to_id',
           'target_id', 'end_node', 'end_id', 'endid'),
    'survival': ('survival_probability', 'probability_of_survival', 'omega'),
    'length': ('distance',), 'one_way': ('oneway', 'directed', 'type'), 'geometry': ('wkt',),
    **_position_columns('from', 'source', 1), **_position_columns('to', 'target', 2),
}, required=(('from', 'to'),))

# A blank among these is easily overlooked, and makes an edge look harmless.
_HAZARDS = ('dose_rate', 'risk_per_second')

_DIRECTIONS = {'directed': True, 'undirected': False, 'mutual': False}
_ONE_WAY = FLAGS | _DIRECTIONS


def read_edge_list(sheet: Sheet) -> Draft:
    """Read one edge from each row. Nodes are whatever the edges name."""
    draft = Draft(sheet.faults)
    if sheet.lines > MAX_ARCS // 2:
        draft.check_edges((source, target, _ONE_WAY.get(one_way.lower(), False))
                          for source, target, one_way in sheet.skim('from', 'to', 'one_way')
                          if source and target)
    in_degrees = 'from_lon' in sheet.columns and 'from_x' not in sheet.columns
    axes = ('lon', 'lat', 'z') if in_degrees else ('x', 'y', 'z')
    known: dict[str, Position | None] = {}
    blank = {key: list[str]() for key in _HAZARDS if key in sheet.columns}
    for row in edge_rows(sheet):
        for key in itertools.filterfalse(row.has, blank):
            blank[key].append(str(row.line))
        ends, line = [row.name('from'), row.name('to')], line_in(row)
        for role, node, tip in zip(('from', 'to'), ends, (line[:1], line[-1:])):
            position = _position(row, role, axes) if f'{role}_{axes[0]}' in sheet.columns else None
            if node and node not in known:
                known[node] = position or next(((at.real, at.imag, 0.0) for at in tip), None)
                draft.add_node(node, known[node], Record({}, '', sheet.faults))
                draft.lines['nodes', len(draft.nodes) - 1] = row.line
            elif node and position not in (None, known[node]):
                row.fault(f'{quote(node)} is at {position}, but was at {known[node]}; keep one')
        if all(ends):
            draft.add_edge(ends[0], ends[1], row, one_way=row.flag('one_way'), line=line,
                           speed_limit=row.number('speed_limit'))
        draft.check_size(len(draft.nodes), 0)
    if 'geometry' in sheet.columns:
        draft.drop_partial_positions()
    draft.declaration = Declaration(lon_and_lat=in_degrees)
    draft.notes += sheet.notes
    draft.notes += [f'took {key} as 0 in {count(len(lines), "row")} where it is blank (line '
                    f'{some(lines)})' for key, lines in blank.items() if lines]
    if 'one_way' not in sheet.columns:
        draft.notes.append('assumed that every edge is two-way; a one_way column says otherwise')
    return draft


def edge_rows(sheet: Sheet) -> Iterator[Record]:
    """Yield a table's edges. A column Type gives directions, as Gephi's does, or is not read."""
    if sheet.heading('one_way') == 'type' and not any(
            word.lower() in _DIRECTIONS for word, in sheet.skim('one_way')):
        sheet.leave_unread('one_way')
    for row in sheet.rows():
        if (word := row.text('one_way').lower()) in _ONE_WAY:
            row.fields['one_way'] = _ONE_WAY[word]
        yield row
    if 'speed_limit' in sheet.bare:  # Roads have theirs in km/h, and Nav2 in per cent.
        sheet.faults.add('speed_limit has no unit; give it in the header, or as in --unit '
                         'speed_limit=m/s, or leave it unread by --column speed_limit=')


def _position(row: Record, role: str, axes: tuple[str, ...]) -> Position | None:
    x, y, z = (row.number(f'{role}_{axis}') for axis in axes)
    return None if x is None or y is None else (x, y, z or 0.0)
