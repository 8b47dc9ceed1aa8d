"""The planner's search thread."""
import queue

from botohe_planner.ros.planner.search_worker import SearchOptions, SearchWorker
from botohe_planner.search import Settings
from support.flights import flying, on_show, RING, wait
from support.missions import square


def searched(request, options, give_way=lambda: None):
    results, worker = queue.Queue(), SearchWorker('aco', print, give_way)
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


def test_the_search_gives_way_to_requests_after_every_iteration():
    request, chances = on_show(flying(square(), {'robot_1': RING})).request, []
    front = searched(
        request, SearchOptions(Settings(threads=1), 0, 30, 1), lambda: chances.append(None))
    assert len(chances) >= front.iterations == 30
