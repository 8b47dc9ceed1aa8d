"""The console with 50 robots on campus: opening, a report's way to the screen, work and memory."""
import argparse
from collections.abc import Iterator
import contextlib
import itertools
import math
import os
from pathlib import Path
import re
import socket
import statistics
import tempfile
import threading
import time

from browser import chromium
from common import hardware, markdown, parser_for
from nodes import dispatch, running
import rclpy
from rclpy.executors import SingleThreadedExecutor
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

from botohe_planner import load_mission, Plan
from botohe_planner.msg import RobotState
from botohe_planner.ros import topics
from botohe_planner.ros.client import PlannerClient
from botohe_planner.ros.convert.geometry import seconds_of
from botohe_planner.web.console.access import kept_token

ROBOTS = 50
_SAME_METRES = 0.005
_SETTLING_SECONDS = 10
_COST_SECONDS = 30

# The second frame begins once the first has been painted.
_OPENED = """
    const [robots, done] = arguments;
    const look = () => requestAnimationFrame(
      document.querySelectorAll('[data-robot]').length < robots ? look
        : () => done(performance.now()));
    look();"""

# Notes when each new position of one robot has been painted.
_WATCH = """
    const [name, { map }] = [arguments[0], mapPanel];
    const draw = map.showRobots.bind(map);
    window.painted = [];
    map.showRobots = (spots) => {
      draw(spots);
      const { x, y, floor } = spots.find((spot) => spot.name === name);
      const { zero } = mapPanel.site.floors[floor];
      const position = [x - zero[0], zero[1] - y];
      requestAnimationFrame(() => setTimeout(() => painted.push([position, Date.now() / 1000])));
    };"""

# Notes when one robot's mark has been painted as standing, and its card as paused.
_AWAIT = """
    const mark = document.querySelector(`[data-robot="${arguments[0]}"]`);
    const card = document.querySelector(`.robot-card[data-key="${arguments[0]}"]`);
    card.scrollIntoView();
    const times = window.stopShown = [null, null];
    [[mark, () => mark.matches('.standing')], [card, () => card.textContent.includes('paused')]]
      .forEach(([element, isShown], index) => new MutationObserver((_, observer) => {
        if (!isShown()) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => { times[index] = Date.now() / 1000; }));
      }).observe(element, { subtree: true, childList: true, characterData: true }));"""

# Counts the letters that come over each WebSocket of a page.
_COUNT = """
    window.received = 0;
    window.WebSocket = class extends WebSocket {
      constructor(address) {
        super(address);
        this.addEventListener('message', ({ data }) => { received += data.length; });
      }
    };"""


@contextlib.contextmanager
def reports_of(robot: str) -> Iterator[list[RobotState]]:
    """Collect a robot's reports."""
    rclpy.init(args=[])
    node, heard, done = rclpy.create_node('benchmark'), list[RobotState](), threading.Event()
    (executor := SingleThreadedExecutor()).add_node(node)
    node.create_subscription(RobotState, topics.state_topic(robot), heard.append, topics.REPORTS)

    def spin() -> None:
        while not done.is_set():
            executor.spin_once(timeout_sec=0.2)

    (thread := threading.Thread(target=spin)).start()
    try:
        yield heard
    finally:
        done.set()
        thread.join()
        node.destroy_node()
        rclpy.shutdown()


def delays(web: webdriver.Chrome, robot: str, seconds: float) -> list[float]:
    """Time each report from its stamp until it, or a later one, is on the screen."""
    web.execute_script(_WATCH, robot)
    with reports_of(robot) as reports:
        time.sleep(seconds)
        until = time.time()
        time.sleep(2)
    sent = [(seconds_of(report.header), (report.pose.position.x, report.pose.position.y))
            for report in reports]
    # What is painted is the last report from that position, of those that had been sent by then.
    shown = []
    for painted, at in web.execute_script('return painted'):
        stamps = [stamp for stamp, position in sent
                  if stamp < at and math.dist(position, painted) < _SAME_METRES]
        shown.append((max(stamps, default=0.0), at))
    return [min((at for stamped, at in shown if stamped >= stamp), default=math.inf) - stamp
            for stamp, _ in sent if stamp <= until]


def stop_delays(
    web: webdriver.Chrome, planner: PlannerClient, robot: str, times: int,
) -> tuple[list[float], list[float]]:
    """Pause a robot, and time its report of that until its mark, and its card, show it."""
    waits: tuple[list[float], list[float]] = [], []
    with reports_of(robot) as reports:
        for _ in range(times):
            time.sleep(2)
            web.execute_script(_AWAIT, robot)
            reports.clear()
            planner.command('pause', [robot])
            stopped = WebDriverWait(web, 60).until(
                lambda _: next((report for report in reports if report.state == 'holding'), None))
            for _ in range(10):  # Asking often would hold the page up.
                time.sleep(1.5)
                if all(times_shown := web.execute_script('return stopShown')):
                    break
            for each, shown in zip(waits, times_shown):
                each.append((shown or math.inf) - seconds_of(stopped.header))
            planner.command('resume', [robot])
    return waits


def memory(web: webdriver.Chrome, server: int) -> tuple[float, int, float]:
    """Return the page's live heap in MB, its DOM nodes, and the server's resident MB."""
    web.execute_cdp_cmd('HeapProfiler.collectGarbage', {})
    status = Path(f'/proc/{server}/status').read_text()
    return (web.execute_cdp_cmd('Runtime.getHeapUsage', {})['usedSize'] / 1e6,
            web.execute_cdp_cmd('Memory.getDOMCounters', {})['nodes'],
            int(re.findall(r'VmRSS:\s*(\d+)', status)[0]) / 1e3)


def all_out(planner: PlannerClient, path: Path) -> Plan:
    """Return the boldest plan, with its trails given also to the robots that it leaves at home."""
    site = load_mission(path, robots=ROBOTS)
    boldest = planner.select('robot_cost=0', preview=True).plan
    trails = itertools.cycle(trail.nodes for trail in boldest.trails if len(trail.nodes) > 1)
    return Plan.from_trails(site, dict(zip(site.robot, trails)))


def wait_for(port: int, seconds: int = 120) -> None:
    """Return once the console listens."""
    for _ in range(seconds):
        with contextlib.suppress(ConnectionError), socket.create_connection(('127.0.0.1', port)):
            return
        time.sleep(1)
    raise TimeoutError(f'the console has not started within {seconds} s')


@contextlib.contextmanager
def mission(given: argparse.Namespace, web: webdriver.Chrome, time_scale: float) -> Iterator[
        tuple[PlannerClient, str, int]]:
    """Start the nodes and dispatch. Gives the planner, the page's address and its server."""
    campus = given.folder / 'campus.yaml'
    with socket.create_server(('127.0.0.1', 0)) as free:
        port = free.getsockname()[1]
    with (tempfile.TemporaryDirectory() as scratch,
          running('planner', iterations=1, journal=False, require_robots=True,
                  departure_interval=0.0),
          running('map_publisher', map=campus, robots=ROBOTS),
          running('fleet_simulator', time_scale=time_scale),
          contextlib.closing(PlannerClient(timeout=300)) as planner):
        token = kept_token(token_file := f'{scratch}/token')
        planner.wait_for_search()
        with running('console', port=port, token_file=token_file) as server:
            wait_for(port)
            web.get(address := f'http://127.0.0.1:{port}/?token={token}')
            # As an operator would, who looks at a plan first.
            WebDriverWait(web, 300).until(lambda _: web.find_elements('id', 'numbers'))
            dispatch(planner, planner.submit(all_out(planner, campus)))
            yield planner, address, server


def speed(given: argparse.Namespace, web: webdriver.Chrome) -> str:
    with mission(given, web, 1.0) as (planner, address, _):
        time.sleep(_SETTLING_SECONDS)
        opened = []
        for _ in range(5):
            web.get('about:blank')
            web.get(address)
            opened.append(web.execute_async_script(_OPENED, ROBOTS) / 1000)
        robots = (planner.next_snapshot(5) or planner.snapshot()).robots
        moving = [robot for robot in robots if robot.state == 'moving']
        safest = max(moving, key=lambda robot: robot.survival).robot
        rows = {'To open': opened, 'A position to the screen': delays(web, safest, 20)}
        rows['A stop to its mark'], rows['A stop to its card'] = stop_delays(
            web, planner, safest, 10)
    return f'{len(moving)} robots moving\n\n' + markdown(
        ['Seconds', 'Count', 'Median', '95th percentile', 'Most'],
        [[name, len(times), *(f'{value:.2f}' for value in (
            statistics.median(times), sorted(times)[math.ceil(0.95 * len(times)) - 1],
            max(times)))] for name, times in rows.items()])


def work_done(web: webdriver.Chrome, server: int) -> tuple[float, float, int]:
    """Return the processor seconds of the server and of the page's thread, and the bytes sent."""
    user, system = Path(f'/proc/{server}/stat').read_text().rpartition(')')[2].split()[11:13]
    metrics = web.execute_cdp_cmd('Performance.getMetrics', {})['metrics']
    return ((int(user) + int(system)) / os.sysconf('SC_CLK_TCK'),
            next(metric['value'] for metric in metrics if metric['name'] == 'ThreadTime'),
            web.execute_script('return received'))


def cost(given: argparse.Namespace, web: webdriver.Chrome) -> str:
    """A page that is short of processor time skips frames, so it needs a quiet machine too."""
    web.execute_cdp_cmd('Page.addScriptToEvaluateOnNewDocument', {'source': _COUNT})
    with mission(given, web, 1.0) as (_, _, server):
        web.execute_cdp_cmd('Performance.enable', {})
        time.sleep(_SETTLING_SECONDS)
        before = work_done(web, server)
        time.sleep(_COST_SECONDS)
        of_server, of_page, sent = (
            (now - then) / _COST_SECONDS for then, now in zip(before, work_done(web, server)))
    return markdown(['Server, cores', "Page's thread, cores", 'Sent, kB/s'],
                    [[f'{of_server:.3f}', f'{of_page:.3f}', f'{sent / 1e3:.0f}']])


def growth(given: argparse.Namespace, web: webdriver.Chrome) -> str:
    rows = []
    with mission(given, web, given.time_scale) as (planner, _, server):
        for minutes in range(10, 70, 10):
            time.sleep(600 / given.time_scale)
            heap, nodes, resident = memory(web, server)
            robots = (planner.next_snapshot(5) or planner.snapshot()).robots
            rows.append([minutes, sum(robot.state == 'moving' for robot in robots),
                         f'{heap:.1f}', nodes, f'{resident:.0f}'])
    return markdown(['Minutes', 'Robots moving', 'Page heap, MB', 'DOM nodes', 'Server, MB'], rows)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--only', choices=('speed', 'cost', 'growth'))
    parser.add_argument('--time-scale', type=float, default=20.0,
                        help='how much faster than real time the hour passes')
    given = parser.parse_args()
    print(hardware(), flush=True)
    with chromium() as web:
        web.set_script_timeout(120)
        for measure in (speed, cost, growth):
            if given.only in (None, measure.__name__):
                print(f'\n{measure(given, web)}\nLoad {os.getloadavg()[0]:.1f}', flush=True)


if __name__ == '__main__':
    main()
