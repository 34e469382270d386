"""The PCFG's lexicon: the score of each word under each preterminal."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from astarparse.syntax import Sentence
from quintet.contents import Contents, ModelFormat, pack_strings

LEXICON_FORMAT = ModelFormat("astarparse lexicon", 1)

RARE = 10
"""With a tagger, a word seen at most so often can also have the tags of unknown words of its shape."""

_TAGGER_SCALE = 0.85
"""Below 1, since the tagger has already seen the context that the parser will judge again."""
_UNKNOWN = " "
"""Begins the entries for unknown words; no word holds a blank."""
_FAMILY_STRENGTH = 1.0


class _Entry(NamedTuple):
    log_probability: float
    tags: NDArray[np.float32]
    """log P(word | tag)."""
    preterminals: NDArray[np.float32]
    """log P(word | preterminal) - log P(word | tag), or minus infinity."""


def tagger_emissions(
    tag_scores: NDArray[np.float32], tag_priors: NDArray[np.float32], word_priors: NDArray[np.float32]
) -> NDArray[np.float32]:
    """What stands for log P(word | tag), by Bayes's rule from the tagger's log P(tag | sentence)."""
    return _TAGGER_SCALE * (tag_scores - tag_priors) + word_priors[:, None]


def signatures(word: str) -> tuple[str, str]:
    """An unknown word's capitalisation and kind of characters; and those with its last two characters."""
    letters = "upper" if word.isupper() else "title" if word[0].isupper() else "lower" if word.islower() else "other"
    shape = f"{_UNKNOWN}{letters}{'0' * any(map(str.isdigit, word))}"
    return shape, f"{shape} {word[-2:].lower()}"


def count_lexicon(
    counts: Mapping[tuple[str, int], int], tags: list[int], families: list[int], spelling: bool, smoothed: bool
) -> Contents:
    """`counts` are of (word, preterminal); `tags` and `families` are those of the preterminals.

    The rarest words are counted a second time, as unknown words.
    """
    rows: defaultdict[str, Counter[int]] = defaultdict(Counter)
    for (word, preterminal), count in sorted(counts.items()):
        rows[word][preterminal] = count
    rarest = min(row.total() for row in rows.values())
    for word in [word for word, row in rows.items() if row.total() == rarest]:
        for key in (_UNKNOWN, *signatures(word)) if spelling else (_UNKNOWN,):
            rows[key].update(rows[word])
    arrays: dict[str, NDArray[Any]] = {
        "words": pack_strings(rows),
        "offsets": np.cumsum([0, *map(len, rows.values())], dtype=np.int32),
        "preterminals": np.array([key for row in rows.values() for key in row], np.int32),
        "counts": np.array([count for row in rows.values() for count in row.values()], np.int32),
        "totals": np.bincount([key[1] for key in counts], list(counts.values())).astype(np.int32),
        "tags": np.array(tags, np.int32),
        "families": np.array(families, np.int32),
    }
    known = sum(not word.startswith(_UNKNOWN) for word in rows)
    return Contents(LEXICON_FORMAT.kind, 1, {"smoothed": smoothed}, {"words": known}, arrays=arrays)


class Lexicon:
    """Unless it is smoothed, a known word has the relative frequencies of the treebank, as in the paper."""

    def __init__(self, contents: Contents, tag_count: int) -> None:
        most = np.iinfo(np.int32).max
        self.tags = contents.indices("tags", np.int32, tag_count)
        size = len(self.tags)
        self._rows = {word: row for row, word in enumerate(contents.strings("words"))}
        self._preterminals = contents.indices("preterminals", np.int32, size)
        self._counts = contents.indices("counts", np.int32, most, self._preterminals.shape, lowest=1)
        self._offsets = contents.offsets("offsets", np.int32, len(self._counts), len(self._rows))
        self._families = contents.indices("families", np.int32, size, (size,))
        contents.require(max(self._rows.values()) < len(self._rows), "a word is listed twice")
        contents.require(len(np.unique(self.tags)) == tag_count, "a tag has no preterminal")
        self._smoothed = bool(contents.options["smoothed"])
        self._unknown = self._row(_UNKNOWN)
        contents.require(self._unknown.any(), "it has no unknown word")
        self._totals = contents.indices("totals", np.int32, most, (size,), lowest=1) + self._unknown
        self._tag_totals = np.bincount(self.tags, self._totals)
        self._tag_priors = np.log(self._tag_totals / self._totals.sum()).astype(np.float32)
        self._within_family = self._totals / np.bincount(self._families, self._totals)[self._families]
        self._entry = lru_cache(1 << 13)(self._new_entry)

    def scores(self, sentence: Sentence) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
        """[word, preterminal] scores, and the [word, tag] pairs that are possible."""
        entries = list(map(self._entry, sentence.words, sentence.given_tags.tolist()))
        emissions = np.array([entry.tags for entry in entries])
        possible = emissions > -np.inf
        if sentence.tag_scores is not None:
            word_priors = np.array([entry.log_probability for entry in entries], np.float32)
            emissions = tagger_emissions(sentence.tag_scores, self._tag_priors, word_priors)
        scores = np.array([entry.preterminals for entry in entries]) + emissions.take(self.tags, axis=1)
        return scores - scores.max(axis=1, keepdims=True, initial=0), possible

    def _new_entry(self, word: str, given_tag: int) -> _Entry:
        counts = self._word_counts(word)
        if given_tag >= 0:
            allowed = self.tags == given_tag
            counts = counts * allowed if counts @ allowed else self._totals * allowed / self._tag_totals[given_tag]
        if self._smoothed:
            family_counts = np.bincount(self._families, counts)[self._families]
            kept = family_counts / (family_counts + _FAMILY_STRENGTH)
            counts = kept * (counts + _FAMILY_STRENGTH * self._within_family)
        by_tag = np.bincount(self.tags, counts) / self._tag_totals
        with np.errstate(divide="ignore"):
            ratios = np.log(counts / self._totals / np.where(by_tag, by_tag, 1)[self.tags], dtype=np.float32)
            return _Entry(np.log(counts.sum() / self._totals.sum()), np.log(by_tag, dtype=np.float32), ratios)

    def _word_counts(self, word: str) -> NDArray[np.float64]:
        counts = self._row(word)
        seen = counts.sum()
        if seen > (RARE if self._smoothed else 0):
            return counts
        unknown = self._unknown
        for signature in signatures(word):
            if signature in self._rows:
                similar = self._row(signature)
                # With a tagger the shape alone settles which tags are possible.
                share = 0 if self._smoothed and unknown is self._unknown and similar.sum() > RARE else 1
                unknown = similar + share * unknown / unknown.sum()
        return counts + unknown / unknown.sum() if self._smoothed else unknown

    def _row(self, word: str) -> NDArray[np.float64]:
        counts = np.zeros(len(self.tags))
        if (row := self._rows.get(word)) is not None:
            cells = slice(self._offsets[row], self._offsets[row + 1])
            counts[self._preterminals[cells]] = self._counts[cells]
        return counts
