"""The robots that earlier missions lost on this site, for the status and for previews."""
from collections.abc import Iterator, Mapping, Sequence
import contextlib
from dataclasses import dataclass, field
import datetime
from itertools import pairwise
from pathlib import Path
import shlex

from ...analysis.learning import is_same_arc
from ...model import InputError, Mission, Position, SharedHazard
from ...model.paths import Step
from ...model.phrases import some
from ..journal.files import files_in
from ..journal.history import read_run, StoredRun
from ..messages import Alert, Level, Message
from ..state.state import State
from ..wording import Say
from .crossings import Casualty, Crossings, Excuse

#: Only so many of the latest journal files are looked at.
MOST_FILES = 200

_LISTED = 3

# A ROS time before 2001 is a simulator's, and no date.
_FIRST_DATE, _LAST_DATE = 1e9, 1e11


def date_of(time: float) -> str:
    """Write a ROS time as the local date and time, or return '' if it is none."""
    if not _FIRST_DATE < time < _LAST_DATE:
        return ''
    return datetime.datetime.fromtimestamp(time).strftime('%Y-%m-%d %H:%M')


@dataclass(frozen=True)
class EarlierLoss:
    """One loss, with as much of its map as it takes to find the place on another."""

    casualty: Casualty
    mission_id: str
    #: Its date, or else the mission's id.
    when: str
    is_simulated: bool
    positions: Mapping[str, Position | None]
    survivals: Mapping[Step, float]
    #: The shared hazards that probably caused it: each one's chance on that map, and in the end.
    suspects: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def hazards_at_old_odds(self, mission: Mission) -> list[SharedHazard]:
        """Return those of its suspects that a map still gives the same chance."""
        return [hazard for hazard in mission.shared_hazards
                if hazard.name in self.suspects and hazard.chance == self.suspects[hazard.name][0]]

    def arcs_on(self, mission: Mission) -> list[Step]:
        """Return those of its arcs that a map has."""
        return [step for step in self.survivals
                if is_same_arc(mission, step, [self.positions[node] for node in step])]

    def is_on(self, mission: Mission) -> bool:
        """Tell whether a map has the place."""
        if self.survivals:
            return bool(self.arcs_on(mission))
        (node, position), = self.positions.items()
        return node in mission.node and position in (None, mission.node[node].position)

    def has_old_odds(self, mission: Mission) -> bool:
        """Tell whether a map rates its arcs as the one did on which it happened.

        Learning need not raise a risk, if enough robots have got across. An arc's own odds are not
        at fault for what a shared hazard has done.
        """
        return bool(self.survivals) and not self.suspects and all(
            mission.arc[step].survival == self.survivals[step] for step in self.arcs_on(mission))

    def __str__(self) -> str:
        remarks = f'{self.when}, simulated' if self.is_simulated else self.when
        return f'{self.casualty.robot} {self.casualty.place} ({remarks})'


class LossReader:
    """Reads the losses in a folder of journals, and no file twice unless it has grown."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._known: dict[Path, tuple[int, str, list[EarlierLoss]]] = {}

    def read(self) -> list[EarlierLoss]:
        """Return the losses, the latest first. What cannot be read is passed over."""
        by_mission: dict[str, list[EarlierLoss]] = {}
        with contextlib.suppress(OSError):
            for path in files_in(self._folder)[-MOST_FILES:]:
                with contextlib.suppress(InputError, OSError):
                    mission_id, losses = self._read_file(path)
                    by_mission[mission_id] = losses  # A run may go on in a later file.
        return [loss for losses in by_mission.values() for loss in losses][::-1]

    def _read_file(self, path: Path) -> tuple[str, list[EarlierLoss]]:
        size = path.stat().st_size
        if path not in self._known or self._known[path][0] != size:
            self._known[path] = size, '', []
            data = path.read_bytes()  # Most have no loss, and a large map is slow to read.
            if b'"lost"' in data or b'"destroyed"' in data:
                run = read_run(path)
                self._known[path] = size, run.mission_id, list(losses_of(run))
        return self._known[path][1:]


def losses_of(run: StoredRun) -> Iterator[EarlierLoss]:
    """Yield the losses of one mission that its site may be to blame for."""
    crossings, flown = Crossings.of(run), run.last.known_site.whole
    when = date_of(next(run.moments()).record.time) or run.mission_id
    hazards = {hazard.name for hazard in flown.shared_hazards}
    for lost in crossings.casualties:
        if lost.excuse in (None, Excuse.AT_A_NODE) and all(
                node in flown.node for node in lost.nodes):
            yield EarlierLoss(
                lost, run.mission_id, when, lost.robot in crossings.simulated,
                {node: flown.node[node].position if flown.has_positions else None
                 for node in lost.nodes},
                {step: flown.arc[step].survival for step in pairwise(lost.nodes)
                 if step in flown.arc},
                {name: (flown.draws.chance(name), chance)
                 for name, chance in crossings.suspects(lost).items() if name in hazards})


def _hazards_that_struck(
    losses: Sequence[EarlierLoss], mission: Mission,
) -> list[tuple[SharedHazard, EarlierLoss]]:
    """Return each hazard that has taken a robot and is still at its old odds, with the latest."""
    latest: dict[str, tuple[SharedHazard, EarlierLoss]] = {}
    for loss in losses:
        for hazard in loss.hazards_at_old_odds(mission):
            latest.setdefault(hazard.name, (hazard, loss))
    return list(latest.values())


def _struck(hazard: SharedHazard, loss: EarlierLoss) -> Message:
    return Say.HAZARD_STRUCK_BEFORE(hazard=hazard.name, when=loss.when,
                                    chance=loss.suspects[hazard.name][1], mapped=hazard.chance)


class EarlierLosses:
    """Says which of some losses concern the present map, and a plan on it."""

    def __init__(self, losses: Sequence[EarlierLoss] = (), folder: Path | None = None) -> None:
        self._losses, self._folder = losses, folder

    def _on_the_map(self, state: State) -> list[EarlierLoss]:
        """The open run's losses have alerts of their own."""
        open_id = state.run.mission_id if state.run else ''
        return [loss for loss in self._losses
                if state.site and loss.mission_id != open_id and loss.is_on(state.site.whole)]

    def alerts(self, state: State) -> list[Alert]:
        """Return what the status has to say."""
        here = self._on_the_map(state)
        return self._alerts(here, state.known_site.whole) if here else []

    def warnings_for(self, mission: Mission) -> list[str]:
        """Return the same for a map that no planner has."""
        here = [loss for loss in self._losses if loss.is_on(mission)]
        return [alert.text for alert in self._alerts(here, mission)] if here else []

    def _alerts(self, here: Sequence[EarlierLoss], mission: Mission) -> list[Alert]:
        return [self._alert(here, mission), *(
            Alert.of(Level.NOTE if loss.is_simulated else Level.WARNING, _struck(hazard, loss))
            for hazard, loss in _hazards_that_struck(here, mission))]

    def _alert(self, here: Sequence[EarlierLoss], mission: Mission) -> Alert:
        unlearned = [loss for loss in here if loss.has_old_odds(mission)]
        losses = Say.EARLIER_LOSSES(number=len(here), losses=some(map(str, here), _LISTED))
        if not unlearned:
            is_on_arcs = any(loss.survivals and not loss.suspects for loss in here)
            return Alert.of(Level.NOTE, Say.ODDS_CHANGED(losses=losses) if is_on_arcs else losses)
        is_real = not all(loss.is_simulated for loss in unlearned)
        command = shlex.join(['botohe', 'learn', 'MAP', str(self._folder),
                              *([] if is_real else ['--simulated']), '--output', 'NEW.yaml'])
        return Alert.of(Level.WARNING if is_real else Level.NOTE,
                        Say.ODDS_UNLEARNED(losses=losses, number=len(unlearned), command=command))

    def notes(self, state: State, trails: Mapping[str, Sequence[str]]) -> list[Message]:
        """Return what a preview of some trails has to say."""
        if not (here := self._on_the_map(state)):
            return []
        mission, notes = state.known_site.whole, []
        steps = {name: {*pairwise(way), *pairwise(way[::-1])} for name, way in trails.items()}
        for hazard, loss in _hazards_that_struck(here, mission):
            if passing := [name for name in trails if not steps[name].isdisjoint(hazard.passages)]:
                notes.append(Say.PASSES_HAZARD(robots=passing, struck=_struck(hazard, loss)))
        for loss in here:
            arcs, node = loss.arcs_on(mission), loss.casualty.nodes[0]
            passing = [name for name, nodes in trails.items()
                       if (not steps[name].isdisjoint(arcs) if arcs else node in nodes[1:])]
            if passing:
                note = Say.PASSES_LOSS(robots=passing, loss=str(loss))
                is_unlearned = loss.has_old_odds(mission)
                notes.append(Say.PASSES_LOSS_AT_OLD_ODDS(passing=note) if is_unlearned else note)
        if not notes:
            return [Say.AVOIDS_LOSSES(number=len(here))]
        more = len(notes) - _LISTED
        return notes if more <= 0 else [*notes[:_LISTED], Say.PASSES_MORE_LOSSES(number=more)]
