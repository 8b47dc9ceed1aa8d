"""Real nodes, in processes of their own or on a thread, and a probe that talks to them."""
from collections import defaultdict
import dataclasses
import itertools
import json
import os
from pathlib import Path
import re
import signal
import subprocess
import sys
import threading
import time

import rclpy
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from botohe_planner import Arc, Mission, msg, Node, Robot, srv
from botohe_planner.control.status.snapshot import parse_snapshot
from botohe_planner.ros import NODES
from botohe_planner.ros.convert.maps import map_message
from botohe_planner.ros.running import BaseNode, SurvivingExecutor
from botohe_planner.ros.topics import LATCHED

PATIENCE = 60

_numbers = itertools.count()


def until(find, what='a condition'):
    """Wait for a condition, never for a time."""
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        assert time.monotonic() < deadline, f'gave up waiting for {what}'
        time.sleep(0.01)
    return found


def codes_of(response):
    """Return the fields of each note of a service's answer, by its code."""
    return {note.code: json.loads(note.fields) for note in response.notes}


def risky_work(valve='valve'):
    """The cart survives the drive with 0.980, and the drive and the work with 0.538."""
    return Mission(
        [Node('dock', 0, (0, 0, 0)), Node(valve, 5, (10, 0, 0), dwell=60, risk_per_second=0.01)],
        [Arc('dock', valve, 0.99), Arc(valve, 'dock', 0.99)], 'dock', [Robot('cart')])


def with_readings(battery, dose=None):
    """Return a rehearsal's relay that gives every report these readings."""
    return lambda report: [dataclasses.replace(report, battery=battery, dose=dose)]


def _note_error(error, node):
    """An embedded node lives on, as it does under run_node. The probe does not."""
    if not isinstance(node, BaseNode):
        raise error
    node.note_error(error)


class Process:
    """A node's process."""

    def __init__(self, command, log, environment):
        self._log = log
        with log.open('w') as output:
            self.popen = subprocess.Popen(
                command, stdout=output, stderr=subprocess.STDOUT, env=os.environ | environment)

    @property
    def output(self):
        return self._log.read_text()

    def interrupt(self):
        """Press Ctrl-C twice, as ros2 launch does, and return the exit status."""
        for _ in range(2):
            self.popen.send_signal(signal.SIGINT)
        return self.popen.wait(PATIENCE)

    @property
    def shared_memory(self):
        """The files of Fast DDS that it has mapped."""
        maps = Path(f'/proc/{self.popen.pid}/maps').read_text()
        return set(re.findall(r'/dev/shm/fast(?:rtps|dds)_\w+', maps))

    def kill(self):
        """Kill it, and remove the buffer that Fast DDS would leave behind."""
        left = self.shared_memory if self.popen.poll() is None else ()
        self.popen.kill()
        self.popen.wait()
        for name in left:
            Path(name).unlink(missing_ok=True)
            Path(f'{name}_el').unlink(missing_ok=True)


class Bench:
    """One test's corner of the ROS graph, in a namespace of its own unless one is given."""

    def __init__(self, folder, namespace=None):
        self.namespace = namespace or f'/test_{os.getpid()}/site_{next(_numbers)}'
        self.heard = defaultdict(list)
        self._folder, self._processes, self._nodes, self._ends = folder, [], [], {}
        self._context = rclpy.Context()
        rclpy.init(context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._executor = SurvivingExecutor(_note_error, context=self._context)
        self.node = self._add(
            rclpy.create_node('probe', namespace=self.namespace, context=self._context))
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._spin)
        self._thread.start()

    def _spin(self):
        while not self._closing.is_set():
            self._executor.spin_once(timeout_sec=0.02)

    def _add(self, node):
        self._nodes.append(node)
        self._executor.add_node(node)
        return node

    def embed(self, kind, **parameters):
        """Run a node on this process's executor."""
        return self._add(kind(context=self._context, namespace=self.namespace,
                              parameter_overrides=[
            Parameter(name, value=value) for name, value in parameters.items()]))

    def start(self, name, environment=None, *, script=None, **parameters):
        """Run a node, or a script with ROS arguments, in a process of its own."""
        program = [script] if script else [
            '-c', f'import sys; from {NODES[name]} import main; sys.exit(main())']
        arguments = [part for key, value in parameters.items()
                     for part in ('-p', f'{key}:={json.dumps(value)}')]
        self._processes.append(Process(
            [sys.executable, *program, '--ros-args', '-r', f'__ns:={self.namespace}', *arguments],
            self._folder / f'{name}_{len(self._processes)}.log',
            {'ROS_HOME': str(self._folder)} | (environment or {})))
        return self._processes[-1]

    def listen(self, kind, topic, qos=LATCHED):
        """Return the growing list of a topic's messages."""
        if topic not in self.heard:
            heard = self.heard[topic]
            self.node.create_subscription(kind, topic, lambda message: heard.append(message), qos)
        return self.heard[topic]

    def latest(self, kind, topic, fits=lambda message: True, qos=LATCHED):
        """Wait until a topic's latest message fits."""
        heard = self.listen(kind, topic, qos)
        return until(lambda: next(filter(fits, heard[-1:]), None), topic)

    def status(self, state):
        return self.latest(msg.PlannerStatus, 'planner_status', lambda said: said.state == state)

    def mission(self, fits):
        return self.latest(msg.MissionState, 'mission_state', fits)

    def snapshot(self, fits):
        latest = self.latest(String, 'mission_snapshot', lambda it: fits(parse_snapshot(it.data)))
        return parse_snapshot(latest.data)

    def publish(self, topic, message, qos=LATCHED):
        if topic not in self._ends:
            self._ends[topic] = self.node.create_publisher(type(message), topic, qos)
        if qos is not LATCHED:
            until(self._ends[topic].get_subscription_count, f'a subscriber to {topic}')
        self._ends[topic].publish(message)

    def publish_map(self, mission):
        self.publish('topological_map', map_message(mission, time.time()))

    def call(self, kind, name, /, **fields):
        if name not in self._ends:
            self._ends[name] = self.node.create_client(kind, name)
        until(self._ends[name].service_is_ready, name)
        future = self._ends[name].call_async(kind.Request(**fields))
        until(future.done, f'an answer from {name}')
        return future.result()

    def select(self, choice, **fields):
        return self.call(srv.SelectPlan, 'select_plan', choice=choice, **fields)

    def fly(self, **trails):
        """Dispatch trails, as soon as the planner has heard from the robots that it requires."""
        self.status('ready')
        plan = self.call(srv.SubmitPlan, 'submit_plan', trails=[
            msg.TrailPlan(robot=robot, nodes=nodes) for robot, nodes in trails.items()]).plan
        until(lambda: self.select(plan.id).success, 'a dispatch')

    def close(self):
        for process in self._processes:
            process.kill()
            print(process.output)
        self._closing.set()
        self._thread.join()
        for node in self._nodes:
            node.destroy_node()
        self._context.shutdown()
        assert not any('Traceback' in process.output for process in self._processes)
