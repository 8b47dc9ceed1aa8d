"""Repairs that other tools' graphs need before they are missions."""
from collections.abc import Sequence

from ..model import Arc
from ..model.errors import count, quote, some
from .draft import Draft


def tidy(draft: Draft) -> None:
    """Drop self-loops, and of repeated arcs keep the one with the lower survival.

    Where survivals are equal they are parallel ways, and the shorter is kept.
    """
    kept: dict[tuple[str, str], int] = {}
    loops, repeats, faulty = [], [], []
    for index, arc in enumerate(draft.arcs):
        step = arc.source, arc.target
        if arc.source == arc.target:
            loops.append(quote(arc.source))
        elif step not in kept:
            kept[step] = index
        elif not all(0 < each.survival <= 1 for each in (arc, draft.arcs[kept[step]])):
            faulty.append(index)  # Kept, so that a bad value is reported and not hidden.
        else:
            repeats.append(f'{quote(arc.source)} -> {quote(arc.target)}')
            if _rank(arc) < _rank(draft.arcs[kept[step]]):
                kept[step] = index
    if not (loops or repeats):
        return
    order = [*kept.values(), *faulty]
    lines = {key: line for key, line in draft.lines.items() if key[0] not in ('arcs', 'ways back')}
    draft.lines = lines | {
        (part, new): draft.lines[part, old] for new, old in enumerate(order)
        for part in ('arcs', 'ways back') if (part, old) in draft.lines}
    draft.arcs = [draft.arcs[index] for index in order]
    done = [f'left out {count(len(loops), "self-loop")} (at {some(loops, 3)})'] if loops else []
    if repeats:
        done.append(f'kept the lower survival, or else the shorter, of '
                    f'{count(len(repeats), "repeated arc")} ({some(repeats, 3)})')
    draft.notes.append(', and '.join(done))


def _rank(arc: Arc) -> tuple[float, ...]:
    # An arc without a length is the straight line, than which none is shorter.
    return arc.survival, arc.length or 0.0, -arc.risk_per_second, -arc.dose_rate


def assume_base(draft: Draft) -> None:
    """Take a charger, or else the first node, of the largest part that robots can drive round."""
    part = _largest_part([node.id for node in draft.nodes], draft.arcs)
    chargers = [node for node in draft.likely_bases if node in part]
    draft.base = next(iter(chargers or (node.id for node in draft.nodes if node.id in part)), '')
    draft.notes.append(f'assumed that the base is {quote(draft.base)}'
                       f'{", a charger" if chargers else ""}; --base names another')


def _largest_part(nodes: Sequence[str], arcs: Sequence[Arc]) -> set[str]:
    import networkx  # Slow to import, and most missions name their base.

    graph = networkx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((arc.source, arc.target) for arc in arcs)
    place = {node: index for index, node in enumerate(graph)}
    return set(max(networkx.strongly_connected_components(graph), default=(),
                   key=lambda part: (len(part), -min(map(place.__getitem__, part)))))
