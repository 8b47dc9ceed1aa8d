"""The planner's search thread."""
import queue

from botohe_planner.ros.planner.search_worker import SearchOptions, SearchWorker
from botohe_planner.search import Settings
from support.flights import flying, on_show, RING, wait
from support.missions import square


def searched(request, options):
    results, worker = queue.Queue(), SearchWorker('aco', print)
    try:
        worker.search(request, options, results.put)
        while not (result := results.get(timeout=120)).finished:
            pass
    finally:
        worker.close()
    return result.front


def test_a_replan_whose_time_is_up_at_once_still_offers_more_than_going_home():
    wait(world := flying(square(), {'robot_1': RING, 'robot_2': ['base', 'c', 'base']}), 4)
    world.controller.command('declare_lost', ['robot_2'])
    front = searched(on_show(world).request, SearchOptions(Settings(threads=1), 0, 0, 1e-9))
    assert front.plans[-1].expected_reward >= (
        on_show(world).request.problem().warm_start.plans[0].expected_reward)
