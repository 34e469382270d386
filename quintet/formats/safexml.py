"""Parses XML without loading a DTD or an external entity, and names the file and line of what is wrong with it.

Entities that the file itself defines are expanded. Repeated and malformed `xml:id` values are left to the caller.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, TypeAlias

from lxml import etree

from quintet.errors import DataError, UsageError, warn
from quintet.io.decoding import codec_name, to_utf8
from quintet.io.sniff import looks_like

Element: TypeAlias = etree._Element

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_LATE_DECLARATION = re.compile(rb"\A(\s+)(<\?xml\s[^>]*>)")
_PARSER_TALK = re.compile(r", line \d+, column \d+$|,? (use|try|see) (XML_PARSE_HUGE|xmlCtxt\w+)( option|\.)?")
# Older versions of libxml2 report these faults under a general code.
_KINDS_BY_MESSAGE = {"Input is not proper UTF-8": "ERR_INVALID_ENCODING", "Excessive depth": "ERR_RESOURCE_LIMIT"}
_REMEDIES = {
    "ENTITY.*(LOOP|AMPLIFICATION)|RESOURCE_LIMIT": "the limits are 256 levels of nesting, 10 MB in one text or "
    "attribute, and entities that stay small; simplify it",
    "UNDECLARED_ENTITY|EXTERNAL": "DTDs and external entities are never loaded, so write the characters themselves",
    "ENCODING": "name the file's encoding, as in --encoding latin-1 or --encoding cp1252",
}


class _LoadNothing(etree.Resolver):
    """Some versions of libxml2 ask for the DTD whenever ids are not collected."""

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        return self.resolve_string("", context, base_url=None)


def _parser(kind: Any, **settings: Any) -> Any:
    parser = kind(
        encoding="utf-8", resolve_entities="internal", load_dtd=False, no_network=True, collect_ids=False, **settings
    )
    parser.resolvers.add(_LoadNothing())
    return parser


def parse_xml(data: bytes, name: str, encoding: str | None = None) -> Element:
    """The root element. A byte-order mark overrules `encoding`, which overrules the XML declaration."""
    text = b"".join(_utf8([data], name, encoding))
    try:
        return etree.fromstring(text, _parser(etree.XMLParser))
    except etree.XMLSyntaxError as error:
        raise _malformed(error, name, text) from None


def iter_xml(
    chunks: Iterable[bytes],
    name: str,
    tags: Iterable[str],
    encoding: str | None = None,
    recut: Callable[[Iterator[bytes]], Iterator[bytes]] = iter,
    *,
    forget: bool = True,
) -> Iterator[Element]:
    """Each element with one of these local names, as it ends.

    With `forget`, the tree drops it once the next such sibling ends. `recut` turns the UTF-8 into the parser's input.
    """
    wanted = [f"{{*}}{tag}" for tag in tags]
    parser = _parser(etree.XMLPullParser, events=["end"], tag=wanted)
    head = b""
    try:
        for chunk in chain(filter(None, recut(_utf8(chunks, name, encoding))), [b""]):
            head = head or chunk
            if chunk:
                parser.feed(chunk)
            else:
                parser.close()
            _refuse_lesser_errors(parser, name)
            for _, element in parser.read_events():
                yield element
                for earlier in list(element.itersiblings(element.tag, preceding=True)) if forget else ():
                    element.getparent().remove(earlier)
    except etree.XMLSyntaxError as error:
        raise _malformed(error, name, head) from None


class Portable:
    """Stands for an element in a pickle, and comes out of it as a copy, without its siblings."""

    def __init__(self, element: Element) -> None:
        self._element = element

    def __reduce__(self) -> tuple[Any, ...]:
        element, parent = self._element, self._element.getparent()
        if element.getroottree().getroot() is element:  # The comments around a root belong to its tree.
            return parse_xml, (etree.tostring(element.getroottree(), encoding="utf-8"), "<pickle>")
        data = etree.tostring(element, encoding="utf-8", with_tail=False)
        if parent is None:
            return parse_xml, (data, "<pickle>")
        return _only_child, (data, parent.tag, dict(parent.items()), parent.nsmap)


def _only_child(data: bytes, tag: str, attributes: dict[str, str], namespaces: Any) -> Element:
    etree.Element(tag, attributes, namespaces).append(element := parse_xml(data, "<pickle>"))
    return element


def local_name(element: Element) -> str:
    """The tag without its namespace; empty for a comment or a processing instruction."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def line_of(element: Element) -> int | None:
    line: int | None = element.sourceline  # type: ignore[assignment]
    return line


def text_of(element: Element) -> str:
    """All the text inside an element."""
    return "".join(map(str, element.itertext())) if len(element) else element.text or ""


def _refuse_lesser_errors(parser: Any, name: str) -> None:
    """The parser goes on after an undeclared prefix, and in a file that names a DTD, after an unknown entity."""
    for entry in parser.feed_error_log:
        if "UNDECLARED_ENTITY" in entry.type_name or entry.level_name == "ERROR":
            raise _explained(entry.message, entry.type_name, name, entry.line)


def _utf8(chunks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[bytes]:
    rest = iter(chunks)
    head = b""
    while len(head) < 256 and (more := next(rest, b"")):
        head += more
    text = to_utf8(chain([head], rest), name, encoding or declared_encoding(head, name))
    return chain([_LATE_DECLARATION.sub(rb"\2\1", next(text, b""))], text)


def declared_encoding(head: bytes, name: str) -> str | None:
    """The codec that the XML declaration at the start of `head` names, unless that is one of Unicode's."""
    if not (match := _DECLARED_ENCODING.match(head)):
        return None
    try:
        codec = codec_name(match[1].decode())
    except UsageError as error:
        raise DataError(f"{error.message}; correct the XML declaration or give --encoding", name, 1) from None
    if codec.startswith("utf"):
        return None  # The declaration was read as ASCII, so the file is not UTF-16, whatever it says.
    if not head.isascii() and "\ufffd" not in head.decode(errors="replace")[:-1]:
        warn(f"the file declares {match[1].decode()} but looks like UTF-8; if it is, give --encoding utf-8", name, 1)
    return codec


def _malformed(error: etree.XMLSyntaxError, name: str, head: bytes) -> DataError | MemoryError:
    kind = next((kind for kind, code in vars(etree.ErrorTypes).items() if code == error.code), "")  # type: ignore[attr-defined]
    if kind == "ERR_NO_MEMORY":
        return MemoryError()
    if not head.lstrip().startswith(b"<"):
        found = f"what looks like {looks_like(head) or 'plain text'}" if head.strip() else "an empty file"
        return DataError(f"found {found}, expected XML", name)
    return _explained(_PARSER_TALK.sub("", error.msg), kind, name, error.lineno)


def _explained(cause: str, kind: str, name: str, line: int | None) -> DataError:
    kind = next((exact for start, exact in _KINDS_BY_MESSAGE.items() if cause.startswith(start)), kind)
    remedy = next((text for pattern, text in _REMEDIES.items() if re.search(pattern, kind)), "correct it there")
    return DataError(f"found XML that cannot be read ({' '.join(cause.split())}); {remedy}", name, line or None)
