"""What the first plan expected of each shared hazard, and what the mission has shown of it."""
from dataclasses import dataclass
import itertools

from ...analysis.what_if import shared_hazards
from ...control.evidence.crossings import Excuse
from ...model.phrases import some
from .playback import Playback

# A hazard is said to have struck, or not to have, once the other case is less likely than this.
_DOUBT = 0.05


@dataclass(frozen=True)
class Expected:
    """The first plan's figures in one case."""

    reward: float
    survivors: float


@dataclass(frozen=True)
class Hazard:
    """One shared hazard. Its ``standing`` is struck, clear, in_doubt or untried."""

    name: str
    standing: str
    #: That it strikes: by the map, and after all crossings and losses.
    map_chance: float
    chance: float
    #: The robots that got across one of its arcs, and those that were lost where it is.
    crossed_by: tuple[str, ...]
    lost: tuple[str, ...]
    #: What became of it, in words.
    text: str
    #: The robots that the first plan sent across it, and what that plan was worth in each case.
    planned_robots: tuple[str, ...] = ()
    if_strikes: Expected | None = None
    if_not: Expected | None = None


def hazards_of(played: Playback) -> tuple[Hazard, ...]:
    """Return the map's shared hazards, in its order."""
    mission, crossings = played.state.known_site.whole, played.timeline.crossings
    if not mission.shared_hazards:
        return ()
    draws = crossings.sightings.draws(mission.shared_hazards)
    plan = {it['name']: it for it in shared_hazards(played.first.plan)} if played.first else {}
    met = [(name, hazard) for name, trip in played.state.trips.items()
           for step in itertools.pairwise(trip.path) for hazard in mission.draws.on.get(step, ())]
    accounts = []
    for hazard in mission.shared_hazards:
        name, chance = hazard.name, draws.chance(hazard.name)
        crossed_by = tuple(dict.fromkeys(robot for robot, each in met if each == name))
        lost = tuple(it.robot for it in crossings.casualties if it.excuse is not Excuse.HEARD_AGAIN
                     and it.shared and name in dict(it.shared.survivals))
        standing = _standing(chance) if crossed_by or lost else 'untried'
        cases = [Expected(plan[name][case]['expected_reward'],
                          plan[name][case]['expected_survivors']) if name in plan else None
                 for case in ('if_strikes', 'if_not')]
        accounts.append(Hazard(
            name, standing, hazard.chance, chance, crossed_by, lost,
            _in_words(standing, chance, crossed_by, lost),
            tuple(plan[name]['robots']) if name in plan else (), *cases))
    return tuple(accounts)


def _standing(chance: float) -> str:
    return 'struck' if chance > 1 - _DOUBT else 'clear' if chance < _DOUBT else 'in_doubt'


def _in_words(
    standing: str, chance: float, crossed_by: tuple[str, ...], lost: tuple[str, ...],
) -> str:
    if standing == 'untried':
        return 'no robot is known to have tried it'
    verdict = {'clear': 'did not strike', 'in_doubt': 'still in doubt'}.get(standing, standing)
    if standing != 'in_doubt' and 0 < chance < 1:
        verdict = f'very likely {verdict}'
    across = [robot for robot in crossed_by if robot not in lost]
    facts = [f'{some(lost)} {"was" if len(lost) == 1 else "were"} lost there' if lost else '',
             f'{some(across)} got across' if across else '']
    return f'{verdict}: {", and ".join(filter(None, facts))}'
