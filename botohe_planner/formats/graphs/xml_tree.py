"""XML as lxml's tree, within limits. Nothing outside the text is ever read."""
from collections import Counter
import io
from typing import Any, TypeAlias

from ...model import InputError
from ...model.limits import MAX_ARCS, MAX_DEPTH, MAX_NODES
from ..faults import Faults

MAX_ELEMENTS = 1_500_000

_MAX_COUNTS = {'node': MAX_NODES, 'edge': MAX_ARCS}

#: An element of lxml, whose tag is without its namespace.
Element: TypeAlias = Any


def is_xml(text: str) -> bool:
    """Tell XML from the other kinds of text."""
    return text[:1000].lstrip().startswith('<')


def text_of(element: Element | None) -> str:
    """Return the text at the start of an element, if there is such an element."""
    return '' if element is None else (element.text or '').strip()


def parse_xml(text: str, faults: Faults) -> Element:
    """Return the root element."""
    from lxml import etree  # Most files are not XML.

    if text.count('<') - text.count('</') > MAX_ELEMENTS:
        raise faults.fatal(f'there are more than the limit of {MAX_ELEMENTS:,} XML elements; '
                           'use a smaller file')
    # Exporters often leave a prefix undeclared. It recovers from that, and the rest is refused.
    events = etree.iterparse(
        io.BytesIO(text.lstrip().encode()), ('start', 'end'), encoding='utf-8', recover=True,
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True,
        remove_pis=True)
    depth, counts = 0, Counter[str]()
    try:
        for event, element in events:
            depth += 1 if event == 'start' else -1
            if event == 'end':
                element.tag = tag = element.tag.rpartition('}')[2].rpartition(':')[2]
                counts[tag] += 1
                if counts[tag] > _MAX_COUNTS.get(tag, MAX_ELEMENTS):
                    raise faults.fatal(f'there are more than the limit of {_MAX_COUNTS[tag]:,} '
                                       f'{tag}s; use a smaller map', element.sourceline)
            elif depth > MAX_DEPTH:
                raise faults.fatal(f'nesting is deeper than the limit of {MAX_DEPTH}; flatten the '
                                   'file', element.sourceline)
            elif depth == 1:
                _refuse_entities(element.getroottree().docinfo.internalDTD, faults)
    except InputError:
        raise
    except (etree.XMLSyntaxError, ValueError) as error:  # The latter is for a tag such as <y:>.
        raise faults.fatal(f'this is not valid XML: {error}') from None
    for entry in events.error_log.filter_from_errors():
        if entry.domain != etree.ErrorDomains.NAMESPACE:
            raise faults.fatal(f'this is not valid XML: {entry.message.strip()}', entry.line)
    return events.root


def _refuse_entities(doctype: Any, faults: Faults) -> None:
    if doctype is not None and doctype.entities():
        raise faults.fatal('entities are not read, since external ones name other files, and '
                           'nested entities expand beyond any limit; write their text out')
