"""The true front of a small mission, from every combination of trails.

Waits are not enumerated, since they are a continuum: a robot that is early waits at any one node
before, and robots that want one charger take turns as they come. So a search may do better here.
"""
import itertools

from botohe_planner import broken_rules, Plan, Route
from botohe_planner.model.dose_price import dose_weight
from botohe_planner.model.paths import may_recharge
from botohe_planner.model.rules import broken_limits
from botohe_planner.model.sorties import charges_of, chargings_of, loads_of
from botohe_planner.model.walk import walk


def _changed(route, **changes):
    fields = {name: getattr(route, name) for name in ('work', 'waits', 'reloads', 'recharges')}
    return Route(**{'nodes': tuple(route), **fields, **changes})


def _waiting(route, index, seconds):
    waits = dict(route.waits)
    return _changed(route, waits=sorted({**waits, index: waits.get(index, 0) + seconds}.items()))


def _in_every_draw(mission, subject, odds):
    """Return merits by which one chance is no less than another, however the hazards fall."""
    return {(subject, 'own'): odds.own} | {
        (subject, 'if', hazard.name): odds.survivals.get(hazard.name, 1.0)
        for hazard in mission.shared_hazards}


def _merits(mission, walked, dose_cost):
    """Return what a trail brings. More is better in each."""
    robot = walked.robot
    merits = {'': robot.value * walked.survival
              - dose_cost * dose_weight(mission, robot) * walked.dose}
    for node, finding in walked.findings.items():
        merits |= _in_every_draw(mission, node, finding.odds)
        merits[node, 'fresh'] = mission.node[node].freshness(finding.time)
    return merits


def _matches(one, other):
    return all(key in one and one[key] >= merit for key, merit in other.items())


class _Trails:
    """One robot's valid trails. With repeats, a loop must work, send or refill to count."""

    def __init__(self, mission, robot):
        self.mission, self.robot = mission, robot
        self._refilled = {}

    def walks(self):
        start = self.mission.start_of(self.robot)
        pending = [(Route([start], ()), {start})]
        while pending:  # Sortie by sortie, so that the short ways to a refill come first
            later = []
            for route, since_progress in pending:
                yield from self._extend(route, since_progress, later)
            pending = later

    def _extend(self, route, since_progress, later):
        mission, robot = self.mission, self.robot
        walked, here = walk(mission, robot, route), len(route) - 1
        if any(broken_limits(mission, walked)):
            return
        node, began = mission.node[route[-1]], max((0, *route.reloads, *route.recharges))
        has_refilled = here in route.reloads or here in route.recharges
        if (node.is_target and mission.takes_work(node) and robot.meets(node.needs)
                and node.id not in walked.findings and not has_refilled):
            for working in self._working(walked):
                yield from self._extend(working, since_progress, later)
        if mission.end_of(robot) in (None, node.id) and not has_refilled:
            yield walked
        later += [(each, {node.id}) for each in self._refilling(route) if self._is_new(each)]
        if here in walked.work or node.radio and any(
                finding.sent_at == here for finding in walked.findings.values()):
            since_progress = {node.id}
        for arc in mission.arcs_from[node.id]:
            barred = (arc.target in since_progress if mission.repeat_arcs
                      else (arc.source, arc.target) in itertools.pairwise(route[began:]))
            if robot.meets(arc.needs) and mission.speed(robot, arc) and not barred:
                yield from self._extend(_changed(route, nodes=[*route, arc.target]),
                                        since_progress | {arc.target}, later)

    def _working(self, walked):
        """Yield a trail with work at its last node, and each wait that lets nothing fade."""
        route, here = walked.nodes, len(walked.nodes) - 1
        working = _changed(route, work=[*route.work, here])
        yield working
        early = self.mission.node[route[-1]].opens - walked.departures[-1]
        faded = [finding.sent_at for node, finding in walked.findings.items()
                 if self.mission.node[node].half_life and finding.sent_at is not None]
        for index in range(max(faded, default=-1) + 1, here + 1) if early > 0 else ():
            yield _waiting(working, index, early)

    def _refilling(self, route):
        node, here = self.mission.node[route[-1]], len(route) - 1
        if here in route.recharges:
            return
        has_cargo = any(each.demand and each.is_target for each in self.mission.nodes)
        if node.depot and has_cargo and self.robot.capacity and here not in route.reloads:
            yield _changed(route, reloads=[*route.reloads, here])
        if node.charger and may_recharge(self.mission, self.robot):
            yield _changed(route, recharges=[*route.recharges, here])

    def _is_new(self, route):
        """Tell whether no other trail has got to this refill with as much in hand."""
        walked = walk(self.mission, self.robot, route)
        if any(broken_limits(self.mission, walked)):
            return False
        charge = charges_of(walked)[-1]
        own = _merits(self.mission, walked, 0.0) | {
            'time': -walked.seconds, 'dose': -walked.dose, 'charge': -charge.seconds,
            'load': loads_of(self.mission, walked)[-1], 'metres': -charge.length}
        own |= _in_every_draw(self.mission, None, walked.odds())
        rivals = self._refilled.setdefault(
            (route[-1], frozenset(walked.findings), len(route) - 1 in route.recharges), [])
        if any(_matches(rival, own) for rival in rivals):
            return False
        rivals.append(own)
        return True


def workable(mission):
    """Return the nodes at which some robot's valid trail works, and sends what it finds."""
    return {node for robot in mission.robots for walked in _Trails(mission, robot).walks()
            for node, finding in walked.findings.items()
            if finding.made_at is not None and finding.sent_at is not None}


def _unbeaten(mission, robot, dose_cost):
    """Drop the trails that another matches in safety and in every finding."""
    rated = [(_merits(mission, walked, dose_cost), walked)
             for walked in _Trails(mission, robot).walks()]
    kept = []
    for own, walked in sorted(rated, key=lambda each: (-each[0][''], each[1].seconds)):
        if not any(_matches(other, own) for other, _ in kept):
            kept.append((own, walked))
    return [walked for _, walked in kept]


def _taking_turns(mission, team):
    """Let the later of two robots wait wherever they want one charger, or return None."""
    team = {walked.robot.name: walked for walked in team}
    while True:
        chargings = sorted(chargings_of(team.values()), key=lambda each: each.begins)
        clashes = [(later, first.ends) for first, later in itertools.combinations(chargings, 2)
                   if first.node == later.node and mission.chargers[first.node] == 1
                   and later.begins < min(first.ends, later.ends) - 1e-10]
        if not clashes:
            break
        later, free = min(clashes, key=lambda clash: clash[0].begins)
        walked = team[later.robot]
        team[later.robot] = walk(
            mission, walked.robot, _waiting(walked.nodes, later.index, free - later.begins))
    trails = {name: walked.nodes for name, walked in team.items()}
    return None if broken_rules(mission, trails, team) else list(team.values())


def true_front(mission, dose_cost=0.0):
    """Return (reward, safety) in order of rising reward. It is empty if no plan is valid."""
    scored = []
    choices = [_unbeaten(mission, robot, dose_cost) for robot in mission.robots]
    for team in itertools.product(*choices):
        if sum(bool(walked.recharges) for walked in team) > 1:
            team = _taking_turns(mission, team)
        if team and all(any(node in each.findings for each in team) for node in mission.required):
            scored.append(Plan.from_walks(mission, team, dose_cost).objectives)
    front = []
    for reward, safety in sorted(scored, key=lambda each: (-round(each[0], 10), -each[1])):
        if not front or safety > front[-1][1] + 1e-10:
            front.append((reward, safety))
    return front[::-1]
