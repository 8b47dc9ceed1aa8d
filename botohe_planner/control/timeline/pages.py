"""A timeline on its way to a screen: pages of what has changed, and the copy that they make."""
from collections import defaultdict
from dataclasses import dataclass
import heapq
import json

from ...model import InputError
from ...model.phrases import some
from ..codec import from_data, to_data
from ..messages import Level, LoggedAlert
from ..state.copying import replace
from ..status.snapshot import Snapshot
from .alert_log import current_alerts
from .book import Book
from .entries import Entry, in_order, Span

#: A page has no more changes than this.
PAGE_SIZE = 500


@dataclass(frozen=True)
class Page:
    """What has changed up to ``revision``, each as it is now. `get_timeline` gives it as JSON."""

    timeline_id: str
    revision: int
    has_more: bool = False
    entries: tuple[Entry, ...] = ()
    alerts: tuple[LoggedAlert, ...] = ()
    spans: tuple[Span, ...] = ()


def page_after(book: Book, timeline_id: str, revision: int) -> Page:
    """Return the next changes after a revision."""
    changes = book.changes[revision:revision + PAGE_SIZE]
    keys, reached = dict.fromkeys(changes), min(revision + len(changes), len(book.changes))
    return Page(timeline_id, reached, reached < len(book.changes),
                tuple(book.entry(key) for key in keys if isinstance(key, str)),
                tuple(book.alerts[key] for key in keys if isinstance(key, int)),
                tuple(book.span(*key) for key in keys if isinstance(key, tuple)))


def latest_page(book: Book, timeline_id: str, entries: int) -> Page:
    """Return the latest entries, and the alerts that are on show."""
    latest = heapq.nlargest(min(entries, PAGE_SIZE), reversed(book.entries.values()),
                            key=lambda entry: entry.seconds)
    return Page(timeline_id, len(book.changes), entries=tuple(in_order(latest)), alerts=tuple(
        alert for alert in book.alerts.values() if not (alert.is_over and alert.seen_by)))


def page_json(page: Page) -> str:
    """Write a page."""
    return json.dumps(to_data(page), allow_nan=False)


def parse_page(text: str) -> Page:
    """Read a page, or raise `InputError`."""
    try:
        return from_data(Page, json.loads(text))
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f'the timeline cannot be read: {error!r}') from None


@dataclass(frozen=True)
class ShownAlert:
    """One line of alerts. Robots of which the same is to be said share it."""

    ids: tuple[int, ...]
    level: Level
    code: str
    text: str
    robots: tuple[str, ...]
    #: The node or the arc to show.
    nodes: tuple[str, ...]
    #: The ROS time at which it was raised.
    since: float
    is_over: bool
    is_seen: bool
    seen_by: str


class TimelineCopy:
    """A planner's timeline, as far as its pages have been taken."""

    def __init__(self) -> None:
        self.timeline_id, self.revision = '', 0
        self._entries: dict[str, Entry] = {}
        self._alerts: dict[int, LoggedAlert] = {}
        self._spans: dict[str, dict[int, Span]] = {}
        self._open: dict[str, Entry] = {}
        self._sorted: list[Entry] | None = None

    def take(self, page: Page) -> None:
        """Take the page that follows, or the first of another timeline."""
        if page.timeline_id != self.timeline_id:
            self._entries, self._alerts, self._spans, self._open = {}, {}, {}, {}
            self._sorted = None
        self.timeline_id, self.revision = page.timeline_id, page.revision
        for entry in page.entries:
            self._entries[entry.id], self._sorted = entry, None
            self._open.pop(entry.id, None)
            if entry.is_open:
                self._open[entry.id] = entry
            elif not entry.kind:
                del self._entries[entry.id]
        self._alerts |= {alert.id: alert for alert in page.alerts}
        for span in page.spans:
            self._spans.setdefault(span.robot, {})[span.number] = span

    def is_behind(self, snapshot: Snapshot) -> bool:
        """Tell whether the planner had more to tell when it made a snapshot."""
        return (snapshot.timeline_id != self.timeline_id
                or snapshot.timeline_revision > self.revision)

    @property
    def entries(self) -> list[Entry]:
        """The entries, the earliest first."""
        if self._sorted is None:
            self._sorted = in_order(self._entries.values())
        return self._sorted

    def latest(self, number: int) -> list[Entry]:
        """Return the last few entries, the earliest first."""
        return self.entries[max(0, len(self.entries) - number):]

    @property
    def open_orders(self) -> list[Entry]:
        """The orders that some robot has yet to confirm."""
        return in_order(self._open.values())

    @property
    def spans(self) -> dict[str, list[Span]]:
        """What each robot was doing when."""
        return {name: [spans[number] for number in sorted(spans) if spans[number].activity]
                for name, spans in self._spans.items()}

    def alerts_on_show(self, snapshot: Snapshot) -> list[ShownAlert]:
        """Return the alerts that hold or have not been seen, those that need a look first.

        Their running figures, and whether they hold, are those of the snapshot.
        """
        current = current_alerts(snapshot)
        groups = defaultdict[tuple[object, ...], list[LoggedAlert]](list)
        for alert in self._alerts.values():
            if now := current.get(alert.key):
                alert = replace(alert, words=now.words, nodes=now.nodes, is_over=False,
                                seen_by='' if alert.is_over else alert.seen_by)
            elif alert.seen_by:
                continue
            groups[alert.level, alert.words, now is None, bool(alert.seen_by)].append(
                replace(alert, is_over=now is None))
        return sorted(map(_shown, groups.values()), key=lambda it: (
            it.is_seen, it.is_over, it.level is not Level.URGENT, -it.since))


def _shown(alerts: list[LoggedAlert]) -> ShownAlert:
    first, robots = alerts[0], tuple(dict.fromkeys(it.robot for it in alerts if it.robot))
    text = f'{some(robots, 12)}: {first.words}' if robots else first.words
    return ShownAlert(
        tuple(it.id for it in alerts), first.level, first.code, text, robots, first.nodes,
        max(it.since for it in alerts), first.is_over, bool(first.seen_by), first.seen_by)
