"""What TEI's elements mean for the text and for the URS layer."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import quote

from lxml import etree

from quintet.formats.safexml import Element, Portable, local_name
from quintet_ext.teiurs.tei_layer import Survey
from quintet_ext.teiurs.tei_tree import Role, Spacing, Transcript
from teiurs.options import Place, Pointers

NAMESPACE = "http://www.tei-c.org/ns/1.0"
TEI = f"{{{NAMESPACE}}}"
KINDS = ("unit", "relation", "schema")
POINTING = ("{*}span", "{*}link", "{*}join", "{*}ptr")
OURS = "urs"
"""The type of the anchors, and the subtype of the stand-off sentences, that the writer adds."""
TEXT_LIBRARY = "text-fs"
"""Holds the features of the tokens, the sentences and the document."""
FILLER = "Not stated."
"""Stands where TEI wants a statement that the source does not make."""

_NAMES = {
    Role.WORD: "w pc",
    Role.SENTENCE: "s",
    Role.UTTERANCE: "u",
    Role.PARAGRAPH: "p ab head lg item cell titlePart byline dateline salute signed trailer",
    Role.LINE: "l div",
    Role.SPEECH: "sp",
    Role.LABEL: "speaker",
    Role.NAME: "rs name persName placeName orgName geogName objectName eventName roleName forename surname addName "
    "settlement region country district bloc",
    Role.BREAK: "lb pb cb note stage pause rdg lem",
    Role.CHOICE: "choice",
    Role.HIDDEN: "teiHeader standOff timeline spanGrp linkGrp joinGrp interpGrp listAnnotation span link join fs fLib "
    "fvLib desc figDesc fw vocal incident kinesic gap certainty index",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_PLAIN = frozenset(("TEI", "text", "body", "back", "p", "s", "u", "w", "pc", "form", "ana"))
_TEXT_ATTRIBUTES = re.compile(
    "id|n|(sub)?type|ana|rend(ition)?|style|decls|facs|resp|cert|source|change|hand|generatedBy"
    "|corresp|synch|sameAs|copyOf|next|prev|exclude|select"
)
_LAYER = re.compile("standOff|annotations|annotationGrp|(span|link|join)(Grp)?|fvLib|fs")


def attribute(element: Element, name: str) -> str | None:
    """ANCOR puts attributes in the TEI namespace."""
    return element.get(name) or element.get(TEI + name)


def attributes_of(element: Element) -> dict[str, str]:
    return {str(name).rpartition("}")[2]: str(value) for name, value in element.items()}


def kind_in(values: Mapping[str, Any]) -> str | None:
    """Unit, relation or schema, if an element with these attributes says so."""
    kind = str(values.get("type", "")).lower().removeprefix("analec")
    return kind if kind in KINDS or (kind == "sentence" and values.get("subtype") == OURS) else None


def is_annotation(element: Element) -> bool:
    """For one of `POINTING`: whether it or its group belongs to the URS layer."""
    owners = (element, element.getparent())
    return any(owner is not None and attribute(owner, "type") and kind_in(attributes_of(owner)) for owner in owners)


def library_name(element: Element) -> str:
    """What a container of feature structures is called, if it is one of the URS layer's."""
    name = attribute(element, "type") or attribute(element, "n") or ""
    return name if name in (TEXT_LIBRARY, "AnalecElementProperties", *(f"{kind}-fs" for kind in KINDS)) else ""


def is_delimiter(element: Element) -> bool:
    """An anchor that is there only for units to point to."""
    return local_name(element) == "anchor" and attribute(element, "type") in (OURS, "AnalecDelimiter")


def addressable(root: Element) -> Iterator[Element]:
    """The elements that a document may point to: its own, and those in the header of its corpus."""
    yield from root.iter("{*}*")
    for corpus in root.iterancestors():
        yield from corpus.iterfind("{*}teiHeader//{*}*")


def text_url(stem: str) -> str:
    """How a file of annotations names the file of its text."""
    return quote(os.fsencode(stem)) + ".xml"


def text_element(root: Element) -> Element | None:
    return root.find("{*}text")


def text_metadata(text: Element) -> dict[str, str]:
    """The attributes of <text> that are not TEI's. TXM keeps a document's metadata there."""
    pairs = ((str(name), str(value)) for name, value in text.items())
    return {name: value for name, value in pairs if name[0] != "{" and not _TEXT_ATTRIBUTES.fullmatch(name)}


def transcribe(text: Element, spacing: Spacing = Spacing.COLLAPSE, *, read_words: bool = True) -> Transcript:
    """Where no blank stands between any of many words, the file has simply left them out."""
    transcript = Transcript(text, _ROLES, spacing, read_words)
    if len(transcript.starts) > 2 and " " not in transcript.text and not transcript.loose:
        return Transcript(text, _ROLES, Spacing.SPACE_WORDS, read_words)
    return transcript


@dataclass(frozen=True)
class Markup:
    """The TEI element that holds a document's text, as it was read."""

    root: Element
    spacing: Spacing = Spacing.COLLAPSE
    pointers: Pointers = "words"
    corpus_header: Element | None = None
    other_layers: int = 0
    """How many spans, links and feature structures are not URS."""
    place: Place = "standoff"
    """Where its annotations were."""
    transcript: Transcript | None = None
    """Of its text, if making the tree standard will not move any character."""
    groups: tuple[tuple[Element, int], ...] | None = None
    """The parents of its pointing elements, and how many each has, which saves the writer a walk of the tree."""

    def __reduce__(self) -> tuple[Any, ...]:
        """The elements travel as XML. The transcript stays behind, and the writer makes it again."""
        fields = self.spacing, self.pointers, self.corpus_header, self.other_layers, self.place
        return Markup, tuple(Portable(item) if etree.iselement(item) else item for item in (self.root, *fields))

    @cached_property
    def survey(self) -> Survey:
        """With ids only for a member of a corpus. The writer asks for it before it changes the tree."""
        return Survey(self.root, ids=self.root.getparent() is not None)

    @property
    def member_ids(self) -> str | None:
        """If it is a member of a <teiCorpus>: its ids, each after a NUL."""
        return None if self.root.getparent() is None else self.survey.ids.joined()

    def extras(self) -> int:
        """How many elements say something that is not in the model."""
        headers = [] if self.corpus_header is None else [self.corpus_header]
        said = sum(map(statements, [*headers, *self.root.iter("{*}teiHeader", "{*}soHeader")]))
        extra = _extra_elements(self.root)
        if self.place == "inline":
            extra = (item for item in extra if local_name(item) not in ("rs", "interpGrp", "interp"))
        return said + self.other_layers + sum(1 for _ in extra)


def statements(header: Element, *, titles: bool = True) -> int:
    """How many elements of a header have text, the document's name and the writer's fillers aside."""
    parent = header.getparent()
    known = ("", FILLER, " ".join(("" if parent is None else parent.get("n", "")).split()))
    return sum(
        " ".join((element.text or "").split()) not in known
        for element in header.iter("{*}*")
        if titles or local_name(element) != "title"
    )


def _extra_elements(parent: Element) -> Iterator[Element]:
    for element in parent.iterchildren("{*}*"):
        name = local_name(element)
        if name in ("teiHeader", "soHeader", "fs", "spanGrp", "linkGrp", "joinGrp") or is_delimiter(element):
            continue
        is_layer = _LAYER.fullmatch(name) or library_name(element) or attribute(element, "type") == "coreference"
        if name not in _PLAIN and not is_layer:
            yield element
        if len(element):
            yield from _extra_elements(element)
