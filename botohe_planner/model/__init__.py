"""Missions, plans and fronts, with the exact objectives. Imports nothing else of the package."""
from .elements import Arc, Node, Position, Robot, Start
from .errors import InfeasibleError, InputError, MissionError
from .front import Front, Milestone, Pheromone
from .mission import Mission
from .objectives import (
    area_indicator,
    expected_reward,
    expected_survivors,
    expected_value_kept,
    Trails,
)
from .origin import Origin
from .plan import Plan, Trail
from .rules import broken_rules
from .shared_hazards import SharedHazard
from .walk import Route, Walk
from .wind import Wind

__all__ = [
    'Arc', 'Front', 'InfeasibleError', 'InputError', 'Milestone', 'Mission', 'MissionError',
    'Node', 'Origin', 'Pheromone', 'Plan', 'Position', 'Robot', 'Route', 'SharedHazard',
    'Start', 'Trail', 'Trails', 'Walk', 'Wind', 'area_indicator', 'broken_rules',
    'expected_reward', 'expected_survivors', 'expected_value_kept',
]
