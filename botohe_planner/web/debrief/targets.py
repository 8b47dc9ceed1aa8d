"""What became of each target: who reached it and when, or why nobody did."""
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ...analysis.left_out import left_out
from ...control.evidence.crossings import Casualty
from ...control.journal.history import Moment
from ...control.state import events
from ...control.state.state import State
from ...control.status.snapshot import Snapshot
from ...control.timeline.happenings import time_of
from ...execution.protocol import ActionKind, FOLLOW, Outcome
from .outcome import FirstPlan
from .reasons import (
    ahead_of,
    History,
    Reason,
    reasons_of,
    why_aborted,
    why_dropped,
    why_not_worked,
    why_untold,
)
from .tracks import Fix, Track

_NEVER_SENT = Reason('never_sent', 'no robot was sent there')


@dataclass(frozen=True)
class Target:
    """One target. Its ``standing`` is delivered, carried or open."""

    node: str
    reward: float
    must_visit: bool
    standing: str
    #: What it has brought, which is less than its reward if that fades.
    collected: float = 0.0
    #: Whose finding counted, when that robot got there, and when it counted.
    robot: str = ''
    reached: float | None = None
    delivered: float | None = None
    #: No robot gave these times. They are guesses, from a journal of an earlier format.
    is_estimated: bool = False
    #: What each robot has to do with its not being delivered: in words, and as a code for each.
    why_not: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Carrying:
    """A robot had a finding that it had yet to send."""

    node: str
    since: float
    until: float | None = None


class TargetLog:
    """Follows a run, and notes what the last state no longer shows."""

    def __init__(self) -> None:
        self._handed_over: list[Carrying] = []
        self._carried = defaultdict[str, dict[str, Carrying]](dict)  # By robot and node
        self._came: dict[tuple[str, str], Fix] = {}  # When a robot came to make a finding
        self._delivered: dict[str, Target] = {}  # As they were then, whatever edits follow
        # By robot: the targets that it was ever sent for, and why its route has dropped some.
        self._sent_for = defaultdict[str, set[str]](set)
        self._dropped = defaultdict[str, dict[str, Reason]](dict)
        # Those that a shortening drops which their robot has yet to hear.
        self._unheard: dict[str, set[str]] = {}
        # What has cut a robot off from the targets ahead, until it is told to drive again. Any
        # order that takes them off its route meanwhile is not what they were missed for.
        self._stopped: dict[str, dict[str, Reason]] = {}

    def take(self, moment: Moment, tracks: Mapping[str, Track]) -> None:
        """Follow one more record, which the tracks have had."""
        before, after = moment.before, moment.after
        match moment.record.event:
            case events.Found(name, node, seconds):
                self._came[name, node] = tracks[name].last_at.get(node) or Fix(seconds, node)
                self._carried[name][node] = Carrying(node, seconds)
            case events.Delivered(name, seconds) as delivery:
                self._note_delivery(after, delivery)
                self._hand_over(name, seconds)
            case events.Destroyed(name) | events.Reinstated(name):
                self._hand_over(name, time_of(moment))
            case events.Instructed(robots):
                for name in robots.keys() & before.trips.keys():
                    if after.members[name].is_aborted and not before.members[name].is_aborted:
                        self._stop(name, why_aborted(moment, name, tracks[name]))
            case events.Restarted(name) if name in after.trips and after.trips[name].has_gap:
                self._stop(name, why_untold(moment, name, tracks[name]))
            case events.OrderSent(name, command) if command == FOLLOW:
                self._stopped.pop(name, None)
            case events.ActionEnded(name, _, ActionKind.WORK, node,
                                    Outcome.MISSED | Outcome.FAILED) as ended:
                self._dropped[name][node] = why_not_worked(after, ended)
        for name in [name for name in self._unheard if not after.trips[name].unheard_trim]:
            self._settle_shortening(moment, name)

    def _settle_shortening(self, moment: Moment, name: str) -> None:
        """The robot has heard it, or else a stop or another route has come in its place."""
        nodes = self._unheard.pop(name) - ahead_of(moment.after, name)
        if not (moment.after.members[name].is_aborted or moment.after.is_lost(name)):
            self._dropped[name] |= why_dropped(moment, name, nodes)

    def take_new_route(self, moment: Moment, name: str) -> None:
        """Follow a record that has given a robot its first route, or another."""
        ahead, stopped = ahead_of(moment.after, name), self._stopped.get(name, {})
        self._sent_for[name] |= ahead
        if name in moment.before.trips:
            was_ahead = ahead_of(moment.before, name)
            dropped = was_ahead - ahead
            for node in ahead - was_ahead:  # Whatever had dropped it is taken back.
                self._dropped[name].pop(node, None)
            self._dropped[name] |= why_dropped(moment, name, dropped - stopped.keys())
            self._dropped[name] |= {node: stopped[node] for node in dropped & stopped.keys()}
            if moment.after.trips[name].unheard_trim:
                self._unheard.setdefault(name, set()).update(dropped - stopped.keys())

    def _stop(self, name: str, reasons: dict[str, Reason]) -> None:
        self._stopped[name] = reasons | self._stopped.get(name, {})

    def _hand_over(self, name: str, seconds: float) -> None:
        self._handed_over += [replace(carrying, until=seconds)
                              for carrying in self._carried.pop(name, {}).values()
                              if carrying.since < seconds]

    @property
    def carryings(self) -> list[Carrying]:
        """Each time that a robot has carried a finding, or still does."""
        return [*self._handed_over,
                *(carrying for carried in self._carried.values() for carrying in carried.values())]

    def _note_delivery(self, state: State, event: events.Delivered) -> None:
        is_estimated = state.trips[event.robot].log.last.is_estimated
        for name, reward in event.rewards.items():
            node = state.known_site.node(name)
            came = self._came.get((event.robot, name), Fix(event.seconds, name))
            self._delivered[name] = Target(
                name, node.reward, node.must_visit, 'delivered', reward, event.robot,
                min(came.seconds, event.seconds), event.seconds, is_estimated or came.is_estimated)

    def targets(
        self, state: State, snapshot: Snapshot, tracks: Mapping[str, Track],
        first: FirstPlan | None, casualties: Mapping[str, Casualty],
    ) -> tuple[Target, ...]:
        """Return the targets: those delivered in that order, and then the rest by reward."""
        site = state.known_site
        histories = [
            History(name, tracks[name], casualties.get(name), ahead_of(state, name),
                    self._sent_for[name], self._dropped[name], self._stopped.get(name, {}))
            for name in state.trips]
        reasons = {name: [reason for history in histories
                          for reason in reasons_of(state, site.node(name), history)]
                   for name in (*snapshot.targets_carried, *snapshot.targets_open)
                   if name in site.terrain.node}
        omitted = dict(_left_out(first)) if first and not all(reasons.values()) else {}
        rest = []
        for name, found in reasons.items():
            node = site.node(name)
            codes, texts = zip(*found or [omitted.get(name, _NEVER_SENT)])
            standing = 'carried' if name in snapshot.targets_carried else 'open'
            rest.append(
                Target(name, node.reward, node.must_visit, standing, why_not=texts, causes=codes))
        return (*sorted(self._delivered.values(), key=lambda target: target.delivered or 0.0),
                *sorted(rest, key=lambda target: -target.reward))


def _left_out(first: FirstPlan) -> Iterator[tuple[str, Reason]]:
    for each in left_out(first.plan):
        yield each['node'], Reason(
            'left_out', f'the first plan left it out, {each["reason"]}: {each["detail"]}')
