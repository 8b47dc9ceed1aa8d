"""The keys ``shared_hazards`` and ``known_losses`` of a mission file."""
from typing import Any

from ..model import Mission, SharedHazard
from ..model.phrases import quote
from ..model.shared_hazards import KnownLoss, Step
from .record import Record, shown

KEYS = ('shared_hazards', 'known_losses')

_HAZARD_KEYS = ('name', 'chance', 'arcs', 'survival', 'shares')
_ARCS_ADVICE = 'give a list of pairs of nodes, such as [[a, b], [b, c]]'


def hazards_document(mission: Mission) -> dict[str, Any]:
    """Return those of the keys that a mission has a use for, as plain data."""
    losses = [{'spared': float(loss.spared),
               'hazards': [{'name': name, 'survival': float(survival)}
                           for name, survival in loss.survivals]}
              for loss in mission.known_losses]
    document = {'shared_hazards': list(map(_hazard_entry, mission.shared_hazards)),
                'known_losses': losses}
    return {key: entries for key, entries in document.items() if entries}


def _hazard_entry(hazard: SharedHazard) -> dict[str, Any]:
    entry = {'name': hazard.name, 'chance': float(hazard.chance),
             'arcs': list(map(list, hazard.arcs))}
    if hazard.survival:
        entry['survival'] = float(hazard.survival)
    if hazard.shares:
        entry['shares'] = list(map(float, hazard.shares))
    return entry


def read_shared_hazards(top: Record, lines: dict[tuple[str, int], int]) -> list[SharedHazard]:
    """Read the hazards, and add the line of each to ``lines``."""
    hazards: list[SharedHazard] = []
    for entry in top.records('shared_hazards', 'shared hazard', _HAZARD_KEYS):
        if name := entry.name('name'):
            entry.what = f'shared hazard {quote(name)}'
            entry.require('chance', 'give the chance that it strikes, such as 0.1')
            lines['shared_hazards', len(hazards)] = entry.line
            hazards.append(SharedHazard(name, entry.number('chance', 0.0), _read_arcs(entry),
                                        entry.number('survival', 0.0), shares=_read_shares(entry)))
    return hazards


def _read_arcs(entry: Record) -> tuple[Step, ...]:
    """Take [a, b], and also {from: a, to: b}, as an edge is written."""
    entry.require('arcs', _ARCS_ADVICE)
    steps = []
    for item in entry.items('arcs'):
        is_pair = isinstance(item, list) and len(item) == 2
        if not (is_pair or isinstance(item, dict)):
            entry.fault(f'arcs holds {shown(item)}; {_ARCS_ADVICE}', 'arcs')
            return ()
        ends = Record(dict(zip(('from', 'to'), item)) if is_pair else item, entry.what,
                      entry.faults, ('from', 'to'))
        steps.append((ends.name('from'), ends.name('to')))
    return tuple(step for step in steps if all(step))


def _read_shares(entry: Record) -> tuple[float, ...]:
    return tuple(Record({'share': share}, entry.what, entry.faults).number('share', 1.0)
                 for share in entry.items('shares'))


def read_known_losses(top: Record) -> list[KnownLoss]:
    """Read the losses that the mission of a replan knows of."""
    return [
        KnownLoss(tuple((hazard.name('name'), hazard.number('survival', 0.0))
                        for hazard in loss.records('hazards', 'hazard', ('name', 'survival'))),
                  loss.number('spared', 1.0))
        for loss in top.records('known_losses', 'known loss', ('spared', 'hazards'))]
