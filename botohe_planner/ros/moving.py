"""Which requests to the planner may set robots off. Those give way to a stop."""
from typing import Any

from ..control.commands.verbs import VERBS


def robots_moved_by(service: str, request: Any) -> list[str] | None:
    """Return the robots that a request may move: with no name any, and with None no robot."""
    if service == 'goto':
        return [request.robot]
    if service == 'select_plan':
        return None if request.preview else []
    return list(request.robots) if service in VERBS and VERBS[service].moves else None
