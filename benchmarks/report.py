"""How long the report takes to write, and to open in headless Chromium."""
from pathlib import Path
import tempfile
import time

from browser import chromium
from common import hardware, markdown, mission_in, parser_for

from botohe_planner import solve, TimeLimit
from botohe_planner.web.report import report_html

# The second frame begins once the first has been painted.
_PAINTED = ('const done = arguments[0];'
            'requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now())))')


def main() -> None:
    folder, rows = parser_for(__doc__).parse_args().folder, []
    with tempfile.TemporaryDirectory() as scratch, chromium() as web:
        for name in ('art_museum', 'campus', 'region'):
            path, front = Path(scratch, name), solve(mission_in(folder, name), TimeLimit(3))
            page, began = path.with_suffix('.html'), time.process_time()
            page.write_text(report_html(front, str(path)), encoding='utf-8')
            writing = time.process_time() - began
            web.get(page.as_uri())
            rows.append([name, f'{page.stat().st_size / 1e6:.1f}', f'{writing:.0f}',
                         f'{web.execute_async_script(_PAINTED) / 1000:.2f}'])
    head = ['Mission', 'Megabytes', 'CPU seconds to write', 'Seconds to open']
    print(hardware(), markdown(head, rows), sep='\n\n')


if __name__ == '__main__':
    main()
