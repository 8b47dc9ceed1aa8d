"""Puts a page together as one HTML text, which loads nothing else."""
import base64
from collections.abc import Sequence
import hashlib
import html
from importlib import resources
import json
import string

from ..model.phrases import printable
from .linking import link

_WEB = resources.files(__package__)


def compact_json(data: object) -> str:
    """Write data without any "<", so that no name can end the script element that holds it."""
    return json.dumps(data, separators=(',', ':'), allow_nan=False).replace('<', '\\u003c')


def page_html(
    package: str, scripts: Sequence[str], title: str, data: object, *, connects: bool = False,
) -> str:
    """Return a package's body.html and style.css with its scripts. `pageData` gives ``data``.

    ``scripts`` need not list what they import. The browser runs no other script, and lets the
    page reach its server only if it ``connects``.
    """
    folder = package.rpartition('.')[2]
    script = _script([f'{folder}/{name}' for name in scripts])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
              "img-src data:; base-uri 'none'; form-action 'none'"
              + "; connect-src 'self'" * connects)
    return string.Template(_asset('shared/page.html')).substitute(
        policy=policy, title=html.escape(printable(title)), body=_asset(f'{folder}/body.html'),
        style=_asset('shared/style.css') + _asset(f'{folder}/style.css'),
        data=compact_json(data), script=script)


def _script(paths: Sequence[str]) -> str:
    """Link all shared scripts too, since the plain ones among them use the others' exports."""
    shared = sorted(f'shared/{file.name}' for file in (_WEB / 'shared').iterdir()
                    if file.name.endswith('.js'))
    return link([*shared, *paths], _asset)


def _asset(path: str) -> str:
    return (_WEB / path).read_text(encoding='utf-8')
