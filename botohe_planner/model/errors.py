"""Errors that a user can put right."""
from collections.abc import Iterable
from dataclasses import dataclass

MAX_LISTED = 200


class InputError(ValueError):
    """Bad input. ``problems`` holds every cause, each a sentence that stands alone."""

    def __init__(self, *problems: str) -> None:
        self.problems = problems
        shown = list(problems[:MAX_LISTED])
        if len(problems) > MAX_LISTED:
            shown.append(f'... and {len(problems) - MAX_LISTED} more problems')
        super().__init__('\n'.join(shown))


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault of a mission, with where it is, so that a reader can add the line."""

    text: str
    part: str = ''
    index: int = -1


class MissionError(InputError):
    """A mission that is not valid."""

    def __init__(self, faults: Iterable[Problem]) -> None:
        self.faults = tuple(faults)
        super().__init__(*(fault.text for fault in self.faults))


class InfeasibleError(InputError):
    """No plan meets a mission's limits: none can if ``proved``, or else none was found."""

    def __init__(self, *causes: str, proved: bool) -> None:
        self.causes = causes
        self.proved = proved
        verdict = 'proved impossible' if proved else 'none found (not proved impossible)'
        super().__init__(*(f'{verdict}: {cause}' for cause in causes))


class MissingDependencyError(RuntimeError):
    """Something that is not installed is needed. The message says what to install."""
