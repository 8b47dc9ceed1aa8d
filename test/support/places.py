"""A mission with areas, in which one robot has broken a limit and another must soon set off."""
from botohe_planner import Robot
from botohe_planner.control.site.edits import AreaEdit, Circle
from support.flights import flying, RING, wait
from support.missions import square


def in_trouble(**options):
    """Ada stands in a spill beyond her dose, and Bob is paused as the deadline nears."""
    mission = square([Robot('ada', max_dose=5), Robot('bob')], deadline=90)
    world = flying(mission, {'ada': RING, 'bob': RING[::-1]}, search=None, readings=False,
                   **options)
    wait(world, 10)
    world.controller.command('pause')
    world.controller.update_map(AreaEdit(Circle(10, 0, 2), dose_rate=9000, name='spill'))
    world.controller.update_map(AreaEdit(Circle(10, 10, 2.5), close=True, name='<b>fire'))
    wait(world, 20)
    return world
