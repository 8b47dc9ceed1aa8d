"""The words for stops, and for what a restart keeps of them."""
import enum

from .messages import Template


@enum.unique
class SayOfStops(Template):
    """Grouped by what they answer."""

    TICKET_GIVEN = 'an order with this ticket gives way to any later stop'

    # Why a request is refused.
    OVERTAKEN_BY_STOP = ('the {stop} came while this was on its way, so nothing was done; give it '
                         'again if you still want it')
    TICKET_UNKNOWN = ('this was begun before the planner started, or its ticket is not one of '
                      "this planner's, so nothing was done; give it again if you still want it")

    # Why a robot is held.
    DOUBT_MENDED = 'the journal had a damaged byte, though nothing seems to be lost'

    # Alerts about the planner.
    POLICY_KEPT = ('{name} is {value}, as it was set before the restart, and not {launched} as at '
                   'the launch')
    ALL_COUNT_AS_ABORTED = ('what the journal lacks may have been a stop, so every robot has been '
                            'aborted; recall them, or release them to plan anew')
