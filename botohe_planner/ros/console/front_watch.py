"""Keeps the console's front, and the plan that is previewed, up to date."""
import functools
import math
import time
from typing import Any

from botohe_planner.msg import ParetoFront, PlanSummary, TeamPlan
from botohe_planner.srv import GetFront

from ...formats.front_file import parse_front
from ...model import Front, Plan
from ...web.console.board import Board
from ...web.console.feed import Feed
from ...web.plans import front_point, front_terms, plans_data
from ...web.site_map import SiteMap
from .. import topics
from ..background import JobThread
from ..running import BaseNode
from .order_relay import trails_of

# The share of the time that may go into fetching fronts while a search runs.
_FETCHING_SHARE = 0.25
_FETCH_SECONDS = 30.0


class FrontWatch:
    """Posts the parts `front`, `previewed` and `details`.

    The topics have no times, risks or values, so the whole front is fetched too. That is slow on
    a large map, and so is left out during a mission, unless the chart needs the robots' values.
    """

    def __init__(self, node: BaseNode, board: Board, feed: Feed, worker: JobThread) -> None:
        self._node, self._board, self._feed, self._worker = node, board, feed, worker
        self._summary, self._previewed = ParetoFront(), ''
        self._charted_on: SiteMap | None = None
        self._whole: Front | None = None
        self._detailed: tuple[SiteMap | None, str] = None, ''
        self._asked_for, self._call = self._summary, None
        self._asked_at = self._due = -math.inf
        self._client = node.create_client(GetFront, 'get_front')
        node.create_subscription(ParetoFront, topics.FRONT, self._take_summary, topics.LATCHED)
        node.create_subscription(TeamPlan, topics.PREVIEWED, self._take_preview, topics.LATCHED)
        node.every(0.1, self._tick)

    @property
    def _has_values(self) -> bool:
        missions = [each.mission for each in (self._board.site, self._whole) if each is not None]
        return any(mission.has_values for mission in missions)

    def _take_summary(self, summary: ParetoFront) -> None:
        site = self._board.site
        self._summary, self._charted_on = summary, site
        if not summary.plans:
            self._board.take_plans(front=None)
        elif not self._has_values:
            self._post_front(summary, summary.knee, _terms(summary, site),
                             list(map(_point, summary.plans)))

    def _post_front(
        self, summary: ParetoFront, knee: str, terms: dict[str, Any], plans: list[dict[str, Any]],
    ) -> None:
        self._board.take_plans(front={'plans': plans, 'knee': knee, 'isFinished': summary.finished,
                                      'isProposal': summary.proposal, **terms})

    def _take_preview(self, plan: TeamPlan) -> None:
        self._previewed = plan.id
        self._board.take_plans(previewed={
            'id': plan.id, 'reward': plan.expected_reward, 'survivors': plan.expected_survivors,
            'trails': trails_of(plan)} if plan.id else None)
        self._describe_preview()

    def _tick(self) -> None:
        summary, now = self._summary, time.monotonic()
        if summary.plans and self._charted_on is not self._board.site:
            self._take_summary(summary)  # What its chart is of depends on the map.
        if self._call is not None and now - self._asked_at > _FETCH_SECONDS:
            self._client.remove_pending_request(self._call)
            self._call, self._asked_for = None, ParetoFront()
        is_choosing = self._board.hears_planner and not self._board.snapshot.is_under_way
        is_wanted = summary.plans and (self._has_values or is_choosing and not summary.proposal)
        if (is_wanted and summary is not self._asked_for and self._call is None
                and (summary.finished or now >= self._due) and self._client.service_is_ready()):
            self._asked_for, self._asked_at = summary, now
            self._call = call = self._client.call_async(GetFront.Request())
            call.add_done_callback(lambda _: self._worker.post(
                'front', functools.partial(self._read, summary, call.result())))
        self._describe_preview()

    def _read(self, summary: ParetoFront, response: Any) -> None:
        """On the worker's thread."""
        front = None
        try:
            if response is not None and response.success:
                front = parse_front(response.document, "the planner's front")
        finally:
            self._node.call_soon(functools.partial(self._take_whole, summary, front))

    def _take_whole(self, summary: ParetoFront, front: Front | None) -> None:
        self._call = None
        self._due = self._asked_at + (time.monotonic() - self._asked_at) / _FETCHING_SHARE
        if front is None or not self._summary.plans:
            return
        had_values, self._whole = self._has_values, front
        if had_values or self._has_values:
            self._post_front(summary, front.knee.id, front_terms(front.mission, front.dose_cost),
                             list(map(front_point, front)))
        self._describe_preview()

    def _describe_preview(self) -> None:
        site, wanted = self._board.site, self._previewed
        if site is None or self._detailed == (site, wanted) or self._summary.proposal:
            return
        plan = next((plan for plan in self._whole or () if plan.id == wanted), None)
        if plan is not None and plan.mission.node.keys() <= site.number.keys():
            self._detailed = site, wanted
            self._worker.post('details', functools.partial(self._describe, site, plan))

    def _describe(self, site: SiteMap, plan: Plan) -> None:
        """On the worker's thread."""
        details = plans_data([plan], site.number)
        self._node.call_soon(
            lambda: self._feed.post(details=details) if site is self._board.site else None)


def _terms(summary: ParetoFront, site: SiteMap | None) -> dict[str, Any]:
    """Return the `front_terms` of a mission without values, as far as they are known."""
    is_priced = any(plan.safety < plan.expected_survivors - 1e-12 for plan in summary.plans)
    terms = (front_terms(site.mission, float(is_priced)) if site
             else {'axis': {'kind': 'kept', 'label': 'expected survivors'}})
    return terms | {'totalValue': max(1, math.ceil(summary.plans[0].expected_survivors - 1e-9))}


def _point(plan: PlanSummary) -> dict[str, Any]:
    """Return a plan of a mission without values, as `front_point` does."""
    survivors = plan.expected_survivors
    return {'id': plan.id, 'reward': plan.expected_reward, 'survivors': survivors,
            'kept': survivors, 'safety': plan.safety, 'dose': plan.dose,
            'allReturn': plan.all_return}
