from collections.abc import Callable, Iterator
from typing import Any

from lxml.etree import _Element

from quintet_ext.teiurs.id_table import IdTable
from quintet_ext.teiurs.tei_tree import Transcript

class Rows:
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> tuple[str, int, dict[str, Any]]:
        """An element's name, line and attributes."""
    def add_units(
        self,
        units: list[Any],
        kind: type,
        label: str,
        transcript: Transcript,
        prefix: str,
        take: Callable[[str], dict[str, Any] | None],
    ) -> Iterator[tuple[str, int, dict[str, Any]]]:
        """Adds a `kind` for each row that has only an id, a forward range and an `ana` whose features `take` gives.

        Yields the other rows in their turn.
        """
    def add_schemas(self, schemas: list[Any], kind: type, label: str) -> Iterator[tuple[str, int, dict[str, Any]]]:
        """The same for the rows that have only an id and targets."""

def span_elements(units: list[Any], names: dict[str, str], transcript: Transcript, prefix: str) -> list[str | None]:
    """The <span> of each unit that is one run of words without features; None for the others. All words need ids."""

class Survey:
    ids: IdTable
    """The values of xml:id, unless they were not asked for."""
    pointers: str
    """The values of other attributes that hold a #, each after a blank. They are collected only on request."""
    plain_ids: bool
    """Whether all ids differ, and are XML names in ASCII."""
    plain_attributes: bool
    """Whether none is `id` or has a namespace other than XML's."""
    in_namespaces: bool
    """Whether each element is in a namespace."""
    def __init__(self, element: _Element, *, ids: bool = ..., pointers: bool = ...) -> None: ...

class StandOff:
    groups: list[tuple[_Element, Rows]]
    """A parent, and its span, link, join and ptr children."""
    libraries: list[tuple[_Element, dict[str | None, dict[str, Any] | _Element]]]
    """A parent, and its fs children by id; empty without `structures`."""
    def __init__(self, element: _Element, structures: bool = ...) -> None: ...
