"""How long the report takes to open in headless Chromium."""
import os
from pathlib import Path
import shutil
import tempfile

from common import hardware, markdown, mission_in, parser_for
from selenium import webdriver

from botohe_planner import solve, TimeLimit
from botohe_planner.web.report import report_html

# The second frame begins once the first has been painted.
_PAINTED = ('const done = arguments[0];'
            'requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now())))')


def main() -> None:
    folder, rows = parser_for(__doc__).parse_args().folder, []
    options = webdriver.ChromeOptions()
    for flag in ('--headless=new', '--window-size=1366,900', '--disable-background-networking',
                 '--host-resolver-rules=MAP * ~NOTFOUND', *['--no-sandbox'] * (os.getuid() == 0)):
        options.add_argument(flag)
    with (tempfile.TemporaryDirectory() as scratch,
          webdriver.Chrome(options, webdriver.ChromeService(shutil.which('chromedriver'))) as web):
        for name in ('art_museum', 'campus', 'region'):
            path, front = Path(scratch, name), solve(mission_in(folder, name), TimeLimit(3))
            page = path.with_suffix('.html')
            page.write_text(report_html(front, str(path)), encoding='utf-8')
            web.get(page.as_uri())
            rows.append([name, f'{page.stat().st_size / 1e6:.1f}',
                         f'{web.execute_async_script(_PAINTED) / 1000:.2f}'])
    print(hardware(), markdown(['Mission', 'Megabytes', 'Seconds to open'], rows), sep='\n\n')


if __name__ == '__main__':
    main()
