"""Reads the stand-off elements of a TEI file into units, relations and schemas."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from quintet.errors import excerpt
from quintet.formats.safexml import Element, text_of
from quintet_ext.teiurs.tei_layer import Rows, StandOff
from quintet_ext.teiurs.tei_tree import Transcript
from teiurs.document.coreference import point_backwards, turn_anaphora
from teiurs.document.features import add_value
from teiurs.document.model import Document, Features, Relation, Schema, Sentence, Span, Unit
from teiurs.document.normalization import turned
from teiurs.document.problems import wrong_ends
from teiurs.document.segmentation import trimmed
from teiurs.formats.tei.markup import TEI, attributes_of, kind_in, library_name
from teiurs.formats.tei.reading.places import POINTER, Places
from teiurs.formats.tei.structures import StructureReader, as_word

Values = dict[str, Any]
Row = tuple[str, int, Values]
"""An element's name, line and attributes."""

_INHERITED = ("resp", "cert", "source", "evidence")


class Libraries:
    """The feature structures of one file, by id."""

    def __init__(self, root: Element, stand_off: StandOff, document: Document) -> None:
        self._reader = StructureReader(root, document)
        self._structures: dict[str | None, Features | Element] = {}
        self._libraries = stand_off.libraries
        self._used: set[str] = set()
        for _, structures in reversed(stand_off.libraries):
            self._structures |= structures

    def take(self, pointer: str) -> Features | None:
        name = pointer.removeprefix("#")
        if (found := self._structures.get(name)) is None:
            return None
        repeated = name in self._used
        self._used.add(name)
        if isinstance(found, dict):
            return dict(found) if repeated else found
        return self._reader.structure(found)

    def dangles(self, pointer: str) -> bool:
        return pointer.startswith("#") and pointer not in self._reader.elements

    def named(self, library: str) -> set[str | None]:
        return set().union(*(found for parent, found in self._libraries if library_name(parent) == library))

    def unused(self, ours: bool) -> int:
        """How many nothing has pointed to: in the URS layer's containers, or in others."""
        chosen = (found for parent, found in self._libraries if bool(library_name(parent)) == ours)
        return sum(len(found.keys() - self._used) for found in chosen)


@dataclass(frozen=True, slots=True)
class _Group:
    kind: str | None
    type: str
    values: Values


def _type_in(values: Values) -> str:
    """A type that TEI forbids stands in `n`, as do all of Analec's."""
    subtype, label = values.get("subtype"), values.get("n")
    is_label = label and (as_word(label) == subtype or str(values.get("type")).startswith("Analec"))
    return str(label if is_label else subtype or "")


def _members(target: str) -> tuple[str, ...]:
    return tuple(target.replace("#", "").split())


def groups(stand_off: StandOff) -> Iterator[tuple[_Group, Rows]]:
    for parent, rows in stand_off.groups:
        values = attributes_of(parent)
        yield _Group(kind_in(values), _type_in(values), values), rows


def _each(rows: Rows) -> Iterator[Row]:
    return (rows[index] for index in range(len(rows)))


def units_in(stand_off: StandOff) -> Iterator[Values]:
    """The attributes of each unit."""
    for group, rows in groups(stand_off):
        yield from (values for _, _, values in _each(rows) if (kind_in(values) or group.kind) == "unit")


class LayerReader:
    """Fills a document. What cannot be resolved is reported, and keeps its pointers as features such as `@from`."""

    def __init__(
        self, document: Document, transcript: Transcript, prefixes: dict[str, str], libraries: Libraries
    ) -> None:
        self._document, self._libraries = document, libraries
        self._transcript, self._prefix = transcript, next((p for p, start in prefixes.items() if not start), "#")
        self.places = Places(transcript, prefixes)
        self.other_layers = 0
        self.sentences: list[Sentence] = []
        self._undirected: list[Relation] = []

    def read(self, stand_off: StandOff) -> None:
        for group, rows in groups(stand_off):
            inherited = {name: group.values[name] for name in _INHERITED if name in group.values}
            rest = _each(rows) if inherited else self._plain_rows(group, rows)
            for name, line, values in rest:
                self._row(group, name, line, inherited | values)
        if any(parent.get(f"{TEI}type") for parent, _ in stand_off.groups):
            turn_anaphora(self._undirected)  # ANCOR's TEI has the antecedent first.
        elif self._undirected:
            point_backwards(Document("", "", units=self._document.units, relations=self._undirected))

    def _plain_rows(self, group: _Group, rows: Rows) -> Iterator[Row]:
        """Reads the common kinds of row at once, and yields the others in their turn."""
        document, take = self._document, self._libraries.take
        if group.kind == "unit":
            return rows.add_units(document.units, Unit, group.type, self._transcript, self._prefix, take)
        return rows.add_schemas(document.schemas, Schema, group.type) if group.kind == "schema" else _each(rows)

    def _row(self, group: _Group, name: str, line: int, values: Values) -> None:
        kind, label = group.kind, group.type
        if "type" in values or "subtype" in values:
            own = kind_in(values)
            kind, label = own or kind, _type_in(values) or (label if own else values.get("type", label))
            for key in "type", "subtype":
                values.pop(key, None)
        if kind is None:
            self.other_layers += name != "ptr"
            return
        identifier = values.pop("id", "").lstrip("#")
        if kind == "unit":
            self._document.units.append(self._unit(Unit(identifier, label, (), {}, line), values))
        elif kind == "schema":
            members = _members(values.pop("target", ""))
            self._document.schemas.append(Schema(identifier, label, members, self._features(values, line), line))
        elif kind == "relation":
            self._relation(Relation(identifier, label, "", "", {}, line), values, group)
        elif (unit := self._unit(Unit("of a sentence", label, (), {}, line), values)).spans:
            self.sentences.append(Sentence(*unit.spans[0], unit.features))

    def _relation(self, relation: Relation, values: Values, group: _Group) -> None:
        ends = _members(values.get("target", ""))
        functions = values.pop("targFunc", None) or group.values.get("targFunc")
        if len(ends) == 2:
            relation.source, relation.target = ends
            del values["target"]
        else:
            self._document.report("relation-ends", wrong_ends(relation.id, len(ends)), relation.line)
        relation.features = self._features(values, relation.line)
        self._document.relations.append(relation)
        if not functions:
            self._undirected.append(relation)
        elif functions.lower().startswith(("ante", "target")):
            relation.source, relation.target = relation.target, relation.source

    def _unit(self, unit: Unit, values: Values) -> Unit:
        unit.spans = tuple(self._spans(unit, values))
        for key in ("from", "to", "target") if unit.spans else ():
            values.pop(key, None)
        unit.features = self._features(values, unit.line) if values else {}
        return unit

    def _spans(self, unit: Unit, values: Values) -> list[Span]:
        ranged = "from" in values
        pointers = [values[key] for key in ("from", "to") if key in values] if ranged else []
        pointers = pointers or POINTER.findall(values.get("target", ""))
        found = [self.places.spans(pointer) for pointer in pointers]
        missing = dict.fromkeys(pointer for pointer, spans in zip(pointers, found, strict=True) if not spans)
        for pointer in missing if pointers else ["nothing"]:
            message = f"unit {unit.id} points to {excerpt(pointer, 80)}, which is not in the text"
            self._document.report("dangling-pointer", message, unit.line)
        if missing or not pointers:
            return []
        if not ranged:
            return [span for spans in found for span in spans]
        first, last = found[0][0], found[-1][-1]
        if last[1] < first[0] or last[0] < last[1] == first[0]:
            return list(filter(None, [turned(self._document, unit, (last[0], first[1]))]))
        return [trimmed(self._document.text, first[0], last[1])]

    def _features(self, values: Values, line: int | None) -> Features:
        """From `ana`, and from the attributes and content that are left."""
        pointers = values.pop("ana", "")
        if not values and (only := self._libraries.take(pointers) if pointers else {}) is not None:
            return only
        features: Features = {}
        others = []
        for pointer in pointers.split():
            found = self._libraries.take(pointer)
            if found is None and self._libraries.dangles(pointer):
                message = f"ana points to {pointer[1:]}, which does not exist"
                self._document.report("missing-features", message, line, "pointer removed")
            elif found is None:
                others.append(pointer)
            for name, value in (found or {}).items():
                add_value(features, name, value)
        if (element := values.pop("", None)) is not None and (note := text_of(element).strip()):
            features["@content"] = note
        values |= {"ana": " ".join(others)} if others else {}
        return features | {f"@{name}": value for name, value in values.items()}
