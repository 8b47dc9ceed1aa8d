"""The entry for each order that the operator, auto_replan or a limit gives."""
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ...execution.protocol import Reason
from ...model.phrases import quote, some
from ..journal.history import Moment
from ..journal.launch import CHOICES
from ..messages import in_a_line
from ..site.edits import Edit, JoinedTarget, MapEdit, NewRobot, NewTarget
from ..site.names import with_place_names
from ..state import Course, Directive, events, Hold, Instruction, State
from ..state.copying import replace
from ..status.limit_alerts import TRIMS
from ..wording import Say
from .entries import Entry

_VERBS = {Directive.PAUSE: 'pause', Directive.RECALL: 'recall', Directive.ABORT: 'abort',
          Directive.FLY: 'release', Directive.GOTO: 'goto'}

_LIMITS = {Reason.TIME: ('time limit', 'be back in time'),
           Reason.DOSE: ('dose limit', 'keep within its dose'),
           Reason.BATTERY: ('battery limit', 'be back before its battery runs out')}

_PLANNER = 'the planner'

#: The events that can be an order.
EVENTS = (events.Instructed, events.Reinstated, events.Refused, events.PlanDispatched,
          events.PlanWithdrawn, events.MapEdited, events.PolicyChanged, events.Routed,
          events.PastChanged, events.RefillConfirmed)


def orders_in(moment: Moment, journal_format: int) -> Iterator[Entry]:
    """Yield the orders in a record, without what becomes of them."""
    for entry in _orders_in(moment, journal_format):
        yield replace(entry, seconds=moment.seconds, by=entry.by or moment.record.by)


def _orders_in(moment: Moment, journal_format: int) -> Iterator[Entry]:
    before, after = moment.before, moment.after
    match moment.record.event:
        case events.Instructed(robots, verb=events.STAND_IN):
            entry = _order('abort', tuple(robots), 'abort, in place of an order that is lost')
            yield replace(entry, by=moment.record.by or _PLANNER)
        case events.Instructed(verb='') as event:
            yield from _implied(before, event, journal_format)
        case events.Instructed(verb=verb) as event if verb != 'add_robot':
            yield _of_command(before, event)
        case events.Reinstated(name):
            yield _order('add_robot', (name,), 'bring back into the team')
        case events.PastChanged(_, verb, robots) if verb:
            words = ' '.join((verb, some(robots, 8))).strip()
            yield Entry(kind='order', text=f'Order: {words}', code=verb, verb=verb)
        case events.Refused() as event:
            yield _of_refusal(before, event)
        case events.PlanDispatched() if before.chosen:
            yield from _of_dispatch(before, before.chosen, journal_format)
        case events.PlanWithdrawn(reason):
            yield Entry(kind='replan', text=f'A plan was not sent: {reason}', code=reason.code,
                        verb='dispatch').refused(reason.text)
        case events.MapEdited(NewRobot(robot)) if before.is_lost(robot.name):
            pass  # It is brought back with another start, and that is the order.
        case events.MapEdited(edit):
            yield _of_edit(moment, edit)
        case events.PolicyChanged() if moment.record.by:
            yield from _of_parameters(before, after)
        case events.RefillConfirmed(name):
            yield _order('swapped', (name,), 'go on, since its swap is done',
                         after.trips[name].place.ends)
        case events.Routed(diverts=True) as routed:
            if not routed.is_own:
                yield _of_diversion(routed)
        case events.Routed(name, place, steps_aside=True):
            entry = _order('step_aside', (name,), 'wait in a safer place', (place.node,))
            yield replace(entry, kind='trouble', by=_PLANNER)
        case events.Routed(trimmed_for=reason) as routed if reason in TRIMS and not routed.is_own:
            yield _of_shortening(routed)
        case events.Routed(name, place, nodes, is_own=False) if (
                journal_format >= 3 and nodes and _has_overtaken_its_order(before, name)):
            words = 'take a new way from where it is, since it has left the trail that it was sent'
            entry = _order('reroute', (name,), words, place.ends)
            yield replace(entry, kind='trouble', by=_PLANNER)


def _has_overtaken_its_order(state: State, name: str) -> bool:
    """If the operator has just told it something, its new route is part of that."""
    member = state.members[name]
    return state.trips[name].course is Course.OFF_ROUTE and (
        member.order is not None and member.order.revision == member.revision)


def _order(verb: str, robots: Sequence[str], words: str = '', nodes: Sequence[str] = ()) -> Entry:
    words = words or verb.replace('_', ' ')
    return Entry(kind='order', text=f'Order to {some(robots, 8) or "all robots"}: {words}',
                 robots=tuple(robots), nodes=tuple(nodes), code=verb, verb=verb)


def _of_command(before: State, event: events.Instructed) -> Entry:
    """An order to all also reaches lost robots and earlier teams, which are of no concern."""
    if event.verb == 'goto':
        (name, new), = event.robots.items()
        return _order('goto', (name,), f'goto {quote(new.destination)}', (new.destination,))
    if event.fleet is None:
        return _order(event.verb, tuple(event.robots))
    present = set(before.present)
    return _order(event.verb, [name for name in event.robots
                               if name in present and not before.is_lost(name)])


def _implied(before: State, event: events.Instructed, journal_format: int) -> Iterator[Entry]:
    """Read orders off the directives, where a journal does not name them."""
    robots = defaultdict[tuple[str, str], list[str]](list)
    for name, new in event.robots.items():
        member, trip = before.member(name), before.trips.get(name)
        verb = _verb_between(member.instruction, new)
        is_held = member.holds or member.is_told_to_stand and trip and trip.has_way_to_go
        if is_held and journal_format > 1 and new == member.instruction == Instruction():
            verb = 'resume'
        if verb and not before.is_lost(name):
            robots[verb, new.destination if verb == 'goto' else ''].append(name)
    for (verb, node), names in robots.items():
        yield _order(verb, names, f'goto {quote(node)}', (node,)) if node else _order(verb, names)


def _verb_between(old: Instruction, new: Instruction) -> str:
    if new == old or Directive.LOST in (old.directive, new.directive):
        return ''
    if old.directive is Directive.PAUSE and new == old.resumed():
        return 'resume'
    return _VERBS[new.aim if new.directive is old.directive else new.directive]


def with_robots(entry: Entry, more: Sequence[str]) -> Entry:
    """Return an order as given to further robots too."""
    wider = _order(entry.verb, (*entry.robots, *more))
    return replace(entry, text=wider.text, robots=wider.robots)


def _of_refusal(before: State, event: events.Refused) -> Entry:
    words = ' '.join(filter(None, (event.verb.replace('_', ' '), event.subject)))
    entry = _order(event.verb, event.robots, words, event.nodes)
    if event.verb in ('dispatch', 'edit'):
        entry = replace(entry, text=f'Order: {words}')
    why = with_place_names(before.site, in_a_line(event.causes))
    return replace(entry, code='order_refused').refused(why)


def _of_dispatch(before: State, plan: events.PlanChosen, journal_format: int) -> Iterator[Entry]:
    entry = Entry(kind='replan', robots=tuple(route.robot for route in plan.routes),
                  code='dispatched', verb='dispatch')
    if plan.begins:  # In format 1, the plan's id comes with the next record.
        named = f' with {plan.plan_id}' if plan.plan_id != '?' else ''
        yield replace(entry, kind='mission', text=f'The mission began{named}',
                      code='mission_began')
    elif journal_format > 1:
        who = 'auto_replan' if plan.automatic else 'The operator'
        yield replace(entry, text=(
            f'{who} dispatched {plan.plan_id}, which expects a reward of '
            f'{plan.expected_reward:.4g} and {plan.expected_survivors:.3g} survivors'))
    elif before.open_run.plan_id != '?':
        yield replace(entry, text=f'The plan is now {plan.plan_id}')


def _of_edit(moment: Moment, edit: MapEdit) -> Entry:
    before, site = moment.before, moment.after.known_site
    kind = 'map' if site.edits.closed == before.known_site.edits.closed else 'closure'
    entry = Entry(kind=kind, text=f'Edited {edit}', code='edited', verb='edit')
    if isinstance(edit, NewRobot):
        return replace(entry, kind='map', text=f'Added {edit}', code='added_robot',
                       verb='add_robot', nodes=(site.start_of(edit.robot.name),))
    if isinstance(edit, NewTarget | JoinedTarget):
        node = edit.name if isinstance(edit, NewTarget) else edit.node.id
        return replace(entry, kind='map', text=f'Added {edit}', code='added_target', nodes=(node,))
    if isinstance(edit, Edit):
        entry = replace(entry, nodes=(edit.source, edit.target) if edit.source else (edit.node,))
    if site is before.site:
        same = Say.EDIT_CHANGES_NOTHING(edit=entry.text)
        return replace(entry, text=same.text, code=same.code)
    if not isinstance(edit, Edit):
        return entry
    if edit.reopen and (areas := site.edits.areas_closing(edit.steps)):
        still = Say.STILL_CLOSED(passage=edit.passage, areas=areas)
        return replace(entry, text=still.text, code=still.code)
    blocked = tuple(name for name, trip in before.trips.items() if edit.close
                    and trip.arc == entry.nodes and Hold.BLOCKED in before.members[name].holds)
    if not blocked:
        return entry
    return replace(entry, text=f'{entry.text}, since {", ".join(blocked)} is blocked there',
                   robots=blocked, by=moment.record.by or _PLANNER)


def _of_parameters(before: State, after: State) -> Iterator[Entry]:
    changes = [f'{name} to {str(getattr(after.policy, name)).lower()}' for name in CHOICES
               if getattr(before.policy, name) != getattr(after.policy, name)]
    if changes:
        yield Entry(kind='order', text=f'Order: set {", ".join(changes)}', code='set_parameter',
                    verb='set_parameter')


def _of_diversion(event: events.Routed) -> Entry:
    chargers = [event.nodes[index] for index in event.recharges[:1]]
    words = f'recharge next at {quote(chargers[0])}' if chargers else 'recharge no more'
    entry = _order('reroute', (event.robot,), words, chargers)
    return replace(entry, kind='sortie', code='goes_to_recharge', by='battery limit')


def _of_shortening(event: events.Routed) -> Entry:
    """It is an order like any other, and no fact until its robot has heard it."""
    limit, aim = _LIMITS[event.trimmed_for]
    parts, code = [], 'takes_targets_back'
    if event.given_up or not event.taken_back:
        parts, code = [f'shorten its trail, to {aim}'], TRIMS[event.trimmed_for].code
    if event.given_up:
        parts.append(f'give up {some(map(quote, event.given_up))}')
    if event.taken_back:
        parts.append(f'go to {some(map(quote, event.taken_back))} after all')
    entry = _order('shorten', (event.robot,), '; '.join(parts), (event.place.node,))
    return replace(entry, kind='trouble', code=code, by=limit)
