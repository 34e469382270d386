"""Settles what depends on a document's place in the output: its name, its number, and which of its ids it may keep.

Each document makes a small `Claim`. The claims are answered in order, each with a `Place`. Neither holds the
document, which can therefore stay in the process that has read it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from teiurs.document.model import Document
from teiurs.files.destinations import safe_stem
from teiurs.formats.common.targets import Target
from teiurs.formats.corefud import joining
from teiurs.formats.tei.corpus import CorpusIds
from teiurs.options import WriteOptions


@dataclass(slots=True)
class Claim:
    name: str
    file: str | None
    entity_fields: str
    entities: dict[str, str] = field(default_factory=dict)
    """The entity ids that hold for its whole file, by the ids of their chains."""
    sentence_ids: list[joining.SentenceId] = field(default_factory=list)
    xml_ids: str | None = None
    """If it is a member of a <teiCorpus>: its ids, each after a NUL."""


@dataclass(slots=True)
class Place:
    target: Target
    name: str | None = None
    """The document's new name, if it needs one."""
    entities: dict[str, str] = field(default_factory=dict)
    """New ids of chains."""
    sentence_ids: list[joining.SentenceId] = field(default_factory=list)
    """New ids of sentences."""

    def fit(self, document: Document) -> Document:
        """The document with its new names."""
        document = replace(document, name=self.name) if self.name else document
        return joining.with_entity_ids(joining.with_sentence_ids(document, self.sentence_ids), self.entities)


Entry: TypeAlias = tuple[Claim, Any]
"""A claim with its document, or with a ticket for it if a worker holds it."""
Job: TypeAlias = tuple[Any, Place]


def claim_of(document: Document, joined_as: str | None) -> Claim:
    """`joined_as` is the format of the output, if the document shares it with others."""
    claim = Claim(document.name, document.file, joining.fields_for(document))
    if joined_as in ("tei", "corefud"):
        claim.entities = joining.entity_ids(document)
    if joined_as == "corefud":
        claim.sentence_ids = joining.sentence_ids(document)
    if joined_as == "tei" and document.markup:
        claim.xml_ids = document.markup.member_ids
    return claim


def in_sequence(entries: Iterable[Entry], options: WriteOptions, as_corefud: bool) -> Iterator[Job]:
    """For documents that follow each other in a file."""
    names, sentences, entities, fields = joining.Names(), joining.SentenceIds(), joining.EntityIds(), None
    for claim, document in entries:
        name = names.settle(claim.name, claim.file) if as_corefud else claim.name
        fields = fields or claim.entity_fields
        place = Place(Target(options, safe_stem(name), entity_fields=fields), name)
        if as_corefud:
            place.sentence_ids = sentences.settle(name, claim.sentence_ids)
            place.entities = entities.settle(name, claim.file, claim.entities)
        yield document, place


def in_corpus(entries: Iterable[Entry], file: str | None, options: WriteOptions) -> Iterator[Job]:
    """For a <teiCorpus>. The members of the one in `file` keep their ids, so that pointers between them still hold."""
    taken, entities = CorpusIds(), joining.EntityIds()
    for number, (claim, document) in enumerate(entries, 1):
        own = claim.xml_ids if claim.file == file else None
        repeated = taken.add(own or "")
        target = Target(options, "", member=number, taken_ids=None if own is None else repeated)
        yield document, Place(target, entities=entities.settle(claim.name, claim.file, claim.entities))
