"""What every browser is shown, in named parts. Only the latest of each part is kept."""
from collections.abc import Callable
import json
import threading
import time

from ..page import compact_json

#: On a busy machine or network, ROS may take this long to find a planner that is running.
LOOKING_SECONDS = 20.0


class Feed:
    """One thread posts, and another makes frames. A part is written once, however many read it."""

    def __init__(self) -> None:
        #: Called after every change, on the thread that made it.
        self.changed: Callable[[], object] = lambda: None
        #: When the planner was last heard, on the steady clock. None if it is not there.
        self.heard_at: float | None = None
        #: Until then, a planner that is not heard may only not have been found.
        self.looks_until = time.monotonic() + LOOKING_SECONDS
        self._parts: dict[str, str] = {}
        self._lock = threading.Lock()

    def post(self, **parts: object) -> None:
        """Replace some parts, which browsers then get together."""
        texts = {name: compact_json(part) for name, part in parts.items()}
        with self._lock:
            self._parts |= {name: text for name, text in texts.items()
                            if text != self._parts.get(name)}
        self.changed()

    def frame(self, sent: dict[str, str]) -> str:
        """Return a message with the parts that differ from ``sent``, and bring that up to date."""
        with self._lock:
            news = {name: text for name, text in self._parts.items() if sent.get(name) is not text}
        sent |= news
        now, heard_at = time.monotonic(), self.heard_at
        head = json.dumps({'at': now, 'silence': None if heard_at is None else now - heard_at,
                           'isLooking': heard_at is None and now < self.looks_until})
        parts = ','.join(f'"{name}":{text}' for name, text in news.items())
        return f'{head[:-1]},"parts":{{{parts}}}}}'
