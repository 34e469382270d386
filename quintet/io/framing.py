"""Where records end. Text is cut only there: for threads, for shards, and to skip a bad record."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from quintet.errors import DataError
from quintet_ext.text.record_ends import count_lines, paragraph_ends


class Framing(ABC):
    """The `data` given to these methods begins where a record begins."""

    looks_ahead = False
    """Whether the line after a record can show that it goes on. Only a pipe is cut before that line has come."""

    @abstractmethod
    def ends(self, data: bytes) -> Iterator[int]:
        """The offset just past each complete record. `data` may stop in the middle of a record or of a line."""

    def last_end(self, data: bytes) -> int:
        return max(self.ends(data), default=0)

    def count(self, data: bytes) -> int:
        return len(list(self.ends(data)))


class _Lines(Framing):
    def ends(self, data: bytes) -> Iterator[int]:
        return (match.end() for match in re.finditer(b"\n", data))

    def last_end(self, data: bytes) -> int:
        return data.rfind(b"\n") + 1

    def count(self, data: bytes) -> int:
        return count_lines(data)


class _Paragraphs(Framing):
    """A record ends with the first blank line after its text. Further blank lines begin the next record."""

    def ends(self, data: bytes) -> Iterator[int]:
        return iter(paragraph_ends(data))


LINES: Framing = _Lines()
PARAGRAPHS: Framing = _Paragraphs()


@dataclass(frozen=True, slots=True)
class Block:
    """Consecutive records: UTF-8, each line ending in LF. Only the last record of a file can lack its ending."""

    data: bytes
    name: str
    line: int = 1
    """The number of the first line in its file, from 1."""
    record: int = 0
    """How many records of the file come before."""

    def lines(self) -> list[str]:
        return self.data.decode().split("\n")[:-1]

    def error(self, message: str, line_index: int = 0) -> DataError:
        """An error at a line of this block, counted from 0."""
        return DataError(message, self.name, self.line + line_index)

    def following(self, data: bytes, framing: Framing) -> "Block":
        """The block of `data`, which comes straight after this one."""
        return Block(data, self.name, self.line + count_lines(self.data), self.record + framing.count(self.data))

    def records(self, framing: Framing) -> Iterator["Block"]:
        """A block for each record."""
        record, start = Block(b"", self.name, self.line, self.record), 0
        for end in (*framing.ends(self.data), len(self.data)):
            if end > start:
                record, start = record.following(self.data[start:end], framing), end
                yield record
