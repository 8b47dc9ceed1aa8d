"""Decides when an alert is raised and when it is over, for the journal."""
from collections.abc import Iterable, Mapping

from ..messages import Alert, Level, LoggedAlert
from ..state.copying import replace
from ..state.events import AlertsChanged
from ..status.snapshot import Snapshot
from ..wording import Say

# An alert is journalled as over once it has not been so for this long, times how often it has
# been raised. So one that flaps takes a few lines, and has to be seen only a few times.
_LINGER_SECONDS = 5.0
_LONGEST_LINGER_SECONDS = 60.0

AlertKey = tuple[Level, str, str]


def current_alerts(snapshot: Snapshot) -> dict[AlertKey, LoggedAlert]:
    """Return a snapshot's warnings and urgent alerts, for each robot apart, and without ids."""
    problems = [Alert.of(Level.URGENT, Say.PLANNER_PROBLEM(problem=problem))
                for problem in snapshot.planner.problems]
    places = {robot.robot: tuple(filter(None, (robot.node, robot.next_node or robot.backing_from)))
              for robot in snapshot.robots}
    found = (LoggedAlert(0, alert.level, alert.code, alert.gist, alert.words, name,
                         alert.nodes or places.get(name, ()), snapshot.time)
             for alert in (*problems, *snapshot.alerts) if alert.level is not Level.NOTE
             for name in alert.robots or ('',))
    return {alert.key: alert for alert in found}


class AlertWatch:
    """Compares what is so with what the journal says. Times are those of a steady clock."""

    def __init__(self) -> None:
        #: Each alert that is open in the journal as it last was, and when.
        self._last: dict[int, tuple[LoggedAlert, float]] = {}

    def changes(
        self, logged: Iterable[LoggedAlert], last_id: int, snapshot: Snapshot, steady: float,
    ) -> AlertsChanged | None:
        """Return the event that brings the journal up to a snapshot, if it needs one."""
        current, changed = current_alerts(snapshot), []
        for alert in logged:
            if now := current.pop(alert.key, None):
                now = replace(now, id=alert.id, times=alert.times + 1)
                self._last[alert.id] = now, steady
                if alert.is_over:
                    changed.append(now)
            elif not alert.is_over:
                last, held_at = self._last.setdefault(alert.id, (alert, steady))
                if steady - held_at >= min(alert.times * _LINGER_SECONDS, _LONGEST_LINGER_SECONDS):
                    del self._last[alert.id]
                    changed.append(replace(alert, words=last.words, is_over=True))
        for alert in current.values():
            last_id += 1
            changed.append(replace(alert, id=last_id))
            self._last[last_id] = alert, steady
        return AlertsChanged(tuple(changed), last_id) if changed else None


def carried_over(
    logged: Mapping[int, LoggedAlert], *, begins_mission: bool,
) -> tuple[LoggedAlert, ...]:
    """Return the alerts that a new journal file takes over. A mission takes none about robots."""
    if begins_mission:
        return tuple(it for it in logged.values() if not it.is_over and not it.robot)
    return tuple(it for it in logged.values()
                 if not it.is_over or it.level is Level.URGENT and not it.seen_by)
