"""The rows of a table of targets that are the base, or make it a charger or a depot."""
from dataclasses import replace

from ...model.elements import STOREY
from ...model.phrases import quote, some
from ..assumed_base import ASSUMED_BASE
from ..record import plain_key
from .places import Places
from .targets import SAME_NODE, Target


def with_row_called_base(
    targets: list[Target], base: str | None, notes: list[str],
) -> tuple[list[Target], str | None]:
    """Take a row that is called `base` for the base, unless that is given somewhere else."""
    row = next((target for target in targets if plain_key(target.name) == 'base'), None)
    home = next((target for target in targets if target.name == base), None)
    if row is None or row.point is None or (base is not None and (
            home is None or home.point is None or home is not row and home.values
            or abs(home.point - row.point) > SAME_NODE)):
        return targets, base
    values = row.values if row.entry.has('reward') else row.values | {'reward': 0.0}
    if base is None:
        notes.append(f'took the row {quote(row.name)} for the base')
    return [replace(row, values=values) if target is row else target for target in targets
            if target is row or target is not home], row.name


def with_rows_at_the_base(
    places: Places, targets: list[Target], base: str | None, notes: list[str],
) -> tuple[list[Target], str | None]:
    """Return the targets with such rows made one with the base, and the base's name, if given.

    A row is at the base by its position, or without one if it is called `base`.
    """
    rows = [target for target in targets if target.name != base and not places.is_node(target.name)
            and target.only_refills(has_cargo=places.has_cargo)]
    if not rows:
        return targets, base
    if base is None and places.base is None:
        return targets, _assumed_base(rows, notes)
    home = next((target for target in targets if target.name == base), None)
    node = places.base if home is None else None
    if node is not None:
        point = complex(*node.position[:2]) if node.position else None
        home = next((target for target in targets if places.is_node(target.name)
                     and places.id_of(target.name) == node.id), None)
        home = replace(home or replace(rows[0], values={}), name=node.id, point=point,
                       z=node.position[2] if node.position else None)
    if home is None or not (there := [row for row in rows if _is_at(row, home, places)]):
        _refuse_unplaced(rows)
        return targets, base
    others = [target for target in targets if not any(target is row for row in there)
              and places.id_of(target.name) != home.name]
    values = {key: row.values[key] for row in there for key in ('charger', 'depot', 'radio')
              if row.values.get(key)}
    # A base that was given only by its position takes the row's name.
    name = there[0].name if node is None and not home.values else home.name
    notes.append(f'took {some(quote(row.name) for row in there)} for the base')
    return ([*others, replace(home, name=name, values=home.values | values)],
            base if node else name)


def _is_at(row: Target, home: Target, places: Places) -> bool:
    if row.point is None:
        return plain_key(row.name) == 'base'
    floor = home.values.get('floor', places.base.floor if places.base else '')
    return (home.point is not None and abs(row.point - home.point) <= SAME_NODE
            and row.values.get('floor', floor) == floor
            and (row.z is None or home.z is None or abs(row.z - home.z) <= STOREY))


def _assumed_base(rows: list[Target], notes: list[str]) -> str | None:
    """On a map without a base of its own, robots most likely start where they refill."""
    _refuse_unplaced(rows)
    placed = [row for row in rows if row.point is not None]
    if not placed:
        return None
    first = min(placed, key=lambda row: (plain_key(row.name) != 'base',
                                         not row.values.get('charger')))
    notes.append(f'{ASSUMED_BASE} {quote(first.name)}; --base names another')
    return first.name


def _refuse_unplaced(rows: list[Target]) -> None:
    for row in rows:
        if row.point is None and plain_key(row.name) == 'base':
            row.entry.fault('it has no position; give x and y, or --base-at X Y')
