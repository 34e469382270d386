"""Reads and writes ARPA files, and loads a language model from either an ARPA file or the binary form."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from quintet.errors import DataError, excerpt
from quintet.formats.backoff import (
    BEGIN,
    END,
    LOG_UNLISTED,
    MAX_ORDER,
    NODE,
    UNKNOWN,
    UNKNOWN_SPELLINGS,
    BackoffModel,
    Level,
    Listing,
)
from quintet.io.binary import ByteSource, Readable, open_bytes
from quintet.io.decoding import check_utf8, to_utf8, whole_lines
from quintet.io.outputs import Writable, open_output
from quintet.io.sniff import MODEL_MAGIC, looks_like, resemblance
from quintet.reporting.progress import progress
from quintet.runtime.parallel import ordered_map
from quintet.storage.container import read_model
from quintet.storage.pickling import Origin
from quintet.text import nfc
from quintet_ext.lm.arpa_reader import Fault, SectionReader
from quintet_ext.lm.arpa_writer import Speller
from quintet_ext.lm.backoff import MAX_NODES, BackoffTable
from quintet_ext.text.vocabulary import Vocabulary

_COUNT = re.compile(r"ngram\s+(\d{1,18})\s*=\s*(\d{1,18})", re.ASCII)
_LINES_AT_ONCE = 1 << 13
_SPARE_NODES = 512
"""The reader needs capacity for a whole batch of lines, so without these the table would grow just before the end."""


def load_language_model(file: Readable, encoding: str | None = None, mapped: bool = True) -> BackoffModel:
    """An ARPA file or a binary model, told apart by content. Unless `mapped`, the latter is copied into memory."""
    origin = Origin.of(file, encoding, mapped)
    with open_bytes(file) as source:
        is_binary = source.head().startswith(MODEL_MAGIC)
        model = BackoffModel.from_contents(read_model(source, mapped)) if is_binary else read_arpa(source, encoding)
    model.origin = origin
    return model


def read_arpa(source: ByteSource, encoding: str | None = None) -> BackoffModel:
    text = _Text(source, encoding)
    sizes = _read_header(text)
    table, spellings, implied = BackoffTable(sum(sizes) + _SPARE_NODES * len(sizes)), Vocabulary(), 0
    for order, size in enumerate(sizes, 1):
        reader = SectionReader(table, spellings, order, order == len(sizes))
        deque(_read_section(text, reader, order, size), maxlen=0)
        implied += reader.implied
        if order == 1:
            vocabulary = _complete_words(spellings, table)
    _read_end(text)
    if implied:
        model = BackoffModel.from_listing(_by_order(table, vocabulary, len(sizes)))
        model.implied_contexts = implied
        return model
    sizes[0] = len(vocabulary)
    table.finish(sizes)
    return BackoffModel(vocabulary, table, sizes, {})


class ArpaStream:
    """Reads an ARPA file without holding it: the unigrams at once, and then each higher order in pieces.

    Repeated n-grams and missing contexts go unnoticed here.
    """

    def __init__(self, source: ByteSource, encoding: str | None = None) -> None:
        self._text, self._spellings = _Text(source, encoding), Vocabulary()
        self.sizes = _read_header(self._text)
        """As the header declares them."""
        table = BackoffTable(self.sizes[0] + _SPARE_NODES)
        reader = SectionReader(table, self._spellings, 1, len(self.sizes) == 1)
        deque(_read_section(self._text, reader, 1, self.sizes[0]), maxlen=0)
        self.vocabulary = _complete_words(self._spellings, table)
        nodes = table.nodes.view(NODE)[1:, 0]
        self.unigrams = Level(nodes["context"], nodes["word"], nodes["log_prob"], nodes["backoff"])

    def pieces(self, order: int) -> Iterator[tuple[NDArray[np.uint32], NDArray[np.float32], NDArray[np.float32]]]:
        """Rows of words, with their log probabilities and back-off weights. Ask for each order from 2 in turn."""
        reader = SectionReader(None, self._spellings, order, order == len(self.sizes))
        for _ in _read_section(self._text, reader, order, self.sizes[order - 1]):
            yield reader.take()

    def finish(self) -> None:
        _read_end(self._text)


class _Text:
    """A position in the file, which Python moves over the headings and the core over the n-grams."""

    def __init__(self, source: ByteSource, encoding: str | None) -> None:
        self.name, self.head = source.name, source.head()
        if looks_like(self.head) == "a KenLM binary model":
            raise DataError("found a KenLM binary model, expected the ARPA file that it was built from", self.name)
        self._chunks = whole_lines(to_utf8(source.chunks(), source.name, encoding), source.name)
        self.chunk, self.offset, self.line = b"", 0, 1

    def has_more(self) -> bool:
        if self.offset == len(self.chunk):
            self.chunk, self.offset = next(self._chunks, b""), 0
        return bool(self.chunk)

    def current(self) -> bytes:
        return self.chunk[self.offset : self.chunk.index(b"\n", self.offset)]

    def skip(self) -> None:
        self.offset, self.line = self.chunk.index(b"\n", self.offset) + 1, self.line + 1

    def peek(self) -> str:
        """The next line that is not blank, or nothing at the end of the file."""
        while self.has_more():
            if line := self.current().strip():
                return line.decode(errors="replace")
            self.skip()
        return ""

    def expect(self, heading: str) -> None:
        line = self.peek()
        if line != heading:
            found = excerpt(line) if line else "the end of the file"
            raise self.error(f"found {found}, expected {heading}; the model is cut short or damaged")
        self.skip()

    def error(self, message: str) -> DataError:
        return DataError(message, self.name, self.line)


def _read_header(text: _Text) -> list[int]:
    """The declared number of n-grams of each order. A preamble may hold anything, even a line `\\data\\`."""
    sizes: list[int] = []
    previous = ""
    while line := text.peek():
        match = _COUNT.fullmatch(line)
        if sizes and not match:
            break
        if match and (sizes or previous == "\\data\\"):
            if int(match[1]) != len(sizes) + 1:
                raise text.error(f"found {excerpt(line)}, expected the count of order {len(sizes) + 1}")
            sizes.append(int(match[2]))
            if len(sizes) > MAX_ORDER or sum(sizes) > MAX_NODES:
                raise text.error(f"found {excerpt(line)}; the limits are order {MAX_ORDER} and {MAX_NODES:,} n-grams")
        previous = line
        text.skip()
    if not sizes:
        found = f"no \\data\\ section{resemblance(text.head)}" if text.head else "an empty file"
        raise DataError(f"found {found}, expected an ARPA or .pylm language model; make one with pylm train", text.name)
    return sizes


def _read_section(text: _Text, reader: SectionReader, order: int, declared: int) -> Iterator[None]:
    """Pauses after each chunk of the file. An order that is declared empty needs no heading."""
    if not declared and text.peek() != f"\\{order}-grams:":
        return
    text.expect(f"\\{order}-grams:")
    with progress(f"{order}-grams", declared, "n-grams") as advance:
        while text.has_more():
            start, first_line, before = text.offset, text.line, reader.count
            text.offset, text.line = reader.read(text.chunk, start, first_line), reader.line
            if order == 1:  # Longer n-grams only repeat these words.
                _check_encoding(text.chunk[start : text.offset], text.name, first_line)
            if reader.fault:
                raise _faulty_line(text, reader.fault, order)
            advance(reader.count - before)
            yield
            if text.offset < len(text.chunk):
                break
    if reader.count != declared:
        found = f"found {reader.count} {order}-grams, expected the {declared} that the header declares"
        raise text.error(f"{found}; the model is cut short, or the header needs correcting")


def _read_end(text: _Text) -> None:
    text.expect("\\end\\")
    if rest := text.peek():
        raise text.error(f"found {excerpt(rest)} after \\end\\, expected the end of the file; remove it")


def _check_encoding(lines: bytes, name: str, first_line: int) -> None:
    """In the commands that use a model, --encoding is that of the text."""
    try:
        check_utf8(lines, name, first_line)
    except DataError as error:
        raise DataError(f"{error.message}, to pylm convert, which recodes a model", name, error.line) from None


def _faulty_line(text: _Text, fault: Fault, order: int) -> DataError:
    line = text.current()
    _check_encoding(line, text.name, text.line)
    layout = f"a log10 probability, {order} word{'s' * (order > 1)} and perhaps a back-off weight"
    expected = {
        Fault.FIELDS: f"expected {layout}; the model is cut short or damaged",
        Fault.NUMBER: f"with a field that is no finite number; expected {layout}",
        Fault.UNLISTED_WORD: "with a word that is not among the 1-grams; add it there",
        Fault.REPEATED: "which repeats an earlier n-gram; remove one of them",
    }
    return text.error(f"found {excerpt(line.decode(), 80)}, {expected[fault]}")


def _complete_words(spellings: Vocabulary, table: BackoffTable) -> Vocabulary:
    """The words in NFC where that keeps them distinct, and the special words, which are added to the table too."""
    vocabulary = Vocabulary()
    for word in spellings.words():
        normal = nfc(word)
        vocabulary.add(normal if normal == word or max(spellings.find(normal), vocabulary.find(normal)) < 0 else word)
    has_unknown = any(vocabulary.find(word) >= 0 for word in UNKNOWN_SPELLINGS)
    for word in (BEGIN, END) if has_unknown else (BEGIN, END, UNKNOWN):
        vocabulary.add(word)
    added = np.arange(len(spellings), len(vocabulary), dtype=np.uint32)
    log_prob = np.full(len(added), LOG_UNLISTED, np.float32)
    table.extend(0, np.zeros_like(added), added, log_prob, np.zeros_like(log_prob))
    return vocabulary


def _by_order(table: BackoffTable, vocabulary: Vocabulary, order: int) -> Listing:
    """Sorts the nodes of an unfinished table into levels."""
    nodes = table.nodes.view(NODE)[:, 0]
    members, levels = np.array([0]), []
    for _ in range(order):
        place = np.full(len(nodes), -1)
        place[members] = np.arange(len(members))
        members = 1 + np.flatnonzero(place[nodes["context"][1:]] >= 0)
        level = nodes[members]
        context = place[level["context"]].astype(np.uint32)
        levels.append(Level(context, level["word"], level["log_prob"], level["backoff"]))
    return Listing(vocabulary, [len(level.word) for level in levels], levels)


def write_arpa(listing: Listing, file: Writable, jobs: int = 1) -> None:
    speller = Speller(listing.vocabulary)

    def section(level: Level) -> Iterator[tuple[bytes, int]]:
        speller.add_order(level.context, level.word)
        yield from ordered_map(partial(_lines, speller, level), range(0, len(level.word), _LINES_AT_ONCE), jobs)

    write_sections(listing.sizes, map(section, listing.levels), file)


def write_sections(sizes: Sequence[int], sections: Iterable[Iterable[tuple[bytes, int]]], file: Writable) -> None:
    """Frames the n-grams of each order, which come as pieces of text, each with its number of lines."""
    counts = "".join(f"ngram {order}={size}\n" for order, size in enumerate(sizes, 1))
    with open_output(file) as output, progress("writing", sum(sizes), "n-grams") as advance:
        output.write(f"\\data\\\n{counts}".encode())
        for order, section in enumerate(sections, 1):
            output.write(b"\n\\%d-grams:\n" % order)
            for lines, count in section:
                output.write(lines)
                advance(count)
        output.write(b"\n\\end\\\n")


def _lines(speller: Speller, level: Level, start: int) -> tuple[bytes, int]:
    part = slice(start, start + _LINES_AT_ONCE)
    return speller.arpa_lines(start, level.log_prob[part], level.backoff[part]), len(level.word[part])
