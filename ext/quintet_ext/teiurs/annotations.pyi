from collections.abc import Sequence
from typing import Any, TypeVar

_Unit = TypeVar("_Unit")

def untidy_units(units: Sequence[_Unit], text: str) -> list[_Unit]:
    """All but those that are one span inside the text, with no blank at either edge."""

def text_ranks(units: Sequence[Any]) -> dict[str, int]:
    """Numbers the units that have a span, by their ids: by start, then longest first, then as listed."""

def schema_elements(schemas: Sequence[Any], names: dict[str, str], for_one: str, for_several: str) -> list[str | None]:
    """The TEI element of each schema that has members, all in `names`, and no features; None for the others."""
