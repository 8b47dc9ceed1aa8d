"""Holds a timeline's entries, spans and alerts, and remembers the order in which they changed."""
from ..journal.history import Moment
from ..messages import LoggedAlert
from ..site.names import with_place_names
from ..state.copying import replace
from .entries import Entry, Span

#: That of an entry, an alert or a span.
Key = str | int | tuple[str, int]


class Book:
    """``changes`` only grows, so a reader that knows some of them needs only the later."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self.alerts: dict[int, LoggedAlert] = {}
        self.spans: dict[str, list[Span]] = {}
        self.changes: list[Key] = []
        self._record, self._written = 0, 0

    def write(self, moment: Moment, entry: Entry) -> str:
        """Add what a record says, and return the id that it gets."""
        record, site = moment.record, moment.after.site
        if record.number != self._record:
            self._record, self._written = record.number, 0
        run = moment.after.run or moment.before.run
        entry = replace(
            entry, id=f'{record.number}.{self._written}', time=entry.time or record.time,
            mission_id=run.mission_id if run else '', text=with_place_names(site, entry.text))
        self._written += 1
        self.amend(entry)
        return entry.id

    def amend(self, entry: Entry) -> None:
        """Put an entry in place of the one with its id."""
        self.entries[entry.id] = entry
        self.changes.append(entry.id)

    def take_back(self, entry_id: str) -> None:
        """Remove an entry that has turned out not to be worth telling."""
        del self.entries[entry_id]
        self.changes.append(entry_id)

    def entry(self, entry_id: str) -> Entry:
        """Return an entry, or an empty one if it has been taken back."""
        return self.entries.get(entry_id) or Entry(entry_id)

    def note_alert(self, alert: LoggedAlert) -> None:
        """Put an alert in place of any with its id."""
        self.alerts[alert.id] = alert
        self.changes.append(alert.id)

    def note_activity(self, robot: str, seconds: float, activity: str) -> None:
        """Note what a robot did from some time on, in place of all that was believed since."""
        spans = self.spans.setdefault(robot, [])
        if spans and spans[-1].seconds <= seconds and spans[-1].activity == activity:
            return
        while spans and spans[-1].seconds >= seconds:
            self.changes.append((robot, spans.pop().number))
        if not spans or spans[-1].activity != activity:
            self.changes.append((robot, len(spans)))
            spans.append(Span(robot, len(spans), seconds, activity))

    def span(self, robot: str, number: int) -> Span:
        """Return a span, or an empty one if it has been taken back."""
        spans = self.spans[robot]
        return spans[number] if number < len(spans) else Span(robot, number)
