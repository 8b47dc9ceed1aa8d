"""The draws of the shared hazards in the simulator."""
import math
import random

from ..model import Mission


class Fate:
    """Draws each shared hazard once for a mission. All the robots of a fleet share one.

    Missions count in the order in which they come, since their ids differ from run to run.
    """

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._numbers: dict[str, int] = {}

    def begin(self, mission_id: str) -> None:
        """Note that a robot has been told of a mission."""
        self._numbers.setdefault(mission_id, len(self._numbers))

    def holds(self, mission: Mission, mission_id: str, name: str) -> bool:
        """Tell whether a hazard holds in a mission."""
        self.begin(mission_id)
        luck = random.Random(f'{self._seed} mission {self._numbers[mission_id]} {name}').random()
        return luck < mission.draws.chance(name)

    def spared(self, mission: Mission, mission_id: str, step: tuple[str, str]) -> float:
        """Return the chance that the hazards which hold spare one crossing of an arc."""
        return math.prod(survival for name, survival in mission.draws.on.get(step, {}).items()
                         if self.holds(mission, mission_id, name))
