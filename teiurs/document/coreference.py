"""Finds coreference in general URS: which units are mentions, and the chains and links that follow from each other."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import TypeVar

from quintet_ext.teiurs.annotations import text_ranks
from teiurs.document.ids import Ids
from teiurs.document.model import Annotation, Document, Features, Relation, Schema, Unit, position

MENTION, CHAIN, COREFERENCE, BRIDGING, SPLIT = "mention", "chain", "coreference", "bridging", "split_antecedent"
LAYER_MARK = "::"
"""Parts a layer's name from a type. Annotations of a named layer take no part in the document's coreference."""
MAIN = "main"
"""What the annotation that is in no named layer is called among layers."""

Kind = TypeVar("Kind", Unit, Relation, Schema)

_NO_MENTIONS = re.compile(r"null|paragraph|sentence|expletive|apposition|.*::.*", re.I)
_CHAINS = re.compile(
    r"|cha[iî]nes?|chains?|clusters?|entit[yé]|ident|equiv|member|.*cor[eé]f.*|.*[-_ ]cha[iî]ne?", re.I
)
_COREFERENCE = re.compile(
    r"|(in)?directe?|ana|cata|(ana|cata)phor(a|e|ic)?|ident(ity|ical)?|equiv|same_?as|.*cor[eé]f.*|.*ant[eé]c[eé]dent",
    re.I,
)
_ASSOCIATIVE = re.compile(r"assoc|bridg|split|multiple", re.I)


@dataclass(slots=True)
class Chain:
    """The mentions of one referent, in text order. The id is that of its schema, or a new one."""

    id: str
    mentions: list[Unit]
    features: Features = field(default_factory=dict)


@lru_cache(1024)
def is_chain(schema_type: str) -> bool:
    return LAYER_MARK not in schema_type and bool(_CHAINS.fullmatch(schema_type))


@lru_cache(1024)
def _names_coreference(name: str) -> bool:
    return LAYER_MARK not in name and bool(_COREFERENCE.fullmatch(name)) and not _ASSOCIATIVE.search(name)


def kind_of(relation: Relation) -> str:
    """Its type, which in the paper's shape may be a feature."""
    return relation.type or str(relation.features.get("type", ""))


def is_coreference(relation: Relation) -> bool:
    return _names_coreference(kind_of(relation))


def is_associative(relation: Relation) -> bool:
    """Anaphora without identity: bridging, or a part of a split antecedent."""
    return LAYER_MARK not in relation.type and bool(_ASSOCIATIVE.search(kind_of(relation)))


def is_split(relation: Relation) -> bool:
    """Whether it leads to one part of a split antecedent."""
    return is_associative(relation) and "split" in kind_of(relation).lower()


def has_own_type(unit: Unit) -> bool:
    """Whether its type says more than that it is a mention."""
    return bool(unit.type) and not unit.type.lower().startswith(MENTION)


def mention_types(units: Iterable[Unit]) -> set[str]:
    """The types named so, or else all but those that are known to mark something else."""
    types = {name for name in {unit.type for unit in units} if not _NO_MENTIONS.fullmatch(name)}
    return {name for name in types if name.lower().startswith((MENTION, "maillon"))} or types


def chains(document: Document, *, singletons: bool = True) -> list[Chain]:
    """The coreference chains, by first mention: the chain schemas, completed by the coreference relations.

    A relation never merges two schemas. A mention that is in no chain is a singleton.
    """
    schemas = [schema for schema in document.schemas if is_chain(schema.type)]
    owners = {name: schema for schema in reversed(schemas) for name in schema.members}
    roots, types = _linked(document, schemas, owners), mention_types(document.units)
    others = _further_owners(schemas, owners)
    by_id = {schema.id: schema for schema in schemas} if roots else {}
    found: dict[str, Chain] = {}
    for unit in sorted((unit for unit in document.units if unit.spans), key=position):
        name = unit.id
        schema = owners.get(name) or by_id.get(name := roots.get(name, name))
        if schema or unit.type in types or name in roots:
            for owner in (schema, *others[unit.id]) if unit.id in others else (schema,):
                if chain := found.get(key := owner.id if owner else name):
                    chain.mentions.append(unit)
                else:
                    found[key] = Chain(key, [unit], owner.features) if owner else Chain("", [unit])
    return _named(document, [chain for chain in found.values() if singletons or len(chain.mentions) > 1])


def _further_owners(schemas: list[Schema], owners: dict[str, Schema]) -> dict[str, list[Schema]]:
    """For a mention that is in several chains, those after the first."""
    others: dict[str, list[Schema]] = {}
    for schema in schemas if sum(len(schema.members) for schema in schemas) > len(owners) else ():
        for name in (name for name in schema.members if owners[name] is not schema):
            others.setdefault(name, []).append(schema)
    return others


def _linked(document: Document, schemas: list[Schema], owners: dict[str, Schema]) -> dict[str, str]:
    """The root of each end of a coreference relation. Where a set has a schema, that is its root."""
    if not (links := list(filter(is_coreference, document.relations))):
        return {}
    units = {unit.id for unit in document.units if unit.spans}
    fixed, parents = {schema.id for schema in schemas}, dict[str, str]()

    def root(name: str) -> str:
        while (parent := parents.setdefault(name, name)) != name:
            parents[name] = parents[parent]
            name = parents[name]
        return name

    for relation in links:
        ends = (relation.source, relation.target)
        if all(end in units or end in fixed for end in ends):
            child, parent = sorted(
                (root(owners[end].id if end in owners else end) for end in ends), key=fixed.__contains__
            )
            if child not in fixed:
                parents[child] = parent
    return {name: root(name) for name in list(parents)}


def _named(document: Document, found: list[Chain]) -> list[Chain]:
    if unnamed := [chain for chain in found if not chain.id]:
        ids = Ids(annotation.id for annotation in document.annotations())
        for chain in unnamed:
            chain.id = ids.numbered("e")
    return found


def chain_of(found: Iterable[Chain]) -> dict[str, Chain]:
    """Each chain by its own id and by those of its mentions."""
    return {name: chain for chain in found for name in (chain.id, *(unit.id for unit in chain.mentions))}


def with_chain_schemas(document: Document, *, singletons: bool) -> Document:
    """With a schema for each chain. Singletons that have none get one only on request."""
    if not singletons and not any(map(is_coreference, document.relations)):
        return _with_sorted_chains(document)
    schemas = {schema.id: schema for schema in document.schemas}
    units = {unit.id for unit in document.units if unit.spans}
    for chain in chains(document):
        members = tuple(unit.id for unit in chain.mentions)
        if known := schemas.get(chain.id):
            schemas[chain.id] = replace(known, members=(*members, *(m for m in known.members if m not in units)))
        elif singletons or len(members) > 1:
            schemas[chain.id] = Schema(chain.id, CHAIN, members)
    return replace(document, schemas=list(schemas.values()))


def _with_sorted_chains(document: Document) -> Document:
    """With the members of each chain in text order, and those that are no mentions last."""
    count, schemas = len(document.units), list(document.schemas)
    rank = defaultdict(lambda: count, text_ranks(document.units)).__getitem__
    for index, schema in enumerate(schemas):
        if len(schema.members) > 1 and is_chain(schema.type):
            members = tuple(sorted(schema.members, key=rank))
            if members != schema.members:
                schemas[index] = replace(schema, members=members)
    return replace(document, schemas=schemas)


def with_links(document: Document) -> Document:
    """With the relations that connect each chain: from a mention to the one before, where none does yet."""
    ids = Ids(annotation.id for annotation in document.annotations())
    links = (Relation(ids.numbered("r"), COREFERENCE, *ends) for ends in _missing_links(document))
    return replace(document, relations=[*document.relations, *links])


def _missing_links(document: Document) -> Iterator[tuple[str, str]]:
    parts = chain_of(chains(replace(document, schemas=[]), singletons=False))
    for chain in chains(document, singletons=False):
        reached: set[str] = set()
        for earlier, later in pairwise(chain.mentions):
            first, second = (parts[unit.id].id if unit.id in parts else unit.id for unit in (earlier, later))
            reached.add(first)
            if second not in reached:
                yield later.id, earlier.id


def without_singletons(document: Document) -> Document:
    """Without the mentions that are alone in their chains, and without the relations that end on them."""
    found = chains(document)
    chained = chain_of(chain for chain in found if len(chain.mentions) > 1)
    gone = chain_of(found).keys() - chained.keys()
    kept = (schema for schema in document.schemas if schema.id not in gone)
    return replace(
        document,
        units=[unit for unit in document.units if unit.id not in gone],
        relations=[link for link in document.relations if gone.isdisjoint((link.source, link.target))],
        schemas=[replace(schema, members=tuple(m for m in schema.members if m not in gone)) for schema in kept],
    )


def point_backwards(document: Document) -> None:
    """For a format that does not say which end is the anaphor: turns the anaphoric relations if most point forwards."""
    places = {unit.id: position(unit) for unit in document.units} if document.relations else {}
    votes = [
        places[link.source] < places[link.target]
        for link in filter(is_coreference, document.relations)
        if link.source in places and link.target in places and "cata" not in kind_of(link).lower()
    ]
    if 2 * sum(votes) > len(votes):
        turn_anaphora(document.relations)


def turn_anaphora(relations: Iterable[Relation]) -> None:
    for relation in relations:
        if is_coreference(relation) or is_associative(relation):
            relation.source, relation.target = relation.target, relation.source


def layer_names(document: Document) -> list[str]:
    """Those of the layers that are kept apart from the main annotation."""
    types = {unit.type for unit in document.units}
    return sorted({name.partition(LAYER_MARK)[0] for name in types if LAYER_MARK in name})


def only_layer(document: Document, layer: str | None) -> Document:
    """With a named layer as its main annotation, or with None the main one, and without any other."""
    prefix = layer + LAYER_MARK if layer else ""

    def chosen(annotations: list[Kind]) -> list[Kind]:
        found = (
            item for item in annotations if (item.type.startswith(prefix) if layer else LAYER_MARK not in item.type)
        )
        return [replace(item, type=item.type.removeprefix(prefix)) for item in found]

    return replace(
        document, units=chosen(document.units), relations=chosen(document.relations), schemas=chosen(document.schemas)
    )


def name_layer(annotations: Iterable[Annotation], layer: str) -> None:
    """Puts annotations into a named layer."""
    for annotation in annotations:
        annotation.type = layer + LAYER_MARK + annotation.type


def unknown_link_type(document: Document) -> tuple[str, str] | None:
    """Where nothing is known to be coreference: a type that may be meant as such, and the name that would say so."""
    if any(is_chain(schema.type) for schema in document.schemas) or any(map(is_coreference, document.relations)):
        return None
    types = [(schema.type, CHAIN) for schema in document.schemas if schema.members[1:]]
    types += [(link.type, COREFERENCE) for link in document.relations if not is_associative(link)]
    return next((pair for pair in types if LAYER_MARK not in pair[0]), None)
