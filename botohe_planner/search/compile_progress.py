"""Tells how far a compilation has come, from numba's events."""
from collections.abc import Callable
from contextlib import AbstractContextManager
import sys
from typing import Any, cast

from numba.core import event
from numba.core.dispatcher import Dispatcher

_SEARCH = __name__.rpartition('.')[0]


def reporting(progress: Callable[[float], object]) -> AbstractContextManager[None]:
    """Inside this, report the share of the imported kernels that are compiled as it grows."""
    return cast(AbstractContextManager[None],
                event.install_listener('numba:compile', _Listener(progress)))


class _Listener(event.Listener):
    def __init__(self, progress: Callable[[float], object]) -> None:
        self._progress = progress
        self._share = 0.0

    def on_start(self, _: Any) -> None:
        """Do nothing, since a kernel counts once it is ready."""

    def on_end(self, _: Any) -> None:
        kernels = {member for name, module in list(sys.modules.items()) if name.startswith(_SEARCH)
                   for member in vars(module).values() if isinstance(member, Dispatcher)}
        share = sum(bool(kernel.overloads) for kernel in kernels) / len(kernels)
        if share > self._share:
            self._share = share
            self._progress(share)
