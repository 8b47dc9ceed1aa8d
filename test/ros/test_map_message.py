"""A TopologicalMap holds all of a mission."""
import dataclasses
import random
import subprocess
import sys

import pytest
from rclpy.serialization import deserialize_message, serialize_message

from botohe_planner import Arc, InputError, load_mission, Mission, msg, Node, Origin, Robot
from botohe_planner.model.backdrop import Backdrop, Grid, HazardField, ring_round, Zone
from botohe_planner.model.elements import Terms
from botohe_planner.model.fields import fields_of, Kind
from botohe_planner.ros import map_message
from botohe_planner.ros.convert import maps
from botohe_planner.ros.convert.geometry import header
from botohe_planner.ros.convert.robots import order_from, order_message
from support.flights import flying, RING
from support.missions import random_mission, square, two_way, with_field_keys

MESSAGES = {Node: msg.MapNode, Arc: msg.MapArc, Robot: msg.Robot, Terms: msg.TopologicalMap}
FIELDS = {f'{kind.__name__}.{field.name}': (kind, field)
          for kind in MESSAGES for field in fields_of(kind)}
TYPES = {Kind.NUMBER: 'double', Kind.DURATION: 'double', Kind.FLAG: 'boolean',
         Kind.TEXT: 'string', Kind.WORDS: 'sequence<string>', Kind.POSE: 'double[3]',
         Kind.ROOM: 'int32'}

OF_SORTIES = ('recharge_time', 'capacity', 'reload_time', 'reserve', 'altitude', 'used_endurance',
              'used_range', 'used_capacity')

BACKDROP = Backdrop(
    Grid(bytes([0, 1, 2, 0]), 2, 0.05, (-1.0, 2.0), 0.5),
    (HazardField('dose_rate', Grid(bytes([0, 1]), 1, 1.0, (0.0, 0.0)), (1.0, 5.0), 'mSv/h'),),
    (Zone('fire', (ring_round(0, 0, 1),), (('risk_per_metre', 0.1),)),))


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def returned(mission):
    return maps.mission_from(sent(map_message(mission)))


def with_other_keys(mission, seed):
    """Add the keys that the shared random missions lack."""
    draw = random.Random(f'other {seed}')
    return mission.replace(
        nodes=[dataclasses.replace(
            node, yaw=draw.choice([None, 0, -1, 2.5]), floor=draw.choice(['', 'roof']),
            task=draw.choice(['', '', 'photograph']), charger=draw.choice([False, True, 1, 2]),
            depot=draw.random() < 0.2, demand=draw.choice([0, 2])) for node in mission.nodes],
        arcs=[dataclasses.replace(
            arc, length=draw.choice([None, 0, 7]), single_lane=draw.random() < 0.2)
            for arc in mission.arcs],
        robots=[dataclasses.replace(
            robot, park=draw.choice([None, (0, 0, 0), (-1, 2.5, 3)]),
            under_way=draw.random() < 0.2,
            **{key: 0.5 for key in OF_SORTIES if draw.random() < 0.5})
            for robot in mission.robots])


def test_random_missions_keep_their_digests_and_all_their_parts():
    used = set()
    for seed in range(300):
        plain = random_mission(seed, limits=True)
        timed = with_field_keys(plain, seed)
        for mission in (plain, timed, with_other_keys(timed, seed)):
            back = returned(mission)
            assert (back.digest, back.parts) == (mission.digest, mission.parts), seed
            used.update(mission.given_keys)
    assert used == {field.name for _, field in FIELDS.values() if field.since > 1}


@pytest.mark.parametrize('name', FIELDS)
def test_every_described_field_is_in_its_message(name):
    kind, field = FIELDS[name]
    message = MESSAGES[kind]
    assert message.get_fields_and_field_types().get(field.name) == TYPES[field.kind], (
        f'add {field.name} to msg/{message.__name__}.msg')


@pytest.mark.parametrize('origin', [None, Origin(0, 0), Origin(-121.5964970123, 39.76, -1.0)])
def test_the_origin_comes_back(origin):
    assert returned(square(origin=origin)).origin == origin


def test_an_order_tells_a_robot_of_the_delays_on_its_trail_and_its_way_home():
    mission = square([Robot('cart', endurance=500)])
    mission = mission.replace(
        arcs=[dataclasses.replace(arc, delay=9.0, dose_rate=400.0) for arc in mission.arcs])
    order = flying(mission, {'cart': RING}, search=None).controller.take_orders()[0].order
    heard = order_from(sent(order_message(order, header(0.0, 'map'))))
    assert [(it.seconds, it.delay) for it in heard.waypoints[1:]] == [(19, 9)] * 4
    way = heard.ways_home['b']
    assert (way.seconds, way.delay, way.delay_dose) == (38, 18, 2)


def values_to_try(field):
    """Return valid values, with whole numbers, and those that a message could take for none."""
    values = {
        Kind.FLAG: [True, 1], Kind.TEXT: field.choices or ['a'], Kind.WORDS: [('a',)],
        Kind.POSE: [(0, 0, 0), (1, -1, 3)],
    }.get(field.kind, [-1, 0, 1, 2, 0.25, field.low, field.high])
    return [value for value in values if not field.fault(value)]


@pytest.mark.parametrize('name', FIELDS)
def test_every_described_field_comes_back_with_its_value(name):
    kind, field = FIELDS[name]
    plain = square()
    assert values_to_try(field)
    for value in values_to_try(field):
        if kind is Terms:
            mission = plain.replace(**{field.name: value})
        else:
            part = f'{kind.__name__.lower()}s'
            first, *others = getattr(plain, part)
            mission = plain.replace(
                **{part: [dataclasses.replace(first, **{field.name: value}), *others]})
        back = returned(mission)
        assert (back.digest, back.parts) == (mission.digest, mission.parts)


def test_a_message_that_sets_only_what_it_must_has_the_defaults_of_the_model():
    mission = maps.mission_from(sent(msg.TopologicalMap(
        base='a', nodes=[msg.MapNode(id='a'), msg.MapNode(id='b')],
        arcs=[msg.MapArc(source='a', target='b', survival=0.9)], robots=[msg.Robot(name='r')])))
    assert mission.parts == (
        (Terms(),), (Node('a'), Node('b')), (Arc('a', 'b', 0.9),), (Robot('r'),))
    assert (mission.notes, mission.backdrop) == ((), Backdrop())


def test_the_messages_constants_are_the_choices_of_delivery():
    _, delivery = FIELDS['Terms.delivery']
    assert delivery.choices == (msg.TopologicalMap.ARRIVAL, msg.TopologicalMap.RADIO)


@pytest.mark.parametrize('position', [None, (0, 0, 0), (-0.0, 0.0, 0.0)])
def test_positions_that_are_all_zero_or_absent_come_back_as_none(position):
    mission = Mission([Node('a', 0, position), Node('b', 1, position)],
                      two_way(('a', 'b', 0.9)), 'a', deadline=60)
    back = returned(mission)
    assert back.digest == mission.digest
    assert [node.position for node in back.nodes] == [None, None]


def test_a_single_node_at_the_origin_keeps_its_position_unless_its_map_has_none():
    message = sent(maps.node_message(node := Node('a', 2, (0, 0, 0), closes=0)))
    assert maps.node_from(message) == node
    assert maps.node_from(message, placed=False).position is None


def test_a_team_that_is_given_as_a_number_is_listed():
    message = sent(map_message(mission := square(3, deadline=60)))
    assert [robot.name for robot in message.robots] == ['robot_1', 'robot_2', 'robot_3']
    assert maps.mission_from(message, robots=5).digest == mission.digest


def test_what_the_digest_leaves_out_comes_back_too():
    back = returned(square(notes=['assumed a base'], backdrop=BACKDROP))
    assert (back.name, back.notes, back.backdrop) == ('square', ('assumed a base',), BACKDROP)


def test_a_damaged_backdrop_is_left_out_with_a_note():
    message = map_message(square(backdrop=BACKDROP))
    message.backdrop = message.backdrop[:40]
    back = maps.mission_from(sent(message))
    assert (back, back.backdrop) == (square(), Backdrop())
    assert 'left out the backdrop' in back.notes[0]


def test_a_message_whose_keep_outs_are_damaged_is_refused():
    pit = Zone('pit', (ring_round(5, 5, 1),), (), keep_out=True)
    message = map_message(square(backdrop=Backdrop(zones=(pit,))))
    message.backdrop = message.backdrop[:40]
    with pytest.raises(InputError, match='holds keep-outs'):
        maps.mission_from(sent(message))


def test_every_bad_value_of_a_message_is_named():
    message = map_message(square())
    message.deadline, message.delivery = -2.0, 'raido'
    message.nodes[0].half_life = 0.0
    message.arcs[0].dose_rate = float('nan')
    message.robots[0].speed = 0.0
    with pytest.raises(InputError) as refusal:
        maps.mission_from(sent(message))
    keys = ['deadline', 'delivery', 'half_life', 'dose_rate', 'speed']
    for key, problem in zip(keys, refusal.value.problems, strict=True):
        assert f'{key} is ' in problem


@pytest.mark.parametrize(
    'name', ['art_museum', 'power_plant', 'pump_house', 'slate_mine', 'two_communities'])
def test_a_bundled_mission_comes_back_whole(name):
    back = returned(mission := load_mission(name))
    assert (back.digest, back.backdrop) == (mission.digest, mission.backdrop)


def test_the_messages_are_loaded_only_for_map_message_and_rclpy_not_even_then():
    code = ('import sys, botohe_planner.ros; print("botohe_planner.msg" in sys.modules); '
            'from botohe_planner.ros import map_message; '
            'print({"rclpy", "numba", "matplotlib"} & set(sys.modules))')
    assert subprocess.check_output([sys.executable, '-c', code], text=True) == 'False\nset()\n'
