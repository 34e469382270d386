"""What a format's writer is given, and the views of a document that several writers share."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import TypeAlias

from teiurs.document.coreference import Chain
from teiurs.document.model import Document, Span, Tokens, Unit
from teiurs.options import WriteOptions

Files: TypeAlias = Mapping[str, str | bytes]
"""The text, or the UTF-8, of each file by its relative path, the main file first."""

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
WIDENED = "edges of units inside a token (widened)"
GAPS_FILLED = "gaps of discontinuous mentions (filled)"
CHAIN_ENDS = "chains as ends of relations (now their first mentions)"
OTHER_ENDS = "relations between things other than units and chains"

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_CONTROLS = bytes([9, 10, 13, *range(32, 256)])
_LONG = 200
_SPECIAL = re.compile('[&<>"\0-\x1f]')
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_VALUE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


@dataclass
class Target:
    """The writing of one document."""

    options: WriteOptions
    stem: str
    """What its files are called, before their suffixes."""
    member: int = 0
    """Its number, from 1, if it shares an XML file with other documents. Its ids then begin with that."""
    taken_ids: Set[str] | None = None
    """If it was read from the same corpus it keeps its ids instead, but for these, which earlier documents have."""
    archive: bool = False
    """Whether its files go into a zip."""
    losses: Counter[str] = field(default_factory=Counter)
    entity_fields: str | None = None
    """CorefUD: the declaration of the file that it is part of."""
    consumes: bool = False
    """Whether nothing else will use the document's TEI tree, which may then be changed instead of a copy."""

    def lose(self, what: str, count: int = 1) -> None:
        if count:
            self.losses[what] += count

    def lose_all(self, counts: Iterable[tuple[str, int]]) -> None:
        for what, count in counts:
            self.lose(what, count)

    def xml(self, text: str) -> str:
        """With a stand-in for each character that XML forbids."""
        if len(text) > _LONG and _is_xml(text):
            return text
        text, count = _NOT_XML.subn(lambda match: " " if match[0] in "\f\v" else "\ufffd", text)
        self.lose("characters that XML forbids", count)
        return text


def _is_xml(text: str) -> bool:
    """Faster than the pattern, on a long text."""
    try:
        data = text.encode()
    except UnicodeEncodeError:
        return False
    return not data.translate(None, _NO_CONTROLS) and "\ufffe" not in text and "\uffff" not in text


def escape(text: str) -> str:
    return text.translate(_IN_TEXT) if _SPECIAL.search(text) else text


def attribute_value(text: str) -> str:
    return text.translate(_IN_VALUE) if _SPECIAL.search(text) else text


def attributes(values: Mapping[str, str | None]) -> str:
    """With a blank before each. Those that are None are left out."""
    pairs = ((name, value) for name, value in values.items() if value is not None)
    return "".join(f' {name}="{attribute_value(v)}"' for name, v in pairs)


def tag(name: str, content: str = "", values: Mapping[str, str | None] | None = None) -> str:
    """An XML element. `content` is already escaped."""
    opening = name + attributes(values) if values else name
    return f"<{opening}>{content}</{name}>" if content else f"<{opening}/>"


def lines(items: Iterable[str], depth: int = 0) -> str:
    """The content of an element that stands at `depth`, with a child on each line."""
    indent = "\n" + "  " * depth
    content = f"{indent}  ".join(["", *items])
    return content and content + indent


def token_runs(tokens: Tokens, unit: Unit, target: Target) -> list[range]:
    """The runs of whole tokens that cover a unit: none for an empty unit."""
    runs: list[range] = []
    widened = False
    for start, end in unit.spans:
        if run := tokens.covering(start, end):
            widened |= (tokens.starts[run[0]], tokens.ends[run[-1]]) != (start, end)
            runs.append(range(runs.pop().start, run.stop) if runs and run.start <= runs[-1].stop else run)
    target.lose(WIDENED, widened)
    return runs


def overt_tokens(document: Document, target: Target) -> list[int]:
    """The indexes of the tokens that are not empty."""
    target.lose("empty tokens", len(document.tokens.empty))
    return [index for index in range(len(document.tokens)) if index not in document.tokens.empty]


def clusters(document: Document, chains: list[Chain], target: Target) -> Iterator[tuple[Chain, list[Span]]]:
    """For formats of contiguous mentions: the first and last token of each, counting overt tokens only."""
    empty = sorted(document.tokens.empty)
    for chain in chains:
        spans = []
        for unit in chain.mentions:
            runs = token_runs(document.tokens, unit, target)
            first, stop = (i - bisect_left(empty, i) for i in ((runs[0].start, runs[-1].stop) if runs else (0, 0)))
            target.lose(GAPS_FILLED, len(runs[1:]))
            target.lose("empty mentions", first == stop)
            spans += [(first, stop - 1)] if first < stop else []
        if spans:
            yield chain, spans
