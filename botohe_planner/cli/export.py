"""botohe export"""
from collections.abc import Sequence
import dataclasses
from pathlib import Path
from typing import Any

from ..analysis.choice import choose
from ..analysis.landing import landing_warnings, low_landings
from ..analysis.separation import separation_warnings
from ..formats import load_front
from ..formats.assumed_base import ASSUMED_BASE
from ..formats.files import check_writable, write_text
from ..formats.parks import check_parks
from ..model import InputError, Plan, Walk
from ..model.durations import duration
from ..model.phrases import some
from .options import add_choice, add_command, add_front, Arguments, check_output
from .terminal import tell, warn

_WHOLE_PLANS = ('.csv', '.geojson', '.kml', '.gpx')
_SINGLE_FLIGHTS = ('.plan', '.waypoints')
_SUFFIXES = ', '.join(_WHOLE_PLANS + _SINGLE_FLIGHTS)

#: The metres at which a ground station's file flies a team that has no altitudes. It is
#: QGroundControl's own default. A rover ignores it, whereas a drone that is sent none flies at 0.
_ASSUMED_ALTITUDE = 50.0


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'export', run)
    add_front(parser)
    add_choice(parser)
    parser.add_argument('--robot', metavar='NAME', help='export only this robot')
    parser.add_argument(
        '--output', required=True, metavar='FILE',
        help=f'ends in one of {_SUFFIXES}. The last two hold one flight, so several flights get '
        'names such as FILE.ROBOT.sortie-1.plan')
    parser.add_argument(
        '--altitude', type=float, metavar='METRES',
        help='for .plan and .waypoints, if no robot has an altitude: how high they fly, or 0 for '
        f'rovers (default {_ASSUMED_ALTITUDE:g})')


def run(given: Arguments) -> None:
    """Write one plan for a spreadsheet, a GIS or a drone's ground station."""
    output = Path(given.output)
    if output.suffix.lower() not in _WHOLE_PLANS + _SINGLE_FLIGHTS:
        raise InputError(f'{given.output}: end the name with one of {_SUFFIXES}')
    check_output(given)
    plan = choose(load_front(given.front), given.choice)
    if given.robot is not None and given.robot not in plan.mission.robot:
        raise InputError(f'--robot: {plan.mission.no_such_robot(given.robot)}')
    if output.suffix.lower() in _WHOLE_PLANS:
        if given.altitude is not None:
            raise InputError('--altitude is only for .plan and .waypoints; leave it out')
        _write_plan(plan, _walks(plan, given.robot), output)
    else:
        is_said_to_fly = bool(given.altitude or any(each.altitude for each in plan.mission.robots))
        chosen, plan = plan, _with_altitudes(plan, given.altitude)
        check_parks(plan.mission)
        # A robot that is only assumed to fly may be a rover, whose battery would do.
        if is_said_to_fly:
            _check_batteries(plan, _walks(plan, given.robot))
        _write_flights(plan, _walks(plan, given.robot), output)
        tell(f'wrote {chosen}')  # An added altitude changes the id, which the front lacks.
        warn(note for note in plan.mission.notes if note.startswith(ASSUMED_BASE))
    warn([*separation_warnings(plan), *landing_warnings(plan.mission, _walks(plan, given.robot))])


def _check_batteries(plan: Plan, walks: Sequence[Walk]) -> None:
    if flat := [str(each) for each in low_landings(plan.mission, walks) if each.left < 0]:
        raise InputError(*flat)


def _walks(plan: Plan, robot: str | None) -> list[Walk]:
    return [walk for walk in plan.walks if robot in (None, walk.robot.name)]


def _with_altitudes(plan: Plan, altitude: float | None) -> Plan:
    """Return the plan for a team that flies, unless its own altitudes say which robots do."""
    mission = plan.mission
    if any(robot.altitude for robot in mission.robots):
        if altitude is not None:
            raise InputError('the team has its own altitudes; leave --altitude out')
        return plan
    if altitude == 0:
        return plan
    if mission.air:
        raise InputError(
            'no robot has an altitude, so this plan ignores the wind, and its times would not '
            "hold in the air; give altitudes in the team's file and plan again, or --altitude 0 "
            'for rovers')
    if altitude is None:
        altitude = _ASSUMED_ALTITUDE
        warn([f'no robot has an altitude, so all take off to {altitude:g} m; give altitudes in '
              "the team's file, or --altitude METRES, with 0 for rovers"])
    robots = [dataclasses.replace(robot, altitude=altitude) for robot in mission.robots]
    return Plan.from_trails(mission.replace(robots=robots), plan.nodes_by_robot, plan.dose_cost)


def _write_plan(plan: Plan, walks: Sequence[Walk], output: Path) -> None:
    from ..formats.exports import geojson, gpx, kml, table

    writers = {'.csv': table.plan_csv, '.geojson': geojson.plan_geojson, '.kml': kml.plan_kml,
               '.gpx': gpx.plan_gpx}
    write_text(output, writers[output.suffix.lower()](plan, walks))
    tell(f'wrote {plan} to {output}')


def _write_flights(plan: Plan, walks: Sequence[Walk], output: Path) -> None:
    """Write a file for each flight. None is touched until all are known to be sound."""
    from ..formats.exports import cautions, mission_planner, qgroundcontrol, sortie_files
    from ..formats.exports.flights import flights_of

    writers = {'.plan': qgroundcontrol.flight_plan, '.waypoints': mission_planner.flight_waypoints}
    flights = [flight for flight in flights_of(plan.mission, walks) if flight.moves]
    paths = sortie_files.paths_for(output, flights)
    texts, warnings = {}, []
    for path, flight in zip(paths, flights):
        check_writable(path)
        texts[path], found = writers[output.suffix.lower()](flight)
        warnings += found
    for path, new_path in sortie_files.set_aside(output, texts).items():
        tell(f'{path} is not of this export, and is now {new_path}')
    at_home = some(walk.robot.name for walk in walks if len(walk.nodes) == 1)
    if not flights:
        raise InputError(f'this plan keeps {at_home} at home, so there is no flight to write; '
                         'choose another robot, or a bolder plan')
    for path, text in texts.items():
        write_text(path, text)
    for path, flight in zip(paths, flights):
        first, last = flight.waypoints[0], flight.waypoints[-1]
        then = f'; then the robot {" and ".join(flight.refills)}' if flight.refills else ''
        tell(f'{path}: {flight.title}; start it at {duration(flight.starts)}, from {first.name} '
             f'to {last.name}{then}')
    if at_home:
        tell(f'no file for {at_home}, which this plan keeps at home')
    warn(dict.fromkeys([*warnings, *cautions.shared_pad_cautions(plan)]))
