"""Word translation probabilities, by relative frequency of the links; and the dictionary engine that offers them."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overlapmt.sides import offsets_of
from quintet.contents import Contents
from quintet_ext.fragment_lattice import FragmentTable
from quintet_ext.vocabulary import Vocabulary

_MAX_ENTRIES = 3
_LEAST_SHARE = 0.2
"""Of the count of the word's best translation."""
_COLUMNS = ("direct", "inverse", "lexical_direct", "lexical_inverse", "rarity")


@dataclass(frozen=True)
class WordPairs:
    """Each distinct pair of linked words."""

    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    counts: NDArray[np.int64]
    direct: NDArray[np.float64]
    """P(target word | source word), where having no link is one of the outcomes."""
    inverse: NDArray[np.float64]

    def dictionary_arrays(self, source_words: int) -> dict[str, NDArray[Any]]:
        """The most frequent translations of each source word."""
        order = np.lexsort((-self.inverse, -self.counts, self.sources))
        best = np.searchsorted(self.sources[order], self.sources[order])
        frequent = self.counts[order] >= _LEAST_SHARE * self.counts[order[best]]
        kept = order[(np.arange(len(order)) - best < _MAX_ENTRIES) & frequent]
        return {
            "dictionary_offsets": offsets_of(np.bincount(self.sources[kept], minlength=source_words)),
            "dictionary_targets": self.targets[kept].astype(np.int32),
            "dictionary_values": np.column_stack([self.direct, self.inverse, self.counts])[kept].astype(np.float32),
        }


class _Entry(NamedTuple):
    target: tuple[str]
    quality: float
    values: tuple[float, ...]


class Dictionary:
    def __init__(self, contents: Contents, source_words: int, target_words: Vocabulary) -> None:
        self._targets = contents.indices("dictionary_targets", np.int32, len(target_words), lowest=1)
        self._offsets = contents.offsets("dictionary_offsets", np.int64, len(self._targets), source_words)
        self._values = contents.array("dictionary_values", np.float32, (len(self._targets), 3))
        sound = (self._values > 0).all() and (self._values[:, :2] <= 1).all() and (self._values[:, 2] >= 1).all()
        contents.require(sound, "its dictionary has a value out of range")
        self._target_words = target_words
        self._entries = lru_cache(1 << 16)(self._read_entries)

    def __len__(self) -> int:
        return len(self._targets)

    def _read_entries(self, word: int) -> list[_Entry]:
        entries = []
        for at in range(self._offsets[word], self._offsets[word + 1]):
            direct, inverse, count = self._values[at].tolist()
            logs = math.log(direct), math.log(inverse)
            entries.append(_Entry((self._target_words.word(self._targets[at]),), direct, (*logs, *logs, 1 / count)))
        return entries

    def match(self, table: FragmentTable, words: list[int]) -> None:
        """`words` are ids, and negative for a word to leave out."""
        table.begin("dictionary", _COLUMNS)
        for position, word in enumerate(words):
            for entry in self._entries(word) if word >= 0 else ():
                table.add(position, position + 1, *entry)
