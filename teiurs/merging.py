"""Adds another annotation of a text, or its syntax, to a document."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from quintet.errors import DataError, warn
from teiurs.alignment import Alignment
from teiurs.coreference import (
    LAYER_MARK,
    MENTION,
    chain_of,
    chains,
    has_own_type,
    is_associative,
    is_chain,
    is_coreference,
)
from teiurs.ids import Ids
from teiurs.model import Annotation, Document, Features, Relation, Schema, Sentence, Span, Tokens, Unit
from teiurs.pairing import versions
from teiurs.reading import Corpus, documents_of
from teiurs.sources import stem_of


def merge(documents: Corpus, layers: Corpus, *, name: str | None = None) -> Iterator[Document]:
    """Each document with the annotations of its layer that it lacks, and with the layer's token features.

    With `name`, or where its chains contradict the document's, the layer is kept apart under a name.
    """
    for document, layer in versions([documents_of(documents), documents_of(layers)]):
        if document is None and layer is not None:
            raise DataError(
                f"found {layer.name}, which is not among the documents to merge into; remove it", layer.file
            )
        if document is not None:
            yield document if layer is None else _merged(document, layer, name)


def _merged(document: Document, layer: Document, name: str | None) -> Document:
    alignment = Alignment(layer, document)
    if doubt := alignment.doubt():
        warn(doubt, layer.file)
    result = replace(document, unread=document.unread + layer.unread, features=layer.features | document.features)
    result.unread["TEI elements of the layer's own file"] += (
        layer.markup.extras() if layer.markup and not document.markup else 0
    )
    if layer.tokens.features:
        _add_token_features(result, layer, alignment)
    moved = replace(layer, units=[replace(unit, spans=alignment.spans(unit.spans)) for unit in layer.units])
    if not name and document.units and all(map(has_own_type, document.units)):
        for unit in moved.units:  # One unit named mention would make all the others count as something else.
            unit.type = unit.type if has_own_type(unit) else ""
    twins = {} if name else _twins(document, moved)
    if not name and _contradicts(document, moved, twins):
        name, twins = stem_of(layer.file or layer.name), {}
        warn(f"its chains contradict the document's, so it is kept apart; read it with --layer {name}", layer.file)
    _add_annotations(result, moved, twins, f"{name}{LAYER_MARK}" if name else "")
    return result


def _add_token_features(document: Document, layer: Document, alignment: Alignment) -> None:
    """The layer's values replace the document's. Its trees bring its sentences with them."""
    spans = [alignment.spans((span,))[0] for span in zip(layer.tokens.starts, layer.tokens.ends, strict=True)]
    tokens = document.tokens
    if tokens.derived and all(
        end <= start < stop for (_, end), (start, stop) in zip([(0, 0), *spans], spans, strict=False)
    ):
        starts, ends = [start for start, _ in spans], [end for _, end in spans]
        tokens = tokens if starts == tokens.starts else Tokens(starts, ends, derived=True)
    indexes = {span: index for index, span in enumerate(zip(tokens.starts, tokens.ends, strict=True))}
    pairs = {theirs: indexes[span] for theirs, span in enumerate(spans) if span in indexes}
    has_trees = "head" in layer.tokens.features
    if has_trees and not len(pairs) == len(tokens) == len(spans):
        remedy = "parse what 'teiurs convert --to corefud' gives, so that the tokens are the same"
        found = f"found {len(spans)} tokens, of which {len(pairs)} are among the document's {len(tokens)}"
        raise DataError(f"{found}; {remedy}", layer.file)
    features = {key: dict(column) for key, column in tokens.features.items()}
    for key, column in layer.tokens.features.items():
        features.setdefault(key, {}).update((pairs[index], value) for index, value in column.items() if index in pairs)
        document.unread["features of tokens that the document lacks"] += len(column.keys() - pairs.keys())
    adopts = has_trees or tokens is not document.tokens
    document.tokens = replace(tokens, features=features)
    if adopts:
        known = {(sentence.start, sentence.end): sentence.features for sentence in document.sentences}
        places = ((alignment.spans(((s.start, s.end),))[0], s.features) for s in layer.sentences)
        document.sentences = [Sentence(*span, known.get(span, {}) | own) for span, own in places]


def _twins(document: Document, layer: Document) -> dict[str, str]:
    """The document's unit for each of the layer's that has the same tokens and is of the same kind."""

    def keys(owner: Document) -> Iterator[tuple[Unit, tuple[str, tuple[int, ...] | tuple[Span, ...]]]]:
        mentions = chain_of(chains(owner))
        for unit in owner.units:
            covered = tuple(index for span in unit.spans for index in document.tokens.covering(*span))
            yield unit, (MENTION if unit.id in mentions else unit.type, covered or unit.spans)

    known: dict[object, list[str]] = {}
    for unit, key in keys(document):
        known.setdefault(key, []).append(unit.id)
    ours, twins = chain_of(chains(document)), dict[str, str]()
    theirs, candidates = chain_of(chains(layer)), {unit.id: known.get(key, []) for unit, key in keys(layer)}
    for name, found in sorted(candidates.items(), key=lambda pair: len(pair[1])):
        if len(found) > 1 and name in theirs:  # Of two mentions with one span, take the one in the same company.
            company = {ours[twins[unit.id]].id for unit in theirs[name].mentions if unit.id in twins}
            found.sort(key=lambda other: (ours[other].id not in company, len(ours[other].mentions)))
        if found:
            twins[name] = found.pop(0) if len(found) > 1 else found[0]
    return twins


def _contradicts(document: Document, layer: Document, twins: dict[str, str]) -> bool:
    """Whether one puts together mentions that the other has in different chains, singletons aside."""
    ours, theirs = chain_of(chains(document, singletons=False)), chain_of(chains(layer, singletons=False))
    pairs = {(theirs[name].id, ours[twin].id) for name, twin in twins.items() if name in theirs and twin in ours}
    return len({a for a, _ in pairs}) < len(pairs) or len({b for _, b in pairs}) < len(pairs)


def _add_annotations(document: Document, layer: Document, twins: dict[str, str], prefix: str) -> None:
    """Changes copies of the document's annotations, not the originals."""
    document.units, document.schemas = list(map(copy, document.units)), list(map(copy, document.schemas))
    ours = {annotation.id: annotation for annotation in document.annotations()}
    owners, ids = chain_of(chains(document)), Ids(ours)
    names = twins | _twin_chains(document, layer, twins)
    fresh = [annotation for annotation in layer.annotations() if annotation.id not in names]
    for annotation in layer.annotations():
        if (twin := ours.get(names.get(annotation.id, ""))) is not None:
            typed = isinstance(annotation, Unit) and has_own_type(annotation) and annotation.type != twin.type
            twin.features = _united(
                document, twin.features, ({"type": annotation.type} if typed else {}) | annotation.features
            )
    names |= {annotation.id: ids.like(annotation.id) for annotation in fresh}
    added = [_renamed(annotation, names, prefix) for annotation in fresh]
    for schema in (schema for schema in layer.schemas if isinstance(ours.get(names[schema.id]), Schema)):
        twin = next(other for other in document.schemas if other.id == names[schema.id])
        twin.members = tuple(dict.fromkeys((*twin.members, *(names[member] for member in schema.members))))

    def chain_id(name: str) -> str:
        return owners[name].id if name in owners else name

    def gist(link: Relation) -> tuple[object, ...]:
        if is_coreference(link) or is_associative(link):
            return is_coreference(link), chain_id(link.source), chain_id(link.target)
        return link.type, link.source, link.target

    known = {gist(link) for link in document.relations} | {(True, chain.id, chain.id) for chain in owners.values()}
    document.units += [item for item in added if isinstance(item, Unit)]
    document.relations = document.relations + [r for r in added if isinstance(r, Relation) and gist(r) not in known]
    document.schemas += [item for item in added if isinstance(item, Schema)]


def _twin_chains(document: Document, layer: Document, twins: dict[str, str]) -> dict[str, str]:
    """The document's schema that each of the layer's chains continues, or a mention if it adds nothing to a chain."""
    owners, schemas, found = chain_of(chains(document)), {schema.id for schema in document.schemas}, {}
    for schema in (schema for schema in layer.schemas if is_chain(schema.type)):
        touched = [owners.get(twins.get(member, "")) for member in schema.members]
        named = sorted((c for c in touched if c and c.id in schemas), key=lambda chain: -len(chain.mentions))
        if named:
            found[schema.id] = named[0].id
        elif touched[0] and all(chain is touched[0] for chain in touched) and not schema.features:
            found[schema.id] = touched[0].mentions[0].id
    return found


def _united(document: Document, ours: Features, theirs: Features) -> Features:
    clashes = sum(
        str(ours[name]) != str(value) for name, value in theirs.items() if name in ours and isinstance(ours[name], str)
    )
    document.unread["features of the layer that the document has another value for"] += clashes
    return ours | {name: value for name, value in theirs.items() if name not in ours}


def _renamed(annotation: Annotation, names: dict[str, str], prefix: str) -> Annotation:
    new = replace(annotation, id=names[annotation.id], type=prefix + annotation.type)
    if isinstance(new, Relation):
        new.source, new.target = names[new.source], names[new.target]
    elif isinstance(new, Schema):
        new.members = tuple(names[member] for member in new.members)
    return new
