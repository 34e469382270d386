"""Builds the compact form an order at a time. ext/quintet_ext/lm/compact_trie.h describes it.

Each n-gram's suffix and key are looked up in the orders that are already packed. The n-grams then wait in a temporary
file, and come back a range of suffixes at a time to be sorted and packed. So memory holds the model, a small share of
one order, and the place of each n-gram of the order before.
"""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pylm.forms.quantising import Quantiser
from pylm.options import DEFAULT_BITS, Bits
from pylm.streams.machine import return_freed_memory
from quintet.errors import DataError
from quintet.formats.backoff import BackoffModel, Level, Listing
from quintet.formats.compact import EXACT_BITS, PackedOrder
from quintet.io.binary import StrPath
from quintet.reporting.progress import progress
from quintet_ext.lm.compact import CompactTable
from quintet_ext.lm.compact_packing import mark_contexts, pack_codes, pack_keys, pack_links
from quintet_ext.text.vocabulary import Vocabulary

_BLOCK = 64
_SPARE_BYTES = 8
_NOWHERE = 0xFFFFFFFF
_RUN = 1 << 16
"""N-grams that are looked up and written together."""
_RANGES = 1024
_SLICES = 128
"""About this share of the model's n-grams is sorted at once."""
_RECORD = np.dtype([("key", "<u4"), ("suffix", "<u4"), ("row", "<u4"), ("log_prob", "<f4"), ("backoff", "<f4")])


class IrregularError(DataError):
    """An n-gram is repeated, or its context or suffix is not listed."""


@contextmanager
def naming(temp_dir: StrPath | None) -> Iterator[None]:
    """Puts the folder into the errors of a temporary file, which has no name."""
    try:
        yield
    except OSError as error:
        error.filename = error.filename or os.fspath(temp_dir or tempfile.gettempdir())
        raise


class _Spool:
    """Records in a file without a name, as runs that are each grouped by ranges of suffixes."""

    def __init__(self, suffixes: int, folder: StrPath | None) -> None:
        self._folder = folder
        with naming(folder):
            self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
        self._blocks = suffixes // _BLOCK + 1
        self._width = -(-self._blocks // _RANGES) * _BLOCK
        self._runs: list[NDArray[np.uint32]] = []
        """For each run, the record at which each range begins, and then its end."""
        self.size = 0

    def add(self, records: NDArray[np.void]) -> None:
        ranges = (records["suffix"] // np.uint32(self._width)).astype(np.uint16)
        data = records.take(np.argsort(ranges, kind="stable")).view(np.uint8).data
        with naming(self._folder):
            while data:
                data = data[self._file.write(data) :]
        self._runs.append(np.cumsum(np.append(self.size, np.bincount(ranges, minlength=_RANGES)), dtype=np.uint32))
        self.size += len(records)

    def slices(self, size: int) -> Iterator[tuple[range, NDArray[np.void]]]:
        """Whole blocks of suffixes that cover them all, each with its records: about `size` of them."""
        before = sum((run - run[0] for run in self._runs), np.zeros(_RANGES + 1, np.int64))
        cuts = sorted({0, *np.searchsorted(before, np.arange(0, self.size, size)).tolist(), _RANGES})
        for first, stop in pairwise(cuts):
            records, done = np.empty(before[stop] - before[first], _RECORD), 0
            for run in self._runs:
                part = records[done : done + int(run[stop] - run[first])]
                os.preadv(self._file.fileno(), [part.view(np.uint8).data], int(run[first]) * _RECORD.itemsize)
                done += len(part)
            yield range(self._blocks * _BLOCK)[first * self._width : stop * self._width], records

    def close(self) -> None:
        self._file.close()


class _Packer:
    """Packs the sorted slices of one order, and the links that lead to them from the order before."""

    def __init__(self, size: int, bits: int, quantisers: dict[str, Quantiser]) -> None:
        self._bits, self._quantisers, self._stride = bits, quantisers, bits * len(quantisers)
        self._books = {f"{name}s": quantiser.codebook() for name, quantiser in quantisers.items()}
        self._weights = np.zeros((size * self._stride + 7) // 8 + _SPARE_BYTES, np.uint8)
        self._waiting = np.empty(0, np.uint32)
        """The keys that do not yet fill a block."""
        self._blocks: list[NDArray[np.uint32]] = []
        self._keys = bytearray()
        self._totals = [np.zeros((1, 2), np.uint32)]
        self._planes: list[NDArray[np.uint64]] = []
        self.size = 0

    def add(self, suffixes: range, records: NDArray[np.void]) -> None:
        for number, (name, quantiser) in enumerate(self._quantisers.items()):
            first_bit = self.size * self._stride + number * self._bits
            pack_codes(self._weights, first_bit, self._stride, quantiser.encode(records[name]))
        self._add_keys(records["key"])
        children = np.bincount(records["suffix"] - np.uint32(suffixes.start), minlength=len(suffixes))
        totals, planes = pack_links(children.astype(np.uint32).reshape(-1, _BLOCK))
        self._totals.append(totals)
        self._planes.append(planes)
        self.size += len(records)

    def _add_keys(self, keys: NDArray[np.uint32]) -> None:
        keys = np.concatenate([self._waiting, keys])
        whole = len(keys) // _BLOCK * _BLOCK
        blocks, packed = pack_keys(keys[:whole].reshape(-1, _BLOCK), len(self._keys) // 2)
        self._waiting = keys[whole:].copy()
        self._blocks.append(blocks)
        self._keys += packed.data

    def finish(self, lower: PackedOrder) -> tuple[PackedOrder, PackedOrder]:
        """The order before with its links, and this one."""
        self._add_keys(np.zeros(_BLOCK - len(self._waiting), np.uint32))
        self._keys += bytes(_SPARE_BYTES)
        links = np.cumsum(np.concatenate(self._totals), axis=0, dtype=np.uint32)
        planes = np.concatenate([*self._planes, np.zeros(1, np.uint64)])
        books = {"backoffs": np.zeros_like(self._books["log_probs"])} | self._books
        blocks, keys = np.concatenate(self._blocks), np.frombuffer(self._keys, np.uint8)
        own = PackedOrder(self.size, self._bits, self._weights, books["log_probs"], books["backoffs"], blocks, keys)
        return replace(lower, links=links, planes=planes), own


class CompactBuilder:
    """For each order from 1: `add` its n-grams in any pieces and any sequence (unigrams by word), then `end_order`."""

    def __init__(
        self, vocabulary: Vocabulary, sizes: Sequence[int], bits: Bits | None = None, temp_dir: StrPath | None = None
    ) -> None:
        self._vocabulary, self._order, self._temp_dir = vocabulary, len(sizes), temp_dir
        self._bits = EXACT_BITS if bits == "exact" else bits or DEFAULT_BITS
        self._slice = max(sum(sizes) // _SLICES, _RUN)
        self._packed: list[PackedOrder] = []
        self._unigrams: list[NDArray[np.float32]] = []
        self._places = np.arange(len(vocabulary), dtype=np.uint32)
        """The place of each row of the order before."""
        self._has_rows = False
        self._files = ExitStack()

    def close(self) -> None:
        """Frees the temporary file, if building has failed."""
        self._files.close()

    def add(self, level: Level) -> None:
        """A context is a row of the order before, counted in the sequence in which that was added."""
        self._has_rows = True
        if not self._packed:
            weights = [level.log_prob, level.backoff + np.float32(0)]
            self._unigrams.append(np.column_stack(weights[: self._order]))
            return
        for start in range(0, len(level.word), _RUN):
            run = slice(start, start + _RUN)
            contexts = self._places[level.context[run]]
            suffixes, keys = self._table.locate(contexts, np.ascontiguousarray(level.word[run]))
            self._keep(contexts, suffixes, keys, level.log_prob[run], level.backoff[run])

    def add_spelt(
        self, ngrams: NDArray[np.uint32], log_prob: NDArray[np.float32], backoff: NDArray[np.float32]
    ) -> None:
        """In place of `add` for all orders from 2, with a row of words for each n-gram."""
        self._has_rows = False
        self._keep(*self._table.locate_spelt(ngrams), log_prob, backoff)

    def _keep(
        self,
        contexts: NDArray[np.uint32],
        suffixes: NDArray[np.uint32],
        keys: NDArray[np.uint32],
        log_prob: NDArray[np.float32],
        backoff: NDArray[np.float32],
    ) -> None:
        if max(contexts.max(initial=0), suffixes.max(initial=0)) == _NOWHERE:
            raise IrregularError("found an n-gram whose context or suffix is not listed")
        mark_contexts(self._packed[-1].weights, self._packed[-1].bits, contexts)
        records = np.empty(len(keys), _RECORD)
        records["key"], records["suffix"] = keys, suffixes
        records["log_prob"], records["backoff"] = log_prob, backoff + np.float32(0)  # Turns -0.0 into +0.0.
        records["row"] = np.arange(self._spool.size, self._spool.size + len(keys), dtype=np.uint32)
        for name, quantiser in self._quantisers.items():
            quantiser.count(records[name])
        self._spool.add(records)

    def end_order(self) -> None:
        if self._packed:
            self._packed[-1:] = self._pack()
        else:
            weights = np.append(np.concatenate(self._unigrams).view(np.uint8), np.zeros(_SPARE_BYTES, np.uint8))
            self._packed.append(PackedOrder(len(self._vocabulary), EXACT_BITS, weights))
        self._table = CompactTable(self._packed, self._order)
        if len(self._packed) < self._order:
            self._spool = self._files.enter_context(closing(_Spool(self._packed[-1].size, self._temp_dir)))
            names = ["log_prob", "backoff"][: self._order - len(self._packed)]
            self._quantisers = {name: Quantiser(self._bits, backoffs=name == "backoff") for name in names}

    def _pack(self) -> tuple[PackedOrder, PackedOrder]:
        needs_places = self._has_rows and len(self._packed) + 1 < self._order
        self._places = np.empty(self._spool.size if needs_places else 0, np.uint32)
        packer = _Packer(self._spool.size, self._bits, self._quantisers)
        with self._files:
            for suffixes, unsorted in self._spool.slices(self._slice):
                records = unsorted.take(np.argsort(_sort_keys(unsorted)))
                if (_sort_keys(records)[1:] == _sort_keys(records)[:-1]).any():
                    raise IrregularError("found an n-gram twice")
                if needs_places:
                    self._places[records["row"]] = np.arange(packer.size, packer.size + len(records), dtype=np.uint32)
                packer.add(suffixes, records)
                return_freed_memory()  # The packed pieces lie between the freed arrays, which then fit no later one.
        return packer.finish(self._packed[-1])

    def model(self, options: dict[str, Any]) -> BackoffModel:
        return BackoffModel(self._vocabulary, self._table, [part.size for part in self._packed], options)


def _sort_keys(records: NDArray[np.void]) -> NDArray[np.uint64]:
    """The suffix and the key as one number."""
    return records.getfield(np.uint64)


def compacted(listing: Listing, bits: Bits | None = None, temp_dir: StrPath | None = None) -> BackoffModel:
    """Raises IrregularError unless the listing holds every suffix of its n-grams."""
    builder = CompactBuilder(listing.vocabulary, listing.sizes, bits, temp_dir)
    with closing(builder), progress("compacting", sum(listing.sizes), "n-grams") as advance:
        for level in listing.levels:
            builder.add(level)
            size = len(level.word)
            del level  # Its memory is free for the sorting.
            builder.end_order()
            advance(size)
    return builder.model(listing.options)
