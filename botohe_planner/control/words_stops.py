"""The words for stops, and for what a restart keeps of them."""
import enum

from .messages import Template


@enum.unique
class SayOfStops(Template):
    """Grouped by what they answer."""

    # Why a robot is held.
    DOUBT_MENDED = 'the journal had a damaged byte, though nothing seems to be lost'

    # Alerts about the planner.
    JOURNAL_MENDED = ('the journal {path} has a damaged byte in line {lines:names}, which its '
                      'checksum has restored; check the disk')
    ALL_COUNT_AS_ABORTED = ('what the journal lacks may have been a stop, so every robot has been '
                            'aborted; recall them, or release them to plan anew')
