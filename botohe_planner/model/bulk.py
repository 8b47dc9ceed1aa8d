"""Building very many objects at once."""
from collections.abc import Iterator
import contextlib
import gc


@contextlib.contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the collector, which would walk them again and again and free nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
