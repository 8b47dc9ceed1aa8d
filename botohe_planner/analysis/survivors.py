"""The exact distribution of the number of robots that survive."""
from collections.abc import Sequence

from ..model import Plan, Walk
from ..model.draws import by_draw, chance_of_all, chance_of_none, Odds


def survivor_distribution(plan: Plan) -> list[float]:
    """Return the chances that exactly 0, 1, ... K robots survive.

    That is Poisson-binomial within each draw of the shared hazards.
    """
    odds = _odds(plan)
    chances = _given_the_draws([each for each in odds if each.survivals])
    for survival in (each.chance for each in odds if not each.survivals):
        chances = [
            unchanged * (1 - survival) + one_fewer * survival
            for unchanged, one_fewer in zip([*chances, 0.0], [0.0, *chances])]
    return chances


def _given_the_draws(odds: Sequence[Odds]) -> list[float]:
    if not odds:
        return [1.0]
    import numpy as np

    weights, survivals = by_draw(odds)
    chances = np.zeros((len(odds) + 1, len(weights)))
    chances[0] = weights
    for counted, survival in enumerate(survivals, 1):
        survives = chances[:counted] * survival
        chances[:counted] -= survives
        chances[1:counted + 1] += survives
    return list(map(float, chances.sum(axis=1)))


def all_return(plan: Plan) -> float:
    """Return the chance that no robot is lost."""
    return chance_of_all(_odds(plan))


def all_lost(plan: Plan) -> float:
    """Return the chance of losing every robot that is sent, or 0 if none is."""
    return all_sent_lost(plan.walks)


def all_sent_lost(walks: Sequence[Walk]) -> float:
    """Likewise for walks. A robot counts as sent if it moves, or runs a risk where it stands."""
    sent = [each.odds() for each in walks if len(each.nodes) > 1 or each.survival < 1]
    return chance_of_none(sent) if sent else 0.0


def _odds(plan: Plan) -> list[Odds]:
    """Without shared hazards, the trails need not be walked."""
    if plan.mission.shared_hazards:
        return [walk.odds() for walk in plan.walks]
    return [Odds(trail.survival) for trail in plan.trails]
