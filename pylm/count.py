"""Writes the count file of a text, or of one shard of it."""

from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO

import numpy as np

from pylm.corpus import Corpus, join_passages, new_spellings
from pylm.count_files import Header, is_count_file
from pylm.memory import MemoryGuard
from pylm.options import TrainOptions
from pylm.sentences import read_sentences, require_running_text
from pylm.trie import count_ngrams
from quintet.binary import Readable
from quintet.errors import DataError
from quintet.framing import Block
from quintet.inputs import open_text
from quintet.outputs import open_output
from quintet.records import RecordOptions, RecordTask, run_records
from quintet_ext.arpa_writer import Speller


def count_file(
    file: Readable = "-",
    *,
    order: int = TrainOptions.order,
    chars: bool = False,
    memory: int | None = None,
    records: RecordOptions | None = None,
) -> None:
    """Writes a count file, which `merge_counts` adds to others and training accepts in place of the text."""
    records = records or RecordOptions()
    options = TrainOptions(order=order, smoothing="ml", chars=chars, memory=memory, jobs=records.jobs)
    spellings, guard = new_spellings(options), MemoryGuard(options)

    def hold(block: Block) -> bytes:
        guard.hold(read_sentences(block.data, spellings, chars, add=True), len(spellings))
        return b""

    with open_text(file, records.encoding) as source:
        require_running_text(source)
        if is_count_file(source.head()):
            raise DataError("found a count file, expected text; pylm merge adds count files up", source.name)
        # One thread reads, since the vocabulary grows. There is nothing to write until all is read.
        run_records(source, RecordTask(hold), replace(records, output=BytesIO(), jobs=1))
    with open_output(records.output) as stream:
        stream.writelines(_lines(join_passages(guard.release(), spellings, options), options))


def _lines(corpus: Corpus, options: TrainOptions) -> Iterator[bytes]:
    """Each token is counted once, with its whole history: the highest order, or a shorter n-gram from `<s>` on."""
    trie, speller = count_ngrams(corpus, options.order, options.jobs), Speller(corpus.vocabulary)
    yield Header(options.order, options.chars, int(trie.levels[1].count.sum())).line()
    word = np.arange(len(corpus.vocabulary), dtype=np.uint32)
    for order, level in trie.levels.items():
        word = word[level.suffix] if order > 1 else word
        speller.add_order(level.context, word)
        counts = level.count if order == trie.order else np.where(trie.continuations(order), 0, level.count)
        for rows in level.slices():
            yield speller.count_lines(rows.start, counts[rows])
