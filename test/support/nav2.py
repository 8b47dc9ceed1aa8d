"""Runs the stand-in for Nav2, and builds its interfaces where the real ones are missing."""
from concurrent.futures import ThreadPoolExecutor
import fcntl
import functools
import hashlib
import importlib.util
import json
import os
from pathlib import Path
import shutil
import subprocess
import sys
import tempfile

from std_msgs.msg import String

from botohe_planner.ros.topics import REPORTS

from .nodes import until

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / 'test' / 'ros'


def _built(package):
    """Return the prefix of a stand-in package, which is built once for each environment."""
    sources = FOLDER / 'nav2_interfaces' / package
    key = hashlib.sha256(b''.join([sys.version.encode(), *(
        path.read_bytes() for path in sorted(sources.rglob('*.*')))])).hexdigest()[:12]
    prefix = Path(sys.prefix, f'{package}_stand_in_{key}')
    with Path(sys.prefix, f'{package}_stand_in.lock').open('w') as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Groups of tests run side by side.
        if not (prefix / 'built').exists():
            _build(sources, prefix)
    return prefix


def _build(sources, prefix):
    environment = {'AMENT_PREFIX_PATH': sys.prefix, **os.environ,
                   'PATH': f'{sys.prefix}/bin:{os.environ["PATH"]}'}
    with tempfile.TemporaryDirectory() as scratch:
        source, build = shutil.copytree(sources, Path(scratch, 'source')), Path(scratch, 'build')
        for arguments in (
                ['-S', source, '-B', build, f'-DREPOSITORY={ROOT}', '-DBUILD_TESTING=OFF',
                 f'-DCMAKE_INSTALL_PREFIX={prefix}',
                 f'-DCMAKE_PREFIX_PATH={environment["AMENT_PREFIX_PATH"].replace(":", ";")}',
                 '-DPYTHON_INSTALL_DIR=python', f'-DPython3_EXECUTABLE={sys.executable}'],
                ['--build', build, '--target', 'install', '-j', str(os.cpu_count())]):
            subprocess.run(['cmake', *arguments], env=environment, check=True,
                           stdout=subprocess.DEVNULL)
    (prefix / 'built').touch()


@functools.cache
def nav2_environment(docking=False):
    """Return the variables with which a process can import Nav2's interfaces."""
    packages = 'nav2_msgs', 'tf2_msgs', *['opennav_docking_msgs'] * docking
    missing = [name for name in packages if not importlib.util.find_spec(name)]
    with ThreadPoolExecutor() as pool:
        prefixes = list(pool.map(_built, missing))
    return {
        name: os.pathsep.join(
            filter(None, [*(str(prefix / folder) for prefix in prefixes), os.environ.get(name)]))
        for name, folder in (('PYTHONPATH', 'python'), ('LD_LIBRARY_PATH', 'lib'))}


class StandIn:
    """The process of nav2_stand_in.py, whose `Conditions` are the keywords of `set`."""

    def __init__(self, ros, environment=None):
        self._ros = ros
        self._process = ros.start(
            'nav2', environment or nav2_environment(), script=FOLDER / 'nav2_stand_in.py')

    def set(self, robot, **conditions):
        """Add a robot or change it, and return the event that says so."""
        before = len(self.events(robot, 'set'))
        self._ros.publish('stand_in', String(data=json.dumps({robot: conditions})), REPORTS)
        return until(lambda: self.events(robot, 'set')[before:], 'the stand-in')[0]

    def remove(self, robot):
        self._ros.publish('stand_in', String(data=json.dumps({robot: None})), REPORTS)

    def events(self, robot, *kinds):
        """Return what has happened to a robot, of some kinds."""
        start = json.dumps({'robot': robot})[:-1] + ','
        events = [json.loads(line) for line in self._process.output.split('\n')[:-1]
                  if line.startswith(start)]
        return [event for event in events if event['event'] in kinds]
