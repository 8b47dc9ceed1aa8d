"""What the operator has to know of earlier missions, and of a spare that waits."""
from collections.abc import Iterator

from ..forecast.past_remarks import about_robots, about_targets
from ..forecast.standing import is_under_way
from ..messages import Alert, Level
from ..planning.catalogue import SearchResult
from ..planning.spares import spares_on_offer
from ..state import State
from ..wording import Say


def past_alerts(state: State, shown: SearchResult | None) -> Iterator[Alert]:
    """Yield the alerts. What robots start with is told while a new mission is on offer."""
    if (site := state.site) is None:
        return
    if shown is not None and not is_under_way(state):
        site = shown.request.next_site
        yield from (Alert.of(level, remark, [name])
                    for level, remark, name in about_robots(state, site))
    yield from (Alert.of(Level.NOTE, remark) for remark in about_targets(site))
    if spares := spares_on_offer(state):
        yield Alert.of(Level.WARNING, Say.SPARE_WAITS(), spares)
