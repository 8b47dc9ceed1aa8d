"""Events, the state, and `apply`, which takes one into the other."""
from . import events
from .policy import Policy
from .state import Delivery, LatestOrder, Loss, Member, Run, State
from .terms import Clock, Concern, Directive, Hold, Instruction, Limit, Obstacle, Stamp
from .transitions import Ledger
from .trip import Course, Footing, Log, TaskResult, Trip

__all__ = [
    'Clock', 'Concern', 'Course', 'Delivery', 'Directive', 'Footing', 'Hold', 'Instruction',
    'LatestOrder', 'Ledger', 'Limit', 'Log', 'Loss', 'Member', 'Obstacle', 'Policy', 'Run',
    'Stamp', 'State', 'TaskResult', 'Trip', 'events',
]
