"""Keeps ids apart where documents are joined: in CorefUD, those of entities and sentences hold for the whole file."""

import re
from copy import copy
from dataclasses import replace
from typing import TypeAlias

from quintet.errors import warn
from teiurs.document.coreference import is_chain
from teiurs.document.ids import Ids
from teiurs.document.model import Document
from teiurs.document.pieces import rename
from teiurs.formats.corefud import (
    DECLARATION,
    DEFAULT_FIELDS,
    has_file_ids,
    id_prefix,
    is_valid_declaration,
    sentence_stem,
)

SentenceId: TypeAlias = tuple[int, int, str]
"""The index of a sentence, that of one of its comments, and the id which the comment gives."""

_MEMBER_PREFIX = re.compile(r"d\d+\.")
_SENTENCE_ID = re.compile(r"# ?sent_id ?= ?(\S+)")


def fields_for(document: Document) -> str:
    """The declaration of a file that begins with this document."""
    fields = str(document.features.get(DECLARATION, ""))
    return fields if is_valid_declaration(fields) else DEFAULT_FIELDS


def entity_id(document: Document, chain: str) -> str:
    """A chain's id without the number that a <teiCorpus> has put before it."""
    prefix = _MEMBER_PREFIX.match(chain) if document.markup and document.markup.corpus_header is not None else None
    return chain[prefix.end() :] if prefix else chain


def entity_ids(document: Document) -> dict[str, str]:
    """The ids that hold beyond the document, by the ids of their chains."""
    schemas = document.schemas if has_file_ids(document) else []
    return {schema.id: entity_id(document, schema.id) for schema in schemas if is_chain(schema.type)}


def with_entity_ids(document: Document, names: dict[str, str]) -> Document:
    if names:
        schemas = [replace(schema, id=names.get(schema.id, schema.id)) for schema in document.schemas]
        rename(document := replace(document, schemas=schemas, relations=list(map(copy, document.relations))), names)
    return document


def sentence_ids(document: Document) -> list[SentenceId]:
    return [
        (index, place, match[1])
        for index, sentence in enumerate(document.sentences)
        if isinstance(comments := sentence.features.get("comments"), list)
        for place, line in enumerate(comments)
        if (match := _SENTENCE_ID.fullmatch(str(line)))
    ]


def with_sentence_ids(document: Document, ids: list[SentenceId]) -> Document:
    sentences = list(document.sentences)
    for index, place, name in ids:
        comments = list(sentences[index].features["comments"])
        comments[place] = f"# sent_id = {name}"
        sentences[index] = replace(sentences[index], features=sentences[index].features | {"comments": comments})
    return replace(document, sentences=sentences) if ids else document


class EntityIds:
    """Documents of one file that use an id share the entity. Where another file has used the id, it is renamed."""

    def __init__(self) -> None:
        self._taken, self._known = Ids(), dict[str, str]()
        self._file: str | None = None

    def settle(self, document: str, file: str | None, ids: dict[str, str]) -> dict[str, str]:
        """Takes the `entity_ids` of the next document, and returns the new id of each chain that needs one."""
        if file != self._file:
            self._file, self._known = file, {}
        for name in ids.values():
            if name not in self._known:
                self._known[name] = self._taken.like(id_prefix(document) + name if name in self._taken else name)
        return {chain: self._known[name] for chain, name in ids.items() if self._known[name] != name}


class Names:
    """Gives each document a name of its own."""

    def __init__(self) -> None:
        self._prefixes = set[str]()

    def settle(self, wanted: str, file: str | None) -> str:
        name, number = wanted, 1
        while id_prefix(name) in self._prefixes:
            name = f"{wanted}-{(number := number + 1)}"
        self._prefixes.add(id_prefix(name))
        if number > 1:
            warn(f"two documents are called {wanted}, so one is written as {name}", file)
        return name


class SentenceIds:
    """An id that is a document's name and a number is remembered by that name alone, as are those that are made up."""

    def __init__(self) -> None:
        self._names, self._others = set[str](), Ids()

    def settle(self, document: str, ids: list[SentenceId]) -> list[SentenceId]:
        """Takes the `sentence_ids` of the next document, and returns new ones for those that are taken."""
        stem, changed = sentence_stem(document), []
        for index, place, name in ids:
            if name != (plain := f"{stem}-{index + 1}"):
                is_taken = name in self._others or name.rpartition("-")[0] in self._names
                changed += [(index, place, plain)] if is_taken else []
                self._others.like(plain if is_taken else name)
        self._names.add(stem)
        return changed
