"""The planner tells what is so now. This keeps each alert until an operator has seen it."""
from collections.abc import Collection, Iterable
from dataclasses import dataclass
import itertools
from typing import Any

from ...control.messages import Alert, Level
from ...model.phrases import some

MAX_ALERTS = 1000
_MOST_NAMES = 12


@dataclass
class _Entry:
    id: int
    since: float
    #: Its latest words, after the robots' names. A figure in them may change.
    words: str
    is_over: bool = False
    is_acknowledged: bool = False


# An alert's level, its gist, and one of its robots if it has any.
_Key = tuple[Level, str, str]


class AlertLog:
    """Alerts are kept for each robot apart, so one robot more needs a new acknowledgement.

    A warning that is over stays until it is acknowledged. A note goes once it is not so any more.
    """

    def __init__(self) -> None:
        self._entries: dict[_Key, _Entry] = {}
        self._ids = itertools.count(1)

    def take(self, alerts: Iterable[Alert], time: float) -> list[Alert]:
        """Take all that is so at a time since 1970, and return what is new of it."""
        current = {(alert.level, alert.gist, robot): alert.words if robot else alert.text
                   for alert in alerts for robot in alert.robots or ('',)}
        new = [key for key in current if key not in self._entries or self._entries[key].is_over]
        for key, entry in self._entries.items():
            entry.is_over, entry.words = key not in current, current.get(key, entry.words)
        self._entries |= {key: _Entry(next(self._ids), time, current[key]) for key in new}
        self._forget()
        groups: dict[tuple[Level, str], list[str]] = {}
        for level, gist, robot in new:
            groups.setdefault((level, current[level, gist, robot]), []).append(robot)
        return [Alert(level, _text(robots, words), tuple(filter(None, robots)))
                for (level, words), robots in groups.items()]

    def acknowledge(self, ids: Collection[int]) -> None:
        """Mark the alerts that an operator has seen."""
        for entry in self._entries.values():
            entry.is_acknowledged |= entry.id in ids
        self._forget()

    def _forget(self) -> None:
        self._entries = {
            key: entry for key, entry in self._entries.items()
            if not (entry.is_over and (entry.is_acknowledged or key[0] is Level.NOTE))}
        over = sorted((key for key, entry in self._entries.items() if entry.is_over),
                      key=lambda key: (key[0] is Level.URGENT, self._entries[key].id))
        for key in over[:max(0, len(self._entries) - MAX_ALERTS)]:
            del self._entries[key]

    def data(self) -> list[dict[str, Any]]:
        """List the alerts, the urgent first. Robots of which the same is to be said share one."""
        groups: dict[tuple[int, bool, bool, str], dict[str, _Entry]] = {}
        levels = list(Level)
        for (level, _, robot), entry in self._entries.items():
            key = levels.index(level), entry.is_acknowledged, entry.is_over, entry.words
            groups.setdefault(key, {})[robot] = entry
        return [
            {'level': levels[rank].value, 'text': _text(entries, words),
             'robots': list(filter(None, entries)), 'isAcknowledged': seen, 'isOver': is_over,
             'ids': [entry.id for entry in entries.values()],
             'since': min(entry.since for entry in entries.values())}
            for (rank, seen, is_over, words), entries
            in sorted(groups.items(), key=lambda group: group[0][:3])]


def _text(robots: Iterable[str], words: str) -> str:
    names = some(robots, _MOST_NAMES)
    return f'{names}: {words}' if names else words
