"""Builds the wheel for `pip install .`, on the PyPI wheels of ROS 2. colcon never runs this."""
import os
from pathlib import Path
import shutil
import subprocess
import sys
import tempfile

from setuptools import Distribution, setup

# This is setuptools' own copy of distutils, so it must be imported second.
from distutils.command.install_data import install_data  # isort: skip

NAME = 'botohe_planner'
HERE = Path(__file__).resolve().parent
STAGE = HERE / 'build' / 'stage'
FOLDERS = (NAME, 'action', 'cmake', 'config', 'launch', 'msg', 'resource', 'srv')


def build_with_cmake() -> None:
    """Run the package's own CMake build, and install it into STAGE."""
    import ament_package

    for tools, package in ((('cc', 'gcc'), 'a C'), (('c++', 'g++'), 'a C++')):
        if not any(map(shutil.which, tools)):
            sys.exit(f'Building the ROS messages needs {package} compiler. '
                     'On Debian or Ubuntu: sudo apt install build-essential python3-dev')
    # PREFIX/lib/python3.X/site-packages/ament_package/__init__.py, in pip's build environment.
    ros = str(Path(ament_package.__file__).parents[4])
    env = dict(os.environ, AMENT_PREFIX_PATH=ros, CMAKE_PREFIX_PATH=ros)
    shutil.rmtree(STAGE, ignore_errors=True)
    # A fresh build directory: a cached one would point into a deleted build environment.
    with tempfile.TemporaryDirectory() as scratch:
        # CMake refuses headers from inside the source folder, which is where .venv has numpy's.
        source, build = Path(scratch, 'source'), Path(scratch, 'build')
        for name in FOLDERS:
            shutil.copytree(
                HERE / name, source / name, ignore=shutil.ignore_patterns('__pycache__'))
        for name in ('CMakeLists.txt', 'package.xml'):
            shutil.copy(HERE / name, source)
        subprocess.run(
            ['cmake', '-S', source, '-B', build, '-DBUILD_TESTING=OFF',
             '-DPYTHON_INSTALL_DIR=python', '-DBOTOHE_UNITY_BUILD=ON',
             f'-DCMAKE_INSTALL_PREFIX={STAGE}', f'-DPython3_EXECUTABLE={sys.executable}'],
            env=env, check=True)
        subprocess.run(
            ['cmake', '--build', build, '--target', 'install', '-j', str(os.cpu_count() or 1)],
            env=env, check=True)


class InstallInterfaces(install_data):
    """Puts the generated messages, the node executables and the shared files into the wheel."""

    def run(self) -> None:
        build_with_cmake()
        site = Path('lib', f'python{sys.version_info[0]}.{sys.version_info[1]}', 'site-packages')
        self.data_files = []
        for path in sorted(STAGE.rglob('*')):
            if not path.is_file() or path.suffix in ('.pyc', '.c'):
                continue
            staged = path.relative_to(STAGE)
            if staged.parts[0] in ('lib', 'share'):
                self.data_files.append((str(staged.parent), [str(path)]))
            elif staged.parts[:2] == ('python', NAME):
                module = staged.relative_to('python')
                if not (HERE / module).exists():  # Generated; build_py takes care of the rest.
                    self.data_files.append((str(site / module.parent), [str(path)]))
        super().run()


class PlatformDistribution(Distribution):
    """Marks the wheel as compiled."""

    def has_ext_modules(self) -> bool:
        return True

    def has_data(self) -> bool:
        """Without this, `pip install -e .` silently skips install_data."""
        return True


setup(
    distclass=PlatformDistribution,
    cmdclass={'install_data': InstallInterfaces},
    data_files=[(f'share/{NAME}', ['package.xml'])],  # Replaced above, but must not be empty.
)
