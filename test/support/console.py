"""The console's page in a browser, and a rehearsal that stands behind it in place of ROS."""
from concurrent.futures import Future
import contextlib
import queue
import time
from urllib.parse import urlsplit

from selenium.common.exceptions import (
    ElementClickInterceptedException,
    ElementNotInteractableException,
    StaleElementReferenceException,
)

from botohe_planner.control.messages import RefusalError
from botohe_planner.control.wording import level_of
from botohe_planner.model import InputError
from botohe_planner.web.console.access import Role
from botohe_planner.web.console.board import Board
from botohe_planner.web.console.feed import Feed
from botohe_planner.web.console.orders import Answer
from botohe_planner.web.console.server import ConsoleServer
from botohe_planner.web.plans import front_point, front_terms
from botohe_planner.web.site_map import SiteMap
from support.browser import Page
from support.nodes import until

_BEAT_SECONDS = 0.5


class Console(Page):
    """Every method waits for what it needs, since the page is live."""

    def until(self, find, what='a condition'):
        return until(find, what)

    def shows(self, selector, words):
        self.until(lambda: words in self.text(selector), f'{words!r} in {selector}')

    def lacks(self, selector, words):
        self.until(lambda: words not in self.text(selector), f'{words!r} to leave {selector}')

    def has(self, selector):
        return self.until(lambda: self.all(selector), selector)

    def is_live(self):
        self.until(lambda: self.text('#link').startswith('live'), 'a live page')

    def values(self, selector, *attributes):
        """Read some attributes of some elements at one moment."""
        return [tuple(row) if len(row) > 1 else row[0] for row in self.browser.execute_script(
            'return [...document.querySelectorAll(arguments[0])].map('
            '(it) => arguments[1].map((name) => it.getAttribute(name)))', selector, attributes)]

    def click(self, scope, words):
        """Press the button that begins with some words, as soon as it can be."""
        def press():
            found = self.browser.execute_script(
                'return [...document.querySelectorAll(`${arguments[0]} button:enabled`)]'
                '.find((it) => it.textContent.startsWith(arguments[1]))', scope, words)
            with contextlib.suppress(
                    ElementClickInterceptedException, ElementNotInteractableException,
                    StaleElementReferenceException):
                return found and found.click() is None

        self.until(press, f'the button {words!r}')

    def confirm(self, words):
        self.click('#sheet', words)
        self.has('#sheet[hidden], #answer:not([hidden])')
        assert self['#sheet'].get_property('hidden'), self.text('#answer')

    def order(self, robot, words):
        if robot not in self.text('#robot-orders h2'):
            self.click('#robot-list', robot)
        self.click('#robot-orders', words)

    def card(self, robot):
        return ' '.join(self.text(f'.robot-card[data-key="{robot}"]').split())


class RehearsedConsole(Console):
    """The mission's time stands still until the test steps ``world``.

    Orders are carried out, and the page is brought up to date, whenever the test waits.
    """

    def __init__(self, browser, world):
        super().__init__(browser)
        self.world, self._orders = world, queue.SimpleQueue()
        self._serve(port=0)
        browser.get_log('browser')
        browser.get(self._server.address(Role.OPERATOR))
        self.is_live()

    def _serve(self, port):
        self.board = Board(feed := Feed())
        self.board.take_site(site := SiteMap(self.world.mission), site.data())
        self._server = ConsoleServer(
            feed, self._submit, host='127.0.0.1', port=port, token='a' * 32)
        return feed

    def restart_server(self):
        port = urlsplit(self._server.address(Role.OPERATOR)).port
        self._server.close()
        return self._serve(port)

    def close(self):
        print(self.text('body'))  # For a test that has failed
        self.browser.execute_script('sessionStorage.clear()')
        self.browser.get('about:blank')
        self._server.close()
        assert [it for it in self.browser.get_log('browser') if it['source'] != 'network'] == []

    def until(self, find, what='a condition'):
        def look():
            nonlocal due
            while not self._orders.empty():
                order, answered = self._orders.get()
                answered.set_result(self._answer(order))
                due = 0.0
            if time.monotonic() > due:
                due = time.monotonic() + _BEAT_SECONDS
                self.board.take_timeline(self.world.timeline())
                self.board.take_snapshot(self.world.snapshot)
                self._post_front()
            return find()

        due = 0.0
        return until(look, what)

    def _submit(self, order):
        self._orders.put((order, answered := Future()))
        return answered

    def _post_front(self):
        catalogue = self.world.controller.searches.catalogue
        if not catalogue.front:  # A planner that has never had one publishes nothing.
            return
        front, plan = catalogue.front, catalogue.previewed.plan
        self.board.take_plans(
            front={'knee': front.knee.id, 'isFinished': True,
                   **front_terms(front.mission, front.dose_cost),
                   'isProposal': catalogue.result.request.situation is not None,
                   'plans': list(map(front_point, front))},
            previewed={'id': plan.id, 'reward': plan.expected_reward,
                       'survivors': plan.expected_survivors, 'trails': _trails(plan)})

    def _answer(self, order):
        try:
            answer, trails = self._carry_out(order.service, order.sender, **order.fields)
        except (InputError, RefusalError) as refusal:
            return Answer(False, str(refusal))
        notes = [{'code': it.code, 'text': it.text, 'level': level_of(it).value}
                 for it in (answer.done, *answer.notes)]
        previewed = self.world.controller.searches.catalogue.previewed
        return Answer(True, str(answer), trails, notes, stops=self.world.snapshot.stops,
                      plan_id=previewed.plan.id if previewed else '')

    def _carry_out(self, service, by, **fields):
        controller = self.world.controller
        match service:
            case 'select_plan':
                shown = controller.preview(fields['choice']) if fields.get('preview') else (
                    self.world.select(fields['choice'], replace=fields['replace'], by=by))
                return shown.answer, _trails(shown.plan)
            case 'goto' | 'preview_goto':
                answer = controller.goto(
                    fields['robot'], fields['node'], preview=service != 'goto', by=by)
                way = answer.done.fields
                return answer, [
                    {'name': fields['robot'], 'nodes': way['nodes'], 'survival': way['survival']}]
            case 'preview_command':
                return controller.preview_command(fields['verb'], fields['robots']), []
            case 'mark_seen':
                return controller.mark_seen(fields['ids'], by=by), []
            case 'add_robot':
                return controller.add_robot(**fields, by=by), []
        return controller.command(service, fields['robots'], by=by), []


def _trails(plan):
    return [{'name': trail.robot, 'nodes': list(trail.nodes), 'survival': trail.survival}
            for trail in plan.trails]


def rehearsed(browser, world):
    return contextlib.closing(RehearsedConsole(browser, world))
