"""The settings of the default search, tuned on families of maps with benchmarks/compare.py."""
import enum

import numpy as np

from ..core.graph import Graph
from ..core.structs import Array, Struct


class Move(enum.IntEnum):
    """The kinds of change that one step makes."""

    REWORK = 0
    TOGGLE = 1
    REVERSE = 2
    RELOCATE = 3
    SWAP_TAILS = 4
    BORROW = 5
    WANDER = 6
    ANT_STRETCH = 7
    ANT_TRAIL = 8
    CUT = 9


class Recipe(Struct):
    """Rewards and temperatures are in units of ``unit``, the mean reward of a target."""

    move_odds: Array      # Cumulative, by Move
    seed: int
    local_search: int
    use_pheromone: int
    unit: float
    metre: float          # What a metre of trail costs: only enough to break ties
    task_work: int        # In units of about a nanosecond
    long_walks: int       # How many tasks anneal across iterations
    long_share: float     # How much more work such a task does than another
    long_span: float      # A long walk lasts up to this share of the iterations so far
    hot: float
    cold: float
    short_heat: float
    short_steps: int
    fresh_start: float    # The chance that ants build a long walk's first plan
    price_noise: float
    price_drift: float
    string: int           # The most stops that a rework takes from one tour
    candidates: int       # How many neighbours it tries to put in
    reach: float
    second_tour: float
    third_tour: float
    forcing: float
    greed: float
    effort: int           # How many nodes A* may settle for a stop that can be skipped
    slack: float          # How much better than its estimate a real trail is hoped to be
    evaporation: float


def new_recipe(graph: Graph, seed: int, *, local_search: bool, use_pheromone: bool) -> Recipe:
    """Return the settings for a mission."""
    odds = np.array([ODDS[move] for move in Move], np.float64)
    unit = graph.total_reward / max(1, np.count_nonzero(graph.reward)) or 1.0
    mean_length = graph.arcs['length'].sum() / max(1, len(graph.arcs)) or 1.0
    return Recipe(
        move_odds=np.cumsum(odds) / odds.sum(), seed=seed, local_search=local_search,
        use_pheromone=use_pheromone, unit=unit, metre=1e-9 * unit / mean_length,
        task_work=int(np.clip(4000 * graph.targets, 200_000, 1_000_000)), **SETTINGS)


ODDS = {
    Move.REWORK: 50, Move.TOGGLE: 10, Move.REVERSE: 8, Move.RELOCATE: 10, Move.SWAP_TAILS: 8,
    Move.BORROW: 2, Move.WANDER: 4, Move.ANT_STRETCH: 5, Move.ANT_TRAIL: 0.5, Move.CUT: 1,
}

SETTINGS = {
    'long_walks': 6, 'long_share': 2.0, 'long_span': 0.5, 'hot': 0.2, 'cold': 0.005,
    'short_heat': 0.01, 'short_steps': 30, 'fresh_start': 0.1, 'price_noise': 1.6,
    'price_drift': 1.0, 'string': 10, 'candidates': 12, 'reach': 1.0, 'second_tour': 0.5,
    'third_tour': 0.2, 'forcing': 0.3, 'greed': 2.0, 'effort': 300, 'slack': 0.0,
    'evaporation': 0.1,
}
