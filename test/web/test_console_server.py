"""The console's server by itself: whom it refuses, what it bounds, and what it keeps."""
import asyncio
from concurrent.futures import Future
import contextlib
import http.client
import json
import time
from urllib.parse import urlsplit

import aiohttp
import pytest

from botohe_planner.control.status.snapshot import Snapshot
from botohe_planner.model import InputError
from botohe_planner.web.console.access import kept_token, Role
from botohe_planner.web.console.feed import Feed
from botohe_planner.web.console.orders import Answer, MAX_SCREEN_LETTERS
from botohe_planner.web.console.server import ConsoleServer, MAX_BODY_BYTES, MAX_PAGES
from support.journals import corridor, journalled, stored


class Served:
    """A server on a free port of the loopback, and all that has got through it."""

    def __init__(self):
        self.feed, self.passed, self.snapshot = Feed(), [], Snapshot()
        self.server = ConsoleServer(
            self.feed, self._submit, host='127.0.0.1', port=0, snapshot=lambda: self.snapshot)
        self.addresses = {role: urlsplit(self.server.address(role)) for role in Role}

    def _submit(self, order):
        self.passed.append(order)
        (answered := Future()).set_result(Answer(True, 'done'))
        return answered

    def ask(self, path, body=None, query=None, **headers):
        address = self.addresses[Role.OPERATOR]
        with contextlib.closing(http.client.HTTPConnection(address.netloc)) as connection:
            connection.request(
                'GET' if body is None else 'POST',
                f'{path}?{address.query if query is None else query}',
                json.dumps(body) if isinstance(body, dict) else body,
                {'Content-Type': 'application/json'} | headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def order(self, service='resume', fields=None, age=0.0, **options):
        return self.ask('/order', {'service': service, 'fields': fields or {},
                                   'seen': time.monotonic() - age}, **options)

    def stream(self, session, role):
        return session.ws_connect(self.addresses[role]._replace(path='/live').geturl())


@pytest.fixture
def served():
    served = Served()
    with contextlib.closing(served.server):
        yield served


@pytest.mark.parametrize('request_of_a_stranger', [
    {'query': ''}, {'query': 'token='}, {'query': 'token=%C3%A9'}, {'query': f'token={"a" * 32}'},
    {'Origin': 'http://elsewhere.test'}, {'Origin': 'null'}, {'Origin': 'http://127.0.0.1:1'},
    {'Host': 'elsewhere.test'}, {'Host': 'localhost.elsewhere.test:80'},
    {'Host': 'elsewhere.test', 'Origin': 'http://elsewhere.test'},
], ids=str)
def test_a_stranger_sees_nothing_and_changes_nothing(served, request_of_a_stranger):
    assert {status for status, _ in (
        served.ask('/', **request_of_a_stranger), served.ask('/live', **request_of_a_stranger),
        served.ask('/debrief', **request_of_a_stranger),
        served.order('mark_seen', {'ids': [1]}, **request_of_a_stranger),
        served.order('pause', **request_of_a_stranger))} == {403}
    assert served.passed == []


def test_an_operator_gives_orders_also_through_a_tunnel_and_a_viewer_does_not(served):
    viewer = served.addresses[Role.VIEWER].query
    status, page = served.ask('/', query=viewer)
    assert status == 200
    assert served.addresses[Role.OPERATOR].query.removeprefix('token=') not in page
    assert served.order('pause', query=viewer)[0] == 403
    assert served.order('mark_seen', {'ids': [1]}, query=viewer)[0] == 403
    assert served.order(Host='localhost:9000', Origin='http://localhost:9000')[0] == 200
    assert [order.service for order in served.passed] == ['resume']


@pytest.mark.parametrize(('service', 'fields', 'words'), [
    ('pasue', {}, "did you mean 'pause'"), (['pause'], {}, 'service is'),
    ('pause', {'robots': 'a'}, 'give a list of names'), ('pause', {'robot': 'a'}, 'no field'),
    ('goto', {'node': 'a\0'}, 'give text'), ('add_target', {'x': float('nan')}, 'finite'),
    ('add_target', {'x': 10**400}, 'finite'), ('update_map', {'close': 1}, 'true or false'),
    ('mark_seen', {'ids': [-1]}, 'list of ids'), ('mark_seen', {'ids': [True]}, 'list of ids'),
])
def test_a_malformed_order_is_refused_with_its_fault(served, service, fields, words):
    status, text = served.order(service, fields)
    assert (status, served.passed) == (400, [])
    assert words in text


def test_sizes_and_rates_are_bounded_but_a_stop_gets_through(served):
    assert [served.ask('/order', body)[0] for body in (
        b'{', b'[]', b'[' * 20_000, b' ' * (MAX_BODY_BYTES + 1))] == [400, 400, 400, 413]
    assert served.order(**{'Content-Type': 'text/plain'})[0] == 415
    assert served.order(age=60)[0] == 409
    assert served.passed == []
    assert any(served.order()[0] == 429 for _ in range(2000))
    assert served.order('pause', age=60)[0] == 200


def test_stalled_viewers_hold_nobody_up_and_get_no_backlog(served):
    async def watch():
        async with aiohttp.ClientSession() as session:
            stalled = [await served.stream(session, Role.VIEWER) for _ in range(MAX_PAGES)]
            with pytest.raises(aiohttp.WSServerHandshakeError, match='503'):
                await served.stream(session, Role.VIEWER)
            page = await served.stream(session, Role.OPERATOR)
            for number in range(3):
                served.feed.post(count=number)
                while (await page.receive_json())['parts'] != {'count': number}:
                    await page.send_str('next')
                await page.send_str('next')
            await stalled[0].receive_json()
            await stalled[0].send_str('next')
            return (await stalled[0].receive_json())['parts']

    assert asyncio.run(asyncio.wait_for(watch(), 60)) == {'count': 2}


def test_a_port_that_is_taken_is_named(served):
    port = served.addresses[Role.OPERATOR].port
    with pytest.raises(InputError, match=f'port {port}.*a free port'):
        ConsoleServer(Feed(), print, host='127.0.0.1', port=port)


def test_a_token_is_kept_only_in_a_private_file_of_its_own(tmp_path):
    path = tmp_path / 'token'
    assert kept_token(str(path)) == kept_token(str(path)) != kept_token(str(tmp_path / 'other'))
    path.write_text('secret')
    with pytest.raises(InputError, match='not a token'):
        kept_token(str(path))
    path.chmod(0o644)
    with pytest.raises(InputError, match='other users'):
        kept_token(str(path))


@pytest.mark.parametrize(('screen', 'sender'), [
    ('north gate', 'console north gate'), ('', 'console'), (None, 'console'), (7, 'console'),
    (' a\n\x1b[2Jb\ud800 ', 'console a [2Jb'), ('x' * 999, 'console ' + 'x' * MAX_SCREEN_LETTERS),
], ids=lambda value: ascii(value)[:20])
def test_an_order_is_signed_by_its_screen_and_no_name_keeps_a_stop_out(served, screen, sender):
    assert served.ask('/order', {'service': 'pause', 'fields': {}, 'screen': screen})[0] == 200
    assert [order.sender for order in served.passed] == [sender]


def test_a_viewer_gets_the_debrief_of_the_planners_mission_and_of_no_other(served, tmp_path):
    def ask(folder, mission_id):
        served.snapshot = Snapshot(journal_dir=str(folder), mission_id=mission_id)
        return served.ask('/debrief', query=served.addresses[Role.VIEWER].query)

    run = stored(journalled(tmp_path, corridor()))
    status, page = ask(tmp_path, run.mission_id)
    assert (status, run.mission_id in page) == (200, True)
    assert served.addresses[Role.VIEWER].query.removeprefix('token=') not in page
    for folder, words in (('', 'No planner'), (run.path, 'another machine'),
                          (tmp_path, 'is not that of mission m0')):
        status, text = ask(folder, 'm0')
        assert (status, words in text) == (404, True)
