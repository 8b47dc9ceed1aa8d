"""Missions, plans and fronts, with the exact objectives. Imports nothing else of the package."""
from .elements import Arc, Node, Position, Robot
from .errors import InfeasibleError, InputError, MissionError
from .front import Front, Milestone, Pheromone
from .mission import Mission
from .objectives import area_indicator, expected_reward, expected_survivors, Trails
from .plan import Plan, Trail
from .rules import broken_rules

__all__ = [
    'Arc', 'Front', 'InfeasibleError', 'InputError', 'Milestone', 'Mission', 'MissionError',
    'Node', 'Pheromone', 'Plan', 'Position', 'Robot', 'Trail', 'Trails', 'area_indicator',
    'broken_rules', 'expected_reward', 'expected_survivors',
]
