"""The time and the memory that it takes to refuse a file that is past a limit."""
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
import io
import json
import os
from pathlib import Path
import subprocess
import sys
import tempfile
import time
import zipfile

from common import hardware, markdown

from botohe_planner.model.limits import MAX_ARCS, MAX_FILE_BYTES, MAX_NODES


def steps() -> list[tuple[int, int]]:
    """Return one arc more than the limit, among 1,000 nodes."""
    return [(step // 500, 500 + step % 500) for step in range(MAX_ARCS)] + [(500, 0)]


def mission(node_ids: range, arcs: list[tuple[int, int]]) -> str:
    return '\n'.join([
        'base: 0', 'nodes:', *(f'  - {{id: {node}}}' for node in node_ids), 'edges:',
        *(f'  - {{from: {one}, to: {other}, survival: 0.9, one_way: true}}'
          for one, other in arcs)])


def route_graph() -> str:
    return json.dumps({'features': [
        {'geometry': {'type': 'LineString'}, 'properties': {'startid': one, 'endid': other}}
        for one, other in steps()]})


def graphml(head: str, body: str) -> str:
    return f'{head}<graphml><graph edgedefault="directed">{body}</graph></graphml>'


def entities() -> str:
    chain = ''.join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(12))
    return graphml(f'<!DOCTYPE graphml [<!ENTITY e0 "x">{chain}]>', '<node id="&e12;"/>')


def workbook(megabytes: int) -> bytes:
    """Return a workbook whose one sheet unpacks to so much."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, 'w', zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr('xl/workbook.xml', '<workbook/>')
        with archive.open('xl/worksheets/sheet1.xml', 'w', force_zip64=True) as sheet:
            for _ in range(megabytes):
                sheet.write(b' ' * 2**20)
    return data.getvalue()


FILES: dict[str, Callable[[], str | bytes]] = {
    'A file of 33 MB': lambda: '#' * (MAX_FILE_BYTES + 2**20),
    'YAML with a node too many': lambda: mission(range(MAX_NODES + 1), []),
    'YAML with an arc too many': lambda: mission(range(1000), steps()),
    'CSV with an arc too many': lambda: 'from,to,survival,one_way\n' + ''.join(
        f'{one},{other},0.9,yes\n' for one, other in steps()),
    'GeoJSON with an arc too many': route_graph,
    'GraphML with an arc too many': lambda: graphml('', ''.join(
        f'<edge source="{one}" target="{other}"/>' for one, other in steps())),
    'YAML nested 100,000 deep': lambda: 'nodes: ' + '[' * 100_000,
    'YAML of 30 MB of short lists': lambda: 'nodes:\n' + '- - - - - - - a\n' * 1_900_000,
    'YAML aliases that expand to 10^12': lambda: 'a0: &a0 x\n' + ''.join(
        f'a{level + 1}: &a{level + 1} [{f"*a{level}, " * 10}]\n' for level in range(12)),
    'XML entities that expand to 10^12': entities,
    'A workbook that unpacks to 3 GB': lambda: workbook(3072),
}


def write(name: str, path: Path) -> None:
    content = FILES[name]()
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def timed_check(path: Path) -> tuple[int, str, str, str]:
    """Run `botohe check`, and return its status, its output, and its seconds and megabytes."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, '-m', 'botohe_planner.cli', 'check', path],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as check:
        errors, output = (pipe.read() if pipe else '' for pipe in (check.stderr, check.stdout))
        _, status, usage = os.wait4(check.pid, 0)
    return (os.waitstatus_to_exitcode(status), output or errors,
            f'{time.perf_counter() - started:.1f}', f'{usage.ru_maxrss / 1024:.0f}')


def refuse(path: Path) -> list[str]:
    status, message, *cost = timed_check(path)
    if status != 2 or 'limit' not in message:
        raise SystemExit(f'FAILED: {message[:500]}')
    return cost


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        paths = {name: Path(scratch, str(number)) for number, name in enumerate(FILES)}
        # A child's peak counts what its parent held, so another process writes the files.
        with ProcessPoolExecutor(1) as pool:
            list(pool.map(write, paths, paths.values()))
        rows = [[name, *refuse(path)] for name, path in paths.items()]
    print(hardware(), markdown(['File', 'Seconds', 'Peak MB'], rows), sep='\n\n')


if __name__ == '__main__':
    main()
