"""The tokenisers of raw text: the suite's rules, and SentencePiece (Kudo and Richardson 2018)."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from quintet.errors import DataError, UsageError
from quintet.io.binary import Readable, SizeLimit, name_of, open_bytes
from quintet.tokenizer import Tokenizer, normal_forms
from quintet_ext.text.non_ascii import map_non_ascii

Splitter: TypeAlias = Callable[[bytes], tuple[bytes, NDArray[np.int64]]]
"""From lines to a tokenised sentence a line, with the number of each line's first sentence, and then their total."""

_PIECE = 1 << 15
"""Bytes that are tokenised at a time, so that their tokens stay in the cache."""
_PIECES_LIMIT = SizeLimit(256, "a SentencePiece model", "check the path")


def by_rules() -> Splitter:
    """Each line is a paragraph of any number of sentences."""
    tokenizer = Tokenizer()

    def split(lines: bytes) -> tuple[bytes, NDArray[np.int64]]:
        paragraphs = lines.replace(b"\n", b"\n\n")
        pieces = (paragraphs[at : at + _PIECE] for at in range(0, len(paragraphs), _PIECE))
        texts, first_bytes, done = [], [np.empty(0, np.int64)], 0
        for passage in tokenizer.stream(pieces):
            texts.append(passage.text())
            first_bytes.append(done + passage.first_bytes())
            done += len(passage.data)
        starts = np.searchsorted(np.concatenate(first_bytes), line_starts(paragraphs)[::2])
        return map_non_ascii(b"".join(texts), normal_forms), starts

    return split


def read_pieces(file: Readable) -> bytes:
    with open_bytes(file) as source:
        return source.whole(_PIECES_LIMIT)


def by_pieces(pieces: bytes, file: Readable | None) -> Splitter:
    """Each line is one sentence. `pieces` is the content of a SentencePiece model, which messages call `file`."""
    try:
        from sentencepiece import SentencePieceProcessor
    except ModuleNotFoundError:
        raise UsageError("found no SentencePiece; install it with pip install 'quintet-nlp[sentencepiece]'") from None
    processor = SentencePieceProcessor()
    try:
        processor.LoadFromSerializedProto(pieces)
    except (RuntimeError, OSError, ValueError):
        message = "found no SentencePiece model, expected the .model file that spm_train writes"
        raise DataError(message, None if file is None else name_of(file)) from None

    def split(lines: bytes) -> tuple[bytes, NDArray[np.int64]]:
        found = [" ".join(processor.EncodeAsPieces(line)) for line in lines.decode().split("\n")[:-1]]
        return "".join(f"{line}\n" for line in found).encode(), np.arange(len(found) + 1)

    return split


def line_starts(lines: bytes) -> NDArray[np.int64]:
    """The offset of each line, and then the length of them all."""
    return np.append(0, np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n")) + 1)


def lower_case(lines: bytes) -> bytes:
    return map_non_ascii(lines.lower(), lambda words: words.decode().lower().encode())
