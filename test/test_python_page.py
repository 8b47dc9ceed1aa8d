"""The examples of the API's reference run, one after another."""
from pathlib import Path
import re

import botohe_planner

PAGE = (Path(__file__).parents[1] / 'docs' / 'python.md').read_text()


def test_the_examples_run(capsys):
    exec('\n'.join(re.findall(r'```python\n(.*?)```', PAGE, re.DOTALL)), {})
    assert capsys.readouterr().out.splitlines()[-1] == '2.0'


def test_every_export_is_on_the_page():
    assert [name for name in botohe_planner.__all__ if name not in PAGE] == ['__version__']
