"""The paper's ants, which walk arc by arc.

The base has a self-loop, numbered after the last arc. Taking it ends a trail.
"""
import math

import numpy as np

from ..core.graph import Graph
from ..core.jit import inlined, kernel
from ..core.random import Stream, uniform
from ..core.structs import Array, PADDING, record, Struct
from ..settings import Settings
from .plans import begin_plan, count_trail, new_tally, Plans, Tally

#: Logarithms, so that a weight takes one exponential and no power.
LURE = record(reward=np.float64, survival=np.float64)
_HEURISTIC = record(head=np.int64, prize=np.float64, fresh=np.float64, survival=np.float64)


class Senses(Struct):
    """What guides the ants."""

    heuristic: Array  # By arc: ε_R + ω · r, log η_R if nobody has been there, and log η_S
    lures: Array      # [pair of maps, arc] LURE: log τ_R, and log(τ_S · η_S)
    epsilon: float    # ε_R
    log_epsilon: float
    use_heuristic: int


class Ant(Struct):
    """One thread's scratch."""

    tally: Tally
    random: Stream
    arrivals: Array  # By node: how many arcs the trail had when it first got there
    choices: Array
    weights: Array


def new_senses(graph: Graph, settings: Settings, pairs: int) -> Senses:
    """Work the heuristic out. The lures are set with the pheromone."""
    heuristic = np.zeros(len(graph.arcs) + 1, _HEURISTIC)
    heuristic['head'] = np.append(graph.arcs['head'], graph.robots[0]['start'])
    survival, epsilon = np.append(graph.arcs['survival'], 1.0), float(settings.reward_epsilon)
    used = settings.algorithm not in ('paper-aco-no-heuristic', 'random')
    if used:
        heuristic['prize'] = epsilon + survival * graph.reward[heuristic['head']]
        heuristic['fresh'] = np.log(epsilon + heuristic['prize'])
        heuristic['survival'] = np.log(survival + settings.survival_epsilon)
    return Senses(heuristic=heuristic, lures=np.zeros((pairs, len(heuristic)), LURE),
                  epsilon=epsilon, log_epsilon=math.log(epsilon) * used, use_heuristic=used)


def new_ant(graph: Graph) -> Ant:
    """Make the scratch for one thread."""
    room = int(np.diff(graph.first_out).max()) + PADDING
    return Ant(tally=new_tally(graph), random=Stream(),
               arrivals=np.zeros(graph.nodes + PADDING, np.int64),
               choices=np.zeros(room, np.int64), weights=np.zeros(room))


@kernel
def build_plan(ant: Ant, senses: Senses, plans: Plans, plan: int, caution: float) -> None:
    """Build and score one plan, robot by robot. ``caution`` is λ."""
    begin_plan(plans, ant.tally, plan)
    for robot in range(len(plans.graph.robots)):
        plans.sizes[plan, robot] = _walk(
            ant, senses, plans.graph, senses.lures[robot % len(senses.lures)],
            plans.arcs[plan, robot], caution)
        count_trail(plans, ant.tally, plan, robot)


@inlined
def _walk(
    ant: Ant, senses: Senses, graph: Graph, lures: Array, trail: Array, caution: float,
) -> int:
    """Write a closed trail, and return its number of arcs.

    An ant that one-way arcs have stranded takes its last step back, and never tries that arc
    again. At worst it gets back to the base, where it can always stop.
    """
    tally, loop = ant.tally, len(graph.arcs)
    stamp = tally.stamp = tally.stamp + 1
    node = base = np.int64(graph.robots[0].start)
    tally.seen[base], ant.arrivals[base], size = stamp, 0, 0
    while True:
        options = 0
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            ant.choices[options] = arc
            options += tally.used[arc] != stamp
        ant.choices[options] = loop
        options += node == base
        if options == 0:
            if ant.arrivals[node] == size:
                tally.seen[node] = 0
            size -= 1
            node = np.int64(graph.arcs[trail[size]].tail)
            continue
        arc = ant.choices[0 if options == 1 else _roulette(ant, senses, lures, options, caution)]
        if arc == loop:
            return size
        trail[size], tally.used[arc] = arc, stamp
        node, size = senses.heuristic[arc].head, size + 1
        ant.arrivals[node] = ant.arrivals[node] if tally.seen[node] == stamp else size
        tally.seen[node] = stamp


@inlined
def _roulette(ant: Ant, senses: Senses, lures: Array, options: int, caution: float) -> int:
    """Draw with weight (τ_R · η_R)^(1-λ) · (τ_S · η_S)^λ, plus 0.01 · mean / options."""
    total = 0.0
    for option in range(options):
        arc = ant.choices[option]
        bold = lures[arc].reward + _log_appeal(ant.tally, senses, arc)
        total += math.exp((1 - caution) * bold + caution * lures[arc].survival)
        ant.weights[option] = total
    floor = 0.01 * total / (options * options)
    drawn, chosen = uniform(ant.random) * (total + options * floor), 0
    for option in range(options - 1):
        chosen += drawn >= ant.weights[option] + (option + 1) * floor
    return chosen


@inlined
def _log_appeal(tally: Tally, senses: Senses, arc: int) -> float:
    """Return log η_R: ε_R + (ε_R + ω · r) · P(no earlier robot comes), or ε_R on a revisit."""
    known = senses.heuristic[arc]
    missed, again = tally.missed[known.head], tally.seen[known.head] == tally.stamp
    if (missed < 1) & (not again) & (senses.use_heuristic != 0):
        return math.log(senses.epsilon + known.prize * missed)
    return senses.log_epsilon if again else known.fresh
