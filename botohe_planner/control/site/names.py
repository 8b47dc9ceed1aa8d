"""Names a place by its nearest target, where its own id is one that a program has made up."""
from collections.abc import Sequence
import math
import re

from ...formats.positions import origin_of_degrees, shown_position
from ...model.phrases import quote
from ..messages import Message
from .site import Site

# The nodes that `mapping` makes: of a floor plan, where a target is joined, and of an area.
_MADE_UP = re.compile(r'n-?\d+_-?\d+|.+_junction_*')
_CORNER = re.compile(r'(.+_)?corner_\d+')

# One node or two, as `quote` and the words for an arc write them.
_QUOTED = re.compile(r"(from )?'([^'\n]+)'(?:(?(1) to | <?-> )'([^'\n]+)')?")
_MAY_BE_MADE_UP = re.compile(r"'n-?\d|corner_|_junction")

# A position in metres, as the words for circles and targets write it, or else a quoted name.
_NUMBER = r'(-?\d+(?:\.\d+)?(?:e[+-]\d\d)?)'
_POSITION = re.compile(rf"(?<!\w)'[^'\n]*'|\({_NUMBER}, {_NUMBER}\)")


def _is_made_up(site: Site, node: str) -> bool:
    is_corner = site.published.backdrop.area and _CORNER.fullmatch(node)
    return bool(is_corner or _MADE_UP.fullmatch(node)) and (
        node in site.whole.node and node not in site.targets)


def _nearest_target(site: Site, node: str) -> tuple[float, str] | None:
    """Return its distance and its name. One on the same floor goes before any on another."""
    known, nodes = site.memory.nearest_targets, site.whole.node
    if node not in known:
        here, floor = site.position(node), nodes[node].floor
        nearest = min(((nodes[it].floor != floor, math.dist(here, nodes[it].position or here), it)
                       for it in site.targets if it in nodes), default=None)
        known[node] = nearest[1:] if nearest else None
    return known[node]


def name_of(site: Site, node: str) -> str:
    """Return the words for a node, such as `'valve_3'` or `a point 4 m from 'valve_3'`."""
    if not _is_made_up(site, node):
        return quote(node)
    if nearest := _nearest_target(site, node):
        return f'a point {nearest[0]:.0f} m from {quote(nearest[1])}'
    return 'the point ({:.0f}, {:.0f})'.format(*site.position(node))


def stretch_of(site: Site, nodes: Sequence[str]) -> str:
    """Return the words for an arc or a stretch: `from 'a' to 'b'`, or `near 'valve_3'`."""
    ends = nodes[0], nodes[-1]
    if not (made_up := [node for node in ends if _is_made_up(site, node)]):
        return f'from {quote(ends[0])} to {quote(ends[1])}'
    if named := [node for node in ends if node not in made_up]:
        return f'near {quote(named[0])}'
    nearest = min(filter(None, (_nearest_target(site, node) for node in ends)), default=None)
    return f'near {quote(nearest[1]) if nearest else name_of(site, ends[0])}'


def in_own_units(site: Site, text: str) -> str:
    """Return a text with its positions in degrees, if the map is in degrees."""
    if (origin := origin_of_degrees(site.published)) is None:
        return text
    return _POSITION.sub(lambda found: shown_position(origin, float(found[1]), float(found[2]))
                         if found[1] else found[0], text)


def with_place_names(site: Site | None, text: str) -> str:
    """Return a text for people, with names in place of the made-up ids that it quotes."""
    if site is None:
        return text
    if not _MAY_BE_MADE_UP.search(text):
        return in_own_units(site, text)

    def rename(found: re.Match[str]) -> str:
        lead, nodes = found[1] or '', [node for node in found.groups()[1:] if node]
        if not any(_is_made_up(site, node) for node in nodes):
            return found[0]
        if len(nodes) == 1:
            return lead + name_of(site, nodes[0])
        return stretch_of(site, nodes) if lead else f'the passage {stretch_of(site, nodes)}'

    return in_own_units(site, _QUOTED.sub(rename, text))


def named(site: Site | None, message: Message) -> Message:
    """Return a message whose text has names for places. Its fields keep the ids."""
    return Message(message.code, with_place_names(site, message.text), message.fields)
