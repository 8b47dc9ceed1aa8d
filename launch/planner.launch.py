"""Starts the planner, and with it a map, a fleet, the console and RViz if they are asked for.

`nodes_to_start` makes every decision, and checks all that it can before any process exists.
"""
from collections.abc import Mapping
import json
import os
from pathlib import Path
import re
from typing import Any

from ament_index_python.packages import (
    get_package_prefix,
    get_package_share_directory,
    PackageNotFoundError,
)

PACKAGE = 'botohe_planner'
MAX_ROBOTS = 128
FLEETS = {'none': None, 'sim': 'fleet_simulator', 'nav2': 'nav2_bridge'}
BOOLEANS = ['true', 'false', 'True', 'False']

#: The enclave of each executable in resource/sros2_policy.xml.
ROLES = {'planner': 'planner', 'map_publisher': 'operator', 'visualizer': 'operator',
         'console': 'operator', 'rviz2': 'operator',
         'fleet_simulator': 'fleet', 'nav2_bridge': 'fleet'}

#: These go to map_publisher, or without one to the planner, the visualizer and the console.
TEAM_ARGUMENTS = {
    'team': "A file of robots that replace the map's own.",
    'deadline': 'When every robot has finished, such as 20min.',
    'delivery': 'When a finding counts: arrival or radio.',
}

#: The arguments that map_publisher takes as text. Options such as --unit may follow a file's name.
MAP_ARGUMENTS = {
    'map': 'A map file or a bundled mission. Without one, the planner waits for topological_map.',
    'map_topic': 'An OccupancyGrid topic to take the map from instead.',
    'base_at': 'The position of a new base, as "X Y" or X,Y; LON,LAT on a map in degrees.',
    'base_charger': 'Makes the base a charger: true, or for how many robots at once.',
    'origin': 'Where (0, 0) is on the earth, as LON,LAT or LON,LAT,YAW.',
    'targets': 'A file of places that each get a node of their own.',
    'readings': 'A file of point measurements of dose rate or risk, or a journal.',
    'base': "The node where robots start, in place of the map's own.",
    'hazards': 'A file of hazards to lay over the map.',
    'rewards': 'A file of rewards to lay over the map.',
    'keep_out': 'A Nav2 mask or a file of polygons that no arc may enter.',
    'door_delay': 'The time that each door of the map takes, such as 15s.',
    'lift_delay': 'The time that a ride in a lift takes, with the wait.',
    'after': 'Journals whose missions this one follows, with : between them.',
    **TEAM_ARGUMENTS,
}

#: Each argument's default and description.
ARGUMENTS = {name: ('', description) for name, description in MAP_ARGUMENTS.items()} | {
    'robot_radius': ('', 'How many metres ways keep from walls and keep-outs.'),
    'follow_map': ('false', 'Make a new graph whenever the grid on map_topic changes.'),
    'base_depot': ('false', 'Make the base a depot.'),
    'recharged': ('false', 'Every battery is full again since the missions of after.'),
    'graph': ('', 'Which graph of an Open-RMF building to read.'),
    'robots': ('', 'The number of robots, unless the mission lists them.'),
    'namespace': ('', 'The namespace of every node and topic.'),
    'params_file': ('', 'Parameters that replace those of config/planner.yaml.'),
    'fleet': ('none', 'What drives the robots.'),
    'console': ('false', 'Serve the console, and print its address.'),
    'rviz': ('false', 'Open rviz2.'),
    'use_sim_time': ('false', 'Follow /clock.'),
    'enclaves': ('/botohe', "The path above the nodes' SROS2 enclaves, or none to set none."),
}
CHOICES = {'fleet': list(FLEETS), 'console': BOOLEANS, 'rviz': BOOLEANS, 'use_sim_time': BOOLEANS,
           'follow_map': BOOLEANS, 'base_depot': BOOLEANS, 'recharged': BOOLEANS}

_FILE_OPTIONS = re.compile(r'\s+--(column|unit|factor|crs|rate)[\s=].*')
_ROS_PATH = re.compile(r'/?([A-Za-z_][A-Za-z0-9_]*(/|$))*')


def generate_launch_description() -> Any:
    # Imported here, so that the rest of this file can be tested where launch is not installed.
    from launch.actions import DeclareLaunchArgument, OpaqueFunction
    from launch_ros.actions import Node

    from launch import LaunchDescription

    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=default, description=description,
                                choices=CHOICES.get(name))
          for name, (default, description) in ARGUMENTS.items()),
        OpaqueFunction(function=lambda context: [
            Node(**node) for node in nodes_to_start(context.launch_configurations)]),
    ])


def nodes_to_start(given: Mapping[str, str]) -> list[dict[str, Any]]:
    """Return the arguments of each launch_ros Node, or raise `ValueError` with what to change."""
    config = Path(get_package_share_directory(PACKAGE), 'config')
    namespace = ros_path(given, 'namespace')
    files = [part for path in parameter_files(given, config) for part in ('--params-file', path)]
    clock = {'use_sim_time': True} if given['use_sim_time'].lower() == 'true' else {}
    team: dict[str, object] = {**whole_number(given, 'robots', 1, MAX_ROBOTS)}
    source = map_parameters(given)
    if not source:
        team |= {name: given[name] for name in TEAM_ARGUMENTS if given[name]}
        if given['team']:
            existing_file({'team': _FILE_OPTIONS.sub('', given['team'])}, 'team')

    def node(executable: str, ros_arguments: list[str], **options: Any) -> dict[str, Any]:
        enclave = enclave_of(executable, given)
        return {
            'executable': executable, 'namespace': namespace, **options,
            'ros_arguments': ros_arguments + (['--enclave', enclave] if enclave else []),
            # An operator's shell has this variable set, and it would win over --enclave.
            'additional_env': {'ROS_SECURITY_ENCLAVE_OVERRIDE': enclave} if enclave else {}}

    def own(executable: str, **parameters: object) -> dict[str, Any]:
        return node(executable, files + overrides({**clock, **parameters}),
                    package=PACKAGE, name=executable, output='screen')

    nodes = [own('planner', **team), own('visualizer', **team)]
    if source:
        nodes.append(own('map_publisher', **team, **source))
    if given['fleet'] == 'nav2':
        require('nav2_msgs', 'fleet:=nav2')
    if fleet := FLEETS[given['fleet']]:
        nodes.append(own(fleet))  # It hears of the team from the planner.
    if given['console'].lower() == 'true':
        nodes.append(own('console', **team))
    if given['rviz'].lower() == 'true':
        require('rviz2', 'rviz:=true', executable='rviz2')
        nodes.append(node('rviz2', overrides(clock), package='rviz2',
                          arguments=['-d', str(config / 'planner.rviz')]))
    return nodes


def map_parameters(given: Mapping[str, str]) -> dict[str, object]:
    """Return the parameters of map_publisher, or nothing if another node publishes the map."""
    parameters: dict[str, object] = {name: given[name] for name in MAP_ARGUMENTS if given[name]}
    parameters |= whole_number(given, 'graph', 0, 10**6)
    if radius := given['robot_radius']:
        if not (re.fullmatch(r'\d*\.?\d+', radius) and 0.001 <= float(radius) <= 100):
            raise ValueError(f'robot_radius is {radius!r}; give metres, such as 0.3')
        parameters['robot_radius'] = float(radius)
    parameters |= {name: True for name in ('follow_map', 'base_depot', 'recharged')
                   if given[name].lower() == 'true'}
    if given['map'] or given['map_topic']:
        return parameters
    for name in ('targets', 'readings', 'base_at', 'robot_radius', 'keep_out', 'origin',
                 'door_delay', 'lift_delay', 'base_charger', 'base_depot', 'after'):
        if name in parameters:
            raise ValueError(f'{name} is {given[name]!r}, but there is no map for it; give map or '
                             'map_topic')
    return {}


def overrides(parameters: Mapping[str, object]) -> list[str]:
    """Return ROS arguments that set parameters, with every text in quotes.

    launch_ros leaves the quotes off 008, y and 1e3, which a node then takes for 8, true and 1000.
    """
    return [part for name, value in parameters.items()
            for part in ('-p', f'{name}:={json.dumps(value, ensure_ascii=False)}')]


def parameter_files(given: Mapping[str, str], config: Path) -> list[str]:
    """Return the files of parameters, each of which overrides those before it."""
    files = [config / 'planner.yaml']
    if given['fleet'] == 'nav2':
        files.append(config / 'real_robots.yaml')
    if given['params_file']:
        files.append(existing_file(given, 'params_file'))
    return list(map(str, files))


def existing_file(given: Mapping[str, str], name: str) -> Path:
    """Return the file that an argument names."""
    path = Path(os.path.expanduser(given[name])).absolute()
    if not path.is_file():
        raise ValueError(f'{name} is {given[name]!r}, but there is no file at {path}')
    return path


def enclave_of(executable: str, given: Mapping[str, str]) -> str:
    """Return an executable's enclave, if any. Where security is enforced, it must have keys."""
    if given['enclaves'] == 'none':
        return ''
    enclave = str(Path('/', ros_path(given, 'enclaves'), ROLES[executable]))
    if (os.environ.get('ROS_SECURITY_ENABLE'), os.environ.get('ROS_SECURITY_STRATEGY')) == (
            'true', 'Enforce'):
        keystore = os.environ.get('ROS_SECURITY_KEYSTORE', '')
        if not (keystore and Path(f'{keystore}/enclaves{enclave}/key.pem').is_file()):
            raise ValueError(
                f'security is enforced, but ROS_SECURITY_KEYSTORE ({keystore!r}) has no enclave '
                f'{enclave} for {executable}; docs/security.md tells how to make it')
    return enclave


def require(package: str, argument: str, executable: str = '') -> None:
    """Refuse an argument unless the package that it needs is installed."""
    try:
        prefix = get_package_prefix(package)
    except (PackageNotFoundError, OSError):
        prefix = ''
    if not prefix or (executable and not os.access(Path(prefix, 'lib', package, executable),
                                                   os.X_OK)):
        raise ValueError(
            f'{argument} needs {package}, which is not installed; leave the argument out, or '
            f'"sudo apt install ros-$ROS_DISTRO-{package.replace("_", "-")}"')


def ros_path(given: Mapping[str, str], name: str) -> str:
    """Return an argument that must be made of ROS names."""
    text = given[name]
    if not _ROS_PATH.fullmatch(text):
        raise ValueError(f'{name} is {text!r}; use letters, digits and underscores between '
                         'slashes, and start no part with a digit')
    return text.rstrip('/') or text


def whole_number(given: Mapping[str, str], name: str, least: int, most: int) -> dict[str, int]:
    """Return an argument as a parameter, or nothing if it is not given."""
    text = given[name]
    if text and not (text.isdecimal() and least <= int(text) <= most):
        raise ValueError(f'{name} is {text!r}; give a whole number from {least} to {most}')
    return {name: int(text)} if text else {}
