"""The actions that a robot has begun and ended in a mission, and so those that are left."""
from dataclasses import dataclass, replace

from .limits import has_recharge
from .protocol import Action, ActionKind, Fact, Outcome, Pose, Reason, REFILLS, Waypoint
from .turning import LOOKAHEAD_SECONDS

#: The follower times these itself. Its owner does the others.
TIMED = ActionKind.WAIT, ActionKind.WORK

_REASONS = {ActionKind.WAIT: Reason.WAITING, ActionKind.RELOAD: Reason.RELOADING,
            ActionKind.RECHARGE: Reason.RECHARGING}


@dataclass(frozen=True, slots=True)
class Job:
    """An action that has begun."""

    action: Action
    #: The fact that says so, and where the waypoint wants the robot to stand.
    began: Fact
    pose: Pose
    mission_id: str
    #: When it began, by the owner's clock.
    since: float = 0.0

    def does(self, action: Action) -> bool:
        """Tell whether it is an action. A later order may name the same refill differently."""
        return action.id == self.action.id or (
            action.kind is self.action.kind and action.kind in REFILLS)


class Agenda:
    """Each ``here`` is the waypoint at which the robot stands, or None."""

    def __init__(self) -> None:
        self.running: Job | None = None
        self.ended: set[str] = set()

    def begin_mission(self) -> None:
        """Forget what has ended. The owner's job runs until the owner has cancelled it."""
        self.ended = set()
        if self.running and self.running.action.kind in TIMED:
            self.running = None

    def at(self, waypoint: Waypoint | None) -> list[Action]:
        """Return the actions of a waypoint that have not ended."""
        return [it for it in (waypoint.actions if waypoint else ()) if it.id not in self.ended]

    def next_at(self, here: Waypoint | None) -> Action | None:
        """Return the first of those."""
        return next(iter(self.at(here)), None)

    def left_at(self, waypoint: Waypoint, here: Waypoint | None, now: float) -> list[Action]:
        """Return the same with the time that they still take, the one that runs first."""
        actions, job = self.at(waypoint), self.running
        if job is None or waypoint is not here or not self.is_still_due(job, here):
            return actions
        left = max(job.since + job.action.duration - now, LOOKAHEAD_SECONDS)
        return [replace(job.action, duration=left, opens=0.0, closes=None),
                *(action for action in actions if not job.does(action))]

    def is_still_due(self, job: Job, here: Waypoint | None) -> bool:
        """Tell whether a job is still to be done here, with no recharge put before it."""
        actions = self.at(here)
        return any(map(job.does, actions)) and (
            job.action.kind in REFILLS or not has_recharge(actions[:1]))

    def note_end(self, job: Job, outcome: Outcome, here: Waypoint | None) -> None:
        """A cancelled action is begun again, and so is a refill that has failed."""
        is_refill = job.action.kind in REFILLS
        if outcome is Outcome.DONE or outcome is not Outcome.CANCELLED and not is_refill:
            self.ended.add(job.action.id)
            if here and here.node == job.began.place.node:
                self.ended.update(action.id for action in here.actions if job.does(action))

    def why_it_stands(self, here: Waypoint | None) -> Reason | None:
        """Return what keeps the robot at its node, if an action does."""
        if self.running:
            return _REASONS.get(self.running.action.kind, Reason.WORKING)
        if action := self.next_at(here):
            return Reason.WAITING if action.released else Reason.CHARGER
        return None

    def is_at_charger(self, here: Waypoint | None) -> bool:
        """Tell whether the robot recharges, or waits where it is to."""
        kind = self.running.action.kind if self.running else ActionKind.WAIT
        return kind is ActionKind.RECHARGE or kind is ActionKind.WAIT and here is not None and (
            has_recharge(self.at(here)))
