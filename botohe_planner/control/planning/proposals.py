"""Decides which search is wanted, and keeps the front that is on show fresh."""
from dataclasses import dataclass, replace

from ...model import Front
from ..forecast.leftovers import is_much_the_same, past_by_now
from ..forecast.standing import is_confirmed, is_under_way, waits_on_closed_arc
from ..messages import Message
from ..site.site import Site
from ..state import State
from .catalogue import Catalogue, SearchResult
from .replanning import absent_robots, free_robots, is_free, Request, situation_of

#: A proposal is searched for again this long after the last search, if robots have moved on.
REFRESH_SECONDS = 5.0


@dataclass(frozen=True)
class Cause:
    """A reason to plan again. ``auto_replan`` acts only on one that is ``automatic``."""

    message: Message
    automatic: bool = True


class SearchSchedule:
    """``request`` is the search that should be running, and ``catalogue`` what there is to choose.

    In a mission, a cause takes the front down until a new one is found. A mere refresh leaves the
    old proposal on show until the new one is finished.
    """

    def __init__(self) -> None:
        self.catalogue = Catalogue()
        self.request: Request | None = None
        #: The search that is running may be dispatched by auto_replan.
        self.is_automatic = False
        #: The robots that such a search left out only because they were silent.
        self.missed: set[str] = set()
        self._kept_for: tuple[Site | None, str] = None, ''
        self._whole_mission: SearchResult | None = None
        self._earlier: Front | None = None
        self._finished_at = 0.0

    @property
    def dose_cost(self) -> float:
        """The price of dose of the latest front, by which other plans are scored too."""
        front = self.catalogue.front or self._earlier
        return front.dose_cost if front else 0.0

    def update(self, state: State, site: Site | None, causes: list[Cause], steady: float) -> None:
        """Ask for the search that the state calls for. Without a ``site``, there is none."""
        if self._kept_for != (kept_for := (site, state.run.mission_id if state.run else '')):
            self._kept_for = kept_for
            self.catalogue.keep_only(*kept_for)
        shown = self.catalogue.result.request if self.catalogue.result else None
        if site is None:
            self._expect(None)
        elif not (is_confirmed(state) and is_under_way(state)):
            self.is_automatic = False
            self.missed.clear()
            wanted = Request(
                site, absent_robots(state), departure_interval=state.policy.departure_interval,
                past=past_by_now(state) if state.run else None)
            self._show_whole_mission(state, wanted, shown)
        elif causes or shown is None or shown.site.memory.basis is not site.memory.basis:
            self.is_automatic |= any(cause.automatic for cause in causes)
            self._expect(self._replan(state, site))
        elif shown.situation is not None and self.request is None:
            same_team = list(shown.situation.driven) == free_robots(state)
            if not same_team or steady - self._finished_at >= REFRESH_SECONDS:
                request, self._finished_at = self._replan(state, site), steady
                self.request = request if request.situation != shown.situation else None

    def _expect(self, request: Request | None) -> None:
        self.request = request
        self.catalogue.expect(request)

    def _show_whole_mission(self, state: State, wanted: Request, shown: Request | None) -> None:
        def fits(request: Request) -> bool:
            return request.site is wanted.site and request.absent == wanted.absent and (
                request.departure_interval == wanted.departure_interval
                or not wanted.site.lanes) and not request.situation and is_much_the_same(
                    state, request.next_site.edits.past, wanted.next_site.edits.past)

        if shown is not None and fits(shown):
            return
        if self._whole_mission is not None and fits(self._whole_mission.request):
            self._expect(None)
            self.catalogue.show(self._whole_mission)
            return
        self._whole_mission = None
        same_map = shown is not None and shown.site.published is wanted.site.published
        self._expect(replace(wanted, earlier=self._earlier if same_map else None))

    def _replan(self, state: State, site: Site) -> Request:
        if self.is_automatic:
            self.missed |= {name for name in state.trips
                            if is_free(state, name) and state.members[name].is_silent}
        robots = free_robots(state)
        if self.is_automatic and state.policy.auto_replan:
            # Work that it gives to these is not done. The refresh that follows plans for them.
            robots = [name for name in robots if not waits_on_closed_arc(state, name)] or robots
        situation = situation_of(state, robots)
        return Request(site, absent_robots(state), situation, self._earlier)

    def start_over(self) -> None:
        """Forget every front, since the search's settings have changed."""
        self._whole_mission = self._earlier = None
        self._expect(None)

    def take(self, result: SearchResult, steady: float) -> bool:
        """Take what the search has found, and tell whether it answers the present request."""
        shown = self.catalogue.result
        if result.request is not self.request or shown is None:
            return False
        if result.finished or shown.request is result.request:
            self.catalogue.show(result)
        if result.finished:
            self.request, self._finished_at = None, steady
            self._earlier = result.front or self._earlier
            if result.front and result.request.situation is None:
                self._whole_mission = result
        return True
