"""The words for areas and added targets."""
from .messages import Template


class SayOfPlace(Template):
    """Answers and refusals about what the operator says of a place."""

    # What has been done, and what the operator should know of it.
    REMOVED_TARGET = 'removed the target {target:node}'
    STILL_CLOSED = ('{passage} is no longer closed by itself, but is STILL CLOSED by the area '
                    '{areas:nodes}')
    PARTLY_CLOSED = 'STILL CLOSED there: {number:arcs}, by {causes:names}'
    AREA_ADDS_RISK = 'the risk of the area {areas:nodes} comes on top, which makes {survival:.4g}'
    TARGET_JOINED = ('it is joined to {node:node} by a straight {metres:.1f} m with survival '
                     '{survival:.4g}')
    TARGET_DOSE = 'the dose rate there is {dose_rate:.3g} mSv/h'
    WALLS_UNKNOWN = 'the map has no floor plan, so nobody has checked that way for walls'
    TARGET_ON_CLOSED_PASSAGE = 'the passage that it is joined to is closed'

    # Why a request is refused.
    ONE_CHANGE_TO_AREA = ('give exactly one of close, reopen and remove, or a risk_per_metre or a '
                          'dose_rate; those two also go with close or reopen')
    BAD_AREA_NAME = ('{area:node} cannot name an area; give up to {limit} printable characters, '
                     'with no space at either end')
    NO_AREA_MEANT = 'give the name of an area, or a circle'
    REMOVE_ALONE = 'remove goes with a node and nothing else'
    NOT_AN_AREA = 'there is no area {area:node}; {advice}'
    AREA_ELSEWHERE = ('the area {area:node} is {place}; leave out the circle to mean that one, or '
                      'choose another name')
    AREA_NOT_CLOSED = 'the area {area:node} is not closed; remove it to end its risk and dose'
    NO_AREA_THERE = 'there is no area at {place}; {advice}'
    NOTHING_TO_REOPEN = 'nothing was reopened, since no closed area is at {place}; {advice}'
    SEVERAL_AREAS = 'the areas {areas:nodes} are all at ({x:g}, {y:g}); name one'
    CLOSED_BY_AREA = '{passage} stays closed, since it is in the area {areas:nodes}; reopen that'
    TARGET_TOO_FAR = ('{target:node} is {metres:.1f} m from the nearest arc, by {node:node}, and '
                      'may be {limit:.3g} m at most; check the position, or publish a map that '
                      'has it')
    TARGET_IN_OBSTACLE = '{target:node} is {where}; give the place where a robot should stand'
    TARGET_BEHIND_WALL = ('{target:node} is behind a wall from every arc nearby; check the '
                          'position, or publish a map that has a way there')
    TARGET_ON_OTHER_MAP = '{target:node} was joined to an arc that this map does not have'
    NAME_IN_USE = 'this mission has had a node {node:node}; choose another name'
    NOT_AN_ADDED_TARGET = '{node:node} is not an added target; {advice}'
    TARGET_LEADS_ON = '{nodes:nodes} can be reached only by {target:node}; remove that first'
    TARGET_IS_A_START = '{node:node} is where {robots:names} starts or ends'
    TARGET_ON_TRAIL = ('{target:node} or the way to it is on the trail of {robots:names}; set its '
                       'reward to 0 and select a new plan, or recall, and remove it then')
    TARGET_CARRIED = '{robots:names} has yet to send the finding of {target:node}'
