"""The trails of an archive's plans. Neighbouring plans share most, so each is stored once."""
import numpy as np

from .graph import NONE
from .intrinsics import copy
from .jit import kernel
from .random import scramble
from .structs import Array, record, sparse_zeros, Struct

TRAIL = record(key=np.int64, first=np.int32, size=np.int32)


class TrailStore(Struct):
    """Trail t is ``arcs[first:first + size]``. Trails with one 64-bit key count as the same."""

    trails: Array    # TRAIL
    arcs: Array
    table: Array     # Open addressing by key; holds trail numbers plus 1
    renumber: Array  # Scratch for `sweep`
    count: int
    used: int


def new_store(trails: int, arcs: int) -> TrailStore:
    """Make a store with room for so many trails, of so many arcs in all."""
    return TrailStore(
        trails=sparse_zeros(trails, TRAIL), arcs=sparse_zeros(arcs, np.int32),
        table=np.zeros(2 << trails.bit_length(), np.int32), renumber=np.zeros(trails, np.int32))


@kernel
def trail_key(arcs: Array, first: int, size: int) -> int:
    """Hash a sequence of arcs."""
    key = 0
    for step in range(size):
        key ^= scramble((step + 1) << 32 | arcs[first + step])
    return key


@kernel
def _cell(store: TrailStore, key: int) -> int:
    """Find the cell of the table that holds a key, or the free one where it belongs."""
    mask = len(store.table) - 1
    cell = key & mask
    while store.table[cell] and store.trails[store.table[cell] - 1].key != key:
        cell = (cell + 1) & mask
    return cell


@kernel
def intern(store: TrailStore, key: int, arcs: Array, first: int, size: int) -> int:
    """Return the number of a trail, storing it if it is new; NONE if there is no room."""
    cell = _cell(store, key)
    if store.table[cell] == 0:
        if store.count == len(store.trails) or store.used + size > len(store.arcs):
            return NONE
        trail = store.trails[store.count]
        trail.key, trail.first, trail.size = key, store.used, size
        copy(store.arcs, store.used, arcs, first, size)
        store.used += size
        store.count += 1
        store.table[cell] = store.count
    return store.table[cell] - 1


@kernel
def sweep(store: TrailStore) -> None:
    """Drop the trails whose ``renumber`` is NONE, and leave the others' new numbers there."""
    count = store.count
    store.count = store.used = 0
    for cell in range(len(store.table)):
        store.table[cell] = 0
    for number in range(count):
        if store.renumber[number] != NONE:
            trail = store.trails[number]
            store.renumber[number] = intern(store, trail.key, store.arcs, trail.first, trail.size)
