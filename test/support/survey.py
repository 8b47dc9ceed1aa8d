"""A small mission with time, dose, radio and value, whose figures can be worked out by hand."""
import dataclasses

from botohe_planner import Arc, Front, Mission, Node, Plan, Robot, Route

#: The cart passes the gauge, waits for the valve, and goes out of its way to the mast.
TRAILS = {'cart': Route(('base', 'gauge', 'valve', 'mast', 'valve', 'gauge', 'base'), (2,)),
          'legged': Route(('base',), ())}


def survey(cart=None, nodes=None, **options):
    """base, gauge, valve and mast in a row, 30 m apart. The cart takes a minute for each arc."""
    row = [Node('base', 0, (0, 0, 0), radio=True),
           Node('gauge', 2, (30, 0, 0), dwell=90, dose_rate=120),
           Node('valve', 8, (60, 0, 0), dwell=60, opens=150, closes=600, risk_per_second=0.001,
                dose_rate=60),
           Node('mast', 0, (90, 0, 0), radio=True)]
    row = [dataclasses.replace(node, **(nodes or {}).get(node.id, {})) for node in row]
    arcs = [Arc(*ends, 0.9) for one, other in zip(row, row[1:])
            for ends in ((one.id, other.id), (other.id, one.id))]
    robots = [Robot('cart', **{'speed': 0.5, 'endurance': 750, 'max_dose': 6} | (cart or {})),
              Robot('legged', value=5)]
    return Mission(row, arcs, 'base', robots, **{'name': 'survey', 'delivery': 'radio'} | options)


def survey_front():
    """Staying home, the cart's trip, and the same trip by the legged robot, which is safer."""
    mission = survey()
    mission = mission.replace(robots=[
        mission.robots[0], dataclasses.replace(mission.robots[1], risk_factor=0.5)])
    home = TRAILS['legged']
    return Front(mission, tuple(Plan.from_trails(mission, trails) for trails in (
        {'cart': home, 'legged': home}, TRAILS, {'cart': home, 'legged': TRAILS['cart']})))
