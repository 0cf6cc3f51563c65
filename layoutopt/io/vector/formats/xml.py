"""XML without entities or namespaces."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from layoutopt.errors import InputError
from layoutopt.text import read_text


def xml_text(path: Path, encoding: str | None) -> str:
    """A file's text without its declaration, which may name an encoding that it no longer has."""
    return re.sub(r"\A\s*<\?xml.*?\?>", "", read_text(path, encoding), count=1, flags=re.S)


def parse_xml(text: str, name: str) -> Element:
    """The root, with namespaces taken off every tag."""
    try:
        try:
            root = fromstring(text)
        except ParseError:
            root = fromstring(_forgiven(text))
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are never expanded. Export it without them.") from None
    except ParseError as error:
        raise InputError(f"{name} is not well-formed XML ({error}). Correct it, or export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _forgiven(text: str) -> str:
    """Mend what Google Earth lets pass: bare ampersands, control characters and undeclared prefixes."""
    text = re.sub(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)", "&amp;", text)
    text = re.sub(r"[\0-\x08\x0b\x0c\x0e-\x1f]", "", text)
    root = re.search(r"<[A-Za-z][^\s>/]*([^>]*)", text)
    if not root:
        return text
    missing = [prefix for prefix in ("xsi", "gx", "atom", "kml") if f"xmlns:{prefix}" not in root[1]]
    return text[: root.start(1)] + "".join(f' xmlns:{prefix}="{prefix}"' for prefix in missing) + text[root.start(1) :]
