"""Users' text in a figure, and the labels of nodes, each where it covers nothing."""
from collections.abc import Mapping, Sequence
import math

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox
import numpy as np

from ..analysis.wording import window
from ..model import Mission, Node
from ..model.phrases import printable
from .layout import Layout
from .palette import INK

_MAX_LABELS = 120
_INK_SAMPLES = 9
BEHIND_TEXT = {'facecolor': 'white', 'alpha': 0.7, 'pad': 0.3, 'linewidth': 0}
_LABEL_SPOTS = (
    (0, 1), (0, -1), (0.8, 0.8), (0.8, -0.8), (-0.8, 0.8), (-0.8, -0.8), (1, 0), (-1, 0))


def literal(text: str, width: int = 40) -> str:
    """Keep matplotlib from reading a user's text as mathematics, and cut it to a width."""
    text = printable(text).replace('\n', ' ')
    return (text if len(text) <= width else text[:width - 1] + '…').replace('$', r'\$')


def node_name(node: Node, width: int) -> str:
    """Return a node's name as it is drawn, with any demand."""
    return literal(node.id, width) + (f' [{node.demand:g}]' if node.demand else '')


def _is_landmark(mission: Mission, node: Node) -> bool:
    return bool(node.id == mission.base or node.charger or node.depot)


def _node_names(layout: Layout) -> dict[str, str]:
    """Return labels for the nodes, the richest first. A crowded map names only targets."""
    mission = layout.mission
    limit = _MAX_LABELS / 2 if mission.backdrop.floor_plan else 4 * _MAX_LABELS
    named = list(layout.places)
    if len(named) > limit:
        named = [node for node in named if node.is_target or _is_landmark(mission, node)]
        if len(named) > _MAX_LABELS:
            return {}
    named.sort(key=lambda node: (node.id != mission.base, not _is_landmark(mission, node),
                                 -node.reward, not node.radio))
    return {node.id: '\n'.join(filter(None, (node_name(node, 24), window(node))))
            for node in named[:_MAX_LABELS]}


def write_labels(
    axes: Axes, layout: Layout, labels: Mapping[str, str] | None, radii: Mapping[str, float],
    lines: Sequence[Sequence[complex]],
) -> None:
    """Label nodes that have some ``radii`` in pixels, keeping off ``lines`` where that can be."""
    mission, dots = layout.mission, axes.figure.dpi / 72
    # Given labels are for one of several maps, and keep off the others.
    room = axes.figure.bbox if labels is None else axes.bbox.padded(4 * dots)
    labels = _node_names(layout) if labels is None else labels
    if not labels:
        return
    spots = {node: axes.transData.transform((point.real, point.imag))
             for node, point in layout.points.items()}
    # Among very many nodes, or on a floor's mesh, a label may cover those only on the way.
    places = [node.id for node in layout.places]
    kept_clear = (places if len(places) <= _MAX_LABELS and not mission.backdrop.floor_plan
                  else list({mission.base, *labels, *mission.targets}))
    taken = [Bbox([spots[node] - radii[node], spots[node] + radii[node]])
             for node in kept_clear]
    taken += [text.get_window_extent() for text in (*axes.texts, axes.title)]
    ends = np.array(lines, complex).reshape(-1, 2)
    along = np.linspace(ends[:, 0], ends[:, 1], _INK_SAMPLES).ravel()
    ink = axes.transData.transform(np.column_stack((along.real, along.imag)))
    for node, text in labels.items():
        point = layout.points[node]
        reach = 1.5 * dots + max(  # A richer node at the same place hides this one.
            radii[other] for other in labels
            if math.dist(spots[node], spots[other]) < radii[other])
        label = axes.annotate(
            text, (point.real, point.imag), (0, 0), textcoords='offset points', size=7,
            color=INK, zorder=5, in_layout=False, ha='center', va='center',
            bbox=BEHIND_TEXT)
        centred = label.get_window_extent()
        shifts = [reach * np.array(side) + np.sign(side) * centred.size / 2
                  for side in _LABEL_SPOTS]
        free = [(box, shift) for shift in shifts
                if not (box := centred.translated(*shift)).count_overlaps(taken)
                and room.count_contains(box.corners()) == 4]
        if free:
            box, shift = min(free, key=lambda spot: spot[0].count_contains(ink))
            label.set_position(tuple(shift / dots))
            taken.append(box.padded(1.5))
        else:
            label.remove()
