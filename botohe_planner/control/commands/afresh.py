"""The commands that correct what earlier missions have left."""
from collections.abc import Sequence
from dataclasses import replace

from ..forecast.leftovers import charge_by_reading, is_simulated
from ..forecast.standing import is_done
from ..messages import Message, RefusalError
from ..site.past import charge_left, Past, Wear
from ..state.events import PastChanged
from ..wording import Say
from .command import Command
from .swapping import swapped


def _past_between_missions(command: Command) -> Past:
    state = command.state
    if state.run is not None or state.chosen is not None:
        stuck = [name for name in state.trips if not is_done(state, name)
                 and (report := state.members[name].report) and report.not_ready]
        advice = [Say.KEEPS_MISSION_OPEN(robots=stuck)] if stuck else []
        raise RefusalError(Say.ONLY_BETWEEN_MISSIONS(verb=command.verb), *advice)
    return command.site.edits.past


def reset(command: Command, names: Sequence[str]) -> Message:
    """Forget all that earlier missions have left, or only some robots' dose and charge."""
    past = _past_between_missions(command)
    robots = tuple(command.named(names)) if names else ()
    gone = [wear for name in robots or sorted({it.robot for it in past.wear})
            if (wear := past.wear_of(name))]
    command.notes += [Say.DOSE_FORGOTTEN(robot=wear.robot, dose=wear.dose)
                      for wear in gone if wear.dose]
    if robots:
        kept = tuple(wear for wear in past.wear if wear.robot not in robots)
        command.add(PastChanged(replace(past, wear=kept), command.verb, robots))
        return Say.ROBOTS_RESET(robots=robots)
    done = len(command.site.done)
    command.add(PastChanged(Past(), command.verb))
    return Say.SITE_RESET(number=done)


def recharged(command: Command, names: Sequence[str]) -> Message:
    """Take the operator's word that batteries are full. A battery's own reading still counts."""
    if command.state.run is not None and names:
        return swapped(command, names)
    past, state = _past_between_missions(command), command.state
    robots = []
    for name in command.named(names):
        if (share := charge_by_reading(state, name)) is not None and share < 1:
            command.notes.append(Say.BATTERY_SAYS_OTHERWISE(robot=name, share=share))
        else:
            robots.append(name)
    if not robots:
        raise RefusalError(Say.NO_ROBOT_TO_COMMAND(verb='count as recharged'), *command.notes)
    wear = tuple(it.recharged() if it.robot in robots else it for it in past.wear)
    # The map itself may start a robot with a used battery.
    wear += tuple(Wear(name, is_simulated=is_simulated(state, name)) for name in robots
                  if state.is_in_team(name) and not past.wear_of(name)
                  and charge_left(command.site.robot(name)) < 1)
    command.add(PastChanged(replace(past, wear=wear), command.verb, tuple(robots)))
    return Say.COUNTS_AS_RECHARGED(robots=robots)
