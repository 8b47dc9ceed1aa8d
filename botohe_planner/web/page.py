"""Puts a page together as one HTML text, which loads nothing else."""
import base64
from collections.abc import Sequence
import hashlib
import html
from importlib import resources
import json
import string

from ..model.phrases import printable

#: In the order in which they build on each other. None of them touches the page by itself.
SHARED_SCRIPTS = (
    'elements.js', 'figures.js', 'site.js', 'plans.js', 'viewport.js', 'scenery.js', 'labels.js',
    'robot_marks.js', 'map.js', 'map_panel.js', 'chart.js', 'front_panel.js', 'details.js')

_SHARED = f'{__package__}.shared'


def compact_json(data: object) -> str:
    """Write data without any "<", so that no name can end the script element that holds it."""
    return json.dumps(data, separators=(',', ':'), allow_nan=False).replace('<', '\\u003c')


def page_html(
    package: str, scripts: Sequence[str], title: str, data: object, *, connects: bool = False,
) -> str:
    """Return a package's body.html and style.css with its scripts, which find ``data`` by name.

    The browser runs no other script, and lets the page reach its server only if it ``connects``.
    """
    script = '\n'.join([
        "'use strict';", "const data = JSON.parse(document.getElementById('data').textContent);",
        *(_asset(_SHARED, name) for name in SHARED_SCRIPTS),
        *(_asset(package, name) for name in scripts)])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
              "img-src data:; base-uri 'none'; form-action 'none'"
              + "; connect-src 'self'" * connects)
    return string.Template(_asset(_SHARED, 'page.html')).substitute(
        policy=policy, title=html.escape(printable(title)), body=_asset(package, 'body.html'),
        style=_asset(_SHARED, 'style.css') + _asset(package, 'style.css'),
        data=compact_json(data), script=script)


def _asset(package: str, name: str) -> str:
    return resources.files(package).joinpath(name).read_text(encoding='utf-8')
