"""Edits of the map, and the requests that carry them."""
from typing import Any

from botohe_planner import srv

from ...control.messages import RefusalError
from ...control.site.edits import AreaEdit, Circle, Edit, NewTarget, RemoveTarget, Request
from ...control.wording import Say
from .maps import optional, or_unset

#: The service for each kind of request.
EDIT_SERVICES = {srv.UpdateMap: 'update_map', srv.UpdateArea: 'update_area',
                 srv.AddTarget: 'add_target'}


def edit_request(edit: Request) -> tuple[Any, Any]:
    """Write an edit. Returns the type of its service too."""
    match edit:
        case Edit():
            return srv.UpdateMap, srv.UpdateMap.Request(**vars(edit) | {
                'survival': or_unset(edit.survival), 'reward': or_unset(edit.reward)})
        case AreaEdit():
            circle = edit.circle or Circle(0.0, 0.0, 0.0)
            if edit.circle is None and not edit.name:
                raise RefusalError(Say.NO_AREA_MEANT())
            return srv.UpdateArea, srv.UpdateArea.Request(
                x=float(circle.x), y=float(circle.y), radius=float(circle.radius),
                floor=circle.floor, close=edit.close, reopen=edit.reopen, remove=edit.remove,
                risk_per_metre=or_unset(edit.risk_per_metre), dose_rate=or_unset(edit.dose_rate),
                name=edit.name)
        case NewTarget():
            return srv.AddTarget, srv.AddTarget.Request(
                name=edit.name, x=float(edit.x), y=float(edit.y), floor=edit.floor,
                reward=float(edit.reward))
        case RemoveTarget(name):
            return srv.UpdateMap, srv.UpdateMap.Request(node=name, remove=True)


def edit_from(request: Any) -> Request:
    """Read the request of any of `EDIT_SERVICES`."""
    if isinstance(request, srv.UpdateArea.Request):
        circle = Circle(request.x, request.y, request.radius, request.floor)
        return AreaEdit(None if request.name and request.radius == 0 else circle, request.close,
                        request.reopen, optional(request.risk_per_metre),
                        optional(request.dose_rate), request.remove, request.name)
    if isinstance(request, srv.AddTarget.Request):
        return NewTarget(request.name, request.x, request.y, request.reward, request.floor)
    edit = Edit(request.source, request.target, request.one_way, request.close, request.reopen,
                optional(request.survival), request.node, optional(request.reward))
    if request.remove and edit != Edit(node=request.node):
        raise RefusalError(Say.REMOVE_ALONE())
    return RemoveTarget(request.node) if request.remove else edit
