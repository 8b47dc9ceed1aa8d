"""One flight of a mission, from its dispatch until every robot is home or lost."""
from collections.abc import Iterable, Mapping
import dataclasses
from dataclasses import dataclass
import math

from ..model.paths import Step
from .homing import ways_home
from .policy import Policy
from .protocol import FOLLOW, HOLD, LOST, Order, Pose, Report, RETURN
from .route import Route
from .site import Site
from .track import Track

RUNNING, PAUSED, FINISHED, ABORTED = 'running', 'paused', 'finished', 'aborted'


@dataclass(frozen=True)
class Intent:
    """What an order is made from, and what the journal keeps of it."""

    robot: str
    command: str
    nodes: tuple[str, ...]
    recalled: bool = False
    delay: float = 0.0
    #: The robot has restarted, and may be anywhere on the first arc.
    rejoin: bool = False
    #: The operator has dealt with the change of floor on the first arc.
    floor_changed: bool = False


@dataclass(frozen=True)
class Brief:
    """What is settled when a flight begins."""

    mission_id: str
    planned_reward: float
    planned_survivors: float
    parks: Mapping[str, Pose]


class Flight:
    """The robots' tracks, and what they have collected."""

    def __init__(self, site: Site, brief: Brief) -> None:
        mission = site.original
        self.brief = brief
        self.plan_id = ''
        self.robot_cost = 0.0
        self.tracks = {
            robot.name: Track(robot, mission.start_of(robot), brief.parks.get(robot.name))
            for robot in mission.robots}
        self.ends = {robot.name: mission.end_of(robot) for robot in mission.robots}
        #: The reward that each visited node had at the time.
        self.collected: dict[str, float] = {}
        self.flagged: set[Step] = set()
        for track in self.tracks.values():
            self._collect(site, track, track.path)

    @property
    def phase(self) -> str:
        """One of running, paused, finished and aborted."""
        tracks = self.tracks.values()
        heard = any(track.report or track.declared_lost for track in tracks)
        # A silent robot that was told to stay home does not keep the mission open.
        busy = [track for track in tracks if not track.is_done
                and not (heard and track.report is None and len(track.remaining) == 1)]
        if not busy:
            return FINISHED
        if all(track.is_stopped for track in busy):
            return ABORTED
        return RUNNING if any(track.is_driving for track in busy) else PAUSED

    @property
    def under_way(self) -> bool:
        """Whether any robot still has a trail to finish."""
        return self.phase in (RUNNING, PAUSED)

    def home_of(self, track: Track) -> str:
        """Return where a robot is recalled to: its end, or without one its start."""
        return self.ends[track.name] or track.path[0]

    def trails(self) -> list[tuple[str, ...]]:
        """Return every sequence of nodes that a robot has driven or may yet drive."""
        return [nodes for track in self.tracks.values() for nodes in track.known_trails()]

    def order_for(self, intent: Intent, dispatch: int, site: Site, policy: Policy) -> Order:
        """Build an order. Nothing changes until it is `sent`."""
        track = self.tracks[intent.robot]
        waypoints = Route(site, track.robot, intent.nodes, dwells=not intent.recalled,
                          floor_changed=intent.floor_changed)
        home, ways = self.home_of(track), None
        if policy.on_link_loss == RETURN:
            ways = ways_home(site, track.robot, intent.nodes, home, site.length(track.path))
        return Order(
            intent.robot, intent.command, self.brief.mission_id, dispatch, self.plan_id,
            intent.nodes, waypoints, site.original.has_positions, offset=len(track.path) - 1,
            on_arc=len(track.committed) > 1 or intent.rejoin and len(waypoints) > 1,
            start_delay=intent.delay, park=track.park if intent.nodes[-1] == home else None,
            on_link_loss=policy.on_link_loss, link_timeout=policy.contact_timeout,
            ways_home=ways or ())

    def sent(self, intent: Intent, order: Order) -> None:
        """Note that an order has gone out."""
        self.tracks[intent.robot].sent(order)
        self.tracks[intent.robot].recalled = intent.recalled

    def hear(self, report: Report, site: Site) -> bool:
        """Take in a report, and tell whether it changed more than the robot's pose."""
        track = self.tracks.get(report.robot)
        if track is None or report.mission_id != self.brief.mission_id:
            return False
        before, reached = track.report, len(track.path)
        if not track.hear(report, site):
            return False
        self._collect(site, track, track.path[reached:])
        if report.state == LOST:
            self._flag(site, track)
        return before is None or report != dataclasses.replace(
            before, stamp=report.stamp, pose=report.pose, detail=report.detail)

    def declare_lost(self, site: Site, name: str) -> None:
        """Give a robot up for good."""
        self.tracks[name].declared_lost = True
        self._flag(site, self.tracks[name])

    def _flag(self, site: Site, track: Track) -> None:
        """Flag the passage on which a robot was last known, in both directions."""
        step = track.remaining[:2]
        if len(step) == 2:
            self.flagged |= set(filter(site.knows, ((step[0], step[1]), (step[1], step[0]))))

    def _collect(self, site: Site, track: Track, nodes: Iterable[str]) -> None:
        for node in map(site.node, nodes):
            if track.robot.meets(node.needs):
                self.collected.setdefault(node.id, node.reward)

    def expectation(
        self, site: Site, trails: Mapping[str, tuple[str, ...]] | None = None,
    ) -> tuple[float, dict[str, float]]:
        """Return the reward expected by the end, and each robot's chance of surviving.

        ``trails`` stand in for what remains of some robots' trails.
        """
        missed: dict[str, float] = {}
        survivals = {}
        for name, track in self.tracks.items():
            nodes = track.remaining[:1] if track.is_stopped else track.remaining
            chances, survivals[name] = track.outlook(site, (trails or {}).get(name, nodes))
            for node, chance in chances.items():
                missed[node] = missed.get(node, 1.0) * (1 - chance)
        ahead = (site.node(node).reward * (1 - miss) for node, miss in missed.items()
                 if node not in self.collected)
        return math.fsum((*self.collected.values(), *ahead)), survivals


def carry_on(track: Track, command: str | None = None, **changes: bool) -> Intent:
    """Return the intent of sending a robot the rest of its trail again."""
    return Intent(track.name, command or track.order.command, track.remaining, track.recalled,
                  0.0, **changes)


def held_or_following(flight: Flight, track: Track) -> str:
    """Return the command for a new trail. Nobody whom the operator has paused sets off.

    A pause passes over robots that are at home, so in a paused mission they are held here.
    """
    waits = track.is_done and flight.phase == PAUSED
    return HOLD if waits or track.order.command == HOLD else FOLLOW
