"""What a robot remembers of its tasks, so that none that is finished is done again."""
from dataclasses import dataclass

from .protocol import Order, Pose, TaskResult


@dataclass(frozen=True, slots=True)
class Task:
    """The work to do now. It stays the same task under a new order that still asks for it."""

    name: str
    node: str
    mission_id: str


class TaskBook:
    """The results of the latest mission that had any, and the task that is being done."""

    def __init__(self) -> None:
        self.results: tuple[TaskResult, ...] = ()
        #: The robot stands until this has ended, even if it is no longer wanted.
        self.running: Task | None = None
        #: Where that is done.
        self.pose = Pose()
        #: A task that was called off, and whose server has not said that it has ended.
        self.unconfirmed: Task | None = None

    def is_settled(self, order: Order, node: str) -> bool:
        """Tell whether a task is over. After a failure, only a newer order asks for it again."""
        return any((result.mission_id, result.node) == (order.mission_id, node)
                   and (result.succeeded or result.dispatch == order.dispatch)
                   for result in self.results)

    def add(self, result: TaskResult) -> None:
        """Keep a result, and forget those of other missions."""
        self.results = *(it for it in self.results if it.mission_id == result.mission_id), result
