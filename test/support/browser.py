"""A real headless browser, and a page in it."""
import contextlib
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains


@contextlib.contextmanager
def chromium():
    binary = next(
        filter(None, map(shutil.which, ('chromium', 'chromium-browser', 'google-chrome'))), None)
    driver = shutil.which('chromedriver')
    if not (binary and driver):
        (pytest.fail if os.environ.get('REQUIRE_BROWSER') else pytest.skip)(
            'the browser tests were skipped: install chromium and chromium-driver')
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in ('--headless=new', '--window-size=1366,900', '--disable-dev-shm-usage',
                 '--disable-background-networking', '--disable-component-update',
                 '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
                 *['--no-sandbox'] * (os.getuid() == 0)):
        options.add_argument(flag)
    options.set_capability('goog:loggingPrefs', {'browser': 'ALL', 'performance': 'ALL'})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    """The page that a browser is on. Each page has a `mapPanel`."""

    def __init__(self, browser):
        self.browser = browser

    def __getitem__(self, selector):
        return self.browser.find_element('css selector', selector)

    def all(self, selector):
        return self.browser.find_elements('css selector', selector)

    def texts(self, selector):
        """Read some elements at one moment, since a live page may replace them."""
        return self.browser.execute_script(
            'return [...document.querySelectorAll(arguments[0])].map((it) => it.innerText.trim())',
            selector)

    def text(self, selector):
        return '\n'.join(self.texts(selector))

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def pixel(self, *nodes):
        """Return where the browser draws a node, or the middle of some."""
        return self.browser.execute_script("""
            const { site } = mapPanel;
            const spots = site.numbered(arguments[0]).map((node) => site.nodes[node]);
            const mean = (axis) => spots.reduce((sum, it) => sum + it[axis], 0) / spots.length;
            const { x, y } = new DOMPoint(mean('x'), mean('y')).matrixTransform(
                document.querySelector('#map svg').getScreenCTM());
            return [x, y];""", nodes)

    def tap(self, *nodes):
        """Click on a node, or between some."""
        actions = ActionChains(self.browser, duration=0)
        x, y = map(round, self.pixel(*nodes))
        actions.w3c_actions.pointer_action.move_to_location(x, y).click()
        actions.perform()
