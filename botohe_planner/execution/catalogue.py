"""The plans that the operator can choose from: the current front, and ids published before."""
from collections import OrderedDict
from dataclasses import dataclass
from functools import cached_property

from ..analysis.choice import Choice
from ..formats.front_file import front_text
from ..model import Front, InputError, Plan
from .replanning import Request

MAX_PLANS = 10_000
#: Plans on a large map are large, so the nodes of their trails are bounded too.
MAX_TRAIL_NODES = 6_000_000
MAX_RETIRED_IDS = 50_000

_EXPIRED = 'has expired'
_OLDER_MAP = 'is for an older map'
_OUTDATED = 'is out of date, since the mission has moved on'


@dataclass(frozen=True, eq=False)
class Posting:
    """The front that is on show for a request. Before the first plan it has none."""

    request: Request
    front: Front | None = None
    finished: bool = False

    @cached_property
    def document(self) -> str:
        """The front as the text of a front file."""
        return ''.join(front_text(self.front)) if self.front else ''


@dataclass(frozen=True, eq=False)
class Entry:
    """A plan, and the request that it answers."""

    plan: Plan
    request: Request


class Catalogue:
    """Keeps ids meaningful: one that was published gives that very plan, or a reason."""

    def __init__(self) -> None:
        self.posting: Posting | None = None
        self._chosen: Entry | None = None
        self._whole_mission: Posting | None = None
        self._entries: OrderedDict[str, Entry] = OrderedDict()
        self._retired: OrderedDict[str, str] = OrderedDict()
        self._nodes = 0

    @property
    def previewed(self) -> Entry | None:
        """The plan that the operator previewed, or else the knee."""
        if self._chosen is None and self.posting and self.posting.front:
            return Entry(self.posting.front.knee, self.posting.request)
        return self._chosen

    def preview(self, entry: Entry) -> None:
        """Show a plan in place of the knee."""
        self._chosen = entry

    def expect(self, request: Request | None) -> None:
        """Take the front down for a new search, or with None because there is no valid map."""
        site = request and request.site
        for plan_id, entry in list(self._entries.items()):
            if entry.request.site is not site:
                self._retire(plan_id, _OLDER_MAP)
            elif entry.request.situation is not None:
                self._retire(plan_id, _OUTDATED)
        if self._whole_mission and self._whole_mission.request.site is not site:
            self._whole_mission = None
        self.posting, self._chosen = Posting(request) if request else None, None

    def restore(self) -> bool:
        """Show the finished front of the whole mission again, if it is still valid."""
        posting = self._whole_mission
        if posting is not None:
            self.expect(posting.request)
            self.post(posting)
        return posting is not None

    def post(self, posting: Posting) -> None:
        """Show a front of the request that is expected."""
        self.posting = posting
        if posting.finished and posting.front and posting.request.situation is None:
            self._whole_mission = posting
        for plan in posting.front or ():
            self.add(Entry(plan, posting.request))

    def add(self, entry: Entry) -> None:
        """Make a plan selectable by its id."""
        if entry.plan.id not in self._entries:
            self._nodes += _size(entry.plan)
        self._retired.pop(entry.plan.id, None)
        self._entries[entry.plan.id] = entry
        self._entries.move_to_end(entry.plan.id)
        on_show = len(self.posting.front) if self.posting and self.posting.front else 0
        while len(self._entries) > on_show + 1 and (
                len(self._entries) > MAX_PLANS or self._nodes > MAX_TRAIL_NODES):
            self._retire(next(iter(self._entries)), _EXPIRED)

    def _retire(self, plan_id: str, reason: str) -> None:
        self._nodes -= _size(self._entries.pop(plan_id).plan)
        self._retired[plan_id] = reason
        if len(self._retired) > MAX_RETIRED_IDS:
            self._retired.popitem(last=False)

    def find(self, choice: Choice, *, to_dispatch: bool) -> Entry:
        """Return the plan that a choice names, or raise `InputError` with the reason."""
        if self._chosen and (choice.kind == 'previewed' or choice.plan_id == self._chosen.plan.id):
            return self._chosen
        if choice.plan_id in self._entries:
            return self._entries[choice.plan_id]
        posting = self.posting
        if choice.kind == 'id':
            for plan in posting.front if posting and posting.front else ():
                if posting and plan.id == choice.plan_id:
                    return Entry(plan, posting.request)
            reason = self._retired.get(choice.plan_id, 'is unknown, or has expired')
            raise InputError(f'plan {choice.plan_id} {reason}; choose from the current front')
        if posting is None or posting.front is None:
            raise InputError('there is no front' + (
                '; see planner_status' if posting is None or posting.finished else ' yet'))
        if to_dispatch and not posting.finished:
            raise InputError('the search is still running, so a rule could pick a plan that you '
                             'have not seen; wait for it to finish, or give a plan id')
        rule = Choice('knee') if choice.kind == 'previewed' else choice
        return Entry(rule.pick(posting.front), posting.request)


def _size(plan: Plan) -> int:
    return sum(len(trail.nodes) for trail in plan.trails)
