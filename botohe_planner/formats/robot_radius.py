"""How far a map's ways keep from walls, keep-outs and the edge of an area."""
from dataclasses import replace

from ..model import InputError
from ..model.fields import is_within
from ..model.phrases import quote
from ..model.premises import ASSUMED_RADIUS, ASSUMED_RADIUS_OUTDOORS
from .draft import Draft
from .overlays.places import Places

_RADII = 0.001, 100.0

# An area in metres of its own is outdoors if it is more than so many from corner to corner.
_WIDEST_INDOORS = 300.0


def set_radius(draft: Draft, given: float | None, *, is_added_to: bool) -> None:
    """Take the radius that is given, or else the stored one, or assume one to lay ways with."""
    radius, stored = given, draft.premises.robot_radius
    has_plan = bool(draft.backdrop and draft.backdrop.floor_plan)
    if radius is None and not stored and (
            draft.occupancy is not None or draft.has_area or has_plan and is_added_to):
        radius = ASSUMED_RADIUS_OUTDOORS if _is_outdoors(draft) else ASSUMED_RADIUS
        draft.notes.append(f'assumed a robot radius of {radius:g} m; --robot-radius sets it')
    if radius is None:
        return
    if not is_within(radius, *_RADII):
        raise InputError(f'the robot radius is {quote(radius)}; give metres from {_RADII[0]:g} to '
                         f'{_RADII[1]:g}, such as 0.3')
    if draft.has_area and 0 < stored < radius:
        raise InputError(f'the graph was made to keep only {stored:g} m from the edge of its '
                         f'area; give --robot-radius {radius:g} together with the area itself')
    if has_plan and 0 < stored < radius:
        raise InputError(f'the graph was made to keep only {stored:g} m from walls; give '
                         f'--robot-radius {radius:g} together with the occupancy map')
    if has_plan and not stored and given is not None:
        draft.notes.append('the robot radius holds for spurs and keep-outs, but the arcs keep '
                           'from walls what they were made with')
    draft.premises = replace(draft.premises, robot_radius=float(radius))


def _is_outdoors(draft: Draft) -> bool:
    if not draft.has_area:
        return False
    return draft.origin is not None or 2 * Places(draft).site.radius > _WIDEST_INDOORS
