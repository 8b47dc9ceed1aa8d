"""Refuses to join the ROS graph unprotected when the environment asks for SROS2 security."""
from collections.abc import Iterator
import contextlib
import os

from rclpy import utilities

from ..model.errors import InputError
from ..model.phrases import quote

# Under the strategy Enforce, each of these either uses the keys or fails. Zenoh and GurumDDS take
# the same options and ignore them, while rcl logs that it has found the keys.
_ENFORCING = ('rmw_cyclonedds_cpp', 'rmw_fastrtps_cpp', 'rmw_fastrtps_dynamic_cpp',
              'rmw_connextdds')

_OFF = ('', '0', 'false', 'no', 'off')


class JoinError(OSError):
    """ROS 2 could not make a context or a node, as when it lacks the keys that it must use."""


@contextlib.contextmanager
def joining() -> Iterator[None]:
    """Guard the making of a context or a node. Raises `InputError` before, or `JoinError`."""
    if _is_asked_for():
        _check_enforced()
    try:
        yield
    except RuntimeError as error:  # rclpy's RCLError, which has no public name
        reason = str(error).partition('\n')[0]
        advice = '; check the ROS_SECURITY_* variables' if _is_asked_for() else ''
        raise JoinError(f'cannot join the ROS graph: {reason}{advice}') from None


def _is_asked_for() -> bool:
    return os.environ.get('ROS_SECURITY_ENABLE', '').lower() not in _OFF


def _check_enforced() -> None:
    """Raise `InputError` if this process could run without security."""
    middleware = utilities.get_rmw_implementation_identifier()
    if middleware not in _ENFORCING:
        raise InputError(
            f'ROS_SECURITY_ENABLE is set, but the middleware {middleware} is not known to enforce '
            'the keys, so anyone could give orders. Set RMW_IMPLEMENTATION to rmw_fastrtps_cpp or '
            'rmw_cyclonedds_cpp, or secure the middleware by its own means and unset '
            'ROS_SECURITY_ENABLE. docs/security.md tells how for Zenoh')
    problems = []
    if (enable := os.environ['ROS_SECURITY_ENABLE']) != 'true':
        problems.append(f'ROS_SECURITY_ENABLE is {quote(enable)}, which ROS 2 takes for off; set '
                        'it to true, in lower case, or unset it')
    if (strategy := os.environ.get('ROS_SECURITY_STRATEGY', '')) != 'Enforce':
        problems.append(f'ROS_SECURITY_STRATEGY is {quote(strategy) if strategy else "not set"}, '
                        'so a node that lacks its keys would run unprotected; set it to Enforce, '
                        'or unset ROS_SECURITY_ENABLE')
    if problems:
        raise InputError(*problems)
