"""The parent's side of `convert -j`. Child processes read and render; threads would only wait for each other's GIL.

The parent follows the workers' turns (see `turns`) in the order of the input, gives each document its place, and
writes what comes back. Warnings and errors are held until the point where one process would have given them.
"""

import os
import pickle
import signal
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from quintet.errors import DataError, log
from quintet.io.binary import Readable, name_of
from teiurs.document.model import Document
from teiurs.files.placing import Claim, Entry, Job, Place
from teiurs.files.turns import Command, Event, Held, Note, Outcome, Reader, Task, Turn, grouped, noting
from teiurs.options import ReadOptions

_DIED = "a worker process died, perhaps for want of memory; try again without -j"


class _Worker:
    """It has at most one command to answer, so neither side can block the other by writing."""

    def __init__(self, task: Task, number: int) -> None:
        (commands, to_child), (from_child, replies) = os.pipe(), os.pipe()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # The child needs nothing of the other threads.
            self._id = os.fork()
        for end in (commands, replies) if self._id else (to_child, from_child):
            os.close(end)
        if not self._id:
            _work(task, number, commands, replies)
        self._commands, self._replies = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")
        self._is_busy = True
        self._turns, self._outcomes = deque[Turn](), deque[Outcome]()
        self.places: list[tuple[int, Place | None]] = []
        """For the next command."""
        self.last_found = -1

    def turn(self) -> Turn:
        while not self._turns:
            self._receive() if self._is_busy else self.command()
        return self._turns.popleft()

    def outcome(self) -> Outcome:
        while not self._outcomes:
            self._receive() if self._is_busy else self.command()
        return self._outcomes.popleft()

    def command(self) -> None:
        if self._is_busy:
            self._receive()
        try:
            pickle.dump(Command(self.places, not self._turns, self.last_found), self._commands)
            self._commands.flush()
        except BrokenPipeError:
            raise OSError(_DIED) from None
        self.places, self._is_busy = [], True

    def _receive(self) -> None:
        try:
            outcomes, turn = pickle.load(self._replies)
        except (EOFError, pickle.UnpicklingError):
            raise OSError(_DIED) from None
        self._outcomes += outcomes
        self._turns += [turn] if turn else []
        self._is_busy = False

    def end(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._id, signal.SIGKILL)
            os.waitpid(self._id, 0)
        self._replies.close()
        with suppress(BrokenPipeError):
            self._commands.close()


def _work(task: Task, number: int, commands: int, replies: int) -> NoReturn:
    """Leaves without any clean-up, which is the parent's. A signal just ends it."""
    try:
        signal.set_wakeup_fd(-1)
        for kind in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            if callable(signal.getsignal(kind)):
                signal.signal(kind, signal.SIG_DFL)
        Reader(task, number, os.fdopen(commands, "rb"), os.fdopen(replies, "wb")).run()
    finally:
        os._exit(1)


class _Ticket(NamedTuple):
    worker: _Worker
    serial: int
    ends_turn: bool


class Workers:
    def __init__(self, task: Task, workers: list[_Worker]) -> None:
        self._task, self._workers = task, workers
        self._events = self._in_order()

    def entries(self, options: ReadOptions) -> Iterator[Entry]:
        """Those of the next file."""
        for event, ticket in self._events:
            if event is None:
                return
            if isinstance(event, Held):
                yield event.claim, ticket
            elif isinstance(event, Note):
                _replay([event])
            elif isinstance(event, Path):
                options.on_companion(event)
            else:
                raise event

    def _in_order(self) -> Iterator[tuple[Event, _Ticket | None]]:
        key, last_found = (0, 0), -1
        while key[0] < len(self._task.groups):
            worker = self._workers[self._task.owner(key)]
            turn = worker.turn()
            serials = [event.serial for event in turn.events if isinstance(event, Held)]
            if turn.key < key:  # The rest of a file that was given up, under --on-error skip.
                worker.places += [(serial, None) for serial in serials]
                continue
            if turn.key > key:
                name = name_of(self._task.groups[key[0]].files[0][0])
                raise DataError("the workers did not all read the same; if it was being changed, try again", name)
            worker.last_found = last_found = key[0] if turn.found else last_found
            for event in turn.events:
                is_last = isinstance(event, Held) and event.serial == serials[-1]
                yield event, _Ticket(worker, event.serial, is_last) if isinstance(event, Held) else None
            key = turn.following

    def rendered(self, jobs: Iterable[Job]) -> Iterator[Any]:
        """The result of each job. The places are given ahead of the results, by a turn for each worker."""
        waiting: deque[tuple[list[Note], _Ticket]] = deque()
        remaining, turns, failure = iter(jobs), 0, None
        while True:
            notes: list[Note] = []
            try:
                with noting(notes.append):
                    ticket, place = next(remaining)
            except Exception as error:
                failure = None if isinstance(error, StopIteration) else error
                break
            waiting.append((notes, ticket))
            ticket.worker.places.append((ticket.serial, place))
            if ticket.ends_turn:
                ticket.worker.command()
                turns += 1
            while turns > len(self._workers):
                turns -= waiting[0][1].ends_turn
                yield _result(*waiting.popleft())
        while waiting:
            yield _result(*waiting.popleft())
        _replay(notes)
        if failure:
            raise failure


def _result(earlier: list[Note], ticket: _Ticket) -> Any:
    notes, result, error = ticket.worker.outcome()
    _replay(earlier + notes)
    if error:
        raise error
    return result


def _replay(notes: list[Note]) -> None:
    for note in notes:
        log.log(note.level, "%s", note.text)


def _can_be_reopened(file: Readable) -> bool:
    is_path = isinstance(file, str | os.PathLike) and file != "-"
    return is_path and os.path.isfile(name := name_of(file)) and not name.startswith(("/dev/stdin", "/dev/fd/"))


@contextmanager
def started(
    files: Sequence[tuple[Readable, ReadOptions]],
    jobs: int,
    claim: Callable[[Document], Claim],
    render: Callable[[Job], Any],
) -> Iterator[Workers | None]:
    """None if the input is one turn, or if some of it is a pipe, whose documents are answered as they come."""
    groups = grouped(files, jobs) if jobs > 1 and all(_can_be_reopened(file) for file, _ in files) else []
    task = Task(groups, jobs if any(group.is_shared for group in groups) else min(jobs, len(groups)), claim, render)
    with ExitStack() as stack:
        workers = []
        for number in range(task.workers if task.workers > 1 else 0):
            workers.append(_Worker(task, number))
            stack.callback(workers[-1].end)
        yield Workers(task, workers) if workers else None
