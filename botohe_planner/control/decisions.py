"""What auto_replan has decided, as the operator is told it."""
from .snapshot import Alert, Level


class Decisions:
    """Keeps its latest dispatch, and any decision since, until the operator's plan or the end."""

    def __init__(self, news: list[str]) -> None:
        self._news = news
        self._dispatch: Alert | None = None
        self._since: Alert | None = None

    @property
    def has_dispatched(self) -> bool:
        """Whether robots have trails that the operator did not choose."""
        return self._dispatch is not None

    @property
    def alerts(self) -> list[Alert]:
        """What there is to show."""
        return [alert for alert in (self._dispatch, self._since) if alert]

    def dispatched(self, plan: str) -> None:
        """Note a dispatch."""
        self._dispatch, self._since = self._told(Level.WARNING, f'dispatched {plan}'), None

    def failed(self, refusal: Exception) -> None:
        """Note that a plan could not be sent."""
        self._since = self._told(Level.WARNING, f'sent nothing: {refusal}')

    def carried_on(self, robot_cost: float) -> None:
        """Note that no plan was worth sending."""
        self._since = self._told(
            Level.NOTE,
            f'found nothing better than carrying on, at a robot_cost of {robot_cost:.4g}')

    def clear(self) -> None:
        """Forget all."""
        self._dispatch = self._since = None

    def _told(self, level: Level, decision: str) -> Alert:
        self._news.append(text := f'auto_replan {decision}')
        return Alert(level, text)
