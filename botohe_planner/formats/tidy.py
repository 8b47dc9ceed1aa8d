"""Repairs that other tools' graphs need before they are missions."""
import math

from ..model import Arc
from ..model.phrases import count, quote, some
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
    return (arc.survival, arc.length or 0.0, -arc.risk_per_second, -arc.dose_rate,
            -arc.delay, arc.speed_limit or math.inf)
