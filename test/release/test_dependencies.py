"""Every package that is imported is declared, for rosdep and for pip."""
import ast
from pathlib import Path
import re
import sys
from xml.etree import ElementTree

ROOT = Path(__file__).parents[2]

PIP_NAMES = {'PIL': 'pillow', 'yaml': 'pyyaml'}

# rosdep has no key for these, or one for a release that is too old. scripts/make-venv brings them.
FROM_PIP_ALONE = {'cattrs', 'llvmlite', 'numba', 'text_unidecode'}

# ROS packages without a wheel. The launch file and the Nav2 bridge need an installed ROS 2.
FROM_ROSDEP_ALONE = {'launch', 'launch_ros', 'nav2_msgs', 'tf2_msgs'}


def imported(*folders):
    names = set()
    for path in (path for folder in folders for path in (ROOT / folder).rglob('*.py')):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    packages = {name.partition('.')[0] for name in names}
    return packages - sys.stdlib_module_names - {'botohe_planner', 'support'}


def required(*files):
    text = '\n'.join((ROOT / 'requirements' / file).read_text() for file in files)
    return {name.removeprefix('ros-jazzy-').replace('-', '_').lower()
            for name in re.findall(r'^[\w-]+', text, re.MULTILINE)}


def for_pip(modules):
    return {PIP_NAMES.get(module, module) for module in modules - FROM_ROSDEP_ALONE}


def test_the_products_imports_are_declared():
    modules = imported('botohe_planner', 'launch', 'examples')
    keys = {element.text.removeprefix('python3-')
            for element in ElementTree.parse(ROOT / 'package.xml').getroot()
            if element.tag in ('depend', 'exec_depend')}
    assert {module.lower() for module in modules - FROM_PIP_ALONE} - keys == set()
    assert for_pip(modules) - required('python.txt', 'jazzy-wheels.txt') == set()


def test_the_tests_imports_are_declared():
    # The first comes with rclpy, and the second with Humble's Nav2 docking.
    modules = imported('test') - {'rosgraph_msgs', 'opennav_docking_msgs'}
    modules -= {path.stem for path in (ROOT / 'test').rglob('*.py')}
    assert for_pip(modules) - required('python.txt', 'jazzy-wheels.txt', 'test.txt') == set()
