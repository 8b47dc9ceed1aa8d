"""Edits of the map, and the requests that carry them."""
from typing import Any

from botohe_planner import srv

from ...control.site.edits import AreaEdit, Circle, Edit, NewTarget
from .maps import optional, or_unset

#: The service for each kind of request.
EDIT_SERVICES = {srv.UpdateMap: 'update_map', srv.UpdateArea: 'update_area',
                 srv.AddTarget: 'add_target'}


def edit_request(edit: Edit | AreaEdit | NewTarget) -> tuple[Any, Any]:
    """Write an edit. Returns the type of its service too."""
    match edit:
        case Edit():
            return srv.UpdateMap, srv.UpdateMap.Request(**vars(edit) | {
                'survival': or_unset(edit.survival), 'reward': or_unset(edit.reward)})
        case AreaEdit(circle):
            return srv.UpdateArea, srv.UpdateArea.Request(
                x=float(circle.x), y=float(circle.y), radius=float(circle.radius),
                floor=circle.floor, close=edit.close, reopen=edit.reopen,
                risk_per_metre=or_unset(edit.risk_per_metre))
        case NewTarget():
            return srv.AddTarget, srv.AddTarget.Request(
                name=edit.name, x=float(edit.x), y=float(edit.y), floor=edit.floor,
                reward=float(edit.reward))


def edit_from(request: Any) -> Edit | AreaEdit | NewTarget:
    """Read the request of any of `EDIT_SERVICES`."""
    if isinstance(request, srv.UpdateArea.Request):
        return AreaEdit(Circle(request.x, request.y, request.radius, request.floor), request.close,
                        request.reopen, optional(request.risk_per_metre))
    if isinstance(request, srv.AddTarget.Request):
        return NewTarget(request.name, request.x, request.y, request.reward, request.floor)
    return Edit(request.source, request.target, request.one_way, request.close, request.reopen,
                optional(request.survival), request.node, optional(request.reward))
