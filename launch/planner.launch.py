"""Starts the planner, and with it a map, a fleet and RViz if they are asked for."""
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

PACKAGE = 'botohe_planner'
FLEETS = {'none': None, 'sim': 'fleet_simulator', 'nav2': 'nav2_bridge'}
BOOLEANS = ['true', 'false', 'True', 'False']

MAP_ARGUMENTS = {
    'map': 'A map file or a bundled mission. Without one, the planner waits for topological_map.',
    'base': "The node where robots start, in place of the map's own.",
    'hazards': 'A file of hazards to lay over the map.',
    'rewards': 'A file of rewards to lay over the map.',
}


def generate_launch_description() -> LaunchDescription:
    optional = MAP_ARGUMENTS | {
        'graph': 'Which graph of an Open-RMF building to read.',
        'robots': 'The number of robots, unless the mission lists them.',
        'namespace': 'The namespace of every node and topic.',
        'params_file': 'Parameters that replace those of config/planner.yaml.',
    }
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value='', description=description)
          for name, description in optional.items()),
        DeclareLaunchArgument('fleet', default_value='none', choices=list(FLEETS),
                              description='What drives the robots.'),
        DeclareLaunchArgument('rviz', default_value='false', choices=BOOLEANS,
                              description='Open rviz2.'),
        DeclareLaunchArgument('use_sim_time', default_value='false', choices=BOOLEANS,
                              description='Follow /clock.'),
        OpaqueFunction(function=nodes),
    ])


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    config = Path(get_package_share_directory(PACKAGE), 'config')
    shared: list[Any] = [config / 'planner.yaml']
    if given['fleet'] == 'nav2':
        shared.append(config / 'real_robots.yaml')
    if given['params_file']:
        # launch_ros would skip a missing file with no more than a warning.
        shared.append(Path(given['params_file']).expanduser().resolve(strict=True))
    if given['use_sim_time'].lower() == 'true':
        shared.append({'use_sim_time': True})

    def node(executable: str, **parameters: Any) -> Node:
        return Node(package=PACKAGE, executable=executable, name=executable, output='screen',
                    namespace=given['namespace'],
                    parameters=[*shared, parameters] if parameters else shared)

    team = whole_number(given, 'robots', least=1)
    started = [node('planner', **team), node('visualizer', **team)]
    if given['map']:
        texts = {name: ParameterValue(given[name], value_type=str)
                 for name in MAP_ARGUMENTS if given[name]}
        started.append(
            node('map_publisher', **texts, **team, **whole_number(given, 'graph', least=0)))
    if fleet := FLEETS[given['fleet']]:
        started.append(node(fleet, **team))
    if given['rviz'].lower() == 'true':
        started.append(Node(package='rviz2', executable='rviz2', namespace=given['namespace'],
                            arguments=['-d', str(config / 'planner.rviz')]))
    return started


def whole_number(given: dict[str, str], name: str, least: int) -> dict[str, int]:
    text = given[name]
    if text and not (text.isdecimal() and int(text) >= least):
        raise ValueError(f'{name} is {text!r}; give a whole number of {least} or more')
    return {name: int(text)} if text else {}
