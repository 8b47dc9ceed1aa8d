"""The life of a node's process: start, spin, and a clean exit on a signal."""
from collections import deque
from collections.abc import Callable, Sequence
import faulthandler
import functools
import gc
import os
import signal
import socket
import sys
import threading
import time
import traceback
from typing import Any, cast, TypeVar

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import InvalidNamespaceException, InvalidNodeNameException
from rclpy.executors import ShutdownException, SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future, Task

from ..execution.protocol import new_start_id
from ..model.errors import InputError, MissingDependencyError
from ..model.phrases import printable
from .security import JoinError, joining
from .topics import LATCHED, unwatched
from .transport import avoid_shared_memory

_SIGNALS = signal.SIGINT, signal.SIGTERM

#: A process that has not closed its node after so long prints where it hangs, and exits with 1.
CLOSING_SECONDS = 15.0

T = TypeVar('T')


class BaseNode(Node):
    """A node whose state only its executor touches. Other threads use `call_soon`.

    Users' robots inherit from it, so rclpy's methods stay as they are, and private names are
    mangled to keep them apart from a subclass's. All its own callbacks are in the default group.
    """

    def __init__(self, node_name: str, **options: Any) -> None:
        with joining():
            super().__init__(node_name, **options)
        #: The last error that `note_error` has logged.
        self.last_error = ''
        # On Lyrical, a shutdown destroys the nodes that the context tracks, even one whose
        # constructor refused a parameter and never made what `destroy_node` closes.
        if hasattr(self.context, 'untrack_node'):
            self.context.untrack_node(self)
        self.__calls: deque[Callable[[], None]] = deque()
        self.__wake = self.create_guard_condition(self.__run_calls)
        self.__waking = threading.Lock()
        self.__destroyed = False
        #: Set this to have the process end, with this reason and status 2.
        self.exit_reason = ''
        #: With ``start_id``, this tells the node from a second one of its name.
        self.identity = (
            f'{self.get_fully_qualified_name()} on {socket.gethostname()} (process {os.getpid()})')
        self.start_id = new_start_id()

    def now(self) -> float:
        """Return the ROS time in seconds."""
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def steady_now(self) -> float:
        """Return seconds to measure waits with: simulated time, or a clock that never steps."""
        return self.now() if self.get_clock().ros_time_is_active else time.monotonic()

    def guarded(self, callback: Callable[..., object]) -> Callable[..., None]:
        """Return a plain callback whose errors are noted, so that its caller goes on."""
        def call(*arguments: Any) -> None:
            try:
                callback(*arguments)
            except Exception as error:
                self.note_error(error)
        return call

    def note_error(self, error: Exception) -> None:
        """Log an error that nobody expected, unless it is the last one again."""
        if repr(error) != self.last_error:
            self.last_error = repr(error)
            self.complain(''.join(traceback.format_exception(error)))

    def latch(self, kind: type, topic: str) -> Any:
        """Return a publisher whose last message also reaches those who subscribe later."""
        # It suits every subscriber. Watching for one that it does not would slow each wait of the
        # executor, which for a large fleet is most of a node's work.
        return self.create_publisher(kind, topic, LATCHED, event_callbacks=unwatched())

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """Call back at intervals of real time, which go on while simulated time stands still."""
        self.create_timer(
            seconds, self.guarded(callback), clock=Clock(clock_type=ClockType.STEADY_TIME))

    def call_soon(self, call: Callable[[], None]) -> None:
        """Have the executor make a call. Any thread may ask."""
        with self.__waking:
            if not self.__destroyed:
                self.__calls.append(call)
                self.__wake.trigger()

    async def in_background(self, work: Callable[[], T]) -> T:
        """Return or raise what work does on another thread, while other callbacks go on."""
        done = Future(executor=self.executor)

        def run() -> None:
            try:
                self.call_soon(functools.partial(done.set_result, work()))
            except Exception as error:
                self.call_soon(functools.partial(done.set_exception, error))

        threading.Thread(target=run, daemon=True).start()
        return cast(T, await done)

    def __run_calls(self) -> None:
        while self.__calls:
            self.guarded(self.__calls.popleft())()

    def inform(self, text: str) -> None:
        """Log a text that may hold a user's words."""
        self.get_logger().info(printable(text))

    def warn(self, text: str) -> None:
        """Log a warning."""
        self.get_logger().warning(printable(text))

    def complain(self, text: str) -> None:
        """Log an error."""
        self.get_logger().error(printable(text))

    def wind_down(self) -> bool:
        """Prepare to exit. The node is spun, and asked again, until this returns true."""
        return True

    def destroy_node(self) -> None:
        with self.__waking:
            self.__destroyed = True
        super().destroy_node()


class SurvivingExecutor(SingleThreadedExecutor):
    """Hands a callback's error to ``on_error``, with its node if it has one, and goes on.

    An error of rclpy's own is still raised, since the node would live on without hearing anything.
    """

    def __init__(
        self, on_error: Callable[[Exception, Node | None], None], **options: Any,
    ) -> None:
        super().__init__(**options)
        self._on_error = on_error
        self._unfinished: dict[Task, Node | None] = {}

    def spin_once(self, timeout_sec: float | None = None) -> None:
        try:
            task, entity, node = self.wait_for_ready_callbacks(timeout_sec=timeout_sec)
        except (ShutdownException, TimeoutException):
            return
        task()
        # After an error in taking a message, rclpy never releases the callback's group.
        if task.exception() is not None and entity is not None and not self.can_execute(entity):
            raise task.exception()
        # Up to Jazzy, a callback that has awaited is resumed inside another task, which does not
        # pass its error on. So each task is watched until it ends.
        self._unfinished[task] = node
        for ended in [each for each in self._unfinished if each.done() or each.cancelled()]:
            owner = self._unfinished.pop(ended)
            if (error := ended.exception()) is not None:
                self._on_error(error, owner)


def run_node(make_node: Callable[[], BaseNode], args: Sequence[str] | None = None) -> int:
    """Spin a node until SIGINT or SIGTERM, and return the exit status.

    An error in any callback is logged and kept in ``last_error``, and the node lives on, since
    robots may be under way.
    """
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        # Under ros2 launch a second SIGINT follows, which must not cut the shutdown short.
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        interrupted.set()

    for number in _SIGNALS:
        signal.signal(number, interrupt)
    # Callbacks give up the GIL often, and by default would wait 5 ms each time to get it back.
    sys.setswitchinterval(0.0005)
    avoid_shared_memory()
    try:
        with joining():
            rclpy.init(args=args, signal_handler_options=SignalHandlerOptions.NO)
        node = make_node()
    except (InputError, InvalidNamespaceException, InvalidNodeNameException, JoinError,
            MissingDependencyError) as error:
        print(printable(f'error: {error}'), file=sys.stderr)
        rclpy.try_shutdown()
        return 1 if isinstance(error, JoinError | MissingDependencyError) else 2
    executor = SurvivingExecutor(lambda error, _: node.note_error(error))
    executor.add_node(node)
    gc.freeze()
    while not ((interrupted.is_set() or node.exit_reason) and node.wind_down()):
        executor.spin_once(timeout_sec=0.05)
    # Signals are ignored by now, and DDS on shared memory may hang once a peer has been killed.
    faulthandler.dump_traceback_later(CLOSING_SECONDS, exit=True, file=2)
    node.destroy_node()
    rclpy.shutdown()
    faulthandler.cancel_dump_traceback_later()
    status = 2 if node.exit_reason else 0
    if threading.active_count() > 1:
        # A thread that is compiling cannot be stopped, and would crash an ending interpreter.
        sys.stdout.flush()
        os._exit(status)
    return status
