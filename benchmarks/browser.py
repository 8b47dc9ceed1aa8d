"""Headless Chromium, for the benchmarks of pages."""
import os
import shutil

from selenium import webdriver


def chromium() -> webdriver.Chrome:
    """Start a browser that can reach only this machine."""
    options = webdriver.ChromeOptions()
    for flag in ('--headless=new', '--window-size=1366,900', '--disable-background-networking',
                 '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
                 *['--no-sandbox'] * (os.getuid() == 0)):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which('chromedriver')))
