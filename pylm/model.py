"""A language model as the Python API offers it, loaded from any form and saved in any."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pylm.counts.documents import Preprocessor, Reader
from pylm.counts.sentences import is_character_model, one_line
from pylm.forms.saving import save_backoff
from pylm.generate import Predictor
from pylm.options import Bits, ModelForm, ReadOptions
from pylm.scoring import SentenceScores, WordScore, score_documents, tokens_of, word_scores
from quintet.checks import check_range, check_type
from quintet.errors import UsageError
from quintet.formats.arpa import load_language_model
from quintet.formats.backoff import BackoffHolder, BackoffModel, backoff_in
from quintet.io.binary import Readable
from quintet.io.inputs import Source
from quintet.io.outputs import Writable
from quintet.storage.info import describe
from quintet.text import nfc_bytes
from quintet_ext.pylm.single_queries import Queries, plain_log_prob


@dataclass(frozen=True)
class Model(BackoffHolder):
    """Make one with `load_model` or `train_model`. Probabilities are logarithms to the base 10.

    A sentence is one line of tokens. A model that was trained on raw text takes raw text instead, and tokenises it.
    """

    def info(self) -> dict[str, Any]:
        """What `pylm info --json` prints for the binary or compact form."""
        return describe(self._backoff.checked().contents())

    def save(self, file: Writable, *, target_format: ModelForm | None = None, bits: Bits | None = None) -> None:
        """By default the suffix .pylm gives the binary form, and any other name an ARPA file.

        `bits` is the size of a weight in the compact form: 2 to 16, or "exact". The default is 8.
        """
        save_backoff(self._backoff.checked(), file, target_format, bits, None)

    def score(self, sentence: str) -> float:
        """The log probability of one sentence, with its end. A blank one is scored as `</s>` alone."""
        self._backoff.checked()
        line = one_line(sentence)
        if self._queries is not None and (total := plain_log_prob(self._queries, nfc_bytes(line))) is not None:
            return total
        lines = tokens_of(self._backoff, self._preprocessor.sentences(line) or b"\n")
        return float(self._backoff.score(lines).sentence_log_probs().sum())

    def score_words(self, sentence: str) -> list[WordScore]:
        """The score of each token, and last that of `</s>`. A blank sentence has none."""
        self._backoff.checked()
        documents = self._preprocessor.documents(one_line(sentence))
        return next(word_scores(self._backoff, documents, score_documents(self._backoff, documents)))

    def score_many(self, sentences: Iterable[str]) -> SentenceScores:
        """The scores of the sentences and of their tokens, as arrays."""
        if isinstance(sentences, str):
            raise UsageError("found one string, expected several sentences; put it in a list")
        self._backoff.checked()
        return score_documents(self._backoff, self._preprocessor.documents(b"".join(map(one_line, sentences))))

    def next_words(self, prefix: str, *, count: int = 10) -> list[tuple[str, float]]:
        """The likeliest words after the start of a sentence, with their log probabilities."""
        check_range("count", count, 1)
        self._backoff.checked()
        return self._predictor.likeliest(tokens_of(self._backoff, self._preprocessor.prefix(one_line(prefix))), count)

    @cached_property
    def _predictor(self) -> Predictor:
        return Predictor(self._backoff)

    @cached_property
    def _preprocessor(self) -> Preprocessor:
        return preprocessor_for(self._backoff)

    @cached_property
    def _queries(self) -> Queries | None:
        """The quick way to score one sentence, for a model that takes its words as they come."""
        prepares = self._preprocessor.recorded or is_character_model(self._backoff.vocabulary)
        return None if prepares else Queries(self._backoff)


def load_model(file: Readable, *, encoding: str | None = None) -> Model:
    """An ARPA file, a binary model or a compact one, told apart by content."""
    return Model(load_language_model(file, encoding))


def backoff_of(model: Model) -> BackoffModel:
    check_type("model", model, Model, "get one from pylm.load_model")
    return backoff_in(model)


def preprocessor_for(model: BackoffModel) -> Preprocessor:
    return Preprocessor(ReadOptions(), model.options, None, is_character_model(model.vocabulary))


def reader_for(
    model: BackoffModel, source: Source, reading: ReadOptions | None = None, *, prompt: bool = False
) -> Reader:
    """Reads the source as the model's training text was read."""
    return Reader(source, reading, chars=is_character_model(model.vocabulary), remembered=model.options, prompt=prompt)
