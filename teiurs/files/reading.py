"""Reads files and folders in any format as a stream of documents."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, cast

from quintet.checks import check_choice
from quintet.errors import DataError, warn
from quintet.io.binary import Readable, name_of
from teiurs.document.coreference import LAYER_MARK, MAIN, layer_names, only_layer, unknown_link_type
from teiurs.document.model import Document
from teiurs.document.normalization import prune, settle_links
from teiurs.document.problems import RULES, grouped
from teiurs.document.segmentation import segment_text
from teiurs.formats import FORMATS, READABLE
from teiurs.formats.common.detection import EMPTY_FILE, TEI_DIALECTS, detect, format_of, main_files
from teiurs.formats.common.losses import describe
from teiurs.formats.common.sources import Input, open_input, skipping
from teiurs.options import ReadOptions

Files: TypeAlias = Readable | Iterable[Readable]
Corpus: TypeAlias = Files | Document | Iterable[Document]
"""Files and folders, or documents that have been read."""
MAX_MISMATCH = 0.05
"""If more of the units quote another text than they point to, the text has changed, and is refused."""


def read(
    files: Files,
    *,
    source_format: str | None = None,
    encoding: str | None = None,
    layer: str | None = None,
    types: Mapping[str, str] | None = None,
) -> Iterator[Document]:
    """The documents in files and folders, one at a time. Broken annotations are left out, with a warning.

    `layer` names a layer to read instead of the main annotation, and `types` renames types, as `--rename` does.
    """
    return read_documents(files, ReadOptions(source_format, encoding, layer, types or {}))


def documents_of(corpus: Corpus) -> Iterator[Document]:
    items = [corpus] if isinstance(corpus, Document) or _is_one(corpus) else corpus
    for item in cast("Iterable[Readable | Document]", items):
        yield from [_segmented(item)] if isinstance(item, Document) else read(item)


def _segmented(document: Document) -> Document:
    """A document that was made in Python may have only its text."""
    if not document.tokens:
        segment_text(document := replace(document), tokenised=False)
    return document


def _is_one(files: object) -> bool:
    return isinstance(files, str | os.PathLike) or hasattr(files, "read")


def listed(files: Files) -> list[Readable]:
    return list(cast("Iterable[Readable]", [files] if _is_one(files) else files))


def read_documents(files: Files, options: ReadOptions) -> Iterator[Document]:
    for file, own in inputs(files, options):
        yield from read_file(file, own)


def inputs(files: Files, options: ReadOptions) -> list[tuple[Readable, ReadOptions]]:
    """The files to read. A shard is a block of them, or of the documents if there is one file."""
    if options.format is not None:
        check_choice("the input's format", options.format, READABLE)
    found: list[Readable] = []
    for file in listed(files):
        is_folder = isinstance(file, str | os.PathLike) and os.path.isdir(file)
        found += main_files(Path(name_of(file)), options) if is_folder else [file]
    if (shard := options.shard) and len(found) > 1:
        found = found[-(-len(found) * (shard.number - 1) // shard.count) : -(-len(found) * shard.number // shard.count)]
        options = replace(options, shard=None)
    return [(file, options) for file in found]


def read_file(file: Readable, options: ReadOptions) -> Iterator[Document]:
    with skipping(options), open_input(file, options) as source:
        form = FORMATS[name := format_of(source)]
        if options.shard and options.shard.number > 1 and not form.joins:
            return  # Such a file is one record.
        if not (options.turns.is_mine() or form.joins or source.root == "teiCorpus"):
            return
        count = 0
        for document in form.read(source):
            count += 1
            options.turns.note_document()
            document.source_format = name
            document.holds = form.holds if document.holds is None else document.holds
            with skipping(options):
                _check_recognised(document, source)
                yield _finished(document, options)
        if not count and not options.shard and not options.turns.found_elsewhere():
            found = "no document; check the file and --from" if source.head.strip() else EMPTY_FILE
            raise DataError(f"found {found}", source.name)


def _check_recognised(document: Document, source: Input) -> None:
    """A document without annotations may be meant, but not from a file that is plainly in another format."""
    name, is_empty = document.source_format, not document.text.strip()
    if source.options.format and not document.units and name != "text":
        other = detect(source)
        if other not in (None, name, "text") and not {other, name} <= TEI_DIALECTS:
            found = f"found no annotation in the format {name}, and the file looks like {other}"
            raise DataError(f"{found}; give --from {other}, or leave out --from", source.name)
    if is_empty and not document.units and not source.head.strip():
        raise DataError(f"found {EMPTY_FILE}", source.name)
    if is_empty and not document.units and (unread := describe(document.unread)):
        raise DataError(f"found no text in the format {name}, only {unread}; check the file and --from", source.name)
    if is_empty and not document.units:
        document.report("no-text", f"document {document.name} has no text and no annotation")


def _finished(document: Document, options: ReadOptions) -> Document:
    if options.layer:
        document = _with_layer(document, options.layer)
    for annotation in document.annotations() if options.types else ():
        annotation.type = options.types.get(annotation.type, annotation.type)
    settle_links(document)
    _name_what_is_unread(document)
    if document.problems and not options.thorough:
        _warn_of_problems(document)
        prune(document)
    return document


def _with_layer(document: Document, layer: str) -> Document:
    names = layer_names(document)
    if layer == MAIN and layer not in names:
        return only_layer(document, None)
    if layer not in names:
        warn(
            f"{document.name} has no layer {layer!r}; its named layers are: {', '.join(names) or 'none'}", document.file
        )
    return only_layer(document, layer)


def _name_what_is_unread(document: Document) -> None:
    if unknown := unknown_link_type(document):
        advice = f"if it is coreference, give --rename '{unknown[0]}={unknown[1]}'"
        document.report_unread(f"found no chains, but links of the type {unknown[0]}", advice)
    if document.units and document.source_format != "jsonlines" and all(LAYER_MARK in u.type for u in document.units):
        names = layer_names(document)
        found = f"found no main annotation, but the named layers: {', '.join(names)}"
        document.report_unread(found, f"--layer {names[0]} reads one")


def _warn_of_problems(document: Document) -> None:
    for group in grouped(document.problems):
        first, more = group[0], f" (and {len(group) - 1} more like it)" if group[1:] else ""
        if first.rule == "text-mismatch" and len(group) > MAX_MISMATCH * len(document.units):
            raise DataError(f"{first.message}{more}; {first.remedy}", first.file, first.line)
        if not RULES[first.rule].dialect:
            warn(f"{first.message}{more}; {first.mend or first.remedy}", first.file, first.line)
