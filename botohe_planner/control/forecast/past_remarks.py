"""How a site's next mission differs from a first one, for the status and for previews."""
from collections.abc import Iterator

from ..messages import Level, Message
from ..site.past import charge_left, is_over_dose
from ..site.site import Site
from ..state import State
from ..wording import Say

# With less of its charge than this, a robot that cannot recharge is of little use.
_LOW_CHARGE = 0.5


def about_targets(site: Site) -> Iterator[Message]:
    """Say how many targets plans leave out, if any."""
    if site.done:
        words = Say.TARGETS_DONE_BEFORE if site.targets else Say.ALL_DONE_BEFORE
        yield words(number=len(site.done), left=len(site.targets))


def about_robots(state: State, site: Site) -> Iterator[tuple[Level, Message, str]]:
    """Say what each robot starts with, unless it is lost."""
    for name in site.whole.robot:
        if (wear := site.edits.past.wear_of(name)) is None or state.is_lost(name):
            continue
        robot = site.robot(name)
        if is_over_dose(robot):
            yield Level.WARNING, Say.DOSE_USED_UP(dose=robot.start_dose, robot=name), name
        elif wear.dose and robot.start_dose:
            yield Level.NOTE, Say.STARTS_WITH_DOSE(dose=robot.start_dose), name
        if (share := charge_left(robot)) < 1:
            can_recharge = robot.recharge_time is not None and site.whole.chargers
            if share < _LOW_CHARGE and not can_recharge:
                yield Level.WARNING, Say.NEEDS_RECHARGING(share=share), name
            else:
                yield Level.NOTE, Say.STARTS_WITH_CHARGE(share=share), name


def notes_on_the_past(state: State, site: Site) -> list[Message]:
    """Return all of that as the notes of a plan that begins a mission."""
    return [*about_targets(site), *(Say.ABOUT_ROBOT(robot=name, remark=remark)
                                    for _, remark, name in about_robots(state, site))]
