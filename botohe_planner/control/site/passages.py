"""Finds a passage of an earlier map on a new one, whose nodes may be renamed, moved or split."""
from collections.abc import Collection
import math

from ...model import Node
from ...model.paths import Step
from .added_targets import shares_of_pieces
from .areas import arcs_near, FLOOR_HEIGHT, has_floor, point_of
from .edits import Passage
from .site import Site

# Arcs are looked for within each of these metres of a passage, and at last within a share of its
# length, until they make up most of it. So a neighbour is taken only if there is nothing nearer.
_WIDTHS = 0.05, 0.25, 1.0
_WIDEST = 0.25
_MOST = 0.9

# An arc that shares less with a passage, in metres, only meets it.
_LEAST_OVERLAP = 1.0


def said_of_passages(site: Site, also_closed: Collection[Step] = ()) -> list[Passage]:
    """Return the passages that are closed by themselves, or whose survival has been set."""
    def place_of(name: str) -> Node:
        node = site.whole.node[name]
        return Node(name, position=node.position if site.whole.has_positions else None,
                    floor=node.floor)

    edits, closed = site.edits, site.edits.closed_passages.union(also_closed)
    return [*edits.absent, *(
        Passage(place_of(step[0]), place_of(step[1]), step in closed,
                edits.set_survivals.get(step))
        for step in sorted(closed.union(edits.set_survivals)))]


def find(passage: Passage, old: Site, new: Site) -> dict[Step, float]:
    """Return the uncut arcs of a new site that a passage has become, each with its share of it.

    They are the arc between nodes of the same names, and the arcs that run where it did. An arc
    that the old site had just so is another passage, however near.
    """
    whole, found = new.whole, {}
    lines = [(passage.source, passage.target)]
    if passage.step in whole.arc:
        found = shares_of_pieces(whole, new.edits, passage.step)
        if all(whole.node[end.id].position == end.position for end in lines[0]):
            return found
    elif all(name in whole.node for name in passage.step):
        lines.append((whole.node[passage.source.id], whole.node[passage.target.id]))
    if not (whole.has_positions and passage.source.position):
        return found or _by_new_nodes(passage.step, old, new)
    for source, target in lines:
        found = _along(source, target, old, new, is_known=bool(found)) | found
    return found


def _by_new_nodes(step: Step, old: Site, new: Site) -> dict[Step, float]:
    """Without positions, a passage is any chain of new nodes between its ends."""
    from ...mapping.pieces import pieces_of

    return dict(pieces_of(new.whole, step, new.whole.node.keys() - old.whole.node.keys()))


def _along(
    source: Node, target: Node, old: Site, new: Site, *, is_known: bool,
) -> dict[Step, float]:
    """Return the arcs along a line. If the passage ``is_known`` already, they must be close by."""
    start, end = point_of(source), point_of(target)
    length = abs(end - start)
    widths = _WIDTHS if is_known else (*_WIDTHS, max(_WIDTHS[-1], _WIDEST * length))
    near = [piece for step in arcs_near(new.published, (start + end) / 2, length / 2 + widths[-1])
            for piece in new.edits.uncut(step)]
    floors = {source.floor, target.floor}
    knows_floors = all(floor and has_floor(new.published, floor) for floor in floors)
    fits = {}
    for step in near:
        ends = new.whole.node[step[0]], new.whole.node[step[1]]
        is_on_floor = not knows_floors or all(node.floor in ('', *floors) for node in ends)
        if is_on_floor and not _is_as_it_was(step, old, new):
            fits[step] = _fit((source, target), ends)
    found: dict[Step, float] = {}
    for width in widths:
        found = {step: share for step, (share, aside) in fits.items() if share and aside <= width}
        if math.fsum(found.values()) >= _MOST:
            break
    return found


def _is_as_it_was(step: Step, old: Site, new: Site) -> bool:
    return step in old.whole.arc and step not in old.edits.cuts and all(
        old.position(name) == new.position(name) for name in step)


def _fit(line: tuple[Node, Node], arc: tuple[Node, Node]) -> tuple[float, float]:
    """Return the share of a line along which an arc runs, and how far aside it gets there."""
    heights = [(node.position or (0.0, 0.0, 0.0))[2] for node in (*line, *arc)]
    start, way = point_of(line[0]), point_of(line[1]) - point_of(line[0])
    length = abs(way)
    if length < _WIDTHS[0]:  # A lift is known by its two ends.
        if max(abs(heights[0] - heights[2]), abs(heights[1] - heights[3])) > FLOOR_HEIGHT / 2 or (
                line[0].floor and (line[0].floor, line[1].floor) == (arc[1].floor, arc[0].floor)):
            return 0.0, 0.0
        return 1.0, max(abs(point_of(node) - start) for node in arc)
    # In the line's own frame, it runs from 0 to its length along the real axis.
    one, other = ((point_of(node) - start) * length / way for node in arc)
    run = other - one
    first, last = max(0.0, one.real), min(length, other.real)
    if run.real <= abs(run.imag) or last - first < min(_LEAST_OVERLAP, length / 2, run.real / 2):
        return 0.0, 0.0
    aside = 0.0
    for along in (first, last):
        share = (along - one.real) / run.real
        rise = (heights[2] + share * (heights[3] - heights[2])
                - heights[0] - along / length * (heights[1] - heights[0]))
        if abs(rise) > FLOOR_HEIGHT:
            return 0.0, 0.0
        aside = max(aside, abs(one.imag + share * run.imag))
    return (last - first) / length, aside
