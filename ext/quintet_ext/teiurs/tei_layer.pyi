from typing import Any

from lxml.etree import _Element

from quintet_ext.teiurs.tei_tree import Transcript

class Rows:
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> tuple[str, int, dict[str, Any]]:
        """An element's name, line and attributes."""
    def ranges(
        self, transcript: Transcript, prefix: str
    ) -> list[tuple[str, tuple[tuple[int, int]], str | None, int] | None]:
        """Id, span, `ana` and line of each row that has only these and runs forwards; None for the others."""
    def sets(self) -> list[tuple[str, tuple[str, ...], int] | None]:
        """Id, targets and line of each row that has only these; None for the others."""

class Survey:
    ids: list[str]
    """The values of xml:id."""
    joined_ids: str
    """The same, each after a NUL."""
    pointers: str
    """The values of other attributes that hold a #, each after a blank. They are collected only on request."""
    plain_ids: bool
    """Whether all ids are XML names in ASCII."""
    plain_attributes: bool
    """Whether none is `id` or has a namespace other than XML's."""
    in_namespaces: bool
    """Whether each element is in a namespace."""
    def __init__(self, element: _Element, pointers: bool = ...) -> None: ...

class StandOff:
    groups: list[tuple[_Element, Rows]]
    """A parent, and its span, link, join and ptr children."""
    libraries: list[tuple[_Element, dict[str | None, dict[str, Any] | _Element]]]
    """A parent, and its fs children by id; empty without `structures`."""
    def __init__(self, element: _Element, structures: bool = ...) -> None: ...
