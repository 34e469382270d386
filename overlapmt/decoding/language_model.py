"""The language model that a decoder holds."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from quintet.errors import warn
from quintet.formats.arpa import load_language_model
from quintet.formats.backoff import BackoffHolder, BackoffModel, backoff_in
from quintet.io.binary import Readable, name_of

GivenModel: TypeAlias = Readable | BackoffHolder | BackoffModel
"""A file, a `pylm.Model` or a `LanguageModel`."""


@dataclass(frozen=True)
class LanguageModel(BackoffHolder):
    """What `Decoder.lm` gives. Another decoder takes it without loading it again. To score text, use pylm."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            """In the first release, `Decoder.lm` was the internal model itself."""
            if name.startswith("_"):
                raise AttributeError(name)
            return getattr(self._backoff, name)


def language_model(lm: GivenModel) -> LanguageModel:
    if isinstance(lm, LanguageModel):
        return lm
    if isinstance(lm, BackoffModel):
        return LanguageModel(lm)
    if isinstance(lm, BackoffHolder):
        return LanguageModel(_checked(backoff_in(lm), None))
    return LanguageModel(_checked(load_language_model(lm), name_of(lm)))


def _checked(lm: BackoffModel, name: str | None) -> BackoffModel:
    """Warns of a model that prepared its own text, since the search scores the lattice's tokens as they are."""
    remedy = "train it without that option, on what `overlapmt examples` or `overlapmt tokenize` writes"
    if tokenizer := lm.options.get("tokenizer"):
        option = "--sentencepiece" if tokenizer == "sentencepiece" else "--from text or jsonl"
        warn(f"the language model was trained with {option}, so its tokens are not overlapmt's; {remedy}", name)
    if lm.options.get("lowercase"):
        warn(f"the language model was trained with --lowercase, so it cannot choose among capitals; {remedy}", name)
    return lm
