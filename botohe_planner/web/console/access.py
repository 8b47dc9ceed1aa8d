"""Who may see the console, and who may give orders."""
import enum
import hashlib
import hmac
import ipaddress
import os
import re
import secrets
import socket
import time

from ...model import InputError

_TOKEN = re.compile(r'[A-Za-z0-9_-]{32,128}')
_HOST = re.compile(r'(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?')

#: The hosts that stand for every interface of this machine.
EVERYWHERE = '0.0.0.0', '::'


class Role(enum.Enum):
    """What a token allows."""

    OPERATOR = 'operator'
    VIEWER = 'viewer'


class Access:
    """The tokens of a console that listens on ``host``, and the names that it answers to."""

    def __init__(self, host: str, token: str = '') -> None:
        token = token or _new_token()
        self.tokens = {
            Role.OPERATOR: token,
            Role.VIEWER: hmac.new(token.encode(), b'view', hashlib.sha256).hexdigest()[:32]}
        self._names = {'localhost', host.lower()}
        if host in EVERYWHERE:
            self._names.add(socket.gethostname().lower())

    def role_of(self, token: str) -> Role | None:
        """Return the role of a token, if it is one."""
        given = token.encode(errors='replace')
        return next((role for role, known in self.tokens.items()
                     if hmac.compare_digest(known.encode(), given)), None)

    def is_own_host(self, header: str) -> bool:
        """Tell whether a Host header names this console.

        Another site can point a name of its own at this machine, but not an address. Any port
        will do, since a tunnel may change it.
        """
        if not (found := _HOST.fullmatch(header.lower())):
            return False
        name = found[1] or found[2]
        try:
            ipaddress.ip_address(name)
        except ValueError:
            return name in self._names
        return True


def _new_token() -> str:
    return secrets.token_urlsafe(24)


def kept_token(path: str) -> str:
    """Return the token in a file. If there is no file, make one that only this user can read."""
    path = os.path.expanduser(path)
    try:
        if not os.path.lexists(path):
            with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), 'w') as file:
                print(_new_token(), file=file)
        if os.stat(path).st_mode & 0o077:
            raise InputError(f'{path}: other users may open this token; delete it for a new one')
        with open(path, encoding='utf-8-sig', errors='replace') as file:
            token = file.read(1000).strip()
    except OSError as error:
        raise InputError(f'{path}: the token cannot be kept there: {error.strerror}') from None
    if not _TOKEN.fullmatch(token):
        raise InputError(f'{path}: this is not a token; name a file that does not exist yet')
    return token


class RateLimit:
    """Allows a ``burst`` of events, and then so many a second."""

    def __init__(self, per_second: float, burst: int) -> None:
        self._per_second, self._burst = per_second, burst
        self._credit, self._asked_at = float(burst), time.monotonic()

    def allows(self) -> bool:
        """Count an event, unless it is one too many."""
        now = time.monotonic()
        self._credit = min(self._burst, self._credit + (now - self._asked_at) * self._per_second)
        self._asked_at = now
        if self._credit < 1:
            return False
        self._credit -= 1
        return True
