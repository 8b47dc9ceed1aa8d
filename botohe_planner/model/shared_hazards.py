"""Hazards that strike the whole team or nobody, and what makes them valid."""
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, KW_ONLY, MISSING, replace
import itertools

from .errors import Problem
from .fields import described, fields_of, is_text, is_within, Kind
from .limits import MAX_SHARED_HAZARDS
from .phrases import quote, some, suggest

Step = tuple[str, str]


@dataclass(frozen=True)
class SharedHazard:
    """A hazard that is drawn once for a mission, and strikes with its ``chance``.

    If it strikes, every crossing of one of its ``arcs``, in either direction and by any robot, is
    survived with ``survival`` times the arc's own. The pieces of an arc that was cut have
    ``shares`` of it, which are powers of ``survival``. Without any, each arc counts whole.
    """

    name: str
    chance: float = described(
        MISSING, Kind.NUMBER, 'That it strikes', high=1.0,
        advice='give a probability from 0 to 1, such as 0.1')
    arcs: Sequence[Step] = ()
    survival: float = described(
        0.0, Kind.NUMBER, 'The chance of getting across one of its arcs, if it strikes', high=1.0,
        advice='give a probability from 0 to 1, or leave it out if nobody gets across')
    _: KW_ONLY
    shares: Sequence[float] = ()

    @property
    def passages(self) -> dict[Step, float]:
        """Each of its arcs with its share, once for both directions, and the lesser end first."""
        return {(min(step), max(step)): float(share)
                for step, share in zip(self.arcs, self.shares or itertools.repeat(1.0))}

    def on(self, passages: dict[Step, float]) -> 'SharedHazard':
        """Return this hazard on other arcs, each with its share."""
        is_whole = all(share == 1 for share in passages.values())
        return replace(self, arcs=tuple(passages),
                       shares=() if is_whole else tuple(passages.values()))


@dataclass(frozen=True)
class KnownLoss:
    """A robot was lost, and any of several shared hazards may be to blame.

    That ties their draws together: the likelier one is, the less reason there is to suspect the
    others. ``survivals`` has each one's name, with the chance of getting through it if it strikes,
    and ``spared`` is the chance of getting through all else.
    """

    survivals: tuple[tuple[str, float], ...]
    spared: float = 1.0


def on_arcs(hazards: Iterable[SharedHazard], steps: Container[Step]) -> tuple[SharedHazard, ...]:
    """Return hazards without those of their arcs that a changed map has lost."""
    def kept(hazard: SharedHazard) -> SharedHazard:
        passages = hazard.passages
        left = {step: share for step, share in passages.items()
                if step in steps or step[::-1] in steps}
        return hazard if len(left) == len(passages) else hazard.on(left)

    return tuple(map(kept, hazards))


def hazard_problems(
    hazards: Sequence[SharedHazard], losses: Sequence[KnownLoss], nodes: Iterable[str],
    steps: Container[Step],
) -> list[Problem]:
    """Return every fault of a mission's shared hazards."""
    if strangers := [each for each in hazards if not isinstance(each, SharedHazard)]:
        return [Problem(f'shared_hazards holds {quote(strangers[0])}; give SharedHazard objects',
                        'shared_hazards')]
    if len(hazards) > MAX_SHARED_HAZARDS:
        return [Problem(
            f'{len(hazards):,} shared hazards are more than the limit of {MAX_SHARED_HAZARDS}; '
            "join some, or put the least into their arcs' own survival", 'shared_hazards')]
    problems, names, known = [], list[str](), dict.fromkeys(nodes)
    for index, hazard in enumerate(hazards):
        faults = [fault for field in fields_of(SharedHazard)
                  if (fault := field.fault(getattr(hazard, field.name)))]
        if not is_text(hazard.name) or not hazard.name:
            faults.append('the name must be text that is not empty and has no NUL character')
        elif hazard.name in names:
            faults.append('the name is used twice; give each its own, or list all the arcs in one')
        names.append(hazard.name)
        problems += [
            Problem(f'shared hazard {quote(hazard.name)}: {fault}', 'shared_hazards', index)
            for fault in (*faults, *_arc_faults(hazard, known, steps))]
    return problems + [
        Problem(f'known_losses holds {quote(loss)}; give the names of shared hazards, with '
                'probabilities', 'known_losses')
        for loss in losses if not _is_valid_loss(loss, names)]


def _is_pair(value: object) -> bool:
    return (isinstance(value, tuple | list) and len(value) == 2
            and all(isinstance(end, str) for end in value))


def _arc_faults(
    hazard: SharedHazard, nodes: dict[str, None], steps: Container[Step],
) -> Iterator[str]:
    if not (isinstance(hazard.arcs, tuple | list) and all(map(_is_pair, hazard.arcs))):
        yield f'arcs is {quote(hazard.arcs)}; give a list of pairs of nodes, such as [[a, b]]'
        return
    shares = hazard.shares
    if not (isinstance(shares, tuple | list) and len(shares) in (0, len(hazard.arcs))
            and all(is_within(share, 0.0, 1.0) and share for share in shares)):
        yield f'shares is {quote(shares)}; give a number in (0, 1] for each arc, or none'
    unknown = dict.fromkeys(end for step in hazard.arcs for end in step if end not in nodes)
    for index, end in enumerate(unknown):
        advice = suggest(end, nodes if index < 3 else (), 'check the spelling')
        yield f'{quote(end)} is not a node; {advice}'
    if absent := [f'{quote(one)} and {quote(other)}' for one, other in hazard.arcs
                  if one in nodes and other in nodes
                  and (one, other) not in steps and (other, one) not in steps]:
        yield f'there is no arc between {some(absent, 3)}; name the two ends of each arc'


def _is_valid_loss(loss: object, names: Container[str]) -> bool:
    return isinstance(loss, KnownLoss) and is_within(loss.spared, 0.0, 1.0) and all(
        name in names and is_within(survival, 0.0, 1.0) for name, survival in loss.survivals)
