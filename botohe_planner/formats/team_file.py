"""A team, with the terms that it works under, to put on any map."""
from collections.abc import Callable, Iterable
import dataclasses
from dataclasses import dataclass, field
import itertools
from typing import Any

from ..model import Mission, MissionError, Robot, Wind
from ..model.elements import Terms
from ..model.phrases import quote, some
from ..model.validation import team_problems
from .borrowed_keys import BORROWED, BorrowedKeys
from .described import keys_of, read_fields, read_valid_fields
from .faults import Faults
from .files import FilePath
from .headings import Heading
from .mission_file import check_format, FORMAT, read_robots, ROBOT_KEYS
from .parks import parked, ParksInDegrees, take_park_in_degrees, typed_as_degrees
from .record import plain_key, Record, shown
from .sheet import Columns, Sheet
from .source import Source
from .tree import line_of, Table
from .wind_key import read_wind, WIND_KEYS

_KEYS = ('format', 'name', 'robots', *keys_of(Terms), 'wind')
_LIMITS = ('max_dose', 'endurance', 'range')
_DEFAULTS = {'speed': '1 m/s', 'min_survival': '0'}
_PARK = {'park_x': 'x', 'park_y': 'y', 'park_lon': 'lon', 'park_lat': 'lat', 'park_yaw': 'yaw'}
_COLUMNS = Columns(
    {key: () for key in (*ROBOT_KEYS, *_PARK, *keys_of(Terms), *WIND_KEYS) if key != 'park'}
    | {'name': ('robot', 'robot_name', 'id'), 'max_dose': ('dose_limit', 'dose_budget'),
       'speed': ('max_speed',), 'capabilities': ('capability',),
       'recharge_time': ('charge_time', 'charging_time', 'swap_time', 'battery_swap_time'),
       'reload_time': ('load_time', 'loading_time', 'refill_time'),
       'capacity': ('load_capacity', 'payload_capacity', 'max_load', 'max_payload', 'payload'),
       'reserve': ('battery_reserve',), 'altitude': ('flight_altitude', 'flight_height'),
       'wind_from': ('wind_direction', 'wind_dir')},
    required=(('name',),))


@dataclass
class Team:
    """What replaces a map's own ``robots``, ``terms`` and wind. It may give any or none."""

    robots: int | list[Robot] | None = None
    terms: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    source: str = 'team'
    lines: dict[tuple[str, int], int] = field(default_factory=dict)
    borrowed: BorrowedKeys = field(default_factory=BorrowedKeys)
    #: The parks that `robots` lack until the team is put on a map.
    parks: ParksInDegrees = field(default_factory=dict)

    def put_on(self, mission: Mission, node_of: Callable[[str], str] = str) -> Mission:
        """Return a mission with this team. ``node_of`` turns other names of nodes into ids."""
        if self.robots is None and not self.terms:
            return mission
        changes = dict(self.terms, notes=dict.fromkeys((*mission.notes, *self.notes)))
        if isinstance(self.robots, list):
            changes['robots'] = [dataclasses.replace(
                parked(robot, self.parks, mission.origin),
                start=robot.start and node_of(robot.start),
                end=robot.end and node_of(robot.end)) for robot in self.robots]
        elif self.robots is not None:
            changes['robots'] = self.robots
        try:
            mission = mission.replace(**changes)
            if isinstance(self.robots, list) and (parks := typed_as_degrees(mission)):
                mission = mission.replace(
                    robots=[parked(robot, parks, mission.origin) for robot in mission.robots])
            return self.borrowed.settle(mission)
        except MissionError as error:
            faults = Faults(self.source)
            for fault in error.faults:
                faults.add(fault.text, self.lines.get((fault.part, fault.index), 0))
            faults.check()
            raise


def load_team(
    path: FilePath | None, deadline: float | str | None = None, delivery: str | None = None,
) -> Team:
    """Read a team's file, if there is one. ``deadline`` and ``delivery`` win over the file's."""
    team = Team() if path is None else _read_team(Source(path))
    faults = Faults('the options')
    options = Record({'deadline': deadline, 'delivery': delivery}, '', faults)
    team.terms |= read_valid_fields(Terms, options)
    faults.check()
    return team


def _read_team(source: Source) -> Team:
    team = Team(source=source.faults.source)
    if sheet := source.sheet(_COLUMNS):
        team.notes += source.named(_read_rows(sheet, team) + sheet.notes)
    else:
        top = Record(_as_file(source.tree(), source.faults), '', source.faults, _KEYS)
        check_format(top, FORMAT)
        team.robots = read_robots(top, team.lines, team.parks)
        team.terms = read_valid_fields(Terms, top) | _as_terms(read_wind(top))
    if isinstance(team.robots, list) and (team.robots or not source.faults):
        team.notes += source.named(_missing_limits(team.robots))
        for problem in team_problems(team.robots):
            source.faults.add(problem.text, team.lines.get((problem.part, problem.index), 0))
    source.check_hints()
    return team


def _as_terms(wind: Wind | None) -> dict[str, Any]:
    return {'wind': wind} if wind else {}


def _missing_limits(robots: list[Robot]) -> list[str]:
    """Say which robots lack a limit that others have, as when a cell was left blank."""
    notes = []
    for key in _LIMITS:
        lacking = [quote(robot.name) for robot in robots if getattr(robot, key) is None]
        if 0 < len(lacking) < len(robots):
            notes.append(f'there is no {key} for {some(lacking)}, so no such limit holds there')
    return notes


def _as_file(tree: Any, faults: Faults) -> Any:
    """Take a bare list of robots, or a mapping of names to robots, for a file's ``robots``."""
    if not isinstance(tree, list | dict):
        raise faults.fatal(f'{shown(tree)} holds no team; give a list of robots, or a table with '
                           'a header such as name,speed,endurance')
    if isinstance(tree, list) or not any(plain_key(key) in _KEYS for key in tree):
        return {'robots': _listed(tree)}
    for key in tree:
        if plain_key(key) == 'robots':
            tree[key] = _listed(tree[key])
    return tree


def _listed(robots: Any) -> Any:
    if not isinstance(robots, dict):
        return robots
    return [Table.at(line_of(robots, name), {**keys, 'name': name}) if isinstance(keys, dict)
            else [name, keys] for name, keys in robots.items()]


def _read_rows(sheet: Sheet, team: Team) -> list[str]:
    """Fill a team, and return notes on the cells that were left blank."""
    team.robots, blank = [], {key: list[str]() for key in _DEFAULTS if key in sheet.columns}
    for row in sheet.rows():
        if name := row.name('name'):
            if set(sheet.columns) == {'name', ''} and _is_key(name):
                raise sheet.faults.fatal(
                    f'{quote(name)} is a key, so the robots seem to stand in columns; give each '
                    'a row, as Paste Special with Transpose does in a spreadsheet', row.line)
            row.what = f'robot {quote(name)}'
            if park := {axis: row.number(key) for key, axis in _PARK.items() if row.has(key)}:
                row.fields['park'] = park
                take_park_in_degrees(row, name, team.parks)
            team.lines['robots', len(team.robots)] = row.line
            if row.fields.get('altitude') == 0:  # It stays on the ground.
                del row.fields['altitude']
            team.robots.append(Robot(
                name, **read_fields(Robot, row, but=BORROWED), **team.borrowed.read(Robot, row)))
            for key in itertools.filterfalse(row.has, blank):
                blank[key].append(quote(name))
        terms = read_valid_fields(Terms, row) | _as_terms(team.borrowed.read_wind(row))
        _agree(team.terms, terms.items(), row)
    return [f'{key} is blank for {some(names)}, so it is {_DEFAULTS[key]}'
            for key, names in blank.items() if names]


def _is_key(name: str) -> bool:
    spelt = _COLUMNS.known.spelt(Heading(name))
    return spelt is not None and spelt.key != 'name'


def _agree(terms: dict[str, Any], given: Iterable[tuple[str, Any]], row: Record) -> None:
    for key, value in given:
        if terms.setdefault(key, value) != value:
            row.fault(f'{key} is {quote(value)}, but was {quote(terms[key])} above; it concerns '
                      'the whole team, so give it once', key)
