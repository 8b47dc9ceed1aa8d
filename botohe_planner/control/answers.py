"""The words in which the planner answers a command."""
from collections.abc import Sequence
from itertools import pairwise

from ..model.durations import duration
from ..model.elements import RADIO
from ..model.phrases import count, quote
from .budgets import budget
from .commands import Command
from .edits import AreaEdit, MapEdit, NewTarget
from .outlook import prospect, Routes
from .replanning import is_silent
from .standing import is_under_way, obstacle
from .state import Course, State
from .terms import Directive, Obstacle


def with_notes(state: State, done: str, command: Command, trouble: str) -> str:
    """Add a command's notes, the robots that cannot hear it or drive, and any journal trouble."""
    deaf = [name for name in command.robots if not state.member(name).in_contact]
    notes = [f'OUT OF CONTACT, and so not acknowledged: {", ".join(deaf)}'] if deaf else []
    going = [name for name in command.robots if state.member(name).directive.moves]
    if set(going) & set(deaf):
        notes.append('a robot acts on this as soon as it hears it, unless you pause it first')
    notes += [f'{name} CANNOT SET OFF: {health.not_ready}' for name in going
              if (health := command.contacts.health.get(name)) and health.not_ready]
    return '; '.join(filter(None, [done, *command.notes, *notes, trouble]))


def who(command: Command) -> str:
    """Name the robots that a command applies to."""
    return ', '.join(command.robots) or 'no robot so far; it holds for any that turns up'


def to_goto(state: State, name: str, route: tuple[str, ...], survival: float) -> str:
    """Say what a goto risks."""
    site, trip, ahead = state.known_site, state.trips[name], prospect(state, name)
    words = [f'{name} goes to {quote(route[-1])}: {site.length(route):,.0f} m, survival '
             f'{survival:.3f}',
             f'there and home {ahead.survival:.3f}' if ahead.has_way_home
             else 'it has NO WAY HOME from there']
    if state.is_timed and ahead.has_way_home:
        planned = budget(state, name, ahead)
        words.append(f'there and straight home, {planned}')
        if (spare := planned.allows_at(site.node(route[-1]))) is not None and spare >= 0:
            words.append(f'it can stay for {duration(spare)}')
    if site.whole.delivery == RADIO and not (site.node(route[-1]).radio or route[-1] == trip.home):
        words.append('there is NO RADIO there, so it may not hear a release or a recall')
    if trip.course is Course.TURNING_BACK or trip.place.backing_from:
        words.append(f'first it backs out of its arc to {quote(route[0])}')
    if not trip.robot.above_floor(ahead.survival):
        words.append(f'that is below its min_survival of {trip.robot.min_survival:g}')
    back = site.paths.tree(trip.robot, trip.home, least='length').reach.get(route[-1]) if (
        trip.robot.range is not None and ahead.has_way_home) else None
    if back and not trip.robot.within_range(trip.distance + site.length(route) + back.length):
        words.append('its range will NOT get it home from there')
    if route[-1] in site.lanes.of_node:
        words.append('that is in a single lane, so it KEEPS ALL OTHERS OUT of that')
    if not state.open_run.flagged.isdisjoint(pairwise(route)):
        words.append('the way crosses where a robot was lost')
    return '; '.join([*words, 'it stays there until it is released'])


def to_add_robot(state: State, name: str) -> str:
    """Say where an added robot is, and what will set it off."""
    mission, trip = state.known_site.whole, state.trips.get(name)
    where = f'added {name}, which starts at {quote(mission.start_of(mission.robot[name]))}'
    if trip is not None and (len(trip.path) > 1 or trip.arc):
        where = f'{name} is back in the team, and is taken from where it reports to be'
    if state.member(name).is_aborted:
        return (f'{where}; the mission was called off, so it counts as aborted; release it to let '
                'plans use it')
    if state.member(name).directive is Directive.PAUSE:
        return f'{where}; it is paused, as the others are'
    if not is_under_way(state):
        return f'{where}; it is in the next plan'
    automatic = state.policy.auto_replan and state.open_run.plan_id
    return f'{where}; ' + ('auto_replan may send it out' if automatic
                           else 'select a new plan to send it out')


def to_edit(edit: MapEdit, before: State, state: State, sent: Sequence[str]) -> str:
    """Say what an edit has done, above all to the robots that it stops."""
    old, site = before.known_site, state.known_site
    if site is old:
        return f'{edit}; it was so already'
    words = [str(edit)]
    if isinstance(edit, AreaEdit):
        words.append(f'that changes {count(len(site.changed_since(old)), "arc")}')
    elif isinstance(edit, NewTarget):
        step = (spur := site.edits.arcs[-2]).source, spur.target
        words = [f'added {edit}', f'it is joined to {quote(spur.source)} by a straight '
                 f'{site.length(step):.1f} m with survival {site.arc(step).survival:.4g}, which '
                 'nobody has checked for walls']
        words += ['that arc is in a closed area'] if step in site.edits.closed else []
    for name, trip in state.trips.items():
        found = None if state.is_lost(name) else obstacle(state, name)
        if found is Obstacle.CLOSED_ARC and site.changed_since(old) & {trip.arc}:
            words.append(f'{name} is ON that arc, and ' + (
                'stays aborted: recall or goto sends it back' if state.members[name].is_aborted
                else 'is told to hold: resume sends it on, and recall or goto back'))
        elif found is Obstacle.NO_WAY_HOME and obstacle(before, name) is not found:
            words.append(f'{name} now has NO WAY HOME, and is told to hold')
    if site.edits.survivals != old.edits.survivals:
        words += [f'survival {name} {prospect(before, name).survival:.3f} -> '
                  f'{prospect(state, name).survival:.3f}' for name in sent if name in before.trips]
    if sent:
        words.append(f'sent to {", ".join(sent)}; the status shows who has yet to acknowledge')
    return '; '.join(words)


def still_held(state: State, routes: Routes) -> list[str]:
    """Name the robots that have been given a route, and do not set off on it yet."""
    members = [state.member(name) for name, route in routes.items() if len(route) > 1]
    paused = [member.name for member in members if member.directive is Directive.PAUSE]
    held = [member.name for member in members if member.holds]
    unsure = [member.name for member in members
              if member.is_halted and is_silent(state, member.name)]
    return [f'{what}: {", ".join(names)}' for what, names in (
        ('still paused', paused), ('held until resume, as status explains', held),
        ('held until it confirms its last stop', unsure)) if names]
