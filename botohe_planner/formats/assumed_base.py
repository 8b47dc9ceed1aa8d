"""A base for a map that names none."""
from collections.abc import Sequence
import math

from ..model import Arc
from ..model.phrases import quote
from .draft import Draft

#: How each note about such a base begins.
ASSUMED_BASE = 'assumed that the base is'


def assume_base(draft: Draft) -> None:
    """Take a charger, or else the first node, of the largest part that robots can drive round."""
    part = _largest_part([node.id for node in draft.nodes], draft.arcs)
    chargers = [node for node in draft.likely_bases if node in part]
    draft.base = next(iter(chargers or (node.id for node in draft.nodes if node.id in part)), '')
    draft.notes.append(f'{ASSUMED_BASE} {quote(draft.base)}'
                       f'{", a charger" if chargers else ""}; --base names another')


def assume_base_near_origin(draft: Draft) -> None:
    """Take the node nearest to (0, 0), where mapping usually begins."""
    joined = {arc.source for arc in draft.arcs}
    base = min([node for node in draft.nodes if node.id in joined] or draft.nodes,
               key=lambda node: (node.is_target, math.hypot(*node.position or ())))
    x, y, _ = base.position or (0, 0, 0)
    draft.base = base.id
    draft.notes.append(f'{ASSUMED_BASE} {quote(base.id)}, at ({x:.1f}, {y:.1f}); '
                       '--base-at X Y puts it elsewhere')


def _largest_part(nodes: Sequence[str], arcs: Sequence[Arc]) -> set[str]:
    import networkx  # Slow to import, and most missions name their base.

    graph = networkx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((arc.source, arc.target) for arc in arcs)
    place = {node: index for index, node in enumerate(graph)}
    return set(max(networkx.strongly_connected_components(graph), default=(),
                   key=lambda part: (len(part), -min(map(place.__getitem__, part)))))
