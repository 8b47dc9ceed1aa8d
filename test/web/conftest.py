import pytest

from support.browser import chromium


@pytest.fixture(scope='package')
def browser():
    with chromium() as browser:
        yield browser
