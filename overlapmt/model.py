"""A translation model: the indexed examples, the dictionary, and what it takes to read text as they were read."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from overlapmt.dictionary import Dictionary
from overlapmt.text import Truecaser, normalized, tokenize
from quintet.binary import Readable
from quintet.container import load_model, save_model
from quintet.contents import Contents, ModelFormat
from quintet.outputs import Writable
from quintet_ext.example_tallies import Examples
from quintet_ext.vocabulary import Vocabulary

MODEL_FORMAT = ModelFormat("overlapmt model", 1)
SIDES = ("source", "target")


class Model:
    """Made by `train` or `Model.load`. Any number of threads may use it."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        with contents.validating():
            self.words = {side: Vocabulary.unpack(contents.array(f"{side}_words", np.uint8)) for side in SIDES}
            self.is_text = bool(contents.options["text"])
            self.truecasers = {side: self._truecaser(side) for side in SIDES}
            self.examples = self._examples()
            self.dictionary = Dictionary(contents, len(self.words["source"]), self.words["target"])
            self.orientations = [float(share) for share in contents.meta["orientations"]]
            self.jump_cost = round(float(contents.meta["jump_cost"]), 2)
        shares_fit = len(self.orientations) == 3 and all(1e-9 < share <= 1 for share in self.orientations)
        contents.require(shares_fit and 0 <= self.jump_cost < 100, "its word order statistics are out of range")

    def _truecaser(self, side: str) -> Truecaser | None:
        return Truecaser(frozenset(self.contents.strings(f"{side}_lowered"))) if self.is_text else None

    def _examples(self) -> Examples:
        contents = self.contents
        return Examples(
            contents.array("source_tokens", np.int32, (None, None)),
            contents.array("target_tokens", np.int32, (None, None)),
            contents.array("suffixes", np.int32),
            contents.array("target_counts", np.uint8, (None, None)),
            contents.array("target_kinds", np.uint8, (len(self.words["target"]),)),
            contents.array("boundaries", np.int64),
            len(self.words["source"]),
        )

    @staticmethod
    def load(file: Readable) -> "Model":
        return Model(load_model(file, MODEL_FORMAT))

    def save(self, file: Writable) -> None:
        save_model(self.contents, file)

    def tokenize(self, line: str, side: str) -> list[str]:
        """The tokens as the model holds them, for the side `source` or `target`."""
        return normalized(tokenize(line, self.is_text), self.truecasers[side])

    def sentences(self, side: str) -> Iterator[str]:
        """One side of each example, tokenised. It is empty for a pair that training left out."""
        words, tokens = self.words[side].words(), self.contents.arrays[f"{side}_tokens"][:, 0]
        for start, stop in pairwise(np.flatnonzero(tokens == 0).tolist()):
            yield " ".join([words[word] for word in tokens[start + 1 : stop].tolist()])
