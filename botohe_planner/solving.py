"""`solve` as users call it: the search, and then the waiting that the search leaves out."""
from collections.abc import Callable
import dataclasses
import functools
from itertools import pairwise
from typing import cast, ParamSpec

from . import search
from .model import Front, Plan
from .model.paths import Forbidden

_Arguments = ParamSpec('_Arguments')


def _counting_waits(find: Callable[_Arguments, Front]) -> Callable[_Arguments, Front]:
    @functools.wraps(find)
    def solve(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Front:
        front = find(*arguments, **options)
        forbidden = cast(Forbidden, options.get('forbidden') or {})
        return _with_waiting(front, forbidden, is_fresh=not options.get('starts'))

    return solve


def _with_waiting(front: Front, forbidden: Forbidden, *, is_fresh: bool) -> Front:
    """Plan the waiting at lanes, and fit the plans to that and to doors, as a planner would."""
    mission = front.mission
    if not (any(arc.single_lane for arc in mission.arcs) or mission.doors):
        return front
    # Mission control is slow to import, and other maps do without it.
    from .control.planning.queueing import offer
    from .control.site.site import Site
    from .control.state import Policy

    fitted = offer(Site.of(mission), front, Policy.departure_interval, is_fresh=is_fresh)
    plans = tuple(plan for plan in fitted if not _takes_any(plan, forbidden))
    return dataclasses.replace(fitted, plans=plans or front.plans[:1])


def _takes_any(plan: Plan, forbidden: Forbidden) -> bool:
    """A shortened trail may have taken another way than the search."""
    return any(not set(map(tuple, arcs)).isdisjoint(pairwise(plan.nodes_by_robot[name]))
               for name, arcs in forbidden.items())


solve = _counting_waits(search.solve)
