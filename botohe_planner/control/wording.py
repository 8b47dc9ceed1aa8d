"""The words for every answer, refusal and alert of mission control.

`Say.NOT_A_NODE(node='x', advice=...)` makes a `Message` whose code is `not_a_node`. Codes are
public, and words may change. `messages` has the formats, such as `:node` and `:time`.
"""
from collections.abc import Iterable
import enum

from .messages import Level, Message, Template


@enum.unique
class Say(Template):
    """Grouped by what they answer."""

    # What a command has done.
    PAUSED = 'told {robots:names} to pause'
    RESUMED = 'resumed {robots:names}'
    ABORTED = 'told {robots:names} to abort'
    RECALLED = 'recalled {robots:names}'
    RELEASED = 'released {robots:names}'
    DECLARED_LOST = 'declared lost: {robots:names}'
    SWAPPED = 'told {robots:names} to go on'
    NO_ROBOT_SO_FAR = 'no robot so far; the {verb} holds for any that turns up'
    GOES = '{robot} goes to {node:node}: {metres:,.0f} m, survival {survival:.3f}'
    WOULD_GO = 'if sent, {way}'
    WOULD_DO = 'only a preview of {verb}: nothing was sent'
    ADDED_ROBOT = 'added {robot}, which starts at {node:node}'
    BACK_IN_TEAM = '{robot} is back in the team, and is taken from where it reports to be'
    EDITED = '{edit}'
    EDIT_CHANGES_NOTHING = '{edit}; it was so already'
    ADDED_TARGET = 'added {edit}'
    DISPATCHED = 'dispatched {plan}'
    PREVIEWED = 'previewed {plan}'
    SUBMITTED = '{plan} can now be selected'
    FRONT = '{front}'
    TICKET_GIVEN = 'an order with this ticket gives way to any later stop'
    TIMELINE_PAGE = 'the timeline up to revision {revision}'
    ALERTS_SEEN = 'marked {number:alerts} as seen'
    REMOVED_TARGET = 'removed the target {target:node}'

    # Notes on a command.
    NOT_ACKNOWLEDGED = 'OUT OF CONTACT, and so not acknowledged: {robots:names}'
    ACTS_WHEN_HEARD = 'a robot acts on this as soon as it hears it, unless you pause it first'
    CANNOT_SET_OFF = '{robot} CANNOT SET OFF: {why:line}; deal with that, or declare-lost it'
    RECHARGES_NEXT = '{robot} is reloaded; its recharge comes next, and is confirmed apart'
    GOES_BY_CHARGER = '{robot} recharges at {nodes:nodes} on its way'
    IS_LOST = '{robot} is lost'
    WAS_ABORTED = '{robot} was aborted'
    TEAM_UNKNOWN = 'without a map the team is not known, so there may be others'
    NOT_IN_TEAM = '{robot} is not in the team; add it with add-robot'
    IS_OFF_THE_MAP = '{robot} is further than start_tolerance from every arc; bring it to one'
    BEYOND_RANGE = '{robot} needs {metres:g} m to get there, and has {range:g} m'
    WILL_BE_LATE = '{robot} will be OUT OF TIME ({seconds:time} of {limit:time})'
    WILL_BE_OVER_DOSE = '{robot} will be OVER ITS DOSE ({dose:dose} of {limit:dose})'
    WILL_BE_FLAT = '{robot} will be LOW ON BATTERY ({battery:.0%}, below {limit:.0%})'
    ABORTED_WITHOUT_TRAIL = '{robot} was aborted, so it has no trail; recall it'
    NOTHING_TO_RESUME = '{robot} has no trail to go on with'
    NO_MISSION = 'no mission is under way, so nobody moves; recall brings robots home'
    RESUMED_WITHOUT_TRAIL = '{robot} has no trail; select a plan, or recall it'
    BEFORE_CLOSED_ARC = ('{robot} stands before a closed arc; reopen it, recall it or select a '
                         'new plan')
    DRIVES_OVER_CLOSED_ARC = '{robot} drives on over the closed arc to {node:node}'
    STAYS_SHUT_IN = '{robot} DOES NOT SET OFF: {advice}'
    STILL_ON_CLOSED_ARC = ('{robot} still holds on a closed arc; resume it again to send it on, '
                           'or recall it')
    DRIVES_WITHOUT_WAY_HOME = '{robot} has NO WAY HOME, and drives on as far as the closed arc'
    STILL_WITHOUT_WAY_HOME = ('{robot} has NO WAY HOME, and still holds; resume it again to send '
                              'it on')
    PLAN_WAS_REPLACED = 'auto_replan has replaced your plan, as the status describes'
    ALL_AT_HOME = 'nobody moves, since none is further than start_tolerance from home'
    HOLDS_WITHOUT_WAY = '{robot} has no way to {node:node}, so it holds where it is'
    LEAVES_UNDONE = '{robot} leaves {nodes:nodes} undone'
    PAUSE_LIFTED = 'its pause is lifted'
    STANDS_UNTIL_PLANNED = 'it stands until it has a new plan, or is recalled'
    THERE_AND_HOME = 'there and home {survival:.3f}'
    NO_WAY_HOME_FROM_THERE = 'it has NO WAY HOME from there'
    GOTO_BUDGET = 'there and straight home, {budget}'
    CAN_STAY = 'it can stay for {seconds:time}'
    NO_RADIO_THERE = 'there is NO RADIO there; if it has no link, it comes back to {node:node}'
    BACKS_OUT_FIRST = 'first it backs out of its arc to {node:node}'
    GOTO_BELOW_MIN_SURVIVAL = 'that is below its min_survival of {limit:g}'
    GOTO_BEYOND_RANGE = 'its range will NOT get it home from there'
    GOTO_IN_LANE = 'that is in a single lane, so it KEEPS ALL OTHERS OUT of that'
    GOTO_CROSSES_LOSS = 'the way crosses where a robot was lost'
    STAYS_UNTIL_RELEASED = 'it stays there until it is released'
    PAUSED_LIKE_OTHERS = 'it is paused, as the others are'
    IN_NEXT_PLAN = 'it is in the next plan'
    AUTO_REPLAN_MAY_SEND = 'auto_replan may send it out'
    SELECT_TO_SEND = 'select a new plan to send it out'
    ARCS_CHANGED = 'that changes {number:arcs}'
    TARGET_IN_CLOSED_AREA = 'that arc is in a closed area'
    CLOSED_UNDER_ROBOT = ('{robot} is ON that arc, and is told to hold: resume sends it on, and '
                          'recall or goto back')
    CLOSED_UNDER_ABORTED = ('{robot} is ON that arc, and stays aborted: recall or goto sends it '
                            'back')
    NOW_CUT_OFF = '{robot} now has NO WAY HOME, and is told to hold'
    SURVIVAL_CHANGES = 'survival {robot} {before:.3f} -> {after:.3f}'
    EDIT_SENT = 'sent to {robots:names}; the status shows who has yet to acknowledge'
    STILL_CLOSED = ('{passage} is no longer closed by itself, but is STILL CLOSED by the area '
                    '{areas:nodes}')
    PARTLY_CLOSED = 'STILL CLOSED there: {number:arcs}, by {causes:names}'
    AREA_ADDS_RISK = 'the risk of the area {areas:nodes} comes on top, which makes {survival:.4g}'
    TARGET_JOINED = ('it is joined to {node:node} by a straight {metres:.1f} m with survival '
                     '{survival:.4g}')
    TARGET_MOVED = 'it was moved by {metres:.2f} m, to where a robot fits'
    TARGET_DOSE = 'the dose rate there is {dose_rate:.3g} mSv/h'
    WALLS_UNKNOWN = 'the map has no floor plan, so nobody has checked that way for walls'
    TARGET_ON_CLOSED_PASSAGE = 'the passage that it is joined to is closed'

    # Why a request is refused.
    INVALID_INPUT = '{problem}'
    INTERNAL_ERROR = 'internal error: {error}'
    NO_MAP = 'there is no map yet; publish one on topological_map'
    INVALID_MAP = 'the latest map is invalid: {problem}'
    MAP_BEING_READ = 'a new map is being read; choose from its front'
    NO_MAP_FOR_RECALL = 'there is no map to find a way home on; publish one, or pause or abort'
    NOT_A_ROBOT = '{robot:node} is not a robot of this mission; {advice}'
    NOT_A_NODE = '{node:node} is not a node; {advice}'
    NO_ROBOT_TO_COMMAND = 'there is no robot to {verb}'
    NOT_A_VERB = '{verb:node} is not a command; {advice}'
    NOT_AN_ALERT = 'this mission has no alert {ids:names}; the status lists them'
    NAME_THE_ROBOTS = 'name the robots to {verb}'
    LOST_UNTIL_ADDED = '{robot} is lost; bring it back with add-robot'
    NO_OPEN_WAY = '{robot} has no open way to {node:node}'
    NO_WAY_TO_A_RADIO = ('{node:node} has no radio, and no way to one without a single lane, so a '
                         'robot might never be heard again; send a trail there and back')
    NOTHING_TO_RELEASE = ('{robot} is not under a goto, a recall or an abort; its directive is '
                          '{directive}')
    NOT_AT_A_REFILL = '{robot} has not begun a reload or a recharge; the status says what it does'
    ALREADY_LOST = '{robots:nodes}: already lost'
    ALREADY_IN_TEAM = '{robot} is already in the team'
    LIKE_NO_ROBOT = 'like is {like:node}, which is not a robot; {advice}'
    SHUTTING_DOWN = 'the planner is shutting down'
    OVERTAKEN_BY_STOP = ('the {stop} came while this was on its way, so nothing was done; give it '
                         'again if you still want it')
    TICKET_UNKNOWN = ('this was begun before the planner started, or its ticket is not one of '
                      "this planner's, so nothing was done; give it again if you still want it")

    # Why an edit of the map is refused. What was ``given`` is text, since JSON has no NaN.
    EDIT_OF_NO_NODE = '{role} {node:node} is not a node; {advice}'
    NOT_AN_ARC = 'there is no arc from {source:node} to {target:node}'
    NOTHING_TO_CHANGE = ('nothing to change; give an arc with close, reopen or a survival, or a '
                         'node with a reward')
    NO_REWARD_GIVEN = 'no reward is given for {node:node}'
    CLOSE_AND_REOPEN = 'close and reopen are both set; keep one'
    BAD_SURVIVAL = 'survival is {given}; give a probability in (0, 1], or close the arc'
    BAD_AMOUNT = '{name} is {given}; give a number from 0 to {limit:g}'
    BAD_RADIUS = 'radius is {given}; give metres above 0'
    BAD_POSITION = 'the position is {given}; give finite numbers'
    EMPTY_AREA = 'no arc passes within {area}; check the coordinates'
    NO_POSITIONS = 'the map has no positions; name nodes and arcs instead'
    NOT_A_FLOOR = '{floor:node} is not a floor of the map; {advice}'
    SEVERAL_FLOORS = ('there are several floors at ({x:g}, {y:g}); give one of {floors:nodes} as '
                      'the floor')
    ALREADY_A_NODE = ('there is already a node {node:node}; choose another name, or change its '
                      'reward')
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
    TARGET_BEHIND_KEEP_OUT = ('{target:node} is behind a keep-out from every arc nearby; check '
                              'the position, or publish a map that has a way round')
    TARGET_CUT_OFF = ('no way to {target:node} stays in the area and clear of its keep-outs; '
                      'check the position')
    TARGET_ON_OTHER_MAP = '{target:node} was joined to an arc that this map does not have'
    NAME_IN_USE = 'this mission has had a node {node:node}; choose another name'
    NOT_AN_ADDED_TARGET = '{node:node} is not an added target; {advice}'
    TARGET_LEADS_ON = '{nodes:nodes} can be reached only by {target:node}; remove that first'
    TARGET_IS_A_START = '{node:node} is where {robots:names} starts or ends'
    TARGET_ON_TRAIL = ('{target:node} or the way to it is on the trail of {robots:names}; set its '
                       'reward to 0 and select a new plan, or recall, and remove it then')
    TARGET_CARRIED = '{robots:names} has yet to send the finding of {target:node}'

    # Why a plan is refused.
    NO_FRONT = 'there is no front; see planner_status'
    NO_FRONT_YET = 'there is no front yet; the search is running'
    SEARCH_RUNNING = ('the search is still running, so a rule could pick a plan that you have not '
                      'seen; wait for it to finish, or give a plan id')
    PLAN_UNKNOWN = 'plan {plan} is unknown, or has expired; choose from the current front'
    PLAN_EXPIRED = 'plan {plan} has expired; choose from the current front'
    PLAN_FOR_OLDER_MAP = 'plan {plan} is for an older map; choose from the current front'
    PLAN_FOR_PAST_MISSION = ('plan {plan} is out of date, since the mission that it was for is '
                             'over; choose from the current front')
    PLAN_FOR_OTHER_MISSION = ('the plan was made for another mission: the map, its edits or the '
                              'team differ; plan again, or give the trails alone')
    PLAN_OUT_OF_DATE = 'plan {plan} is out of date: {why:causes}'
    NO_TIME_FOR_TRAIL = '{robot} can no longer drive its trail within its limits'
    HAS_MOVED_ON = '{robot} has gone on to {node:node}'
    CHOOSE_AGAIN = 'a search from where the robots are has begun; choose again'
    MISSION_CALLED_OFF = ('the mission is called off; recall the robots, or release them to plan '
                          'anew')
    NEEDS_REPLACE = ('robots are under way; set replace (--replace) to give them new trails, or '
                     'abort or recall them first')
    MISSION_IS_OVER = ('the mission is over or aborted, so there is nothing to replace; to begin '
                       'a new one, select without replace (--replace)')
    BREAKS_BY_WAITING = '{robot} would break {limits:names} once its waiting is counted'
    SEND_FEWER = 'choose from the current front, or send fewer robots through the same lanes'
    MISSION_UNCONFIRMED = ('the journal has robots under way, and none has reported since the '
                           'restart; wait for them, or abort that mission')
    KEPT_AT_GOTO = '{robot} is kept at {node:node}; release it, or choose from the current front'
    NOT_DECLARED_LOST = '{robot} is lost; to plan without it, declare it lost'
    FAR_FROM_START = '{robot} is {metres:.1f} m from {node:node}, where its trail starts'
    IN_LANE_BY_START = '{far}, and in a single lane'
    ON_CLOSED_ARC_BY_START = '{far}, and on a closed arc'
    NOT_AT_START = '{robot} is not at {node:node}, where its trail starts'
    BRING_TO_START = ('bring them there, for example with recall, or publish a map with another '
                      'team')
    ROBOTS_REQUIRED = 'start them or put that right, or unset the parameter require_robots'
    ABSENT_FROM_PLANS = '{robot} is lost or kept somewhere; add or release it first'
    NO_WAY_ONTO_TRAIL = ('{robot} has no way from {node:node} onto its trail that keeps its '
                         'limits; begin the trail there')
    NO_TRAILS = 'no trails are given'
    TWO_TRAILS = '{robot:node} has two trails; keep one'
    PLAN_OVERTAKEN = ('another order, another plan or a change of the map came before the plan '
                      'was on disk, so nothing was sent; choose again')
    DISK_TOO_SLOW = ('the journal has not been written within {seconds:g} s, so nothing was sent; '
                     'check its disk')
    PLAN_NOT_STORED = '{error}; set journal_dir to a folder that can be written'

    # Notes on a plan.
    BEGINS_NEW_MISSION = 'the last mission is over, so this BEGINS A NEW MISSION'
    TRAIL_BUDGET = '{robot}: {budget}'
    TRAIL_WORK = '{robot}: {budget}, for {nodes:nodes}'
    NO_ROBOT_CROSSES_GAP = ('on_link_loss is {policy}, so NO ROBOT CROSSES A RADIO GAP unless you '
                            'set it to continue')
    NOT_HEARD_FROM = 'not heard from: {robots:names}'
    IS_NOT_READY = '{robot} is not ready: {why:line}'
    IS_FLAT = '{robot} has only {battery:.0%} BATTERY, which is not above its limit'
    STILL_PAUSED = 'still paused: {robots:names}'
    STILL_HELD = 'held until resume, as status explains: {robots:names}'
    REWARD_CHANGES = 'expected reward in all {before:.4g} -> {after:.4g}'
    ADDS_TARGETS = 'adds {nodes:nodes}'
    DROPS_TARGETS = 'drops {nodes:nodes}'
    SAME_TARGETS = 'the same targets'
    SURVIVALS = 'survival {changes:names}'
    SURVIVAL_OF = '{robot} {before:.3f} -> {after:.3f}'
    COME_CLOSE = '{warning}'
    CROSSES_LOSS = 'crossing where a robot was lost: {robots:names}'
    ENDS_DIRECTIVE = 'it ENDS THE {directive:loud} of {robot}'
    GIVES_UP_TARGETS = '{robot} no longer has the {short_of} for {nodes:nodes}'
    LEFT_OUT_LOST = '{robot} is left out, since it is lost'
    LEFT_OUT_ABSENT = '{robot} is left out, since it is not in this mission'
    LEFT_OUT_GOTO = '{robot} is left out, since it is kept at {node:node}'
    LEFT_OUT_OFF_MAP = '{robot} is left out, since it is off the map'
    LEFT_OUT_RECALLED = '{robot} is left out, since it has been recalled'
    LEFT_OUT_ABORTED = '{robot} is left out, since it has been aborted'
    LEFT_OUT_FAULTY = '{robot} is left out, since it cannot drive'
    LEFT_OUT_ON_CLOSED_ARC = '{robot} is left out, since it waits on a closed arc for the operator'
    WOULD_WAIT_FOR_GOOD = ('{robot} WOULD WAIT at {node:node} until you move a robot whose trail '
                           'ends in the single lane')
    MAY_WAIT_FOR_GOOD = ('{robot} MAY WAIT at {node:node} until you move a robot whose trail ends '
                         'in the single lane')
    SHOULD_WAIT = '{robot} should wait {seconds:time} at single lanes'
    SHOULD_WAIT_IN_ALL = '{robot} should wait {seconds:time} for chargers and single lanes'
    TRAIL_SORTIES = ('{robot}: {sorties} sorties, with {recharges} ending in a recharge and '
                     '{reloads} in a reload')
    TRAIL_WAITS = '{robot} is planned to wait {seconds:time}, at {nodes:nodes}'
    MAY_WAIT_LONGER = '{wait}, or {seconds:time} if those that get there with it go first'
    WAIT_BREAKS = '{wait}, which WOULD BREAK {limits:names}'
    ITS_TIME_LIMIT = 'its time limit'
    ITS_DOSE_LIMIT = 'its dose limit'
    THE_WINDOW_OF = 'the window of {node:node}'

    # Why a robot is held.
    DOUBT_FOREIGN_ORDER = ('{robot} has had an order that this planner does not know of, so the '
                           'journal is behind or somebody else gives orders')
    DOUBT_FOREIGN_MISSION = 'it was on a mission that this planner does not know'
    DOUBT_FOREIGN_LOSS = 'it was LOST on a mission that this planner does not know'
    DOUBT_REPORT = 'what it reports does not fit its order'
    DOUBT_DISPATCH = 'the planner stopped while it dispatched {plan}'
    DOUBT_UNREADABLE = 'the journal cannot be read'
    DOUBT_DAMAGED = 'the journal is damaged, and may lack your latest orders and closed arcs'
    DOUBT_BEHIND = 'the journal is behind, and may lack your latest orders and closed arcs'
    DOUBT_UNWRITABLE = 'the journal cannot be written, so it may be behind'
    BOTH_RESTARTED = 'it and the planner have both started anew since its last order'
    STOOD_AT_RESTART = 'it was standing when the planner restarted'
    RESTARTED_ELSEWHERE = ('it lost its order, and is now at {node:node}, where {expected:node} '
                           'was expected')
    MAY_HAVE_GONE_ON = 'it lost its order, and may have driven more of its trail than it reported'
    STRAYED = 'it was {metres:.0f} m from {place:nodes}, where it should be'
    NO_WAY_BACK_TO_TRAIL = ('it had moved on before its order came, and no way from here back to '
                            'its trail keeps its limits')
    TURNED_UP_LATE = 'it was not heard until long after it was sent'
    TWO_DRIVERS = 'two nodes drive it; stop one'
    ROBOT_SAYS = '{words:line}'
    NO_REASON = 'no reason given'
    DOUBT_MENDED = 'the journal had a damaged byte, though nothing seems to be lost'

    # Alerts, which follow the names of their robots.
    HELD = 'held, since {why}; {advice}'
    BLOCKED = 'blocked: {why}; recall, goto or a new plan turns it back'
    CANNOT_DRIVE = 'cannot drive: {why}; resume when that is dealt with, or declare-lost it'
    READY_AGAIN = 'stopped driving: {why}; its driver now finds it ready, so {advice}'
    REFUSED_ORDER = 'refused its order: {why}; put that right, then {advice}'
    NOT_READY = 'not ready: {why:line}'
    LOST = 'LOST {place}'
    GIVEN_UP = 'declared lost, and out of every plan until add-robot'
    BROUGHT_BACK_UNHEARD = 'brought back, and not heard since'
    LOST_BUT_MOVING = 'declared lost, but STILL MOVING'
    FINDINGS_LOST = 'its findings of {nodes:nodes} were lost with it'
    STOP_UNCONFIRMED = 'NOT CONFIRMED STOPPED'
    STOP_UNHEARD = 'NOT CONFIRMED STOPPED, and out of contact'
    STILL_ROLLING = 'NOT CONFIRMED STOPPED: {why:line}'
    POSE_KEEPS_CHANGING = 'NOT CONFIRMED STOPPED: its pose keeps changing'
    OUT_OF_CONTACT = 'out of contact'
    OUT_OF_RANGE = 'out of radio range as planned, on its way to {node:node} at {seconds:time}'
    STOPPED_OUT_OF_RANGE = ('should have stopped at {node:node} at {seconds:time}, out of radio '
                            'range')
    OVERDUE = ('OVERDUE: it was to be heard from {node:node} at {seconds:time}; wait, or declare '
               'it lost')
    OVERDUE_AFTER_RESTART = ('OVERDUE: it was to be heard from {node:node} at {seconds:time}; the '
                             'planner has restarted, so give it time to report before you declare '
                             'it lost')
    RUNS_LATE = 'RUNS LATE: its trail would not get it home by {limit:time}; {advice}'
    RUNS_HOT = 'RUNS HOT: its trail would exceed its dose of {limit:g}; {advice}'
    RUNS_LOW = 'RUNS LOW: its trail would take its battery below {limit:.0%}; {advice}'
    TURNS_HOME_ITSELF = 'it turns home by itself, unless you select a new plan'
    ON_ITS_WAY_HOME = 'it is on its way home'
    MISSES_WINDOW = 'will get to {nodes:nodes} after it closes'
    MUST_SET_OFF = 'must set off within {seconds:time} to get home within its limits; {advice}'
    TOO_LATE_TO_SET_OFF = 'can no longer get home within its limits; {advice}'
    GOES_HOME_ITSELF = 'the planner sends it home at the last moment, if the link holds'
    STANDS_UNTIL_HEARD = 'it STANDS UNTIL IT IS HEARD, so restore its link or fetch it'
    RESUME_SHORTENS = 'resume, which shortens its trail to fit, or recall'
    SHORTENED_FOR_TIME = 'its trail is shortened, to be back in time'
    SHORTENED_FOR_DOSE = 'its trail is shortened, to keep within its dose'
    SHORTENED_FOR_BATTERY = 'its trail is shortened, to be back before its battery runs out'
    SHORTENING_UNHEARD = ('has NOT CONFIRMED its shorter trail; without that, it keeps its limits '
                          'by turning home')
    HAS_GIVEN_UP = 'has given up {nodes:nodes}'
    BROKE_DEADLINE = 'BROKE THE DEADLINE: out for {used:time} of {limit:time}'
    BROKE_ENDURANCE = 'BROKE ITS ENDURANCE: out for {used:time} of {limit:time}'
    BROKE_MAX_DOSE = 'BROKE ITS DOSE LIMIT: {used:dose} of {limit:dose}'
    BROKE_MIN_BATTERY = 'BROKE ITS BATTERY LIMIT: it fell below {limit:.0%}'
    TURNED_HOME_NO_LINK = 'gave up its trail and turned home, when it lost the link'
    TURNED_HOME_TIME = 'gave up its trail and turned home, to be back in time'
    TURNED_HOME_DOSE = 'gave up its trail and turned home, to keep within its dose'
    TURNED_HOME_BATTERY = 'gave up its trail and turned home, before its battery runs out'
    DOSE_UNMEASURED = 'its dosimeter has stopped, so its dose is reckoned from the map'
    DOSE_ABSURD = 'its dosimeter reads nonsense, so its dose is reckoned from the map'
    DOSE_JUMPED = 'its dosimeter has jumped or was reset, so some of its dose is from the map'
    BATTERY_UNMEASURED = "its battery's reading has stopped, so its charge is a forecast"
    BATTERY_ABSURD = 'its battery reads nonsense, not 0 to 1, so it goes by its endurance'
    OFF_MAP = 'far from every arc; bring it to one, then resume or recall'
    ON_CLOSED_ARC = 'on the closed arc from {source:node} to {target:node}; {advice}'
    NO_WAY_HOME = 'NO WAY HOME to {node:node}; reopen an arc'
    ABORTED_AWAY = 'aborted, and not home; recall'
    NO_TRAIL = 'no trail; select a plan, or recall'
    CLOSED_ARC_AHEAD = ('has a closed arc on its trail after {node:node}, and waits before '
                        'it; select a new plan, or recall')
    CLOSURE_UNHEARD = ('MAY NOT KNOW of the closed arc on its trail after {node:node}, since it '
                       'is out of contact')
    WILL_NOT_GET_HOME = ('its BATTERY WILL NOT GET IT HOME; send it somewhere safe if it can '
                         'still drive, and charge it there, fetch it or declare-lost it')
    LOW_SURVIVAL = 'less than a {limit:.0%} chance of getting home'
    BELOW_MIN_SURVIVAL = 'its chance of getting home is below its min_survival'
    TRAIL_ENDS_ELSEWHERE = 'its trail ends at {node:node}, not at {goal:node}'
    NOT_ON_MAP = 'not on the latest map, so it keeps its trail and gets no other'
    FREE = 'free, and waiting for a plan'
    PAUSED_FOR_NEXT_MISSION = 'paused, also for the next mission, until resume'
    KEPT_UNTIL_RELEASE = 'sent to {node:node}, and out of every plan until release'
    AWAY_FROM_START = 'not at its start, so no new mission can take it'
    RESTS_IN_LANE = ('counts as home, but stands in a single lane, where others will not wait for '
                     'it; move it out')
    WAITS_FOR = ('waits for {robots:names} before the single lane from {source:node} to '
                 '{target:node}')
    WAITS_ITS_TURN = ('waits for its turn before the single lane from {source:node} to '
                      '{target:node}')
    WRECK_IN_LANE = ('{wait}; {robot} was lost there: close the arc if it blocks the way, and '
                     'declare it lost to let others in')
    ALIVE_IN_LANE = ('{wait}; {robot} was declared lost, but has been heard there since: bring it '
                     'back with add-robot, or once it is silent declare it lost again')
    STOPPED_FOR_THE_LIVING = ('told to stop, since {robot} was declared lost but is alive ahead '
                              'of it in the single lane; close its arc and recall it')
    STANDS_IN_LANE = '{wait}; {robot} stands there until you send it on or recall it'
    SILENT_IN_LANE = '{wait}; {robot} keeps it until it is heard, or declared lost'
    WAITS_FOR_CHARGER = 'waits for {robots:names} to leave the charger at {node:node}'
    WAITS_ITS_TURN_TO_RECHARGE = 'waits for its turn at the charger at {node:node}'
    WRECK_ON_CHARGER = '{wait}; {robot} was lost there: clear the charger, and declare it lost'
    SWAP_AWAITED = '{doing}; if that is done by hand, confirm it with swapped'
    REFILL_OVERRUNS = ('STILL {doing}, which was to end at {seconds:time}; check, and confirm '
                       'with swapped if it is done')
    SHARES_LANE = ('IN ONE SINGLE LANE, that of {source:node} and {target:node}; pause them, and '
                   'send one out at a time')
    TASK_FAILED = 'its task at {node:node} failed: {why:line}'
    TASK_GIVEN_UP = '{failure}; no replan sends it there again'
    TASK_DONE = 'did its task at {node:node}: {words:line}'
    SECOND_DRIVER = ('a second driver is kept from commanding: {driver}; stop it, or if the first '
                     'is gone, restart it')

    # The advice in an alert.
    RESUME_OR_RECALL = 'resume or recall'
    RECALL = 'recall'
    REPLAN_OR_RECALL = 'select a new plan, or recall'
    SEND_ON_OR_BACK = 'resume sends it on, and recall or goto back'
    SHUT_IN = ('a closed area is behind it; reopen that, or resume to send it through what is '
               'closed')
    SEND_BACK = 'recall or goto sends it back'
    BACK_WITHOUT_WAY_HOME = '{advice}, where it has NO WAY HOME'

    # What a robot is doing.
    IS_PAUSED = 'paused'
    IS_HELD = 'held'
    IS_WAITING = 'waiting at {node:node}'
    IS_EARLY = 'waiting at {node:node}, which opens at {opens:time}'
    IS_WORKING = 'at work at {node:node}'
    IS_RELOADING = 'reloading at {node:node}'
    IS_RECHARGING = 'recharging at {node:node}'
    IS_WAITING_AS_PLANNED = 'waiting at {node:node} until {until:time}, as planned'
    IS_DOING_TASK = 'doing {task:node} at {node:node}'
    IS_BACKING = 'going back to {node:node}'
    IS_BEFORE_CLOSED_ARC = 'the arc to {node:node} is closed'
    IS_UNRELEASED = 'waiting to be cleared for the arc to {node:node}'
    IS_BEFORE_FLOOR = 'the arc to {node:node} changes floor; take the robot there, then resume it'
    IS_WITHOUT_LINK = 'holding until the link is back'
    WAITS_AS_PLANNED = 'waits at {node:node} until {until:time}, as planned'
    STANDS_BEFORE_CLOSED_ARC = 'stands before the closed arc from {source:node} to {target:node}'
    STANDS_ON_CLOSED_ARC = 'stands on the closed arc from {source:node} to {target:node}'
    STANDS_CUT_OFF = 'stands by {node:node}, with no way home'

    # Alerts about the planner.
    MAP_NOTE = '{note}'
    PLANNER_PROBLEM = 'cannot plan: {problem}'
    MISSION_FROM_JOURNAL = ('this mission is from the journal, and no robot has reported on it '
                            'since')
    MISSION_FORGOTTEN = ("the journal's mission is closed, since every robot stands at its start "
                         'and knows nothing of it')
    JOURNAL_UNREADABLE = '{error}; nothing is resumed from it'
    JOURNAL_DAMAGED = 'the journal {path} {fault}; it is left as it is'
    JOURNAL_BEHIND = 'the journal {path} lacks what could not be written before the restart'
    JOURNAL_FAILING = '{error}; a planner that restarts now will hold every robot'
    POLICY_RESET = '{name} was {before} before the restart, and is now {after}'
    SECOND_PLANNER = 'a second planner was started, and is kept from commanding: {planners:names}'
    AUTO_DISPATCHED = 'auto_replan {answer:causes}'
    AUTO_SENT_NOTHING = 'auto_replan sent nothing: {why:causes}'
    AUTO_CARRIED_ON = ('auto_replan found nothing better than carrying on, at a robot_cost of '
                       '{robot_cost:.4g}')
    EARLIER_LOSSES = 'earlier missions lost {number:robots} on this site: {losses}'
    ODDS_CHANGED = '{losses}; the map has other odds there now'
    ODDS_UNLEARNED = ('{losses}; the map still has the old odds for {number}, which this changes: '
                      '{command}')
    PASSES_LOSS = '{robots:names} would pass where an earlier mission lost {loss}'
    PASSES_LOSS_AT_OLD_ODDS = '{passing}, AT THE OLD ODDS'
    PASSES_MORE_LOSSES = 'the plan passes the places of {number} more earlier losses'
    AVOIDS_LOSSES = ('earlier missions lost {number:robots} on this site, and this plan keeps '
                     'away from where it happened')
    HAZARD_RATED = ('the shared hazard {hazard:node} now strikes with {chance:percent}, in place '
                    'of {before:percent}')
    HAZARD_CLOSES = 'the planner closes {number:arcs} of {hazards:nodes}'
    HAZARD_OPENS = 'the planner no longer closes {number:arcs} of {hazards:nodes}'
    HAZARD_CLOSED = ('{hazards:nodes} would probably take the next robot too, so {number:arcs} '
                     'stay closed until the mission ends, unless you reopen them')
    HAZARD_STRUCK_BEFORE = (
        'the shared hazard {hazard:node} struck with {chance:percent} in an earlier mission '
        '({when}), and the map still gives it {mapped:percent}; if it lasts, raise its chance or '
        'close its arcs')
    PASSES_HAZARD = '{robots:names} would cross a hazard AT THE OLD ODDS: {struck}'
    POLICY_KEPT = ('{name} is {value}, as it was set before the restart, and not {launched} as at '
                   'the launch')
    ALL_COUNT_AS_ABORTED = ('what the journal lacks may have been a stop, so every robot has been '
                            'aborted; recall them, or release them to plan anew')

    # What earlier missions have left.
    SITE_RESET = ('the next mission begins afresh: forgot {number:targets} delivered, and every '
                  "robot's dose and charge")
    ROBOTS_RESET = 'forgot the dose and the charge of {robots:names}'
    DOSE_FORGOTTEN = '{robot} had taken a dose of {dose:dose}'
    COUNTS_AS_RECHARGED = 'the next mission counts on a full battery for {robots:names}'
    BATTERY_SAYS_OTHERWISE = '{robot} reports that only {share:.0%} of its charge is left'
    ONLY_BETWEEN_MISSIONS = ('a mission is open, and {verb} is for between missions; wait for its '
                             'end, or recall the robots')
    KEEPS_MISSION_OPEN = ('{robots:names} cannot drive, so the mission ends only once that is '
                          'dealt with, or after declare-lost')
    PLAN_FROM_BEFORE = ('plan {plan} is out of date, since what is delivered, a dose or a charge '
                        'has changed; choose from the current front')
    TARGETS_DONE_BEFORE = ('earlier missions delivered {number:targets}, so plans are for the '
                           'other {left}; botohe reset begins afresh')
    ALL_DONE_BEFORE = ('earlier missions delivered every target, so NOTHING IS LEFT TO DO; botohe '
                       'reset begins afresh')
    STARTS_WITH_DOSE = 'starts with the dose of {dose:dose} that earlier missions gave it'
    DOSE_USED_UP = ('has used up its dose with {dose:dose}, so plans leave it out; once it is '
                    'replaced, give botohe reset {robot}')
    STARTS_WITH_CHARGE = ('is planned with {share:.0%} of its usable charge, until its battery '
                          'reads a quarter more or full, or you give botohe recharged')
    NEEDS_RECHARGING = ('has only {share:.0%} of its charge, and no plan can recharge it; charge '
                        'or change its battery, and give botohe recharged')
    ABOUT_ROBOT = '{robot} {remark}'
    SPARE_WAITS = ('waits for a trail, since the last robot that moved is lost; select a plan to '
                   'send it, or recall to end the mission')

    # Why there is a new search.
    CAUSE_MAP = 'there is a new map'
    CAUSE_EDIT = 'edited {edit}'
    CAUSE_TEAM = '{robot} has joined the team'
    CAUSE_LOST = '{robot} has been lost'
    CAUSE_DECLARED_LOST = '{robot} is declared lost'
    CAUSE_BLOCKED = '{robot} is blocked'
    CAUSE_FAULT = '{robot} cannot drive'
    CAUSE_GOTO = '{robot} is taken out of the plan'
    CAUSE_RELEASED = '{robot} is released'
    CAUSE_LATE = '{robot} runs late'
    CAUSE_HOT = '{robot} runs hot'
    CAUSE_BATTERY = '{robot} runs low on battery'
    CAUSE_OVERDUE = '{robot} is overdue'
    CAUSE_MISSES_WINDOW = '{robot} is too late for some of its work'
    CAUSE_TASK = '{robot} has failed at {node:node}: {why:line}'
    CAUSE_CONTACT = '{robot} is back in contact'
    CAUSE_TURNED_HOME = '{robot} has turned home by itself'
    CAUSE_RESUMED = 'mission {mission} is resumed'


#: What an operator calls each limit, by its key.
LIMIT_NAMES = {'range': 'range', 'deadline': 'deadline', 'endurance': 'endurance',
               'max_dose': 'dose limit', 'min_battery': 'battery limit'}

# A limit would break, or a robot may not do as it is told.
_URGENT_NOTES = (
    Say.WILL_BE_LATE, Say.WILL_BE_OVER_DOSE, Say.WILL_BE_FLAT, Say.IS_FLAT, Say.BEYOND_RANGE,
    Say.GOTO_BEYOND_RANGE, Say.GOTO_BELOW_MIN_SURVIVAL, Say.WAIT_BREAKS, Say.BREAKS_BY_WAITING,
    Say.NO_WAY_HOME_FROM_THERE, Say.DRIVES_WITHOUT_WAY_HOME, Say.STILL_WITHOUT_WAY_HOME,
    Say.HOLDS_WITHOUT_WAY, Say.NOW_CUT_OFF, Say.NOT_ACKNOWLEDGED, Say.CANNOT_SET_OFF,
    Say.STAYS_SHUT_IN, Say.DRIVES_OVER_CLOSED_ARC, Say.CLOSED_UNDER_ROBOT)

# Something is given up, or needs a second thought.
_WARNING_NOTES = (
    Say.COME_CLOSE,
    Say.GIVES_UP_TARGETS, Say.LEAVES_UNDONE, Say.DROPS_TARGETS, Say.ENDS_DIRECTIVE,
    Say.BEGINS_NEW_MISSION, Say.PLAN_WAS_REPLACED, Say.PLAN_OUT_OF_DATE, Say.NO_TIME_FOR_TRAIL,
    Say.NO_RADIO_THERE, Say.NO_ROBOT_CROSSES_GAP, Say.GOTO_IN_LANE, Say.GOTO_CROSSES_LOSS,
    Say.PASSES_HAZARD,
    Say.CROSSES_LOSS, Say.PASSES_LOSS_AT_OLD_ODDS, Say.WOULD_WAIT_FOR_GOOD, Say.MAY_WAIT_FOR_GOOD,
    Say.NOT_HEARD_FROM, Say.IS_NOT_READY, Say.ROBOTS_REQUIRED, Say.IS_OFF_THE_MAP,
    Say.BEFORE_CLOSED_ARC, Say.STILL_ON_CLOSED_ARC, Say.CLOSED_UNDER_ABORTED,
    Say.RESUMED_WITHOUT_TRAIL, Say.ABORTED_WITHOUT_TRAIL, Say.STILL_PAUSED, Say.STILL_HELD,
    Say.STILL_CLOSED, Say.PARTLY_CLOSED, Say.WALLS_UNKNOWN, Say.TARGET_IN_CLOSED_AREA,
    Say.TARGET_ON_CLOSED_PASSAGE, Say.TEAM_UNKNOWN, Say.JOURNAL_FAILING, Say.ALL_DONE_BEFORE,
    Say.BATTERY_SAYS_OTHERWISE)

_LEVELS = {**{words.code: Level.WARNING for words in _WARNING_NOTES},
           **{words.code: Level.URGENT for words in _URGENT_NOTES}}


def level_of(note: Message) -> Level:
    """Return how much a note of an answer matters."""
    return _LEVELS.get(note.code, Level.NOTE)


def gravest_first(notes: Iterable[Message]) -> list[Message]:
    """Return the notes of an answer by their levels, and otherwise as they came."""
    return sorted(notes, key=lambda note: list(Level).index(level_of(note)))
