"""Targets in YAML or JSON: our own list, and the many ways in which ROS users keep waypoints."""
from collections.abc import Collection, Iterator
import difflib
import math
from typing import Any

from ...model.phrases import quote, some
from ..column_choice import EVERYDAY_KEYS
from ..faults import Faults
from ..graphs.metadata import unread_note
from ..record import is_blank, plain_key, Record, shown
from ..tree import line_of, Table

# The keys under which a file lists its places, and those under which a place has its pose.
_LISTS = ('waypoints', 'poses', 'points', 'goals', 'locations', 'positions', 'goal_poses', 'wps')
_POSES = ('pose', 'position', 'point', 'pos', 'translation', 'location', 'coordinates', 'header',
          'target_pose', 'geopose')
_TURNS = ('orientation', 'rotation', 'quaternion', 'quat')
_FRAMES = ('frame_id', 'frame', 'waypoint_frameid')
_SPELLINGS = {
    'longitude': 'lon', 'lng': 'lon', 'long': 'lon', 'latitude': 'lat', 'theta': 'yaw',
    'th': 'yaw', 'label': 'name', 'orientation_z': 'qz', 'orientation_w': 'qw',
    **{prefix + axis: axis for prefix in ('pos_', 'pose_', 'position_') for axis in 'xyz'}}
_IN_DEGREES = ('yaw_deg', 'yaw_degrees', 'theta_deg')
_AXES = (('x', 'y'), ('lon', 'lat'), ('longitude', 'latitude'))

QUATERNION = ('qx', 'qy', 'qz', 'qw')
_W_FIRST = ('qw', 'qx', 'qy', 'qz')


def take_yaw_from_quaternion(entry: Record) -> None:
    """Give an entry with some of `QUATERNION` the yaw that those stand for."""
    x, y, z, w = (entry.number(key, 0.0) for key in QUATERNION)
    if not entry.has('yaw') and entry.has('qz') and entry.has('qw') and any((x, y, z, w)):
        entry.fields['yaw'] = round(
            math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z), 9) + 0.0


class Waypoints:
    """Reads the places of one file as entries with ``keys``.

    ``frames`` are the TF frames that it names. In our own layout an unknown key is a fault. If
    the layout ``is_foreign`` it is noted, unless it looks like one of ours that was misspelt.
    """

    def __init__(self, tree: Any, faults: Faults, keys: Collection[str]) -> None:
        self._faults, self._keys = faults, (*keys, *QUATERNION)
        self.frames, self._unread = set[str](), dict[str, None]()
        self.is_foreign, self._unused_numbers = False, False
        self._quaternions: list[tuple[Table, list[Any], bool]] = []
        tables = [self._flat(name, place, line) for name, place, line in self._listed(tree)]
        self._order_quaternions()
        self.entries = list(Record({'all': list(map(self._known, tables))}, '', faults).records(
            'all', 'target', self._keys))

    @property
    def notes(self) -> list[str]:
        """What was left unread."""
        return unread_note(self._unread) + (
            ['read only x and y of each list of numbers, since the rest may be heights or angles; '
             'a key yaw gives the way to face'] if self._unused_numbers else [])

    def _listed(self, tree: Any) -> Iterator[tuple[str, Any, int]]:
        """Yield the name, if the layout gives one, the value and the line of each place."""
        if isinstance(tree, list) and not _is_numbers(tree):
            yield from (('', place, line_of(place)) for place in tree)
            return
        if _is_numbers(tree):
            raise self._faults.fatal('the numbers are in one list, so it is not known how many '
                                     'make a place; give [[x, y], ...]')
        if not isinstance(tree, dict) or not (_holds_places(tree) or _all_tables(tree)):
            raise self._faults.fatal(
                f'{shown(tree)} holds no targets; give a list of waypoints, each with x and y, '
                'or a table with a header such as name,x,y')
        self.frames |= {value for key, value in _flattened_header(tree) if key in _FRAMES}
        if columns := _as_columns(tree):
            self.is_foreign = True
            if len(set(map(len, columns.values()))) > 1:
                raise self._faults.fatal(f'the lists of {" and ".join(columns)} differ in length')
            yield from (('', dict(zip(columns, row)), 0) for row in zip(*columns.values()))
        elif _is_place(tree) and not any(map(_is_place, tree.values())):
            yield '', tree, line_of(tree)
        elif inner := self._inner_list(tree):
            self.is_foreign = True
            self._unread |= dict.fromkeys(
                key for key in tree if key != inner and plain_key(key) not in (*_FRAMES, 'header'))
            yield from self._listed(tree[inner])
        else:
            for name, place in tree.items():
                if isinstance(place, dict | list):
                    yield name, place, line_of(tree, name)
                elif plain_key(name) not in _FRAMES:
                    self._unread[name] = None

    def _inner_list(self, tree: dict[str, Any]) -> str:
        """Return the key under which the places are, or '' if the keys are their names."""
        lists = [key for key, value in tree.items()
                 if not _is_place(value) and _holds_places(value)]
        known = [key for key, value in tree.items()
                 if _names_a_list(key) and (key in lists or isinstance(value, list))]
        if len(found := known or lists) > 1:
            raise self._faults.fatal(f'it has several lists of places, {some(map(quote, found))}; '
                                     'keep one, or call that one waypoints')
        return found[0] if found else ''

    def _flat(self, name: str, place: Any, line: int) -> Any:
        """Return a place as one table. What is no place is returned, to be reported."""
        if isinstance(place, dict) and len(place) == 1 and not _is_place(place):
            (key, value), = place.items()
            if _is_place(value):
                name, place = key, value
        table = Table.at(line, {'name': name} if name else {})
        if isinstance(place, dict):
            self._gather(place, table)
        elif _is_numbers(place):
            self._gather({'pose': place}, table)
        else:
            return place
        if name:
            table['name'] = name
        return table

    def _gather(self, place: dict[str, Any], table: Table) -> None:
        for typed, value in place.items():
            key = plain_key(typed)
            if key in _POSES and isinstance(value, dict):
                self._gather({key: inner for key, inner in value.items()
                              if key not in ('stamp', 'seq')}, table)
            elif key in _POSES and _is_numbers(value):
                self._take_numbers(value, table, is_position=key != 'pose' or any(
                    plain_key(other) in _TURNS for other in place))
            elif key in _TURNS:
                self._take_turn(value, table, w_first=_is_numbers(place.get('pose')))
            elif key in _FRAMES and isinstance(value, str):
                self.frames.add(value)
            elif key in _IN_DEGREES:
                degrees = Record({key: value}, '', self._faults).number(key)
                table['yaw'] = None if degrees is None else math.radians(degrees)
            else:
                table[_SPELLINGS.get(key, typed)] = value
                if key not in _SPELLINGS:
                    continue
            self.is_foreign = True

    def _take_numbers(self, numbers: list[Any], table: Table, *, is_position: bool) -> None:
        if len(numbers) == 7:
            table.update(zip(('x', 'y', 'z', *QUATERNION), numbers))
        else:
            table.update(zip('xy', numbers))
            self._unused_numbers |= any(map(float, numbers[3 if is_position else 2:]))

    def _take_turn(self, value: Any, table: Table, *, w_first: bool) -> None:
        if isinstance(value, dict):
            for typed, part in value.items():
                key = plain_key(typed)
                if key in ('x', 'y', 'z', 'w'):
                    table[f'q{key}'] = part
                else:
                    self._gather({key: part}, table)
        elif _is_numbers(value) and len(value) == 4:
            self._quaternions.append((table, value, w_first))
        elif _is_numbers(value) and len(value) == 3:
            table['yaw'] = value[2]  # After the roll and the pitch.
        else:
            table['yaw'] = value

    def _order_quaternions(self) -> None:
        """A turn on the floor has only z and w. Where that does not tell, the layout does.

        Nav2's panel in RViz writes w first, and most others write it last.
        """
        is_first, is_last = (any(abs(float(numbers[index])) > 0.1
                                 for _, numbers, _ in self._quaternions) for index in (0, 2))
        for table, numbers, as_rviz in self._quaternions:
            w_first = as_rviz if is_first == is_last else is_first
            table.update(zip(_W_FIRST if w_first else QUATERNION, numbers))

    def _known(self, table: Any) -> Any:
        if not (self.is_foreign and isinstance(table, dict)):
            return table
        words = [known for known in self._keys if len(known) > 4 and known not in EVERYDAY_KEYS]
        for typed in list(table):
            key = plain_key(typed)
            if key in self._keys or difflib.get_close_matches(key[:80], words, cutoff=0.8):
                continue
            if not is_blank(table.pop(typed)):
                self._unread[typed] = None
        return table


def _is_numbers(value: Any, fewest: int = 2) -> bool:
    if not isinstance(value, list) or len(value) < fewest:
        return False
    try:
        return all(math.isfinite(float(number)) for number in value)
    except (OverflowError, TypeError, ValueError):
        return False


def _is_place(value: Any) -> bool:
    if not isinstance(value, dict):
        return _is_numbers(value) and len(value) <= 7
    keys = {_SPELLINGS.get(plain_key(key), plain_key(key)): inner for key, inner in value.items()}
    return any(key in keys and not isinstance(keys[key], list | dict) for key in ('x', 'lon')) or (
        any(_is_place(keys[key]) for key in _POSES if key in keys))


def _holds_places(value: Any) -> bool:
    if _is_place(value):
        return True
    if not isinstance(value, dict):
        return isinstance(value, list) and any(map(_holds_places, value))
    return bool(_as_columns(value)) or any(
        _holds_places(inner) or (_names_a_list(key) and isinstance(inner, list))
        for key, inner in value.items())


def _names_a_list(key: str) -> bool:
    return plain_key(key) in _LISTS or plain_key(key).endswith('waypoints')


def _all_tables(tree: dict[str, Any]) -> bool:
    """Tell names with only keys of their own, which stand for nodes of the map."""
    return all(isinstance(value, dict) for value in tree.values())


def _as_columns(tree: dict[str, Any]) -> dict[str, list[Any]]:
    """Return lists such as waypoints_x and waypoints_y, as ROS parameters must have them."""
    lists = {plain_key(key): value for key, value in tree.items() if _is_numbers(value, 1)}
    for key in lists:
        for first, second in _AXES:
            stem = key.removesuffix(first)
            if stem != key and (not stem or stem.endswith('_')) and stem + second in lists:
                return {axis: lists[stem + axis] for axis in (first, second, 'yaw', 'theta')
                        if stem + axis in lists}
    return {}


def _flattened_header(tree: dict[str, Any]) -> Iterator[tuple[str, str]]:
    header = tree.get('header')
    for key, value in (*tree.items(), *(header.items() if isinstance(header, dict) else ())):
        if isinstance(value, str):
            yield plain_key(key), value
