"""Small missions, fixed and random."""
import dataclasses
import itertools
import math
import random

from botohe_planner import Arc, Mission, Node, Robot
from botohe_planner.model.wind import Wind

NASTY_NAMES = ['</script><b>x', '[red]x', '=1+1', '007', 'no', '1.10', 'null', 'Süd 北',
               'a: b, "c"',
               '$x^$', '\x1b[31m', 'two\nlines']


def two_way(*edges):
    return [Arc(*ends, *rest) for one, other, *rest in edges
            for ends in ((one, other), (other, one))]


def square(robots=2, survival=1.0, **options):
    """A ring base, a, b, c of 10 m a side, with rewards 1, 2 and 3."""
    nodes = [Node('base', 0, (0, 0, 0)), Node('a', 1, (10, 0, 0)), Node('b', 2, (10, 10, 0)),
             Node('c', 3, (0, 10, 0))]
    ring = ['base', 'a', 'b', 'c', 'base']
    arcs = two_way(*((one, other, survival) for one, other in itertools.pairwise(ring)))
    return Mission(nodes, arcs, 'base', robots, name='square', **options)


def nasty():
    """A star whose nodes have names that programs tend to misread."""
    nodes = [Node(name, index, (index * 5.0, index % 3 * 7.0, 0.0))
             for index, name in enumerate(NASTY_NAMES)]
    arcs = two_way(*((NASTY_NAMES[0], name, 0.9) for name in NASTY_NAMES[1:]))
    return Mission(nodes, arcs, NASTY_NAMES[0], 2, name='</title><b>x')


def random_mission(seed, *, limits=False, most_nodes=6, most_arcs=11):
    """A map with one-way arcs and certain ones; with ``limits``, any mix of robots' limits too."""
    draw = random.Random(seed)
    ids = [f'n{index}' for index in range(draw.randint(3, most_nodes))]

    def maybe(chance, value, otherwise):
        return value if limits and draw.random() < chance else otherwise

    nodes = [Node(node, draw.choice([0, draw.randint(1, 5), draw.uniform(0, 5)]),
                  (draw.uniform(0, 20), draw.uniform(0, 20), 0.0),
                  must_visit=maybe(0.08, True, False), needs=maybe(0.15, ('camera',), ()))
             for node in ids]
    pairs, arcs = list(itertools.combinations(ids, 2)), []
    draw.shuffle(pairs)
    for pair in pairs:
        survival = 1.0 if draw.random() < 0.15 else draw.uniform(0.6, 1)
        needs = maybe(0.15, ('legs',), ())
        ways = [pair, pair[::-1]] if draw.random() < 0.65 else [draw.choice([pair, pair[::-1]])]
        if len(arcs) + len(ways) <= most_arcs:
            arcs += [Arc(*way, survival if draw.random() < 0.7 else draw.uniform(0.6, 1),
                         needs=needs)
                     for way in ways]
    robots = []
    for index in range(draw.randint(1, 2)):
        anywhere = maybe(0.2, True, False)
        robots.append(Robot(
            f'r{index}', start=maybe(0.25, draw.choice(ids), None), end_anywhere=anywhere,
            end=None if anywhere else maybe(0.25, draw.choice(ids), None),
            range=maybe(0.5, draw.uniform(15, 70), None),
            min_survival=maybe(0.3, draw.uniform(0.2, 0.7), 0.0),
            risk_factor=maybe(0.3, draw.choice([0.5, 2.0]), 1.0),
            capabilities=(*maybe(0.6, ('legs',), ()), *maybe(0.6, ('camera',), ()))))
    return Mission(nodes, arcs, ids[0], robots, repeat_arcs=maybe(0.2, True, False))


def with_field_keys(mission, seed, *, under_way=True, doors=True):
    """Add a random mix of time, doors, dose, radio and value to a mission about 20 m wide."""
    draw = random.Random(f'field {seed}')
    features = ('work', 'windows', 'fading', 'radio', 'hazard', 'dose', 'time', 'speed', 'value',
                *['under way'] * under_way)
    used = {feature for feature in features if draw.random() < 0.5} or {'speed'}

    def some(feature, chance, **values):
        return values if feature in used and draw.random() < chance else {}

    def exposure():
        return (some('hazard', 0.5, risk_per_second=draw.uniform(0, 0.01))
                | some('dose', 0.6, dose_rate=draw.uniform(0, 3600)))

    def window():
        opens = draw.choice([0, draw.uniform(0, 30)])
        return {'opens': opens, 'closes': draw.choice([None, opens + draw.uniform(5, 50)])}

    nodes = [dataclasses.replace(
        node, **some('work', 0.7, dwell=draw.uniform(1, 20)), **some('windows', 0.5, **window()),
        **some('fading', 0.6, half_life=draw.uniform(20, 200)), **some('radio', 0.3, radio=True),
        **exposure()) for node in mission.nodes]
    arcs = [dataclasses.replace(arc, **some('speed', 0.2, speed_limit=0.6), **exposure())
            for arc in mission.arcs]
    delays = random.Random(f'doors {seed}')
    if doors and delays.random() < 0.5:
        arcs = [dataclasses.replace(arc, delay=delays.choice([0, 0, delays.uniform(1, 12)]))
                for arc in arcs]
    robots = [dataclasses.replace(
        robot, **some('speed', 1, speed=draw.choice([0.5, 1.5, 2.0])),
        **some('time', 0.5, endurance=draw.uniform(25, 100)),
        **some('dose', 0.7, max_dose=draw.uniform(8, 40)),
        **some('value', 0.8, value=draw.choice([0.5, 3, 10])),
        **some('under way', 0.5, start_time=draw.uniform(0, 15), start_dose=draw.uniform(0, 3),
               carries=(draw.choice(nodes).id,))) for robot in mission.robots]
    return mission.replace(
        nodes=nodes, arcs=arcs, robots=robots, **some('time', 0.7, deadline=draw.uniform(35, 110)),
        **some('radio', 1, delivery='radio'))


def with_shift_keys(mission, seed):
    """Add a random mix of chargers, cargo, reserves, wind and later starts to a small mission."""
    draw = random.Random(f'shift {seed}')
    features = 'charging', 'cargo', 'reserve', 'wind', 'used'
    used = {feature for feature in features if draw.random() < 0.5} or {'charging'}

    def some(feature, chance, **values):
        return values if feature in used and draw.random() < chance else {}

    nodes = [dataclasses.replace(
        node, **some('charging', 0.8 if node.id == mission.base else 0.3,
                     charger=draw.choice([True, 1, 1])),
        **some('cargo', 0.7 if node.id == mission.base else 0.2, depot=True),
        **some('cargo', 0.7, demand=draw.choice([1, 1, 2]))) for node in mission.nodes]
    robots = [dataclasses.replace(
        robot, **some('charging', 0.9, recharge_time=draw.choice([0, 5, draw.uniform(5, 25)])),
        **some('charging', 1, **draw.choice(
            [{'endurance': draw.uniform(20, 50)}, {'range': draw.uniform(20, 40)}])),
        **some('cargo', 1, capacity=draw.choice([1, 2, 3]) if index else 2,
               reload_time=draw.choice([0, 4])),
        **some('reserve', 0.7, reserve=0.15), **some('wind', 0.7, altitude=10),
        **some('used', 0.7, under_way=draw.random() < 0.5, used_endurance=draw.uniform(0, 12),
               used_range=draw.uniform(0, 12), used_capacity=draw.choice([0, 1])))
        for index, robot in enumerate(mission.robots)]
    return mission.replace(nodes=nodes, robots=robots, **some(
        'wind', 1, wind=Wind(draw.uniform(0.1, 1.1), draw.uniform(0, 360))))


def small_shift(seed):
    """A mission with old and new features that is small enough to enumerate."""
    mission = random_mission(seed, limits=seed % 2, most_nodes=4, most_arcs=7)
    return with_shift_keys(with_field_keys(mission, seed) if seed % 3 else mission, seed)


def yard(seed, targets=24):
    """Deliveries without risk, for three robots that queue at two chargers and have two depots."""
    draw = random.Random(f'yard {seed}')

    def spot():
        return draw.uniform(0, 60), draw.uniform(0, 60), 0.0

    nodes = [Node('dock', 0, (30, 30, 0), charger=1, depot=True),
             Node('post', 0, spot(), charger=1 + seed % 2), Node('shed', 0, spot(), depot=True),
             *(Node(f't{number}', draw.randint(1, 5), spot(), dwell=draw.uniform(5, 30),
                    demand=draw.randint(0, 2), must_visit=number < seed % 3)
               for number in range(targets))]
    pairs = {tuple(sorted((node.id, other.id))) for node in nodes for other in sorted(
        nodes, key=lambda other: math.dist(node.position, other.position))[1:6]}
    robots = [Robot('a', endurance=120, recharge_time=90, capacity=3, reload_time=5),
              Robot('b', endurance=120, recharge_time=90, capacity=3, reload_time=5),
              Robot('c', range=110, recharge_time=60, capacity=4, speed=1.5, altitude=9,
                    end_anywhere=seed % 2 == 1, used_range=20, used_capacity=1)]
    return Mission(nodes, two_way(*((*pair, 1.0) for pair in sorted(pairs))), 'dock', robots,
                   deadline=420, repeat_arcs=seed % 3 == 1, wind=Wind(0.5, 60.0 * seed))
