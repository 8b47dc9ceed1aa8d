"""The planner's parameters."""
from collections.abc import Mapping
import dataclasses
import os
from pathlib import Path
from typing import Any

from ...control.journal.files import journals_home
from ...control.state.policy import Policy
from ...execution.protocol import CONTINUE, LINK_LOSS_POLICIES, RETURN
from ...search.settings import ALGORITHMS, OPTIONS, Settings
from ..parameters import Setting, START_TOLERANCE, TEAM
from .search_worker import SearchOptions

SETTINGS = (
    *TEAM,
    Setting('algorithm', 'aco', 'The search. Replanning always uses aco.', choices=ALGORITHMS),
    Setting('time_limit', 0.0, 'Seconds to search. With 0 and no limit on iterations, the search '
            'ends when the front stops improving, after 10 s at most.'),
    Setting('iterations', 0, 'Iterations to search; 0 sets no limit.', (0, 2**62)),
    *(Setting(option.name, option.default, f'{option.metadata["help"].capitalize()}.',
              option.metadata['range']) for option in OPTIONS),
    Setting('replan_time_limit', 0.5, 'Seconds to search during a mission.', (0.001, 3600)),
    Setting('auto_replan', Policy.auto_replan,
            'After a loss, a blockage, or a change of the map or the team, dispatch the best new '
            "plan at the robot_cost that the operator's choice implied, if it beats carrying on."),
    Setting('require_robots', Policy.require_robots,
            'Refuse to dispatch while a robot has not been heard from.'),
    Setting('departure_interval', Policy.departure_interval,
            'Seconds between one robot setting off and the next.'),
    START_TOLERANCE,
    Setting('stray_tolerance', Policy.stray_tolerance,
            'How many metres from its node or its arc a robot may be before it is held.'),
    Setting('contact_timeout', Policy.contact_timeout,
            'Seconds of silence after which a robot and the planner are out of contact.',
            (0.2, 1e9)),
    Setting('on_link_loss', Policy.on_link_loss, 'What a robot does while it is out of contact.',
            choices=LINK_LOSS_POLICIES),
    Setting('on_limit', Policy.on_limit, 'What a robot does when its trail would break its time, '
            'dose or battery.', choices=(RETURN, CONTINUE)),
    Setting('min_battery', Policy.min_battery, 'The share of its battery with which a robot that '
            'reports it is to be home.', (0, 0.99)),
    Setting('journal', True, 'Keep a journal, so that a mission outlasts a restart.', fixed=True),
    Setting('journal_dir', '', "The journal's folder. Empty means one under ROS_HOME, named after "
            'the domain and the namespace.', fixed=True),
)


def search_options(values: Mapping[str, Any]) -> SearchOptions:
    """Return how to search, or raise `InputError` if the parameters do not go together."""
    settings = Settings(
        **{field.name: values[field.name] for field in dataclasses.fields(Settings)})
    return SearchOptions(
        settings, values['time_limit'], values['iterations'], values['replan_time_limit'])


def policy_of(values: Mapping[str, Any], use_sim_time: bool) -> Policy:
    """Return how missions are flown."""
    values = {**values, 'use_sim_time': use_sim_time}
    return Policy(**{field.name: values[field.name] for field in dataclasses.fields(Policy)})


def journal_folder(given: str, domain: int, namespace: str) -> Path:
    """Return where a planner keeps its journal."""
    default = journals_home() / f'domain_{domain}{namespace.rstrip("/")}'.replace('/', '.')
    return Path(os.path.expanduser(given or default))
