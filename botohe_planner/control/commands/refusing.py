"""What the journal keeps of an order that was refused. Its sender may have written anything."""
from collections.abc import Sequence

from ...model import InputError
from ...model.fields import sendable
from ..messages import Message, RefusalError
from ..state import State
from ..state.events import Refused
from ..wording import Say

_MOST_CAUSES, _MOST_ROBOTS = 5, 100
_LONGEST_NAME, _LONGEST_TEXT = 100, 500


def causes_in(refusal: InputError) -> Sequence[Message]:
    """Return why a request is refused. What the model finds wrong with it has one code."""
    if isinstance(refusal, RefusalError):
        return refusal.causes
    return [Say.INVALID_INPUT(problem=problem) for problem in refusal.problems]


def refusal_event(
    state: State, refusal: InputError, verb: str, robots: Sequence[str], subject: str, node: str,
) -> Refused:
    """Return the event for a refusal, which is of bounded size."""
    causes = (Message(cause.code, cause.text[:_LONGEST_TEXT])
              for cause in causes_in(refusal)[:_MOST_CAUSES])
    names = (sendable(name[:_LONGEST_NAME]) for name in robots[:_MOST_ROBOTS])
    is_on_map = state.site is not None and node in state.site.whole.node
    return Refused(verb, tuple(causes), tuple(names), sendable(subject[:_LONGEST_TEXT]),
                   (node,) if is_on_map else ())
