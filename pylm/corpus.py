"""Reads training text and count files into one array of word ids, and settles the vocabulary."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pylm.count_files import is_count_file, read_counts
from pylm.memory import MemoryGuard
from pylm.options import TrainFiles, TrainOptions
from pylm.sentences import MARKS, SPACE, Passage, read_sentences, require_running_text
from quintet.backoff import BEGIN, UNKNOWN
from quintet.binary import Readable, name_of
from quintet.errors import DataError, excerpt
from quintet.inputs import Source, open_text
from quintet.progress import progress
from quintet.text import nfc, split_tokens
from quintet_ext.vocabulary import Vocabulary

MAX_TOKENS = 2**32 - 2


@dataclass(frozen=True)
class Corpus:
    vocabulary: Vocabulary
    """In NFC, sorted by bytes."""
    words: NDArray[np.int32]
    """Sentences from `<s>` to `</s>` and counted n-grams, one after another."""
    counts: NDArray[np.uint32] | None
    """How often each position is predicted from the words before it. For text alone that is once, `<s>` aside."""

    @property
    def begin(self) -> int:
        return self.vocabulary.find(BEGIN)


def new_spellings(options: TrainOptions) -> Vocabulary:
    """The vocabulary that passages are read with, before it is normalised, limited and sorted."""
    return Vocabulary([*MARKS, SPACE] if options.chars else MARKS)


def read_corpus(files: TrainFiles, options: TrainOptions, guard: MemoryGuard) -> Corpus:
    spellings = new_spellings(options)
    listed = None if files.vocab is None else _read_word_list(files.vocab, files.encoding)
    for file in files.texts:
        with open_text(file, files.encoding) as source, progress(source.name, unit="tokens") as advance:
            for passage in _passages(source, spellings, options):
                guard.hold(passage, len(spellings))
                advance(len(passage.words))
    corpus = join_passages(guard.release(), spellings, options, listed)
    if not len(corpus.words):
        names = ", ".join(map(name_of, files.texts)) or None
        raise DataError("found no text, expected a tokenised sentence a line", names)
    return corpus


def _passages(source: Source, spellings: Vocabulary, options: TrainOptions) -> Iterator[Passage]:
    if is_count_file(source.head()):
        return read_counts(source, spellings, options)
    require_running_text(source)
    return (read_sentences(block.data, spellings, options.chars, add=True) for block in source.blocks())


def _read_word_list(file: Readable, encoding: str | None) -> set[str]:
    words: set[str] = set()
    with open_text(file, encoding) as source:
        for number, line in source.lines():
            if len(tokens := split_tokens(nfc(line))) > 1:
                raise DataError(f"found {excerpt(line)}, expected one word a line", source.name, number)
            words.update(tokens)
        if not words:
            raise DataError("found no words, expected one a line", source.name)
    return words


def join_passages(
    passages: list[Passage], spellings: Vocabulary, options: TrainOptions, listed: set[str] | None = None
) -> Corpus:
    """Empties `passages` as it goes, so that the text is not held twice."""
    total = sum(len(passage.words) for passage in passages)
    weighted = any(passage.counts is not None for passage in passages)
    words, counts = np.empty(total, np.int32), np.zeros(total, np.uint32) if weighted else None
    while passages:
        passage = passages.pop()
        total -= len(passage.words)
        words[total : total + len(passage.words)] = passage.words
        if counts is not None and passage.counts is not None:
            counts[total + passage.offsets[1:] - 1] = passage.counts
        elif counts is not None:
            counts[total : total + len(passage.words)] = passage.words != spellings.find(BEGIN)
    if max(len(words), 0 if counts is None else counts.sum()) > MAX_TOKENS:
        raise DataError(f"found over {MAX_TOKENS:,} tokens, which is the limit; train on parts, and mix the models")
    frequencies = np.zeros(len(spellings), np.uint32)
    np.add.at(frequencies, words, np.uint32(1) if counts is None else counts)
    vocabulary, ids = _settle_vocabulary(spellings, frequencies.tolist(), options, listed)
    return Corpus(vocabulary, ids[words], counts)


def _settle_vocabulary(
    spellings: Vocabulary, frequencies: list[int], options: TrainOptions, listed: set[str] | None
) -> tuple[Vocabulary, NDArray[np.int32]]:
    """The model's words, and the id that each spelling has among them."""
    special = new_spellings(options).words()
    forms = [nfc(word) for word in spellings.words()]
    totals = dict.fromkeys(listed or (), 0)
    for form, frequency in zip(forms, frequencies, strict=True):
        if frequency and (listed is None or form in listed):
            totals[form] = totals.get(form, 0) + frequency
    # Only a model of characters may have SPACE, since that is how it is known.
    ordinary = sorted(totals.keys() - {*special, SPACE})
    if options.max_vocab is not None:
        ordinary = sorted(ordinary, key=totals.__getitem__, reverse=True)[: options.max_vocab]
    ids = {word: id for id, word in enumerate(sorted([*special, *ordinary]))}
    return Vocabulary(ids), np.array([ids.get(form, ids[UNKNOWN]) for form in forms], np.int32)
