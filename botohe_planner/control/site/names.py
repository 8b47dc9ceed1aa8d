"""Names a place by its nearest target, where its own id is one that a program has made up."""
from collections.abc import Sequence
import math
import re

from ...model.phrases import quote
from ..messages import Message
from .site import Site

# The nodes that `mapping` makes: of a floor plan, and where a target is joined to an arc.
_MADE_UP = re.compile(r'n-?\d+_-?\d+|.+_junction_*')

# One node or two, as `quote` and the words for an arc write them.
_QUOTED = re.compile(r"(from )?'([^'\n]+)'(?:(?(1) to | <?-> )'([^'\n]+)')?")
_MAY_BE_MADE_UP = re.compile(r"'n-?\d|_junction")


def _is_made_up(site: Site, node: str) -> bool:
    return bool(_MADE_UP.fullmatch(node)) and node in site.whole.node and node not in site.targets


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


def with_place_names(site: Site | None, text: str) -> str:
    """Return a text for people, with names in place of the made-up ids that it quotes."""
    if site is None or not _MAY_BE_MADE_UP.search(text):
        return text

    def rename(found: re.Match[str]) -> str:
        lead, nodes = found[1] or '', [node for node in found.groups()[1:] if node]
        if not any(_is_made_up(site, node) for node in nodes):
            return found[0]
        if len(nodes) == 1:
            return lead + name_of(site, nodes[0])
        return stretch_of(site, nodes) if lead else f'the passage {stretch_of(site, nodes)}'

    return _QUOTED.sub(rename, text)


def named(site: Site | None, message: Message) -> Message:
    """Return a message whose text has names for places. Its fields keep the ids."""
    return Message(message.code, with_place_names(site, message.text), message.fields)
