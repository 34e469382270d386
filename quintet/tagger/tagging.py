"""The trained tagger: a softmax over joint tags on the encoder's vectors, and then the lemma."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from quintet.network.encoder import ENCODER_FORMAT, Encoder
from quintet.network.layers import Floats
from quintet.network.storage import load_layer
from quintet.network.words import Column, Words
from quintet.storage.contents import Contents, ModelFormat
from quintet.tagger.lemmas import Lemmatizer
from quintet.tagger.tag_set import TagSet, completed
from quintet.text import nfc_bytes
from quintet_ext.network.kernels import Quantized

TAG_HEAD_FORMAT = ModelFormat("tagging head", 1)
_AGREEMENT = np.float32(1000)
"""What a tag gains for each given value that it has. No difference of scores is as large."""


class ColumnTagger(Protocol):
    def fill(self, words: Words) -> dict[str, Column]:
        """LEMMA, UPOS, XPOS and FEATS, with predictions that agree with the given tags in the cells that hold `_`."""


class TagHead:
    def __init__(self, contents: Contents, width: int) -> None:
        with contents.validating():
            self.tag_set, self._lemmatizer = TagSet.from_contents(contents), Lemmatizer.from_contents(contents)
            self._layer = load_layer(contents, "scores", width, len(self.tag_set))

    def scores(self, vectors: Quantized, given: NDArray[np.int32]) -> Floats:
        """Of each word's tags. Those that agree most with its row of `TagSet.given` come far ahead of the rest."""
        scores = self._layer.apply(vectors)
        if given.max() >= 0:
            for part, column in enumerate(self.tag_set.columns):
                scores[:, : len(self.tag_set)] += _AGREEMENT * (given[:, [part]] == column.numbers)
        return scores

    def best(self, scores: Floats) -> NDArray[np.intp]:
        """Each row's best tag. Columns beyond the tag set are padding."""
        return np.asarray(np.minimum(scores.argmax(axis=1), len(self.tag_set) - 1))

    def columns(self, words: Words, tags: NDArray[np.int32]) -> dict[str, Column]:
        """What `ColumnTagger.fill` returns, once the tags are chosen."""
        predicted = self.tag_set.predicted(tags, words.columns["form"].normalized, self._lemmatizer)
        lemmas = predicted["lemma"]
        predicted["lemma"] = Column(nfc_bytes(lemmas.lines), lemmas.numbers)
        return completed(words, predicted)


@dataclass(frozen=True)
class NetworkTagger:
    """Tags without parsing."""

    encoder: Encoder
    head: TagHead

    def fill(self, words: Words) -> dict[str, Column]:
        tags, given = np.zeros(len(words), np.int32), self.head.tag_set.given(words)
        for batch, vectors in self.encoder.encode(words):
            tags[batch.words] = self.head.best(self.head.scores(vectors, given.take(batch.words, axis=0)))
        return self.head.columns(words, tags)


def load_tagger(model: Contents) -> ColumnTagger:
    """From a model's parts `encoder` and `tagger`. A model without an encoder has the released kind of tagger."""
    if "encoder" not in model.parts:
        from quintet.tagger.released.morphology import MORPHOLOGY_FORMAT, Morphology

        return Morphology(model.part("tagger", MORPHOLOGY_FORMAT))
    encoder = Encoder(model.part("encoder", ENCODER_FORMAT))
    return NetworkTagger(encoder, TagHead(model.part("tagger", TAG_HEAD_FORMAT), encoder.width))
