"""One robot's round as a doubly linked ring, in which an edit takes O(1) however long it is.

Its members are targets, and two more for the start and the end, which are locked together.
Lengths are taken to be the same both ways.
"""
import numpy as np

from ..core.graph import NONE
from ..core.jit import inlined, kernel
from ..core.structs import Array, record, Struct
from .links import is_known, link, Links

#: The length of the edge from the end back to the start, so that no edit gains by cutting it.
LOCKED = -1e30

_MEMO = record(other=np.int32, length=np.float32)
_MEMO_SLOTS = 128


class Ring(Struct):
    """A side is 0 for the next member and 1 for the one before."""

    links: Links
    beside: Array  # [member, side]: the member there, or NONE for a target that is left out
    edges: Array   # [member, side]: the length to it
    worth: Array   # By member
    node: Array    # By member
    memo: Array    # [member, slot]: lengths that were asked for. The links' rows miss every cache
    layer: int
    size: int
    length: float
    score: float


def new_ring(links: Links, targets: int) -> Ring:
    """Make a ring for the first so many targets."""
    members = targets + 2
    return Ring(
        links=links, beside=np.zeros((members, 2), np.int32), edges=np.zeros((members, 2)),
        worth=np.zeros(members), node=np.arange(members, dtype=np.int32),
        memo=np.zeros((members, _MEMO_SLOTS), _MEMO))


@inlined
def start_of(ring: Ring) -> int:
    """Return the member that is the start. The targets come before it, and the end after it."""
    return len(ring.node) - 2


@kernel
def reset(ring: Ring, layer: int, start: int, end: int) -> None:
    """Leave every target out."""
    first = start_of(ring)
    for member in range(len(ring.node)):
        ring.beside[member, 0] = ring.beside[member, 1] = NONE
        for memo in ring.memo[member]:
            memo.other = NONE
    ring.layer, ring.node[first], ring.node[first + 1] = layer, start, end
    join(ring, first + 1, 0, first, LOCKED)
    ring.size, ring.score, ring.length = 0, 0.0, distance(ring, first, first + 1)
    join(ring, first, 0, first + 1, ring.length)


@inlined
def is_in(ring: Ring, member: int) -> bool:
    """Tell whether a member is on the round."""
    return ring.beside[member, 0] != NONE


@inlined
def distance(ring: Ring, one: int, other: int) -> float:
    """Return the length of the best path between two members."""
    memo = ring.memo[one, other & (_MEMO_SLOTS - 1)]
    return np.float64(memo.length) if memo.other == other else _look_up(ring, one, other)


@kernel
def _look_up(ring: Ring, one: int, other: int) -> float:
    source, goal = ring.node[one], ring.node[other]
    if min(source, goal) == NONE:
        return 0.0
    if not is_known(ring.links, ring.layer, source, goal):
        source, goal = goal, source
    length = link(ring.links, ring.layer, source, goal)[1]
    if is_known(ring.links, ring.layer, source, goal):
        memo = ring.memo[one, other & (_MEMO_SLOTS - 1)]
        memo.other, memo.length = other, length
    return length


@inlined
def join(ring: Ring, one: int, side: int, other: int, length: float) -> None:
    """Put one member on a side of another."""
    ring.beside[one, side], ring.edges[one, side] = other, length
    ring.beside[other, 1 - side], ring.edges[other, 1 - side] = one, length


@inlined
def turn(ring: Ring, first: int, last: int, side: int) -> None:
    """Swap the sides of the members from ``first`` towards ``side`` up to ``last``."""
    member = first
    while True:
        following = ring.beside[member, side]
        ring.beside[member, 0], ring.beside[member, 1] = (
            ring.beside[member, 1], ring.beside[member, 0])
        ring.edges[member, 0], ring.edges[member, 1] = ring.edges[member, 1], ring.edges[member, 0]
        if member == last:
            return
        member = following


@kernel
def uncross(ring: Ring, one: int, other: int, side: int, near: float, far: float) -> int:
    """Join two members, and the two on the same side of them (2-opt). Returns the steps taken."""
    after_one, after_other = ring.beside[one, side], ring.beside[other, side]
    inner, outer, steps = after_one, after_other, 0
    while inner != other and outer != one:
        inner, outer, steps = ring.beside[inner, side], ring.beside[outer, side], steps + 1
    if inner == other:
        turn(ring, after_one, other, side)
        join(ring, one, side, other, near)
        join(ring, after_one, side, after_other, far)
    else:
        turn(ring, after_other, one, side)
        join(ring, other, side, one, near)
        join(ring, after_other, side, after_one, far)
    return steps
