"""Reads CoNLL-U. Syntax becomes token features, and `Entity`, `Bridge` and `SplitAnte` become annotations."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from quintet import conll
from quintet.conll import FORM, ID, MISC, Row
from quintet.errors import DataError, excerpt
from quintet.framing import Block, Framing
from quintet_ext.tei_tree import EMPTY_FORM
from teiurs.coreference import MENTION
from teiurs.formats.brackets import chain_id, chain_schemas, split_brackets
from teiurs.formats.corefud import (
    COLUMNS,
    DECLARATION,
    DEFAULT_FIELDS,
    FIELD_CODING,
    LINKS,
    NO_SPACE,
    OTHER_CODING,
    UNIT_TYPE,
    plain_comments,
)
from teiurs.model import Column, Document, Features, LateColumns, Relation, Unit
from teiurs.segmentation import from_words
from teiurs.sources import Input

_DECLARED = re.compile(r"(?m)^# ?global\.Entity ?= ?(\S+)")
_NEW_DOCUMENT = re.compile(r"# ?newdoc(?: id ?=(.*))?")
_PART = re.compile(r"(.*)\[(\d{1,9})/(\d{1,9})\]")
_LINK = re.compile(r"([^<]+)<([^:]+)(?::(.*))?")
_OPENING = ("# newdoc", f"# {DECLARATION}")
_USUAL_FIELDS = "eid-etype-head-other"


class _NewDocuments(Framing):
    """A record ends before the comments among which `newdoc` stands."""

    def ends(self, data: bytes) -> Iterator[int]:
        last = 0
        for match in re.finditer(rb"\n# ?newdoc", data):
            end = match.start() + 1
            while end and data.startswith(b"#", before := data.rfind(b"\n", 0, end - 1) + 1):
                end = before
            if end > last and not data[last:end].isspace():
                yield (last := end)


@dataclass
class _Nodes:
    """The words and empty nodes of a document."""

    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    sentence_ends: list[int] = field(default_factory=list)
    ranges: dict[int, Row] = field(default_factory=dict)
    """By the index of the first word."""
    empty: set[int] = field(default_factory=set)
    speakers: dict[int, str] = field(default_factory=dict)

    def add(self, sentence: conll.Sentence) -> None:
        rows, line, done = sentence.rows, sentence.line_of(0), 0
        plain = rows[-1][ID] == str(len(rows))
        for index in [] if plain else [index for index, row in enumerate(rows) if not row[ID].isdecimal()]:
            self._extend(rows[done:index], line + done)
            if "-" in rows[index][ID]:
                self.ranges[len(self.rows)], done = rows[index], index + 1
            else:
                self.empty.add(len(self.rows))
                done = index
        self._extend(rows[done:], line + done)
        self.sentence_ends.append(len(self.rows))

    def _extend(self, rows: list[Row], line: int) -> None:
        self.rows += rows
        self.lines += range(line, line + len(rows))


def read(source: Input) -> Iterator[Document]:
    first = _DECLARED.search(source.head)  # Older files declare the fields once, for all their documents.
    return source.records(_NewDocuments(), lambda block: _documents(block, source.stem, first[1] if first else None))


def _documents(block: Block, stem: str, inherited: str | None) -> Iterator[Document]:
    nodes, comments = _Nodes(), list[list[str]]([[]])
    for sentence in conll.sentences_of(block):
        comments[-1] += sentence.comments
        if sentence.rows:
            nodes.add(sentence)
            comments.append([])
    named = next(filter(None, map(_NEW_DOCUMENT.match, comments[0])), None)
    name = (named and (named[1] or "").strip()) or (f"{stem}-{block.record + 1}" if block.record else stem)
    declared = _DECLARED.search("\n".join(comments[0]))
    fields = declared[1] if declared else inherited
    document = _text(name, nodes, comments)
    document.file = block.name
    document.unread["comments after the last sentence"] += sum(not line.startswith(_OPENING) for line in comments[-1])
    _Entities(document, nodes, (fields or _USUAL_FIELDS).split("-")).read()
    if fields == DEFAULT_FIELDS:
        _drop_placeholder_heads(document.units)
    elif fields or document.units:
        document.features[DECLARATION] = fields or _USUAL_FIELDS
    document.tokens.features = LateColumns(partial(_columns, document.tokens.starts, document.tokens.ends, nodes))
    _add_comments(document, nodes, comments)
    yield document


def _text(name: str, nodes: _Nodes, comments: list[list[str]]) -> Document:
    words = [row[FORM].strip(" ") or "_" for row in nodes.rows]
    for index in nodes.empty:
        words[index] = EMPTY_FORM
    joined = {index for index, row in enumerate(nodes.rows) if NO_SPACE in row[MISC]}
    for first, row in nodes.ranges.items():
        low, _, high = row[ID].partition("-")
        last = min(first + int(high[:9]) - int(low[:9]), len(words) - 1)
        joined.update(range(first, last) if "".join(words[first : last + 1]) == row[FORM] else ())
        joined.update([last] if NO_SPACE in row[MISC] and last >= first else ())
    joined -= {index - before for index in nodes.empty for before in (0, 1)}
    firsts = zip([0, *nodes.sentence_ends], comments[:-1], strict=False)
    breaks = [first for first, lines in firsts if "\n# newpar" in "\n".join(["", *lines])]
    document = from_words(name, words, nodes.sentence_ends, breaks, joined)
    document.tokens.empty = nodes.empty
    return document


def _columns(starts: list[int], ends: list[int], nodes: _Nodes) -> dict[str, Column]:
    columns = list(zip(*nodes.rows, strict=True)) or [()] * conll.COLUMNS
    found = {name: {i: cell for i, cell in enumerate(columns[place]) if cell != "_"} for place, name in COLUMNS.items()}
    for index in [index for index, misc in found["misc"].items() if misc == NO_SPACE]:
        if starts[index + 1 : index + 2] == [ends[index]] and not nodes.ranges.keys() & {
            index - 1,
            index,
        }:
            del found["misc"][index]
    found["form"] = {index: columns[FORM][index] for index in sorted(nodes.empty) if columns[FORM][index] != "_"}
    names = {ID: "id", FORM: "form", **COLUMNS}
    ranges = ((index, row) for index, row in nodes.ranges.items() if index < len(starts))
    multiword = {
        index: {name: row[place] for place, name in names.items() if row[place] != "_"} for index, row in ranges
    }
    everything = (*found.items(), ("multiword", multiword), ("speaker", nodes.speakers))
    return {name: column for name, column in everything if column}


def _add_comments(document: Document, nodes: _Nodes, comments: list[list[str]]) -> None:
    """Keeps a sentence's comments, unless they are those that would be written anyway."""
    firsts = [0, *nodes.sentence_ends]
    for number, (sentence, lines) in enumerate(zip(document.sentences, comments, strict=False)):
        speaker = next((line[12:] for line in lines if line.startswith("# speaker = ")), None)
        if speaker is not None:
            nodes.speakers |= dict.fromkeys(range(firsts[number], firsts[number + 1]), speaker)
        kept = [line for line in lines if not line.startswith(_OPENING)]
        own = [line for line in kept if line != "# newpar"]
        if own and own != plain_comments(
            document.name, number + 1, speaker, document.text[sentence.start : sentence.end]
        ):
            sentence.features["comments"] = kept


def _drop_placeholder_heads(units: list[Unit]) -> None:
    """CorefUD wants a head for each mention, so a document that knows of none is written with the first words."""
    if all(unit.features.get("head") == "1" for unit in units):
        for unit in units:
            del unit.features["head"]


class _Entities:
    """Takes the coreference out of the MISC column."""

    def __init__(self, document: Document, nodes: _Nodes, fields: list[str]) -> None:
        self._document, self._nodes, self._fields = document, nodes, fields
        self._id_field = next((name for name in fields if name in ("eid", "GRP")), fields[0])
        self._members: defaultdict[str, list[str]] = defaultdict(list)
        self._open: defaultdict[str, list[tuple[Unit, int]]] = defaultdict(list)
        self._unfinished: defaultdict[tuple[str, int, int], list[Unit]] = defaultdict(list)
        """Discontinuous mentions by entity, the part that they wait for, and their number of parts."""

    def read(self) -> None:
        rows = self._nodes.rows
        for index in [index for index, row in enumerate(rows) if "Entity=" in (misc := row[MISC]) or "<" in misc]:
            rows[index][MISC] = self._take(index, rows[index][MISC]) or "_"
        waiting = [unit for stack in self._open.values() for unit, _ in stack]
        if waiting := waiting + [unit for stack in self._unfinished.values() for unit in stack]:
            message = "found a mention that is never closed, or lacks a part; complete its Entity brackets"
            raise DataError(message, self._document.file, waiting[0].line)
        self._document.schemas = list(chain_schemas({chain_id(name): ids for name, ids in self._members.items()}))

    def _error(self, index: int, message: str) -> DataError:
        return DataError(message, self._document.file, self._nodes.lines[index])

    def _take(self, index: int, cell: str) -> str:
        """Returns what is left of the cell."""
        if cell.startswith("Entity=") and "|" not in cell:
            self._brackets(index, cell[7:])
            return ""
        rest, links, opened = [], [], {}
        for item in cell.split("|"):
            key, _, value = item.partition("=")
            if key == "Entity":
                opened = self._brackets(index, value)
            elif key in LINKS:
                links += [(LINKS[key], link) for link in value.split(",")]
            else:
                rest.append(item)
        for kind, link in links:
            self._link(index, kind, link, opened)
        return "|".join(rest)

    def _brackets(self, index: int, value: str) -> dict[str, Unit]:
        """Returns the mentions that open here, by entity."""
        opened: dict[str, Unit] = {}
        tokens = self._document.tokens
        for opens, label, closes in split_brackets(value):
            if opens:
                features = self._features(label)
                label = str(features.pop(self._id_field, "")) or label.partition("-")[0]
                entity, unit = (
                    self._part(index, label, features)
                    if label[-1:] == "]"
                    else (label, self._mention(index, label, features))
                )
                opened.setdefault(entity, unit)
                start = tokens.starts[index]
            elif closes and self._open[label]:
                unit, start = self._open[label].pop()
            else:
                found = f"found {excerpt('Entity=' + value)}, which closes no open mention"
                raise self._error(index, f"{found}; expected brackets such as (e1-person-1 and e1)")
            if closes:
                unit.spans += ((start, tokens.ends[index]),)
            else:
                self._open[label].append((unit, start))
        return opened

    def _mention(self, index: int, entity: str, features: Features) -> Unit:
        units, kind = self._document.units, str(features.pop(UNIT_TYPE, MENTION))
        units.append(unit := Unit(f"m{len(units) + 1}", kind, (), features, self._nodes.lines[index]))
        self._members[entity].append(unit.id)
        return unit

    def _part(self, index: int, label: str, features: Features) -> tuple[str, Unit]:
        """The entity and the discontinuous mention that a part belongs to."""
        match = _PART.fullmatch(label)
        entity, part, parts = (match[1], int(match[2]), int(match[3])) if match else (label, 1, 1)
        if part == 1:
            unit = self._mention(index, entity, features)
        elif waiting := self._unfinished[entity, part, parts]:
            unit = waiting.pop()
        else:
            raise self._error(index, f"found {excerpt(label)} without the part before it; number the parts from 1")
        if part < parts:
            self._unfinished[entity, part + 1, parts].append(unit)
        return entity, unit

    def _features(self, label: str) -> Features:
        values = label.split("-", len(self._fields) - 1)
        features: Features = dict(zip(self._fields, values, strict=False))
        other = features.pop("other", "")
        if "%" in label or "" in values:
            features = {name: FIELD_CODING.decode(value) for name, value in features.items() if value}
        for item in other.split(",") if other else ():
            name, colon, value = item.partition(":")
            features[OTHER_CODING.decode(name)] = OTHER_CODING.decode(value) if colon else True
        return features

    def _link(self, index: int, kind: str, link: str, opened: dict[str, Unit]) -> None:
        if not (match := _LINK.fullmatch(link)):
            raise self._error(index, f"found the link {excerpt(link)}, expected one such as e1<e2")
        relations = self._document.relations
        source = opened[match[2]].id if match[2] in opened else chain_id(match[2])
        features = {"type": OTHER_CODING.decode(match[3])} if match[3] else {}
        line = self._nodes.lines[index]
        relations.append(Relation(f"r{len(relations) + 1}", kind, source, chain_id(match[1]), features, line))
