"""A backdrop as one word of text, which a mission file, a front or a message can carry.

The word is Base64 of a zlib stream that holds JSON, a NUL, and then the cells of each grid.
If there are keep-outs or an area, it begins by saying so, which shows even if it is damaged.
"""
import base64
import dataclasses
import functools
import io
import json
from typing import Any
import zlib

from ..model import backdrop as limits
from ..model.backdrop import (
    Backdrop,
    DoseModel,
    Grid,
    HazardField,
    NO_VALUE,
    Point,
    PointSource,
    Rings,
    SourceFit,
    UNKNOWN,
    Zone,
)
from ..model.fields import is_text, is_within
from ..model.limits import MAX_MAGNITUDE
from ..model.premises import Premises

_MAX_BYTES = 8 * 2**20

WITH_KEEP_OUTS = 'keep-outs:'


@functools.lru_cache(maxsize=2)
def packed(backdrop: Backdrop) -> str:
    """Write a backdrop."""
    cells = []

    def plain(value: Any) -> Any:
        if isinstance(value, bytes):
            cells.append(value)
            return len(value)
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}

    head = json.dumps(backdrop, default=plain, separators=(',', ':')).encode()
    word = base64.b64encode(zlib.compress(b''.join((head, b'\0', *cells)))).decode()
    return WITH_KEEP_OUTS + word if backdrop.keep_outs or backdrop.area else word


def unpacked(text: str) -> Backdrop | None:
    """Read a backdrop, or return None if it is damaged or beyond the limits."""
    try:
        stream = zlib.decompressobj()
        data = base64.b64decode(text.removeprefix(WITH_KEEP_OUTS))
        head, _, rest = stream.decompress(data, _MAX_BYTES).partition(b'\0')
        _require(stream.eof)
        return _backdrop(json.loads(head), io.BytesIO(rest))
    except (KeyError, OverflowError, RecursionError, TypeError, ValueError, zlib.error):
        return None


def _backdrop(table: Any, cells: io.BytesIO) -> Backdrop:
    plan = None
    if table['floor_plan'] is not None:
        plan = _grid(table['floor_plan'], cells, limits.MAX_PLAN_CELLS)
        _require(max(set(plan.cells)) <= UNKNOWN)
    fields = tuple(_field(field, cells) for field in table['fields'])
    zones = tuple(map(_zone, table['zones']))
    _require(len(fields) <= limits.MAX_FIELDS)
    _require(sum(zone.corners for zone in zones if not zone.keep_out) <= limits.MAX_CORNERS)
    _require(sum(zone.corners for zone in zones if zone.keep_out) <= limits.MAX_KEEP_OUT_CORNERS)
    premises = {key: _amount(value) for key, value in dict(table.get('premises', {})).items()}
    area, in_degrees = tuple(map(_rings, table.get('area', ()))), table.get('in_degrees', False)
    _require(sum(len(ring) for rings in area for ring in rings) <= limits.MAX_AREA_CORNERS)
    _require(isinstance(in_degrees, bool))
    return Backdrop(plan, fields, zones, Premises(**premises), area, in_degrees)


def _grid(table: Any, stream: io.BytesIO, most: int) -> Grid:
    cells, columns = stream.read(table['cells']), int(table['columns'])
    _require(0 < columns <= len(cells) <= most and len(cells) % columns == 0)
    _require(is_within(table['resolution'], 1e-9))
    return Grid(cells, columns, table['resolution'], _point(table['origin']),
                _number(table['yaw']))


def _field(table: Any, cells: io.BytesIO) -> HazardField:
    grid = _grid(table['grid'], cells, limits.MAX_FIELD_CELLS)
    levels = tuple(map(_number, table['levels']))
    _require(max(set(grid.cells) - {NO_VALUE}, default=0) < len(levels) <= NO_VALUE)
    readings, model = _valued_points(table['readings']), table.get('model')
    least_known = tuple(map(_point, table.get('least_known', ())))
    _require(len(least_known) <= limits.MAX_READINGS)
    return HazardField(
        _text(table['key']), grid, levels, _text(table['unit']), readings, *_storey(table),
        None if model is None else _model(model, len(readings)),
        _valued_points(table.get('likely_sources', ())), least_known)


def _valued_points(rows: Any) -> tuple[tuple[float, float, float], ...]:
    _require(len(rows) <= limits.MAX_READINGS)
    return tuple((_number(x), _number(y), _number(value)) for x, y, value in rows)


def _model(table: Any, readings: int) -> DoseModel:
    fits = tuple(SourceFit(_amount(background), _amount(scatter), tuple(map(_source, sources)))
                 for background, scatter, sources in table['fits'])
    _require(0 < len(fits) <= limits.MAX_FITS)
    _require(all(len(fit.sources) <= limits.MAX_SOURCES for fit in fits))
    heights = tuple(map(_number, table['heights']))
    _require(readings > 0 and len(heights) in (0, readings) and is_within(table['reach'], 1e-3))
    return DoseModel(fits, table['reach'], heights)


def _source(row: Any) -> PointSource:
    source = PointSource(*map(_number, row[:3]), *map(_amount, row[3:]))
    _require(source.size >= 1e-3)
    return source


def _amount(value: Any) -> float:
    """A far source may be stronger than any number of a mission."""
    _require(is_within(value, 0, MAX_MAGNITUDE ** 4))
    return float(value)


def _rings(lists: Any) -> Rings:
    rings = tuple(tuple(map(_point, ring)) for ring in lists)
    _require(min(map(len, rings)) >= 3)
    return rings


def _zone(table: Any) -> Zone:
    rings = _rings(table['rings'])
    rates = tuple((_text(key), _number(rate)) for key, rate in table['rates'])
    keep_out = table.get('keep_out', False)
    _require(isinstance(keep_out, bool))
    return Zone(_text(table['name']), rings, rates, *_storey(table), keep_out)


def _storey(table: Any) -> tuple[str, float | None]:
    return _text(table['floor']), None if table['z'] is None else _number(table['z'])


def _point(pair: Any) -> Point:
    x, y = map(_number, pair)
    return x, y


def _number(value: Any) -> float:
    _require(is_within(value, -4 * MAX_MAGNITUDE, 4 * MAX_MAGNITUDE))
    return float(value)


def _text(value: Any) -> str:
    _require(is_text(value))
    return str(value)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError('not a backdrop')
