"""Writes units, relations and schemas as TEI elements in groups of one type, with their feature structures."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from quintet_ext.teiurs.annotations import schema_elements
from teiurs.document.ids import Ids
from teiurs.document.model import Annotation, Document, Features, Span, Unit
from teiurs.formats.common.targets import attribute_value, attributes, escape, lines, tag
from teiurs.formats.tei.markup import KINDS
from teiurs.formats.tei.structures import as_word, structure

Attributes = dict[str, str | None]

_OWN_NAMES = "from to target ana n resp cert source corresp sameAs synch rend change xml:lang content"
_OWN_ATTRIBUTES = {f"@{name.removeprefix('xml:')}": name for name in _OWN_NAMES.split()}
"""Features that were read from an annotation's own element, and go back there."""


@dataclass(frozen=True)
class Style:
    """How a dialect names things."""

    group: Callable[[str, str], tuple[str, Attributes]]
    """The element and attributes of the group for a kind and a type."""
    link: Callable[[int], str] = lambda _ends: "link"
    """The element for so many targets."""
    library: Callable[[str, str], str] = lambda name, content: tag("div", content, {"type": name})
    """The container of feature structures."""
    splits_library: bool = True
    """Whether each kind has a container of its own."""


def typed(kind: str, label: str) -> Attributes:
    """A type that TEI forbids stands in `n`."""
    return {"type": kind, "subtype": as_word(label) or None, "n": None if as_word(label) == label else label}


def _paper_group(kind: str, label: str) -> tuple[str, Attributes]:
    direction = {"targFunc": "source target"} if kind == "relation" else {}
    return "spanGrp" if kind == "unit" else "linkGrp", typed(kind, label) | direction


def _link_or_pointer(ends: int) -> str:
    """The Guidelines want two targets or more on a link."""
    return "link" if ends > 1 else "ptr"


PAPER = Style(_paper_group, _link_or_pointer)
STANDARD = Style(_paper_group, _link_or_pointer, lambda name, content: tag("fvLib", content, {"n": name}))


@dataclass
class LayerWriter:
    style: Style
    ids: Ids
    names: dict[str, str]
    """The xml:id of each annotation."""
    pointers: Callable[[tuple[Span, ...]], str]
    """The attributes that point to these spans, with a blank before each."""
    plain_spans: Callable[[list[Unit], dict[str, str]], list[str | None]] = lambda units, _names: [None] * len(units)
    """A quicker way to the elements of some of the units, given their names."""

    def elements(self, document: Document, depth: int) -> list[str]:
        """The groups, then the libraries, as children that stand at `depth`."""
        groups, libraries = [], defaultdict[str, list[str]](list)
        layers: tuple[Sequence[Annotation], ...] = document.units, document.relations, document.schemas
        for kind, annotations in zip(KINDS, layers, strict=True):
            structures: list[str] = []
            write = {"unit": self._spans, "relation": self._relations, "schema": self._schemas}[kind]
            for label, elements in _by_type(annotations, write(annotations, structures)).items():
                name, values = self.style.group(kind, label)
                groups.append(tag(name, lines(elements, depth), values))
            libraries[f"{kind}-fs" if self.style.splits_library else ""] += structures
        return groups + [self.style.library(name, lines(found, depth)) for name, found in libraries.items() if found]

    def _spans(self, units: Sequence[Any], structures: list[str]) -> list[str]:
        names, pointers = self.names, self.pointers
        return [
            made
            or (
                f'<span xml:id="{names[unit.id]}"{pointers(unit.spans)}/>'
                if unit.spans and not unit.features
                else self._described("span", unit, pointers(unit.spans) if unit.spans else "", structures)
            )
            for unit, made in zip(units, self.plain_spans(list(units), names), strict=True)
        ]

    def _relations(self, relations: Sequence[Any], structures: list[str]) -> list[str]:
        return [self._link(relation, (relation.source, relation.target), structures) for relation in relations]

    def _schemas(self, schemas: Sequence[Any], structures: list[str]) -> list[str]:
        pairs = zip(schemas, schema_elements(schemas, self.names, self.style.link(1), self.style.link(2)), strict=True)
        return [made or self._link(schema, schema.members, structures) for schema, made in pairs]

    def _link(self, link: Annotation, ends: tuple[str, ...], structures: list[str]) -> str:
        names, element = self.names, self.style.link(len(ends))
        try:
            targets = " #".join(map(names.__getitem__, ends))
        except KeyError:  # A broken annotation, which `repair` leaves as it is.
            targets = " #".join(names.get(end) or attribute_value(end) for end in ends if end)
        if link.features or not targets:
            return self._described(element, link, targets and f' target="#{targets}"', structures)
        return f'<{element} xml:id="{names[link.id]}" target="#{targets}"/>'

    def _described(self, element: str, annotation: Annotation, pointers: str, structures: list[str]) -> str:
        name = self.names[annotation.id]
        own, features = _split(annotation.features, isinstance(annotation, Unit))
        content, ana = escape(own.pop("content", "")), own.pop("ana", "").split()
        if features:
            structures.append(structure(features, pointer := self.ids.like(f"{name}-fs")))
            ana.insert(0, f"#{pointer}")
        rest = attributes({key: value for key, value in own.items() if f" {key}=" not in pointers}) if own else ""
        opening = f'{element} xml:id="{name}"{rest}{pointers}' + f' ana="{attribute_value(" ".join(ana))}"' * bool(ana)
        return f"<{opening}>{content}</{element}>" if content else f"<{opening}/>"


def _by_type(annotations: Sequence[Annotation], elements: list[str]) -> dict[str, list[str]]:
    if len({annotation.type for annotation in annotations}) == 1:
        return {annotations[0].type: elements}
    found = defaultdict(list)
    for annotation, element in zip(annotations, elements, strict=True):
        found[annotation.type].append(element)
    return found


def _split(features: Features, has_content: bool) -> tuple[dict[str, str], Features]:
    """The element's own attributes, and the other features."""
    keys = [key for key in features if key in _OWN_ATTRIBUTES and type(features[key]) is str]
    keys = [key for key in keys if has_content or key != "@content"]
    if not keys:
        return {}, features
    return {_OWN_ATTRIBUTES[key]: features[key] for key in keys}, {k: v for k, v in features.items() if k not in keys}
