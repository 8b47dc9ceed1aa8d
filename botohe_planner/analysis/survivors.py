"""The exact distribution of the number of robots that survive."""
import math

from ..model import Plan


def survivor_distribution(plan: Plan) -> list[float]:
    """Return the Poisson-binomial chances that exactly 0, 1, ... K robots survive."""
    chances = [1.0]
    for trail in plan.trails:
        chances = [
            unchanged * (1 - trail.survival) + one_fewer * trail.survival
            for unchanged, one_fewer in zip([*chances, 0.0], [0.0, *chances])]
    return chances


def all_return(plan: Plan) -> float:
    """Return the chance that no robot is lost."""
    return math.prod(trail.survival for trail in plan.trails)
