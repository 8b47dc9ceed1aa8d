"""One robot's trail, with its budgets, sorties and timetable, as shared/plans.js reads it."""
from collections.abc import Mapping
from typing import Any

from ..analysis.budgets import (
    has_sorties,
    has_timetables,
    is_idle,
    sortie_budgets,
    SortieBudget,
    Usage,
    usages,
)
from ..analysis.timetable import doings, Stop, timetable
from ..analysis.wording import amount
from ..model import Mission, Walk
from ..model.durations import duration
from .site_map import rounded


class TrailWriter:
    """Trails share most of their texts, so each is written once, and named by its number."""

    def __init__(self, mission: Mission, number: Mapping[str, int]) -> None:
        self.texts: dict[str, int] = {}
        self._mission, self._number = mission, number
        self._is_timed, self._has_sorties = has_timetables(mission), has_sorties(mission)

    def text_number(self, text: str) -> int:
        """Return the index of a text among `texts`."""
        return self.texts.setdefault(text, len(self.texts))

    def trail(self, walked: Walk) -> dict[str, Any]:
        """Describe a trail."""
        mission, number, idle = self._mission, self._number, is_idle(walked)
        sorties = sortie_budgets(mission, walked) if self._has_sorties and not idle else []
        return {
            'nodes': [number[node] for node in walked.nodes], 'idle': idle,
            'survival': walked.survival,
            # The chance of a miss, which rounding cannot turn into a certain success.
            'findings': [[number[node], rounded(1 - finding.chance)]
                         for node, finding in walked.findings.items() if node in mission.targets],
            'usages': [_usage(name, usage) for name, usage in usages(mission, walked).items()],
            'stops': [self._stop(walked, stop) for stop in timetable(mission, walked)],
            'sorties': [self._sortie(walked, budget) for budget in sorties],
        }

    def _stop(self, walked: Walk, stop: Stop) -> list[float]:
        """Write a row of a timetable, as `Plan.stopOf` reads it."""
        texts = [amount('length', walked.distances[stop.index]),
                 doings(self._mission, walked, stop)]
        if self._is_timed:
            texts += [duration(stop.arrival), duration(stop.departure), amount('dose', stop.dose)]
        if self._has_sorties or stop.load is not None:
            texts += ['' if stop.battery is None else f'{stop.battery:.0%}',
                      '' if stop.load is None else f'{stop.load:g}']
        return [stop.index, rounded(1 - stop.alive, 4), *map(self.text_number, texts)]

    def _sortie(self, walked: Walk, budget: SortieBudget) -> dict[str, Any]:
        sortie, targets = budget.sortie, self._mission.targets
        worked = [self._number[node] for index in sortie.work
                  if (node := walked.nodes[index]) in targets]
        refills = [words for words, is_done in (
            ('reloads', sortie.reloads), ('recharges', sortie.recharges)) if is_done]
        return {
            'first': sortie.first, 'last': sortie.last, 'leaves': duration(sortie.leaves),
            'arrives': duration(sortie.arrives), 'length': amount('length', sortie.length),
            'targets': len(worked), 'worked': worked,
            'battery': [_usage(name, usage) for name, usage in budget.battery.items()],
            'load': f'{sortie.demand:g} of {budget.load:g}', 'dose': amount('dose', budget.dose),
            'then': ' and '.join(refills) or 'ends'}


def _usage(name: str, usage: Usage) -> dict[str, Any]:
    measure = usage.measure
    described = {'name': name, 'value': rounded(usage.used, 9),
                 'used': amount(measure, usage.used)}
    if usage.limit is None:
        return described
    if usage.reserve:
        described['reserve'] = amount(measure, usage.reserve)
    return described | {
        'key': usage.key, 'limit': amount(measure, usage.limit),
        'share': rounded(usage.share or 0.0), 'spare': amount(measure, usage.spare or 0.0)}
