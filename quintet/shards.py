"""Selects one of N contiguous parts of an input, cut at record boundaries into nearly equal numbers of bytes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from quintet.errors import UsageError
from quintet.framing import Block, Framing
from quintet.inputs import Source


@dataclass(frozen=True)
class Shard:
    number: int
    """From 1."""
    count: int

    def __post_init__(self) -> None:
        if not 1 <= self.number <= self.count:
            raise UsageError(f"found shard {self.number}/{self.count}, expected K/N with K from 1 to N")


def shard_blocks(source: Source, framing: Framing, shard: Shard, size: int) -> Iterator[Block]:
    """The shard's records, with the line and record numbers that they have in the whole input."""
    import tempfile

    # The cuts depend on the length of the whole text, which a pipe or an archive tells only at its end.
    with tempfile.TemporaryFile() as spool:
        lengths = [spool.write(block.data) for block in source.unchecked_blocks(framing, size)]
        spool.seek(0)
        start, stop = (sum(lengths) * number // shard.count for number in (shard.number - 1, shard.number))
        yield from _between((spool.read(length) for length in lengths), source.name, framing, start, stop)


def _between(pieces: Iterable[bytes], name: str, framing: Framing, start: int, stop: int) -> Iterator[Block]:
    """The records that begin at offsets from `start` up to `stop`."""
    block, offset = Block(b"", name), 0
    for data in pieces:
        if offset >= stop:
            return
        block = block.following(data, framing)
        whole = offset >= start and offset + len(data) <= stop
        for part in [block] if whole or offset + len(data) <= start else block.records(framing):
            if start <= offset < stop:
                yield part
            offset += len(part.data)
