"""The parts of botohe explain on shared hazards, and on a map whose figures are wrong."""
from typing import Any

from ..analysis.trade_off import has_risk
from ..analysis.wording import amount
from ..model import Mission
from ..model.phrases import percent, some
from .terminal import show, show_records

_WORDS = ('hazard', 'crossed by', 'targets at stake', 'risks', 'dose rates', 'below min_survival',
          'over max_dose', 'if it')
_CASES = {'if_strikes': 'strikes', 'if_not': 'does not'}


def _times(factor: float) -> str:
    return {1 / 3: 'a third', 1.0: 'as mapped', 3.0: 'three times'}[factor]


def _figures(mission: Mission, figures: dict[str, Any]) -> dict[str, str]:
    kept = {'value kept': f'{figures["expected_value_kept"]:.3f}'} if mission.has_values else {}
    return {'reward': f'{figures["expected_reward"]:.3f}', **kept,
            'survivors': f'{figures["expected_survivors"]:.3f}',
            'all return': percent(figures['all_return']),
            'all sent lost': percent(figures['all_lost'])}


def show_hazards(mission: Mission, hazards: list[dict[str, Any]], *, whole: bool) -> None:
    """Show who depends on each hazard that the plan crosses, and the figures with and without."""
    crossed = [hazard for hazard in hazards if hazard['robots']]
    for hazard in crossed:
        most = len(mission.nodes) + len(mission.robots) if whole else 5
        survival = hazard['survival']
        spared = f', and each crossing is then survived with {survival:g}' if survival else ''
        targets = some((target['node'] for target in hazard['targets']), most)
        show(f'{hazard["name"]} strikes with {percent(hazard["chance"])}{spared}. Crossed by '
             f'{some(hazard["robots"], most)}; at stake: {targets or "no target"}')
    if crossed:
        show_records([{'hazard': hazard['name'] if key == 'if_strikes' else '', 'if it': words,
                       **_figures(mission, hazard[key])} for hazard in crossed
                      for key, words in _CASES.items()], _WORDS)
    if avoided := [hazard['name'] for hazard in hazards if not hazard['robots']]:
        show(f'No robot crosses {some(avoided, len(avoided))}.')


def show_sensitivity(mission: Mission, sensitivity: dict[str, Any]) -> None:
    """Show the figures for lower and higher risks, and likewise the doses."""
    rows = [{'risks': _times(row['factor']), **_figures(mission, row)}
            for row in sensitivity['risk']]
    if any(robot.min_survival for robot in mission.robots):
        for row, figures in zip(rows, sensitivity['risk']):
            row['below min_survival'] = some(figures['below_min_survival']) or 'nobody'
    if is_risky := has_risk(mission):
        show_records(rows, _WORDS)
    if not sensitivity['dose']:
        return
    rows = [{'dose rates': _times(row['factor']), "team's dose": amount('dose', row['dose']),
             'highest': amount('dose', max(row['doses'].values()))} for row in sensitivity['dose']]
    if (headroom := sensitivity['dose_headroom']) is not None:
        for row, figures in zip(rows, sensitivity['dose']):
            row['over max_dose'] = some(figures['over_max_dose']) or 'nobody'
    if is_risky:
        show()
    show_records(rows, _WORDS)
    if headroom is not None:
        show(f"The first dose budget breaks at {headroom:.3g} times the map's rates.")
