"""What the compiled kernels depend on: numba's release, and every source and constant in them."""
import os
from pathlib import Path
import re
import shutil
import subprocess
import sys

import pytest

import botohe_planner

PACKAGE = Path(botohe_planner.__file__).parent
REQUIREMENTS = Path(__file__).parents[2] / 'requirements' / 'python.txt'

KERNEL = """
from ...model import limits
from ...model.objectives import (
    area_indicator,
    TOLERANCE as TINY,
)
from ..core.jit import entry

@entry
def constants():
    return TINY, limits.MAX_DEPTH
"""

CALL = """
from botohe_planner.search.trial.kernel import constants
print(*constants(), 'cached' if constants.stats.cache_hits else 'compiled')
"""


def python(code, folder=None, users_cache=''):
    environment = {name: value for name, value in os.environ.items() if name != 'NUMBA_CACHE_DIR'}
    environment['XDG_CACHE_HOME'] = str(users_cache)
    return subprocess.run([sys.executable, '-B', '-c', code], cwd=folder, env=environment,
                          capture_output=True, text=True)


def install(folder):
    """Copy the package without its caches, with new times on its files and one small kernel."""
    copy = shutil.copytree(PACKAGE, folder / PACKAGE.name, copy_function=shutil.copy,
                           ignore=shutil.ignore_patterns('__pycache__'))
    (copy / 'search' / 'trial').mkdir()
    (copy / 'search' / 'trial' / 'kernel.py').write_text(KERNEL)
    return copy


def test_a_kernel_is_compiled_again_when_a_constant_of_the_model_changes_and_only_then(tmp_path):
    copy = install(tmp_path)

    def after(module, line):
        with (copy / 'model' / module).open('a') as source:
            print(line, file=source)
        result = python(CALL, tmp_path, tmp_path / 'cache')
        assert result.returncode == 0, result.stderr
        return result.stdout.split()

    after('limits.py', 'MAX_DEPTH = 7')
    assert after('objectives.py', 'TOLERANCE = 0.25') == ['0.25', '7', 'compiled']
    assert after('limits.py', 'MAX_DEPTH = 8') == ['0.25', '8', 'compiled']
    assert after('objectives.py', 'OTHER = 1') == ['0.25', '8', 'cached']


def test_kernels_outlive_a_reinstallation_and_are_found_by_its_other_users(tmp_path):
    (tmp_path / 'no_home').touch()  # No folder can be made here, even by root.
    install(tmp_path / 'first')
    install(tmp_path / 'again')
    results = [python(CALL, tmp_path / folder, tmp_path / user)
               for folder, user in [('first', 'admin'), ('again', 'admin'), ('again', 'no_home')]]
    assert [result.stdout.split()[-1:] for result in results] == [
        ['compiled'], ['cached'], ['cached']]


@pytest.mark.parametrize('side', ['older', 'newer'])
def test_a_numba_outside_the_required_range_is_refused_with_that_range(side):
    first, beyond = map(int, re.search(
        r'^numba>=0\.(\d+),<0\.(\d+)$', REQUIREMENTS.read_text(), re.MULTILINE).groups())
    version = f'0.{first - 1 if side == "older" else beyond}.0'
    result = python(f'import numba; numba.__version__ = {version!r}; '
                    'from botohe_planner.search import load_kernels; load_kernels()')
    assert (f'MissingDependencyError: the search needs numba 0.{first} to 0.{beyond - 1}, and '
            f'this Python has {version}') in result.stderr
