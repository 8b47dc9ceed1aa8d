"""An occupancy map as a graph, with a node for each target."""
from collections.abc import Sequence

from ...mapping.pictures import floor_plan
from ...mapping.raster import Occupancy
from ...mapping.roadmap import Roadmap
from ...model import InputError, Node
from ...model.backdrop import Backdrop
from ...model.fields import is_within
from ...model.phrases import count, quote, some
from ..draft import Draft
from ..overlays.targets import Target

ASSUMED_RADIUS = 0.3

_RADII = 0.001, 100.0


def fill_from_occupancy(
    draft: Draft, raster: Occupancy, radius: float | None, targets: Sequence[Target],
    base: str | None,
) -> None:
    """Cover the part of the floor that the base is on, or else the one with most targets."""
    if radius is None:
        radius = ASSUMED_RADIUS
        draft.notes.append(f'assumed a robot radius of {radius:g} m; --robot-radius sets it')
    if not is_within(radius, *_RADII):
        raise InputError(f'the robot radius is {quote(radius)}; give metres from {_RADII[0]:g} to '
                         f'{_RADII[1]:g}, such as 0.3')
    placed = [(target, target.point) for target in targets if target.point is not None]
    moved, places = [], []
    try:
        at_base = [point for target, point in placed if target.name == base]
        roadmap = Roadmap(raster, radius, at_base or [point for _, point in placed])
        for target, point in placed:
            try:
                stand = roadmap.add_place(target.name, point)
            except InputError as error:
                target.refuse(error)
                continue
            places.append(Node(target.name, position=(stand.real, stand.imag, 0.0),
                               **target.values))
            if stand != point:
                moved.append(f'{quote(target.name)} by {abs(stand - point):.2f} m')
        nodes, draft.arcs = roadmap.finish()
    except InputError as error:
        raise draft.faults.fatal(str(error)) from None
    draft.nodes, draft.backdrop = places + nodes, Backdrop(floor_plan(raster))
    draft.notes += [*raster.notes, *roadmap.notes]
    if moved:
        draft.notes.append(f'moved {count(len(moved), "place")} away from an obstacle, to where '
                           f'the robot fits: {some(moved)}')
