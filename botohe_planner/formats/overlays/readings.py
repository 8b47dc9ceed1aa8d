"""Point measurements of dose rate or risk, from a spreadsheet."""
from ...mapping.exposed_map import RATES
from ...model.phrases import count, some
from ..sheet import Columns, POSITION_COLUMNS
from ..source import Source
from .measurements import Measurements, Reading
from .places import amount, Places

_COLUMNS = Columns(
    POSITION_COLUMNS | dict.fromkeys(RATES, ()) | {
        'dose_rate': ('doserate', 'dose', 'radiation', 'gamma'),
        'risk_per_metre': ('risk_per_m',), 'risk_per_second': ('risk_per_s',),
        'unit': ('units',)},
    required=(('x', 'y'), ('lon', 'lat')), unit_is_of='dose_rate')


def read_readings(places: Places, source: Source) -> Measurements:
    """Read a table of positions with dose rates or risks."""
    sheet = source.sheet(_COLUMNS)
    if sheet is None or not (keys := [key for key in RATES if key in sheet.columns]):
        raise source.faults.fatal(
            'these are not readings; give a table with the columns x, y and one of '
            'dose_rate_mSv_h, risk_per_metre or risk_per_second')
    if 'unit' in sheet.columns and 'dose_rate' not in keys:
        sheet.leave_unread('unit')
    rows, empty, readings = list(sheet.rows()), [], []
    has_floors = places.floors_matter(rows)
    for row in rows:
        if not any(map(row.has, keys)):
            empty.append(str(row.line))
        elif (point := places.point(row)) is not None:
            floor, z = places.storey(row) if has_floors else ('', places.height(row))
            if has_floors:
                row.require('floor', 'give it, as the other rows do')
            readings += [Reading(key, point, amount(row, key), f'line {row.line}', floor, z)
                         for key in filter(row.has, keys)]
    if len(empty) == len(rows):
        source.faults.add(f'no row has a {" or ".join(keys)}')
    source.faults.check()
    said = sheet.notes
    if empty:
        said.append(f'left out {count(len(empty), "row")} without a reading (line {some(empty)})')
    has_unit = any(column == 'dose_rate' for column, _ in sheet.units)
    if 'dose_rate' in keys and not has_unit:
        said.append('took the dose rates to be by the hour, in the unit of max_dose; a header '
                    'such as dose_rate_mSv_h names the unit')
    return Measurements(source.path.name, tuple(readings), tuple(source.named(said)), has_unit)
