"""A back-off n-gram model in memory, and its binary and compact forms, which are used where they are mapped."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quintet.errors import DataError
from quintet.formats.compact import COMPACT_FORMAT, compact_arrays, stored_table, unpacked_orders
from quintet.runtime.faults import Watch
from quintet.runtime.parallel import ordered_map
from quintet.storage.container import save_model
from quintet.storage.contents import Contents, ModelFormat
from quintet.storage.pickling import Origin, reduced
from quintet.text import nfc_bytes
from quintet_ext.lm.backoff import MAX_NODES, BackoffTable
from quintet_ext.lm.compact import CompactTable
from quintet_ext.text.non_ascii import map_non_ascii
from quintet_ext.text.vocabulary import Vocabulary

FORMAT = ModelFormat("pylm model", 1)

BEGIN, END, UNKNOWN = "<s>", "</s>", "<unk>"
UNKNOWN_SPELLINGS = (UNKNOWN, "<UNK>")
LOG_ZERO = -99.0
"""What ARPA files write for the logarithm of zero."""
LOG_UNLISTED = -100.0
"""For `<s>`, `</s>` and `<unk>` in a model that does not list them."""
MAX_ORDER = 64

NODE = np.dtype([("context", "<u4"), ("word", "<u4"), ("shorter", "<u4"), ("log_prob", "<f4"), ("backoff", "<f4")])


@dataclass(frozen=True)
class Level:
    """The n-grams of one order. Unigram i is word i. Logarithms have base 10."""

    context: NDArray[np.uint32]
    """The n-gram without its last word, as an index into the level before."""
    word: NDArray[np.uint32]
    log_prob: NDArray[np.float32]
    backoff: NDArray[np.float32]


@dataclass(frozen=True)
class Listing:
    """A model on its way to a file. The levels may be computed as they are asked for, and so be read only once."""

    vocabulary: Vocabulary
    sizes: Sequence[int]
    levels: Iterable[Level]
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Scores:
    """An item for each token, with `</s>` after each sentence."""

    words: NDArray[np.int32]
    log_probs: NDArray[np.float32]
    orders: NDArray[np.uint8]
    """The length of the longest n-gram that matched."""
    offsets: NDArray[np.int64]
    """Where each sentence's tokens begin, and then their number."""

    def sentence_log_probs(self) -> NDArray[np.float64]:
        return np.add.reduceat(self.log_probs.astype(np.float64), self.offsets[:-1])


class BackoffModel:
    """A finished table with its words. Compiled code queries `table` through quintet_ext/lm/backoff.pxd.

    A compact model has no array of nodes: call `expanded` before `hashed`, `all_nodes` or `nodes`.
    """

    def __init__(
        self, vocabulary: Vocabulary, table: BackoffTable | CompactTable, sizes: Sequence[int], options: dict[str, Any]
    ) -> None:
        self.vocabulary = vocabulary
        """The words in NFC. The sentence marks and the unknown word are always among them."""
        self.table = table
        self.sizes = list(sizes)
        """The number of n-grams of each order."""
        self.options = options
        """What it was trained with, which an ARPA file does not tell."""
        self.order = len(sizes)
        self.begin, self.end = vocabulary.find(BEGIN), vocabulary.find(END)
        self.unknown = next((id for id in map(vocabulary.find, UNKNOWN_SPELLINGS) if id >= 0), -1)
        self.implied_contexts = 0
        """How many contexts its ARPA file lacked."""
        self.watch: Watch | None = None
        """Of the file, if the table is mapped from it."""
        self.origin: Origin | None = None
        if min(self.begin, self.end, self.unknown) < 0 or len(vocabulary) != sizes[0]:
            raise ValueError("the words do not match the unigrams")

    def __reduce__(self) -> tuple[Any, ...]:
        from quintet.formats.arpa import load_language_model

        return reduced(self.origin, load_language_model, lambda file: save_model(self.contents(), file))

    def checked(self) -> "BackoffModel":
        """Itself, unless its mapped file has been overwritten."""
        if self.watch is not None:
            self.watch.before_use()
        return self

    @staticmethod
    def from_listing(listing: Listing, jobs: int = 1) -> "BackoffModel":
        if (total := sum(listing.sizes)) >= MAX_NODES:
            raise DataError(f"found {total:,} n-grams, expected fewer than {MAX_NODES:,}; prune the models first")
        table = BackoffTable(total)
        for first_context, level in zip(accumulate([0, 1, *listing.sizes]), listing.levels, strict=False):
            table.extend(first_context, level.context, level.word, level.log_prob, level.backoff)
        table.finish(listing.sizes, partial(ordered_map, jobs=jobs))
        return BackoffModel(listing.vocabulary, table, listing.sizes, listing.options)

    @staticmethod
    def from_contents(contents: Contents) -> "BackoffModel":
        compact = contents.kind == COMPACT_FORMAT.kind
        contents = (COMPACT_FORMAT if compact else FORMAT).current(contents)
        with contents.validating():
            sizes = contents.counts["ngrams"]
            contents.require(all(type(size) is int for size in sizes), "its counts are no whole numbers")
            vocabulary = Vocabulary.unpack(contents.array("words", np.uint8))
            table = stored_table(contents, sizes) if compact else _stored_nodes(contents, sizes)
            model = BackoffModel(vocabulary, table, sizes, loaded_options(contents))
        model.watch = contents.watch
        return model

    def contents(self) -> Contents:
        table, (options, attached) = self.table, stored_options(self.options)
        counts: dict[str, Any] = {"order": self.order, "ngrams": self.sizes}
        if isinstance(table, CompactTable):
            form, own, counts = COMPACT_FORMAT, compact_arrays(table), counts | {"bits": self.bits}
        else:
            form, own = FORMAT, {"nodes": table.nodes, "slots": table.slots}
        arrays = {"words": self.vocabulary.pack(), **own, **attached}
        return Contents(form.kind, form.version, options=options, counts=counts, arrays=arrays, watch=self.watch)

    @property
    def bits(self) -> int | None:
        """Of each weight, if the model is compact."""
        return self.table.packed[-1].bits if isinstance(self.table, CompactTable) else None

    def expanded(self) -> "BackoffModel":
        """The same n-grams and weights in a hash table."""
        return self if self.bits is None else BackoffModel.from_listing(self.listing())

    @property
    def hashed(self) -> BackoffTable:
        if not isinstance(self.table, BackoffTable):
            raise TypeError("a compact model must be expanded first")
        return self.table

    def first_node(self, order: int) -> int:
        return sum([1, *self.sizes][:order])

    def all_nodes(self) -> NDArray[np.void]:
        """The root and then the n-grams by rising order, as records of the type NODE."""
        return self.hashed.nodes.view(NODE)[:, 0]

    def nodes(self, order: int) -> NDArray[np.void]:
        return self.all_nodes()[self.first_node(order) : self.first_node(order + 1)]

    def unigram_log_probs(self) -> NDArray[np.float32]:
        words = np.arange(self.sizes[0], dtype=np.uint32)
        return self.table.advance(np.zeros_like(words), words)[0]

    def levels(self) -> Iterator[Level]:
        if isinstance(self.table, CompactTable):
            yield from starmap(Level, unpacked_orders(self.table))
            return
        for order in range(1, self.order + 1):
            nodes = self.nodes(order)
            context = nodes["context"] - np.uint32(self.first_node(order - 1))
            yield Level(context, nodes["word"], nodes["log_prob"], nodes["backoff"])

    def listing(self) -> Listing:
        return Listing(self.vocabulary, self.sizes, self.levels(), self.options)

    def encode(self, lines: bytes, skip_blank: bool = False) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """The ids of lines of UTF-8 with `</s>` after each, and the offsets at which the lines begin.

        With `skip_blank`, a blank line has no tokens at all.
        """
        words, offsets = self.vocabulary.encode(map_non_ascii(lines, nfc_bytes), unknown=self.unknown)
        kept = np.diff(offsets, prepend=-1) > (0 if skip_blank else -1)
        words, offsets = close_sentences(words, offsets[kept], self.begin, self.end, self.unknown)
        return words, offsets[np.cumsum(kept) - 1]

    def score(self, lines: bytes, *, cues: int = 1, max_order: int = 0, skip_blank: bool = False) -> Scores:
        """Scores each line after `cues` times `<s>`, using no n-gram longer than `max_order` unless that is 0."""
        words, offsets = self.encode(lines, skip_blank)
        return Scores(words, *self.table.score(words, offsets, self.begin, cues, max_order), offsets)


@dataclass(frozen=True)
class BackoffHolder:
    """The base of each tool's public language model, so that one tool can use another's without a copy."""

    _backoff: BackoffModel

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._backoff,)

    @property
    def order(self) -> int:
        """The length of the longest n-gram."""
        return self._backoff.order


def backoff_in(holder: BackoffHolder) -> BackoffModel:
    return holder._backoff.checked()


def _stored_nodes(contents: Contents, sizes: Sequence[int]) -> BackoffTable:
    nodes, slots = contents.array("nodes", np.uint32, (None, None)), contents.array("slots", np.uint32)
    return BackoffTable.stored(nodes, slots, sizes)


def stored_options(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """The options for a file's header, and the array that holds their SentencePiece model, if they have one."""
    if (pieces := options.get("sentencepiece")) is None:
        return options, {}
    return options | {"sentencepiece": f"{len(pieces)} bytes"}, {"sentencepiece": np.frombuffer(pieces, np.uint8)}


def loaded_options(contents: Contents) -> dict[str, Any]:
    """Undoes `stored_options`."""
    tokenizer = contents.options.get("tokenizer")
    contents.require(tokenizer in (None, "rules", "sentencepiece"), f"it names the unknown tokeniser {tokenizer}")
    if tokenizer != "sentencepiece" and "sentencepiece" not in contents.options:
        return contents.options
    return contents.options | {"sentencepiece": contents.array("sentencepiece", np.uint8).tobytes()}


def close_sentences(
    words: NDArray[np.int32], offsets: NDArray[np.int64], begin: int, end: int, unknown: int
) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """Ends each sentence with `end`.

    A `begin` that opens a line and an `end` that closes it are taken as its marks; elsewhere they are unknown words.
    """
    marks = np.flatnonzero((words == begin) | (words == end))
    if len(marks):
        in_place = np.isin(marks + (words[marks] == end), offsets)
        words = words.copy()
        words[marks] = unknown
        words, offsets = np.delete(words, marks[in_place]), offsets - np.searchsorted(marks[in_place], offsets)
    return np.insert(words, offsets[1:], end), offsets + np.arange(len(offsets))
