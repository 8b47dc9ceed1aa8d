"""The command by which the operator ends a reload or a recharge that is done by hand."""
from collections.abc import Sequence

from ...execution.protocol import ActionKind, REFILLS
from ..messages import Message, RefusalError
from ..state.events import RefillConfirmed
from ..wording import Say
from .command import Command


def swapped(command: Command, names: Sequence[str]) -> Message:
    """Tell robots that the reload or the recharge that they are at is done."""
    state, robots = command.state, command.named(names)
    if others := [Say.NOT_AT_A_REFILL(robot=name) for name in robots if state.is_lost(name)
                  or name not in state.trips or state.trips[name].log.action not in REFILLS]:
        raise RefusalError(*others)
    for name in robots:
        trip = state.trips[name]
        if trip.log.action is ActionKind.RELOAD and trip.remainder.is_due(ActionKind.RECHARGE):
            command.notes.append(Say.RECHARGES_NEXT(robot=name))
        command.add(RefillConfirmed(name))
    command.robots += robots
    return Say.SWAPPED(robots=robots)
