"""The settings of the default search, tuned on families of maps and never on one file."""
import enum

import numpy as np

from ..core.graph import Graph, NONE
from ..core.structs import Array, Struct
from .links import Links
from .rota import tables_of


class Move(enum.IntEnum):
    """The kinds of change that one step makes."""

    REWORK = 0
    TOGGLE = 1
    TURN_ROUND = 2
    RELOCATE = 3
    SWAP_TAILS = 4
    BORROW = 5
    WANDER = 6
    ANT_STRETCH = 7
    ANT_TRAIL = 8
    CUT = 9
    EXCHANGE = 10
    LEARN = 11
    REORDER = 12
    REROUTE = 13
    RESTATION = 14
    OTHER_WAY = 15


class Tuning(Struct):
    """Rewards and temperatures are in units of ``unit``, the mean reward of a target."""

    move_odds: Array    # Cumulative, by Move
    seed: int
    local_search: int
    use_pheromone: int
    unit: float
    metre: float        # What a metre of trail costs: only enough to break ties
    team_effort: float  # The effort that the team's budgets allow
    required_worth: float  # The reward that required nodes stand for, when effort is priced
    prices_dose: int
    task_work: int      # In units of a nanosecond or two

    long_walks: int     # How many tasks anneal across iterations
    long_share: float   # How much more work such a task does than another
    long_span: float    # A long walk lasts up to this share of the iterations so far
    hot: float          # Its first temperature, once it is long enough to cool again
    ripe: float         # The work for each target at which it gets half of that
    cold: float
    fresh_start: float  # The chance that ants build its first plan
    short_heat: float
    short_steps: int
    kick: float         # The chance that a walk begins by replacing or cutting a trail
    first_choices: int  # Among how many targets an ant chooses where to begin
    price_noise: float  # The factor by which μ may differ from the front's slope,
    price_drift: float  # and by which it may change over a long walk
    thrift: float       # Range left over is worth this share of what the range used has brought

    string: int         # The most stops that a rework takes from one tour
    candidates: int     # How many neighbours it tries to put in
    overlooking: float  # The chance of passing over one that another robot collects
    strays: int         # How many targets from anywhere are tried too
    redraws: int        # How often a robot that is short of budget draws again for its layer
    reach: float        # How far from its centre a gap counts as near, in their radius
    second_tour: float  # The chances that it opens more tours,
    third_tour: float
    forcing: float      # and that it puts its centre in at any cost
    greed: float        # By how much worth may be overrated at first
    all_near: int       # In a tour this short, all gaps are near
    few_gaps: int       # With more near gaps, a target is only tried beside its neighbours:
    beside: int         # so many of them
    lenders: int        # How many trails of the front `learn` may look through
    strictness: float   # The share of its value that a tour loses by overrunning a whole budget
    slack: float        # How much better than its estimate a real trail is hoped to be
    unwinding: float    # The chance of trying `unwind` before going round used arcs
    patience: int       # How many nodes A* may settle for a stop that can be skipped
    refills_stay: float  # The chance that the refills in a string that is taken out stay
    refill_noise: float  # The share by which a new refill's merit may be overrated

    wary: float         # The chances that a tour is in a wary layer,
    wary_if_exposed: float  # or if it crosses a shared hazard;
    sinking: float      # that a move takes the hazards that a trail crosses as sunk,
    same_way: float     # that it takes all robots to go the same way,
    thorough: float     # and that A* looks for better legs than the links have

    round_work: int     # What each of the `rounds` does in an iteration; 0 if they are not used
    longest_round: float  # The most edits of one run, for each target
    round_hot: float    # Its first temperature in mean edges,
    round_spread: float  # the factor by which that may differ,
    round_cold: float   # and its last
    round_give: float   # The mean edges, over √stops, beyond the range at which a metre doubles
    round_excess: float  # The most by which it may overrun the range at first, as a share
    round_loop: int     # The most stops of a loop that it cuts off
    round_ranks: int    # How many of a target's neighbours it tries

    shift_work: int     # What each of the `shifts` does in an iteration; 0 if they are not used
    mean_demand: float
    shift_growth: float  # Each run is so much longer than the last,
    longest_shift: float  # up to so many edits for each target
    shift_hot: float    # Its first temperature,
    shift_hot_with_all: float  # or if only the effort is left to improve;
    shift_cooling: float  # and the factor by which that falls
    shift_price: float  # All its effort costs this share of its worth
    shift_strings: int  # The most strings that an edit takes out,
    shift_string: int   # and the most visits of one
    shift_candidates: int  # How many near targets that are left out it tries,
    shift_strays: int   # and how many from anywhere
    shift_noise: float  # The most by which their worth is overrated when they are put in order
    shift_overhead: float  # The share of a mean target's time that goes on getting to one
    shift_thrift: float  # A bargain brings up to so many times the mean worth a second
    shift_uncrossing: float  # The chances of beginning with `uncross`,
    shift_merging: float     # of dropping a refill that the ruin has made needless,
    shift_roaming: float     # and of moving one to any station


ODDS = {
    Move.REWORK: 22, Move.TOGGLE: 9, Move.TURN_ROUND: 4.5, Move.RELOCATE: 4, Move.SWAP_TAILS: 3.5,
    Move.BORROW: 10, Move.WANDER: 3, Move.ANT_STRETCH: 38, Move.ANT_TRAIL: 0.6, Move.CUT: 1.3,
    Move.EXCHANGE: 9, Move.LEARN: 60, Move.REORDER: 8, Move.REROUTE: 0, Move.RESTATION: 0,
    Move.OTHER_WAY: 0,
}

SETTINGS = {
    'long_walks': 11, 'long_share': 1.8, 'long_span': 0.3, 'hot': 0.22, 'ripe': 1e5,
    'cold': 0.0044, 'fresh_start': 0.045, 'short_heat': 0.003, 'short_steps': 25, 'kick': 0.035,
    'price_noise': 1.7, 'price_drift': 4.0, 'thrift': 0.08, 'string': 13, 'candidates': 11,
    'reach': 0.85, 'second_tour': 0.32, 'third_tour': 0.2, 'forcing': 0.5, 'greed': 0.7,
    'few_gaps': 16, 'beside': 14, 'lenders': 4, 'slack': 0.3, 'unwinding': 0.98, 'patience': 200,
    'first_choices': 10, 'all_near': 10, 'strictness': 1.0, 'overlooking': 0.0, 'strays': 0,
    'redraws': 0, 'refills_stay': 0.7, 'refill_noise': 0.3,
    'wary': 0.9, 'wary_if_exposed': 0.3, 'sinking': 0.75, 'same_way': 0.3, 'thorough': 0.3,
    'longest_round': 1e4, 'round_hot': 0.33, 'round_spread': 1.3, 'round_cold': 0.03,
    'round_give': 1.0, 'round_ranks': 20, 'round_excess': 1.2, 'round_loop': 60,
    'shift_growth': 1.5, 'longest_shift': 5e3, 'shift_hot': 0.4, 'shift_hot_with_all': 0.05,
    'shift_cooling': 0.1, 'shift_price': 0.2, 'shift_strings': 3, 'shift_string': 10,
    'shift_candidates': 8, 'shift_strays': 4, 'shift_noise': 1.0, 'shift_overhead': 0.3,
    'shift_thrift': 1.2, 'shift_uncrossing': 0.2, 'shift_merging': 0.5, 'shift_roaming': 0.05,
}

# Without risk the front is one plan, so there are no other plans to learn from. Many hot walks
# from fresh starts stand in for them.
RISKLESS_ODDS = {
    Move.REWORK: 80, Move.ANT_STRETCH: 12, Move.ANT_TRAIL: 2, Move.CUT: 3, Move.SWAP_TAILS: 10,
    Move.RELOCATE: 12, Move.TURN_ROUND: 8, Move.LEARN: 8,
}
RISKLESS_SETTINGS = {
    'long_walks': 14, 'long_span': 0.5, 'hot': 1.0, 'ripe': 1e3, 'cold': 0.03, 'fresh_start': 0.7,
    'string': 12, 'second_tour': 0.5, 'forcing': 0.4, 'greed': 1.0, 'few_gaps': 100, 'lenders': 1,
    'slack': 0.0, 'thrift': 0.2,
}

# Where time, dose or radio matter, the best path depends on what a robot has to spare.
TIMED_ODDS = {Move.REROUTE: 10, Move.REWORK: 35, Move.TURN_ROUND: 3}
TIMED_SETTINGS = {
    'unwinding': 0.5, 'candidates': 7, 'thrift': 0.04, 'reach': 0.6, 'overlooking': 0.3,
    'strays': 4, 'redraws': 1, 'few_gaps': 8, 'lenders': 7, 'string': 9, 'slack': 0.5,
    'second_tour': 0.4, 'ripe': 5e4,
}

# With time and no risk, windows decide the order, and nearness says little. A walk that could
# borrow from the front's one plan would only ever find that plan again.
TIMED_RISKLESS_ODDS = {
    Move.BORROW: 0, Move.LEARN: 0.5, Move.ANT_TRAIL: 6, Move.CUT: 6, Move.EXCHANGE: 5,
    Move.REORDER: 2, Move.REROUTE: 2,
}
TIMED_RISKLESS_SETTINGS = {
    'first_choices': 3, 'all_near': 40, 'strays': 8, 'candidates': 11, 'reach': 0.9, 'thrift': 0.3,
    'hot': 0.7,
}

# Where robots reload or recharge.
STATION_ODDS = {Move.RESTATION: 8}
STATION_SETTINGS = {'thrift': 0.1}

# With shared hazards.
HAZARD_ODDS = {Move.OTHER_WAY: 10}

# By the number of targets. Longer tasks lose less time between iterations, and shorter ones share
# their finds sooner and keep a time limit better.
_TASK_TARGETS, _TASK_WORK = (15, 150, 400, 1000), (60_000, 600_000, 600_000, 900_000)

# A unit of work takes about this much longer in a timed mission.
_TIMED_SLOWNESS = 10

# Rounds are used from so many targets for each robot, if a robot's whole range holds less than so
# much risk.
_ROUND_TARGETS, _ROUND_RISK = 120, 0.5

# By the number of targets, the work of a round in an iteration, and the share of their usual work
# that the other tasks keep.
_ROUND_SIZES, _ROUND_WORK, _SHARE_BESIDE_ROUNDS = (200, 2000), (3e6, 1e7), (0.3, 0.1)

# Shifts are used for so many targets, up to so many stations and entries in the tables of ways,
# and if a robot's whole shift holds less than so much risk.
_SHIFT_TARGETS, _SHIFT_STATIONS, _SHIFT_WAYS, _SHIFT_RISK = 12, 40, 8_000_000, 0.5

# By the number of targets, the work of a shift in an iteration. Where the front is one plan, the
# other tasks keep only a share of their usual work; and where it is not, the shifts do.
_SHIFT_SIZES, _SHIFT_WORK, _LESSER_SHARE = (12, 100), (5e5, 8e6), 0.25


def _suits_rounds(graph: Graph) -> bool:
    """Tell whether a mission has long trails that length alone decides, alike both ways."""
    arcs, robots = graph.arcs, graph.robots
    ranged = robots[robots['max_length'] < np.inf]
    if graph.timed or len(ranged) == 0 or graph.targets < _ROUND_TARGETS * len(robots):
        return False
    two_way = (graph.way_back != NONE) & np.isclose(
        arcs['length'], arcs['length'][graph.way_back], rtol=0.05)
    risk = (ranged['factor'] * ranged['max_length']).min() * arcs['risk'].sum()
    return bool(two_way.all() and risk < _ROUND_RISK * arcs['length'].sum())


def _suits_shifts(graph: Graph, links: Links) -> bool:
    """Tell whether a mission has refills, and mainly time, range and load limit its trails."""
    if not (0 < len(graph.stations) <= _SHIFT_STATIONS and graph.targets >= _SHIFT_TARGETS
            and len(links.hubs) == graph.places
            and (tables_of(graph, links).max() + 1) * graph.places**2 <= _SHIFT_WAYS):
        return False
    sites, robots = graph.sites[:graph.targets], graph.robots
    has_windows = sites['opens'].any() or (sites['closes'] < robots['max_time'].max()).any()
    metres = robots['horizon'] / robots['pace']
    risk = (robots['factor'] * metres).min() * graph.arcs['risk'].sum()
    return not (has_windows or sites['fading'].any() or len(graph.relays)
                or risk > _SHIFT_RISK * graph.arcs['length'].sum())


def new_tuning(
    graph: Graph, links: Links, seed: int, *, local_search: bool, use_pheromone: bool,
) -> Tuning:
    """Return the settings for a mission."""
    odds, settings = dict(ODDS), dict(SETTINGS)
    timed = graph.timed
    if timed:
        odds, settings = odds | TIMED_ODDS, settings | TIMED_SETTINGS
    hazards = graph.arcs['risk'], graph.exposures['risk_rate'], graph.sites['risk_rate']
    prices_dose = graph.robots['dose_price'].any()
    has_shared_risk = graph.hazards.each['risk'].any()
    is_riskless = not (prices_dose or has_shared_risk
                       or any(map(np.any, hazards)) and graph.robots['factor'].any())
    if is_riskless:
        odds, settings = odds | RISKLESS_ODDS, settings | RISKLESS_SETTINGS
        if timed:
            odds, settings = odds | TIMED_RISKLESS_ODDS, settings | TIMED_RISKLESS_SETTINGS
    if len(graph.stations):
        odds, settings = odds | STATION_ODDS, settings | STATION_SETTINGS
    if has_shared_risk:
        odds |= HAZARD_ODDS
    if graph.repeat_arcs:
        settings['unwinding'] = 0.0
    cumulative = np.cumsum([float(odds[move]) for move in Move])
    unit = graph.total_reward / max(1, int(np.count_nonzero(graph.reward))) or 1.0
    mean_length = graph.arcs['length'].sum() / max(1, len(graph.arcs)) or 1.0
    task_work = float(np.interp(graph.targets, _TASK_TARGETS, _TASK_WORK))
    if timed:
        task_work = max(task_work / _TIMED_SLOWNESS, _TASK_WORK[0] / 2)
    round_work = 0
    if local_search and _suits_rounds(graph):
        round_work = int(np.interp(graph.targets, _ROUND_SIZES, _ROUND_WORK))
        task_work *= float(np.interp(graph.targets, _ROUND_SIZES, _SHARE_BESIDE_ROUNDS))
    shift_work = 0.0
    if local_search and _suits_shifts(graph, links):
        shift_work = float(np.interp(graph.targets, _SHIFT_SIZES, _SHIFT_WORK))
        if is_riskless:
            task_work *= _LESSER_SHARE
        else:
            shift_work *= _LESSER_SHARE
    demands = graph.sites['demand'][graph.sites['demand'] > 0]
    return Tuning(
        shift_work=int(shift_work), mean_demand=demands.mean() if len(demands) else 1.0,
        move_odds=cumulative / cumulative[-1], seed=seed, local_search=local_search,
        use_pheromone=use_pheromone, unit=unit, metre=1e-9 * unit / mean_length,
        team_effort=len(graph.robots) if timed else graph.robots['max_length'].sum() or np.inf,
        required_worth=unit * np.count_nonzero(graph.required), prices_dose=prices_dose,
        task_work=int(task_work), round_work=round_work, **settings)
