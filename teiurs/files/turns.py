"""A worker's side of `convert -j`: it reads its turns of the input, and renders those documents on command.

Small files are grouped, and a group is one turn. A large file is a group by itself, and is shared: every worker scans
it for the bounds of its records, which costs little, and parses only those of its own turns. All workers cut the
turns alike, so no input passes through a pipe. Turn `n` of group `g` belongs to worker `(g + n) % workers`.
"""

import logging
import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, NoReturn, TypeAlias

from quintet.errors import log
from quintet.io.binary import Readable, name_of
from teiurs.document.model import Document
from teiurs.files.placing import Claim, Job, Place
from teiurs.files.reading import read_file
from teiurs.formats.common.sources import COMPRESSED
from teiurs.options import ReadOptions, Turns

TURN = 1 << 17
"""The bytes of input in a turn: some hundredths of a second of work."""
SHARED = 8
"""A file is shared if it has this many turns. Each worker must open it."""
MAX_HELD = 100_000
"""A worker that holds so many tokens has them rendered before it reads on."""
_PACKING = 8
"""How many times its size a compressed file is taken to hold."""

Key: TypeAlias = tuple[int, int]
"""The number of a group, and of a turn in it."""


class Note(NamedTuple):
    """A line of the log, which waits for its place in the order of the input."""

    level: int
    text: str


class Held(NamedTuple):
    claim: Claim
    serial: int


Event: TypeAlias = Held | Note | Path | Exception | None
"""What reading gave: a document, a warning, a companion file that was read, an error, or None for a file's end."""


@dataclass
class Group:
    files: list[tuple[Readable, ReadOptions]]
    is_shared: bool = False


@dataclass
class Turn:
    key: Key
    following: Key
    events: list[Event] = field(default_factory=list)
    found: bool = False
    """Whether it had a document, be it one that was skipped."""


class Command(NamedTuple):
    places: list[tuple[int, Place | None]]
    """By the serial number of the document. None drops it."""
    reads_on: bool
    last_found: int
    """The last group in which a document has been found so far."""


class Outcome(NamedTuple):
    """Of rendering one document."""

    notes: list[Note]
    result: Any
    error: Exception | None


@dataclass(frozen=True)
class Task:
    groups: list[Group]
    workers: int
    claim: Callable[[Document], Claim]
    render: Callable[[Job], Any]

    def owner(self, key: Key) -> int:
        return sum(key) % self.workers


def grouped(files: Sequence[tuple[Readable, ReadOptions]], workers: int) -> list[Group]:
    """Where there are too few files to go round, smaller ones are shared too."""
    groups, room = list[Group](), 0
    for file, options in files:
        name = name_of(file)
        size = os.path.getsize(name) * (_PACKING if name.lower().endswith(COMPRESSED[1:]) else 1)
        is_shared = size > TURN * (SHARED if len(files) >= workers else 1)
        if is_shared or room <= 0:
            groups.append(Group([], is_shared))
            room = TURN
        groups[-1].files.append((file, options))
        room -= size
    return groups


@contextmanager
def noting(keep: Callable[[Note], object]) -> Iterator[None]:
    """Hands what is logged to `keep` instead."""

    def divert(record: logging.LogRecord) -> bool:
        keep(Note(record.levelno, record.getMessage()))
        return False

    log.filters.insert(0, divert)
    try:
        yield
    finally:
        log.removeFilter(divert)


class Reader(Turns):
    """Each command gets one reply: the outcomes for its places and, if it asks to read on, the next turn."""

    def __init__(self, task: Task, number: int, commands: BinaryIO, replies: BinaryIO) -> None:
        self._task, self._number, self._commands, self._replies = task, number, commands, replies
        self._turn, self._start = Turn((0, 0), (0, 0)), 0
        self._held: dict[int, Document] = {}
        self._serials, self._tokens = count(), 0
        self._outcomes: list[Outcome] = []
        self._last_found = -1

    def run(self) -> NoReturn:
        """Ends only when the process does."""
        with noting(self._tell):
            for number, group in enumerate(self._task.groups):
                for file, options in group.files if group.is_shared or self.is_mine() else ():
                    self._read(file, replace(options, turns=self, on_companion=self._tell))
                self._move((number + 1, 0), 0)
        while True:
            self._exchange()

    def is_mine(self) -> bool:
        return self._task.owner(self._turn.key) == self._number

    def takes(self, position: int) -> bool:
        group, number = self._turn.key
        if self._task.groups[group].is_shared and position - self._start >= TURN:
            self._move((group, number + 1), position)
        return self.is_mine()

    def note_document(self) -> None:
        self._turn.found = True

    def found_elsewhere(self) -> bool:
        group, number = self._turn.key
        if not number or not self.is_mine():
            return False
        self._exchange()  # The answer comes once all earlier turns are in.
        return self._last_found == group

    def _read(self, file: Readable, options: ReadOptions) -> None:
        try:
            for document in read_file(file, options):
                if self.is_mine():
                    self._hold(document)
        except Exception as error:
            self._tell(error)
        self._tell(None)

    def _hold(self, document: Document) -> None:
        if self._tokens >= MAX_HELD:
            self._exchange()
        self._held[serial := next(self._serials)] = document
        self._tokens += len(document.tokens)
        self._tell(Held(self._task.claim(document), serial))

    def _tell(self, event: Event) -> None:
        """Outside its own turns a worker meets only what their owner meets too."""
        if self.is_mine():
            self._turn.events.append(event)

    def _move(self, key: Key, position: int) -> None:
        if self.is_mine():
            self._turn.following = key
            self._exchange()
        self._turn, self._start = Turn(key, key), position

    def _exchange(self) -> None:
        """Sends the turn as far as it has come, and renders until it is told to read on."""
        turn: Turn | None = self._turn
        self._turn, self._tokens = Turn(self._turn.key, self._turn.key), 0
        while True:
            try:
                pickle.dump((self._outcomes, turn), self._replies)
                self._replies.flush()
                places, reads_on, self._last_found = pickle.load(self._commands)
            except Exception:
                os._exit(1)  # The parent has gone, or will say that this process has.
            self._outcomes, turn = [], None
            for serial, place in places:
                document = self._held.pop(serial)
                self._outcomes += [self._rendered((document, place))] if place else []
            if reads_on:
                return

    def _rendered(self, job: Job) -> Outcome:
        notes: list[Note] = []
        try:
            with noting(notes.append):
                return Outcome(notes, self._task.render(job), None)
        except Exception as error:
            return Outcome(notes, None, error)
