"""The operator's desk: everything that the planner decides, with no ROS and no threads.

Its owner passes on what it hears, searches whatever ``catalogue.posting.request`` is, and
publishes ``supervisor.outbox``. A refusal is an `InputError`, and changes nothing.
"""
from collections.abc import Sequence

from ..analysis.choice import best_at_cost, Choice, implied_robot_cost
from ..analysis.evaluation import complete_trails
from ..model import broken_rules, Front, InputError, Mission, Plan, Trails
from .catalogue import Catalogue, Entry, Posting
from .dispatching import beats_carrying_on, Dispatch, launch, previewed, replace_trails
from .flight import Flight
from .joining import OutOfDateError
from .protocol import Report
from .replanning import Request, situation_of
from .site import Edit, Site
from .supervisor import Supervisor

_DONE = {'pause': 'paused', 'resume': 'resumed', 'abort': 'aborted', 'recall': 'recalled'}


class Desk:
    """``news`` collects what happened without the operator asking, for the log."""

    def __init__(self, supervisor: Supervisor) -> None:
        self.supervisor = supervisor
        self.catalogue = Catalogue()
        self.dispatched: Dispatch | None = None
        self.map_problems: tuple[str, ...] = ()
        self.news: list[str] = []
        self._has_map = False
        self._earlier: Front | None = None
        self._was_confirmed = supervisor.confirmed

    @property
    def site(self) -> Site | None:
        """The site to plan on. One from the journal counts once a map or a robot bears it out."""
        known = self._has_map or self.supervisor.confirmed and self.supervisor.active
        return self.supervisor.ledger.site if known and not self.map_problems else None

    def _flying(self) -> Flight | None:
        active = self.supervisor.active
        return active[0] if active and self.supervisor.confirmed and active[0].under_way else None

    def set_map(self, mission: Mission, now: float) -> None:
        """Take a valid map. The same one again changes nothing."""
        known = self.supervisor.ledger.site
        if known is None or known.original != mission:
            self.supervisor.set_map(mission)
        self._has_map, self.map_problems = True, ()
        self._settle(now)

    def reject_map(self, problems: Sequence[str]) -> None:
        """Note an invalid map. Robots go on, but nothing more is dispatched from older fronts."""
        self.map_problems = tuple(problems)
        self.catalogue.expect(None)

    def hear(self, report: Report, now: float) -> None:
        """Take in a robot's report."""
        self.supervisor.hear(report, now)
        situation = self.catalogue.posting and self.catalogue.posting.request.situation
        if situation and report.robot in situation.silent:
            self.supervisor.upsets.append(f'{report.robot} is back in contact')
        self._settle(now)

    def _settle(self, now: float) -> None:
        """Ask for the search that the site and the flight now call for, if there is a new one."""
        upsets, self.supervisor.upsets = self.supervisor.upsets, []
        self.news += upsets
        site, posting = self.site, self.catalogue.posting
        if site is None:
            return
        moved = posting is None or posting.request.site is not site
        resumed = self.supervisor.confirmed and not self._was_confirmed
        self._was_confirmed = self.supervisor.confirmed
        proposing = posting is not None and posting.request.situation is not None
        if not (moved or upsets or resumed or proposing):
            return
        flight = self._flying()
        if flight is not None and (moved or upsets or resumed):
            self._replan(flight, site, now)
        elif flight is None and (moved or proposing and not self.catalogue.restore()):
            same_map = self._earlier is not None and posting is not None and (
                posting.request.site.original is site.original)
            self.catalogue.expect(Request(site, None, self._earlier if same_map else None))

    def search_again(self, now: float) -> None:
        """Ask for a fresh search, since its settings have changed."""
        if (site := self.site) is not None and (flight := self._flying()) is not None:
            self._replan(flight, site, now)
        elif site is not None:
            self.catalogue.expect(Request(site))

    def _replan(self, flight: Flight, site: Site, now: float) -> None:
        silent = self.supervisor.out_of_contact(flight, now)
        situation = situation_of(flight, site, self.supervisor.policy, silent)
        self.catalogue.expect(Request(site, situation, self._earlier))

    def post(self, posting: Posting, now: float) -> None:
        """Take a front from the search, unless it answers a request that has been replaced."""
        if self.catalogue.posting is None or self.catalogue.posting.request is not posting.request:
            return
        self.catalogue.post(posting)
        if posting.front is None or not posting.finished:
            return
        self._earlier, flight = posting.front, self._flying()
        if flight and posting.request.situation and self.supervisor.policy.auto_replan:
            best = best_at_cost(posting.front, flight.robot_cost)
            self._auto_replan(flight, Entry(best, posting.request), now)

    def _auto_replan(self, flight: Flight, entry: Entry, now: float) -> None:
        site = entry.request.site
        try:
            if beats_carrying_on(flight, site, entry):
                self.dispatched = replace_trails(
                    self.supervisor, flight, site, entry, flight.robot_cost, now)
                self.news.append(f'auto_replan dispatched {entry.plan}')
            else:
                self.news.append('auto_replan found nothing better than carrying on')
        except OutOfDateError:
            self._replan(flight, site, now)
        except InputError as refusal:
            self.news.append(f'auto_replan sent nothing: {refusal}')

    def _valid_site(self) -> Site:
        if self.map_problems:
            raise InputError(f'the latest map is invalid: {self.map_problems[0]}')
        if self.site is None:
            raise InputError('there is no map yet; publish one on topological_map')
        return self.site

    def preview(self, text: str) -> Dispatch:
        """Show a plan, and send nothing."""
        choice, site = Choice.parse(text), self._valid_site()
        entry = self.catalogue.find(choice, to_dispatch=False)
        self.catalogue.preview(entry)
        return previewed(site, entry.plan)

    def select(self, text: str, now: float, *, replace: bool = False) -> Dispatch:
        """Dispatch exactly the plan that is chosen."""
        choice, site = Choice.parse(text), self._valid_site()
        entry = self.catalogue.find(choice, to_dispatch=True)
        flight, posting = self._flying(), self.catalogue.posting
        if flight is None and self._may_be_flying():
            raise InputError('the journal has robots under way, and none has reported since the '
                             'restart; wait for them, or abort that mission')
        if flight is not None and not replace:
            raise InputError('robots are under way; set replace to give them new trails, or '
                             'abort or recall them first')
        cost = choice.value
        if choice.kind != 'robot_cost':
            cost = implied_robot_cost(posting.front if posting else None, entry.plan)
        if flight is None:
            self.dispatched = launch(self.supervisor, site, entry.plan, cost, now)
            self._was_confirmed = True
            return self.dispatched
        try:
            self.dispatched = replace_trails(self.supervisor, flight, site, entry, cost, now)
        except OutOfDateError as error:
            self._replan(flight, site, now)
            raise OutOfDateError(
                f'{error}. A search from where the robots are has begun; choose again') from None
        return self.dispatched

    def _may_be_flying(self) -> bool:
        flight = self.supervisor.ledger.open_flight
        return (flight is not None and flight.under_way
                and any(track.report for track in flight.tracks.values()))

    def submit(self, trails: Trails, map_id: str = '') -> Dispatch:
        """Check and score the operator's own trails, and make them selectable."""
        site = self._valid_site()
        if map_id and map_id != site.mission.digest:
            raise InputError('the plan was made for another mission: the map, its edits or the '
                             'team differ; plan again, or give the trails alone')
        trails = complete_trails(site.mission, trails)
        if broken := broken_rules(site.mission, trails):
            raise InputError(*broken)
        plan = Plan.from_trails(site.mission, trails)
        self.catalogue.add(Entry(plan, Request(site)))
        return previewed(site, plan)

    def command(self, verb: str, names: Sequence[str], now: float) -> str:
        """Pause, resume, abort, recall or declare_lost, and return the answer."""
        if verb == 'declare_lost':
            answer = f'declared lost: {", ".join(self.supervisor.declare_lost(names))}'
        else:
            sent, notes = self.supervisor.command(verb, names)
            answer = '; '.join(
                [f'{_DONE[verb]} {", ".join(sent)}', *notes, *self._deaf(sent, now)])
        self._settle(now)
        return answer

    def update_map(self, edit: Edit, now: float) -> str:
        """Edit the map, and return the answer."""
        before = self._valid_site()
        sent = self.supervisor.edit(edit)
        self._settle(now)
        notes = [f'sent to {", ".join(sent)}; mission_state shows who has yet to acknowledge']
        notes = [*notes, *self._deaf(sent, now)] if sent else []
        notes += ['it was so already'] if self.site is before else []
        return '; '.join(filter(None, [str(edit), *notes, self.supervisor.ledger.trouble]))

    def _deaf(self, names: Sequence[str], now: float) -> list[str]:
        silent = self.supervisor.roster.silent(names, now, self.supervisor.policy)
        return [f'OUT OF CONTACT, and so not acknowledged: {", ".join(silent)}'] if silent else []
