"""Timed missions in flight.

In `survey`, the cart gets to the valve at 120 s, works there from 150 to 210 s, sends from the
mast at 270 s, and is home at 450 s with a dose of 1.5.
"""
import dataclasses

from support import flights
from support.flights import on_show, progress, quick_search
from support.survey import survey


def safe(cart=None, nodes=None, **options):
    nodes = nodes or {}
    valve = {'risk_per_second': 0} | nodes.get('valve', {})
    mission = survey(cart, nodes | {'valve': valve}, **options)
    return mission.replace(arcs=[dataclasses.replace(arc, survival=1.0) for arc in mission.arcs])


def flying(mission, trails, search=None, **options):
    return flights.flying(mission, trails, search=search, **options)


def until(world, seconds, step=5):
    while (state := world.controller.state).run and state.seconds < seconds:
        world.step(min(step, seconds - state.seconds))
    return world


def proposal(world):
    world.search = quick_search
    world.think()
    world.search = None
    return on_show(world).front


def delivery(snapshot, node):
    return next(each for each in snapshot.deliveries if each.node == node)


def cart(world):
    return progress(world, 'cart')


def targets(world):
    snapshot = world.snapshot
    return snapshot.targets_open, snapshot.targets_carried, snapshot.targets_delivered


def at_speed(world, factor):
    """Let the cart go at another speed than the map gives it."""
    robot, listed = world.robots['cart'], world.mission.robot['cart']
    robot.station(world.mission, dataclasses.replace(listed, speed=factor * listed.speed))
    return world
