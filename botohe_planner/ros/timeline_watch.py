"""Keeps a copy of the planner's timeline up to date, for a node that shows it."""
from collections.abc import Callable
import time
from typing import Any

from botohe_planner.srv import GetTimeline

from ..control.status.snapshot import Snapshot
from ..control.timeline.pages import parse_page, TimelineCopy
from .running import BaseNode

# A page that has not come after this long is asked for again, since its planner may be gone.
_ANSWER_SECONDS = 3.0


class TimelineWatch:
    """Fetches pages while a snapshot says that there is news, and then calls ``changed``."""

    def __init__(self, node: BaseNode, changed: Callable[[TimelineCopy], None]) -> None:
        #: The timeline so far. It stays as it is until all of a new timeline has come.
        self.copy = self._growing = TimelineCopy()
        self._node, self._changed = node, changed
        self._client = node.create_client(GetTimeline, 'get_timeline')
        self._call: Any = None
        self._asked_at = 0.0
        #: The newest snapshot, if it has come since the last page was asked for.
        self._news: Snapshot | None = None

    def notice(self, snapshot: Snapshot) -> None:
        """Take the planner's latest snapshot."""
        self._news = snapshot
        if self._call is not None and time.monotonic() - self._asked_at > _ANSWER_SECONDS:
            self._client.remove_pending_request(self._call)
            self._call = None
        if self._call is None and self._growing.is_behind(snapshot):
            self._ask()

    def _ask(self) -> None:
        if self._client.service_is_ready():
            self._news, self._asked_at = None, time.monotonic()
            self._call = self._client.call_async(GetTimeline.Request(
                timeline_id=self._growing.timeline_id, revision=self._growing.revision))
            self._call.add_done_callback(self._node.guarded(self._take))

    def _take(self, call: Any) -> None:
        if call is not self._call:
            return
        self._call, page = None, parse_page(call.result().document)
        if page.timeline_id != self._growing.timeline_id:
            self._growing = TimelineCopy()
        self._growing.take(page)
        if page.has_more or self._news and self._growing.is_behind(self._news):
            self._ask()
        if not page.has_more:
            self.copy = self._growing
            self._changed(self.copy)
