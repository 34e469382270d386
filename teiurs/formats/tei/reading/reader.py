"""Reads TEI: finds a document's text and its annotations, which may be in two files, and puts them together."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol
from urllib.parse import unquote

from quintet.errors import DataError, warn
from quintet.formats.safexml import Element, line_of, local_name, text_of
from quintet_ext.teiurs.tei_layer import StandOff
from quintet_ext.teiurs.tei_tree import Role, Spacing, Transcript
from teiurs.document import scope
from teiurs.document.coreference import CHAIN, LAYER_MARK, MAIN, is_chain, is_coreference, mention_types, name_layer
from teiurs.document.ids import Ids
from teiurs.document.model import Column, Document, Features, LateColumns, Schema, Unit
from teiurs.document.normalization import settle_links, settle_spans
from teiurs.document.pieces import join_pieces
from teiurs.document.problems import Problem, repeated_id
from teiurs.formats.common.sources import Input, Part, skipping, stem_of
from teiurs.formats.tei import inline
from teiurs.formats.tei.check import check_corpus_ids, check_markup
from teiurs.formats.tei.corpus import CorpusIds
from teiurs.formats.tei.markup import (
    TEXT_LIBRARY,
    Markup,
    attribute,
    attributes_of,
    kind_in,
    statements,
    text_element,
    text_metadata,
    transcribe,
)
from teiurs.formats.tei.reading.layer import LayerReader, Libraries, units_in
from teiurs.formats.tei.reading.members import Members
from teiurs.formats.tei.text import complete, divisions, text_document
from teiurs.options import Place, Pointers, ReadOptions

_TEXT_FOLDERS = ("", "../xml/", "../texts/", "../txm/")
_FIRST_ROOT = re.compile(r"(?s)\A\s*(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*+")


class Folder(Protocol):
    """Where a document's other file is looked for."""

    options: ReadOptions

    def beside(self, *candidates: str) -> Part: ...


@dataclass
class _File:
    name: str
    root: Element
    stand_off: StandOff = field(init=False)

    def __post_init__(self) -> None:
        if local_name(self.root) != "TEI":
            found = f"found the root element <{local_name(self.root)}>, expected <TEI>"
            raise DataError(f"{found}; check the file and --from", self.name, line_of(self.root))
        self.stand_off = StandOff(self.root)


def read(source: Input) -> Iterator[Document]:
    if source.root == "teiCorpus":
        yield from _corpus(source)
        return
    part = source.whole()
    fragment = source.root == "text"
    if fragment:  # As the paper prints it.
        part = Part(part.name, _FIRST_ROOT.sub(r"\g<0><TEI>", f"{part.text()}</TEI>").encode(), "utf-8")
    file = _File(part.name, part.xml())
    del part
    name = source.document_name()
    if not any(units_in(file.stand_off)) and (path := source.annotation_file()):
        document = _document(_File(str(path), source.part(path).xml()), source, name, file)
    else:
        document = _document(file, source, name)
    if fragment:
        document.report("dialect", "the file has no <TEI> root and no header", 1, "added")
    yield document


def read_part(part: Part, folder: Folder, name: str) -> Document:
    return _document(_File(part.name, part.xml()), folder, name)


def _corpus(source: Input) -> Iterator[Document]:
    corpus, header, ids, members = None, None, CorpusIds(), Members(source)
    for index, root in members:
        corpus = root.getroottree().getroot()
        header = corpus.find("{*}teiHeader") if header is None else header
        with skipping(source.options):
            try:
                document = _document(_File(source.name, root), source, source.document_name(index))
            except DataError:
                members.release(root, None)
                raise
            document.problems += check_corpus_ids(root, ids, source.name) if source.options.thorough else []
            document.markup = document.markup and replace(document.markup, corpus_header=header)
            members.release(root, document.markup)
            yield document
    if corpus is not None and corpus.find("{*}standOff") is not None:
        warn("left out the <standOff> of the corpus as a whole; only those of its documents are read", source.name)


def _document(file: _File, folder: Folder, name: str, text_file: _File | None = None) -> Document:
    prefixes, path = _text_prefixes(file)
    if path is not None and text_file is None:
        part = folder.beside(*_text_paths(path, file.name))
        text_file = _File(part.name, part.xml())
    text_file = text_file or file
    if (text := text_element(text_file.root)) is None:
        raise DataError("found no <text>, expected one in <TEI>", text_file.name, line_of(text_file.root))
    analec = any(attribute(parent, "type") == "AnalecUnit" for parent, _ in file.stand_off.groups)
    spacing = Spacing.DROP_BREAKS if analec else Spacing.COLLAPSE
    transcript = transcribe(text, spacing)
    document = text_document(_name(text_file, name), transcript)
    document.file, document.features = file.name, text_metadata(text)
    pointers, other_layers = _read_layers(document, transcript, prefixes, file, text_file)
    place: Place = (
        "inline" if _read_inline(document, transcript, text_file.root, folder.options.layer) else _place(file)
    )
    place = "external" if text_file is not file else place
    moves = bool(transcript.names) or analec or _place(file) == "back" or next(text.iter("{*}form"), None) is not None
    groups = tuple((parent, len(rows)) for parent, rows in text_file.stand_off.groups)
    document.markup = Markup(
        text_file.root, spacing, pointers, None, other_layers, place, None if moves else transcript, groups
    )
    settle_spans(document)
    if analec or any(local_name(parent) == "annotationGrp" for parent, _ in file.stand_off.groups):
        _join_units_and_referents(document)
    complete(document, transcript, text_file.root)
    _check(document, transcript, file, text_file, folder.options.thorough)
    return document


def _read_inline(document: Document, transcript: Transcript, root: Element, layer: str | None) -> bool:
    """Adds the mentions in the text, unless a stand-off layer takes their place. Returns whether it did."""
    if not (found := inline.references(transcript)):
        return False
    main = {unit.spans for unit in document.units if LAYER_MARK not in unit.type}
    if main and layer != inline.INLINE:
        if not layer and (unread := [item for item in found if (item.span,) not in main]):
            left = f"left out {len(unread)} {inline.element_names(unread)} for the stand-off layer"
            document.report_unread(left, f"--layer {inline.INLINE} reads those instead")
        return False
    annotations = list(inline.annotations(found, root))
    if layer == inline.INLINE:
        name_layer(annotations, layer)
    document.units += [item for item in annotations if isinstance(item, Unit)]
    document.schemas += [item for item in annotations if isinstance(item, Schema)]
    document.holds = scope.of_features(["type"]) | scope.of_features(["ref"], "chain")
    return layer in (None, MAIN, inline.INLINE)


def _place(file: _File) -> Place:
    layer = (parent for parent, _ in file.stand_off.groups if kind_in(attributes_of(parent)))
    return "back" if any(next(group.iterancestors("{*}back"), None) is not None for group in layer) else "standoff"


def _text_paths(stated: str, own: str) -> list[str]:
    """Corpora get rearranged, so the text is also looked for by name, though not in the annotation file itself."""
    names = filter(None, (os.path.basename(stated), f"{stem_of(own)}.xml"))
    paths = [stated, *(folder + name for name in names for folder in _TEXT_FOLDERS)]
    return [path for path in paths if path not in ("", os.path.basename(own))]


def _name(file: _File, fallback: str) -> str:
    title = file.root.find("{*}teiHeader//{*}title") if file.name.startswith("<") else None
    return file.root.get("n") or (title is not None and " ".join(text_of(title).split())) or fallback


def _text_prefixes(file: _File) -> tuple[dict[str, str], str | None]:
    """How pointers to the text begin, and its path if it is another file: empty where that is not stated."""
    values = next(units_in(file.stand_off), {})
    pointer = str(values.get("from") or values.get("target") or "#").strip()
    if match := re.match(r"([\w.-]+):(?!/)", pointer):
        definitions = map(attributes_of, file.root.iter("{*}prefixDef"))
        pattern = next((d.get("replacementPattern", "") for d in definitions if d.get("ident") == match[1]), "#$1")
        path, _, fragment = pattern.partition("#")
        prefixes = {match[0]: fragment.partition("$")[0], "#": ""}
    elif match := re.match(r"([^#\s]+)#", pointer):
        path, prefixes = match[1], {match[0]: "", "#": ""}
    else:
        return {"#": ""}, None
    text = text_element(file.root)
    is_own = path in ("", os.path.basename(file.name)) and text is not None and bool(transcribe(text).text)
    return prefixes, None if is_own else unquote(path, errors="surrogateescape")


def _read_layers(
    document: Document, transcript: Transcript, prefixes: dict[str, str], file: _File, text_file: _File
) -> tuple[Pointers, int]:
    """Returns the pointing mechanism, and how many elements belong to other layers."""
    libraries = Libraries(file.root, file.stand_off, document)
    reader = text_reader = LayerReader(document, transcript, prefixes, libraries)
    reader.read(file.stand_off)
    if text_file is not file:
        headers = file.root.iter("{*}teiHeader", "{*}soHeader")
        said = sum(statements(header, titles=False) for header in headers)
        others = reader.other_layers + libraries.unused(ours=False)
        document.unread["elements of the annotation file (header, other layers)"] += said + others
        document.unread["feature structures that nothing points to"] += libraries.unused(ours=True)
        libraries = Libraries(text_file.root, text_file.stand_off, document)
        text_reader = LayerReader(document, transcript, {"#": ""}, libraries)
        text_reader.read(text_file.stand_off)
    _add_text_features(document, transcript, libraries, text_file.root)
    document.sentences = text_reader.sentences or document.sentences
    document.unread["feature structures that nothing points to"] += libraries.unused(ours=True)
    if reader.other_layers and not document.units:
        document.report("unread-layer", f"found {reader.other_layers} spans or links, and none of them is URS")
    mechanism: Pointers = "offsets" if "string-range" in reader.places.schemes else "anchors"
    uses_words = bool(transcript.starts) and mechanism != "offsets"
    return "words" if uses_words else mechanism, text_reader.other_layers + libraries.unused(ours=False)


def _add_text_features(document: Document, transcript: Transcript, libraries: Libraries, root: Element) -> None:
    columns = document.tokens.features
    pointers, ours = columns.pop("@ana", {}), libraries.named(TEXT_LIBRARY)
    if not ours:
        return

    def features(ana: str | None) -> Features:
        pointer = (ana or "").rpartition(" ")[2]
        return (pointer[1:] in ours and libraries.take(pointer)) or {}

    described = [(index, features(ana)) for index, ana in pointers.items()]
    document.tokens.features = LateColumns(partial(_by_column, dict(columns), described))
    elements = divisions(transcript, Role.SENTENCE)
    for sentence in document.sentences:
        if (element := elements.get((sentence.start, sentence.end))) is not None:
            sentence.features = features(element.get("ana"))
    for text in root.iterchildren("{*}text"):
        document.features |= features(text.get("ana"))


def _by_column(columns: dict[str, Column], described: list[tuple[int, Features]]) -> dict[str, Column]:
    for index, features in described:
        for name, value in features.items():
            columns.setdefault(name, {})[index] = value
    return columns


def _join_units_and_referents(document: Document) -> None:
    """In TXM and Analec units are contiguous, and until chains are built, REF names a mention's referent."""
    join_pieces(document)
    if any(is_chain(schema.type) for schema in document.schemas) or any(map(is_coreference, document.relations)):
        return
    settle_links(document)
    referents: dict[str, list[str]] = {}
    types, ids = mention_types(document.units), Ids(annotation.id for annotation in document.annotations())
    for unit in document.units:
        if unit.type in types and unit.features.get("REF") not in (None, "", "SI"):
            referents.setdefault(str(unit.features["REF"]), []).append(unit.id)
    document.schemas += [Schema(ids.numbered("e"), CHAIN, tuple(members)) for members in referents.values()]


def _check(document: Document, transcript: Transcript, file: _File, text_file: _File, thorough: bool) -> None:
    if thorough:
        for checked in [file] if text_file is file else [file, text_file]:
            document.problems += check_markup(checked.root, checked.name)
        return
    for element in transcript.repeated:
        message, mend = repeated_id(attributes_of(element)["id"], is_wanted=True)
        document.problems.append(Problem("duplicate-id", message, text_file.name, line_of(element), mend))
