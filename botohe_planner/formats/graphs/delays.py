"""The time that a map's doors and lifts take, which other tools' files leave unsaid."""
from dataclasses import replace

from ...model import InputError
from ...model.durations import duration
from ...model.fields import is_within
from ...model.phrases import count, quote
from ..draft import Draft
from ..numerals import parse_duration

#: Open-RMF allows 4 s to open a door, and 4 s to close it.
DOOR_SECONDS = 8.0

#: A ride to the next level. Open-RMF allows 9 s, but that is for a lift which is already there.
LIFT_SECONDS = 60.0

#: The shares of that ride for getting in, and again for getting out, and for each level.
LANDING_SHARE, LEVEL_SHARE = 0.4, 0.2


def add_delays(draft: Draft, door: float | str | None, lift: float | str | None) -> None:
    """Give a delay to the arcs that a reader has marked, and say so. None means the default."""
    door_seconds = _seconds('door_delay', door, DOOR_SECONDS)
    lift_seconds = _seconds('lift_delay', lift, LIFT_SECONDS)
    doors = lifts = 0
    for index, arc in enumerate(draft.arcs if draft.doors or draft.lifts else ()):
        step = arc.source, arc.target
        if not arc.delay and (step in draft.doors or step in draft.lifts):
            doors, lifts = doors + (step in draft.doors), lifts + (step in draft.lifts)
            delay = (draft.doors.get(step, 0) * door_seconds
                     + draft.lifts.get(step, 0.0) * lift_seconds)
            draft.arcs[index] = replace(arc, delay=round(delay, 6))
    if doors and door is None:
        draft.notes.append(f'assumed that a door takes {duration(door_seconds)}, on '
                           f'{count(doors, "arc")}; --door-delay sets another time')
    if lifts and lift is None:
        draft.notes.append(
            f'assumed that a lift takes {duration(lift_seconds)} with the wait, and '
            f'{duration(LEVEL_SHARE * lift_seconds)} for each further level; --lift-delay sets '
            'another time')
    for thing, given, marked in (('door', door, doors), ('lift', lift, lifts)):
        if given is not None and not marked:
            draft.notes.append(
                f'the {thing} delay was not used, since the map marks no {thing} that lacks a '
                "delay; set an edge's delay, in the map or under arcs in a hazard file")


def _seconds(key: str, given: float | str | None, default: float) -> float:
    if given is None:
        return default
    try:
        seconds = parse_duration(given)
    except ValueError as error:
        raise InputError(f'{key} is {quote(given)}; {error}') from None
    if not is_within(seconds, 0.0):
        raise InputError(f'{key} is {quote(given)}; give a duration of 0 or more, such as 15s')
    return seconds
