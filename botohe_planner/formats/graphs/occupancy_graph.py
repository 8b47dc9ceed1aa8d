"""An occupancy map as a graph, with a node for each target."""
from collections.abc import Sequence
import dataclasses

from ...mapping.pictures import floor_plan
from ...mapping.raster import Occupancy
from ...mapping.roadmap import CutOffError, Roadmap
from ...model import InputError, Node
from ...model.backdrop import Backdrop, Zone
from ..draft import Draft
from ..overlays.targets import moved_notes, Target


def fill_from_occupancy(
    draft: Draft, raster: Occupancy, radius: float, targets: Sequence[Target],
    base: str | None,
) -> None:
    """Cover the part of the floor that the base is on, or else the one with most targets.

    A target that only keep-outs bar the way to is no fault, and gets no arc.
    """
    placed = [(target, target.point) for target in targets if target.point is not None]
    backdrop, moved, places = draft.backdrop or Backdrop(), {}, []
    nodes = {target.name: Node(target.name, position=(at.real, at.imag, 0.0), **target.values)
             for target, at in placed}
    barred, inside, outside = None, dict[str, Zone](), placed
    if backdrop.keep_outs:
        from ...mapping.keep_outs import KeepOuts  # It needs shapely.

        keep_outs = KeepOuts(backdrop.keep_outs, radius)
        barred = keep_outs.cells(raster)
        inside = {name: zone for name, node in nodes.items() if (zone := keep_outs.holding(node))}
        outside = [(target, keep_outs.moved_clear(nodes[target.name], raster))
                   for target, _ in placed if target.name not in inside]
    places += [nodes[name] for name in inside]
    try:
        at_base = [point for target, point in outside if target.name == base]
        roadmap = Roadmap(raster, radius, at_base or [point for _, point in outside], barred)
        for target, point in outside:
            try:
                stand = roadmap.add_place(target.name, point)
            except InputError as error:
                if (isinstance(error, CutOffError) and barred is not None
                        and roadmap.is_open_but_for_barred(point)):
                    if target.name != base:
                        places.append(nodes[target.name])
                        continue
                    error = InputError('has no room for a robot beside a keep-out; move it')
                target.refuse(error)
                continue
            places.append(dataclasses.replace(nodes[target.name],
                                              position=(stand.real, stand.imag, 0.0)))
            if target.point is not None and stand != target.point:
                moved[target.name] = abs(stand - target.point)
        others, draft.arcs = roadmap.finish()
    except InputError as error:
        raise draft.faults.fatal(str(error)) from None
    draft.nodes = places + others
    draft.backdrop = dataclasses.replace(backdrop, floor_plan=floor_plan(raster))
    draft.notes += [*raster.notes, *roadmap.notes]
    if raster.yaw:
        draft.notes.append(
            f'turned the map by the yaw of its origin, {raster.yaw:g}, which Nav2 ignores, so no '
            'Nav2 robot can be driven on it; make that yaw 0, and give positions as Nav2 has them')
    draft.notes += moved_notes(moved)
