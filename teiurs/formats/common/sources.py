"""What a format's reader is given: one input, the files beside it, and the options."""

import codecs
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from quintet.errors import DataError, excerpt, warn
from quintet.formats.safexml import Element, declared_encoding, parse_xml
from quintet.io.binary import ByteSource, Readable, SizeLimit, name_of, open_bytes, read_bytes
from quintet.io.decoding import check_utf8, to_utf8
from quintet.io.framing import Block, Framing
from quintet.io.inputs import Source, decode, read_lines
from quintet.io.records import RecordOptions, selected_blocks
from teiurs.document.model import Document
from teiurs.options import ReadOptions

COMPRESSED = ("", ".gz", ".bz2", ".xz", ".zst")
MAX_FILE = SizeLimit(512, "one document once it is unpacked", "split it into documents")

_HEAD = 1 << 16
_ROOT = re.compile(
    r"\s*(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)\s*)*+<(?:[\w.-]+:)?([\w.-]+)[\s/>]", re.S
)
_SIDE_FOLDERS = ("urs", "annotations", "xml", "texts", "txm", "aa_fichiers", "ac_fichiers")
"""TXM, Glozz and ANCOR keep texts and annotations in folders side by side, so these belong to one corpus."""


def stem_of(name: str) -> str:
    """A file's name without its folder and suffixes."""
    base = os.path.basename(name.strip("<>"))
    stem, suffix = os.path.splitext(base)
    return re.sub("(?i)-urs$", "", os.path.splitext(stem)[0] if suffix.lower() in COMPRESSED[1:] else stem)


def _is_utf8(data: bytes) -> bool:
    """It may stop inside a character."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return False
    return True


def _text_encoding(data: bytes, name: str) -> str | None:
    """For what is read as text and may be XML. The declaration is often stale, so valid UTF-8 overrules it."""
    return None if _is_utf8(data) else declared_encoding(data, name)


@dataclass(frozen=True)
class Part:
    """One file of a document, read whole."""

    name: str
    data: bytes
    encoding: str | None

    def xml(self) -> Element:
        return parse_xml(self.data, self.name, self._encoding())

    def text(self) -> str:
        return decode(self.data, self.name, self._encoding() or _text_encoding(self.data, self.name))

    def lines(self) -> list[str]:
        return read_lines(io.BytesIO(self.text().encode()))

    def _encoding(self) -> str | None:
        """A document's files may differ, so --encoding is not for one that is plainly UTF-8."""
        overruled = self.encoding and not self.data.isascii() and b"\0" not in self.data and _is_utf8(self.data)
        return "utf-8" if overruled else self.encoding


class Input:
    def __init__(self, stream: ByteSource, path: Path | None, options: ReadOptions) -> None:
        self.name, self.stem, self.path, self.options = stream.name, stem_of(stream.name), path, options
        self.stream = stream
        if stream.stored_size is None and self.head.lstrip().startswith("<") and not self.root:
            self.stream = ByteSource(io.BytesIO(self.whole().data), self.name)  # A slow pipe has not shown its root.
            del self.head

    @cached_property
    def head(self) -> str:
        """The first characters, decoded as well as may be, for detecting the format."""
        head = self.stream.head()[:_HEAD]
        try:
            head = next(to_utf8([head], self.name, self.options.encoding), b"")
        except DataError:
            return ""
        return head.decode(errors="replace")

    @property
    def root(self) -> str:
        """The local name of the root element, if the input is XML or SGML."""
        return match[1] if (match := _ROOT.match(self.head)) else ""

    def document_name(self, index: int = 0) -> str:
        """For a document that has none of its own: the file's, with a number for those after the first."""
        name = os.fsencode(self.stem).decode(errors="replace")
        return f"{name}-{index + 1}" if index else name

    def whole(self) -> Part:
        return Part(self.name, self.stream.whole(MAX_FILE), self.options.encoding)

    def find(self, *candidates: str) -> Path | None:
        """The first of these relative paths, compressed or not, that is a file inside the corpus."""
        if self.path is None:
            return None
        corpus = [(self.path.parent / folder).resolve() for folder in self._folders()]
        corpus.append(self.path.resolve().parent)  # Workflow engines give a job its files as symbolic links.
        paths = (self.path.parent / name for candidate in candidates for name in _spellings(candidate))
        found = (path for path in paths if os.path.isfile(path))
        return next((path for path in found if any(map(path.resolve().is_relative_to, corpus))), None)

    def _folders(self) -> list[str]:
        """Those of the corpus, relative to the input."""
        beside = self.path is not None and self.path.absolute().parent.name.lower() in _SIDE_FOLDERS
        return ["", *(f"../{folder}/" for folder in _SIDE_FOLDERS if beside)]

    def companions(self, ending: str) -> list[str]:
        """Where the file with this stem and ending may be."""
        return [folder + self.stem + ending for folder in self._folders()]

    def annotation_file(self) -> Path | None:
        """The `-urs.xml` file that annotates this text, if there is one."""
        found = self.find(*self.companions("-urs.xml"), *self.companions("-URS.xml"))
        return None if found and self.path and found.samefile(self.path) else found

    def part(self, path: Path) -> Part:
        self.options.on_companion(path)
        return Part(str(path), read_bytes(path, MAX_FILE), self.options.encoding)

    def beside(self, *candidates: str) -> Part:
        """A file that the document cannot do without."""
        if path := self.find(*candidates):
            return self.part(path)
        remedy = "put it there" if self.path else "name the file instead of piping it"
        if self.path and os.path.isfile(self.path.parent / candidates[0]):
            remedy = "that path or link leads outside the input's folder, so copy the file into it"
        raise DataError(f"found no {excerpt(candidates[0], 200)} beside it in the corpus; {remedy}", self.name)

    def pair(self, suffix: str, other: str) -> tuple[Part, Part]:
        """The two files of a document, whichever of them this input is."""
        if self.path and (found := self.find(self.stem + other)) and found.samefile(self.path):
            return self.beside(*self.companions(suffix)), self.whole()
        return self.whole(), self.beside(*self.companions(other))

    def records(self, framing: Framing, parse: Callable[[Block], Iterable[Document]]) -> Iterator[Document]:
        """The documents of a file of many, or of its shard, one at a time."""
        source = Source(self.stream, self.options.encoding or _text_encoding(self.stream.head(), self.name))
        position = 0
        for block in selected_blocks(source, framing, RecordOptions(shard=self.options.shard)):
            for record in block.records(framing):
                is_wanted, position = self.options.turns.takes(position), position + len(record.data)
                if not is_wanted:
                    continue
                with skipping(self.options):
                    check_utf8(record.data, record.name, record.line)
                    if not record.data.isspace():
                        yield from parse(record)


def _spellings(name: str) -> Iterator[str]:
    stem, suffix = os.path.splitext(name)
    yield from (stem + suffix + packed for packed in COMPRESSED)
    yield from (stem + suffix.upper() + packed for packed in COMPRESSED)
    yield from (stem + (suffix + packed).upper() for packed in COMPRESSED[1:])


@contextmanager
def skipping(options: ReadOptions) -> Iterator[None]:
    """Under `--on-error skip`, reports bad data and goes on."""
    try:
        yield
    except DataError as error:
        if options.on_error == "stop":
            raise
        warn(f"skipped: {error.message}", error.file, error.line)


@contextmanager
def open_input(file: Readable, options: ReadOptions) -> Iterator[Input]:
    with open_bytes(file) as stream:
        yield Input(stream, Path(file) if isinstance(file, str | os.PathLike) and file != "-" else None, options)


def rereadable(file: Readable) -> Callable[[], Readable]:
    """Gives the input as often as needed. Only a pipe is kept in memory for that."""
    if isinstance(file, str | os.PathLike) and file != "-" and (os.path.isfile(file) or os.path.isdir(file)):
        return lambda: file
    data = read_bytes(file, MAX_FILE)

    def again() -> Readable:
        stream = io.BytesIO(data)
        stream.name = name_of(file)
        return stream

    return again


class Documents(Framing):
    """Records that end where a pattern's match does."""

    def __init__(self, end: bytes) -> None:
        self._end = re.compile(end)

    def ends(self, data: bytes) -> Iterator[int]:
        return (match.end() for match in self._end.finditer(data))
