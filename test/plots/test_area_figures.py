"""The labels of a plan on open ground."""
import itertools

from botohe_planner.model import Node
from botohe_planner.model.backdrop import Backdrop
from botohe_planner.plots.figures import plan_figure
from support.sky import BACKDROP, NODES, ROBOTS, sky_plan, TRAILS


def map_of(backdrop):
    plan = sky_plan({'uav2': TRAILS['uav2']}, robots=ROBOTS[1:2], backdrop=backdrop,
                    nodes=[*NODES[:2], Node('end', 1, (10_000, 0, 0))])
    return plan_figure(plan).axes[0]


def test_a_keep_out_is_named():
    assert any('school' in text.get_text() for text in map_of(BACKDROP).texts)


def test_the_degrees_round_a_corridor_keep_apart():
    axes = map_of(Backdrop(area=((((-50, -300), (10_050, -300), (10_050, 300), (-50, 300)),),),
                           in_degrees=True))
    assert axes.get_xticklabels()
    boxes = [label.get_window_extent()
             for label in (*axes.get_xticklabels(), *axes.get_yticklabels())]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
