"""The budgets that refills reset: a charge's endurance and range, and a load.

They are kept apart from the `Stretch`, so that a mission without them pays nothing for them.
A tour keeps the `Usage` up to each stop and the one from it on, and a change is scored by joining.
"""
from typing import NamedTuple

import numpy as np

from ..core.graph import Graph, RECHARGE, RELOAD
from ..core.jit import inlined, kernel
from ..core.structs import Array, Element, sparse_zeros
from .stretch import ESTIMATE_SLACK, NEVER


class Usage(NamedTuple):
    """What a part of a trail uses of the charge and the load at its open end."""

    busy: float      # Seconds without waits
    earliest: float  # As in a `Stretch`. What lies between the two, no later start can save
    latest: float
    length: float
    load: float
    excess: float    # The shares by which its other charges and loads are overrun


def new_usages(count: int) -> Array:
    """Make room for usages."""
    return sparse_zeros((count, len(Usage._fields)), np.float64)


@inlined
def stored_usage(usages: Array, index: int) -> Usage:
    """Read a usage from an array."""
    return Usage(usages[index, 0], usages[index, 1], usages[index, 2], usages[index, 3],
                 usages[index, 4], usages[index, 5])


@inlined
def store_usage(usages: Array, index: int, usage: Usage) -> None:
    """Write a usage to an array."""
    for field in range(len(usage)):
        usages[index, field] = usage[field]


@inlined
def driving(seconds: float, length: float) -> Usage:
    """Return the usage of a leg."""
    return Usage(np.float64(seconds), -NEVER, NEVER, np.float64(length), 0.0, 0.0)


@inlined
def serving(site: Element) -> Usage:
    """Return the usage of the work at a `SITE`."""
    return Usage(site.dwell, site.opens + site.dwell, min(site.closes, NEVER), 0.0, site.demand,
                 0.0)


@kernel
def at_start(who: Element) -> Usage:
    """Return what a `ROBOT` has used before it starts. One under way cannot start later."""
    earliest, latest = -NEVER, NEVER
    if who.under_way:
        earliest, latest = who.start_time, who.start_time - who.used_endurance
    return Usage(who.used_endurance, earliest, latest, who.used_range, who.used_capacity, 0.0)


@kernel
def join(first: Usage, then: Usage) -> Usage:
    """Return one usage followed by another, with no refill between them."""
    return Usage(
        first.busy + then.busy, max(first.earliest + then.busy, then.earliest),
        min(first.latest, then.latest - first.busy), first.length + then.length,
        first.load + then.load, first.excess + then.excess)


@inlined
def _beyond(amount: float, limit: float) -> float:
    return (amount - limit) / (limit + 1e-9) if amount > limit else 0.0


@kernel
def overuse(who: Element, usage: Usage, refills: int, slack: float) -> float:
    """Return the shares by which a usage overruns the budgets that some refills reset."""
    shares = 0.0
    if refills & RECHARGE:
        shares += _beyond(max(usage.busy, usage.earliest - usage.latest), who.endurance * slack)
        shares += _beyond(usage.length, who.range * slack)
    if refills & RELOAD:
        shares += _beyond(usage.load, who.capacity)
    return shares


@kernel
def excess_of(who: Element, first: Usage, then: Usage) -> float:
    """Return the shares by which a whole trail, in two parts, overruns its charges and loads."""
    whole = join(first, then)
    return whole.excess + overuse(who, whole, RELOAD | RECHARGE, ESTIMATE_SLACK)


@kernel
def refilled(who: Element, usage: Usage, refill: int) -> Usage:
    """Add a refill at a usage's open end, which closes that charge or load."""
    excess = usage.excess + overuse(who, usage, refill, ESTIMATE_SLACK)
    if refill == RECHARGE:
        return Usage(0.0, -NEVER, NEVER, 0.0, usage.load, excess)
    return Usage(usage.busy, usage.earliest, usage.latest, usage.length, 0.0, excess)


@kernel
def action_at(graph: Graph, who: Element, stop: Element) -> Usage:
    """Return what a robot uses at a stop. A recharge uses nothing."""
    if stop.collects:
        return serving(graph.sites[stop.node])
    return driving(who.reload_time if stop.refill == RELOAD else 0.0, 0.0)


@kernel
def past(graph: Graph, who: Element, usage: Usage, stop: Element) -> Usage:
    """Extend a usage that has got to a stop by what the robot does there."""
    usage = join(usage, action_at(graph, who, stop))
    return refilled(who, usage, stop.refill) if stop.refill else usage


@kernel
def through(graph: Graph, who: Element, usage: Usage, stop: Element) -> Usage:
    """Extend a usage by a stop's leg, and by what the robot does there."""
    return past(graph, who, join(usage, driving(stop.seconds, stop.length)), stop)
