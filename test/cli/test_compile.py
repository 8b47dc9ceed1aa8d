"""botohe compile"""
from pathlib import Path

import numba

from botohe_planner.search import cache, compile_progress


def test_the_folder_that_is_named_holds_the_compiled_search(botohe):
    folder = Path(botohe('compile').out.strip().partition(' in ')[2])
    assert list(folder.glob('aco-*/*.nbc'))


def test_an_unknown_algorithm_is_refused_before_any_is_compiled(botohe):
    assert botohe('compile', 'aco', 'ants', status=2).out == ''


def test_a_search_that_cannot_be_stored_is_an_error(monkeypatch, tmp_path, botohe):
    (tmp_path / 'file').touch()
    monkeypatch.setattr(cache, 'folders_of', lambda _: (tmp_path / 'file' / 'cache',))
    assert 'NUMBA_CACHE_DIR' in botohe('compile', status=1).err


def test_progress_grows_with_each_kernel_that_is_ready(monkeypatch):
    kernels = [numba.njit(lambda: 1), numba.njit(lambda: 2)]
    for number, kernel in enumerate(kernels):
        monkeypatch.setattr(compile_progress, f'kernel_{number}', kernel, raising=False)
    shares = []
    with compile_progress.reporting(shares.append):
        for kernel in kernels:
            kernel()
    assert 0 < shares[0] < shares[-1] <= 1
