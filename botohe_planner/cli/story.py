"""The lines of a planner's timeline and alerts."""
import time
from typing import TYPE_CHECKING

from .terminal import LEVEL_LABELS

if TYPE_CHECKING:
    from ..control.timeline.entries import Entry
    from ..control.timeline.pages import ShownAlert


def clock(seconds: float) -> str:
    """Write a time of the mission."""
    minutes, rest = divmod(int(seconds), 60)
    return f'{minutes // 60}:{minutes % 60:02}:{rest:02}'


def alert_line(alert: 'ShownAlert') -> str:
    """Write an alert, with the ids by which `botohe seen` takes it, or who has seen it."""
    marks = ['over'] if alert.is_over else []
    marks.append(f'seen by {alert.seen_by}' if alert.is_seen
                 else f'unseen: {" ".join(map(str, alert.ids))}')
    return f'{LEVEL_LABELS[alert.level.value]}: {alert.text} [{", ".join(marks)}]'


def entry_line(entry: 'Entry') -> str:
    """Write an entry. One from between two missions has the time of day."""
    if entry.mission_id:
        when = ('~' if entry.is_estimated else '') + clock(entry.seconds)
    else:
        when = time.strftime('at %H:%M', time.localtime(entry.time))
    by = f' (by {entry.by})' if entry.by else ''
    result = f' [{entry.result}]' if entry.result else ''
    return f'{when:>8}  {entry.text}{by}{result}'
