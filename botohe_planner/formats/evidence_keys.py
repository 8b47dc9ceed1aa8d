"""The keys `evidence` and `priors` of a mission file, which `botohe learn` writes."""
from itertools import pairwise
import math
from typing import Any

from ..model.evidence import Evidence, LossEvidence, TripEvidence
from ..model.limits import MAX_MAGNITUDE
from .record import Record, shown

KEYS = ('evidence', 'priors')

_TRIP_KEYS = ('mission', 'robot', 'risk_factor', 'records', 'crossed', 'losses')
_LOSS_KEYS = ('arcs', 'spared')
_PRIOR_KEYS = ('from', 'to', 'prior', 'learned')
_LEAST_SURVIVAL = math.ulp(0.0)
_ADVICE = 'botohe learn wrote this, so restore it, or learn again from the first map'


def evidence_document(evidence: Evidence) -> dict[str, Any]:
    """Return the evidence as the plain data of its keys."""
    return {
        'evidence': [
            {'mission': trip.mission_id, 'robot': trip.robot, 'risk_factor': trip.risk_factor,
             'records': trip.records, 'crossed': list(map(list, trip.crossed)),
             'losses': [{'arcs': list(map(list, loss.arcs)), 'spared': loss.spared}
                        for loss in trip.losses]}
            for trip in evidence.trips],
        'priors': [{'from': source, 'to': target, 'prior': prior, 'learned': learned}
                   for (source, target), (prior, learned) in evidence.priors.items()]}


def read_evidence(top: Record) -> Evidence:
    """Read the keys, which most missions do not have."""
    trips = [
        TripEvidence(
            trip.name('mission'), trip.name('robot'),
            _number(trip, 'risk_factor', 0.0, MAX_MAGNITUDE), trip.whole_number('records') or 0,
            tuple(_nodes(trip, 'crossed', nodes) for nodes in trip.items('crossed')),
            tuple(map(_loss, trip.records('losses', 'loss', _LOSS_KEYS))))
        for trip in top.records('evidence', 'evidence', _TRIP_KEYS)]
    return Evidence(tuple({trip.key: trip for trip in trips}.values()), {
        (arc.name('from'), arc.name('to')): (_number(arc, 'prior', _LEAST_SURVIVAL, 1.0),
                                             _number(arc, 'learned', _LEAST_SURVIVAL, 1.0))
        for arc in top.records('priors', 'prior', _PRIOR_KEYS)})


def _loss(loss: Record) -> LossEvidence:
    arcs = (step for nodes in loss.items('arcs') for step in pairwise(_nodes(loss, 'arcs', nodes)))
    return LossEvidence(tuple(arcs), _number(loss, 'spared', 0.0, 1.0))


def _number(table: Record, key: str, low: float, high: float) -> float:
    table.require(key, _ADVICE)
    if not low <= (number := table.number(key, high)) <= high:
        table.fault(f'{key} is {number:g}, which is out of range; {_ADVICE}', key)
    return number


def _nodes(table: Record, key: str, nodes: Any) -> tuple[str, ...]:
    if isinstance(nodes, list) and len(nodes) > 1 and all(
            isinstance(node, str | int) for node in nodes):
        return tuple(map(str, nodes))
    table.fault(f'{key} has {shown(nodes)}, which is not two nodes or more; {_ADVICE}', key)
    return ()
