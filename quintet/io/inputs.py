"""Reads text: whatever its compression, encoding and line ends, it arrives as blocks of whole UTF-8 records."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

from quintet.io.binary import ByteSource, Readable, open_bytes
from quintet.io.decoding import check_utf8, to_utf8, whole_lines
from quintet.io.framing import LINES, Block, Framing

BLOCK_SIZE = 1 << 18
MAX_RECORD = 256 << 20


class Source:
    """One text input, which can be read once."""

    def __init__(self, stream: ByteSource, encoding: str | None = None) -> None:
        self.name = stream.name
        self.stream = stream
        self._encoding = encoding
        self._chunks = whole_lines(to_utf8(stream.chunks(), stream.name, encoding), stream.name)
        self._head = b""

    def head(self, framing: Framing = LINES) -> bytes:
        """The first lines, for detecting a format: at least one record that is not blank, if there is one.

        They are not consumed, and not yet checked to be UTF-8. From a slow pipe, there may be only that one record.
        """
        while len(self._head) < BLOCK_SIZE and not self._head[: framing.last_end(self._head)].strip():
            if not (chunk := next(self._chunks, b"")):
                break
            self._head += chunk
        return self._head

    def arrived(self) -> bytes:
        """As `head`, but without waiting for a line that is not blank."""
        self._head = self._head or next(self._chunks, b"")
        return self._head

    def blocks(self, framing: Framing = LINES, size: int = BLOCK_SIZE) -> Iterator[Block]:
        """Blocks of about `size` bytes or one record, and smaller ones rather than wait for a slow pipe."""
        for block in self.unchecked_blocks(framing, size):
            check_utf8(block.data, block.name, block.line)
            yield block

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line's number and its text, without the line end."""
        for block in self.blocks():
            yield from enumerate(block.lines(), block.line)

    def unchecked_blocks(self, framing: Framing, size: int) -> Iterator[Block]:
        """As `blocks`, for a caller that runs `check_utf8` itself so as to go on after a bad record."""
        return cut_blocks(self.chunks(), Block(b"", self.name), framing, size, prompt=self.stream.stored_size is None)

    def chunks(self) -> Iterator[bytes]:
        """Whole lines, without regard to records, and unchecked."""
        return chain([self._head], self._chunks)

    def rewound(self) -> "Source":
        """The same text from its start, for a second pass over a regular file."""
        self.stream.file.seek(self.stream.start)
        return Source(ByteSource(self.stream.file, self.name), self._encoding)

    @contextmanager
    def spooled(self) -> Iterator["Source"]:
        """The same text from a temporary file, which can be rewound."""
        from quintet.io.scratch import scratch_file

        with scratch_file() as spool:
            spool.writelines(self.chunks())
            spool.seek(0)
            yield Source(ByteSource(spool, self.name), "utf-8")


def cut_blocks(
    chunks: Iterable[bytes], start: Block, framing: Framing, size: int, prompt: bool = True
) -> Iterator[Block]:
    """Regroups text into whole records. `start` is an empty block that gives the first one its place.

    `prompt` is for a pipe, whose writer may await the answer to a record before it sends more.
    """
    block, pending, searched = start, bytearray(), 0
    for chunk in chunks:
        pending += chunk
        if searched > BLOCK_SIZE and len(pending) < min(2 * searched, MAX_RECORD):
            continue  # Searching a huge record again for each chunk would take quadratic time.
        for data in _take_records(pending, framing, size, prompt):
            block = block.following(data, framing)
            yield block
        searched = len(pending)
        if searched > MAX_RECORD:
            message = f"found a record of over {MAX_RECORD >> 20} MiB, which is the limit; check the format"
            raise block.following(b"", framing).error(message)
    if pending:
        yield block.following(bytes(pending), framing)


def _take_records(pending: bytearray, framing: Framing, size: int, prompt: bool) -> Iterator[bytes]:
    """Removes the complete records from `pending`."""
    window = size
    while pending:
        data = bytes(memoryview(pending)[:window])
        if framing.looks_ahead and (window < len(pending) or not prompt):
            data = data.removesuffix(b"\n")  # No record ends with the last line, since the next is not in sight.
        if end := framing.last_end(data):
            del pending[:end]
            window = size
            yield data[:end]
        elif window >= len(pending):
            return
        else:
            window *= 2


@contextmanager
def open_text(file: Readable, encoding: str | None = None) -> Iterator[Source]:
    with open_bytes(file) as stream:
        yield Source(stream, encoding)


def read_lines(file: Readable, encoding: str | None = None) -> list[str]:
    with open_text(file, encoding) as source:
        return [line for block in source.blocks() for line in block.lines()]


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """A whole text with its line ends as they are, for formats that count characters."""
    utf8 = b"".join(to_utf8([data], name, encoding))
    check_utf8(utf8, name)
    return utf8.decode()
