"""Matching and decoding as record-wise tasks: sentences or lattices in, and lattices or translations out."""

from collections.abc import Callable, Iterator

from overlapmt.corpus import require_sentences
from overlapmt.decoder import Decoder
from overlapmt.matcher import Matcher
from overlapmt.translation import n_best_line, trace_line
from quintet.binary import Readable, name_of
from quintet.errors import DataError, UsageError
from quintet.framing import Block
from quintet.inputs import Source, open_text
from quintet.lattice import LATTICES, Lattice, is_lattice, read_lattices
from quintet.records import RecordTask

Writer = Callable[[Lattice, int], str]
"""Gives the output for a lattice and its number in the input, from 0."""

_SENTENCE_BLOCK = 1 << 12
_LATTICE_BLOCK = 1 << 20


def writer(decoder: Decoder, n_best: int | None, trace: bool) -> Writer:
    if n_best and trace:
        raise UsageError("found both --n-best and --trace, expected one of them")
    if n_best:
        return lambda lattice, number: "".join(n_best_line(each, number) for each in decoder.n_best(lattice, n_best))
    if trace:
        return lambda lattice, number: trace_line(decoder.decode(lattice), number)
    return lambda lattice, _number: f"{decoder.decode(lattice).text}\n"


def match_task(source: Source, matcher: Matcher) -> RecordTask:
    require_sentences(source)
    return RecordTask(
        lambda block: b"".join(lattice.to_bytes() for lattice in _matched(block, matcher)),
        placeholder=lambda _record: Lattice([]).to_bytes(),
        block_size=_SENTENCE_BLOCK,
    )


def translate_task(source: Source, matcher: Matcher, write: Writer) -> RecordTask:
    require_sentences(source)
    return RecordTask(
        lambda block: _written(_matched(block, matcher), block, write),
        placeholder=lambda record: write(Lattice([]), record.record).encode(),
        block_size=_SENTENCE_BLOCK,
    )


def decode_task(source: Source, write: Writer) -> RecordTask:
    _require_lattices(source)
    return RecordTask(
        lambda block: _written(read_lattices(block), block, write),
        LATTICES,
        lambda record: write(Lattice([]), record.record).encode(),
        _LATTICE_BLOCK,
    )


def _require_lattices(source: Source) -> None:
    """Any other text would be one endless record, so it is refused at its first line."""
    head = source.head()
    if not is_lattice(head):
        next(read_lattices(Block(head.decode(errors="replace").encode(), source.name)), None)


def _matched(block: Block, matcher: Matcher) -> Iterator[Lattice]:
    for index, line in enumerate(block.lines()):
        try:
            yield matcher.match(line)
        except DataError as error:
            raise block.error(error.message, index) from None


def _written(lattices: Iterator[Lattice], block: Block, write: Writer) -> bytes:
    return "".join(write(lattice, number) for number, lattice in enumerate(lattices, block.record)).encode()


def load_lattices(file: Readable, *, encoding: str | None = None) -> Iterator[Lattice]:
    with open_text(file, encoding) as source:
        _require_lattices(source)
        for block in source.blocks(LATTICES, _LATTICE_BLOCK):
            yield from read_lattices(block)


def nth_lattice(file: Readable, number: int, encoding: str | None) -> Lattice:
    """Counted from 1."""
    seen = 0
    for seen, lattice in enumerate(load_lattices(file, encoding=encoding), 1):
        if seen == number:
            return lattice
    raise DataError(f"found {seen} lattices, expected at least {number}", name_of(file))
