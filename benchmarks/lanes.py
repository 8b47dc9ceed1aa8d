"""Whether 16 simulated robots keep out of each other's single lanes, and what waiting costs."""
from collections import Counter
import dataclasses
from pathlib import Path
import random

from common import hardware, markdown, mission_in, parser_for
import networkx as nx

from botohe_planner import IterationLimit, load_mission, Mission, Plan, solve
from botohe_planner.control.site.lanes import Lanes
from botohe_planner.control.traffic.delays import expected_delays
from botohe_planner.execution.protocol import Reason
from botohe_planner.study.rehearsal import Rehearsal

ROBOTS = 16
TARGETS = 60


def with_narrow_dead_ends(mission: Mission) -> Mission:
    """Make every arc single-lane that is on no ring and leads to none."""
    rings = nx.k_core(nx.Graph(list(mission.arc)), 2)
    return mission.replace(arcs=[
        dataclasses.replace(arc, single_lane=not rings.has_edge(arc.source, arc.target))
        for arc in mission.arcs])


def with_targets_and_risk(mission: Mission) -> Mission:
    """Give a bare graph rewards, and enough risk that robots back each other up."""
    targets = random.Random(0).sample(sorted(mission.node.keys() - mission.unreachable), TARGETS)
    return mission.replace(
        nodes=[dataclasses.replace(node, reward=float(node.id in targets))
               for node in mission.nodes],
        arcs=[dataclasses.replace(arc, survival=0.999 ** mission.length(arc))
              for arc in mission.arcs])


def fly(mission: Mission, plan: Plan) -> tuple[float, int, float, float]:
    """Return the seconds to the end, the shared sections, and the waiting seen and expected.

    Each robot is asked where it is, once a second. None is lost, so all trails are flown.
    """
    lanes = Lanes(plan.mission)
    world = Rehearsal(mission.replace(
        arcs=[dataclasses.replace(arc, survival=1.0) for arc in mission.arcs]))
    world.step()
    world.select(world.controller.submit(plan.nodes_by_robot).plan.id)
    state, shared, waited = world.controller.state, 0, 0.0
    expected = expected_delays(state.known_site, [
        state.known_site.walk(trip.robot, trip.route) for trip in state.trips.values()])
    while world.controller.state.run is not None:
        world.step()
        inside = Counter[object]()
        for robot in world.robots.values():
            report = robot.report(world.now)
            place = report.place
            inside[lanes.of_arc.get((place.node, place.heading)) if place.heading
                   else lanes.of_node.get(place.node)] += 1
            waited += report.reason is Reason.UNRELEASED
        shared += sum(count > 1 for section, count in inside.items() if section)
    return (world.snapshot.mission_seconds, shared, waited,
            sum(sum(each.expected.values()) for each in expected.values()))


def row(name: str, mission: Mission) -> list[object]:
    mission = mission.replace(robots=ROBOTS)
    plan = max(solve(mission, IterationLimit(5), threads=1).plans,
               key=lambda plan: plan.expected_reward)
    free = fly(mission.replace(
        arcs=[dataclasses.replace(arc, single_lane=False) for arc in mission.arcs]), plan)
    seconds, shared, waited, expected = fly(mission, plan)
    driving = sum(walked.seconds for walked in plan.walks)
    return [name, len(set(Lanes(mission).of_arc.values())), f'{free[1]} → {shared}',
            f'{free[0]:.0f} → {seconds:.0f} s', f'{waited:.0f} s ({waited / driving:.1%})',
            f'{expected:.0f} s']


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--occupancy-map', type=Path, help="an occupancy map's YAML file")
    given = parser.parse_args()
    rows = [row('office', with_narrow_dead_ends(mission_in(given.folder, 'office')))]
    if path := given.occupancy_map:
        rows.append(row(path.stem, with_targets_and_risk(load_mission(path))))
    print(hardware())
    print(markdown(
        ['Map', 'Sections', 'Seconds with two in a section', 'Mission',
         'Waiting (share of driving)', 'Preview'], rows))


if __name__ == '__main__':
    main()
