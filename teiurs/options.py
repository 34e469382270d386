"""The choices that reading, writing and scoring offer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

from quintet.checks import check_choice
from quintet.io.shards import Shard

Pointers: TypeAlias = Literal["words", "anchors", "offsets"]
Place: TypeAlias = Literal["standoff", "back", "external", "inline"]
Layout: TypeAlias = Literal["tei", "paper", "ontonotes", "muc", "chains", "spans", "dkpro", "corefannotator"]
Table: TypeAlias = Literal["mentions", "relations", "chains"]
Match: TypeAlias = Literal["exact", "partial", "head"]


class Turns:
    """Shares the records of a file among the processes of `convert -j`. This base gives them all to one."""

    def is_mine(self) -> bool:
        """Whether this process reads the part of the file that has been reached."""
        return True

    def takes(self, position: int) -> bool:
        """Is told the offset of each record in turn, and says whether to parse it."""
        return True

    def note_document(self) -> None:
        """Is told of each document that this process finds."""

    def found_elsewhere(self) -> bool:
        """At the end of a file: whether another process has found a document in it."""
        return False


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    encoding: str | None = None
    layer: str | None = None
    types: Mapping[str, str] = field(default_factory=dict)
    """New names for types of units, relations and schemas."""
    on_error: Literal["stop", "skip"] = "stop"
    shard: Shard | None = None
    thorough: bool = False
    """Whether to check the markup too, and to keep broken annotations for `validate` and `repair`."""
    on_companion: Callable[[Path], object] = lambda _path: None
    """Is told of each file that is read beside the one that was named."""
    turns: Turns = field(default_factory=Turns)


@dataclass(frozen=True, kw_only=True)
class WriteOptions:
    """How to write. Each field is the option of `convert` with that name."""

    pointers: Pointers = "words"
    place: Place = "standoff"
    layout: Layout | None = None
    table: Table = "mentions"
    singletons: bool = True
    strict: bool = False

    def __post_init__(self) -> None:
        check_choice("pointers", self.pointers, Pointers)
        check_choice("place", self.place, Place)
        check_choice("layout", self.layout or "tei", Layout)
        check_choice("table", self.table, Table)
