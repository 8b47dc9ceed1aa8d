"""The single lanes of a map that has added targets."""
import functools

from ...model import Mission
from ...model.paths import Step
from .edits import Edits
from .lanes import Lanes


def lanes_with_spurs(published: Mission, edits: Edits) -> Lanes:
    """Return a map's lanes. Whatever is added to a section is part of it, and widens nothing."""
    return _lanes(published, tuple(edits.cuts.items()), tuple(edits.anchors.items()))


@functools.lru_cache(maxsize=1)  # They are slow to find on a large map, and few edits change them.
def _lanes(
    published: Mission, cuts: tuple[tuple[Step, str], ...], anchors: tuple[tuple[str, str], ...],
) -> Lanes:
    lanes = Lanes(published)

    def attach(node: str, neighbour: str, section: Step) -> None:
        lanes.of_node[node] = section
        for step in ((node, neighbour), (neighbour, node)):
            if step not in lanes.of_arc:
                lanes.of_arc[step] = section
                lanes.leaving.setdefault(step[0], []).append(step)

    for step, junction in cuts:
        if section := lanes.of_arc.get(step):
            for end in step:
                attach(junction, end, section)
    for target, anchor in anchors:
        if section := lanes.of_node.get(anchor):
            attach(target, anchor, section)
    return lanes
