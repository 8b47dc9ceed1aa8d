"""Each robot's sorties, as it flew them and as the first plan had them."""
from collections import defaultdict
from dataclasses import dataclass, replace

from ...analysis.budgets import Gauge, sortie_budgets
from ...control.journal.history import Moment
from ...control.site.site import Site
from ...control.state import events
from ...control.state.trip import Trip
from ...execution.protocol import ActionKind, Outcome, REFILLS
from ...model import Mission, Robot, Walk


@dataclass(frozen=True)
class Sortie:
    """A robot's way from one reload or recharge to the next."""

    #: When it set off, and when it came to ``node``, which is the last that it has reached.
    left: float
    arrived: float
    node: str
    distance: float = 0.0
    targets: tuple[str, ...] = ()
    #: The seconds of endurance that are gone since its last recharge, which may be sorties ago.
    charge_used: float = 0.0
    #: What it did at the end.
    reloads: bool = False
    recharges: bool = False


def planned_sorties(mission: Mission, walk: Walk) -> tuple[Sortie, ...]:
    """Return the sorties of a plan's trail."""
    gauge, nodes = Gauge(walk), walk.nodes
    return tuple(
        Sortie(it.leaves, it.arrives, nodes[it.last], it.length,
               tuple(nodes[index] for index in it.work if nodes[index] in mission.targets),
               gauge.when_done(it.last)[0], it.reloads, it.recharges)
        for it in (budget.sortie for budget in sortie_budgets(mission, walk)) if it.last)


class SortieLog:
    """Follows the robots that can reload or recharge."""

    def __init__(self) -> None:
        self.flown = defaultdict[str, list[Sortie]](list)
        # The findings of robots that have yet to leave their start.
        self._found_first = defaultdict[str, tuple[str, ...]](tuple)

    def take(self, moment: Moment) -> None:
        """Follow one more record."""
        match moment.record.event:
            case events.Moved(name, at, place) if _has_sorties(moment, name):
                before, after = moment.before.trips[name], moment.after.trips[name]
                if place.ends != before.place.ends:
                    self._note_move(before, after, at.seconds)
            case events.Found(name, node) if _has_sorties(moment, name):
                if sorties := self.flown[name]:
                    sorties[-1] = replace(sorties[-1], targets=(*sorties[-1].targets, node))
                else:
                    self._found_first[name] += (node,)
            case events.ActionEnded(name, at, kind, _, Outcome.DONE) if (
                    kind in REFILLS and (sorties := self.flown[name])):
                trip, last = moment.before.trips[name], sorties[-1]
                used = max(last.charge_used, trip.seconds_used(trip.log, at.seconds))
                sorties[-1] = replace(
                    last, charge_used=used,
                    reloads=last.reloads or kind is ActionKind.RELOAD,
                    recharges=last.recharges or kind is ActionKind.RECHARGE)

    def _note_move(self, before: Trip, after: Trip, seconds: float) -> None:
        sorties = self.flown[after.name]
        if not sorties or sorties[-1].reloads or sorties[-1].recharges:
            sorties.append(Sortie(seconds, seconds, before.place.node,
                                  targets=self._found_first.pop(after.name, ())))
        if not after.place.heading:
            sorties[-1] = replace(
                sorties[-1], arrived=seconds, node=after.place.node,
                distance=sorties[-1].distance + after.distance - before.distance,
                charge_used=after.seconds_used(after.log, seconds))


def _has_sorties(moment: Moment, name: str) -> bool:
    trip = moment.before.trips.get(name)
    return trip is not None and can_refill(moment.after.known_site, trip.robot)


def can_refill(site: Site, robot: Robot) -> bool:
    """Tell whether a robot could recharge or reload on a site."""
    return site.can_recharge(robot) or bool(robot.capacity and site.whole.depots)
