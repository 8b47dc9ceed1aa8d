"""Writing XML, in which users' text stays text."""
from typing import Any

from lxml import etree

from ...model.phrases import printable


def document(tag: str, namespace: str, **attributes: str) -> Any:
    """Return a root element, whose namespace all that is added to it shares."""
    return etree.Element(f'{{{namespace}}}{tag}', attributes, nsmap={None: namespace})


def add(parent: Any, tag: str, text: str | None = None, **attributes: str) -> Any:
    """Append an element. Control characters, which XML cannot hold, are spelt out."""
    element = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)
    if text is not None:
        element.text = printable(text)
    return element


def text_of(root: Any) -> str:
    """Return a whole file."""
    data: bytes = etree.tostring(root, encoding='UTF-8', xml_declaration=True, pretty_print=True)
    return data.decode()
