"""What becomes of a target: it is open, then carried by a robot, then delivered and credited."""
from ...model.elements import RADIO, within_limit
from ..site.site import takes_work
from ..state import Directive, Ledger, State
from ..state.events import Delivered, Found


def note_arrival(ledger: Ledger, name: str, seconds: float) -> None:
    """Give a robot the finding of its node, if being there is all that it takes."""
    site, trip = ledger.state.known_site, ledger.state.trips[name]
    node = site.node(trip.place.node)
    if (node.id in site.targets and node.id not in trip.worked and not takes_work(node)
            and trip.robot.meets(node.needs) and within_limit(seconds, node.closes)):
        ledger.add(Found(name, node.id, seconds))


def deliver(ledger: Ledger, name: str, seconds: float, *, is_sent: bool = False) -> None:
    """Credit what a robot carries, if that ``is_sent`` or can be from where it is.

    Of two findings the earlier counts, even if it is heard of later.
    """
    state = ledger.state
    if not (state.trips[name].carries and (is_sent or _can_send(state, name))):
        return
    known = state.open_run.deliveries
    first = (state.known_site.node(node) for node in state.trips[name].carries
             if node not in known or seconds < known[node].time)
    ledger.add(Delivered(
        name, seconds, {node.id: node.reward * node.freshness(seconds) for node in first}))


def _can_send(state: State, name: str) -> bool:
    """It can at a radio, and once it has finished at its end or has been recalled home."""
    site, trip = state.known_site, state.trips[name]
    if site.whole.delivery != RADIO:
        return True
    if trip.place.heading:
        return False
    is_expected = not trip.robot.end_anywhere or state.members[name].aim is Directive.RECALL
    is_back = trip.place.node == trip.home and not trip.has_way_to_go and is_expected
    return is_back or site.node(trip.place.node).radio


def carried(state: State) -> set[str]:
    """Return the findings that some robot carries, and that have not been delivered."""
    return {node for name, trip in state.trips.items() if not state.is_lost(name)
            for node in trip.carries if node not in state.open_run.deliveries}
