"""Parses files of CoNLL, tokenised sentences or raw text, block by block."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from npparse.model import Model, components_of
from npparse.options import InputFormat, OutputFormat, ParseOptions
from npparse.treebank.documents import Document, documents_of, with_metadata
from quintet.checks import check_choice
from quintet.errors import DataError, UsageError, warn
from quintet.formats.conll import spreadsheet_quoting
from quintet.io.binary import Readable, name_of
from quintet.io.framing import PARAGRAPHS, Block
from quintet.io.inputs import open_text
from quintet.io.outputs import open_output
from quintet.io.records import RecordOptions, RecordTask, run_records
from quintet.text import nfc_bytes

if TYPE_CHECKING:
    from quintet.tokenizer import Passage
    from quintet.tokenizer.reading import Layout

_CONLL_BLOCK = 550_000
_TEXT_BLOCK = 1 << 18


def parse_file(
    model: Model,
    file: Readable | Sequence[Readable] = "-",
    *,
    source_format: InputFormat = "conll",
    target_format: OutputFormat | None = None,
    options: ParseOptions | None = None,
    records: RecordOptions | None = None,
) -> None:
    """Parses a file, or a list of files as one document each.

    CoNLL comes out in the dialect that it came in, and text as CoNLL-U, unless `target_format` says otherwise.
    """
    options, records = options or ParseOptions(), records or RecordOptions()
    check_choice("from", source_format, InputFormat)
    check_choice("to", target_format or "conllu", OutputFormat)
    files: list[Readable] = [file] if isinstance(file, str) or not isinstance(file, Sequence) else list(file)
    _check_usage(files, source_format, target_format, options, records)
    documents = documents_of(files, options.document_id)
    if len(documents) == 1:
        _Job(model, documents[0], target_format, options, records).run(source_format)
        return
    with open_output(records.output) as output:
        taken: set[str] = set()
        for document in documents:
            known = replace(document, taken=taken)
            _Job(model, known, target_format, options, replace(records, output=output)).run(source_format)
            taken |= known.used


def _check_usage(
    files: Sequence[Readable],
    source_format: InputFormat,
    target_format: OutputFormat | None,
    options: ParseOptions,
    records: RecordOptions,
) -> None:
    is_conll = source_format.startswith("conll")
    if options.keep_arcs and not is_conll:
        raise UsageError(f"found --keep-arcs with --from {source_format}, which has no arcs; give CoNLL")
    if options.abbreviations and source_format not in ("text", "lines"):
        raise UsageError(f"found --abbreviations with --from {source_format}, expected --from text or --from lines")
    if options.offsets and is_conll:
        raise UsageError(f"found --offsets with --from {source_format}, which has no raw text; give --from text")
    if target_format == "conllx" and (options.offsets or options.document_id):
        raise UsageError("found --offsets or --document-id with --to conllx, which has no place for it; write CoNLL-U")
    if len(files) > 1 and records.shard is not None:
        raise UsageError("found --shard with several files, expected one; give each job files of its own")
    if files.count("-") > 1:
        raise UsageError("found - twice, and standard input can be read only once; name a file")


@dataclass
class _Job:
    """The parsing of one document."""

    model: Model
    document: Document
    dialect: OutputFormat | None
    options: ParseOptions
    records: RecordOptions
    _is_conllu: bool = False
    _warned: bool = False

    def run(self, source_format: InputFormat) -> None:
        if source_format == "tokens" or source_format == "lines" or source_format == "text":
            self._run_text(source_format)
            return
        task = RecordTask(self._conll, PARAGRAPHS, lambda record: record.data.strip(b"\n") + b"\n\n", _CONLL_BLOCK)
        with open_text(self.document.file, self.records.encoding) as source:
            self._is_conllu = self.dialect == "conllu" or (self.dialect is None and self._names_document(source.head()))
            run_records(source, task, self.records)

    def _names_document(self, head: bytes) -> bool:
        """CoNLL-X has no comments, so a file that begins without one is not given any unasked."""
        return self.options.document_id is not None or (self.document.id is not None and head.lstrip().startswith(b"#"))

    def _conll(self, block: Block) -> bytes:
        try:
            parsed = components_of(self.model).parser.parse(block, self.options, self.dialect)
        except DataError as error:
            if b"\t" in block.data or block.data.lstrip().startswith((b"1 ", b"#")):
                raise
            raise block.error(f"{error.message}; for plain text, give --from text, lines or tokens") from None
        if not self._warned and (problem := spreadsheet_quoting(block)):
            self._warned = True
            warn(problem.message, problem.file, problem.line)
        parsed = with_metadata(replace(block, data=parsed), self.document) if self._is_conllu else parsed
        return nfc_bytes(parsed) if self.options.nfc else parsed

    def _run_text(self, layout: "Layout") -> None:
        from quintet.tokenizer import Tokenizer
        from quintet.tokenizer.files import TextTask, run_passages
        from quintet.tokenizer.reading import Reading

        tokenizer = Tokenizer() if layout == "tokens" else components_of(self.model).tokenizer_for(self.options)
        reading = Reading(layout, min(self.options.max_length, Reading.limit))
        # Running text is a document even without an id, but a released model writes the bytes that it always has.
        is_document = layout == "text" and isinstance(tokenizer, Tokenizer)
        heading = self.document.heading or ("# newdoc\n" if is_document else "")
        work = partial(self._text, layout=layout, heading=heading)
        task = TextTask(tokenizer.read, work, reading, _TEXT_BLOCK, self.options.offsets)
        run_passages(self.document.file, task, self.records)

    def _text(self, passage: "Passage", layout: "Layout", heading: str) -> bytes:
        from quintet_ext.text.token_table import table_of

        name, offsets = name_of(self.document.file), passage.offsets()
        self._report_overlong(passage, name)
        heading = heading if passage.opens_text else ""
        prefix, options = self.document.prefix, self.options
        table = table_of(passage, heading.encode(), prefix.encode(), layout == "text", options.offsets)
        cells = components_of(self.model).parser.annotate(table, name, passage.line, self.options) if len(table) else {}
        parsed = table.write(cells, self.dialect)
        if options.nfc:
            parsed = nfc_bytes(parsed)
        elif layout != "tokens" and self.dialect != "conllx":
            self._report_unnormalized(passage, name)
        # CoNLL-U allows no empty sentence, and its ids show the gap. Tokenised input keeps its released framing.
        if len(table.offsets()) == len(offsets) or (layout == "lines" and self.dialect != "conllx"):
            return parsed
        sentences = iter(parsed.split(b"\n\n"))  # An empty line gives an empty line.
        return b"".join(next(sentences) + b"\n\n" if start < end else b"\n" for start, end in pairwise(offsets))

    def _report_unnormalized(self, passage: "Passage", name: str) -> None:
        if self._warned or nfc_bytes(data := passage.data) is data:
            return
        self._warned = True
        line = next(at for at, text in enumerate(data.split(b"\n"), passage.line) if nfc_bytes(text) != text)
        warn("found text that is not in Unicode NFC, and kept it so; for valid CoNLL-U, give --nfc", name, line)

    def _report_overlong(self, passage: "Passage", name: str) -> None:
        limit, places = self.options.max_length, passage.places() if passage.has_overlong else []
        for at, place in enumerate(places):
            if place.overlong and self.records.on_error == "stop":
                found = f"found a sentence of {_length(passage, at) or f'over {limit}'} words, expected at most {limit}"
                raise DataError(f"{found}; split it, raise --max-length, or give --on-error skip", name, place.line)
            if place.overlong:
                warn(f"found a sentence of over {limit} words, and cut it there", name, place.line)


def _length(passage: "Passage", first: int) -> int | None:
    """The words of a sentence that was cut into parts, unless its end has yet to be read."""
    words = 0
    for place, tokens in zip(passage.places()[first:], passage.sentences()[first:], strict=True):
        words += sum(len(several) or 1 for *_, several in tokens)
        if not place.overlong:
            return words
    return None
