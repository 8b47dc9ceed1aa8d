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
    EXCHANGE = 10
    GRAFT = 11
    REORDER = 12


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
    few_gaps: int         # With more near gaps, a target is only tried beside its neighbours
    beside: int           # How many neighbours those are
    kick: float
    team_range: float
    thrift: float
    suspicion: float
    bargains: float
    unwinding: float
    ripe: float
    laying: int
    scent_power: float
    row_work: int
    ant_refill: int


def new_recipe(graph: Graph, seed: int, *, local_search: bool, use_pheromone: bool) -> Recipe:
    """Return the settings for a mission."""
    odds = np.array([ODDS[move] for move in Move], np.float64)
    unit = graph.total_reward / max(1, int(np.count_nonzero(graph.reward))) or 1.0
    mean_length = graph.arcs['length'].sum() / max(1, len(graph.arcs)) or 1.0
    return Recipe(
        move_odds=np.cumsum(odds) / odds.sum(), seed=seed, local_search=local_search,
        use_pheromone=use_pheromone, unit=unit, metre=1e-9 * unit / mean_length,
        team_range=graph.robots['max_length'].sum() or np.inf,
        task_work=int(np.clip(4000 * graph.targets, 200_000, 1_000_000)),
        **SETTINGS | ({'unwinding': 0.0} if graph.repeat_arcs else {}))


ODDS = {
    Move.REWORK: 50, Move.TOGGLE: 10, Move.REVERSE: 8, Move.RELOCATE: 10, Move.SWAP_TAILS: 8,
    Move.BORROW: 6, Move.WANDER: 2, Move.ANT_STRETCH: 5, Move.ANT_TRAIL: 0.5, Move.CUT: 2,
    Move.EXCHANGE: 8, Move.GRAFT: 15, Move.REORDER: 10,
}

SETTINGS = {
    'long_walks': 6, 'long_share': 2.0, 'long_span': 0.5, 'hot': 0.2, 'cold': 0.005,
    'short_heat': 0.003, 'short_steps': 15, 'fresh_start': 0.1, 'price_noise': 1.6,
    'price_drift': 1.0, 'string': 10, 'candidates': 12, 'reach': 1.0, 'second_tour': 0.5,
    'third_tour': 0.2, 'forcing': 0.3, 'greed': 2.0, 'effort': 300, 'slack': 0.0,
    'evaporation': 0.1, 'few_gaps': 12, 'beside': 8, 'kick': 0.05, 'thrift': 0.2, 'suspicion': 0.0, 'bargains': 1.0, 'unwinding': 0.7, 'ripe': 1e5, 'laying': 2, 'scent_power': 1.0, 'row_work': 700_000, 'ant_refill': 3,
}
