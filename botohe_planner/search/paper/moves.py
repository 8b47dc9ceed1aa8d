"""The moves of the paper's annealing. Each keeps a closed trail valid, or does not apply.

Position i of a trail is the node after i arcs. Every new arc must be unused before the move.
"""
from ..core.graph import find_arc, Graph, NONE
from ..core.intrinsics import copy
from ..core.jit import kernel
from ..core.random import below, Stream, uniform
from ..core.structs import Array, Struct
from .plans import Tally

# The authors' code draws until a move applies, which on some maps is never.
_MAX_DRAWS = 200

# All moves have a weight of 1, except the last.
_INSERT, _OUT_AND_BACK, _SUBSTITUTE, _DELETE, _DELETE_STRING, _SWAP, _REVERSE = range(7)
_REVERSAL_WEIGHT = 0.1


class Mover(Struct):
    """Edits the trail ``arcs[:size]``."""

    graph: Graph
    tally: Tally
    random: Stream
    arcs: Array
    size: int


@kernel
def perturb(mover: Mover) -> None:
    """Make one move."""
    mover.tally.stamp += 1
    for arc in mover.arcs[:mover.size]:
        mover.tally.used[arc] = mover.tally.stamp
    for _ in range(_MAX_DRAWS):
        if _try_move(mover, int(uniform(mover.random) * (_REVERSE + _REVERSAL_WEIGHT))):
            return


@kernel
def _try_move(mover: Mover, kind: int) -> bool:
    anywhere, inner = below(mover.random, mover.size + 1), 1 + below(mover.random, mover.size - 1)
    if kind == _INSERT:  # At the end, that is going out from the base and back.
        return _by_way_of_new_node(mover, anywhere, min(anywhere + 1, mover.size))
    if kind == _OUT_AND_BACK:
        return _by_way_of_new_node(mover, anywhere, anywhere)
    if kind == _REVERSE:
        return _reverse(mover)
    if mover.size < 2:
        return False
    if kind == _SUBSTITUTE:
        return _by_way_of_new_node(mover, inner - 1, inner + 1)
    if kind == _DELETE:
        return _delete(mover, inner, inner)
    other = 1 + below(mover.random, mover.size - 1)
    if kind == _DELETE_STRING:
        return other != inner and _delete(mover, min(inner, other), max(inner, other))
    return abs(other - inner) > 1 and _swap(mover, inner, other)


@kernel
def _node(mover: Mover, position: int) -> int:
    if position == 0:
        return int(mover.graph.robots[0].start)
    return int(mover.graph.arcs[mover.arcs[position - 1]].head)


@kernel
def _free_arc(mover: Mover, tail: int, head: int) -> int:
    arc = find_arc(mover.graph, tail, head)
    return NONE if arc == NONE or mover.tally.used[arc] == mover.tally.stamp else arc


@kernel
def _make_room(mover: Mover, first: int, last: int, arcs: int) -> None:
    """Replace what is between two positions by room for so many arcs."""
    copy(mover.arcs, first + arcs, mover.arcs, last, mover.size - last)
    mover.size += arcs - (last - first)


@kernel
def _by_way_of_new_node(mover: Mover, first: int, last: int) -> bool:
    """Get from one position to another through a node drawn from all that fit, but the base."""
    graph, source, target = mover.graph, _node(mover, first), _node(mover, last)
    way_in, way_out, fitting = NONE, NONE, 0
    for arc in range(graph.first_out[source], graph.first_out[source + 1]):
        node = graph.arcs[arc].head
        if node != graph.robots[0].start and mover.tally.used[arc] != mover.tally.stamp:
            onward = _free_arc(mover, node, target)
            fitting += onward != NONE
            if onward != NONE and below(mover.random, fitting) == 0:
                way_in, way_out = arc, onward
    if fitting:
        _make_room(mover, first, last, 2)
        mover.arcs[first], mover.arcs[first + 1] = way_in, way_out
    return fitting > 0


@kernel
def _delete(mover: Mover, first: int, last: int) -> bool:
    """Delete some positions. That needs a bridging arc, except that u, v, u leaves u."""
    source, target = _node(mover, first - 1), _node(mover, last + 1)
    if source == target and first == last:
        _make_room(mover, first - 1, last + 1, 0)
        return True
    bridge = _free_arc(mover, source, target)
    if bridge != NONE:
        _make_room(mover, first - 1, last + 1, 1)
        mover.arcs[first - 1] = bridge
    return bridge != NONE


@kernel
def _swap(mover: Mover, one: int, other: int) -> bool:
    """Swap the nodes at two positions that are not adjacent."""
    node, other_node = _node(mover, one), _node(mover, other)
    arcs = (_free_arc(mover, _node(mover, one - 1), other_node),
            _free_arc(mover, other_node, _node(mover, one + 1)),
            _free_arc(mover, _node(mover, other - 1), node),
            _free_arc(mover, node, _node(mover, other + 1)))
    if min(arcs) == NONE or arcs[0] == arcs[3] or arcs[1] == arcs[2]:
        return False
    mover.arcs[one - 1], mover.arcs[one], mover.arcs[other - 1], mover.arcs[other] = arcs
    return True


@kernel
def _reverse(mover: Mover) -> bool:
    """Drive the whole trail the other way round, if no arc of it is one-way."""
    graph, arcs = mover.graph, mover.arcs
    for arc in arcs[:mover.size]:
        if graph.way_back[arc] == NONE:
            return False
    for early in range((mover.size + 1) // 2):
        late = mover.size - 1 - early
        arcs[early], arcs[late] = graph.way_back[arcs[late]], graph.way_back[arcs[early]]
    return True
