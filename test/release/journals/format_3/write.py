"""Writes the samples of format 3, and their debriefs. Once that is released, never run it again.

    PYTHONPATH=test python test/release/journals/format_3/write.py
"""
import dataclasses
from pathlib import Path
import shutil
import tempfile

from botohe_planner import Robot
from botohe_planner.control.site.edits import Edit
from botohe_planner.web.debrief.account import debrief_json, debrief_of
from support.flights import RING, wait
from support.journals import corridor, journalled, OUT_AND_BACK, stored
from support.missions import square


def finished(folder):
    """A task, measured doses, a silence, a shortened trail, a loss and a planner's restart."""
    mission = corridor(robots=[Robot('robot_1', max_dose=11, endurance=600), Robot('robot_2')],
                       nodes={'a': {'task': 'photograph', 'dwell': 5}})
    mission = mission.replace(
        arcs=[dataclasses.replace(arc, dose_rate=360) for arc in mission.arcs])
    trails = dict.fromkeys(mission.robot, OUT_AND_BACK['robot_1'])
    wait(world := journalled(folder, mission, trails, dose_factor=2), 18)
    world.cut_off.add('robot_1')
    wait(world, 20)
    world.robots['robot_2'].follower.lose()
    world.start_planner()
    wait(world, 20)
    world.cut_off.clear()
    world.finish()
    return world


def under_way(folder):
    """A blockage, an edit, and a pause, a recall and an abort with who gave them."""
    mission = square(4)
    wait(world := journalled(folder, mission, dict.fromkeys(mission.robot, RING)), 15)
    world.controller.update_map(Edit(node='c', reward=7), by='console')
    for name, verb in ('robot_1', 'pause'), ('robot_2', 'recall'), ('robot_3', 'abort'):
        world.controller.command(verb, [name], by='botohe')
    wait(world, 8)
    world.robots['robot_4'].follower.block('rubble')
    wait(world, 2)
    return world


if __name__ == '__main__':
    for fly in finished, under_way:
        with tempfile.TemporaryDirectory() as folder:
            run = stored(fly(Path(folder)))
            path = Path(shutil.copy(run.path, Path(__file__).with_name(f'{fly.__name__}.jsonl')))
        debrief = dataclasses.replace(debrief_of(run), journal=path.name)
        path.with_suffix('.debrief.json').write_text(debrief_json(debrief) + '\n')
