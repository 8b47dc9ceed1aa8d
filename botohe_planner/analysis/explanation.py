"""What helps to choose a plan, as plain data. docs/choosing.md has the keys."""
import dataclasses
from typing import Any

from ..model import Front, Mission, Plan, Walk
from ..model.elements import RADIO
from ..model.objectives import expected_rewards, finding_chances
from ..model.sorties import charges_of
from .budgets import has_charging, has_timetables, sortie_budgets, SortieBudget, time_limit
from .landing import landing_warnings
from .left_out import left_out
from .losses import carried_through, loss_sites, LossSite, reward_lost
from .monte_carlo import DEFAULT_RUNS, simulate
from .separation import separation_warnings
from .survivors import all_lost, all_return, survivor_distribution
from .timetable import timetable
from .what_if import riskier, sensitivity, shared_hazards


def assumptions(mission: Mission) -> list[str]:
    """Say what the model takes for granted about a mission."""
    found = ['Losses are independent: one robot being lost says nothing about another.']
    if mission.shared_hazards:
        found = ['Each shared hazard is drawn once, for the whole team and apart from the others. '
                 'All other losses are independent.']
    if mission.delivery == RADIO:
        found.append('A finding counts once its robot is at a radio node or has finished at its '
                     'end. A robot that is lost takes its unsent findings with it.')
    else:
        moment = 'has done the work there' if has_timetables(mission) else 'reaches it'
        found.append(
            f'A reward counts once a robot {moment}, even if that robot is lost afterwards.')
    if has_timetables(mission):
        found.append('Robots keep their speed, and lose no time to turns or to each other.')
    if has_charging(mission):
        found.append('A recharge takes its recharge_time, however much charge is left.')
    if 'wind' in mission.later_keys:
        found.append('The wind is steady, and the same everywhere.')
    if 'delay' in mission.later_keys:
        found.append('A door or a lift takes its delay on every pass, and no longer.')
    return found


def explain(
    front: Front, plan: Plan, *, runs: int = DEFAULT_RUNS, seed: int = 0,
) -> dict[str, Any]:
    """Explain one plan of a front."""
    mission = plan.mission
    doubled = riskier(mission, 2).replace(robots=[
        dataclasses.replace(robot, risk_factor=2 * robot.risk_factor) for robot in mission.robots])
    safer = [other for other in front if other.safety > plan.safety]
    bolder = [other for other in front if other.expected_reward > plan.expected_reward]
    sites = [_loss_site(plan, site) for site in loss_sites(plan)]
    return {
        'id': plan.id, **_figures(plan), 'total_reward': mission.total_reward,
        'total_value': mission.total_value, 'dose_cost': plan.dose_cost,
        'all_return': all_return(plan), 'survivor_distribution': survivor_distribution(plan),
        'all_lost': all_lost(plan), 'shared_hazards': shared_hazards(plan),
        'sensitivity': sensitivity(plan),
        'reward': simulate(plan, runs, seed).reward_spread() | {'runs': runs, 'seed': seed},
        'trails': [_trail(mission, walk) for walk in plan.walks],
        'visits': visits(plan),
        'costliest_arcs': [site for site in sites if 'node' not in site],
        'costliest_work': [site for site in sites if 'node' in site],
        'left_out': left_out(plan),
        'double_risk': _figures(Plan.from_trails(doubled, plan.nodes_by_robot, plan.dose_cost)),
        'safer': _change(plan, safer[-1]) if safer else None,
        'bolder': _change(plan, bolder[0]) if bolder else None,
        'assumptions': assumptions(mission),
        'warnings': [*mission.warnings, *separation_warnings(plan),
                     *landing_warnings(mission, plan.walks)],
    }


def _figures(plan: Plan) -> dict[str, float]:
    return {'expected_reward': plan.expected_reward, 'expected_survivors': plan.expected_survivors,
            'expected_value_kept': plan.expected_value_kept, 'safety': plan.safety,
            'dose': plan.dose}


def _trail(mission: Mission, walk: Walk) -> dict[str, Any]:
    robot = walk.robot
    return {
        'robot': robot.name, 'nodes': list(walk.nodes), 'survival': walk.survival,
        'length': walk.length, 'range': robot.range, 'value': robot.value,
        'seconds': walk.seconds, 'time_limit': time_limit(mission, walk),
        'dose': walk.dose, 'max_dose': robot.max_dose,
        'work': list(walk.work), 'arrivals': walk.arrivals,
        'stops': [dataclasses.asdict(stop) for stop in timetable(mission, walk)],
        'endurance': robot.endurance, 'capacity': robot.capacity, 'reserve': robot.reserve,
        'waits': [list(wait) for wait in walk.waits.items()],
        'reloads': list(walk.reloads), 'recharges': list(walk.recharges),
        'sorties': list(map(_sortie, sortie_budgets(mission, walk))),
        'charges': list(map(dataclasses.asdict, charges_of(walk))),
    }


def _sortie(budget: SortieBudget) -> dict[str, Any]:
    return {'number': budget.number, **dataclasses.asdict(budget.sortie), 'load': budget.load,
            'dose': budget.dose, 'battery': budget.battery_left}


def visits(plan: Plan) -> list[dict[str, Any]]:
    """List the targets where a plan works, with who does, and when and how surely that counts."""
    mission, robots, times = plan.mission, dict[str, list[str]](), dict[str, list[float]]()
    for walk in plan.walks:
        for node, finding in walk.findings.items():
            robots.setdefault(node, []).append(walk.robot.name)
            if finding.sent_at is not None:
                times.setdefault(node, []).append(finding.time)
    chances, rewards = finding_chances(plan.walks), expected_rewards(mission, plan.walks)
    return [
        {'node': node.id, 'reward': node.reward, 'chance': chances[node.id],
         'robots': robots[node.id], 'backup': len(robots[node.id]) > 1,
         'must_visit': bool(node.must_visit), 'expected_reward': rewards[node.id],
         'counts_at': min(times.get(node.id, ()), default=None)}
        for node in sorted(mission.nodes, key=lambda node: (not node.must_visit, -node.reward))
        if node.id in chances and node.is_target]


def _loss_site(plan: Plan, site: LossSite) -> dict[str, Any]:
    if site.is_work:
        place: dict[str, Any] = {'node': site.place[0]}
    else:
        source, target = site.place
        place = {'from': source, 'to': target,
                 'survival': plan.mission.arc[source, target].survival}
    return place | {
        'loss_chance': site.robots_lost / site.attempts, 'expected_losses': site.robots_lost,
        'value_lost': site.value_lost, 'reward_lost': reward_lost(plan, site),
        'carried': carried_through(plan, site)}


def _change(plan: Plan, other: Plan) -> dict[str, Any]:
    here, there = ({visit['node']: None for visit in visits(each)} for each in (plan, other))
    return {
        'id': other.id, 'reward_change': other.expected_reward - plan.expected_reward,
        'survivors_change': other.expected_survivors - plan.expected_survivors,
        'value_kept_change': other.expected_value_kept - plan.expected_value_kept,
        'safety_change': other.safety - plan.safety, 'dose_change': other.dose - plan.dose,
        'adds': [node for node in there if node not in here],
        'drops': [node for node in here if node not in there],
        'robots': [new.robot for old, new in zip(plan.trails, other.trails) if old != new],
    }
