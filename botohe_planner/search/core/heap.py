"""A binary min-heap of (key, item). An item whose key falls is simply pushed again."""
import numpy as np

from .jit import inlined
from .structs import Array, sparse_zeros, Struct


class Heap(Struct):
    """The least key is ``keys[0]``. Empty it by setting ``size`` to 0."""

    keys: Array
    items: Array
    size: int


def new_heap(capacity: int) -> Heap:
    """Make a heap that can hold ``capacity`` entries."""
    return Heap(keys=sparse_zeros(capacity + 2, np.float64),
                items=sparse_zeros(capacity + 2, np.int32))


@inlined
def push(heap: Heap, key: float, item: int) -> None:
    """Add an entry."""
    heap.size += 1
    _rise(heap, heap.size - 1, key, item)


@inlined
def pop(heap: Heap) -> int:
    """Remove the entry with the least key, and return its item."""
    keys, items = heap.keys, heap.items
    least = items[0]
    size = heap.size = heap.size - 1
    # Sinking the hole all the way needs no unpredictable branch; the last entry rarely rises far.
    hole, child = 0, 1
    while child < size:
        child += keys[child + 1] < keys[child]
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    _rise(heap, hole, keys[size], items[size])
    return least


@inlined
def _rise(heap: Heap, hole: int, key: float, item: int) -> None:
    keys, items = heap.keys, heap.items
    while hole > 0 and keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
