"""From what a team has measured to a map: graphs from occupancy, and fields of risk and dose."""
from ..model import Mission


def with_hazards_of(before: Mission, after: Mission) -> Mission:
    """Return a map that was made from another by adding nodes, with that one's shared hazards."""
    if not before.shared_hazards:
        return after
    from .shared_hazards import hazards_on  # It needs numpy, which other maps do without.

    return after.with_hazards(hazards_on(before, after.node, after.arc))
