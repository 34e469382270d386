"""Cuts an input at record boundaries into N contiguous parts with nearly equal numbers of bytes."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile

from quintet.errors import UsageError
from quintet.io.binary import CHUNK
from quintet.io.framing import Block, Framing
from quintet.io.inputs import BLOCK_SIZE, Source, cut_blocks


@dataclass(frozen=True)
class Extent:
    """Where a shard lies in a file of plain UTF-8 lines, for a job that is to read no more than its own part."""

    start: int
    stop: int
    line: int
    record: int


@dataclass(frozen=True)
class Shard:
    """One of `count` contiguous parts of an input, as `--shard K/N` names it."""

    number: int
    """From 1."""
    count: int
    extent: Extent | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.number <= self.count:
            raise UsageError(f"found shard {self.number}/{self.count}, expected K/N with K from 1 to N")


def shard_blocks(source: Source, framing: Framing, shard: Shard, size: int) -> Iterator[Block]:
    """The shard's records, with the line and record numbers that they have in the whole input."""
    if shard.extent is not None:
        start = Block(b"", source.name, shard.extent.line, shard.extent.record)
        yield from cut_blocks(_read_extent(source, shard.extent), start, framing, size, prompt=False)
    elif source.stream.stored_size is not None:
        total = sum(map(len, source.chunks()))
        numbered = _numbered(source.rewound().unchecked_blocks(framing, size), framing, total, shard.count)
        for number, block in takewhile(lambda pair: pair[0] <= shard.number, numbered):
            if number == shard.number:
                yield block
    else:
        with source.spooled() as copy:  # The cuts depend on the length, which a pipe tells only at its end.
            yield from shard_blocks(copy, framing, shard, size)


def extents(source: Source, framing: Framing, total: int, count: int) -> list[Extent]:
    """Where each of `count` shards lies in a text of `total` bytes."""
    starts: list[tuple[int, int, int]] = []
    offset = 0
    for number, block in _numbered(source.unchecked_blocks(framing, BLOCK_SIZE), framing, total, count):
        starts += [(offset, block.line, block.record)] * (number - len(starts))
        offset += len(block.data)
    starts += [(total, 1, 0)] * (count + 1 - len(starts))
    return [
        Extent(start, starts[index + 1][0], line, record) for index, (start, line, record) in enumerate(starts[:-1])
    ]


def _numbered(blocks: Iterable[Block], framing: Framing, total: int, count: int) -> Iterator[tuple[int, Block]]:
    """Each block with its shard's number. A record belongs to the shard in which it begins."""
    offset = 0
    for block in blocks:
        in_one_shard = offset * count // total == (offset + len(block.data) - 1) * count // total
        for part in [block] if in_one_shard else block.records(framing):
            yield offset * count // total + 1, part
            offset += len(part.data)


def _read_extent(source: Source, extent: Extent) -> Iterator[bytes]:
    if source.stream.compression or (source.stream.stored_size or 0) < extent.stop:
        raise UsageError("found an extent outside the file, expected the copy that batch made", source.name)
    for offset in range(extent.start, extent.stop, CHUNK):
        yield os.pread(source.stream.file.fileno(), min(CHUNK, extent.stop - offset), offset)
