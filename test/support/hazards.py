"""Random shared hazards, and the plain way to judge them: through every one of their draws."""
import dataclasses
import itertools
import math
import random

from botohe_planner import Arc, Mission, Node, Robot, SharedHazard
from botohe_planner.execution.fate import Fate

EAST, WEST = ('base', 'a', 'far', 'a', 'base'), ('base', 'b', 'far', 'b', 'base')


def two_roofs(robots=2, *, east=0.1, west=0.3, own=1.0, survival=0.0, **options):
    """A reward of 20, over an east roof or a west roof. ``own`` is those two arcs' survival."""
    nodes = [Node('base', position=(0, 0, 0)), Node('a', position=(20, 10, 0)),
             Node('b', position=(-20, 10, 0)), Node('far', 20, (0, 40, 0))]
    edges = [('base', 'a', 1.0), ('base', 'b', 1.0), ('a', 'far', own), ('b', 'far', own)]
    arcs = [Arc(*ends, chance) for one, other, chance in edges
            for ends in ((one, other), (other, one))]
    return Mission(nodes, arcs, 'base', robots, **options, shared_hazards=[
        SharedHazard('east roof', east, [('a', 'far')], survival),
        SharedHazard('west roof', west, [('b', 'far')], survival)])


def with_shared_hazards(mission, seed, most=3):
    """Add hazards that may overlap, spare some who cross them, or be certain either way."""
    draw, steps = random.Random(f'shared hazards {seed}'), list(mission.arc)
    return mission.replace(shared_hazards=[
        SharedHazard(
            f'hazard {number}',
            draw.choice([0.0, 1.0]) if draw.random() < 0.08 else draw.uniform(0.03, 0.5),
            draw.sample(steps, min(len(steps), draw.randint(1, 3))),
            draw.choice([0.0, 0.0, draw.uniform(0.2, 0.9)]))
        for number in range(draw.randint(1, most))])


def draws_of(mission):
    """Yield the weight of each draw, given the known losses, and the names that hold in it."""
    hazards, draws = mission.shared_hazards, []
    for holding in itertools.product((False, True), repeat=len(hazards)):
        names = {hazard.name for hazard, holds in zip(hazards, holding) if holds}
        weight = math.prod(hazard.chance if holds else 1 - hazard.chance
                           for hazard, holds in zip(hazards, holding))
        for loss in mission.known_losses:
            weight *= 1 - loss.spared * math.prod(
                survival for name, survival in loss.survivals if name in names)
        draws.append((weight, names))
    total = math.fsum(weight for weight, _ in draws)
    return [(weight / total, names) for weight, names in draws if weight]


@dataclasses.dataclass(frozen=True, slots=True)
class _RobotInDraw(Robot):
    """Its arcs' survivals are changed after its risk_factor, which does not scale a hazard."""

    factors: dict = dataclasses.field(default_factory=dict, compare=False)

    def survival(self, arc, seconds=0.0):
        return Robot.survival(self, arc, seconds) * self.factors.get(
            frozenset((arc.source, arc.target)), 1.0)


def in_draw(mission, holding):
    """Return the mission of independent losses in which just these hazards hold."""
    factors = {}
    for hazard in mission.shared_hazards:
        shares = dict(zip(map(frozenset, hazard.arcs), hazard.shares or itertools.repeat(1)))
        for ends, share in shares.items() if hazard.name in holding else ():
            factors[ends] = factors.get(ends, 1.0) * hazard.survival ** share
    robots = [_RobotInDraw(factors=factors, **dataclasses.asdict(robot))
              for robot in mission.robots]
    return mission.replace(shared_hazards=(), known_losses=(), robots=robots)


def mean_over_draws(mission, figures):
    """Return the mean of ``figures(independent mission)``, which is a list of numbers."""
    weighed = [[weight * figure for figure in figures(in_draw(mission, holding))]
               for weight, holding in draws_of(mission)]
    return [math.fsum(column) for column in zip(*weighed)]


def seed_where(mission, *holding):
    """Return a seed by which just some hazards hold in the simulator's first mission."""
    return next(seed for seed in range(10_000) if all(
        Fate(seed).holds(mission, 'first', hazard.name) == (hazard.name in holding)
        for hazard in mission.shared_hazards))
