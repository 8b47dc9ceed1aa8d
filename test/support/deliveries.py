"""A small shift with a charger, a depot and cargo, whose figures can be worked out by hand."""
import dataclasses

from botohe_planner import Arc, Mission, Node, Origin, Plan, Robot, Route, Wind
from botohe_planner.model.backdrop import Backdrop

#: The cart sets off late, reloads after a, and waits, reloads and recharges after b.
TRAIL = Route(('dock', 'a', 'dock', 'b', 'dock', 'c', 'dock'), (1, 3, 5),
              waits=((0, 30.0), (4, 15.0)), reloads=(2, 4), recharges=(4,))


def deliveries(cart=None, nodes=None, others=(), **options):
    """A dock with a, b, c and d each 10 m from it. Only c is hot, and each work takes 5 s."""
    star = [Node('dock', 0, (0, 0, 0), charger=1, depot=True),
            Node('a', 4, (10, 0, 0), dwell=5, demand=2),
            Node('b', 3, (0, 10, 0), dwell=5, demand=1),
            Node('c', 2, (-10, 0, 0), dwell=5, demand=2, dose_rate=720),
            Node('d', 1, (0, -10, 0), dwell=5, demand=1)]
    star = [dataclasses.replace(node, **(nodes or {}).get(node.id, {})) for node in star]
    arcs = [Arc(*ends, 1.0) for node in star[1:]
            for ends in (('dock', node.id), (node.id, 'dock'))]
    keys = {'endurance': 80, 'reserve': 0.1, 'recharge_time': 100, 'capacity': 2, 'reload_time': 8}
    robots = [Robot('cart', **keys | (cart or {})), *(Robot(name, **keys) for name in others)]
    return Mission(star, arcs, 'dock', robots, **{'name': 'deliveries'} | options)


def delivery_plan(**changes):
    return Plan.from_trails(deliveries(**changes), {'cart': TRAIL})


def in_the_open(lon=8.0, yaw=0.0):
    """A drone in a west wind, on a square of 2 km that was given in degrees."""
    nodes = [Node('base', 0, (0, 0, 0)), Node('corner_1', 0, (300, 100, 0)),
             Node('mast', 1, (600, 0, 0))]
    arcs = [Arc(one.id, other.id, 0.99) for one in nodes for other in nodes if one is not other]
    square = (-1000, -1000), (1000, -1000), (1000, 1000), (-1000, 1000)
    return Mission(nodes, arcs, 'base', [Robot('drone', speed=10, altitude=40)], wind=Wind(3, 270),
                   origin=Origin(lon, 40, yaw),
                   backdrop=Backdrop(area=((square,),), in_degrees=True))
