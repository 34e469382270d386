"""The paper's three pointing mechanisms: adds what each needs to the text, and makes the pointers."""

from bisect import bisect_right
from itertools import chain

from quintet.formats.safexml import XML_ID, Element
from quintet_ext.teiurs.tei_layer import span_elements
from quintet_ext.teiurs.tei_strings import with_neighbours
from quintet_ext.teiurs.tei_tree import Role, Transcript
from teiurs.document.ids import Ids, xml_name
from teiurs.document.model import Document, Span, Unit
from teiurs.formats.tei.editing import Insertion, insert_all, make, put_after, wrap
from teiurs.formats.tei.markup import OURS, Markup, text_element, transcribe
from teiurs.formats.tei.writing.skeleton import word_name
from teiurs.options import Pointers


def mark_words(text: Element, transcript: Transcript, document: Document) -> Transcript:
    """Puts <w> or <pc> around each token that has none, unless other markup cuts across it."""
    marked = set(transcript.starts)
    pairs, insertions = [], list[Insertion]()
    tokens = document.tokens
    for start, end, following in zip(tokens.starts, tokens.ends, [*tokens.starts[1:], -1], strict=False):
        if start not in marked:
            word = make(text, word_name(document.text[start:end]), {"join": "right"} if end == following else {})
            pairs.append((word, marker := make(text, "anchor")))
            insertions += [(transcript.raw(start), True, word), (transcript.raw(end - 1) + 1, False, marker)]
    insert_all(text, insertions)
    for word, marker in pairs:
        wrap(word, marker)
    return transcribe(text, read_words=False) if pairs else transcript


def old_anchors(document: Document, markup: Markup) -> dict[int, str]:
    """The ids of the anchors that an earlier writing has left at the edges of the document's units, by offset."""
    names = [anchor.get(XML_ID, "") for anchor in markup.root.iter("{*}anchor") if anchor.get("type") == OURS]
    if not names or (text := text_element(markup.root)) is None:
        return {}
    transcript = markup.transcript or transcribe(text, markup.spacing, read_words=False)
    edges = {edge for unit in document.units for span in unit.spans for edge in span}
    found: dict[int, str] = {}
    for name in reversed(names):
        if place := transcript.place(name):
            # Where only markup parts two words, an anchor may start the second or end the first.
            offsets = (at for at in (transcript.offset(place[2]), place[0]) if at in edges and at not in found)
            if (offset := next(offsets, None)) is not None:
                found[offset] = name
    return found


class Pointing:
    """Where the chosen mechanism cannot reach an edge, anchors do: inside a word, or at an empty word."""

    def __init__(self, text: Element, transcript: Transcript, ids: Ids, mechanism: Pointers) -> None:
        self._text, self._transcript, self._ids, self._mechanism = text, transcript, ids, mechanism
        self._empty_edges = {edge for i in transcript.empty for edge in (transcript.starts[i], transcript.ends[i])}
        self.prefix = "#"
        """What leads to the text's file."""
        self._anchors: dict[int, str] = {}
        self._reserved: dict[int, str] = {}
        self._beside: tuple[dict[str, str], dict[str, str]] = {}, {}
        """The anchors before and after words, by the word's id."""
        self._blocks = _blocks(transcript) if mechanism == "offsets" else []
        if mechanism != "offsets" and not transcript.names:
            transcript.forget_places()
        for index in transcript.words_without_id() if mechanism == "words" else ():
            self._id(transcript.word(index), "w")

    def keep_anchor_ids(self, old: dict[int, str]) -> None:
        """An anchor that is needed at one of these offsets gets that id again, so that the text does not change."""
        free = ((offset, name) for offset, name in old.items() if name not in self._ids and name == xml_name(name))
        self._reserved = {offset: self._ids.like(name) for offset, name in free}

    def plain_spans(self, units: list[Unit], names: dict[str, str]) -> list[str | None]:
        """The whole <span> of each unit that is one run of words without features, and None for the others."""
        if self._mechanism != "words":
            return [None] * len(units)
        return span_elements(units, names, self._transcript, self.prefix)

    def pointers(self, spans: tuple[Span, ...]) -> str:
        """The attributes of a <span>."""
        prefix = self.prefix
        if self._mechanism == "words" and len(spans) == 1 and (words := self._transcript.range_ids(*spans[0])):
            return f' from="{prefix}{words[0]}" to="{prefix}{words[1]}"'
        if self._mechanism == "offsets" and self._empty_edges.isdisjoint(chain.from_iterable(spans)):
            return f' target="{" ".join(prefix + self._string_range(span) for span in spans)}"'
        if len(spans) > 1:
            return f' target="{" ".join(prefix + name for span in spans for name in self._names(*span))}"'
        return f' from="{prefix}{self._anchor(spans[0][0])}" to="{prefix}{self._anchor(spans[0][1])}"'

    def _names(self, start: int, end: int) -> list[str]:
        """The ids of a span's words, or else a range between two anchors."""
        transcript = self._transcript
        if self._mechanism != "words" or not transcript.range_ids(start, end):
            return [f"range({self._anchor(start)},{self._anchor(end)})"]
        run = range(transcript.word_at(start, False), transcript.word_at(end, True) + 1)
        return [self._id(transcript.word(index), "w") for index in run]

    def _id(self, element: Element, prefix: str) -> str:
        if (name := element.get(XML_ID)) is None:
            element.set(XML_ID, name := self._ids.numbered(prefix))
        return name

    def _anchor(self, offset: int) -> str:
        if (name := self._anchors.get(offset)) is None:
            name = self._anchors[offset] = self._reserved.pop(offset, "") or self._ids.numbered("a")
        return name

    def _string_range(self, span: Span) -> str:
        """Counts from the start of the block that holds the span, so that a change elsewhere does not shift it."""
        start = self._transcript.raw(span[0])
        length = self._transcript.raw(span[1] - 1) + 1 - start if span[0] < span[1] else 0
        place = bisect_right(self._blocks, span[0], key=lambda block: block[0])
        holders = (name for _, end, name in self._blocks[max(place - 1, 0) : place] if span[1] <= end)
        if (name := next(holders, None)) and (holder := self._transcript.place(name)):
            return f"string-range({name},{start - holder[2]},{length})"
        return f"string-range({self._id(self._text, 'text')},{start},{length})"

    def add_anchors(self) -> None:
        """Adds those that the pointers made so far need. Beside a word with an id, they wait for `with_anchors`."""
        transcript, insertions = self._transcript, list[Insertion]()
        for offset, name in self._anchors.items():
            index, is_end = transcript.word_at(offset, False), False
            if index < 0:
                index, is_end = transcript.word_at(offset, True), True
            if index >= 0 and (word := transcript.word_id(index)):
                self._beside[is_end][word] = f'<anchor xml:id="{name}" type="{OURS}"/>'
                continue
            anchor = make(self._text, "anchor", {XML_ID: name, "type": OURS})
            if index >= 0 and is_end:
                put_after(transcript.word(index), anchor)
            elif index >= 0:
                transcript.word(index).addprevious(anchor)
            elif offset and not transcript.text[offset : offset + 1].strip():
                insertions.append((transcript.raw(offset - 1) + 1, False, anchor))
            else:
                insertions.append((transcript.raw(offset), True, anchor))
        insert_all(self._text, insertions)
        self._anchors.clear()

    def with_anchors(self, xml: bytes) -> bytes:
        """Puts the waiting anchors into the serialised tree, which costs a fraction of what their nodes would."""
        beside, self._beside = self._beside, ({}, {})
        return with_neighbours(xml, *beside) if any(beside) else xml


def _blocks(transcript: Transcript) -> list[tuple[int, int, str]]:
    """Start, end and id of the paragraphs and utterances that have an id."""
    found = (division for division in transcript.divisions if division[0] in (Role.PARAGRAPH, Role.UTTERANCE))
    return sorted(
        (start, end, name) for _, start, end, element in found if (name := element.get(XML_ID)) and start < end
    )
