"""The edits of a `Ring`. Each is made if it adds fewer metres than are ``allowed``.

``near`` is the length between the two members that it brings together, and ``metres`` is what a
unit of worth pays for.
"""
from ..core.graph import NONE
from ..core.jit import inlined
from .ring import distance, join, Ring, start_of, turn, uncross

FEWEST_STOPS = 8


@inlined
def put_in(ring: Ring, new: int, one: int, side: int, near: float, far: float) -> None:
    """Put a target on a side of a stop, ``near`` from that and ``far`` from the next."""
    ring.length += near + far - ring.edges[one, side]
    ring.size, ring.score = ring.size + 1, ring.score + ring.worth[new]
    join(ring, new, side, ring.beside[one, side], far)
    join(ring, one, side, new, near)


@inlined
def _leave_out(ring: Ring, one: int, across: float) -> None:
    ring.length += across - ring.edges[one, 0] - ring.edges[one, 1]
    ring.size, ring.score = ring.size - 1, ring.score - ring.worth[one]
    join(ring, ring.beside[one, 1], 0, ring.beside[one, 0], across)
    ring.beside[one, 0] = ring.beside[one, 1] = NONE


@inlined
def try_insert(ring: Ring, one: int, new: int, side: int, near: float, allowed: float) -> None:
    """Put a target on a side of a stop."""
    far = distance(ring, new, ring.beside[one, side])
    if near + far - ring.edges[one, side] < allowed:
        put_in(ring, new, one, side, near, far)


@inlined
def try_remove(ring: Ring, one: int, allowed: float) -> None:
    """Leave a stop out."""
    across = distance(ring, ring.beside[one, 0], ring.beside[one, 1])
    if across - ring.edges[one, 0] - ring.edges[one, 1] < allowed and ring.size > FEWEST_STOPS:
        _leave_out(ring, one, across)


@inlined
def try_shortcut(
    ring: Ring, one: int, other: int, side: int, near: float, allowed: float, metres: float,
    longest: int,
) -> int:
    """Cut off the loop between two stops, if it is short. Returns the steps taken."""
    member, saved, lost = ring.beside[one, side], ring.edges[one, side] - near, 0.0
    for stops in range(min(longest, ring.size - FEWEST_STOPS)):
        if member == other:
            if stops and lost * metres - saved < allowed:
                while ring.beside[one, side] != other:
                    _leave_out(ring, ring.beside[one, side], 0.0)
                ring.length += near
                join(ring, one, side, other, near)
            return stops
        if member >= start_of(ring):
            return stops
        saved, lost = saved + ring.edges[member, side], lost + ring.worth[member]
        member = ring.beside[member, side]
    return longest


@inlined
def try_replace(
    ring: Ring, one: int, new: int, side: int, near: float, allowed: float, metres: float,
) -> None:
    """Put a target in place of the stop beside ``one``."""
    old = ring.beside[one, side]
    if old < start_of(ring):
        far = distance(ring, new, ring.beside[old, side])
        longer = near + far - ring.edges[old, 0] - ring.edges[old, 1]
        if longer < allowed + (ring.worth[new] - ring.worth[old]) * metres:
            _leave_out(ring, old, 0.0)
            put_in(ring, new, one, side, near, far)


@inlined
def try_uncross(ring: Ring, one: int, other: int, side: int, near: float, allowed: float) -> int:
    """Join two stops, and reverse what is between them (2-opt). Returns the work done."""
    after_one, after_other = ring.beside[one, side], ring.beside[other, side]
    longer = near - ring.edges[one, side] - ring.edges[other, side]
    if longer >= allowed or other == after_one or one == after_other:
        return 0
    far = distance(ring, after_one, after_other)
    if longer + far >= allowed:
        return 0
    ring.length += longer + far
    return 2 * uncross(ring, one, other, side, near, far)


@inlined
def try_move(
    ring: Ring, first: int, other: int, side: int, other_side: int, more: int, near: float,
    allowed: float,
) -> None:
    """Move the string from ``first`` over ``more`` stops to a side of ``other`` (Or-opt)."""
    last, beyond = first, ring.beside[other, other_side]
    for _ in range(more):
        last = ring.beside[last, side]
        meets_the_gap = (last == other) | (last == beyond)
        if meets_the_gap or last >= start_of(ring):
            return
    before, after = ring.beside[first, 1 - side], ring.beside[last, side]
    across = distance(ring, before, after)
    longer = (near + across - ring.edges[first, 1 - side] - ring.edges[last, side]
              - ring.edges[other, other_side])
    if longer >= allowed or beyond == first:
        return
    far = distance(ring, last, beyond)
    if longer + far < allowed:
        ring.length += longer + far
        join(ring, before, side, after, across)
        if side != other_side:
            turn(ring, first, last, side)
        join(ring, other, other_side, first, near)
        join(ring, last, other_side, beyond, far)
