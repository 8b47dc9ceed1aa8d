"""The plans that the operator can choose from: the current front, and ids published before."""
from collections import OrderedDict
from dataclasses import dataclass

from ...analysis.choice import Choice
from ...model import Front, Plan
from ..messages import RefusalError
from ..site.site import Site
from ..wording import Say
from .replanning import Request

MAX_PLANS = 10_000
#: Plans on a large map are large, so the nodes of their trails are bounded too.
MAX_TRAIL_NODES = 6_000_000
MAX_RETIRED_IDS = 50_000


@dataclass(frozen=True, eq=False)
class SearchResult:
    """What a search has found for a request: a front so far, or the ``problems`` that ended it."""

    request: Request
    front: Front | None = None
    finished: bool = False
    problems: tuple[str, ...] = ()
    #: The problem is the search's own, and not the mission's.
    crashed: bool = False

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know of the front. That a replan lacks what is collected is no news."""
        if self.front is None:
            return ()
        site, mission = self.request.site, self.front.mission
        if self.request.situation is not None:
            found, mission = (*mission.notes, *site.mission.warnings), site.mission
        else:
            found = (*mission.warnings, *(self.front.warnings if self.finished else ()))
        # A hazard whose arcs are closed has none in the plans' mission, and is far from idle.
        closed = set(mission.idle_hazard_warnings).difference(site.whole.idle_hazard_warnings)
        return tuple(warning for warning in found if warning not in closed)


@dataclass(frozen=True, eq=False)
class Entry:
    """A plan, and the request that it answers."""

    plan: Plan
    request: Request
    #: The operator has written its trails.
    submitted: bool = False

    @property
    def size(self) -> int:
        """How many nodes its trails have."""
        return sum(len(trail.nodes) for trail in self.plan.trails)


class Catalogue:
    """Keeps ids meaningful: one that was published gives that very plan, or a reason."""

    def __init__(self) -> None:
        self.result: SearchResult | None = None
        self._chosen: Entry | None = None
        self._entries: OrderedDict[str, Entry] = OrderedDict()
        self._retired: OrderedDict[str, Say] = OrderedDict()
        self._nodes = 0

    @property
    def front(self) -> Front | None:
        """The front that is on show."""
        return self.result.front if self.result else None

    @property
    def previewed(self) -> Entry | None:
        """The plan that the operator previewed, or else the knee."""
        if self._chosen is None and self.result and self.result.front:
            return Entry(self.result.front.knee, self.result.request)
        return self._chosen

    def preview(self, entry: Entry) -> None:
        """Show a plan in place of the knee."""
        self._chosen = entry

    def expect(self, request: Request | None) -> None:
        """Take the front down for a new search, or with None because there is no valid map."""
        self.result, self._chosen = SearchResult(request) if request else None, None

    def keep_only(self, site: Site | None, mission_id: str) -> None:
        """Retire the plans for another site, and the proposals for another run."""
        for plan_id, entry in list(self._entries.items()):
            situation = entry.request.situation
            is_current = site is not None and entry.request.site.memory.basis is site.memory.basis
            if site and not situation and entry.request.site.edits.past != site.edits.past:
                self._retire(plan_id, Say.PLAN_FROM_BEFORE)
            elif not is_current and not (site and situation and not mission_id):
                self._retire(plan_id, Say.PLAN_FOR_OLDER_MAP)
            elif situation is not None and situation.mission_id != mission_id:
                self._retire(plan_id, Say.PLAN_FOR_PAST_MISSION)

    def has_plans_for(self, map_id: str) -> bool:
        """Tell whether some plan that can be selected is for the mission with this digest."""
        return any(entry.plan.mission.digest == map_id for entry in self._entries.values())

    def show(self, result: SearchResult) -> None:
        """Show a front."""
        self.result = result
        for plan in result.front or ():
            self.add(Entry(plan, result.request))

    def add(self, entry: Entry) -> None:
        """Make a plan selectable by its id."""
        if entry.plan.id not in self._entries:
            self._nodes += entry.size
        self._retired.pop(entry.plan.id, None)
        self._entries[entry.plan.id] = entry
        self._entries.move_to_end(entry.plan.id)
        on_show = len(self.front or ())
        while len(self._entries) > on_show + 1 and (
                len(self._entries) > MAX_PLANS or self._nodes > MAX_TRAIL_NODES):
            self._retire(next(iter(self._entries)), Say.PLAN_EXPIRED)

    def _retire(self, plan_id: str, reason: Say) -> None:
        self._nodes -= self._entries.pop(plan_id).size
        self._retired[plan_id] = reason
        if len(self._retired) > MAX_RETIRED_IDS:
            self._retired.popitem(last=False)

    def find(self, choice: Choice, *, to_dispatch: bool) -> Entry:
        """Return the plan that a choice names, or raise `InputError` with the reason."""
        if self._chosen and (choice.kind == 'previewed' or choice.plan_id == self._chosen.plan.id):
            return self._chosen
        if choice.plan_id in self._entries:
            return self._entries[choice.plan_id]
        result = self.result
        if choice.kind == 'id':
            for plan in self.front or ():  # One that is on show never expires.
                if result and plan.id == choice.plan_id:
                    return Entry(plan, result.request)
            reason = self._retired.get(choice.plan_id, Say.PLAN_UNKNOWN)
            raise RefusalError(reason(plan=choice.plan_id))
        if result is None or result.front is None:
            raise RefusalError(Say.NO_FRONT() if result is None or result.finished
                               else Say.NO_FRONT_YET())
        if to_dispatch and not result.finished:
            raise RefusalError(Say.SEARCH_RUNNING())
        rule = Choice('knee') if choice.kind == 'previewed' else choice
        return Entry(rule.pick(result.front), result.request)
