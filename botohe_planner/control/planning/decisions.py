"""What auto_replan has decided, as the operator is told it."""
from ..messages import Alert, Answer, Level, Message
from ..wording import Say


class Decisions:
    """Keeps its latest dispatch, and any decision since, until the operator's plan or the end."""

    def __init__(self, news: list[Message]) -> None:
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

    def note_dispatch(self, answer: Answer) -> None:
        """Note that a plan was sent."""
        self._dispatch = self._tell(Level.WARNING, Say.AUTO_DISPATCHED(answer=answer))
        self._since = None

    def note_failure(self, refusal: Exception) -> None:
        """Note that a plan could not be sent."""
        self._since = self._tell(Level.WARNING, Say.AUTO_SENT_NOTHING(why=str(refusal)))

    def note_carrying_on(self, robot_cost: float) -> None:
        """Note that no plan was worth sending."""
        self._since = self._tell(Level.NOTE, Say.AUTO_CARRIED_ON(robot_cost=robot_cost))

    def clear(self) -> None:
        """Forget all."""
        self._dispatch = self._since = None

    def _tell(self, level: Level, decision: Message) -> Alert:
        self._news.append(decision)
        return Alert.of(level, decision)
