"""The console's web server, on a thread of its own.

    GET  /?token=         the page
    GET  /live?token=     a WebSocket of the feed's frames; the page answers each to get the next
    GET  /debrief?token=  the debrief of the planner's latest mission
    POST /order?token=    {"service", "fields", "screen", "seen"}: the screen's name, and the "at"
                          of the frame on which its operator decided
"""
import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
import contextlib
import dataclasses
import ipaddress
import json
import socket
import threading
import time
from typing import Any

from aiohttp import web, WSMsgType

from ...control.status.snapshot import Snapshot
from ...model import InputError
from ...model.phrases import quote
from ..page import page_html
from .access import Access, EVERYWHERE, RateLimit, Role
from .debriefing import Debriefer
from .feed import Feed
from .orders import Answer, Order

MAX_BODY_BYTES = 32_768
#: Of each role, so that viewers cannot crowd an operator out.
MAX_PAGES = 16

#: An order that may move a robot must come from a screen that was live this recently.
MAX_ORDER_SECONDS = 5.0

_BEAT_SECONDS = 0.4
_LEAST_FRAME_SECONDS = 0.02
_STALLED_SECONDS = 20.0

_HEADERS = {
    'Cache-Control': 'no-store', 'Referrer-Policy': 'no-referrer',
    'X-Content-Type-Options': 'nosniff', 'Content-Security-Policy': "frame-ancestors 'none'",
    'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Resource-Policy': 'same-origin'}

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class ConsoleServer:
    """Listens from the moment that it is made, or raises `InputError`.

    ``submit`` and ``snapshot`` are called on the server's thread, and must not block.
    """

    def __init__(
        self, feed: Feed, submit: Callable[[Order], Future[Answer]], *, host: str, port: int,
        token: str = '', snapshot: Callable[[], Snapshot] = Snapshot,
    ) -> None:
        self._feed, self._submit = feed, submit
        self._snapshot, self._debriefer = snapshot, Debriefer()
        self._host, self._access = host, Access(host, token)
        self._socket = _listening_socket(host, port)
        self._pages = {role: page_html(__package__, ['main.js'], 'Console', {'role': role.value},
                                       connects=True) for role in Role}
        self._streams: dict[Role, set[asyncio.Event]] = {role: set() for role in Role}
        self._looks = {role: RateLimit(10, 50) for role in Role}
        # No flood of other orders may stand in the way of a stop.
        self._stops, self._orders = RateLimit(10, 50), RateLimit(10, 50)
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=[self._serve()], daemon=True)
        feed.changed = lambda: self._loop.call_soon_threadsafe(self._wake_streams)
        self._thread.start()

    def address(self, role: Role) -> str:
        """Return what to open in a browser."""
        host = socket.gethostname() if self._host in EVERYWHERE else self._host
        return (f'http://{f"[{host}]" if ":" in host else host}:{self._socket.getsockname()[1]}/'
                f'?token={self._access.tokens[role]}')

    @property
    def is_local(self) -> bool:
        """Whether only this machine can reach it."""
        return ipaddress.ip_address(self._socket.getsockname()[0]).is_loopback

    def close(self) -> None:
        """Drop every browser, and stop listening."""
        self._feed.changed = lambda: None
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()
        self._loop.close()

    async def _serve(self) -> None:
        @web.middleware
        async def guarded(request: web.Request, handler: _Handler) -> web.StreamResponse:
            self._admit(request)
            try:
                return await handler(request)
            except InputError as error:
                raise web.HTTPBadRequest(text=str(error)) from None

        async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        app = web.Application(middlewares=[guarded], client_max_size=MAX_BODY_BYTES)
        app.on_response_prepare.append(add_headers)
        app.add_routes([
            web.get('/', self._page), web.get('/live', self._stream),
            web.get('/debrief', self._debrief, allow_head=False),
            web.post('/order', self._order)])
        # A log of requests would hold the tokens.
        runner = web.AppRunner(app, access_log=None)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await self._closing.wait()
        self._debriefer.stop()
        for connection in runner.server.connections if runner.server else ():
            if connection.transport is not None:
                connection.transport.abort()
        await runner.cleanup()

    def _role(self, request: web.Request) -> Role:
        if (role := self._access.role_of(request.query.get('token', ''))) is None:
            raise web.HTTPForbidden(
                text='The token is missing or out of date. Open the address that the console '
                     'printed when it started.')
        return role

    def _admit(self, request: web.Request) -> None:
        host = request.headers.get('Host', '')
        if not self._access.is_own_host(host):
            raise web.HTTPForbidden(text='The console does not answer to this host name. Use its '
                                         'IP address, or start it with that name as its host.')
        if request.headers.get('Origin') not in (None, f'http://{host}', f'https://{host}'):
            raise web.HTTPForbidden(text="Requests from another site's page are refused.")
        role = self._role(request)
        if request.method in ('GET', 'HEAD'):
            _count(self._looks[role])
        elif role is not Role.OPERATOR:
            raise web.HTTPForbidden(text='This address is for viewing only.')

    async def _page(self, request: web.Request) -> web.Response:
        return web.Response(text=self._pages[self._role(request)], content_type='text/html')

    async def _debrief(self, _: web.Request) -> web.Response:
        if self._debriefer.is_busy:
            raise web.HTTPServiceUnavailable(text='A debrief is being made; reload in a moment.')
        try:
            page = await self._debriefer.page(self._snapshot())
        except InputError as error:
            raise web.HTTPNotFound(text=str(error)) from None
        return web.Response(body=page, content_type='text/html', charset='utf-8')

    def _wake_streams(self) -> None:
        for streams in self._streams.values():
            for news in streams:
                news.set()

    async def _stream(self, request: web.Request) -> web.WebSocketResponse:
        streams, news = self._streams[self._role(request)], asyncio.Event()
        if len(streams) >= MAX_PAGES:
            raise web.HTTPServiceUnavailable(text=f'{MAX_PAGES} pages are open at this address.')
        page = web.WebSocketResponse(max_msg_size=64, compress=False)
        streams.add(news)
        try:
            await page.prepare(request)
            with contextlib.suppress(ConnectionError, asyncio.TimeoutError):
                await self._keep_up(page, news)
        finally:
            streams.remove(news)
            # A polite close would wait for a browser that has stalled.
            if page.prepared and request.transport is not None:
                request.transport.abort()
        return page

    async def _keep_up(self, page: web.WebSocketResponse, news: asyncio.Event) -> None:
        """Send one frame at a time, so that a slow page skips states and nothing piles up."""
        sent: dict[str, str] = {}
        while True:
            news.clear()
            await asyncio.wait_for(page.send_str(self._feed.frame(sent)), _STALLED_SECONDS)
            answer = await asyncio.wait_for(page.receive(), _STALLED_SECONDS)
            if answer.type is not WSMsgType.TEXT:
                return
            await asyncio.sleep(_LEAST_FRAME_SECONDS)
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(news.wait(), _BEAT_SECONDS)

    async def _order(self, request: web.Request) -> web.Response:
        body = await _body(request)
        order = Order.parse(body.get('service'), body.get('fields'), body.get('screen'))
        _count(self._stops if order.stops else self._orders)
        seen, now = body.get('seen'), time.monotonic()
        if not (order.stops or isinstance(seen, float) and now - MAX_ORDER_SECONDS <= seen <= now):
            raise web.HTTPConflict(text='The screen was out of date, or the order was held up on '
                                        'its way. Nothing was sent; give it again.')
        if not order.stops and isinstance(seen, float):
            # The planner refuses it if a stop has come since that screen.
            order = dataclasses.replace(order, began=seen)
        # The order goes on even if the browser has gone.
        answer = await asyncio.shield(asyncio.wrap_future(self._submit(order)))
        return web.json_response(dataclasses.asdict(answer))


def _count(limit: RateLimit) -> None:
    if not limit.allows():
        raise web.HTTPTooManyRequests(text='Too many requests; try again in a second.')


async def _body(request: web.Request) -> dict[str, Any]:
    # No form can send this type, and another site's script cannot without asking first.
    if request.content_type != 'application/json':
        raise web.HTTPUnsupportedMediaType(text='Send application/json.')
    try:
        body = json.loads(await request.read())
    except (ValueError, RecursionError) as error:
        raise InputError(f'the request is not JSON: {error}') from None
    if not isinstance(body, dict):
        raise InputError(f'the request is {quote(body)}; give an object')
    return body


def _listening_socket(host: str, port: int) -> socket.socket:
    if not host:
        raise InputError('the host is empty; give an address of this machine, such as 127.0.0.1')
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ':' in host else socket.AF_INET)
    except (OSError, TypeError, OverflowError) as error:
        raise InputError(f'the console cannot listen on {quote(host)}, port {port}: {error}; give '
                         'an address of this machine and a free port, or 0 for any') from None
