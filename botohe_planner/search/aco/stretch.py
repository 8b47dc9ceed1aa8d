"""A stretch of a timed trail as one small record. Two stretches merge in O(1).

Every move is scored by merging what it keeps of a tour with what it puts in, so a move need not
know which limits exist. The time windows follow Vidal and others' concatenation (2013).

Fading is exact for the schedule that a stretch was made in, and linear around it: a finding that
counts at time t is worth a - b · t. The limits of time are exact for any schedule. The risk and
dose of a wait are part of the surveyed leg that it is made on; a new leg is hoped to have none.
"""
from typing import NamedTuple, TYPE_CHECKING

import numpy as np

from ..core.jit import folded, inlined
from ..core.structs import Array, sparse_zeros

if TYPE_CHECKING:
    def to_fixed_tuple(array: Array, length: int) -> tuple[float, ...]: ...
else:
    from numba.np.unsafe.ndarray import to_fixed_tuple

#: Later than any time, and yet safe to subtract from itself.
NEVER = 1e60

#: Links are single precision, so an estimate may pass a limit that the real trail keeps.
ESTIMATE_SLACK = 1 + 1e-6


class Stretch(NamedTuple):
    """Values are those to a robot that is alive at the start of the stretch."""

    crossing: float        # The chance of getting through
    value: float           # What is made and sent within it: value - fading · the time of entry
    risk: float
    length: float
    dose: float
    seconds: float         # With its waits
    fading: float
    carried: float         # What is unsent at its end: carried - carried_fading · the time sent
    carried_fading: float
    to_radio: float        # The chance of getting to where it first sends, or 0 if it never does,
    radio_seconds: float   # and the time until then
    busy: float            # Its seconds without waits
    earliest: float        # It ends no sooner, whenever it is entered
    latest: float          # It must be entered by then
    late: float            # By how much a window within it is missed anyhow; below 0 if none is


_FIELDS = len(Stretch._fields)


def new_stretches(count: int) -> Array:
    """Make room for stretches."""
    return sparse_zeros((count, _FIELDS), np.float64)


@inlined
def stored(stretches: Array, index: int) -> Stretch:
    """Read a stretch from an array."""
    return Stretch(*to_fixed_tuple(stretches[index], _FIELDS))


@inlined
def store(stretches: Array, index: int, stretch: Stretch) -> None:
    """Write a stretch to an array."""
    for field in range(_FIELDS):
        stretches[index, field] = stretch[field]


@inlined
def untimed(crossing: float, value: float, risk: float, length: float) -> Stretch:
    """Return a stretch that takes no time and sends nothing."""
    return Stretch(
        crossing=crossing, risk=risk, length=length, dose=0.0, seconds=0.0,
        value=value, fading=0.0, carried=0.0, carried_fading=0.0, to_radio=0.0, radio_seconds=0.0,
        busy=0.0, earliest=0.0, latest=NEVER, late=-NEVER)


@folded
def merge(first: Stretch, then: Stretch) -> Stretch:
    """Return one stretch followed by another."""
    sent, sent_after = first.crossing * then.to_radio, first.seconds + then.radio_seconds
    sends_first, unsent = first.to_radio > 0, 0.0 if then.to_radio > 0 else 1.0
    return Stretch(
        crossing=first.crossing * then.crossing,
        value=(first.value + first.crossing * (then.value - then.fading * first.seconds)
               + sent * (first.carried - first.carried_fading * sent_after)),
        risk=first.risk + then.risk,
        length=first.length + then.length,
        dose=first.dose + then.dose,
        seconds=first.seconds + then.seconds,
        fading=first.fading + first.crossing * then.fading + sent * first.carried_fading,
        carried=then.carried + unsent * first.carried,
        carried_fading=then.carried_fading + unsent * first.carried_fading,
        to_radio=first.to_radio if sends_first else sent,
        radio_seconds=first.radio_seconds if sends_first else sent_after,
        busy=first.busy + then.busy,
        earliest=max(first.earliest + then.busy, then.earliest),
        latest=min(first.latest, then.latest - first.busy),
        late=max(first.late, then.late, first.earliest - then.latest))
