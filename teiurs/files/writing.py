"""Writes documents in any format, and counts what the format cannot hold."""

import gc
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from quintet.checks import check_choice
from quintet.errors import DataError, UsageError, warn
from quintet.io.binary import Readable, name_of
from quintet.io.outputs import Writable, check_output, format_suffix, open_output
from quintet.io.records import RecordOptions
from quintet.reporting.progress import progress
from teiurs.document.coreference import chains, without_singletons
from teiurs.document.model import Document, Tokens
from teiurs.files import reading
from teiurs.files.destinations import Folder, encoded, is_folder, write_beside
from teiurs.files.placing import Claim, Entry, Job, Place, claim_of, in_corpus, in_sequence
from teiurs.formats import FORMATS, WRITABLE, csv
from teiurs.formats.common.detection import PCC_LAYERS
from teiurs.formats.common.losses import describe
from teiurs.formats.common.sources import stem_of
from teiurs.formats.common.targets import Files, Target
from teiurs.formats.tei.corpus import CORPUS_CLOSING
from teiurs.options import ReadOptions, WriteOptions

if TYPE_CHECKING:
    from teiurs.files.workers import Workers

_DEFAULTS, _RECORDS = WriteOptions(), RecordOptions()
_LONG = 20_000
"""The tokens of a document that takes noticeable time to free."""
_UNFREED: list[object] = []
"""Holds itself too, so that Python's shutdown leaves its content to the operating system."""


def write(
    corpus: reading.Corpus, output: Writable = "-", *, target_format: str = "tei", options: WriteOptions = _DEFAULTS
) -> Counter[str]:
    """Writes to a file, a stream or a folder. Returns what was lost, and warns of it."""
    writer, documents = _Writer(target_format, options, RecordOptions(output=output)), reading.documents_of(corpus)
    with _rare_collections():
        if is_folder(output, writer.several_files):
            return writer.to_folder((entry[0].name, entry) for entry in writer.entries(documents))
        writer.joined_as = writer.name
        return writer.to_file(writer.entries(documents))


def convert_file(
    files: reading.Files,
    *,
    target_format: str,
    source_format: str | None = None,
    layer: str | None = None,
    types: Mapping[str, str] | None = None,
    options: WriteOptions = _DEFAULTS,
    records: RecordOptions = _RECORDS,
) -> Counter[str]:
    """Reads and writes, as `convert` does. In a folder, the only document of a file is named after the file."""
    how = ReadOptions(source_format, records.encoding, layer, types or {}, records.on_error, records.shard)
    return _convert(files, how, _Writer(target_format, options, records), records)


def convert_before_exit(
    files: reading.Files, how: ReadOptions, target_format: str, options: WriteOptions, records: RecordOptions
) -> None:
    """As `convert_file`, but the last document is never freed: that takes an eighth of the time for a long one."""
    writer = _Writer(target_format, options, records)
    _UNFREED[:] = _UNFREED, writer
    _convert(files, how, writer, records)


def _convert(files: reading.Files, how: ReadOptions, writer: "_Writer", records: RecordOptions) -> Counter[str]:
    named = reading.listed(files)
    found = reading.inputs(named, replace(how, on_companion=lambda path: writer.inputs.add(path.resolve())))
    writer.inputs.update(Path(name_of(file)).resolve() for file, _ in found)
    writer.consumes = True
    apart = bool(records.shard) and not writer.form.joins
    many = len(named) > 1 or any(os.path.isdir(name_of(file)) for file in named)
    to_folder = is_folder(records.output, many or apart or writer.several_files)
    if apart and not to_folder:
        raise UsageError(f"files in the format {writer.name} cannot be joined, so --shard needs a folder for -o")
    writer.joined_as = None if to_folder else writer.name
    with _rare_collections(), writer.working_on(found):
        if to_folder:
            return writer.to_folder(
                chain.from_iterable(_with_stems(writer.read(file, own), file, own) for file, own in found)
            )
        return writer.to_file(chain.from_iterable(writer.read(file, own) for file, own in found))


def _with_stems(entries: Iterator[Entry], file: Readable, options: ReadOptions) -> Iterator[tuple[str, Entry]]:
    stem = stem_of(name_of(file))
    first = list(islice(entries, 0 if options.shard or file == "-" or stem in PCC_LAYERS else 2))
    return iter([(stem, first[0])]) if len(first) == 1 else ((entry[0].name, entry) for entry in chain(first, entries))


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Documents have many objects and hardly any cycles, so the garbage collector's usual pace only costs time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 20, 20)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


class _Writer:
    def __init__(self, name: str, options: WriteOptions, records: RecordOptions) -> None:
        check_choice("the output's format", name, WRITABLE)
        if options.layout not in (None, *FORMATS[name].layouts):
            raise UsageError(f"the format {name} has no layout {options.layout}; leave out --layout")
        if name != "tei" and (options.pointers, options.place) != (_DEFAULTS.pointers, _DEFAULTS.place):
            raise UsageError(f"--pointers and --place are for the format tei, not {name}; leave them out")
        self.name, self._options, self._records, self._losses = name, options, records, Counter[str]()
        self._header = csv.header(options) if name == "csv" else ""
        self.form, self.inputs = FORMATS[name], set[Path]()
        self.latest: Document | None = None
        """The last long document that was written."""
        self.consumes = False
        """Whether nobody else holds the documents."""
        self.several_files = self.form.several_files or options.place == "external"
        self.joined_as: str | None = None
        """Its format, if the documents go into one file."""
        self._workers: Workers | None = None

    @contextmanager
    def working_on(self, files: list[tuple[Readable, ReadOptions]]) -> Iterator[None]:
        """Starts the workers of `-j`. The files must then be read in this order."""
        if self._records.jobs == 1:
            yield
            return
        from teiurs.files.workers import started

        with started(files, self._records.jobs, self._claim, self._render) as self._workers:
            yield

    def read(self, file: Readable, options: ReadOptions) -> Iterator[Entry]:
        return self._workers.entries(options) if self._workers else self.entries(reading.read_file(file, options))

    def entries(self, documents: Iterable[Document]) -> Iterator[Entry]:
        return ((self._claim(document), document) for document in documents)

    def _claim(self, document: Document) -> Claim:
        return claim_of(document, self.joined_as)

    def to_folder(self, entries: Iterable[tuple[str, Entry]]) -> Counter[str]:
        folder = Folder(Path(name_of(self._records.output)), self.inputs, self.form.shared)
        jobs = ((document, Place(Target(self._options, folder.stem(name)))) for name, (_, document) in entries)
        for files in self._rendered(jobs):
            folder.write({name: encoded(self._header) + encoded(text) for name, text in files.items()})
        self._describe_folder(folder.path)
        return self._losses

    def _describe_folder(self, folder: Path) -> None:
        if self.name == "brat" and folder.is_dir():
            from teiurs.formats.editors.brat_conf import write_configuration

            write_configuration(folder)

    def to_file(self, entries: Iterator[Entry]) -> Counter[str]:
        write_to = self._beside if self.several_files else self._stream
        write_to(entries, self._records.output)
        return self._losses

    def _only(self, entries: Iterator[Entry]) -> Iterator[Entry]:
        first = list(islice(entries, 2))
        if first[1:]:
            raise UsageError(f"a file in the format {self.name} holds one document; give a folder, as in -o out/")
        return iter(first)

    def _beside(self, entries: Iterator[Entry], output: Writable) -> None:
        if not isinstance(output, str | os.PathLike) or output == "-":
            raise UsageError(f"this form of {self.name} takes several files a document; give a folder, as in -o out/")
        check_output(output)
        archive = self.name == "txm" and format_suffix(output) in (".urs", ".zip")
        stem = stem_of(os.fspath(output))
        target = Target(self._options, os.fsencode(stem).decode(errors="replace") if archive else stem, archive=archive)
        for files in self._rendered((document, Place(target)) for _, document in self._only(entries)):
            if archive:
                from teiurs.formats.editors.txm import write_archive

                write_archive(files, target.stem, output)
            else:
                write_beside(files, Path(output), self.inputs, self.form.shared)
        self._describe_folder(Path(output).parent)

    def _stream(self, entries: Iterator[Entry], output: Writable) -> None:
        with open_output(output) as stream:
            opening, closing, jobs = self._frame(entries)
            for files in self._rendered(jobs):
                for text in opening, *files.values():
                    stream.write(encoded(text))
                stream.flush()
                opening = ""
            stream.write(encoded(opening + closing))

    def _frame(self, entries: Iterator[Entry]) -> tuple[str, str, Iterator[Job]]:
        """What stands before and after the documents. Several TEI documents make a <teiCorpus>, opened by the first."""
        first = list(islice(entries, 2 if self.name == "tei" else 0))
        entries = chain(first, entries)
        if first[1:]:
            return "", CORPUS_CLOSING, in_corpus(entries, first[0][0].file, self._options)
        jobs = in_sequence(entries if self.form.joins else self._only(entries), self._options, self.name == "corefud")
        return self._header if self._records.writes_header else "", "", jobs

    def _rendered(self, jobs: Iterable[Job]) -> Iterator[Files]:
        results = self._workers.rendered(jobs) if self._workers else (self._render(job) for job in jobs)
        with progress(f"writing {self.name}", unit="documents") as advance:
            for files, losses in results:
                self._losses.update(losses)
                yield files
                advance(1)
        if self._losses:
            warn(f"lost in writing {self.name}: {describe(self._losses)}")

    def _render(self, job: Job) -> tuple[Files, Counter[str]]:
        document, target = job[1].fit(job[0]), job[1].target
        target.consumes = self.consumes
        target.lose_all(document.unread.items())
        if not self._options.singletons:
            relations, document = len(document.relations), without_singletons(document)
            target.lose("relations that end on singletons", relations - len(document.relations))
        found = chains(document) if self.form.drops else []
        target.lose_all(count for loss in self.form.drops for count in loss(document, found))
        files = self.form.write(document, target)
        if self._options.strict and target.losses:
            lost = f"writing {document.name} as {self.name} would lose {describe(target.losses)}"
            raise DataError(f"{lost}; choose another format, or leave out --strict", document.file)
        if self.consumes:
            self._discard(job[0])
        return files, target.losses

    def _discard(self, document: Document) -> None:
        """Empties a short document at once, so that the next is read into memory that is still in the cache."""
        if len(document.tokens) > _LONG:
            self.latest = document
        else:
            document.markup, document.tokens = None, Tokens()
            document.units, document.schemas, document.sentences = [], [], []
