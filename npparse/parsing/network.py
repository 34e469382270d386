"""The default parser. One pass of the encoder scores the tags, the heads for Covington's loop, and the labels."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from npparse.parsing.tagging import cells_to_write, refuse_untagged, untagged_sentences, words_of
from npparse.parsing.trees import Request, Trees
from npparse.treebank.reading import UNSET
from npparse.treebank.scheme import Scheme
from quintet.network.batches import Batch
from quintet.network.encoder import ENCODER_FORMAT, Encoder
from quintet.network.heads import Pointer
from quintet.network.layers import Floats
from quintet.network.storage import load_layer
from quintet.network.words import MISSING, Column
from quintet.storage.contents import Contents
from quintet.tagger.tagging import TAG_HEAD_FORMAT, TagHead
from quintet_ext.network import kernels
from quintet_ext.network.kernels import Quantized
from quintet_ext.npparse.arc_labels import choose_labels
from quintet_ext.npparse.covington_heads import HeadSelection

if TYPE_CHECKING:
    from quintet_ext.npparse.covington_heads import Settings

_SHARPNESS = np.float32(1 / 1.3)
"""Scales the head scores, which are too confident on new text."""
_DECISIVE = np.float32(1000)
_MISFIT = np.float32(300)
"""More than any difference of tag scores, and less than a tag gains by agreeing with a given one."""


class Labeller:
    """Scores an arc's labels from the dependent's hidden units, the head's, and their product."""

    def __init__(self, contents: Contents, width: int, labels: int) -> None:
        self._hidden = load_layer(contents, "labels.hidden", width)
        self._units = self._hidden.outputs // 2
        self._scores = load_layer(contents, "labels.scores", 3 * self._units, labels)

    def scores(self, vectors: Quantized, heads: NDArray[np.int32]) -> Floats:
        """`heads` has the row of each word's head, or its own for a root."""
        hidden = kernels.rectify(self._hidden.apply(vectors))
        return self._scores.apply(Quantized(kernels.pair_features(hidden, heads)))


@dataclass(frozen=True)
class NetworkParser:
    scheme: Scheme
    coverage: Mapping[str, float]
    encoder: Encoder
    tagger: TagHead | None
    pointer: Pointer
    labeller: Labeller
    crossing: float
    """What a head's log probability loses for each arc that it would cross."""

    def analyse(self, request: Request) -> tuple[Trees, dict[int, bytes]]:
        """The trees, and the tag columns to write."""
        words, trees = words_of(request.table, request.treebank.offsets), Trees.blank(len(request.table))
        untagged = untagged_sentences(request.treebank)
        if self.tagger is None:
            refuse_untagged(request.treebank, self.coverage)
        tagger = self.tagger if untagged.any() else None
        given = None if tagger is None else tagger.tag_set.given(words)
        tags, shown = np.zeros(len(words), np.int32), np.repeat(untagged, words.lengths)
        selection = HeadSelection(self._settings(request.max_degree))
        marks = _punctuation_signs(words.columns.get("upos") or Column.blank(len(words)))
        for batch, vectors in self.encoder.encode(words):
            signs, tag_scores = marks[batch.words], None
            if tagger is not None and given is not None:
                tag_scores = tagger.scores(vectors, given.take(batch.words, axis=0))
                best = tagger.best(tag_scores)
                signs = np.where(signs == 0, self._tag_signs[best] * shown[batch.words], signs)
            kept = None if request.kept is None else request.kept[batch.words]
            heads, trees.confidence[batch.words] = self._heads(selection, batch, vectors, kept, request)
            labels = self._labels(batch, vectors, heads, kept, signs)
            trees.arcs[:, 0][batch.words], trees.arcs[:, 1][batch.words] = heads, labels
            if tag_scores is not None:
                tags[batch.words] = self._fitting_tags(best, tag_scores, labels)
        return trees, {} if tagger is None else cells_to_write(words, tagger.columns(words, tags), untagged)

    @cached_property
    def _tag_signs(self) -> Floats:
        return _punctuation_signs(Column.blank(0) if self.tagger is None else self.tagger.tag_set.columns[0])

    @cached_property
    def _label_rules(self) -> NDArray[np.uint8]:
        return np.array([self.scheme.places, self.scheme.groups], np.uint8)

    @cached_property
    def _misfits(self) -> NDArray[np.bool_]:
        """By label and tag: whether the treebank never gives this label of a function word to that part of speech."""
        upos = Column.blank(0) if self.tagger is None else self.tagger.tag_set.columns[0]
        allowed = (
            self.scheme.parts_of_speech.get(label.partition(":")[0], upos.values) for label in self.scheme.labels
        )
        return np.array([[tag not in own for tag in upos.values] for own in allowed], bool)[:, upos.numbers]

    def _fitting_tags(self, tags: NDArray[np.intp], scores: Floats, labels: NDArray[np.int32]) -> NDArray[np.intp]:
        """Replaces each tag that does not fit its word's label by the best that does, unless the tag was given."""
        rows = np.flatnonzero(self._misfits[labels, tags])
        misfits = self._misfits[labels[rows]]
        tags[rows] = (scores[rows, : misfits.shape[1]] - _MISFIT * misfits).argmax(axis=1)
        return tags

    def _settings(self, max_degree: int) -> "Settings":
        crossing = max(self.crossing, 3.0) if max_degree == 0 else self.crossing
        return {"single_root": self.scheme.single_root, "max_degree": max_degree, "crossing": crossing}

    def _heads(
        self,
        selection: HeadSelection,
        batch: Batch,
        vectors: Quantized,
        kept: NDArray[np.int32] | None,
        request: Request,
    ) -> tuple[NDArray[np.int32], Floats]:
        scores, (_, counts, skipped, _) = self.pointer.scores(batch, vectors), batch.candidates
        scores *= _SHARPNESS
        heads, confidence = np.empty(len(batch), np.int32), np.empty(len(batch), np.float32)
        kept_heads = None if kept is None else kept[:, 0].copy()
        selection.parse(kernels.log_softmax(scores), batch.offsets, counts, skipped, kept_heads, heads, confidence)
        request.enforce_degree(heads, confidence, batch.offsets, kept, self.scheme.single_root)
        return heads, _calibrated(confidence) if request.confidence else confidence

    def _labels(
        self, batch: Batch, vectors: Quantized, heads: NDArray[np.int32], kept: NDArray[np.int32] | None, signs: Floats
    ) -> NDArray[np.int32]:
        rows = batch.offsets[batch.owners] + np.where(heads == 0, batch.positions, heads - 1)
        scores = self.labeller.scores(vectors, rows)
        if self.scheme.punctuation:
            scores[:, self.scheme.ids["punct"]] += _DECISIVE * signs
        labels: NDArray[np.int32] = scores.argmax(axis=1).astype(np.int32)
        fixed = np.zeros(len(batch), bool)
        if kept is not None:
            fixed = (kept[:, 1] != UNSET) & ((kept[:, 0] != UNSET) | (heads != 0))
            labels[fixed] = kept[fixed, 1]
        places, groups = self._label_rules
        choose_labels(scores, batch.offsets, heads, places, groups, fixed.view(np.uint8), labels)
        return labels


def _punctuation_signs(upos: Column) -> Floats:
    """1 for the tag PUNCT, -1 for another, and 0 for none."""
    return np.array([{"PUNCT": 1, MISSING: 0}.get(tag, -1) for tag in upos.values], np.float32)[upos.numbers]


def _calibrated(chances: Floats) -> Floats:
    """Halves the log-odds, which fits development data. A square root is the same on every processor."""
    right, wrong = np.sqrt(chances), np.sqrt(np.maximum(1 - chances, 0))
    return np.asarray(right / (right + wrong), np.float32)


def read_network(contents: Contents, scheme: Scheme, coverage: Mapping[str, float]) -> NetworkParser:
    encoder = Encoder(contents.part("encoder", ENCODER_FORMAT))
    tagger = TagHead(contents.part("tagger", TAG_HEAD_FORMAT), encoder.width) if "tagger" in contents.parts else None
    crossing = float(contents.meta["crossing"])
    contents.require(0 <= crossing <= 100, "its cost of crossing arcs is out of range")
    contents.require(len(scheme.groups) == len(scheme.labels), "its labels do not add up")
    contents.require(all(type(group) is int and 0 <= group < 256 for group in scheme.groups), "a label has no group")
    contents.require(not scheme.punctuation or "punct" in scheme.labels, "it has no label for punctuation")
    tag_lists = scheme.parts_of_speech.values() if isinstance(scheme.parts_of_speech, dict) else [None]
    contents.require(all(isinstance(tags, list) for tags in tag_lists), "a label has no parts of speech")
    pointer, labeller = Pointer(contents, "heads", encoder.width), Labeller(contents, encoder.width, len(scheme.labels))
    return NetworkParser(scheme, coverage, encoder, tagger, pointer, labeller, crossing)
