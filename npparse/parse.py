"""Parses blocks of CoNLL, tokenised sentences or raw text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from npparse.model import Model
from npparse.options import InputFormat, OutputFormat, ParseOptions, check_choice, framing_of
from npparse.passes import UNLIMITED, Trees
from npparse.scheme import AT_ROOT
from npparse.tagging import as_cells, tagged
from npparse.treebank import UNSET, Treebank, too_long, treebank_of
from quintet.binary import Readable
from quintet.conll import DEPREL, HEAD, MISC, Sentence, format_sentence, read_table
from quintet.errors import DataError, UsageError
from quintet.framing import Block
from quintet.inputs import open_text
from quintet.records import RecordOptions, RecordTask, run_records
from quintet_ext.conll_table import Table
from quintet_ext.dependency_trees import limit_degree

_CONFIDENCE = "Confidence="
_TEXT_BLOCK = 1 << 15


def parse_file(
    model: Model,
    file: Readable = "-",
    *,
    source_format: InputFormat = "conll",
    target_format: OutputFormat | None = None,
    options: ParseOptions | None = None,
    records: RecordOptions | None = None,
) -> None:
    """CoNLL comes out in the dialect that it came in, and text as CoNLL-U, unless `target_format` says otherwise."""
    options, records = options or ParseOptions(), records or RecordOptions()
    check_choice("input format", source_format, InputFormat)
    check_choice("output format", target_format or "conllu", OutputFormat)
    parser, framing = _Parser(model, options, target_format), framing_of(source_format)
    if source_format in ("tokens", "text"):
        if options.keep_arcs:
            raise UsageError(f"found --keep-arcs with --from {source_format}, which has no arcs; give CoNLL")
        task = RecordTask(parser.tokens if source_format == "tokens" else parser.text, framing, block_size=_TEXT_BLOCK)
    else:
        task = RecordTask(parser.conll, framing, lambda record: record.data.strip(b"\n") + b"\n\n")
    with open_text(file, records.encoding) as source:
        run_records(source, task, records)


@dataclass(frozen=True)
class _Parser:
    model: Model
    options: ParseOptions
    dialect: OutputFormat | None

    def conll(self, block: Block) -> bytes:
        try:
            table = read_table(block)
        except DataError as error:
            hint = "" if b"\t" in block.data else "; for plain text, give --from tokens or --from text"
            raise DataError(error.message + hint, error.file, error.line) from None
        treebank = treebank_of(block, table)
        treebank.check_lengths(self.options.max_length)
        return self._parsed(table, treebank)

    def tokens(self, block: Block) -> bytes:
        from npparse.plain_text import from_tokens

        return self._sentences(list(from_tokens(block)), block)

    def text(self, block: Block) -> bytes:
        from npparse.plain_text import from_text

        return self._sentences(list(from_text(block, self.model._tokenizer)), block)

    def _sentences(self, sentences: Sequence[Sentence], block: Block) -> bytes:
        for sentence in sentences:
            if (length := len(sentence.words())) > self.options.max_length:
                raise sentence.error(too_long(length, self.options.max_length))
        conll = replace(block, data="".join(format_sentence(one) for one in sentences if one.rows).encode())
        table = read_table(conll)
        try:
            parsed = iter(self._parsed(table, treebank_of(conll, table)).split(b"\n\n"))
        except DataError as error:  # Its line is one of the CoNLL made here.
            raise DataError(error.message, error.file) from None
        return b"".join(next(parsed) + b"\n\n" if sentence.rows else b"\n" for sentence in sentences)

    def _parsed(self, table: Table, treebank: Treebank) -> bytes:
        """`table` has the text as it came, and `treebank` the same in NFC."""
        model = self.model
        kept = self._given_arcs(treebank) if self.options.keep_arcs else None
        tagger = (lambda: model._tagger) if "tagger" in model._contents.parts else None
        seen, cells = tagged(treebank, table, model._coverage, tagger)
        trees = self._trees(seen, kept)
        heads, labels = trees.arcs.T
        cells[HEAD] = _chosen([str(head) for head in range(heads.max(initial=0) + 1)], heads)
        cells[DEPREL] = _chosen(model._scheme.labels, labels)
        if kept is not None:
            cells[DEPREL] = _with_kept_labels(table, cells[DEPREL], kept, trees)
        if self.options.confidence:
            table = Table(table.write({}, self.dialect))
            cells[MISC] = _with_confidence(table, trees.confidence)
        return table.write(cells, self.dialect)

    def _given_arcs(self, treebank: Treebank) -> NDArray[np.int32]:
        scheme = self.model._scheme
        arcs = scheme.arcs(treebank, partial=True)
        root_labels = [label for label, place in enumerate(scheme.places) if place == AT_ROOT]
        arcs[(arcs[:, 0] == UNSET) & np.isin(arcs[:, 1], root_labels), 0] = 0
        return arcs

    def _trees(self, treebank: Treebank, kept: NDArray[np.int32] | None) -> Trees:
        wanted = self.model._max_degree if self.options.max_degree is None else self.options.max_degree
        limit = None if wanted is None or wanted >= UNLIMITED else int(wanted)
        *earlier, last = self.model._passes
        guide = None
        for one in earlier:
            guide = one.parse(treebank.table, guide, limit, kept)
        trees = last.parse(treebank.table, guide, limit, kept, self.options.confidence)
        if limit is not None:
            # PERMISSIBLE held in the loop. The arcs that join its leftover components can still break the limit.
            heads = trees.arcs[:, 0].copy()
            fixed = np.zeros(len(heads), bool) if kept is None else kept[:, 0] != UNSET
            limit_degree(heads, treebank.offsets, limit, fixed.view(np.uint8), self.model._scheme.single_root)
            trees.confidence[heads != trees.arcs[:, 0]] = 0
            trees.arcs[:, 0] = heads
        return trees


def _chosen(values: Sequence[str], indices: NDArray[np.int32]) -> bytes:
    """A line for each index, made without a Python object for each."""
    return np.array([f"{value}\n".encode() for value in values])[indices].tobytes().translate(None, b"\0")


def _with_kept_labels(table: Table, predicted: bytes, kept: NDArray[np.int32], trees: Trees) -> bytes:
    """A given label stays, even one that the model does not know, unless its word has become the root."""
    stays = ~table.unset(DEPREL) & ((kept[:, 0] != UNSET) | (trees.arcs[:, 0] != 0))
    cells = zip(table.column(DEPREL).split(b"\n"), predicted.split(b"\n"), stays.tolist(), strict=False)
    return b"".join((given if keep else new) + b"\n" for given, new, keep in cells)


def _with_confidence(table: Table, confidence: NDArray[np.float32]) -> bytes:
    def extended(misc: str, value: float) -> str:
        others = [item for item in misc.split("|") if item != "_" and not item.startswith(_CONFIDENCE)]
        return "|".join([*others, f"{_CONFIDENCE}{value:.3f}"])

    return as_cells(map(extended, table.column(MISC).decode().split("\n"), confidence.tolist()))
