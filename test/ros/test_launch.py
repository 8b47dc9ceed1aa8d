"""What the launch file starts. Real nodes read the arguments that it makes for them."""
import pytest
import rclpy

from botohe_planner import Mission, msg, Node, save_mission
from botohe_planner.formats.backdrop_text import unpacked
from botohe_planner.model.limits import MAX_ROBOTS
from botohe_planner.ros import NODES
from botohe_planner.ros.convert.maps import mission_from
from botohe_planner.ros.map_publisher import MapPublisher
from support.launching import launch_file, nodes_for, ROOT
from support.missions import NASTY_NAMES, two_way


@pytest.fixture(autouse=True)
def install(tmp_path, monkeypatch):
    """Make an ament prefix with this package alone, and return a function that adds another."""
    prefix = tmp_path / 'prefix'
    index = prefix / 'share/ament_index/resource_index/packages'
    index.mkdir(parents=True)

    def install(package, *executables):
        (index / package).touch()
        (prefix / 'lib' / package).mkdir(parents=True, exist_ok=True)
        for executable in executables:
            (prefix / 'lib' / package / executable).touch(0o755)

    install('botohe_planner')
    (prefix / 'share/botohe_planner').symlink_to(ROOT)
    monkeypatch.setenv('AMENT_PREFIX_PATH', str(prefix))
    return install


@pytest.fixture(scope='module')
def parameters_of():
    """Return a function that gives the parameters which a launched node would find."""
    context = rclpy.Context()
    context.init(args=[])

    def read(launched):
        node = rclpy.create_node(
            launched['executable'], namespace=launched['namespace'], context=context,
            cli_args=['--ros-args', *launched['ros_arguments']],
            automatically_declare_parameters_from_overrides=True)
        found = {name: each.value for name, each in node.get_parameters_by_prefix('').items()}
        node.destroy_node()
        return found

    yield read
    context.shutdown()


@pytest.mark.parametrize(('arguments', 'more'), [
    ({}, []),
    ({'map': 'art_museum', 'fleet': 'sim'}, ['map_publisher', 'fleet_simulator']),
    ({'console': 'true'}, ['console']),
    ({'fleet': 'nav2', 'rviz': 'True'}, ['nav2_bridge', 'rviz2']),
])
def test_each_argument_adds_its_node_in_the_namespace(install, arguments, more):
    install('nav2_msgs')
    install('rviz2', 'rviz2')
    nodes = nodes_for(namespace='site/north', **arguments)
    assert list(nodes) == ['planner', 'visualizer', *more]
    assert {node['namespace'] for node in nodes.values()} == {'site/north'}
    assert all((name in NODES) == (node['package'] == 'botohe_planner')
               for name, node in nodes.items())


def test_what_is_not_installed_is_refused_before_anything_starts(install):
    with pytest.raises(ValueError, match='fleet:=nav2 needs nav2_msgs.*DISTRO-nav2-msgs'):
        nodes_for(fleet='nav2')
    with pytest.raises(ValueError, match='rviz:=true needs rviz2.*apt install'):
        nodes_for(rviz='true')
    install('rviz2')
    with pytest.raises(ValueError, match='rviz:=true needs rviz2'):
        nodes_for(rviz='true')


@pytest.mark.parametrize(('name', 'text'), [
    ('robots', '0'), ('robots', 'two'), ('robots', str(MAX_ROBOTS + 1)), ('graph', '-1'),
    ('namespace', 'site-1'), ('namespace', 'a//b'), ('namespace', '1st'), ('enclaves', '../keys'),
    ('params_file', 'missing.yaml'), ('params_file', '.'), ('team', 'missing.csv'),
    ('robot_radius', '30cm'), ('targets', 'valves.csv'), ('keep_out', 'mask.yaml'),
])
def test_a_bad_argument_is_named_with_its_value(name, text):
    with pytest.raises(ValueError, match=f"^{name} is '{text}'"):
        nodes_for(**{name: text})


@pytest.mark.parametrize('text', ['008', 'y', '1e3', '.inf', 'a:=b', 'c:\\d', '🤖', *NASTY_NAMES])
def test_text_stays_text(parameters_of, text):
    given = dict.fromkeys(launch_file.MAP_ARGUMENTS, text)
    assert parameters_of(nodes_for(**given)['map_publisher']).items() >= given.items()


def test_the_map_is_published_as_the_arguments_say(ros, tmp_path):
    path = tmp_path / 'site.yaml'
    save_mission(Mission([Node('8', 1.0), Node('008')], two_way(('8', '008', 0.9)), '8'), path)
    launched = nodes_for(map=str(path), base='008', robots=str(MAX_ROBOTS))['map_publisher']
    ros.embed(lambda **options: MapPublisher(
        cli_args=['--ros-args', *launched['ros_arguments']], **options))
    published = ros.latest(msg.TopologicalMap, 'topological_map')
    assert (published.base, len(published.robots)) == ('008', MAX_ROBOTS)


def test_an_area_is_published_with_a_base_in_degrees(ros, write):
    area = write('{"type": "Polygon", "coordinates": [[[-3.01, -9], [-2.99, -9], [-3, -8.98]]]}',
                 'area.geojson')
    launched = nodes_for(map=str(area), base_at='-3,-8.999', origin='-3,-8.999')['map_publisher']
    ros.embed(lambda **options: MapPublisher(
        cli_args=['--ros-args', *launched['ros_arguments']], **options))
    published = ros.latest(msg.TopologicalMap, 'topological_map')
    (outline,), = unpacked(published.backdrop).area
    assert min(y for _, y in outline) == pytest.approx(-110.6, abs=0.1)
    assert (published.base, published.repeat_arcs) == ('base', True)


def test_options_follow_a_files_name_in_its_argument(ros, write):
    site = write('from,to,x1,y1,x2,y2,Dose1\ndock,far,0,0,100,0,500', 'my site.csv')
    team = str(write('name,speed\ncart,36', 'team.csv')) + ' --unit speed=km/h'
    assert 'planner' in nodes_for(team=team)
    launched = nodes_for(map=f'{site} --unit dose_rate=uSv/h --column dose_rate=Dose1', team=team,
                         origin='8.5,47.3')['map_publisher']
    ros.embed(lambda **options: MapPublisher(
        cli_args=['--ros-args', *launched['ros_arguments']], **options))
    mission = mission_from(ros.latest(msg.TopologicalMap, 'topological_map'))
    assert (mission.arcs[0].dose_rate, mission.robots[0].speed) == (0.5, 10)
    assert (mission.origin.lon, mission.origin.lat) == (8.5, 47.3)


def test_a_team_goes_to_the_map_publisher_or_else_to_the_planners_side(parameters_of, write):
    def with_team(**arguments):
        nodes = nodes_for(team=str(write('[spot]')), deadline='90', console='true', **arguments)
        return {name for name, node in nodes.items()
                if (found := parameters_of(node))['team'] and found['deadline'] == '90'}

    assert with_team() == {'planner', 'visualizer', 'console'}
    assert with_team(map_topic='map', robot_radius='1') == {'map_publisher'}


@pytest.mark.parametrize('source', ['', 'art_museum'])
@pytest.mark.parametrize(('fleet', 'node'), [('sim', 'fleet_simulator'), ('nav2', 'nav2_bridge')])
def test_the_robots_nodes_are_told_nothing_of_the_team(install, write, source, fleet, node):
    install('nav2_msgs')
    with_team = nodes_for(map=source, fleet=fleet, robots='3', team=str(write('[spot]')),
                          deadline='90', delivery='radio')
    assert with_team[node] == nodes_for(map=source, fleet=fleet)[node]


def test_arguments_beat_the_users_file_and_that_beats_the_defaults(install, parameters_of, write):
    install('nav2_msgs')
    install('rviz2', 'rviz2')
    path = write('/**/planner: {ros__parameters: {robots: 2, seed: 5}}\n')
    nodes = nodes_for(params_file=str(path), robots='3', fleet='nav2', rviz='true',
                      use_sim_time='true', namespace='site')
    found = {name: parameters_of(node) for name, node in nodes.items()}
    assert found['planner'].items() >= {
        'robots': 3, 'seed': 5, 'require_robots': True, 'max_plans': 100}.items()
    assert found['visualizer']['robots'] == 3
    assert all(parameters['use_sim_time'] for parameters in found.values())
    plain = parameters_of(nodes_for()['planner'])
    assert (plain['require_robots'], plain['use_sim_time']) == (False, False)


def test_each_node_gets_its_enclave_unless_that_is_turned_off():
    def enclaves(**arguments):
        return {name: (node['ros_arguments'][-2:], node['additional_env'])
                for name, node in nodes_for(map='art_museum', fleet='sim', **arguments).items()}

    assert enclaves(enclaves='/north/') == {
        name: (['--enclave', path], {'ROS_SECURITY_ENCLAVE_OVERRIDE': path}) for name, path in {
            'planner': '/north/planner', 'visualizer': '/north/operator',
            'map_publisher': '/north/operator', 'fleet_simulator': '/north/fleet'}.items()}
    assert not any('--enclave' in flags or variables
                   for flags, variables in enclaves(enclaves='none').values())


def test_enforced_security_needs_the_keys_of_every_node_that_would_start(tmp_path, monkeypatch):
    for name, value in {'ENABLE': 'true', 'STRATEGY': 'Enforce', 'KEYSTORE': tmp_path}.items():
        monkeypatch.setenv(f'ROS_SECURITY_{name}', str(value))
    for role in ('planner', 'operator'):
        (folder := tmp_path / 'enclaves/botohe' / role).mkdir(parents=True)
        (folder / 'key.pem').touch()
    assert list(nodes_for()) == ['planner', 'visualizer']
    with pytest.raises(ValueError, match='no enclave /botohe/fleet for fleet_simulator'):
        nodes_for(fleet='sim')
