"""Says how much memory a corpus needs before it outgrows what there is."""

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pylm.options import PILOT_TOKENS, TrainOptions, is_calibrated, is_sampled
from pylm.sentences import Passage
from quintet.errors import QuintetError, log

# Bytes at the peak, rounded up from measurements.
_PROGRAM, _OPTIMISER = 60 << 20, 90 << 20
_PER_TYPE = 400
_PER_TOKEN, _PER_COUNTED_TOKEN = 17, 28
_PER_NGRAM_COUNTING, _PER_NGRAM_SAMPLING, _PER_NGRAM_WRITING, _PER_NGRAM_BINARY = 8, 13, 17, 20
_PER_DISH, _PER_DISH_AND_THREAD = 75, 12
_PER_PILOT_NGRAM = 22

_SAMPLE_SIZE = 1 << 15
_ODD = np.uint64(0x9E3779B97F4A7C15)


class MemoryGuard:
    """Holds the passages of a corpus. Once they are too many it only takes their census, to say what they need."""

    def __init__(self, options: TrainOptions, binary: bool = False, keeps_text: bool = False) -> None:
        self.options, self.binary, self.keeps_text = options, binary, keeps_text or options.sampler == "blocked"
        self.limit = options.memory or available_memory()
        self.held: list[Passage] = []
        self.census = _Census(options.order)
        self.tokens = self.text_bytes = self.types = 0

    def hold(self, passage: Passage, types: int) -> None:
        self.tokens, self.types = self.tokens + len(passage.words), types
        self.text_bytes += len(passage.words) * (_PER_TOKEN if passage.counts is None else _PER_COUNTED_TOKEN)
        self.held.append(passage)
        if self._need(0, 0) > self.limit:
            while self.held:
                self.census.add(self.held.pop())

    def release(self) -> list[Passage]:
        """All the passages, if training on them fits."""
        most = self.tokens * self.options.order
        if self._need(most, most // 2) <= self.limit:
            return self.held
        for passage in self.held:
            self.census.add(passage)
        ngrams, repeated = self.census.estimates()
        if (need := self._need(ngrams, repeated)) <= self.limit:
            log.info("about %s of memory are needed", _size(need))
            return self.held
        found = f"found {self.tokens:,} tokens and about {ngrams:,} n-grams, which need about {_size(need)} of memory"
        allowed = f"{'--memory allows' if self.options.memory else 'this job has'} {_size(self.limit)}"
        raise QuintetError(f"{found}, but {allowed}; give it more, lower --order, or train on parts and mix the models")

    def _need(self, ngrams: int, repeated: int) -> int:
        options, calibrated = self.options, is_calibrated(self.options)
        peaks = [
            self.text_bytes + ngrams * _PER_NGRAM_COUNTING,
            ngrams * (_PER_NGRAM_WRITING + self.binary * _PER_NGRAM_BINARY),
            calibrated * min(self.tokens, PILOT_TOKENS) * options.order * _PER_PILOT_NGRAM,
        ]
        if is_sampled(options):
            dishes = repeated * (_PER_DISH + options.jobs * _PER_DISH_AND_THREAD)
            peaks.append(ngrams * _PER_NGRAM_SAMPLING + dishes + self.text_bytes * self.keeps_text)
        return _PROGRAM + self.types * _PER_TYPE + calibrated * _OPTIMISER + max(peaks)


def _size(size: float) -> str:
    """Rounded up, and as --memory takes it."""
    return f"{math.ceil(size / 2**20)}M" if size < 2**30 else f"{math.ceil(size / 2**30 * 10) / 10}G"


class _Census:
    """Estimates the numbers of distinct and of repeated n-grams from those whose hashes are smallest."""

    def __init__(self, order: int) -> None:
        self.order, self.shift = order, 0
        self.sample: NDArray[np.uint64] = np.empty(0, np.uint64)
        """The hashes below 2 ** (64 - shift), each at most twice once it is tidied."""

    def add(self, passage: Passage) -> None:
        words = passage.words.astype(np.uint64) + np.uint64(1)
        depth = np.arange(len(words)) - np.repeat(passage.offsets[:-1], np.diff(passage.offsets))
        hashes, found = np.zeros_like(words), [self.sample]
        for length in range(self.order):
            hashes = (np.roll(hashes, 1) + words) * _ODD
            hashes ^= hashes >> np.uint64(29)
            hashes *= _ODD
            found.append(hashes[(hashes <= self._highest()) & (depth >= length)])
        self.sample = np.concatenate(found)
        if len(self.sample) > 4 * _SAMPLE_SIZE:
            self._tidy()

    def _highest(self) -> np.uint64:
        return np.uint64((2**64 - 1) >> self.shift)

    def _tidy(self) -> tuple[int, int]:
        distinct, counts = np.unique(self.sample, return_counts=True)
        while np.count_nonzero(kept := distinct <= self._highest()) > _SAMPLE_SIZE:
            self.shift += 1
        self.sample = np.repeat(distinct[kept], np.minimum(counts[kept], 2))
        return int(kept.sum()), len(self.sample) - int(kept.sum())

    def estimates(self) -> tuple[int, int]:
        distinct, repeated = self._tidy()
        return distinct << self.shift, repeated << self.shift


def available_memory() -> int:
    """The least of the machine's memory and the limits that a shell, a container or Slurm has set."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    for file in _control_group_files():
        with suppress(OSError, ValueError):  # The file is absent, or says "max".
            limits.append(int(file.read_text()))
    return min(limit for limit in limits if limit > 0)


def _control_group_files() -> Iterator[Path]:
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers in ("", "memory"):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                folder = Path(group.lstrip("/"))
                yield from (Path("/sys/fs/cgroup", controllers, above, name) for above in (folder, *folder.parents))
