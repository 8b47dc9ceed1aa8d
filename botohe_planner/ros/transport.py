"""Keeps Fast DDS off shared memory, where a process that is killed can harm those that live.

It may die holding the lock of another's port. That one then hears nothing for a second, and may
hang or crash. Over UDP, processes share no locks.
"""
import os
from pathlib import Path

_PROFILE_UP_TO_JAZZY = 'FASTRTPS_DEFAULT_PROFILES_FILE'
_PROFILE_AFTER_JAZZY = 'FASTDDS_DEFAULT_PROFILES_FILE'
_PROFILE_FILES = 'DEFAULT_FASTRTPS_PROFILES.xml', 'DEFAULT_FASTDDS_PROFILES.xml'

_BUILT_IN, _UDP = 'FASTDDS_BUILTIN_TRANSPORTS', 'UDPv4'

#: The variables by which a user chooses the transports.
TRANSPORT_VARIABLES = _BUILT_IN, 'ROS2_EASY_MODE', _PROFILE_UP_TO_JAZZY, _PROFILE_AFTER_JAZZY


def avoid_shared_memory() -> None:
    """Set this process's environment, before its first node, unless the user has set up DDS."""
    has_chosen = any(os.environ.get(name, '') not in ('', _UDP) for name in TRANSPORT_VARIABLES)
    if has_chosen or any(map(os.path.exists, _PROFILE_FILES)):
        return
    os.environ[_BUILT_IN] = _UDP
    if os.environ.get('ROS_AUTOMATIC_DISCOVERY_RANGE') == 'LOCALHOST' or (
            os.environ.get('ROS_LOCALHOST_ONLY') == '1'):
        # ROS then adds shared memory itself, and a node can only decline to listen on it.
        distro = os.environ.get('ROS_DISTRO', 'jazzy')  # Releases are named alphabetically.
        variable = _PROFILE_AFTER_JAZZY if distro > 'jazzy' else _PROFILE_UP_TO_JAZZY
        os.environ[variable] = str(Path(__file__).with_name('listen_on_udp.xml'))
