"""botohe seen"""
from typing import Any

from .options import add_command, add_planner, Arguments, at_least, planner_of
from .story import alert_line
from .terminal import show

_HIGHEST_ID = 2**64 - 1


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'seen', run)
    parser.add_argument('ids', metavar='ID', nargs='*', type=at_least(1, int),
                        help='the numbers that botohe status shows (default: list and mark all)')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Mark alerts as seen, on every screen. One that is seen goes as soon as it is over."""
    with planner_of(given) as planner:
        ids = [min(number, _HIGHEST_ID) for number in given.ids]
        if not ids:
            snapshot = planner.snapshot()
            for alert in planner.timeline(latest=1).alerts_on_show(snapshot):
                if not alert.is_seen:
                    show(alert_line(alert))
                    ids += alert.ids
        show(planner.mark_seen(ids))
