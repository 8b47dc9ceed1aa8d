"""XML as a tree of elements, within limits. Nothing outside the text is ever read."""
from collections.abc import Iterator
from dataclasses import dataclass, field
import re
from typing import Any
from xml.parsers import expat

from ...model.limits import MAX_ARCS, MAX_DEPTH, MAX_NODES
from ..faults import Faults

MAX_ELEMENTS = 1_500_000

#: Characters that entities may stand for, in all.
MAX_EXPANSION = 1_000_000
_MAX_ENTITIES = 64

_MAX_COUNTS = {'node': MAX_NODES, 'edge': MAX_ARCS}


@dataclass(slots=True)
class Element:
    """``tag`` is without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ''
    children: list['Element'] = field(default_factory=list)

    def named(self, tag: str) -> list['Element']:
        """Return the children with a tag."""
        return [child for child in self.children if child.tag == tag]

    def descendants(self, tag: str) -> Iterator['Element']:
        """Yield the elements with a tag at any depth, in the file's order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)


def parse_xml(text: str, faults: Faults) -> Element:
    """Return the root element."""
    if text.count('<') - text.count('</') > MAX_ELEMENTS:
        raise faults.fatal(f'there are more than the limit of {MAX_ELEMENTS:,} XML elements; '
                           'use a smaller file')
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack, texts = [Element('', {}, 0)], [list[str]()]
    counts, sizes = dict.fromkeys(_MAX_COUNTS, 0), dict[str, int]()
    expansion = 0

    def refuse(why: str) -> Exception:
        return faults.fatal(why, parser.CurrentLineNumber)

    def start(name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(':')[2], attributes, parser.CurrentLineNumber)
        if len(stack) > MAX_DEPTH:
            raise refuse(f'nesting is deeper than the limit of {MAX_DEPTH}; flatten the file')
        if element.tag in counts:
            counts[element.tag] += 1
            if counts[element.tag] > _MAX_COUNTS[element.tag]:
                raise refuse(f'there are more than the limit of {_MAX_COUNTS[element.tag]:,} '
                             f'{element.tag}s; use a smaller map')
        stack[-1].children.append(element)
        stack.append(element)
        texts.append([])

    def end(_: str) -> None:
        stack.pop().text = ''.join(texts.pop())

    def declare(name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        nonlocal expansion
        if value is None or is_parameter:
            raise refuse(f'the entity {name} is external or a parameter, and is not read; '
                         'write its text out')
        inner = set(re.findall(r'&([^&;#]+);', value)) - {'amp', 'lt', 'gt', 'quot', 'apos'}
        size = len(value) + sum(sizes.get(other, MAX_EXPANSION) * value.count(f'&{other};')
                                for other in list(inner)[:_MAX_ENTITIES + 1])
        sizes.setdefault(name, size)
        expansion += size * max(1, text.count(f'&{name};'))
        if expansion > MAX_EXPANSION or len(sizes) > _MAX_ENTITIES:
            raise refuse(f'entities expand beyond the limit of {_MAX_ENTITIES} entities and '
                         f'{MAX_EXPANSION:,} characters; write their text out')

    def default_attribute(*_: Any) -> None:
        raise refuse('attribute declarations are not read; remove the DOCTYPE')

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda data: texts[-1].append(data)
    parser.EntityDeclHandler, parser.AttlistDeclHandler = declare, default_attribute
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise faults.fatal(f'this is not valid XML: {expat.ErrorString(error.code)}',
                           error.lineno) from None
    return stack[0].children[0]
